import os
import resource
import signal

from product import contents, launch


def test_a_disk_that_fills_gives_a_clear_error_and_keeps_the_earlier_result(tmp_path, pair):
    def fill_at_20_kilobytes():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    words = "detect", *pair, "--out", tmp_path / "out", "--overwrite"
    assert launch(*words).returncode == 0
    earlier = contents(tmp_path / "out")

    # The runtime maps its code through a file, which the limit would stop too.
    done = launch(*words, preexec_fn=fill_at_20_kilobytes, env={**os.environ, "DOTNET_EnableWriteXorExecute": "0"})

    assert done.returncode == 1
    assert "disk" in done.stderr and len(done.stderr.splitlines()) == 1
    assert contents(tmp_path / "out") == earlier and os.listdir(tmp_path) == ["out"]
