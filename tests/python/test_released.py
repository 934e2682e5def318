"""What each release offered still works, and what it stored still opens whole."""
import base64
import json
import shutil
import subprocess

import numpy as np
import pytest
from google.protobuf import json_format
from osgeo import gdal

import changegrpc
import surface
from changegrpc.core.schema import OPERATIONS
from changegrpc.v1 import detect_pb2
from product import RELEASES, Result, contents, run, serving
from relay import unused_url

FOR_EVER = "--keep", "36500d"


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.mark.parametrize("part, read", [
    ("commands", lambda: surface.commands(lambda *words: run(*words).stdout)),
    ("operations", lambda: surface.operations(OPERATIONS)),
    ("library", lambda: surface.library(changegrpc))])
def test_programs_keep_working(release, part, read):
    released = json.loads((release / f"surface/{part}.json").read_text())

    assert list(surface.breaks(released, read())) == []


@pytest.mark.parametrize("released, current, is_break", [
    ({"flags": {"--a": {"required": False}}}, {"flags": {}}, True),
    ({"flags": {}}, {"flags": {"--a": {"required": True}}}, True),
    ({"flags": {}}, {"flags": {"--a": {"required": False}}}, False),
    ({"takes": "several"}, {"takes": "one"}, True),
    ({"range": [0, 9]}, {"range": [1, 9]}, True),
    ({"range": [1, 9]}, {"range": [0, 10]}, False),
    ({"choices": ["a", "b"]}, {"choices": ["a", "c", "b"]}, True),
    ({"words": ["a", "b"]}, {"words": ["a", "c", "b"]}, False),
    ({"arguments": ["<A>"]}, {"arguments": ["<A>", "<B>"]}, True),
    ({"required": ["a"]}, {"required": ["a", "b"]}, True)])
def test_a_break_is_told_from_growth(released, current, is_break):
    assert bool(list(surface.breaks(released, current))) == is_break


@pytest.mark.parametrize("model, file, words", [
    ("change", "change.tif", ("detect", "before.tif", "after.tif")),
    ("cover-forest", "classes.tif", ("classify", "after.tif")),
    ("cover-mlc", "classes.tif", ("classify", "after.tif"))])
def test_a_stored_model_gives_its_map(release, succeed, model, file, words):
    stored = gdal.Open(str(release / "models" / model / file)).ReadAsArray()

    result = succeed(words[0], *(release / "town" / name for name in words[1:]),
                     "--model", release / "models" / model / "model.json")

    assert np.bincount(stored.ravel()).max() < 0.9 * stored.size
    assert np.mean(result[file] == stored) >= 0.99


def test_a_stored_summary_parses_and_a_new_one_has_all_its_keys(release, succeed):
    def keys(value, path=""):
        items = value.items() if isinstance(value, dict) else [("", value[0])] if value and type(value) is list else []
        return {path}.union(*(keys(item, f"{path}.{key}") for key, item in items))

    stored = json.loads((release / "result/summary.json").read_text())
    request = json_format.ParseDict(stored["request"], detect_pb2.DetectRequest())
    result = json_format.ParseDict(stored["result"], detect_pb2.DetectSummary())
    fresh = succeed("detect", release / "town/before.tif", release / "town/after.tif", "--patch", 16)

    assert request.hotspots.patch == 16
    assert result.change.changed_pixels == np.sum(gdal.Open(str(release / "result/change.tif")).ReadAsArray() == 1)
    assert keys({**stored, "warnings": []}) <= keys(fresh.summary)


def assert_serves_its_job(url, release, stored, out):
    with changegrpc.Client(url) as client:
        [listed] = client.jobs()
        job = client.job(listed.job_id)
        ranks, summary = [hotspot.rank for hotspot in job.results()], job.wait()

    assert run("jobs", "fetch", listed.job_id, "--server", url, "--out", out).returncode == 0
    assert ranks == [*range(1, summary.hotspots.count + 1)] != []
    assert summary.headline == listed.message == Result(out).figures["headline"]
    assert contents(out).keys() == contents(release / "result").keys()
    assert set(contents(out).values()) <= {path.read_bytes() for path in (release / stored).glob("users/*/files/*")}


def test_a_data_folder_opens_with_its_job_and_again_afterwards(release, tmp_path):
    data = shutil.copytree(release / "server", tmp_path / "data")

    for out in "first", "second":
        with serving(data, *FOR_EVER) as (_, url):
            assert_serves_its_job(url, release, "server", tmp_path / out)


def test_a_cluster_takes_up_its_records(release, tmp_path):
    data, port = shutil.copytree(release / "cluster/data", tmp_path / "data"), unused_url().rpartition(":")[2]
    with subprocess.Popen(["redis-server", "--bind", "127.0.0.1", "--port", port, "--dir", tmp_path],
                          stdout=subprocess.PIPE, text=True) as redis:
        try:
            assert any("Ready to accept" in line for line in redis.stdout)
            for key, fields in json.loads((release / "cluster/redis.json").read_text()).items():
                for field, value in fields.items():
                    subprocess.run(["redis-cli", "-p", port, "-x", "hset", key, field], check=True,
                                   input=base64.b64decode(value))
            with serving(data, *FOR_EVER, "--cluster", f"127.0.0.1:{port}") as (_, url):
                assert_serves_its_job(url, release, "cluster/data", tmp_path / "out")
        finally:
            redis.kill()
