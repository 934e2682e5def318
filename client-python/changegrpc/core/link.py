"""A connection to a server as uploads, jobs and downloads see it, whichever transport carries it."""
from __future__ import annotations

import os
import time
from collections.abc import Generator, Iterable
from typing import Any, Callable, Optional, Protocol
from urllib.parse import urlsplit

from .errors import Cancelled, InvalidInput, ServerUnavailable
from .schema import Fields

DEFAULT_URL = "http://127.0.0.1:50051"


class Transport(Protocol):
    """Carries calls. Responses behave as protobuf messages do, and failures are those of `errors`."""

    url: str

    def call(self, method: str, request: Fields) -> Any:
        """A call with one response. It is not interrupted by cancelling."""

    def stream(self, method: str, request: Fields) -> Generator[Any, None, None]:
        """A call with a stream of responses. Closing the generator ends the call."""

    def upload(self, chunks: Iterable[Fields]) -> Any:
        """Sends pieces of one file, and gives its FileState."""

    def parse(self, message: str, data: bytes) -> Any:
        """Decodes a message of the named type."""


class Observer:
    """Hears how work goes, and may stop it. This one ignores everything."""

    first_look: Optional[Callable[[bytes], object]] = None
    """If set, it is given a coarse map as a GeoTIFF early in a large job."""

    def progress(self, stage: str, fraction: float) -> None:
        """A job's fraction is of the whole job; that of a transfer is of the transfer."""

    def warning(self, message: str) -> None:
        pass

    def is_cancelled(self) -> bool:
        return False

    def check(self) -> None:
        if self.is_cancelled():
            raise Cancelled()


class Outage:
    """Waits out a broken connection, for as long as the work gets further now and then."""

    longest_wait = 30.0
    """Seconds."""

    def __init__(self, url: str, observer: Observer) -> None:
        self._url, self._observer = url, observer
        self._since: float | None = None

    def end(self) -> None:
        self._since = None

    def endure(self, failure: ServerUnavailable) -> None:
        """Pauses before the next try, or gives up."""
        if self._since is None:
            self._since = time.monotonic()
            self._observer.warning(f"The connection to the server was lost; trying again. ({failure})")
        elif time.monotonic() - self._since > self.longest_wait:
            raise ServerUnavailable(
                f"The connection to the server at {self._url} was lost, and did not come back in "
                f"{self.longest_wait:.0f} s. Check that it is still running, and run again.") from failure
        time.sleep(0.25)
        self._observer.check()

    def persist(self, step: Callable[[], None]) -> None:
        """Repeats a resumable step until no lost connection stops it."""
        while True:
            try:
                return step()
            except ServerUnavailable as failure:
                self.endure(failure)


def normalize_url(text: str) -> str:
    """A server's URL with a scheme and no closing slash, from what a user may type."""
    text = text.strip()
    url = (text if "://" in text else f"http://{text}").rstrip("/")
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and " " not in url:
            return url
    except ValueError:
        pass
    raise InvalidInput(f"The server's address must be a URL such as {DEFAULT_URL}, not '{text}'.")


def environment_token() -> str:
    token = os.environ.get("CHANGEGRPC_TOKEN", "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InvalidInput("CHANGEGRPC_TOKEN may hold only printable ASCII.")
    return token


def is_local(url: str) -> bool:
    return urlsplit(url).hostname in ("127.0.0.1", "localhost", "::1")
