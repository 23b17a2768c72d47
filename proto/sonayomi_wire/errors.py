"""The errors that cross the wire."""


class SonayomiError(Exception):
    """Something failed. The message is one line for a person, and names the cause."""


class InputError(SonayomiError, ValueError):
    """A recording, file, option or request that cannot be used. Over gRPC it is INVALID_ARGUMENT."""


class UnavailableError(SonayomiError):
    """A server cannot be started or reached. Over gRPC it is UNAVAILABLE."""


class BusyError(UnavailableError):
    """A server is at its capacity. Trying again later may work. Over gRPC it is RESOURCE_EXHAUSTED."""


class AccessError(UnavailableError):
    """The token is missing or wrong. Over gRPC it is UNAUTHENTICATED."""


class DeadlineError(SonayomiError, TimeoutError):
    """The work was stopped, because its time ran out. Over gRPC it is DEADLINE_EXCEEDED."""


class CancelledError(SonayomiError):
    """The work was stopped, because its caller went away. Over gRPC it is CANCELLED."""
