# The optimizer also chooses the vote of each stage, from 1oo1 to 3oo4.
vote: [1, 2, 3]                 # each K of KooN on offer
max_units: 4                    # the highest N
