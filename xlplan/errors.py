"""The one exception that front ends show to the user as it is."""


class XlplanError(Exception):
    """A file cannot be read or written, or a request makes no sense. The message says what to do."""


class RunFailed(XlplanError):
    """The solver gave up without a plan."""

    record = b""  # the run, for its history
