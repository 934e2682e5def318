"""Files as users bring them. Each gives the clean pair's map, or a message that names the cause."""
import shutil

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage

from product import UTM, dates, ground, save, truth

RGB = ("PHOTOMETRIC=RGB",)
ROLES = ("red", "green", "blue", "nir")


def assert_same(found, expected, tolerance=0.001):
    assert found.shape == expected.shape
    assert (found != expected).mean() <= tolerance


@pytest.fixture
def detect(tmp_path, succeed):
    """Saves two dates, each with its own arguments for save, and compares them."""
    def operation(before, after, first={}, second={}):
        return succeed("detect", save(tmp_path / "a.tif", before, **first), save(tmp_path / "b.tif", after, **second))
    return operation


@pytest.mark.parametrize("convert", [
    lambda date: date.astype(np.uint16) * 16,
    lambda date: date.astype(np.int16) - 300,
    lambda date: date.astype(np.uint32) * 100_000,
    lambda date: (date / 255).astype(np.float32),
    lambda date: date * 0.7 + 1000,
], ids=["uint16", "int16", "uint32", "float32", "float64"])
def test_any_type_gain_and_offset(detect, clean, convert):
    before, after = dates()

    assert_same(detect(convert(before), convert(after))["change.tif"], clean["change.tif"])
    assert_same(detect(before, convert(after))["change.tif"], clean["change.tif"])


@pytest.mark.parametrize("kind, fill, declared", [
    (np.uint8, 0, 0), (np.uint8, 255, 255), (np.int16, -9999, -9999),
    (np.float32, -3.4e38, None), (np.float32, np.nan, None), (np.float64, np.inf, None),
])
def test_nodata_leaves_no_rim(detect, clean, kind, fill, declared):
    before, after = (date.astype(kind) for date in dates())
    before[:, :, :20] = after[:, 140:170, 50:90] = fill
    expected = clean["change.tif"]
    expected[:, :20] = expected[140:170, 50:90] = 255

    result = detect(before, after, {"nodata": declared}, {"nodata": declared})

    assert_same(result["change.tif"], expected)
    np.testing.assert_array_equal(np.isnan(result["intensity.tif"]), expected == 255)


def test_real_alpha_is_a_mask_and_infrared_tagged_as_alpha_is_data(detect, clean):
    alpha = {"options": (*RGB, "ALPHA=YES")}
    before, after = dates()
    assert_same(detect(before, after, alpha)["change.tif"], clean["change.tif"], 0)

    before[3] = 255
    before[:, :30] = 0
    masked = detect(before, after[:3], alpha, {"options": RGB})
    assert len(masked.figures["prepared"]["bands"]) == 3
    assert (masked["change.tif"][:30] == 255).all()
    assert_same(masked["change.tif"][30:], truth()[30:], 0.01)


def test_a_mask_band(tmp_path, succeed, pair, server):
    dataset = gdal.Open(shutil.copy(pair[1], str(tmp_path)), gdal.GA_Update)
    dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    dataset.GetRasterBand(1).GetMaskBand().WriteArray(255 - 255 * truth())
    dataset = None

    for where in ([], ["--server", server]):
        np.testing.assert_array_equal(succeed("detect", pair[0], tmp_path / "after.tif", *where)["change.tif"],
                                      255 * truth())


def test_bands_are_matched_by_name(detect, clean):
    before, after = dates()
    reordered = detect(before, after[::-1], {"names": ROLES}, {"names": ROLES[::-1]})
    fewer = detect(before, after[:3], {"names": ROLES}, {"options": RGB})
    grey = detect(before[:3].mean(axis=0), after, second={"names": ROLES})

    assert_same(reordered["change.tif"], clean["change.tif"], 0)
    assert [band["name"] for band in fewer.figures["prepared"]["bands"]] == ["red", "green", "blue"]
    assert_same(grey["change.tif"], truth(), 0.01)
    assert all("BANDS_MATCHED" in result.warnings for result in (reordered, fewer, grey))


def test_equal_and_constant_bands(detect):
    before, after = (np.stack([date[0], date[0], np.full_like(date[0], 7)]) for date in dates())

    assert_same(detect(before, after)["change.tif"], truth(), 0.01)


def test_a_palette_is_expanded(tmp_path, succeed):
    shuffled, paths = np.random.default_rng(1).permutation(256).astype(np.uint8), []
    table = gdal.ColorTable()
    for grey, code in enumerate(shuffled):
        table.SetColorEntry(int(code), (grey, grey, grey // 2, 255))
    for number, date in enumerate(dates(1)):
        paths.append(save(tmp_path / f"{number}.tif", shuffled[date], options=()))
        dataset = gdal.Open(str(paths[-1]), gdal.GA_Update)
        dataset.GetRasterBand(1).SetColorTable(table)
        dataset = None

    assert_same(succeed("detect", *paths)["change.tif"], truth(), 0.01)


@pytest.mark.parametrize("warp", [
    {"dstSRS": "EPSG:4326"}, {"dstSRS": "EPSG:32632"}, {"xRes": 1, "yRes": 1},
    {"outputBounds": (499_981, 4_999_601, 500_461, 5_000_021), "xRes": 2, "yRes": 2},
], ids=["degrees", "next zone", "finer", "half a pixel off"])
def test_another_grid_is_warped_to_the_first(tmp_path, succeed, pair, clean, warp):
    gdal.Warp(str(tmp_path / "b.tif"), str(pair[1]), resampleAlg="cubic", dstNodata=0, **warp)

    result = succeed("detect", pair[0], tmp_path / "b.tif")

    assert result.warnings == ["RESAMPLED"] and tuple(result.figures["grid"]["transform"]) == UTM

    # Resampling twice blurs the square's edge into the pixel beside it.
    differs = (result["change.tif"] != clean["change.tif"]) & (ndimage.distance_transform_edt(1 - truth()) // 1 != 1)
    assert differs[2:-2, 2:-2].mean() < 0.0005


def test_south_up(detect, clean):
    before, after = dates()

    result = detect(before, after[:, ::-1], second={"transform": (500_000, 2, 0, 5_000_000 - 384, 0, 2)})

    assert_same(result["change.tif"], clean["change.tif"], 0)


def test_results_are_cut_to_the_overlap(detect, clean):
    before, after = dates()
    moved = (500_060, 2, 0, 4_999_980, 0, -2)

    result = detect(before[:, :150], after[:, 10:, 30:], second={"transform": moved})

    assert result.warnings == ["CUT_TO_OVERLAP"] and tuple(result.figures["grid"]["transform"]) == moved
    assert_same(result["change.tif"], clean["change.tif"][10:150, 30:], 0.003)


def test_without_georeferencing_areas_are_in_pixels(detect, clean):
    result = detect(*dates(), {"transform": None}, {"transform": None})

    assert result.figures["grid"]["area_unit"] == "px"
    assert result.figures["change"]["changed_area"] == clean["change.tif"].sum()
    assert all(fields["area_px"] == outline.Area() for outline, fields in result.polygons("changes.gpkg"))


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (5, 3)])
def test_tiny_images(detect, shape):
    result = detect(ground(shape=shape), ground(shape=shape, seed=2))

    assert result["change.tif"].shape == shape and np.isfinite(result["intensity.tif"]).all()


@pytest.mark.parametrize("name, driver, options", [
    ("b.img", "HFA", []), ("b.dat", "ENVI", []), ("b.vrt", "VRT", []), ("b.png", "PNG", ["WORLDFILE=YES"]),
    ("b.jp2", "JP2OpenJPEG", ["REVERSIBLE=YES", "QUALITY=100"]), ("b.tif", "COG", []),
    ("données 变化, å.tif", "GTiff", ["BIGTIFF=YES", "BLOCKYSIZE=1", "ENDIANNESS=BIG"]),
    ("b.tif", "GTiff", ["PROFILE=BASELINE", "TFW=YES"]),
])
def test_other_formats_locally_and_through_a_server(tmp_path, succeed, pair, clean, server, name, driver, options):
    gdal.Translate(str(tmp_path / name), str(pair[1]), format=driver, creationOptions=options)

    for where in ([], ["--server", server]):
        result = succeed("detect", pair[0], tmp_path / name, *where)
        assert result.warnings == []
        np.testing.assert_array_equal(result["intensity.tif"], clean["intensity.tif"])


def truncated(path):
    whole = save(path, ground()).read_bytes()
    path.write_bytes(whole[:len(whole) // 2])


def claiming(size, bands):
    return lambda path: gdal.GetDriverByName("GTiff").Create(
        str(path), size, size, bands, options=["SPARSE_OK=YES", "BIGTIFF=YES", "BLOCKYSIZE=1000"]).FlushCache()


@pytest.mark.parametrize("make, cause", [
    (lambda path: None, "does not exist"),
    (lambda path: path.write_text("hello"), "not a raster"),
    (lambda path: path.write_text(""), "not a raster"),
    (lambda path: path.mkdir(), "not a raster"),
    (truncated, "truncated or damaged"),
    (lambda path: save(path, ground().astype(np.complex64)), "complex pixels"),
    (lambda path: save(path, ground() * 0, nodata=0), "all nodata"),
    (lambda path: save(path, ground(), (600_000, 2, 0, 5e6, 0, -2)), "do not overlap"),
    (lambda path: save(path, ground(), (100, 0.001, 0, 40, 0, -0.001), 4326), "do not overlap"),
    (lambda path: save(path, ground(), None), "is georeferenced but"),
    (lambda path: save(path, ground(3)), "which belong together"),
    (claiming(2_000_000, 1), "the limit is"),
    (claiming(10, 60_000), "the limit is"),
])
@pytest.mark.parametrize("remote", [False, True])
def test_a_bad_file_is_named_with_its_cause(tmp_path, refuse, pair, server, make, cause, remote):
    make(tmp_path / "bad.tif")

    message = refuse("detect", pair[0], tmp_path / "bad.tif", *(["--server", server] * remote))

    assert "bad.tif" in message and cause in message


def test_unequal_sizes_without_georeferencing(tmp_path, refuse):
    paths = save(tmp_path / "a.tif", ground(), None), save(tmp_path / "b.tif", ground()[:, 1:], None)

    assert "'a.tif' (224 x 192 px) and 'b.tif' (224 x 191 px)" in refuse("detect", *paths, "--register", "false")
