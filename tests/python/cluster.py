"""A real Redis and silo processes on loopback."""
import contextlib
import subprocess
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from urllib.parse import urlsplit

from product import serving
from relay import unused_url


@contextlib.contextmanager
def silos(folder, count, cores=None):
    """Nodes that share a data folder, each with its process, URL and log. They may be pinned to a core each."""
    port = urlsplit(unused_url()).port
    redis = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--requirepass", "word", "--dir", folder]
    with contextlib.ExitStack() as stack:
        store = stack.enter_context(subprocess.Popen(redis, stdout=subprocess.PIPE, text=True))
        stack.callback(store.kill)
        assert any("Ready to accept" in line for line in store.stdout)

        def start(number):
            log = folder / f"node-{number}.log"
            process, url = stack.enter_context(serving(
                folder / "data", "--cluster", f"127.0.0.1:{port},password=word",
                log=stack.enter_context(log.open("w")), under=["taskset", "-c", str(cores[number])] if cores else []))
            stack.callback(process.kill)
            return SimpleNamespace(process=process, url=url, log=log)

        first = start(0)
        with ThreadPoolExecutor() as starting:
            yield [first, *starting.map(start, range(1, count))]
