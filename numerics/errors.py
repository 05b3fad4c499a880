"""The ways in which a run declines to go on."""


class RunError(ValueError):
    """The input cannot be run; the message says why."""


class RunTooLong(RunError):
    """The run is past its budget."""
