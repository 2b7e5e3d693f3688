"""The failure that a user can mend."""


class EddybandError(Exception):
    """Says what is wrong, where, and what to do. It is shown without a traceback."""


class NoSolutionError(EddybandError):
    """The case is sound, but no route reached a steady solution."""


class UntreatedError(EddybandError):
    """The import cannot treat something in a case, which the case's own solver may well have."""
