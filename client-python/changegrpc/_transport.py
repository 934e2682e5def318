"""Calls over grpcio, with the generated stubs."""
from __future__ import annotations

import re
from collections.abc import Generator, Iterable, Iterator
from http import HTTPStatus
from typing import Any, Optional
from urllib.parse import urlsplit

import grpc
from google.protobuf import symbol_database

from .core.errors import ChangeGrpcError, ServerUnavailable, from_http_status, from_status
from .core.link import is_local
from .core.schema import METHODS, Fields
from .v1 import (
    change_service_pb2_grpc, file_service_pb2_grpc, job_service_pb2_grpc, review_service_pb2_grpc,
    server_service_pb2_grpc)

CALL_TIMEOUT = 30

# grpcio tells of a proxy's own answer, and of a stream that it broke off, only in the words of a status.
HTTP_STATUS = re.compile(r"Received http2 header with status: (\d+)")
NOT_HTTP2 = re.compile(r"Request protocol 'HTTP/1")
BROKEN_STREAM = re.compile(r"Received RST_STREAM|Stream removed")


class GrpcTransport:
    def __init__(self, url: str, token: Optional[str], root_certificates: Optional[bytes]) -> None:
        self.url = url
        parts = urlsplit(url)
        target = parts.netloc if parts.port else f"{parts.netloc}:{443 if parts.scheme == 'https' else 80}"
        options = [
            ("grpc.max_receive_message_length", 64 << 20),
            ("grpc.initial_reconnect_backoff_ms", 200),
            ("grpc.max_reconnect_backoff_ms", 2000),
            ("grpc.keepalive_time_ms", 30_000),
            ("grpc.http2.max_pings_without_data", 0),
            ("grpc.enable_http_proxy", int(not is_local(url))),
            # With grpcio's own retries, a stream that a proxy refuses midway may never return. `core` has its own.
            ("grpc.enable_retries", 0),
        ]
        self._channel = (grpc.secure_channel(target, grpc.ssl_channel_credentials(root_certificates), options)
                         if parts.scheme == "https" else grpc.insecure_channel(target, options))
        self._metadata = [("authorization", f"Bearer {token}")] if token else []
        self._stubs = {
            "ChangeService": change_service_pb2_grpc.ChangeServiceStub(self._channel),
            "FileService": file_service_pb2_grpc.FileServiceStub(self._channel),
            "JobService": job_service_pb2_grpc.JobServiceStub(self._channel),
            "ReviewService": review_service_pb2_grpc.ReviewServiceStub(self._channel),
            "ServerService": server_service_pb2_grpc.ServerServiceStub(self._channel),
        }

    def call(self, method: str, request: Fields) -> Any:
        try:
            return self._invoke(method, _message(METHODS[method][0])(**request), timeout=CALL_TIMEOUT)
        except grpc.RpcError as failure:
            raise self._plain(failure) from None

    def stream(self, method: str, request: Fields) -> Generator[Any, None, None]:
        responses = self._invoke(method, _message(METHODS[method][0])(**request))
        try:
            yield from responses
        except grpc.RpcError as failure:
            raise self._plain(failure) from None
        finally:
            responses.cancel()

    def upload(self, chunks: Iterable[Fields]) -> Any:
        # grpcio draws the requests on a thread of its own, and would only log what is raised there.
        raised: list[Exception] = []

        def requests() -> Iterator[Any]:
            try:
                yield from (_message("UploadRequest")(chunk=piece) for chunk in chunks for piece in _pieces(chunk))
            except Exception as failure:
                raised.append(failure)

        try:
            response = self._invoke("FileService/Upload", requests())
        except grpc.RpcError as failure:
            raised.append(self._plain(failure))
        if raised:
            raise raised[0] from None
        return response.file

    def parse(self, message: str, data: bytes) -> Any:
        return _message(message).FromString(data)

    def close(self) -> None:
        self._channel.close()

    def _invoke(self, method: str, request: Any, **options: Any) -> Any:
        service, name = method.split("/")
        return getattr(self._stubs[service], name)(request, metadata=self._metadata, **options)

    def _plain(self, failure: Any) -> ChangeGrpcError:
        details = failure.details() or ""
        if answer := HTTP_STATUS.search(details):
            return from_http_status(int(answer[1]), self.url)
        if NOT_HTTP2.search(details):
            return from_http_status(HTTPStatus.UPGRADE_REQUIRED, self.url)
        if BROKEN_STREAM.search(details):
            return ServerUnavailable(details)
        return from_status(failure.code().value[0], details)


def _message(name: str) -> Any:
    return symbol_database.Default().GetSymbol(f"changegrpc.v1.{name}")


def _pieces(chunk: Fields, size: int = 1 << 16) -> Iterator[Fields]:
    """In a stream, messages that are small enough for both ends to reuse their memory go twice as fast."""
    for start in range(0, max(1, len(chunk["data"])), size):
        yield {**chunk, "offset": chunk.get("offset", 0) + start, "data": chunk["data"][start:start + size]}
