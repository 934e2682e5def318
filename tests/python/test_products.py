"""Products as they are delivered, read locally, through the command line's client and through the library."""
import functools
import html
import http.server
import io
import json
import re
import shutil
import tarfile
import threading
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage

import delivered
from changegrpc import Client, InvalidInput
from delivered import CLOUD, GRID, REFLECTANCE, ROLES, SHADOW, SIDE, coded, landsat, safe, stac, write
from product import Result, run, save_features


def archived(folder, form):
    return Path(shutil.make_archive(folder, form, folder.parent, folder.name))


def one(folder, pattern):
    [found] = folder.rglob(pattern)
    return found


FORMS = {
    "safe-2a": safe,
    "safe-2a-zip": lambda at: archived(safe(at), "zip"),
    "safe-1c-metadata": lambda at: safe(at, "1C") / "MTD_MSIL1C.xml",
    "safe-1c-polygons": lambda at: safe(at, "1C", polygons=True),
    "landsat-8-tar": lambda at: archived(landsat(at), "tar"),
    "landsat-5-tar-gz": lambda at: archived(landsat(at, "LT05"), "gztar"),
    "landsat-9-json": lambda at: one(landsat(at, "LC09", form="json"), "*.json"),
    "landsat-7-level-1-xml": lambda at: one(landsat(at, "LE07", level=1, form="xml"), "*.xml"),
    "hls-s30": delivered.hls,
    "hls-l30-pattern": lambda at: delivered.hls(at, "L30") / "HLS.*.tif",
    "planet-8-zip": lambda at: archived(delivered.planet(at), "zip"),
    "planet-4-metadata": lambda at: one(delivered.planet(at, surface=False), "*.xml"),
    "stac-1.0": stac,
    "stac-1.1-folder": lambda at: stac(at, "1.1.0").parent,
    "netcdf": delivered.netcdf,
}
AS_IT_IS = "--register", "false", "--normalize", "false"


def assert_is_the_scene(result):
    """An aligned image holds reflectance by role, and lacks the cloud and its shadow with a narrow rim."""
    bands, marked = result.bands("before.tif"), coded(0, 1, 1) == 1
    gone = np.isnan(bands["blue"])
    assert gone[ndimage.binary_dilation(marked)].all()
    assert not gone[~ndimage.binary_dilation(marked, iterations=3)].any()
    for role, expected in zip(ROLES[:4], REFLECTANCE):
        np.testing.assert_allclose(bands[role][~gone], expected[~gone], atol=1e-4)
    assert [image["date"] for image in result.summary["images"]] == ["2023-08-29"] * 2


@pytest.mark.parametrize("form", FORMS)
def test_a_product_needs_no_option_here_or_on_a_server(tmp_path, succeed, server, form):
    path = FORMS[form](tmp_path)

    local = succeed("align", path, path, *AS_IT_IS)
    remote = succeed("align", path, path, *AS_IT_IS, "--server", server)
    with Client(server) as client:
        client.align(path, path, register=False, normalize=False, out=tmp_path / "library")

    assert_is_the_scene(local)
    for other in remote, Result(tmp_path / "library"):
        np.testing.assert_array_equal(other["before.tif"], local["before.tif"])
        assert other.summary["images"] == local.summary["images"]
    assert f"How '{path.name}' was read" in html.unescape((local.folder / "report.html").read_text())


def test_coarser_bands_are_enlarged_as_gdal_would(tmp_path, succeed):
    top = safe(tmp_path)
    warped = gdal.Warp("", str(one(top, "*B11_20m.jp2")), format="MEM", xRes=10, yRes=10, resampleAlg="bilinear",
                       outputType=gdal.GDT_Float32)

    result = succeed("align", top, top, *AS_IT_IS, "--keep-clouds")

    np.testing.assert_allclose(result.bands("before.tif")["swir1"], warped.ReadAsArray() * 1e-4 - 0.1, atol=1e-6)


@pytest.mark.parametrize("later", [landsat, safe, delivered.planet])
def test_sensors_are_paired_by_role(tmp_path, succeed, later):
    result = succeed("align", landsat(tmp_path / "a", "LT05", day="19950701"), later(tmp_path / "b"), *AS_IT_IS)

    before, after = result.bands("before.tif"), result.bands("after.tif")
    assert list(after) == (ROLES[:4] if later is delivered.planet else ROLES)
    for role in ROLES[:4]:
        np.testing.assert_allclose(before[role], after[role], atol=2e-4)


def test_listed_band_files_get_their_roles_from_their_names(tmp_path, succeed):
    lists = [",".join(map(str, sorted(landsat(tmp_path, mission).glob(f"*_B[{bands}].TIF"))))
             for mission, bands in (("LT05", "1234"), ("LC08", "1234"))]

    result = succeed("align", *lists, *AS_IT_IS)

    assert list(result.bands("after.tif")) == ROLES[:3]
    np.testing.assert_allclose(result["after.tif"], REFLECTANCE[:3], atol=1e-4)


def test_dates_in_the_wrong_order_are_warned_of(tmp_path, succeed):
    old, new = landsat(tmp_path, "LT05", day="19950701"), landsat(tmp_path)

    assert ["DATES_REVERSED" in succeed("info", *pair).warnings for pair in ((old, new), (new, old))] == [False, True]


@pytest.mark.parametrize("form", ["safe-2a-zip", "landsat-8-tar", "stac-1.0"])
def test_only_the_window_of_an_area_is_mapped_and_sent(tmp_path, succeed, server, form):
    path = FORMS[form](tmp_path)
    x, y = GRID[0] + 300, GRID[3] - 240
    triangle = f"POLYGON(({x} {y},{x + 200} {y},{x} {y - 200},{x} {y}))"
    area = save_features(tmp_path / "area.gpkg", [(triangle, {"a": 1})])

    whole, local = succeed("align", path, path, *AS_IT_IS), succeed("align", path, path, *AS_IT_IS, "--area", area)
    remote = succeed("align", path, path, *AS_IT_IS, "--area", area, "--server", server)
    with Client(server) as client:
        client.align(path, path, register=False, normalize=False, area=area, out=tmp_path / "library")

    part, grid = local["before.tif"], local.figures["grid"]
    left, top = round((grid["transform"][0] - GRID[0]) / 10), round((GRID[3] - grid["transform"][3]) / 10)
    assert 52 <= grid["width"] <= 56 and 50 < np.isfinite(part[0]).sum() <= 210
    expected = whole["before.tif"][:, top:top + grid["height"], left:left + grid["width"]]
    np.testing.assert_array_equal(part[np.isfinite(part)], expected[np.isfinite(part)])
    np.testing.assert_array_equal(remote["before.tif"], part)
    np.testing.assert_array_equal(Result(tmp_path / "library")["before.tif"], part)


class Ranges(http.server.SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        data = Path(self.translate_path(self.path)).read_bytes()
        span = re.match(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        first, last = (int(span[1]), min(int(span[2]), len(data) - 1)) if span else (0, len(data) - 1)
        self.send_response(206 if span else 200)
        self.send_header("Content-Range", f"bytes {first}-{last}/{len(data)}")
        self.send_header("Content-Length", str(last + 1 - first))
        self.end_headers()
        self.wfile.write(data[first:last + 1])

    def log_message(self, *_):
        pass


@pytest.fixture
def website(tmp_path):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Ranges, directory=tmp_path)) as site:
        site.asked, site.url = [], f"http://127.0.0.1:{site.server_port}"
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield site
        site.shutdown()


def test_an_item_at_an_address_is_fetched_by_the_client_and_never_by_a_server(tmp_path, succeed, server, website):
    item = stac(tmp_path)
    address = f"{website.url}/item/scene.json"
    assert_is_the_scene(succeed("align", address, address, *AS_IT_IS))
    assert_is_the_scene(succeed("align", address, address, *AS_IT_IS, "--server", server))
    with zipfile.ZipFile(tmp_path / "alone.zip", "w") as alone:
        alone.writestr("scene.json", item.read_text().replace('"./', f'"{website.url}/item/'))
    website.asked.clear()

    done = run("info", tmp_path / "alone.zip", "--server", server)

    assert (done.returncode, website.asked) == (2, []) and "holds no raster" in done.stderr


def test_an_item_from_the_web_leads_to_no_local_file(tmp_path, refuse, website):
    item = stac(tmp_path)
    item.write_text(item.read_text().replace('"./', f'"file://{item.parent}/').replace('"missing', '"s3://a/b'))

    assert "neither beside it nor at https" in refuse("indices", f"{website.url}/item/scene.json")


def test_what_is_wrong_with_a_delivery_is_named(tmp_path, refuse):
    top = safe(tmp_path / "lost")
    shutil.rmtree(top / "GRANULE")
    cut = safe(tmp_path / "cut") / "MTD_MSIL2A.xml"
    cut.write_text(cut.read_text()[:200])
    landsat(tmp_path / "two", day="20200101")
    landsat(tmp_path / "two")
    (tmp_path / "empty").mkdir()
    short = archived(landsat(tmp_path / "short"), "zip")
    short.write_bytes(short.read_bytes()[:5000])
    far = save_features(tmp_path / "far.gpkg", [("POLYGON((0 0,9 0,0 9,0 0))", {"a": 1})])

    assert "the files of its bands are not there" in refuse("indices", top)
    assert "'MTD_MSIL2A.xml' is damaged" in refuse("indices", cut)
    assert "2 days, from 2020-01-01 to 2023-08-29" in refuse("indices", tmp_path / "two")
    assert "holds no raster" in refuse("indices", tmp_path / "empty")
    assert "No file matches" in refuse("indices", tmp_path / "*.jp2")
    assert "truncated or damaged archive" in refuse("indices", short)
    assert "3 times or levels" in refuse("indices", delivered.netcdf(tmp_path / "empty", times=3))
    assert "area of interest lies outside" in refuse("align", *[landsat(tmp_path)] * 2, "--area", far)


def test_an_archive_is_held_to_limits_and_leads_nowhere(tmp_path, refuse, server):
    raster = write(tmp_path / "outside.tif", coded(1, 2, 3))

    def tar(name, kind=tarfile.REGTYPE, size=1, link=""):
        entry = tarfile.TarInfo(name)
        entry.type, entry.size, entry.linkname = kind, size, link
        (tmp_path / "a.tar").write_bytes(entry.tobuf() + bytes(2048))
        return tmp_path / "a.tar"

    for name in "../a.tif", "/tmp/a.tif", "b\\..\\..\\a.tif", "C:\\a.tif":
        assert "path leads out" in refuse("indices", tar(name))
    assert "holds no raster" in refuse("indices", tar("a.tif", tarfile.SYMTYPE, 0, str(raster)))
    with tarfile.open(tmp_path / "large.tgz", "w:gz") as large:
        entry = tarfile.TarInfo("a.tif")
        entry.size = 5 << 30
        large.addfile(entry)
    assert "would unpack to more than 1,024 MB" in refuse("indices", tmp_path / "large.tgz")
    assert "would unpack to more than" in refuse("indices", tmp_path / "large.tgz", "--server", server)

    view = io.StringIO(gdal.Translate("", str(raster), format="VRT").GetMetadata("xml:VRT")[0])
    with zipfile.ZipFile(tmp_path / "view.zip", "w") as archive:
        archive.writestr("a.tif", view.read())
    assert "not a raster that can be opened" in refuse("indices", tmp_path / "view.zip")


MASKS = {
    "scl": coded(4, 9, 3) + (np.indices((SIDE, SIDE))[0] > 80).astype("uint8") * 2,
    "qa-pixel": coded(21824, 22280, 23888, "uint16"),
    "fmask": coded(64, 194, 136),
    "udm2": delivered.udm2(),
    "msk-classi": np.stack([coded(0, 1, 0), coded(0, 0, 1), coded(1, 0, 0)]),
    "probability": coded(0, 60, 45) + (np.indices((SIDE, SIDE))[0] % 30).astype("uint8"),
}


@pytest.fixture
def scene(tmp_path):
    return write(tmp_path / "2023-08-29.tif", REFLECTANCE.astype("float32"), names=ROLES)


@pytest.mark.parametrize("kind", MASKS)
def test_a_renamed_mask_is_known_by_its_values_or_by_the_option(tmp_path, succeed, scene, kind):
    words = "align", scene, scene, *AS_IT_IS, "--after-mask", write(tmp_path / "renamed.tif", MASKS[kind])

    known, told = succeed(*words), succeed(*words, "--mask-kind", kind)

    assert_is_the_scene(known)
    assert_is_the_scene(told)
    assert ["MASK_RECOGNISED" in result.warnings for result in (known, told)] == [True, False]


@pytest.mark.parametrize("name, marks", [("m", (1, 1)), ("m", (255, 255)), ("m", (1, 2)), ("m", (5, 5)),
                                         ("from_scl", (1, 1)), ("m", (1, 7))])
def test_a_mask_of_ones_own_is_taken_as_it_is(tmp_path, succeed, scene, name, marks):
    mask = write(tmp_path / f"{name}.tif", coded(0, *marks))

    result = succeed("align", scene, scene, *AS_IT_IS, "--after-mask", mask)

    np.testing.assert_array_equal(np.isnan(result["before.tif"][0]), coded(0, 1, 1) == 1)


def test_a_mask_among_the_bands_is_applied_and_not_compared(tmp_path, succeed):
    bands = np.concatenate([REFLECTANCE[:2], [coded(4, 9, 3)], REFLECTANCE[2:]]).astype("float32")
    stack = write(tmp_path / "2023-08-29.tif", bands, names=["a", "b", "SCL", "c", "d", "e", "f"])

    for roles in ROLES, [*ROLES[:2], "other", *ROLES[2:]]:
        assert_is_the_scene(succeed("align", stack, stack, *AS_IT_IS, "--bands", ",".join(roles)))
    kept = succeed("align", stack, stack, *AS_IT_IS, "--keep-clouds")["before.tif"]
    assert kept.shape[0] == 6 and np.isfinite(kept[(0, *CLOUD)]).all() and np.isfinite(kept[(0, *SHADOW)]).all()


def test_info_says_what_was_understood_and_writes_nothing(tmp_path, server):
    pair = archived(landsat(tmp_path, "LT05", day="19950701"), "tar"), archived(delivered.planet(tmp_path), "zip")
    there = set(tmp_path.rglob("*"))

    said, remote = run("info", *pair), run("info", *pair, "--server", server)
    figures = json.loads(run("info", *pair, "--json").stdout)["result"]
    with Client(server) as client:
        answer = client.info(pair[0]).summary
        with pytest.raises(InvalidInput, match="No file matches"):
            client.info(tmp_path / "*.jp2")

    assert said.stdout == remote.stdout and set(tmp_path.rglob("*")) == there
    assert all(words in said.stdout for words in ("Landsat 5 Level 2", "1995-07-01", "96 × 96 px", "UDM2"))
    assert figures["compared_bands"] == ROLES[:4] and figures["grid"]["width"] == SIDE
    assert answer.images[0].cloud_share == pytest.approx(figures["images"][1]["cloud_share"])
    assert coded(0, 1, 1).mean() < answer.images[0].cloud_share < 1.6 * coded(0, 1, 1).mean()


def test_info_says_why_a_pair_cannot_be_compared(tmp_path, succeed, scene):
    elsewhere = gdal.Translate(str(tmp_path / "far.tif"), str(scene), outputBounds=[0, 960, 960, 0]).GetDescription()

    assert "do not overlap" in succeed("info", scene, elsewhere).figures["obstacle"]
