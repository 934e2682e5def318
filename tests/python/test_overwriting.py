"""Nothing of the user's is lost, by any way that results reach a folder."""
import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from osgeo import gdal

import changegrpc
from changegrpc.core import swap
from changegrpc.core.schema import FIRST_RELEASE_FILES
from product import RELEASES, contents, launch, run, save, truth
from town import LAWN, save_dates


@pytest.fixture(params=["local", "remote", "jobs fetch", "library", "library fetch"])
def way(request):
    return request.param


@pytest.fixture
def attempt(way, server):
    """Runs an operation with overwriting, and gives the message if it is refused."""
    def by_command(name, inputs, out, overwrite, options):
        words = [name, *inputs, *(word for key, value in options.items() for word in (f"--{key}", value))]
        if way == "jobs fetch":
            words = ["jobs", "fetch", run(*words, "--server", server, "--detach").stdout.strip()]
        done = run(*words, "--out", out, *["--overwrite"] * overwrite, *["--server", server] * (way != "local"))
        assert done.returncode in (0, 2), done.stderr
        return done.stderr if done.returncode else ""

    def by_library(name, inputs, out, overwrite, options):
        with changegrpc.Client(server) as client:
            try:
                if way == "library":
                    getattr(client, name)(*inputs, out=out, overwrite=overwrite, **options)
                else:
                    client.fetch(getattr(client, f"start_{name}")(*inputs, **options).id, out, overwrite)
                return ""
            except changegrpc.InvalidInput as refusal:
                return str(refusal)

    return lambda name, *inputs, out, overwrite=True, **options: (
        by_library if "library" in way else by_command)(name, inputs, out, overwrite, options)


@pytest.fixture
def aligned(tmp_path, pair):
    """A folder whose before.tif and after.tif are an earlier result, so that only being inputs protects them."""
    assert run("align", *pair, "--out", tmp_path / "data").returncode == 0
    return tmp_path / "data"


def test_imagery_in_a_linked_folder_is_kept(tmp_path, attempt):
    (tmp_path / "data").mkdir()
    (tmp_path / "link").symlink_to("data")
    images = save_dates(tmp_path / "data", [(LAWN, slice(0, 50), slice(0, 50))], [])
    earlier = contents(tmp_path / "data")

    assert "before.tif" in attempt("vegetation", *images, out=tmp_path / "link")
    assert contents(tmp_path / "data") == earlier


@pytest.mark.parametrize("route", ["linked folder", "linked file", "second name", "dots after a link"])
def test_an_input_is_known_by_any_path(tmp_path, attempt, aligned, pair, route):
    (tmp_path / "folder").symlink_to(aligned)
    (tmp_path / "file.tif").symlink_to(aligned / "before.tif")
    os.link(aligned / "before.tif", tmp_path / "second.tif")
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep/link").symlink_to(aligned)
    shutil.copytree(aligned, tmp_path / "deep/data")
    path = {"linked folder": "folder/before.tif", "linked file": "file.tif", "second name": "second.tif",
            "dots after a link": "deep/link/../data/before.tif"}[route]
    earlier = contents(aligned)

    assert "is an input" in attempt("align", tmp_path / path, pair[1], out=aligned)
    assert contents(aligned) == earlier


@pytest.mark.parametrize("way", ["local", "remote", "library"])
def test_the_sources_of_nested_vrts_are_inputs(tmp_path, attempt, aligned, pair):
    gdal.BuildVRT(str(tmp_path / "inner.vrt"), [str(aligned / "before.tif")])
    gdal.BuildVRT(str(tmp_path / "outer.vrt"), [str(tmp_path / "inner.vrt")])

    assert "before.tif' is an input" in attempt("align", tmp_path / "outer.vrt", pair[1], out=aligned)


@pytest.mark.parametrize("name", ["change.tif", "change.tif.ovr", "summary.json"])
def test_a_file_that_merely_has_the_name_is_kept(tmp_path, attempt, pair, name):
    (tmp_path / name).write_text('{"mine": 1}')

    assert "no part of an earlier result" in attempt("detect", *pair, out=tmp_path)
    assert contents(tmp_path) == {name: b'{"mine": 1}'}


def test_a_file_that_took_the_place_of_a_result_is_kept(attempt, aligned, pair):
    shutil.copy(pair[1], aligned / "before.tif")

    assert "no longer the file" in attempt("align", pair[0], pair[0], out=aligned)
    assert (aligned / "before.tif").read_bytes() == pair[1].read_bytes()


def test_an_earlier_result_goes_whole_and_only_when_asked(tmp_path, attempt, pair, clean):
    out = tmp_path / "out"
    assert not attempt("detect", pair[0], pair[0], out=out, reference=save(tmp_path / "truth.tif", truth()))
    mine = {"notes.txt": b"mine", "model.json": b"mine"}
    for name, text in {**mine, "change.tif.aux.xml": b"statistics"}.items():
        (out / name).write_bytes(text)
    earlier = contents(out)

    assert "overwrite" in attempt("detect", *pair, out=out, overwrite=False)
    assert contents(out) == earlier
    assert not attempt("detect", *pair, out=out)
    assert contents(out) == {**contents(clean.folder), **mine}


def test_operations_may_take_turns_in_one_folder(tmp_path, attempt, pair, clean):
    for _ in range(2):
        assert not attempt("detect", *pair, out=tmp_path)
        assert contents(tmp_path) == contents(clean.folder)
        assert not attempt("hotspots", tmp_path / "change.tif", out=tmp_path, patch=16)


def test_a_labelled_sample_may_be_assessed_into_its_own_folder(tmp_path, attempt, clean):
    assert not attempt("assess", clean.folder / "change.tif", out=tmp_path, sample=5)
    gdal.OpenEx(str(tmp_path / "sample.gpkg"), gdal.OF_UPDATE).ExecuteSQL("UPDATE sample SET class = mapped")
    labelled = (tmp_path / "sample.gpkg").read_bytes()

    assert not attempt("assess", clean.folder / "change.tif", tmp_path / "sample.gpkg", out=tmp_path)
    assert (tmp_path / "sample.gpkg").read_bytes() == labelled


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_folder_that_a_release_wrote_is_replaced(tmp_path, attempt, pair, clean, release):
    out = shutil.copytree(release / "result", tmp_path / "out")
    (out / "matrix.csv").write_bytes(b"mine")

    assert not attempt("detect", *pair, out=out)
    assert contents(out) == {**contents(clean.folder), "matrix.csv": b"mine"}


def test_every_file_of_the_first_release_is_known():
    declared = json.loads((RELEASES[0] / "surface/operations.json").read_text())

    assert {name: {"summary.json"}.union(*files.values()) for name, files in FIRST_RELEASE_FILES.items()} == {
        name: set(operation["files"]) for name, operation in declared.items()}


def test_the_demo_keeps_a_file_that_has_the_name_of_its_image(tmp_path):
    (tmp_path / "synthetic-after.tif").write_text("mine")

    assert launch("demo", "--out", tmp_path, "--overwrite").returncode == 2
    assert contents(tmp_path) == {"synthetic-after.tif": b"mine"}


@pytest.mark.parametrize("links", [True, False])
def test_a_client_that_is_killed_at_any_step_leaves_one_result(tmp_path, server, pair, clean, monkeypatch, links):
    """The copies are what a kill would leave. The engine mends every other one, and the library the rest."""
    def shown(folder):
        return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}

    def copying(change):
        def step(*arguments, **options):
            change(*arguments, **options)
            if (out / swap.HIDDEN).exists():
                killed.append(tmp_path / f"killed-{len(killed)}")
                subprocess.run(["cp", "-a", out, killed[-1]], check=True)
        return step

    out, killed = tmp_path / "out", []
    with changegrpc.Client(server) as client, monkeypatch.context() as patched:
        client.detect(pair[0], pair[0], out=out, reference=save(tmp_path / "truth.tif", np.zeros_like(truth())))
        whole = [contents(out), contents(clean.folder)]
        patched.setattr(swap.FolderSwap, "may_link", links)
        for name in "replace", "link", "symlink", "unlink":
            patched.setattr(os, name, copying(getattr(os, name)))
        client.detect(*pair, out=out, overwrite=True)

    assert all(shown(copy) in whole for copy in killed) == links
    for number, copy in enumerate(killed):
        if number % 2:
            swap.recover(copy)
        else:
            assert "pass --overwrite" in run("detect", *pair, "--out", copy).stderr
    assert {whole.index(shown(copy)) for copy in killed} == {0, 1}
    assert not [path for copy in killed for path in copy.iterdir() if path.is_symlink() or path.name == swap.HIDDEN]
