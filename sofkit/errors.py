"""The error for bad input."""


class InputError(ValueError):
    """An argument that sofkit cannot use. The text names it, the fault and the remedy."""
