"""The textures against scikit-image, PyWavelets, SciPy and Orfeo ToolBox, and on shapes with known answers."""
import itertools
import subprocess

import numpy as np
import pytest
import pywt
from osgeo import gdal
from scipy import ndimage, signal, special, stats
from skimage import draw, feature, filters, measure, morphology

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


@pytest.fixture
def features(tmp_path, succeed):
    """The named features of one band, whose values are taken as grey levels."""
    def operation(image, texture, *options):
        path = save(tmp_path / "image.tif", image)
        return succeed("features", path, "--texture", texture, "--range", "0,255", *options).bands("features.tif")
    return operation


@pytest.mark.parametrize("side, step, levels, directions", [(7, 1, 32, [0]), (5, 2, 256, [45]), (9, 1, 8, [90, 135])])
def test_glcm_equals_scikit_image_on_window_crops(features, side, step, levels, directions):
    image = ground(1, (21, 37))[0]
    image[:8, :9] = 77
    found = features(image, "glcm", "--windows", side, "--steps", step, "--levels", levels,
                     "--directions", ",".join(map(str, directions)))

    # scikit-image turns clockwise, and measures a diagonal step along the diagonal.
    quantised, reach = (image.astype(int) * levels >> 8).astype(np.uint8), side // 2
    for y, x in [(0, 0), (3, 3), (20, 36), *zip(range(21), range(5, 37))]:
        crop = quantised[max(0, y - reach):y + reach + 1, max(0, x - reach):x + reach + 1]
        matrix = np.concatenate([feature.graycomatrix(
            crop, [step * (2 ** 0.5 if angle % 90 else 1)], [-np.radians(angle)], levels, True, True)
            for angle in directions], axis=3)
        shares, level = matrix[:, :, 0], np.arange(levels)[:, None, None]
        mean = (shares * level).sum(axis=(0, 1))
        expected = [
            *(feature.graycoprops(matrix, name) for name in ("homogeneity", "contrast", "dissimilarity")), mean,
            np.sqrt((shares * (level - mean) ** 2).sum(axis=(0, 1))), special.entr(shares).sum(axis=(0, 1)),
            *(feature.graycoprops(matrix, name) for name in ("ASM", "correlation"))]
        np.testing.assert_allclose([band[y, x] for band in found.values()], [np.mean(one) for one in expected],
                                   rtol=2e-5, atol=2e-5)


def test_occurrence_equals_scipy_on_large_even_values(features):
    image = ground(1, (40, 50))[0].astype(np.uint16) + 60_000
    mean, variance = features(image, "occurrence", "--windows", 5).values()

    for found, statistic in ((mean, np.nanmean), (variance, np.nanvar)):
        expected = ndimage.generic_filter(image.astype(float), statistic, 5, mode="constant", cval=np.nan)
        np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_morphological_profiles_equal_scikit_image(features):
    image = ground(1, (70, 90))[0]
    found = features(image, "mp,dmp", "--reach", 100)

    cross = morphology.disk(1)
    for name, upright in (("opening", lambda levels: levels), ("closing", lambda levels: 255 - levels)):
        previous = mask = upright(image)
        for radius in (2, 4, 6):
            eroded = morphology.erosion(mask, morphology.disk(radius))
            opened = morphology.reconstruction(eroded, mask, footprint=cross)
            np.testing.assert_array_equal(found[f"mp {name} {radius}"], upright(opened))
            np.testing.assert_array_equal(found[f"dmp {name} {radius}"], previous - opened)
            previous = opened


def test_area_filters_equal_scikit_image(features):
    image = ground(1, (70, 90))[0]
    thinning, thickening = features(image, "ap", "--attributes", "area", "--areas", 60, "--reach", 60).values()

    np.testing.assert_array_equal(thinning, morphology.area_opening(image, 60, connectivity=1))
    np.testing.assert_array_equal(thickening, morphology.area_closing(image, 60, connectivity=1))


def test_gabor_equals_scikit_image_less_the_local_mean(features):
    image = ground(1, (70, 90))[0].astype(float)
    found = features(image, "gabor", "--wavelengths", "4,8", "--orientations", 6)

    for (wavelength, angle), band in zip(itertools.product((4, 8), range(0, 180, 30)), found.values()):
        kernel = filters.gabor_kernel(1 / wavelength, -np.radians(angle), n_stds=5)
        mean = ndimage.gaussian_filter(image, 0.5622 * wavelength)
        expected = abs(signal.convolve2d(image, kernel, "same") - mean * kernel.sum())
        np.testing.assert_allclose(band[25:-25, 25:-25], expected[25:-25, 25:-25], atol=0.08)


def test_psi_of_a_bar_and_a_disc(features):
    image = np.zeros((90, 130), np.uint8)
    image[10:15, 20:81] = 200
    image[draw.disk((60, 60), 20.5)] = 100
    found = {name[4:]: band for name, band in features(image, "psi").items()}

    assert (found["length"][12, 50], found["width"][12, 50]) == (60, 4)
    assert found["length"][12, 20] == 50 and found["ratio"][12, 50] < 0.25
    for name, value in (("mean", 40), ("weighted mean", 40), ("deviation", 0.7)):
        assert found[name][60, 60] == pytest.approx(value, abs=0.7)
    assert found["ratio"][60, 60] == pytest.approx(np.pi / 4, abs=0.05)


def test_psi_ranks_pixels_as_orfeo_toolbox_does(tmp_path, features):
    image = ground(1, (130, 130))[0]
    found = features(image, "psi", "--tolerance", 15)
    subprocess.run(["otbcli_SFSTextureExtraction", "-in", tmp_path / "image.tif", "-out", tmp_path / "sfs.tif",
                    "-parameters.spethre", "15", "-parameters.spathre", "50"], check=True, capture_output=True)

    for name, theirs in zip(("width", "mean"), gdal.Open(str(tmp_path / "sfs.tif")).ReadAsArray()[1:]):
        assert stats.spearmanr(found[f"psi {name}"].ravel(), theirs.ravel())[0] > 0.75


def test_psi_equals_walking_each_line(features):
    image = ground(1, (40, 45))[0].astype(int)
    found = np.array(list(features(image, "psi", "--tolerance", 20, "--lines", 8, "--line-length", 30).values()))

    def walk(y, x, angle):
        step = 1 / max(abs(np.sin(angle)), abs(np.cos(angle)))
        ways = [[(y - way * round(i * step * np.sin(angle)), x + way * round(i * step * np.cos(angle)))
                 for i in range(1, int(15 / step) + 1)] for way in (1, -1)]
        levels = [image[y, x]] + [image[at] for way in ways for at in itertools.takewhile(
            lambda at: 0 <= at[0] < 40 and 0 <= at[1] < 45 and abs(image[at] - image[y, x]) <= 20, way)]
        return (len(levels) - 1) * step, 1 / (1 + np.std(levels))

    for y, x in zip(range(40), range(5, 45)):
        lengths, weights = np.array([walk(y, x, line * np.pi / 8) for line in range(8)]).T
        ranked = np.sort(lengths)
        np.testing.assert_allclose(found[:, y, x], [
            ranked[-1], ranked[0], lengths.mean(), np.average(lengths, weights=weights),
            np.arctan(ranked[:2].sum() / ranked[-2:].sum()), lengths.std(ddof=1)], rtol=1e-4)


def test_rougher_brownian_surfaces_have_a_higher_dimension(features):
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(128)] * 2)) + 1e-2
    noise = np.fft.fft2(np.random.default_rng(1).normal(size=(128, 128)))
    surfaces = [np.fft.ifft2(noise / frequency ** (hurst + 1)).real for hurst in (0.8, 0.5, 0.2)]
    image = np.hstack([np.full((128, 128), 9), *(128 + 35 * surface / surface.std() for surface in surfaces)])

    dimension, lacunarity = (band.reshape(128, 4, 128)[8:-8, :, 8:-8].mean(axis=(0, 2))
                             for band in features(image, "fractal").values())

    assert (dimension[0], lacunarity[0]) == (2, 1) and lacunarity[1:].min() > 1.02
    assert np.diff(dimension).min() > 0.05 and dimension[3] < 3


def test_the_contourlet_reconstructs_and_is_shift_invariant(features):
    image = ground(1, (200, 200))[0]
    found, shifted = (np.array(list(features(one, "contourlet").values())) for one in (image, image[3:, 5:]))

    assert len(found) == 21
    np.testing.assert_allclose(found.sum(axis=0), image, atol=1e-3)
    np.testing.assert_array_equal(found[:, 78:, 80:], shifted[:, 75:, 75:])


@pytest.mark.parametrize("scale, frequency", [(1, 2.0), (2, 0.8)])
def test_a_grating_lights_its_own_wedge(features, scale, frequency):
    y, x = np.indices((128, 128))
    waves = [(1, -0.75), (1, -0.25), (1, 0.25), (1, 0.75), (0.75, 1), (0.25, 1), (-0.25, 1), (-0.75, 1)]
    image = np.hstack([np.sin(frequency * (across * x - up * y)) for across, up in waves])

    found = features(image, "contourlet")
    del found["contourlet low pass"]
    energy = np.array([(band ** 2).reshape(128, 8, 128)[50:78, :, 50:78].sum(axis=(0, 2)) for band in found.values()])

    assert [list(found)[band] for band in energy.argmax(axis=0)] == [
        f"contourlet scale {scale} wedge {wedge}" for wedge in range(1, 9)]
