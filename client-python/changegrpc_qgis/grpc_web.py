"""gRPC-Web through QGIS's network stack, so that its proxies, certificates and credentials apply."""
from __future__ import annotations

import struct
import time
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from typing import Any, Callable
from urllib.parse import unquote

from qgis.core import QgsApplication, QgsNetworkAccessManager
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkAccessManager, QNetworkProxy, QNetworkReply, QNetworkRequest

from . import codec
from .core.errors import UNKNOWN, AccessDenied, ServerUnavailable, from_http_status, from_status
from .core.link import Observer
from .core.schema import METHODS, Fields
from .core.transfers import upload_by_chunk

CONTENT_TYPE = b"application/grpc-web+proto"
HEADER = struct.Struct(">BI")
"""Comes before each frame: its flags and its length."""

TRAILERS = 0x80
LARGEST_FRAME = 64 << 20


class NotListening(ServerUnavailable):
    """The connection was refused."""


class WebTransport:
    def __init__(self, url: str, authcfg: str, observer: Observer, direct: bool = False, token: str = "") -> None:
        """A transport for the calling thread. If it is direct, it goes round QGIS's proxy."""
        self.url, self._authcfg, self._token, self._observer = url, authcfg, token, observer
        self._network = QNetworkAccessManager() if direct else QgsNetworkAccessManager.instance()
        if direct:
            self._network.setProxy(QNetworkProxy(QNetworkProxy.ProxyType.NoProxy))

    def call(self, method: str, request: Fields) -> Any:
        # After Cancel a call has a moment more, which the one that cancels the job needs.
        started = time.monotonic()
        responses = list(self._exchange(method, request, lambda: time.monotonic() - started > 2))
        if len(responses) != 1:
            raise codec.DecodeError(f"it has {len(responses)} messages instead of one")
        return responses[0]

    def stream(self, method: str, request: Fields) -> Generator[Any, None, None]:
        return self._exchange(method, request, lambda: True)

    def upload(self, chunks: Iterable[Fields]) -> Any:
        return upload_by_chunk(self, chunks)

    def parse(self, message: str, data: bytes) -> Any:
        return codec.decode(message, data)

    def _exchange(self, method: str, request: Fields, may_cancel: Callable[[], bool]) -> Generator[Any, None, None]:
        request_type, response_type = METHODS[method]
        reply = self._post(method, codec.encode(request_type, request))
        try:
            trailers: dict[str, str] = {}
            with closing(self._receive(reply, may_cancel)) as pieces:
                for flags, frame in frames(pieces):
                    if flags & TRAILERS:
                        lines = (line.partition(":") for line in frame.decode("latin-1").splitlines())
                        trailers = {key.strip().lower(): value.strip() for key, _, value in lines}
                    else:
                        yield codec.decode(response_type, frame)
            self._conclude(reply, trailers)
        finally:
            _discard(reply)

    def _post(self, method: str, message: bytes) -> QNetworkReply:
        request = QNetworkRequest(QUrl(f"{self.url}/changegrpc.v1.{method}"))
        request.setRawHeader(b"Content-Type", CONTENT_TYPE)
        request.setRawHeader(b"X-Grpc-Web", b"1")
        request.setAttribute(QNetworkRequest.Attribute.CacheSaveControlAttribute, False)
        request.setAttribute(QNetworkRequest.Attribute.RedirectPolicyAttribute,
                             QNetworkRequest.RedirectPolicy.SameOriginRedirectPolicy)
        credentials = QgsApplication.authManager()
        if self._token and not self._authcfg:
            request.setRawHeader(b"Authorization", f"Bearer {self._token}".encode())
        if self._authcfg:
            applied, request = credentials.updateNetworkRequest(request, self._authcfg)
            if not applied:
                raise AccessDenied(f"The authentication configuration '{self._authcfg}' could not be used. "
                                   "Check it under Settings > Options > ChangeGrpc.")
        reply = self._network.post(request, HEADER.pack(0, len(message)) + message)
        if self._authcfg:
            credentials.updateNetworkReply(reply, self._authcfg)

        # Qt then stops reading from the socket when we fall behind, so a download is never held in memory.
        reply.setReadBufferSize(8 << 20)
        return reply

    def _receive(self, reply: QNetworkReply, may_cancel: Callable[[], bool]) -> Generator[bytes, None, None]:
        """The body as it comes, if it is gRPC-Web. Events are processed while there is none."""
        loop, pulse = QEventLoop(), QTimer()
        for signal in (reply.readyRead, reply.finished, pulse.timeout):
            signal.connect(loop.quit)
        pulse.start(100)
        try:
            while reply.bytesAvailable() or not reply.isFinished():
                if may_cancel():
                    self._observer.check()
                if not reply.bytesAvailable():
                    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
                elif _is_grpc(reply):
                    yield bytes(reply.readAll())
                else:
                    return
        finally:
            pulse.stop()

    def _conclude(self, reply: QNetworkReply, trailers: dict[str, str]) -> None:
        # A call that fails before its first message has its status among the headers.
        status, message = (trailers.get(key) or _header(reply, key) for key in ("grpc-status", "grpc-message"))
        if status == "0":
            return
        if status:
            raise from_status(int(status) if status.isdecimal() else UNKNOWN, unquote(message))

        http = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute)
        if http and not (http == 200 and _is_grpc(reply)):
            failure = from_http_status(http, self.url)
            if isinstance(failure, AccessDenied):
                raise AccessDenied(f"{failure} Check the credentials under Settings > Options > ChangeGrpc.")
            raise failure
        refused = reply.error() == QNetworkReply.NetworkError.ConnectionRefusedError
        failed = reply.error() != QNetworkReply.NetworkError.NoError
        raise (NotListening if refused else ServerUnavailable)(reply.errorString() if failed else "Answer cut short")


def frames(pieces: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """The flags and content of each whole frame in a body, however it was cut into pieces."""
    pending = bytearray()
    for piece in pieces:
        pending += piece
        while len(pending) >= HEADER.size:
            flags, length = HEADER.unpack_from(pending)
            if length > LARGEST_FRAME:
                raise codec.DecodeError("a message in it is too large")
            if len(pending) < HEADER.size + length:
                break
            yield flags, bytes(pending[HEADER.size:HEADER.size + length])
            del pending[:HEADER.size + length]


def _discard(reply: QNetworkReply) -> None:
    """PyQt hears of a deletion on the main thread, and late: it would then give up a new reply at the same address."""
    reply.abort()
    reply.destroyed.disconnect()
    sip.delete(reply)


def _header(reply: QNetworkReply, name: str) -> str:
    return bytes(reply.rawHeader(name.encode())).decode("latin-1")


def _is_grpc(reply: QNetworkReply) -> bool:
    return _header(reply, "content-type").startswith("application/grpc")
