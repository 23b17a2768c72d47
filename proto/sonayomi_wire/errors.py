"""The errors that cross the wire."""


class SonayomiError(Exception):
    """Something failed. The message is one line for a person, and names the cause."""


class InputError(SonayomiError, ValueError):
    """A recording, file, option or request that cannot be used. Over gRPC it is INVALID_ARGUMENT."""


class UnavailableError(SonayomiError):
    """A server cannot be started or reached. Over gRPC it is UNAVAILABLE."""
