import numpy as np
import pytest
from skimage.morphology import diamond, erosion, reconstruction

from product import ground, save
from town import LAWN, POND, ROLES, ROOF, paint, roofs

SCENE = [*roofs(10, 10), (LAWN, *np.s_[100:150, 20:90]), (POND, *np.s_[100:150, 150:220])]


def test_mbi_equals_equations_one_to_three(tmp_path, succeed):
    # A dark margin keeps every bright region within the reach, and lines off the image's edge.
    image = np.pad(ground(3, (20, 20)), ((0, 0), (30, 30), (30, 30)), constant_values=5)
    brightness, lengths = image.max(axis=0).astype(float), range(3, 24, 4)
    total = 0
    for line in (lambda n: np.ones((1, n)), lambda n: np.ones((n, 1)), np.eye, lambda n: np.eye(n)[::-1]):
        hats = [brightness - reconstruction(erosion(brightness, line(n)), brightness, footprint=diamond(1))
                for n in lengths]
        total += np.abs(np.diff(hats, axis=0)).sum(axis=0)

    result = succeed("indices", save(tmp_path / "a.tif", image, names=ROLES[:3]), "--shortest", 6, "--longest", 46,
                     "--scales", 5, "--range", "0,255")

    assert total.max() > 100
    np.testing.assert_allclose(result.bands("indices.tif")["mbi"], total / (4 * 5), atol=1e-4)


def test_spectral_indices_follow_their_formulas(tmp_path, succeed):
    image = paint(SCENE)
    red, green, blue, nir = image / 400

    found = succeed("indices", save(tmp_path / "a.tif", image, names=ROLES), "--scale", 0.0025).bands("indices.tif")

    np.testing.assert_allclose(found["ndvi"], (nir - red) / (nir + red), atol=1e-5)
    np.testing.assert_allclose(found["ndwi"], (green - nir) / (green + nir), atol=1e-5)
    np.testing.assert_allclose(found["evi"], 2.5 * (nir - red) / (nir + 6 * red - 7.5 * blue + 1), atol=1e-3)


def test_primitives_are_found_in_any_tiling_and_slivers_are_dropped(tmp_path, succeed):
    road, puddle = (ROOF, *np.s_[70:72, 120:146]), (POND, *np.s_[170:174, 250:254])
    image = save(tmp_path / "a.tif", paint([*SCENE, road, puddle]), names=ROLES)
    expected = np.zeros((192, 288))
    for color, *place in SCENE:
        expected[tuple(place)] = [ROOF, LAWN, POND].index(color) + 1

    whole, tiled = (succeed("indices", image, "--tile-size", size) for size in (512, 64))

    assert (whole["primitives.tif"] == expected).all()
    assert (tiled["primitives.tif"] == expected).all()
    assert "NDVI_FOR_EVI" in whole.warnings


@pytest.mark.parametrize("order, options", [
    ([2, 1, 0, 3], ["--sensor", "quickbird"]), ([3, 0, 1, 2], ["--bands", "nir,red,green,blue"]),
])
def test_band_roles_are_given_by_sensor_or_by_name(tmp_path, succeed, order, options):
    named = succeed("indices", save(tmp_path / "a.tif", paint(SCENE), names=ROLES))

    told = succeed("indices", save(tmp_path / "b.tif", paint(SCENE)[order]), *options)

    assert (told["primitives.tif"] == named["primitives.tif"]).all()


def test_roles_are_never_guessed(tmp_path, refuse, succeed):
    eight = save(tmp_path / "eight.tif", ground(8), options=["PHOTOMETRIC=RGB"])

    assert "--sensor" in refuse("indices", eight)
    assert "ysi" in succeed("indices", eight, "--sensor", "worldview2").bands("indices.tif")
    assert "BANDS_MISSING" in succeed("indices", save(tmp_path / "a.tif", paint(SCENE)[:3], names=ROLES[:3])).warnings
