"""Reaches a server, starting one on this computer if that is what the address means."""
from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

from qgis.core import QgsSettings

from . import local_server
from .core.errors import ChangeGrpcError, InvalidInput, ServerUnavailable
from .core.link import Observer, environment_token, is_local, normalize_url
from .grpc_web import NotListening, WebTransport
from .settings import Settings


class Connection(NamedTuple):
    transport: WebTransport
    capabilities: Any


def connect(address: str, settings: Settings, observer: Observer) -> Connection:
    url, authcfg, token = normalize_url(address), "", ""

    # A shared model or script may name any server, and must not be able to draw the credentials to it.
    with suppress(InvalidInput):
        if url == normalize_url(settings.server):
            authcfg, token = settings.authcfg, environment_token()

    def greet() -> Connection:
        try:
            return _greet(WebTransport(url, authcfg, observer, token=token))
        except ChangeGrpcError:
            # To a proxy, 127.0.0.1 is the proxy's own computer.
            if is_local(url) and QgsSettings().value("proxy/proxyEnabled", False, type=bool):
                return _greet(WebTransport(url, authcfg, observer, direct=True, token=token))
            raise

    try:
        return greet()
    except ServerUnavailable as failure:
        if not (isinstance(failure, NotListening) and is_local(url) and url.startswith("http:")):
            raise ServerUnavailable(
                f"No ChangeGrpc server answers at {url} ({failure}). Start one there with 'changegrpc serve', "
                "or correct the address under Settings > Options > ChangeGrpc.") from failure
    local_server.start(url, settings.program, observer)
    return greet()


def _greet(transport: WebTransport) -> Connection:
    return Connection(transport, transport.call("ServerService/GetCapabilities", {}))
