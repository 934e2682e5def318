import contextlib
import subprocess
import tempfile
from pathlib import Path

import pytest

from product import LAUNCHER, Result, dates, run, save


@pytest.fixture(scope="session")
def succeed(tmp_path_factory):
    """Runs an operation into a new folder."""
    def operation(*words):
        out = tmp_path_factory.mktemp("run") / "out"
        done = run(*words, "--out", out)
        assert done.returncode == 0, done.stderr
        return Result(out)
    return operation


@pytest.fixture
def refuse(tmp_path):
    """Runs an operation that must be refused in one line with nothing written, and gives the line."""
    def operation(*words):
        parent = Path(tempfile.mkdtemp(dir=tmp_path))
        done = run(*words, "--out", parent / "out")
        assert (done.returncode, done.stdout) == (2, ""), done.stderr
        assert not list(parent.iterdir())
        [message] = [line for line in done.stderr.splitlines() if not line.startswith("warning: ")]
        return message
    return operation


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    return [save(folder / name, date) for name, date in zip(("before.tif", "after.tif"), dates())]


@pytest.fixture(scope="session")
def clean(succeed, pair):
    return succeed("detect", *pair)


@contextlib.contextmanager
def serving(data, *options):
    """A server process on a free loopback port, and its URL."""
    command = [LAUNCHER, "serve", "--listen", "127.0.0.1:0", "--data-dir", data, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process, process.stdout.readline().split()[-1]
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("data")) as (_, url):
        yield url
