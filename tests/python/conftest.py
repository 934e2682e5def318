import os
import tempfile
from pathlib import Path

import pytest

from product import Result, dates, ground, run, save, serving

DATA_HOME = tempfile.TemporaryDirectory(prefix="changegrpc-data-")
os.environ["XDG_DATA_HOME"] = DATA_HOME.name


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


@pytest.fixture
def large_pair(tmp_path):
    """Two dates of several megabytes each, which no server has yet."""
    seed = list(tmp_path.name.encode())
    return [save(tmp_path / f"large-{date}.tif", ground(3, (500, 600), [date, *seed]).astype("float32"))
            for date in (1, 2)]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("data")) as (_, url):
        yield url
