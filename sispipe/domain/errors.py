"""The one error that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message names the key or cell, its value and the remedy."""
