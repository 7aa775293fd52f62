"""The exceptions that callers are meant to catch."""

from collections.abc import Callable


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class FileError(InputError, OSError):
    """A file could not be read or written. An earlier file of that name is left whole."""


class ObjectiveError(InputError):
    """A user's own objective has failed. The message points into its code."""


class WorkerError(RuntimeError):
    """A sweep's processes or its cluster cannot go on. What had finished is kept."""


class Cancelled(Exception):
    """The caller's ``cancelled`` function returned true."""


CancelCheck = Callable[[], bool] | None


def stop_if(cancelled: CancelCheck) -> None:
    if cancelled is not None and cancelled():
        raise Cancelled
