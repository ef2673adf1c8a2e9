"""The ways a run ends early that are not bugs."""


class InputError(ValueError):
    """The user's data cannot be used. The message says where, and what to do."""


class Cancelled(Exception):
    """The user stopped the run."""
