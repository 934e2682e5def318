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

    def __init__(self, folder):
        self.folder, self.port = folder, urlsplit(unused_url()).port
        self.address = f"127.0.0.1:{self.port},password=word"

    def start(self):
        self.process = subprocess.Popen(
            ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--requirepass", "word", "--dir",
             self.folder, "--appendonly", "yes"], stdout=subprocess.PIPE, text=True)
        assert any("Ready to accept" in line for line in self.process.stdout)

    def stop(self):
        with self.process:
            self.process.kill()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


@contextlib.contextmanager
def silo(folder, redis, number, under=()):
    """A node with its process, URL and log."""
    log = folder / f"node-{number}.log"
    options = "--cluster", redis.address, "--allow-uploaded-networks"
    with log.open("w") as file, serving(folder / "data", *options, log=file, under=under) as started:
        process, url = started
        try:
            yield SimpleNamespace(process=process, url=url, log=log)
        finally:
            process.kill()


@contextlib.contextmanager
def silos(folder, count, cores=None):
    """Nodes that share a data folder. They may be pinned to a core each."""
    with Redis(folder) as redis, contextlib.ExitStack() as stack:
        def start(number):
            under = ["taskset", "-c", str(cores[number])] if cores else []
            return stack.enter_context(silo(folder, redis, number, under))

        first = start(0)
        with ThreadPoolExecutor() as starting:
            yield [first, *starting.map(start, range(1, count))]
