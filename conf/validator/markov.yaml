kind: markov
