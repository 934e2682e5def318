"""The Python library against a real server."""
import os
import subprocess
import sys
import zipfile

import pytest
from osgeo import gdal

import changegrpc
from changegrpc import _files
from changegrpc.core.link import Outage
from product import ROOT, SLOW, contents, serving
from relay import Relay, flaky, running, unused_url


@pytest.fixture
def client(server):
    with changegrpc.Client(server) as opened:
        yield opened


def test_it_leaves_the_command_lines_files(tmp_path, client, pair, clean):
    stages = []

    result = client.detect(*pair, out=tmp_path / "out", progress=lambda stage, _: stages.append(stage))

    assert contents(tmp_path / "out") == contents(clean.folder)
    assert result.summary.headline == clean.figures["headline"] and result.files["change.tif"].is_file()
    assert "Comparing the dates" in stages


def test_options_are_plain_python_values(tmp_path, client, pair, succeed):
    client.detect(*pair, out=tmp_path, threshold=1.5, textures=["ap", "wt2d"], deviations=(5, 9), normalize=False)

    words = "--threshold", 1.5, "--textures", "ap,wt2d", "--deviations", "5,9", "--normalize", "false"
    assert contents(tmp_path) == contents(succeed("detect", *pair, *words).folder)


def test_results_stream_and_single_files_can_be_fetched(tmp_path, client, pair, clean):
    job = client.start_detect(*pair)

    assert [hotspot.rank for hotspot in job.results()] == [1]
    job.fetch("change.tif", tmp_path / "map.tif")
    assert (tmp_path / "map.tif").read_bytes() == (clean.folder / "change.tif").read_bytes()


def test_an_input_that_goes_with_another_job_before_its_own_starts_is_sent_again(client, large_pair):
    deleted = []

    def meanwhile(stage, _):
        if stage == "Uploading large-2.tif" and not deleted:
            other = client.start_features(large_pair[0], texture="wt2d")
            other.wait()
            other.delete()
            deleted.append(other.id)

    assert client.start_detect(*large_pair, progress=meanwhile).wait().headline
    assert deleted


@pytest.mark.parametrize("options, says", [
    ({"patch": 3}, "from 4 to 4096"), ({"patch": 6.5}, "whole number"), ({"textures": "lace"}, "one of"),
    ({"reference": "nowhere.tif"}, "does not exist"), ({"normalize": "no"}, "True or False"),
])
def test_bad_input_is_a_plain_exception_and_writes_nothing(tmp_path, client, pair, options, says):
    with pytest.raises(changegrpc.InvalidInput, match=says):
        client.detect(*pair, out=tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_other_formats_are_converted_with_gdal_and_refused_without(tmp_path, client, pair, clean, monkeypatch):
    gdal.Translate(str(tmp_path / "b.img"), str(pair[1]))
    gdal.Translate(str(tmp_path / "b.png"), str(pair[1]), creationOptions=["WORLDFILE=YES"])

    for name in ("b.img", "b.png"):
        result = client.detect(pair[0], tmp_path / name, out=tmp_path / "out", overwrite=True)
        assert result.files["change.tif"].read_bytes() == (clean.folder / "change.tif").read_bytes()

    monkeypatch.setattr(_files.importlib.util, "find_spec", lambda name: None)
    for name, cause in (("b.img", "its format"), ("b.png", "a part of it is in b.wld")):
        with pytest.raises(changegrpc.InvalidInput, match=cause):
            client.start_detect(pair[0], tmp_path / name)


def test_an_unchanged_file_is_uploaded_once(server, large_pair):
    relay = Relay(server)
    with running(relay) as url, changegrpc.Client(url) as client:
        client.start_detect(*large_pair).wait()
        first = len(relay.sent)
        client.start_detect(*large_pair).wait()

    assert first > 7_000_000 and len(relay.sent) - first < 10_000


def test_a_link_that_keeps_breaking_is_survived(tmp_path, server, large_pair, succeed):
    relay, warnings = flaky(server), []
    with running(relay) as url, changegrpc.Client(url) as client:
        client.detect(*large_pair, out=tmp_path / "out", tile_size=64, warning=warnings.append)

    assert relay.breaks >= 7 and "connection to the server was lost" in warnings[0]
    assert contents(tmp_path / "out") == contents(succeed("detect", *large_pair, "--tile-size", 64).folder)


def test_cancelling_and_interrupting_stop_the_job(client, pair):
    def interrupt(stage, fraction):
        if stage == "Comparing the dates":
            raise KeyboardInterrupt

    cancelled, interrupted = client.start_detect(*pair, **SLOW), client.start_detect(*pair, **SLOW, progress=interrupt)
    cancelled.cancel()

    with pytest.raises(changegrpc.Cancelled):
        cancelled.wait()
    with pytest.raises(KeyboardInterrupt):
        interrupted.wait()
    with pytest.raises(changegrpc.Cancelled):
        list(client._transport.stream("JobService/WatchJob", {"job_id": interrupted.id}))


def test_a_server_that_is_down_or_dies_is_explained(tmp_path, pair, monkeypatch):
    monkeypatch.setattr(Outage, "longest_wait", 1)
    with pytest.raises(changegrpc.ServerUnavailable, match="changegrpc serve"):
        changegrpc.Client(unused_url()).start_detect(*pair)

    with serving(tmp_path) as (process, url), changegrpc.Client(url) as client:
        job = client.start_detect(*pair, **SLOW)
        process.kill()
        with pytest.raises(changegrpc.ServerUnavailable, match="did not come back"):
            job.wait()


def test_the_wheel_is_typed_and_runs_outside_the_checkout(tmp_path, server, pair, clean):
    [wheel] = (ROOT / "artifacts/packages").glob("changegrpc-*.whl")
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps",
                    "--target", tmp_path / "site", wheel], check=True)
    script = ("import sys, changegrpc; print(changegrpc.__file__);"
              "changegrpc.Client(sys.argv[1]).detect(*sys.argv[2:], out='out')")

    printed = subprocess.check_output([sys.executable, "-c", script, server, *pair], cwd=tmp_path, text=True,
                                      env={**os.environ, "PYTHONPATH": str(tmp_path / "site")})

    assert printed.startswith(str(tmp_path / "site"))
    assert contents(tmp_path / "out") == contents(clean.folder)
    assert {"changegrpc/py.typed", "changegrpc/v1/detect_pb2.pyi"} <= set(zipfile.ZipFile(wheel).namelist())
