"""A real Redis and silo processes on loopback."""
import contextlib
import subprocess
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from urllib.parse import urlsplit

from product import serving
from relay import unused_url


class Redis:
    """A server that keeps its data in a folder, and so can be stopped and started again."""

    def __init__(self, folder, host="127.0.0.1", under=()):
        self.folder, self.host, self.under, self.port = folder, host, under, urlsplit(unused_url()).port
        self.address = f"{host}:{self.port},password=word"

    def start(self):
        self.process = subprocess.Popen(
            [*self.under, "redis-server", "--bind", self.host, "--port", str(self.port), "--requirepass", "word",
             "--dir", self.folder, "--appendonly", "yes"], stdout=subprocess.PIPE, text=True)
        assert any("Ready to accept" in line for line in self.process.stdout)

    def stop(self):
        with self.process:
            self.process.kill()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


def certificate(folder, name, authority=None):
    """A PEM file with a certificate and its key. It signs itself unless there is an authority."""
    path = folder / f"{name}.pem"
    signing = ["-CA", authority, "-CAkey", authority] if authority else []
    path.write_bytes(subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj",
         f"/CN={name}", "-keyout", "-", *signing], check=True, capture_output=True).stdout)
    return path


@contextlib.contextmanager
def silo(folder, redis, number, *more, under=(), host="127.0.0.1"):
    """A node with its process, URL, log and the port of its silo."""
    log, port = folder / f"node-{number}.log", urlsplit(unused_url()).port
    options = "--cluster", redis.address, "--cluster-listen", f"{host}:{port}", "--allow-uploaded-networks", *more
    with log.open("w") as file, serving(folder / "data", *options, log=file, under=under) as started:
        process, url = started
        try:
            yield SimpleNamespace(process=process, url=url, log=log, port=port, under=under)
        finally:
            process.kill()


@contextlib.contextmanager
def silos(folder, count, cores=None):
    """Nodes that share a data folder, with certificates from one authority. They may be pinned to a core each."""
    authority = certificate(folder, "authority")
    with Redis(folder) as redis, contextlib.ExitStack() as stack:
        def start(number):
            under = ["taskset", "-c", str(cores[number])] if cores else []
            tls = "--cluster-cert", certificate(folder, f"node-{number}", authority), "--cluster-ca", authority
            return stack.enter_context(silo(folder, redis, number, *tls, under=under))

        first = start(0)
        with ThreadPoolExecutor() as starting:
            yield [first, *starting.map(start, range(1, count))]
