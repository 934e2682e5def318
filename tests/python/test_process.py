"""The command as a process: the demo, signals, exiting and a missing GDAL."""
import glob
import os
import signal
import subprocess

import pytest

from product import LAUNCHER, Result, eventually, launch

SLOW = "--tile-size", "16", "--reach", "200", "--textures", "ap,mp,dmp", "--threads", "1", "--verbose"


def start(*words):
    """Starts a slow detect that hears Ctrl-C even if these tests do not, and returns once it is comparing."""
    process = subprocess.Popen([LAUNCHER, "detect", *words, *SLOW], stderr=subprocess.PIPE, text=True,
                               preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    assert any("Choosing thresholds" in line for line in process.stderr)
    return process


def has_open(process, path):
    return any(os.path.realpath(handle) == str(path) for handle in glob.glob(f"/proc/{process.pid}/fd/*"))


def test_the_demo_finds_its_changes_and_runs_twice(tmp_path):
    first, second = launch("demo", cwd=tmp_path), launch("demo", cwd=tmp_path)
    result = Result(tmp_path / "changegrpc-demo")

    assert (first.returncode, first.stdout) == (0, second.stdout)
    assert "synthetic" in first.stdout and str(result.folder / "report.html") in first.stdout
    assert result.figures["accuracy"]["change"]["f1"] > 0.85
    assert not list(tmp_path.rglob(".*"))


def test_the_demo_does_not_replace_other_results(clean):
    done = launch("demo", "--out", clean.folder)

    assert done.returncode == 2 and "--overwrite" in done.stderr


def test_ctrl_c_cancels_and_leaves_nothing(tmp_path, pair, server):
    for where in ([], ["--server", server]):
        with start(*pair, "--out", tmp_path / "out", *where) as process:
            process.send_signal(signal.SIGINT)
            assert "Cancelled" in process.stderr.read()
        assert process.returncode == 1 and not list(tmp_path.iterdir())


@pytest.mark.parametrize("word, status", [("--version", 0), ("nonsense", 2)])
def test_a_quick_command_does_not_exit_under_the_thread_that_loads_gdal(tmp_path, word, status):
    # GDAL reads this file as it loads, and a pipe holds it there.
    os.mkfifo(gate := tmp_path / "gdalrc")
    with subprocess.Popen([LAUNCHER, word], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          env={**os.environ, "GDAL_CONFIG_FILE": gate}) as process:
        with open(gate, "r+b", buffering=0):
            assert process.stdout.readline()
            eventually(lambda: process.poll() is not None or has_open(process, gate))
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)

    assert process.returncode == status


def test_a_gdal_that_cannot_be_loaded_is_explained(tmp_path, pair):
    done = launch("detect", *pair, "--out", tmp_path / "out", env={**os.environ, "CHANGEGRPC_GDAL": "/no/libgdal.so"})

    assert done.returncode == 1
    assert done.stderr.startswith("changegrpc: CHANGEGRPC_GDAL names '/no/libgdal.so', which cannot be loaded")
