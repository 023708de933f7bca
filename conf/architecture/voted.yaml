# The optimizer also chooses the vote of each stage, from 1oo1 to 3oo4.
vote: [1, 2, 3]
max_units: 4
