"""A file that a server opens leads it to no other. Every file here is the test's own.

The decoy lies under the data root, which Landlock lets workers read, so these hold without the kernel's help.
"""
import contextlib
import ctypes
import json
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from osgeo import gdal, osr
from scipy import ndimage

import changegrpc
from product import Result, contents, dates, ground, launch, save, serving, truth

libc = ctypes.CDLL(None)
HAS_LANDLOCK = libc.syscall(444, 0, 0, 1) >= 2
IN_OPEN = 0x20


@contextlib.contextmanager
def watching(path):
    """Gives a function that tells whether any process has opened a file since it was last asked."""
    with open(libc.inotify_init1(os.O_NONBLOCK), "rb", buffering=0) as events:
        assert libc.inotify_add_watch(events.fileno(), bytes(path), IN_OPEN) >= 0
        yield lambda: bool(events.read(1 << 16))


@pytest.fixture(scope="module")
def host(tmp_path_factory, pair):
    folder = tmp_path_factory.mktemp("confinement")
    (folder / "root").mkdir()
    (folder / "tokens").write_text("user:token\n")
    with open(folder / "log", "w") as log, serving(folder / "data", "--data-root", folder / "root", "--token-file",
                                                   folder / "tokens", log=log) as (_, url):
        yield SimpleNamespace(
            folder=folder, decoy=Path(shutil.copy(pair[1], folder / "root/decoy.tif")),
            client=lambda: changegrpc.Client(url, token="token"),
            command=lambda *words: launch(*words, "--server", url, env={**os.environ, "CHANGEGRPC_TOKEN": "token"}))


@pytest.mark.parametrize("form", ["{}", "vrt://{}", "GTIFF_DIR:1:{}", "/vsisubfile/0,{}"])
def test_overviews_that_an_upload_names_are_not_opened(tmp_path, host, pair, form):
    upload = tmp_path / "finer.tif"
    finer = gdal.Translate(str(upload), str(pair[1]), widthPct=250, heightPct=250)
    finer.SetMetadataItem("OVERVIEW_FILE", form.format(host.decoy), "OVERVIEWS")
    del finer

    with watching(host.decoy) as was_opened:
        assert host.client().start_detect(pair[0], upload).wait().polygons
        assert not was_opened()
        assert gdal.Open(str(upload)).ReadAsArray(buf_xsize=8, buf_ysize=8).any() and was_opened()


def test_geolocation_arrays_that_an_upload_names_are_not_opened(tmp_path, host):
    before, after = (save(tmp_path / f"{scale}.tif", date, (0, scale, 0, 0, 0, -scale))
                     for scale, date in zip((1.5, 1), dates()))
    arrays = {"X_DATASET": str(host.decoy), "Y_DATASET": str(host.decoy), "X_BAND": "1", "Y_BAND": "2",
              "PIXEL_OFFSET": "0", "LINE_OFFSET": "0", "PIXEL_STEP": "1", "LINE_STEP": "1"}
    gdal.Open(str(after), gdal.GA_Update).SetMetadata(arrays, "GEOLOCATION")

    with watching(host.decoy) as was_opened:
        assert host.client().start_align(before, after).wait().headline
        assert not was_opened()


def with_datum_grid(folder, image, grid):
    """A raster and a vector file, under the data root, whose coordinate system names a grid by its path."""
    definition, system = f"+proj=utm +zone=33 +ellps=intl +nadgrids=@{grid}", osr.SpatialReference()
    system.ImportFromProj4(definition)
    gdal.Translate(str(folder / "grid.gpkg"), str(image), outputSRS=system.ExportToWkt())
    (folder / "grid.json").write_text(json.dumps({
        "type": "Feature", "crs": {"type": "name", "properties": {"name": definition}}, "properties": {"class": 1},
        "geometry": {"type": "Point", "coordinates": [500_100, 4_999_900]}}))
    return "server:grid.gpkg", "server:grid.json"


def test_a_coordinate_system_that_names_a_file_is_refused(host, pair):
    raster, vectors = with_datum_grid(host.folder / "root", pair[1], host.decoy)

    with pytest.raises(changegrpc.InvalidInput, match="names a file"):
        host.client().start_detect(pair[0], raster).wait()
    with pytest.raises(changegrpc.InvalidInput, match="can be opened"):
        host.client().start_detect(*pair, training=vectors).wait()


@pytest.mark.parametrize("name, options", [
    ("a.png", []), ("a.jpg", []), ("a.jp2", []), ("a.gpkg", []), ("webp.gpkg", ["TILE_FORMAT=WEBP"]),
    ("jpeg.tif", ["COMPRESS=JPEG"])])
def test_the_data_roots_formats_give_what_they_give_locally(tmp_path, host, succeed, name, options):
    plain = save(tmp_path / "plain.tif", ground(3), transform=None if name[-3:] in ("png", "jpg") else
                 (500_000, 2, 0, 5_000_000, 0, -2), options=["PHOTOMETRIC=RGB"])
    image = host.folder / "root" / name
    gdal.Translate(str(image), str(plain), creationOptions=options)
    Path(f"{image}.aux.xml").unlink(missing_ok=True)

    host.client().features(f"server:{name}", out=tmp_path / "out", texture="wt2d")

    np.testing.assert_array_equal(Result(tmp_path / "out")["features.tif"],
                                  succeed("features", image, "--texture", "wt2d")["features.tif"])


def test_an_upload_keeps_all_that_its_header_says(tmp_path, host, succeed, monkeypatch):
    rich = save(tmp_path / "rich.tif", dates()[1], nodata=20, names=["nir", "blue", "green", "red"])
    monkeypatch.setenv("GDAL_TIFF_INTERNAL_MASK", "YES")
    dataset = gdal.Open(str(rich), gdal.GA_Update)
    dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    dataset.GetRasterBand(1).GetMaskBand().WriteArray(1 - truth())
    dataset.GetRasterBand(1).SetScale(0.5)
    dataset.GetRasterBand(1).SetOffset(3)
    dataset.BuildOverviews("AVERAGE", [2])
    del dataset

    assert host.command("indices", rich, "--out", tmp_path / "out").returncode == 0

    assert contents(tmp_path / "out") == contents(succeed("indices", rich).folder)


def test_a_shift_by_part_of_a_pixel_is_undone_as_it_is_locally(tmp_path, host, succeed, pair):
    shifted = save(tmp_path / "shifted.tif", ndimage.shift(dates()[1], (0, 1.4, -2.5), mode="nearest"))

    assert host.command("align", pair[0], shifted, "--out", tmp_path / "out").returncode == 0

    local = succeed("align", pair[0], shifted)
    assert contents(tmp_path / "out") == contents(local.folder)
    assert np.nanmax(np.abs(local["after.tif"] % 1)) > 0


def test_kernels_compile_in_a_worker(tmp_path, host, pair):
    host.command("features", pair[0], "--texture", "wt2d", "--device", "opencl", "--out", tmp_path)

    assert Result(tmp_path).warnings == [] and Result(tmp_path).summary["device"] != "cpu"


def test_the_capabilities_and_the_log_say_whether_workers_are_confined(host):
    assert host.client().capabilities().workers_confined == HAS_LANDLOCK
    assert f"Workers are {'' if HAS_LANDLOCK else 'not '}confined" in (host.folder / "log").read_text()


@pytest.mark.skipif(not HAS_LANDLOCK, reason="This kernel has no Landlock.")
@pytest.mark.parametrize("place, is_reachable", [("root", True), (".", False), ("data/users", False)])
def test_the_kernel_keeps_a_worker_from_files_that_are_not_its_jobs(host, pair, place, is_reachable):
    # PROJ looks at a grid's header before a worker can refuse the file that names it.
    grid = Path(shutil.copy(pair[1], host.folder / place / "grid.tif"))
    raster, _ = with_datum_grid(host.folder / "root", pair[1], grid)

    with watching(grid) as was_opened:
        with pytest.raises(changegrpc.InvalidInput):
            host.client().start_detect(pair[0], raster).wait()
        assert was_opened() == is_reachable
