"""What can go wrong, as plain exceptions whose messages are for the user."""
from __future__ import annotations

from http import HTTPStatus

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


class RequestTooLarge(LimitReached):
    """A proxy before the server does not let a request of this size through."""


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


def from_http_status(code: int, url: str) -> ChangeGrpcError:
    """The exception for an answer that is not gRPC, which is mostly a proxy's own."""
    if code == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
        return RequestTooLarge(
            f"A proxy at {url} refuses even a small request as too large (HTTP {code}). Raise its limit on a "
            "request's body to 1 MB or more; in nginx that is client_max_body_size.")
    if code == HTTPStatus.BAD_REQUEST:
        return ChangeGrpcError(
            f"{url} refused the request (HTTP {code}). Check whether the address needs https. A server without tokens "
            "answers only to a loopback host name, so behind a proxy start it with --token-file.")
    if code == HTTPStatus.UPGRADE_REQUIRED:
        return ChangeGrpcError(f"A proxy at {url} passes calls on as HTTP/1, and gRPC needs HTTP/2. "
                               "In nginx, use grpc_pass instead of proxy_pass.")
    if code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN, HTTPStatus.PROXY_AUTHENTICATION_REQUIRED):
        return AccessDenied(f"Access to {url} was denied (HTTP {code}).")
    if code in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.BAD_GATEWAY,
                HTTPStatus.SERVICE_UNAVAILABLE, HTTPStatus.GATEWAY_TIMEOUT):
        return ServerUnavailable(f"A proxy answered in the server's place, with HTTP {code}")
    return ChangeGrpcError(f"{url} answers (HTTP {code}), but not as a ChangeGrpc server does.")
