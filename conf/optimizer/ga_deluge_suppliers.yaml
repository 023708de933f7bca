# The settings of the GA that was published with case=deluge_suppliers.
# What it leaves out is at the default of ga_classic.yaml.
kind: ga_classic
population: 200                 # individuals in a generation
selection: uniform              # every individual is as likely to be a parent
crossover: two_point            # parents swap the genes between two cuts
mutation: feasible              # a feasible child stays so
