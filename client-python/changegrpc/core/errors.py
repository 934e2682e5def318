"""What can go wrong, as plain exceptions whose messages are for the user."""
from __future__ import annotations

CANCELLED, UNKNOWN, INVALID_ARGUMENT, DEADLINE_EXCEEDED, NOT_FOUND = 1, 2, 3, 4, 5
PERMISSION_DENIED, RESOURCE_EXHAUSTED, UNIMPLEMENTED, UNAVAILABLE, UNAUTHENTICATED = 7, 8, 12, 14, 16


class ChangeGrpcError(Exception):
    """Any failure of a call or a job."""


class InvalidInput(ChangeGrpcError, ValueError):
    """A file or an option that the user must correct."""


class ServerUnavailable(ChangeGrpcError, ConnectionError):
    """The server cannot be reached, or no longer."""


class AccessDenied(ChangeGrpcError):
    """The server, or a proxy before it, wants other credentials."""


class NotFound(ChangeGrpcError, LookupError):
    """The server has no such job or file of this user's."""


class LimitReached(ChangeGrpcError):
    """The server's disk, memory or queue, or the user's quota, is too small for this."""


class Cancelled(ChangeGrpcError):
    """The job was cancelled."""

    def __init__(self, message: str = "The job was cancelled.") -> None:
        super().__init__(message)


def from_status(code: int, message: str) -> ChangeGrpcError:
    """The exception for a gRPC status other than OK."""
    if code == UNIMPLEMENTED:
        return ChangeGrpcError("The server does not have this operation. It may be older than this client.")
    kinds: dict[int, type[ChangeGrpcError]] = {
        CANCELLED: Cancelled, INVALID_ARGUMENT: InvalidInput, DEADLINE_EXCEEDED: ServerUnavailable,
        PERMISSION_DENIED: AccessDenied, UNAVAILABLE: ServerUnavailable, UNAUTHENTICATED: AccessDenied,
        NOT_FOUND: NotFound, RESOURCE_EXHAUSTED: LimitReached}
    return kinds.get(code, ChangeGrpcError)(message or f"The server answered with status {code}.")
