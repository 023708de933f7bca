# No SIL is asked for. The study's other limits stay.
sil: null                       # no SIL
