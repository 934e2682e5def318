"""Resampling inside the tile, against GDAL's own warp."""
import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage

from product import UTM, ground, save

SHAPE = 300, 420
BOUNDS = UTM[0], UTM[3] - 2 * SHAPE[0], UTM[0] + 2 * SHAPE[1], UTM[3]
AS_IT_IS = "--normalize", "false", "--keep-clouds", "--keep-sharpness"


def by_gdal(path, kernel):
    return gdal.Warp("", str(path), format="MEM", dstSRS="EPSG:32633", outputBounds=BOUNDS, xRes=2, yRes=2,
                     resampleAlg=kernel, errorThreshold=0, outputType=gdal.GDT_Float32, dstNodata=np.nan,
                     warpOptions=["XSCALE=1", "YSCALE=1"]).ReadAsArray()


@pytest.mark.parametrize("system, metres", [("EPSG:32634", 2), ("EPSG:3035", 2.7), ("EPSG:32633", 5)])
def test_a_date_on_another_grid_is_what_gdal_makes_of_it_in_any_tiles(succeed, tmp_path, system, metres):
    image = ground(2, SHAPE).astype("float32")
    before = save(tmp_path / "before.tif", image)
    image[:, 100:130, 200:260] = image[:, 7, 9] = -1
    after = tmp_path / "after.tif"
    gdal.Warp(str(after), str(save(tmp_path / "holed.tif", image, nodata=-1)), dstSRS=system, xRes=metres, yRes=metres,
              targetAlignedPixels=True)

    whole, tiled = (succeed("align", before, after, "--register", "false", *AS_IT_IS, "--tile-size", size)["after.tif"]
                    for size in (512, 37))

    expected = by_gdal(after, "bilinear")
    both = np.isfinite(whole) & np.isfinite(expected)
    assert (np.isnan(whole) != np.isnan(expected)).mean() < 1e-4 and 0.9 < both.mean() < 0.99
    np.testing.assert_allclose(whole[both], expected[both], atol=0.2)
    np.testing.assert_array_equal(whole, tiled)


def test_a_warp_and_a_shift_are_resampled_as_one(succeed, tmp_path):
    sharp = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=SHAPE), 1).astype("float32")
    before = save(tmp_path / "before.tif", sharp)

    # The same pixels, said to lie a fraction of one further on: the warp moves them, and registration moves them back.
    after = save(tmp_path / "after.tif", sharp, transform=(UTM[0] + 3, 2, 0, UTM[3] - 1, 0, -2))
    result = succeed("align", before, after, *AS_IT_IS)

    inside = np.s_[10:-10, 10:-10]
    miss = np.std((result["after.tif"] - result["before.tif"])[inside])
    once = np.std((ndimage.uniform_filter(sharp, 2) - ndimage.shift(sharp, 0.5))[inside])
    assert result.figures["prepared"]["registration"]["model"] == "shift" and miss < once / 3


def test_a_shifted_date_is_what_gdals_cubic_kernel_makes_of_it(succeed, tmp_path):
    image = ground(1, SHAPE)[0].astype("float32")
    smooth = ndimage.gaussian_filter(image, 1)
    moved = ndimage.shift(smooth, (0.4, -2.7), mode="nearest")

    result = succeed("align", save(tmp_path / "a.tif", smooth), save(tmp_path / "b.tif", moved), *AS_IT_IS)

    found = result.figures["prepared"]["registration"]
    placed = UTM[0] - 2 * found["x"], 2, 0, UTM[3] + 2 * found["y"], 0, -2
    back = by_gdal(save(tmp_path / "placed.tif", moved, placed), "cubic")
    np.testing.assert_allclose(result["after.tif"][8:-8, 8:-8], back[8:-8, 8:-8], atol=0.02)
    assert np.isnan(result["after.tif"][:, :3]).all() and np.isfinite(result["after.tif"][:, 3:]).all()
