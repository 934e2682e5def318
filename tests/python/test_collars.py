"""Fill that a file does not declare as nodata."""
import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage

from product import UTM, save
from weather import COLUMNS, ROWS, blobs, landscape, noisy

OUTSIDE = COLUMNS + 0.6 * ROWS < 170
INSIDE = np.s_[200:230, 250:290]
JPEG = ("COMPRESS=JPEG", "PHOTOMETRIC=YCBCR", "TILED=YES")


def picture(seed):
    return noisy(landscape(3) + 30, seed).astype(np.uint8)


@pytest.fixture(scope="module")
def before(tmp_path_factory):
    return save(tmp_path_factory.mktemp("collars") / "before.tif", picture(1))


@pytest.mark.parametrize("fill, kind, code", [
    (0, np.uint8, "BLACK_COLLAR"), (255, np.uint8, "WHITE_COLLAR"), (65535, np.uint16, "WHITE_COLLAR")])
def test_a_collar_goes_and_the_same_value_inside_stays(tmp_path, succeed, before, fill, kind, code):
    after = np.where(OUTSIDE, fill, picture(2)).astype(kind)
    after[(slice(None), *INSIDE)] = fill
    later = save(tmp_path / "b.tif", after)

    result = succeed("detect", before, later)

    assert code in result.warnings
    assert np.array_equal(result["change.tif"] == 255, OUTSIDE)
    assert (result["change.tif"][INSIDE] == 1).all()
    assert (succeed("detect", before, later, "--keep-black")["change.tif"] != 255).mean() > 0.99


@pytest.mark.parametrize("fill", [0, 255])
def test_a_collar_that_jpeg_made_ragged_leaves_no_rim(tmp_path, succeed, server, fill):
    earlier = save(tmp_path / "a.tif", picture(1), options=JPEG)
    later = save(tmp_path / "b.tif", np.where(OUTSIDE, fill, picture(1)).astype(np.uint8), options=JPEG)

    change = succeed("detect", earlier, later)["change.tif"]

    assert (change[OUTSIDE] == 255).all()
    assert (change[~ndimage.binary_dilation(OUTSIDE, iterations=16)] != 255).all()
    assert (change == 1).mean() < 0.002
    remote = succeed("detect", earlier, later, "--tile-size", 48, "--server", server)
    assert np.array_equal(remote["change.tif"], change)


def test_a_collar_is_not_blended_into_the_ground_by_warping(tmp_path, succeed, before):
    half_a_pixel_off = (UTM[0] + 1, *UTM[1:])
    later = save(tmp_path / "b.tif", np.where(OUTSIDE, 255, picture(2)).astype(np.uint8), half_a_pixel_off)

    aligned = succeed("align", before, later, "--normalize", "false", "--register", "false")["after.tif"]

    assert np.nanmax(aligned) <= picture(2).max()


def test_a_white_collar_is_found_in_one_band(tmp_path, succeed):
    plain = save(tmp_path / "plain.tif", picture(1)[0])
    white = [save(tmp_path / f"{seed}.tif", np.where(OUTSIDE, 255, picture(seed)[0])) for seed in (1, 2)]

    assert np.array_equal(np.isnan(succeed("align", plain, white[1])["after.tif"]), OUTSIDE)
    assert np.array_equal(np.isnan(succeed("align", *white)["after.tif"]), OUTSIDE)


def test_a_collar_of_a_scene_wider_than_the_cells_is_exact(tmp_path, succeed):
    rows, columns = np.indices((96, 4300))
    outside = columns + 3 * rows < 1500
    image = noisy(landscape(1, shape=rows.shape), 1).astype(np.uint8)
    pair = save(tmp_path / "a.tif", image), save(tmp_path / "b.tif", image * ~outside)

    assert np.array_equal(np.isnan(succeed("align", *pair)["after.tif"]), outside)


@pytest.mark.parametrize("white", [
    (ROWS < 30) & (abs(COLUMNS - 190) < 20), blobs([(160, 0)], radius=150, edge=60),
    blobs([(160, 0)], radius=150, edge=2.5)], ids=["roof", "glare", "ice"])
def test_white_ground_at_the_edge_is_no_collar(tmp_path, succeed, before, white):
    after = np.round(picture(2) * (1.0 - white) + 255.0 * white).astype(np.uint8)

    assert "WHITE_COLLAR" not in succeed("align", before, save(tmp_path / "b.tif", after)).warnings


@pytest.mark.parametrize("fill, kind", [(-9999, np.float32), (-32768, np.int16)])
def test_a_customary_fill_value_is_nodata_anywhere(tmp_path, succeed, before, fill, kind):
    after = picture(2).astype(kind)
    after[(1, *INSIDE)] = fill

    result = succeed("detect", before, save(tmp_path / "b.tif", after))

    assert "UNDECLARED_NODATA" in result.warnings
    assert (result["change.tif"][INSIDE] == 255).all() and (result["change.tif"] != 0).sum() == 30 * 40


def test_such_a_value_among_its_like_is_data(tmp_path, succeed):
    depths = save(tmp_path / "a.tif", (landscape(1) * 10 - 10_800).astype(np.int16))
    assert (gdal.Open(str(depths)).ReadAsArray() == -9999).any()

    assert not np.isnan(succeed("align", depths, depths)["after.tif"]).any()
