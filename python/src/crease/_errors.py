"""The exceptions and the warning of the package."""


class Error(Exception):
    """The base of the exceptions below."""


class InputError(Error, ValueError):
    """A problem, a point or an option was refused."""


class UndefinedError(InputError):
    """The function has no value at the point, or one that is out of range."""


class NotSmoothError(InputError):
    """The function has a value at the point, but no derivatives of that order."""


class ProcessError(Error):
    """The command could not be started, died, or gave no answer."""


class CreaseWarning(UserWarning):
    """The command read something that may not mean what was meant."""
