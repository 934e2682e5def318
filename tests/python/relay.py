"""Stand-ins on loopback for what may lie between a client and a server."""
import contextlib
import itertools
import select
import socket
import socketserver
import threading
from urllib.parse import urlsplit


@contextlib.contextmanager
def running(server):
    """Serves on a thread, and gives the URL."""
    server.daemon_threads = True
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_address[1]}"
    finally:
        server.shutdown()
        server.server_close()


class Relay(socketserver.ThreadingTCPServer):
    """Passes connections on to a server, keeps what clients sent, and breaks each after so many bytes either way."""

    def __init__(self, url, upstream=10 ** 12, downstream=lambda connection: 10 ** 12):
        super().__init__(("127.0.0.1", 0), None)
        self.target, self.upstream, self.downstream = ("127.0.0.1", urlsplit(url).port), upstream, downstream
        self.connections, self.sent, self.breaks = itertools.count(), bytearray(), 0

    def finish_request(self, client, address):
        with socket.create_connection(self.target) as server, contextlib.suppress(OSError):
            allowance = {client: self.upstream, server: self.downstream(next(self.connections))}
            while True:
                for source in select.select([client, server], [], [])[0]:
                    if not (data := source.recv(min(1 << 16, allowance[source]))):
                        return
                    (server if source is client else client).sendall(data)
                    if source is client:
                        self.sent += data
                    allowance[source] -= len(data)
                    if not allowance[source]:
                        self.breaks += 1
                        return


def flaky(url):
    """A relay that breaks during uploads, during a job's events and during downloads of the large pair."""
    return Relay(url, upstream=2_500_000, downstream=lambda connection: 2_500 if connection < 7 else 1_300_000)


def unused_url():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"http://127.0.0.1:{probe.getsockname()[1]}"
