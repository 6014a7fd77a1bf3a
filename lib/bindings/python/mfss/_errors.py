"""One exception for each of the library's statuses, and those that a solver raises."""

from ._response import ResponseLike


class Error(Exception):
    """The base of the library's errors. A failed allocation is Python's own MemoryError."""


class ArgumentError(Error, ValueError):
    """An argument, a shape or a setting is not allowed."""


class StateError(Error):
    """The call came out of order, or something it needs is missing."""


class NumericalError(Error):
    """The data admit no answer: NaN, infinity, a constant variable."""


class SolverError(Error):
    """Solver runs failed, and the study cannot or may not go on."""


class FileError(Error, OSError):
    """A file could not be opened, read or written."""


class FormatError(FileError):
    """A file is foreign, damaged or from a newer release."""


class MismatchError(FileError):
    """A study file belongs to another study."""


class BusyError(FileError):
    """A study file is in use."""


class RunFailed(Exception):
    """Raise this from a solver to say that one run failed, say by not converging.

    Its message is kept in the study file and the report.
    """


class Collapsed(Exception):
    """Raise this from a solver to say that the structure collapsed.

    `history` is the response up to then, (steps, channels) or a Response, and may be left out. The
    run exceeds every limit that does not say otherwise, and the cheap models learn from it.
    """

    def __init__(self, history: ResponseLike | None = None) -> None:
        super().__init__(history)
        self.history = history

    def __str__(self) -> str:
        return "the structure collapsed"


# A callback stops a call only by raising, and it is that exception which the caller then gets.
BY_STATUS: dict[str, type[Exception]] = {
    "error_argument": ArgumentError,
    "error_state": StateError,
    "error_memory": MemoryError,
    "error_numerical": NumericalError,
    "error_solver": SolverError,
    "error_io": FileError,
    "error_format": FormatError,
    "error_mismatch": MismatchError,
    "error_busy": BusyError,
}
