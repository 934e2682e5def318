"""Pairs that are out of register, unlike in brightness, masked, or in several files."""
import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage

from product import SQUARE, UTM, box, dates, ground, save, save_features, truth

SCENE = ground(3, (400, 400)).astype(np.float32)


def bands_of(result):
    return result.figures["prepared"]["bands"]


@pytest.mark.parametrize("x, y", [(0.5, -0.4), (3, 0), (-7.3, 12.6), (19.7, -19.2)])
def test_a_shift_is_found_and_undone_despite_gain_and_change(tmp_path, succeed, x, y):
    after = ndimage.shift(SCENE, (0, y, x), mode="reflect") * 1.4 + 30
    after[:, 40:166, 40:166] = ground(3, (126, 126), seed=7)

    result = succeed("detect", save(tmp_path / "a.tif", SCENE), save(tmp_path / "b.tif", after))

    found = result.figures["prepared"]["registration"]
    assert np.hypot(found["x"] - x, found["y"] - y) < 0.25
    assert (result["change.tif"][200:] == 1).mean() < 0.01


@pytest.mark.parametrize("model, drift", [
    ("affine", lambda y, x: 0.008 * y - 0.004 * x), ("local", lambda y, x: 1.6 * np.sin(y / 130) * np.cos(x / 170)),
])
def test_a_richer_model_is_used_where_it_is_clearly_better(tmp_path, succeed, model, drift):
    scene, (y, x) = ground(1, (800, 800))[0].astype(np.float32), np.indices((800, 800))
    after = ndimage.map_coordinates(scene, [y, x + drift(y, x)], mode="reflect")

    result = succeed("align", save(tmp_path / "a.tif", scene), save(tmp_path / "b.tif", after))

    assert result.figures["prepared"]["registration"]["model"] == model
    assert np.nanmean(np.abs(result["after.tif"] - scene)) < 0.4 * np.abs(after - scene).mean()


def test_unrelated_images_are_not_moved(tmp_path, succeed):
    other = save(tmp_path / "b.tif", ground(3, (400, 400), seed=5))

    assert "NOT_REGISTERED" in succeed("align", save(tmp_path / "a.tif", SCENE), other).warnings


@pytest.mark.parametrize("changed_rows", [0, 80, 220])
def test_gain_and_offset_are_found_however_much_changed(tmp_path, succeed, changed_rows):
    after = SCENE * 2 + 1000 + np.random.default_rng(1).normal(0, 1, SCENE.shape).astype(np.float32)
    after[:, :changed_rows] = 1300 + ground(3, (400, 400), seed=3)[:, :changed_rows].astype(np.float32)

    result = succeed("align", save(tmp_path / "a.tif", SCENE), save(tmp_path / "b.tif", after))

    assert [band["gain"] for band in bands_of(result)] == pytest.approx([0.5] * 3, rel=0.02)
    assert np.abs(result["after.tif"] - SCENE)[:, changed_rows:].mean() < 1


def test_invariant_ground_can_be_given_and_matching_switched_off(tmp_path, succeed):
    after = np.concatenate([SCENE[:, :60] * 4, SCENE[:, 60:] * 2], axis=1)
    pair = save(tmp_path / "a.tif", SCENE), save(tmp_path / "b.tif", after)
    strip = save_features(tmp_path / "strip.gpkg", [(box(*np.s_[0:60, 0:400]), {"id": 1})])

    assert bands_of(succeed("align", *pair, "--invariant", strip))[0]["gain"] == pytest.approx(0.25, rel=0.01)
    assert bands_of(succeed("align", *pair, "--normalize", "false"))[0]["gain"] == 1


def test_masks_and_the_area_of_interest(tmp_path, succeed, pair):
    west = save_features(tmp_path / "west.gpkg", [(box(*np.s_[0:192, 0:170]), {"id": 1})])

    result = succeed("detect", *pair, "--area", west, "--after-mask", save(tmp_path / "cloud.tif", truth()))

    compared = result["change.tif"] != 255
    assert not compared[SQUARE].any() and not compared[:, 170:].any()
    assert compared.sum() == 192 * 170 - truth().sum()
    assert not (result["change.tif"] == 1).any()


def test_a_date_in_single_band_files_of_mixed_resolution(tmp_path, succeed, server):
    def files(name, date):
        paths = [save(tmp_path / f"{name}{number}.tif", band) for number, band in enumerate(date)]
        gdal.Translate(str(tmp_path / f"{name}-coarse.tif"), str(paths[-1]), xRes=4, yRes=4, resampleAlg="average")
        return ",".join(map(str, [*paths[:-1], tmp_path / f"{name}-coarse.tif"]))
    lists = [files(name, date) for name, date in zip("ab", dates())]

    for result in succeed("detect", *lists), succeed("detect", *lists, "--server", server):
        assert len(bands_of(result)) == 4
        assert (result["change.tif"] != truth()).mean() < 0.01


def test_an_undeclared_black_collar_is_nodata_unless_kept(tmp_path, succeed, pair, clean):
    after = dates()[1]
    after[:, :, :40] = 0
    collared = save(tmp_path / "b.tif", after, UTM)

    result, kept = succeed("detect", pair[0], collared), succeed("detect", pair[0], collared, "--keep-black")

    assert "BLACK_COLLAR" in result.warnings
    assert (result["change.tif"][:, :40] == 255).all()
    assert (result["change.tif"] != clean["change.tif"])[:, 40:].mean() < 0.002
    assert (kept["change.tif"] != 255).all()


def test_a_few_saturated_pixels_change_nothing_elsewhere(tmp_path, succeed, pair, clean):
    after = dates()[1].astype(np.uint16)
    after[:, 170:172, 10:13] = 65535

    result = succeed("detect", pair[0], save(tmp_path / "b.tif", after))

    assert (result["change.tif"] != clean["change.tif"])[:150].mean() < 0.002


@pytest.mark.parametrize("side, count", [(2_000_000, 1), (9, 2000)])
def test_a_header_beyond_the_limits_is_refused(tmp_path, refuse, side, count):
    claim = tmp_path / "claim.vrt"
    bands = "".join(f'<VRTRasterBand dataType="Byte" band="{band + 1}"/>' for band in range(count))
    claim.write_text(f'<VRTDataset rasterXSize="{side}" rasterYSize="{side}">{bands}</VRTDataset>')

    assert "claim.vrt" in refuse("detect", claim, claim)


def test_a_shift_by_part_of_a_pixel_gives_what_gdals_cubic_warp_does(succeed, tmp_path):
    before = ground(1).astype("float32")
    after = ndimage.shift(before, (0, 1.4, -2.7), mode="nearest")
    after[:, 50:60, 70:90] = np.nan
    pair = save(tmp_path / "a.tif", before), save(tmp_path / "b.tif", after, nodata=np.nan)

    result = succeed("align", *pair, "--normalize", "false", "--keep-clouds")

    found = result.figures["prepared"]["registration"]
    left, top = UTM[0] + UTM[1] * found["x"], UTM[3] + UTM[5] * found["y"]
    warped = gdal.Warp("", str(pair[1]), format="MEM", resampleAlg="cubic", warpOptions=["XSCALE=1", "YSCALE=1"],
                       outputBounds=(left, top + UTM[5] * 192, left + UTM[1] * 224, top), width=224, height=192)
    assert found["model"] == "shift"
    np.testing.assert_allclose(result["after.tif"], warped.ReadAsArray(), atol=0.05)
