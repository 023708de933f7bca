"""The options of a plant's stages, with their figures for each function that uses them."""
