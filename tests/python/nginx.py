"""A real nginx on a loopback port, in front of a server."""
import contextlib
import socket
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

from product import ROOT, eventually
from relay import unused_url

PROGRAM = next(filter(Path.exists, [ROOT / "artifacts/nginx/usr/sbin/nginx"]), "/usr/sbin/nginx")
MAIN = """
daemon off;
master_process off;
pid nginx.pid;
error_log error.log;
events {}
http {
    log_format calls "$uri $status";
    access_log access.log calls;
    client_body_temp_path body;
    fastcgi_temp_path fastcgi;
    proxy_temp_path proxy;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    include site.conf;
}
"""


class Nginx:
    """Has nginx's own defaults but for its site, and keeps all its files in one folder."""

    def __init__(self, folder):
        self.folder, self.address = folder, urlsplit(unused_url()).netloc
        self.certificate = folder / "fullchain.pem"
        folder.mkdir()

    def stock(self, server, route="grpc_pass", http2=True, settings=""):
        """The least that passes calls on. Without TLS, a port of nginx speaks only one version of HTTP."""
        upstream = server if route == "proxy_pass" else server.replace("http", "grpc")
        listen = f"listen {self.address} {'http2' * http2};"
        return self._running(f"server {{ {listen} {settings} location / {{ {route} {upstream}; }} }}", "http")

    def documented(self, server):
        """The manual's site, with only its addresses and its certificate changed."""
        subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost",
                        "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "privkey.pem", "-out", self.certificate],
                       cwd=self.folder, check=True, capture_output=True)
        site = (ROOT / "deploy/nginx.conf").read_text()
        for theirs, ours in [("127.0.0.1:50051", urlsplit(server).netloc), ("listen 443", f"listen {self.address}"),
                             ("/etc/changegrpc", str(self.folder))]:
            assert theirs in site
            site = site.replace(theirs, ours)
        return self._running(site, "https")

    def statuses(self, method):
        """The HTTP status of each call of a method, in order."""
        calls = (line.split() for line in (self.folder / "access.log").read_text().splitlines())
        return [int(status) for path, status in calls if path.endswith(f"/{method}")]

    @contextlib.contextmanager
    def _running(self, site, scheme):
        (self.folder / "site.conf").write_text(site)
        (self.folder / "nginx.conf").write_text(MAIN)
        url = f"{scheme}://{self.address}"
        with subprocess.Popen([PROGRAM, "-p", self.folder, "-c", self.folder / "nginx.conf"]) as process:
            try:
                eventually(lambda: process.poll() is not None or is_listening(url))
                assert process.poll() is None
                yield url
            finally:
                process.terminate()


def is_listening(url):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", urlsplit(url).port)) == 0
