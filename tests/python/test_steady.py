"""What is no change of the ground leaves the default's map alone: seams between flights, and moved shadows."""
import numpy as np
import pytest
from scipy import ndimage

from product import ground, save

SHAPE = 320, 384
EVENTS = np.s_[40:90, 40:110], np.s_[230:280, 300:360]
LIGHT = np.reshape([1.35, 1.3, 1.24], (3, 1, 1))


def dates(shape=SHAPE):
    """Ground with fine detail, of which two parts are replaced."""
    random = np.random.default_rng(0)
    before = 40 + ground(3, shape) / 2 + random.normal(0, 5, shape)
    after = before.copy()
    for event in EVENTS:
        after[(..., *event)] = (70 + ground(3, shape, seed=5) / 2)[(..., *event)]
    return [date + random.normal(0, 1.5, date.shape) for date in (before, after)]


def east(shape=SHAPE, share=0.62):
    rows, columns = np.indices(shape)
    return columns + 12 * np.sin(rows / 35) > share * shape[1]


def north(shape=SHAPE):
    rows, columns = np.indices(shape)
    return rows + 0.3 * columns < 0.6 * shape[0]


def overlap(one, other):
    return 2 * (one & other).sum() / (one.sum() + other.sum())


@pytest.fixture
def run(tmp_path, succeed):
    def on(before, after, *options, operation="detect", **saving):
        pair = [save(tmp_path / f"{number}.tif", date.astype("float32"), **saving)
                for number, date in enumerate((before, after))]
        return succeed(operation, *pair, *options)
    return on


@pytest.mark.parametrize("date, relight, seams", [
    (1, lambda scene: np.where(east(), scene * LIGHT, scene), 1),
    (0, lambda scene: np.where(east(), scene * LIGHT, scene), 1),
    (1, lambda scene: np.where(north(), scene * 0.8, scene), 1),
    (1, lambda scene: np.where(east(), scene + 25, scene), 1),
    (1, lambda scene: np.where(east(share=0.3) & ~east(share=0.7), scene * LIGHT, scene), 2),
], ids=["later", "earlier", "slanting", "haze", "three flights"])
def test_a_mosaic_gives_the_map_of_one_flight(run, date, relight, seams):
    mosaic = dates()
    mosaic[date] = relight(mosaic[date])

    plain, found = run(*dates()), run(*mosaic)

    told = [each["message"] for each in found.summary["warnings"] if each["code"] == "SEAM_LEVELLED"]
    assert not plain.warnings and len(told) == seams and all(f"{date}.tif" in message for message in told)
    assert overlap(found["change.tif"] == 1, plain["change.tif"] == 1) > 0.95


@pytest.mark.parametrize("side", [east, north])
def test_a_seam_in_a_scene_that_is_searched_shrunk_is_levelled_to_the_pixel_in_any_tiling(run, side):
    shape = 700, 1700
    before, after = dates(shape)
    mosaic = np.where(side(shape), after * LIGHT, after)
    mosaic[:, 300:340, 1000:1100] = np.nan

    plain, found, tiled = (run(before, later, "--tile-size", tile, operation="align")["after.tif"]
                           for later, tile in ((after, 512), (mosaic, 512), (mosaic, 200)))

    assert np.mean(np.abs(found - plain) > 0.1 * plain) < 0.002
    np.testing.assert_array_equal(found, tiled)


def test_a_brighter_part_of_the_scene_that_shows_other_ground_is_change_and_no_seam(run):
    before, after = dates()

    result = run(before, np.where(east(), 1.3 * (40 + ground(3, SHAPE, seed=7) / 2), after))

    assert "SEAM_LEVELLED" not in result.warnings and result["change.tif"][east()].mean() > 0.7


@pytest.mark.parametrize("gains", [(0.95, 0.8, 0.55), (0.45, 0.45, 0.45)], ids=["another colour", "far darker"])
def test_a_step_that_no_other_light_explains_is_no_seam(run, gains):
    before, after = dates()

    result = run(before, np.where(east(), after * np.reshape(gains, (3, 1, 1)), after))

    assert "SEAM_LEVELLED" not in result.warnings


def test_a_seam_stays_if_brightness_is_not_to_be_matched(run):
    before, after = dates()
    mosaic = np.where(east(), after * LIGHT, after)

    result = run(before, mosaic, "--normalize", "false", operation="align")

    np.testing.assert_allclose(result["after.tif"], mosaic, 1e-5)


def street(shadow):
    """Houses whose shadows reach so many pixels to the west."""
    roofs = np.zeros(SHAPE, bool)
    for left in range(30, 350, 40):
        roofs[130:160, left:left + 16] = True
    shade = ndimage.binary_dilation(roofs, [[1, 1, 0]], iterations=shadow)
    scene = np.where(roofs, 190, np.where(shade, 0.3, 1) * (90 + ground(3, SHAPE) / 6))
    return scene + np.random.default_rng(shadow).normal(0, 1, scene.shape)


def test_a_moved_shadow_is_not_change_but_a_path_as_narrow_is(run):
    before, after, houses, path = street(6), street(8), np.s_[120:170], np.s_[250:252, 40:340]
    after[(..., *path)] = 180

    steady, structure = (run(before, after, *options)["change.tif"] for options in ([], ["--method", "structure"]))

    assert structure[houses].sum() > 200 and not steady[houses].any() and steady[path].mean() > 0.95


def test_in_pixels_too_wide_for_a_shadow_to_cross_a_moved_edge_is_change(run):
    change = run(street(6), street(8), transform=(500_000, 30, 0, 5_000_000, 0, -30))["change.tif"]

    assert change[120:170].sum() > 200


def test_ground_that_only_the_earlier_sensor_tells_apart_counts_less_than_an_event(run):
    """The dates share no detail, and one kind of field is bright at the first and plain at the second."""
    event, fields = np.zeros(SHAPE, bool), np.zeros(SHAPE, bool)
    event[40:120, 40:200], fields[200:, 150:] = True, True
    before, after = (60 + ground(1, SHAPE, seed) / 12 for seed in (1, 2))

    result = run(before + 60 * fields, after + 60 * event, "--keep-clouds")

    assert result.figures["method"] == "METHOD_COLOR"
    assert np.median(result["intensity.tif"][event]) > 1.8 * np.median(result["intensity.tif"][fields])
