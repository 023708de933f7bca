"""Local improvement of whole designs, for any heuristic: their continuous reliabilities and their units."""
