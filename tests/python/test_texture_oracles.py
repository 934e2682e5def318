"""The textures against scikit-image and PyWavelets."""
import numpy as np
import pytest
import pywt
from skimage import measure, morphology

from product import ground, save


def centred(coefficients, level):
    """PyWavelets puts a coefficient at the first of its pixels."""
    return np.roll(coefficients, (2 ** level // 2,) * 2, axis=(-2, -1))


INSIDE = np.s_[8:-8, 8:-8]


def test_2d_wavelets_equal_pywavelets(tmp_path, succeed):
    image = ground(2, (64, 80))
    found = succeed("features", save(tmp_path / "a.tif", image), "--texture", "wt2d").bands("features.tif")

    expected = {}
    for number, band in enumerate(image, 1):
        for level, (approximation, details) in enumerate(reversed(pywt.swt2(band.astype(float), "haar", 3)), 1):
            named = dict(zip(("LH", "HL", "HH"), details), **({"LL": approximation} if level == 3 else {}))
            expected |= {f"wt2d band{number} {name}{level}": centred(part, level) for name, part in named.items()}

    assert found.keys() == expected.keys()
    for name, part in expected.items():
        np.testing.assert_allclose(found[name][INSIDE], part[INSIDE], atol=2e-3, err_msg=name)


@pytest.mark.parametrize("bands", [3, 4, 8])
def test_3d_wavelets_equal_pywavelets(tmp_path, succeed, bands):
    image = ground(bands, (48, 56))
    found = succeed("features", save(tmp_path / "a.tif", image), "--texture", "wt3d").bands("features.tif")

    # PyWavelets needs a multiple of eight bands, and repeating them changes nothing as they wrap around.
    for level, parts in enumerate(reversed(pywt.swtn(np.tile(image.astype(float), (8, 1, 1)), "haar", 3)), 1):
        for axes, part in parts.items():
            letters = axes[::-1].replace("a", "L").replace("d", "H")
            if letters == "LLL" and level < 3:
                continue
            for band in range(bands):
                ours = found.pop(f"wt3d band{band + 1} {letters}{level}", np.zeros(image.shape[1:]))
                np.testing.assert_allclose(ours[INSIDE], centred(part[band], level)[INSIDE], atol=5e-3)
    assert not found


@pytest.mark.parametrize("reach", [3, 12])
def test_with_no_deviation_high_enough_the_profile_is_the_diameter_filter(tmp_path, succeed, reach):
    image = ground(1, (70, 90))[0]
    words = "--deviations", 255, "--reach", reach, "--range", "0,255", "--tile-size", 32
    thinning, thickening = succeed("features", save(tmp_path / "a.tif", image), *words)["features.tif"]

    assert (thinning != image).any()
    np.testing.assert_array_equal(thinning, morphology.diameter_opening(image, reach + 1, connectivity=1))
    np.testing.assert_array_equal(thickening, morphology.diameter_closing(image, reach + 1, connectivity=1))


def test_with_a_reach_beyond_the_scene_the_profile_is_the_textbook_filter(tmp_path, succeed):
    image = ground(1, (50, 60))[0]
    words = "--deviations", "2.01,6.01,15.01", "--reach", 100, "--range", "0,255"
    found = succeed("features", save(tmp_path / "a.tif", image), *words)["features.tif"]

    def thin(levels, deviation):
        result = np.full_like(levels, levels.min())
        for level in np.unique(levels):
            for region in measure.regionprops(measure.label(levels >= level, connectivity=1)):
                pixels = tuple(region.coords.T)
                if levels[pixels].std() >= deviation:
                    result[pixels] = levels[pixels].min()
        return result

    deviations = 2.01, 6.01, 15.01
    np.testing.assert_array_equal(found[:3], [thin(image, deviation) for deviation in deviations])
    np.testing.assert_array_equal(found[3:], [255 - thin(255 - image, deviation) for deviation in deviations])


def test_the_profile_is_the_same_at_any_bit_depth(tmp_path, succeed):
    image = ground(3)
    eight = succeed("features", save(tmp_path / "a.tif", image))["features.tif"]
    twelve = succeed("features", save(tmp_path / "b.tif", image.astype(np.uint16) * 16))["features.tif"]

    np.testing.assert_array_equal(eight, twelve)
