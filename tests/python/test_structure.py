"""The default method against a plain calculation, and the controls that go with it."""
import numpy as np
import pytest
from scipy import linalg, ndimage

from product import SQUARE, dates, ground, save, truth

FIELD = np.s_[130:180, 20:80]


def tent(values, octaves):
    for step in 2 ** np.arange(octaves):
        for axis in (-1, -2):
            values = values / 2 + (np.roll(values, step, axis) + np.roll(values, -step, axis)) / 4
    return values


def within_regions(values, guide, contrast):
    for step in (1, 2, 4, 8):
        for axis in (-1, -2):
            weights = {way: (1 + ((np.roll(guide, way, axis) - guide) ** 2).mean(0) / contrast ** 2) ** -2.0
                       for way in (step, -step)}
            values = ((2 * values + sum(weight * np.roll(values, way, axis) for way, weight in weights.items()))
                      / (2 + sum(weights.values())))
    return values


def whitened_length(difference):
    flat = difference.reshape(len(difference), -1)
    length = np.sqrt((flat ** 2).mean(0))
    for _ in range(4):
        kept = flat[:, length <= min(np.quantile(length, 0.8), 4 * np.quantile(length, 0.25))]
        covariance = np.cov(kept, bias=True)
        ridged = covariance / covariance.diagonal().mean() + 0.3 * np.eye(len(flat))
        length = np.sqrt((linalg.solve(linalg.sqrtm(ridged), flat - kept.mean(1)[:, None]) ** 2).mean(0))
    return length.reshape(difference.shape[1:])


def test_the_intensity_is_that_of_the_documented_steps(succeed, pair):
    result = succeed("detect", *pair)
    gain, offset, center, spread = (np.array([fit[key] for fit in result.figures["prepared"]["bands"]])[:, None, None]
                                    for key in ("gain", "offset", "center", "spread"))
    before, after = (dates()[0] - center) / spread, (gain * dates()[1] + offset - center) / spread
    length, guide = whitened_length(after - before), tent(after - before, 1)
    p, q = (date.mean(0) - tent(date.mean(0), 1) for date in (before, after))
    pp, qq, pq = tent(np.stack([p * p, q * q, p * q]), 2)
    faint, contrast = 0.05 * np.median(pp + qq), 0.7 * np.median(np.sqrt((guide ** 2).mean(0)))
    product = tent(length, 2) * tent(1.02 - (pq + faint) / np.sqrt((pp + faint) * (qq + faint)), 2)
    step = tent(abs((after - before).mean(0)), 1)
    score = (np.log(tent(product ** 2, 4)) / 4 + 0.3 * within_regions(np.log(product), guide, contrast)
             + 0.2 * np.log(step + 0.05 * np.median(step)))
    magnitude = within_regions(length, guide, contrast)
    magnitude /= (usual := max(np.median(magnitude), 0.08))
    cut = result.figures["fusion"]["threshold"]
    most = np.minimum(2.5 * magnitude, cut * np.sqrt(magnitude / max(2.6 / cut, 0.2 / usual)))
    expected = np.minimum(np.maximum(np.exp(score - np.median(score)), min(0.55, cut / 4) * magnitude), most)

    # The calculation wraps around at the edges, which also moves its medians a little.
    inner = np.s_[22:-22, 22:-22]
    np.testing.assert_allclose(result["intensity.tif"][inner], expected[inner], rtol=0.03)
    assert result.figures["method"] == "METHOD_STRUCTURE"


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
    low, usual, high = (succeed("detect", *farmland, "--sensitivity", value) for value in (0, 0.5, 1))

    for less, more in ((low, usual), (usual, high)):
        assert (less["change.tif"] <= more["change.tif"]).all() and less["change.tif"].sum() < more["change.tif"].sum()
    assert min(fields["confidence"] for _, fields in usual.polygons("changes.gpkg")) >= 0.5
    assert min(fields["confidence"] for _, fields in high.polygons("changes.gpkg")) < 0.5


def test_a_hot_spots_confidence_is_that_of_its_changed_pixels(clean):
    [(_, fields)] = clean.polygons("hotspots.gpkg")
    mean = clean["intensity.tif"][clean["change.tif"] == 1].mean()
    cut = clean.figures["fusion"]["threshold"]

    assert fields["confidence"] == pytest.approx(1 / (1 + (cut / mean) ** 3), abs=1e-3)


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
