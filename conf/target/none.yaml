# No SIL is asked for. Other limits stay.
sil: null
