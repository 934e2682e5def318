"""What the default method promises, on scenes whose answer is known, and the controls that go with it."""
import numpy as np
import pytest
from scipy import ndimage
from sklearn.metrics import f1_score, precision_recall_curve

from product import SQUARE, dates, ground, save, truth

FIELD = np.s_[130:180, 20:80]


def noisy(scene, deviation=2, seed=1):
    return scene + np.random.default_rng(seed).normal(0, deviation, scene.shape)


def colour(*bands):
    return np.reshape(bands, (-1, 1, 1))


@pytest.fixture
def detect(tmp_path, succeed):
    """Runs the default method on two arrays."""
    def on(*scenes, options=()):
        pair = [save(tmp_path / f"{number}.tif", scene.astype("float32")) for number, scene in enumerate(scenes)]
        return succeed("detect", *pair, *options)
    return on


@pytest.fixture(scope="module")
def furrowed():
    """Ground with fine detail of its own."""
    return ground() + np.random.default_rng(7).normal(0, 12, truth().shape)


def test_the_fitted_values_are_those_that_the_pair_was_made_with(detect, furrowed):
    gains, offsets = colour(0.8, 1.1, 1.4, 2), colour(30, -5, 12, 0)

    result = detect(furrowed, noisy(furrowed, 1) * gains + offsets)

    fits = result.figures["prepared"]["bands"]
    assert result.figures["method"] == "METHOD_STEADY"
    np.testing.assert_allclose([fit["gain"] for fit in fits], 1 / gains.ravel(), rtol=0.01)
    np.testing.assert_allclose([fit["offset"] for fit in fits], (-offsets / gains).ravel(), atol=1)
    np.testing.assert_allclose([fit["center"] for fit in fits], np.median(furrowed, (1, 2)), rtol=0.01)
    np.testing.assert_allclose([fit["spread"] for fit in fits], furrowed.std((1, 2)), rtol=0.05)


@pytest.mark.parametrize("noise", [4, 12])
@pytest.mark.parametrize("method, usual", [("structure", 1), ("steady", 0.96)])
def test_the_unchanged_background_has_an_intensity_near_one_however_noisy(detect, furrowed, noise, method, usual):
    later = noisy(furrowed, noise)
    later[:, 20:40, 20:40] = 250

    intensity = detect(furrowed, later, options=["--method", method])["intensity.tif"]

    assert np.median(intensity) == pytest.approx(usual, abs=0.02)


@pytest.mark.parametrize("restate, undo", [
    (lambda scene: scene * 257, lambda plane: plane),
    (lambda scene: scene[::-1], lambda plane: plane),
    (lambda scene: scene[:, ::-1, ::-1], lambda plane: plane[::-1, ::-1]),
], ids=["bit depth", "order of bands", "half a turn"])
def test_the_same_ground_stored_otherwise_has_the_same_intensity(detect, restate, undo):
    scenes, as_is = [date.astype(float) for date in dates()], ["--normalize", "false"]

    expected = detect(*scenes, options=as_is)["intensity.tif"]
    found = detect(*map(restate, scenes), options=as_is)["intensity.tif"]

    np.testing.assert_allclose(undo(found), expected, rtol=0.01)


def test_new_detail_counts_more_than_the_same_colour_on_old_detail(detect, furrowed):
    later, kept, replaced = noisy(furrowed, 4), np.s_[:, 30:70, 30:70], np.s_[:, 120:160, 140:180]
    later[replaced] = noisy(ground() + np.random.default_rng(8).normal(0, 12, truth().shape), 4)[replaced]
    for patch in (kept, replaced):
        later[patch] += colour(-30, 30, -30, 30)

    intensity = detect(furrowed, later)["intensity.tif"]

    assert np.median(intensity[replaced[1:]]) > 2 * np.median(intensity[kept[1:]])


def test_a_shift_of_colour_that_the_whole_scene_shares_counts_less_than_another(detect, furrowed):
    season = ndimage.gaussian_filter(np.random.default_rng(9).normal(size=truth().shape), 3)
    like, unlike = np.s_[:, 30:70, 30:70], np.s_[:, 120:160, 140:180]
    later = noisy(furrowed) + 8 * season / season.std() * colour(-1, 1, -1, 1)
    later[like] += 40 * colour(-1, 1, -1, 1)
    later[unlike] += 40 * colour(-1, -1, 1, 1)

    intensity = detect(furrowed, later)["intensity.tif"]

    assert np.median(intensity[unlike[1:]]) > 2 * np.median(intensity[like[1:]])


def test_a_plain_new_lake_is_found_to_its_middle_and_its_shore_is_not(detect):
    lake = np.zeros(truth().shape, bool)
    lake[50:130, 70:150] = True

    # Flat at both dates, it has no detail that could differ.
    change = detect(np.where(lake, 120, noisy(ground())), np.where(lake, 60, noisy(ground(), seed=2)))["change.tif"]

    assert change[lake].all() and not change[~ndimage.binary_dilation(lake, np.ones((5, 5)))].any()


def test_between_flawless_images_a_trace_is_not_change_but_a_plain_step_is(detect, furrowed):
    later, trace, step = furrowed.copy(), np.s_[:, 30:70, 30:70], np.s_[:, 120:160, 140:180]
    later[trace] += 0.1 * furrowed.std()
    later[step] += furrowed.std()

    change = detect(furrowed, later)["change.tif"]

    assert not change[trace[1:]].any() and change[step[1:]].mean() > 0.95


def test_the_threshold_that_needs_no_labels_is_nearly_the_best_that_labels_could_choose(succeed, farmland):
    result = succeed("detect", *farmland)

    intensity, changed = result["intensity.tif"], truth().ravel()
    precision, recall, _ = precision_recall_curve(changed, intensity.ravel())
    best = np.max(2 * precision * recall / np.maximum(precision + recall, 1e-9))
    assert f1_score(changed, result["change.tif"].ravel()) > best - 0.05 > 0.85
    np.testing.assert_array_equal(result["change.tif"], intensity >= result.figures["fusion"]["threshold"])


@pytest.mark.parametrize("noise", [0, 1, 6, 15])
def test_nothing_is_found_where_only_light_and_noise_differ(tmp_path, succeed, noise):
    random, scene = np.random.default_rng(noise), ground(shape=(300, 300)).astype("float32")
    pair = [save(tmp_path / f"{gain}.tif", gain * scene + 9 + random.normal(0, noise, scene.shape).astype("float32"))
            for gain in (1, 1.3)]

    assert succeed("detect", *pair)["change.tif"].mean() < 0.0005


@pytest.mark.parametrize("noise", [2, 5])
def test_smooth_ground_among_busy_ground_is_not_change_for_its_noise(tmp_path, succeed, noise):
    random, scene = np.random.default_rng(noise), ground(shape=(600, 600))
    scene = scene + random.normal(0, 25, (600, 600)) * (ground(1, (600, 600), seed=3) > 100)
    later = scene.copy()
    later[:, 100:120, 100:120] = 250
    pair = [save(tmp_path / f"{number}.tif", (date + random.normal(0, noise, scene.shape)).astype("float32"))
            for number, date in enumerate((scene, later))]

    change = succeed("detect", *pair)["change.tif"]

    assert change[100:120, 100:120].all() and change.sum() < 1.5 * 400


def test_dates_that_are_mostly_unlike_are_warned_of(tmp_path, succeed, pair, clean):
    assert "MOSTLY_UNLIKE" in succeed("detect", pair[0], save(tmp_path / "other.tif", ground(seed=9))).warnings
    assert not clean.warnings


@pytest.fixture(scope="module")
def farmland(tmp_path_factory):
    """A field changes colour on the same ground, and other ground is replaced: much of it, and two specks."""
    folder, random = tmp_path_factory.mktemp("farmland"), np.random.default_rng(3)
    before = ground() + random.normal(0, 12, truth().shape)
    after = before + ndimage.gaussian_filter(random.normal(0, 40, before.shape), (0, 3, 3))
    after[(slice(None), *FIELD)] += np.array([-14, 14, -14, 14])[:, None, None]
    after[(slice(None), *SQUARE)] = ground(seed=5)[(slice(None), *SQUARE)] + 50.0
    after[:, 20:23, 30:33] += 120
    after[:, 30:36, 190:196] += 120
    return [save(folder / f"{number}.tif", date.astype("float32")) for number, date in enumerate((before, after))]


def test_a_new_colour_alone_is_change_only_on_request_and_has_its_own_type(succeed, farmland):
    plain, surface = succeed("detect", *farmland), succeed("detect", *farmland, "--surface")

    assert plain["change.tif"][SQUARE].mean() > 0.9 and plain["change.tif"][FIELD].mean() < 0.05
    assert surface["change.tif"][FIELD].mean() > 0.8 and (surface["change.tif"] >= plain["change.tif"]).all()
    largest = sorted((fields for _, fields in surface.polygons("changes.gpkg")), key=lambda fields: -fields["pixels"])
    assert {fields["type"] for fields in largest[:2]} == {"other", "surface only"}


def test_more_sensitivity_only_adds_change_and_that_is_less_sure(succeed, farmland):
    low, usual, high = (succeed("detect", *farmland, "--method", "structure", "--sensitivity", value)
                        for value in (0, 0.5, 1))

    for less, more in ((low, usual), (usual, high)):
        assert (less["change.tif"] <= more["change.tif"]).all() and less["change.tif"].sum() < more["change.tif"].sum()
    assert min(fields["confidence"] for _, fields in usual.polygons("changes.gpkg")) >= 0.5
    assert min(fields["confidence"] for _, fields in high.polygons("changes.gpkg")) < 0.5


def test_a_hot_spots_confidence_is_that_of_its_changed_pixels(clean):
    [(_, hotspot)], [(_, polygon)] = clean.polygons("hotspots.gpkg"), clean.polygons("changes.gpkg")

    assert hotspot["confidence"] == polygon["confidence"]


def test_confidence_rises_with_the_step_from_a_half_at_the_threshold(detect, furrowed):
    later = furrowed.copy()
    for column, step in zip((20, 90, 160), (20, 30, 60)):
        later[:, 80:110, column:column + 30] += step
    least = detect(furrowed, later, options=["--method", "cva"])["intensity.tif"][85:105, 25:45].mean()

    result = detect(furrowed, later, options=["--method", "cva", "--threshold", 0.98 * least])

    polygons = sorted(result.polygons("changes.gpkg"), key=lambda polygon: polygon[0].Centroid().GetX())
    faint, clear, stark = (fields["confidence"] for _, fields in polygons)
    assert 0.5 <= faint < 0.55 < clear < stark < 1


@pytest.mark.parametrize("tile", [16, 512])
def test_the_minimum_mapping_unit_drops_just_the_smaller_patches(succeed, farmland, tile):
    patches, _ = ndimage.label(succeed("detect", *farmland, "--method", "cva")["change.tif"])
    sizes = np.bincount(patches.ravel())

    found = succeed("detect", *farmland, "--method", "cva", "--min-pixels", 20, "--tile-size", tile)

    assert (sizes < 20).any()
    np.testing.assert_array_equal(found["change.tif"], (patches > 0) & (sizes[patches] >= 20))


@pytest.mark.parametrize("options", [
    "--method structure --textures ap", "--method cva --surface", "--threshold 2 --sensitivity 0.7"])
def test_options_that_contradict_each_other_are_refused(refuse, pair, options):
    assert "leave one of them out" in refuse("detect", *pair, *options.split())
