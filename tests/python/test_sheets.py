"""Sheets side by side, files of bands, side-cars and stored values give what the one plain raster gives."""
import shutil

import numpy as np
import pytest
from osgeo import gdal

from changegrpc import Client
from product import UTM, Result, box, crs, dates, ground, run, save, save_features
from town import ROLES

AS_IT_IS = "--register", "false", "--normalize", "false"
SCENE = ground(3, (96, 120))


def sheet(path, rows, columns, pixels=SCENE, **more):
    path.parent.mkdir(exist_ok=True)
    grid = UTM[0] + 2 * columns.start, 2, 0, UTM[3] - 2 * rows.start, 0, -2
    return save(path, pixels[..., rows, columns], grid, **more)


def tiles(folder, high=48, wide=60, more=0):
    return [sheet(folder / f"dop_{y}_{x}.tif", slice(y, y + high + more), slice(x, x + wide + more))
            for y in range(0, 96, high) for x in range(0, 120, wide)]


@pytest.fixture
def everywhere(succeed, server, tmp_path_factory):
    """The aligned image of a date against itself, which must be the same here and from both clients."""
    def align(date, **options):
        words = "align", date, date, *AS_IT_IS, *(word for key in options for word in (f"--{key}", options[key]))
        local, out = succeed(*words), tmp_path_factory.mktemp("library") / "out"
        with Client(server) as client:
            client.align(date, date, register=False, normalize=False, out=out, **options)
        for other in succeed(*words, "--server", server), Result(out):
            np.testing.assert_array_equal(other["before.tif"], local["before.tif"])
            assert other.figures["grid"]["transform"] == pytest.approx(local.figures["grid"]["transform"])
            assert other.summary["images"] == local.summary["images"]
        return local
    return align


def form(result):
    return result.summary["images"][0]["form"]


def test_a_folder_a_pattern_an_archive_and_a_list_are_one_mosaic(tmp_path, everywhere, succeed):
    files = tiles(tmp_path / "sheets", more=7)
    save(tmp_path / "sheets/preview.tif", SCENE[:, :9, :9], transform=None)
    listed = ",".join(map(str, files))

    results = [everywhere(tmp_path / "sheets"), everywhere(tmp_path / "s*s/dop_*.tif"),
               everywhere(shutil.make_archive(tmp_path / "all", "zip", tmp_path / "sheets")),
               succeed("align", listed, listed, *AS_IT_IS)]

    for result in results:
        np.testing.assert_array_equal(result["before.tif"], SCENE)
        assert form(result) == "a mosaic of 4 sheets"
    assert ["SHEETS_LEFT_OUT" in result.warnings for result in results] == [True, False, True, False]


def test_sheets_with_world_files_each_in_its_own_archive(tmp_path, everywhere):
    for place, file in enumerate(tiles(tmp_path / "plain")):
        (folder := tmp_path / str(place)).mkdir()
        gdal.Translate(str(folder / "dop.png"), str(file), creationOptions=["WORLDFILE=YES"])
        (folder / "dop.png.aux.xml").unlink()
        (folder / "dop.prj").write_text(crs(32633).ExportToWkt(["FORMAT=WKT1_ESRI"]))
        shutil.make_archive(tmp_path / f"downloads/{place}", "zip", folder)

    for date in tmp_path / "downloads", tmp_path / "?/*.png":
        result = everywhere(date)

        np.testing.assert_array_equal(result["before.tif"], SCENE)
        assert result.figures["grid"]["transform"] == list(UTM) and "33N" in result.figures["grid"]["crs"]


def test_more_sheets_than_are_kept_open(tmp_path, succeed):
    tiles(tmp_path / "sheets", high=4, wide=6)

    result = succeed("align", tmp_path / "sheets", save(tmp_path / "whole.tif", SCENE), *AS_IT_IS)

    np.testing.assert_array_equal(result["before.tif"], SCENE)
    assert form(result) == "a mosaic of 480 sheets"


def test_a_gap_is_nodata_and_a_collar_gives_way_to_its_neighbour(tmp_path, everywhere):
    collared = SCENE.copy()
    collared[:, :, 50:] = 255
    sheet(tmp_path / "sheets/a.tif", slice(0, 96), slice(0, 70), collared)
    sheet(tmp_path / "sheets/b.tif", slice(0, 96), slice(45, 100))
    sheet(tmp_path / "sheets/c.tif", slice(0, 40), slice(100, 120))
    expected = SCENE.astype("float32")
    expected[:, 40:, 100:] = np.nan

    np.testing.assert_array_equal(everywhere(tmp_path / "sheets")["before.tif"], expected)


def test_a_sheet_in_another_zone_is_warped_into_place(tmp_path, succeed):
    sheet(tmp_path / "sheets/a.tif", slice(0, 96), slice(0, 64))
    east = sheet(tmp_path / "east.tif", slice(0, 96), slice(56, 120))
    gdal.Warp(str(tmp_path / "sheets/b.tif"), str(east), dstSRS="EPSG:32634", resampleAlg="cubic", dstNodata=0)

    result = succeed("align", save(tmp_path / "whole.tif", SCENE), tmp_path / "sheets", *AS_IT_IS)

    assert np.abs(result["after.tif"] - SCENE)[:, 3:-3, 3:-3].mean() < 1.5


def test_files_on_the_same_ground_are_bands_in_the_order_of_their_numbers(tmp_path, everywhere):
    for side, columns in ("east", slice(60, 120)), ("west", slice(0, 60)):
        for number, band in zip((2, 9, 10), SCENE):
            sheet(tmp_path / f"{side}/band{number}.tif", slice(0, 96), columns, band)

    half, both = everywhere(tmp_path / "west"), everywhere(tmp_path / "*st")

    np.testing.assert_array_equal(half["before.tif"], SCENE[:, :, :60])
    np.testing.assert_array_equal(both["before.tif"], SCENE)
    assert form(half) == "3 files on the same ground, taken as bands"


def test_an_area_within_two_overlapping_sheets_still_has_three_bands(tmp_path, everywhere):
    wide = ground(3, (40, 900))
    for left in 0, 240, 600:
        sheet(tmp_path / f"sheets/{left}.tif", slice(0, 40), slice(left, left + 360), wide)
    area = save_features(tmp_path / "area.gpkg", [(box(slice(10, 30), slice(295, 305)), {"a": 1})])

    result = everywhere(tmp_path / "sheets", area=area)

    found = result["before.tif"]
    np.testing.assert_array_equal(found[np.isfinite(found)], wide[:, 10:30, 295:305].ravel())
    assert form(result) == "a mosaic of 2 sheets" and found.shape[2] < 50


def test_results_in_the_folder_of_the_sheets_are_no_sheets_and_replace_none(tmp_path):
    tiles(tmp_path / "sheets")
    words = "align", tmp_path / "sheets", tmp_path / "sheets", *AS_IT_IS, "--overwrite", "--out"

    assert [run(*words, tmp_path / "sheets/result").returncode for _ in range(2)] == [0, 0]
    assert form(Result(tmp_path / "sheets/result")) == "a mosaic of 4 sheets"
    again = run("align", tmp_path / "sheets/result/b*.tif", *words[2:], tmp_path / "sheets/result")
    assert "is an input" in again.stderr


def test_unlike_sheets_are_refused_by_name(tmp_path, refuse):
    sheet(tmp_path / "sheets/a.tif", slice(0, 96), slice(0, 60))
    sheet(tmp_path / "sheets/b.tif", slice(0, 96), slice(60, 120), SCENE[0])

    assert "'a.tif' and 'b.tif' lie side by side, but have 3 and 1 bands" in refuse("features", tmp_path / "sheets")


def test_a_prj_in_another_system_places_its_image(tmp_path, succeed, server):
    whole = save(tmp_path / "whole.tif", SCENE)
    gdal.Warp(str(tmp_path / "told.tif"), str(whole), dstSRS="EPSG:32634", dstNodata=0)
    told = gdal.Open(str(tmp_path / "told.tif"))
    bare = save(tmp_path / "bare.tif", told.ReadAsArray(), told.GetGeoTransform(), epsg=None, nodata=0)
    (tmp_path / "bare.PRJ").write_text(crs(32634).ExportToWkt(["FORMAT=WKT1_ESRI"]))

    expected = succeed("align", whole, tmp_path / "told.tif", *AS_IT_IS)["after.tif"]

    for where in (), ("--server", server):
        np.testing.assert_allclose(succeed("align", whole, bare, *AS_IT_IS, *where)["after.tif"], expected, atol=0.01)


def test_signed_bytes_keep_their_sign(tmp_path, everywhere):
    signed = (SCENE.astype("int16") - 110).astype("int8")
    signed[:, 40:44, 40:44] = -128
    path = save(tmp_path / "signed.tif", signed.view("uint8"), nodata=-128, options=["PIXELTYPE=SIGNEDBYTE"])

    np.testing.assert_array_equal(everywhere(path)["before.tif"], np.where(signed == -128, np.nan, signed))


def declared(path, pixels, scale, offset):
    save(path, np.round((pixels - offset) / scale).astype("uint16"), names=ROLES)
    dataset = gdal.Open(str(path), gdal.GA_Update)
    for band in range(dataset.RasterCount):
        dataset.GetRasterBand(band + 1).SetScale(scale)
        dataset.GetRasterBand(band + 1).SetOffset(offset)
    return path


@pytest.mark.parametrize("operation, file", [("vegetation", "change.tif"), ("detect", "change.tif")])
def test_declared_scales_and_offsets_give_the_map_of_the_plain_values(tmp_path, succeed, operation, file):
    before, after = (date / 512 for date in dates())
    plain = [save(tmp_path / f"{name}.tif", date.astype("float32"), names=ROLES)
             for name, date in (("a", before), ("b", after))]
    scaled = declared(tmp_path / "c.tif", before, 2 ** -12, 0), declared(tmp_path / "d.tif", after, 2 ** -14, -0.5)

    expected, found = succeed(operation, *plain)[file], succeed(operation, *scaled)[file]

    assert len(np.unique(expected)) > 1 and (expected == found).mean() > 0.9999


def test_a_range_of_grey_levels_may_be_in_stored_or_in_declared_units(tmp_path, succeed):
    scaled = declared(tmp_path / "a.tif", dates()[0] / 512, 2 ** -9, 0)
    plain = save(tmp_path / "b.tif", dates()[0])

    expected, *found = (succeed("features", image, "--texture", "glcm", "--band", 1, "--range", span)["features.tif"]
                        for image, span in ((plain, "0,256"), (scaled, "0,256"), (scaled, "0,0.5")))

    np.testing.assert_array_equal(found, [expected] * 2)
