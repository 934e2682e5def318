"""Dates of unequal resolution."""
import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage

from product import save
from weather import SHAPE, landscape, noisy

NEW = np.s_[100:160, 120:200]


def coarser(path, factor, enlarged_by=None):
    """A file with larger pixels, or that resampled to the first size again."""
    small, large = (str(path.with_name(f"{name}.tif")) for name in ("small", "large"))
    gdal.Translate(small, str(path), width=SHAPE[1] // factor, height=SHAPE[0] // factor, resampleAlg="average")
    if enlarged_by:
        gdal.Translate(large, small, width=SHAPE[1], height=SHAPE[0], resampleAlg=enlarged_by)
    return large if enlarged_by else small


def sharpness(result):
    return result.figures["prepared"].get("sharpness")


@pytest.fixture
def sharp(tmp_path):
    return save(tmp_path / "sharp.tif", noisy(landscape(3), 1))


@pytest.mark.parametrize("factor, enlarged_by", [(2, None), (8, None), (4, "bilinear"), (4, "cubic"), (4, "nearest")])
def test_an_image_against_itself_with_larger_pixels_has_no_change(succeed, sharp, factor, enlarged_by):
    result = succeed("detect", sharp, coarser(sharp, factor, enlarged_by))

    assert sharpness(result)["sharper"] == "before"
    assert sharpness(result)["ratio"] == pytest.approx(factor, rel=0.3)
    assert (result["change.tif"] == 1).mean() < 0.005


def test_the_later_date_may_be_the_sharper_and_change_is_still_found(tmp_path, succeed, sharp, server):
    after = noisy(landscape(3), 2)
    after[(slice(None), *NEW)] = 20
    pair = coarser(sharp, 4, "bilinear"), save(tmp_path / "after.tif", after)

    result = succeed("detect", *pair)

    change = result["change.tif"]
    assert sharpness(result)["sharper"] == "after" and "SHARPNESS_MATCHED" in result.warnings
    assert "times as sharp" in (result.folder / "report.html").read_text()
    assert (change[NEW] == 1).mean() > 0.95 and (change == 1).sum() < 1.6 * change[NEW].size
    assert np.array_equal(succeed("detect", *pair, "--tile-size", 70, "--server", server)["change.tif"], change)


def test_smaller_pixels_at_the_later_date_are_averaged(succeed, sharp):
    result = succeed("align", coarser(sharp, 4), sharp)

    assert sharpness(result)["sharper"] == "after"
    assert np.allclose(result["after.tif"], result["before.tif"], atol=0.01)


def test_it_can_be_switched_off(succeed, sharp):
    result = succeed("align", sharp, coarser(sharp, 4), "--keep-sharpness")

    assert sharpness(result) is None
    assert np.allclose(result["before.tif"], noisy(landscape(3), 1), atol=1e-3)


def test_nodata_is_not_blurred_into_the_ground(tmp_path, succeed, sharp):
    soft, holed = coarser(sharp, 4, "bilinear"), noisy(landscape(3), 1)
    holed[(slice(None), *NEW)] = -5000

    aligned = succeed("align", save(tmp_path / "holed.tif", holed, nodata=-5000), soft)

    assert sharpness(aligned)
    assert np.isnan(aligned["before.tif"][0]).sum() == 60 * 80 and np.nanmin(aligned["before.tif"]) > 0


@pytest.mark.parametrize("difference", ["noise", "roofs"])
def test_smooth_ground_that_gains_noise_or_sharp_things_is_left_alone(tmp_path, succeed, difference):
    before = ndimage.gaussian_filter(landscape(3), (0, 2, 2)).astype(np.float32)
    after = noisy(before / 3, 1) * 3 if difference == "noise" else before.copy()
    if difference == "roofs":
        for top, left in np.mgrid[20:300:64, 20:380:64].reshape(2, -1).T:
            after[:, top:top + 6, left:left + 6] += 60

    assert sharpness(succeed("align", save(tmp_path / "a.tif", before), save(tmp_path / "b.tif", after))) is None
