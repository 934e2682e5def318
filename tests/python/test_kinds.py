"""The choice of a method, radar, and the kinds of change, on scenes whose change is known."""
import numpy as np
import pytest
from scipy import ndimage

from product import UTM, dates, ground, save

SHAPE = 160, 192
EVENT, LAKE, SHADE = np.s_[20:90, 100:180], np.s_[110:150, 10:70], np.s_[10:50, 10:60]
NAMES = "blue", "green", "red", "nir", "swir1", "swir2"
FOREST, SOIL = (0.03, 0.06, 0.03, 0.35, 0.15, 0.06), (0.10, 0.14, 0.19, 0.26, 0.34, 0.28)
WATER, MUD = (0.05, 0.05, 0.03, 0.02, 0.01, 0.01), (0.09, 0.13, 0.14, 0.12, 0.04, 0.03)


def marks(*places):
    marked = np.zeros(SHAPE, bool)
    for place in places:
        marked[place] = True
    return marked


def f1(result, truth):
    found = result["change.tif"] == 1
    return 2 * (found & truth).sum() / (found.sum() + truth.sum())


def scene(seed, *patches, cover=FOREST):
    """Reflectance, with a relief that both dates share and noise that they do not."""
    image = np.empty((6, *SHAPE))
    for values, place in ((cover, np.s_[:, :]), *patches):
        image[(slice(None), *place)] = np.reshape(values, (6, 1, 1))
    noise = np.random.default_rng(seed).normal(1, 0.01, image.shape)
    return (image * (0.7 + ground(1, SHAPE) / 370) * noise).astype("float32")


@pytest.fixture
def detect(tmp_path, succeed):
    def run(before, after, *options, names=NAMES, bands=None, transform=UTM):
        kept = [names.index(band) for band in bands or names]
        pair = [save(tmp_path / f"{date}.tif", pixels[kept], transform, names=bands or names)
                for date, pixels in (("before", before), ("after", after))]
        return succeed("detect", *pair, "--keep-clouds", *options)
    return run


def test_dates_that_share_no_detail_are_compared_by_colour_with_a_doubt(tmp_path, succeed, clean):
    before, after = (ground(3, SHAPE, seed) // 4 + 60 * marks(np.s_[100:, :]).astype("uint8") for seed in (1, 2))
    after[(slice(None), *EVENT)] += np.array([30, 0, 60], "uint8").reshape(3, 1, 1)
    files = save(tmp_path / "a.tif", before), save(tmp_path / "b.tif", after)

    result = succeed("detect", *files)
    words = save(tmp_path / "c.tif", after.astype("uint16") * 16 + 1000)
    wider = succeed("detect", files[0], words, "--tile-size", 48)

    assert [each.figures["method"] for each in (result, clean)] == ["METHOD_COLOR", "METHOD_STEADY"]
    assert "unsure which part changed" in result.figures["headline"] and f1(result, marks(EVENT)) > 0.9
    assert (wider["change.tif"] == result["change.tif"]).mean() > 0.999


def test_the_colour_method_finds_nothing_in_noise_or_in_a_new_brightness(tmp_path, succeed):
    random, before = np.random.default_rng(0), dates()[0]
    flat = [save(tmp_path / f"{date}.tif", random.normal(100, 3, (3, *SHAPE)).astype("float32")) for date in "ab"]
    brighter = save(tmp_path / "c.tif", before), save(tmp_path / "d.tif", before * np.float32(1.7) + 30)

    for pair in flat, brighter:
        assert (succeed("detect", *pair, "--method", "color")["change.tif"] == 1).mean() < 0.002


UNITS = {"power": lambda power: power, "amplitude": np.sqrt, "decibels": lambda power: 10 * np.log10(power),
         "picture": lambda power: np.clip(7 * (10 * np.log10(power) + 33), 1, 255).astype("uint8")}


def backscatter(unit, flood=-22):
    """Two polarisations of 4.4 looks, with a lake at both dates and a flood at the later."""
    land, random = -14 + ground(1, SHAPE)[0] / 30, np.random.default_rng(0)
    levels = np.where(marks(LAKE), -22, land), np.where(marks(LAKE), -22, np.where(marks(EVENT), flood or land, land))
    return [UNITS[unit]((10 ** (np.stack([level, level - 5]) / 10) * random.gamma(4.4, 1 / 4.4, (2, *SHAPE)))
                        .astype("float32")) for level in levels]


@pytest.mark.parametrize("unit", UNITS)
def test_radar_is_compared_by_ratio_in_any_unit(detect, unit):
    names = "Sigma0_VV", "Sigma0_VH"

    changed, flooded = (detect(*backscatter(unit), *options, names=names) for options in ((), ("--find", "flood")))
    quiet = detect(*backscatter(unit, flood=None), "--sensor", "radar", names=("a", "b"))

    assert [each.figures["method"] for each in (changed, quiet)] == ["METHOD_RATIO"] * 2
    assert f1(changed, marks(EVENT)) > 0.95 and f1(flooded, marks(EVENT)) > 0.95
    assert (quiet["change.tif"] == 1).mean() < 0.002
    assert ((flooded["permanent-water.tif"] == 1) == marks(LAKE)).mean() > 0.99


def test_unnamed_radar_is_known_by_its_speckle_and_a_photograph_is_not(tmp_path, succeed):
    def first_band(pair):
        return succeed("detect", *(save(tmp_path / f"{place}.tif", date[0]) for place, date in enumerate(pair)))

    radar, grey = first_band(backscatter("power")), first_band(dates())

    assert ["TAKEN_FOR_RADAR" in each.warnings for each in (radar, grey)] == [True, False]
    assert f1(radar, marks(EVENT)) > 0.95


@pytest.mark.parametrize("water, bands", [(WATER, None), (MUD, None), (WATER, ("green", "nir"))])
def test_a_flood_is_new_water_and_neither_a_lake_nor_a_shadow(detect, water, bands):
    shadow = np.multiply(FOREST, (0.5, 0.35, 0.3, 0.2, 0.18, 0.18))

    result = detect(scene(1, (WATER, LAKE)), scene(2, (WATER, LAKE), (water, EVENT), (shadow, SHADE)),
                    "--find", "flood", bands=bands)

    assert f1(result, marks(EVENT)) > 0.93 and not (result["change.tif"][SHADE] == 1).any()
    assert ((result["permanent-water.tif"] == 1) == marks(LAKE)).mean() > 0.98
    assert "nir" in result.figures["evidence"]


def test_a_burn_is_the_published_ratio_with_its_severities(detect):
    char = np.array((0.04, 0.05, 0.06, 0.08, 0.17, 0.2))
    before = scene(1)
    share = np.clip(np.linspace(-0.5, 1, SHAPE[1]), 0, 1)
    after = (scene(2) * (1 - share) + scene(2, cover=char) * share).astype("float32")
    ratios = [(date[3] - date[5]) / (date[3] + date[5]) for date in (before, after)]

    result = detect(before, after, "--find", "burn", "--register", "false")
    rough = detect(before, after, "--find", "burn", "--register", "false", bands=NAMES[:4])

    np.testing.assert_allclose(result["intensity.tif"], ratios[0] - ratios[1], atol=2e-3)
    expected = np.digitize(ratios[0] - ratios[1], (0.1, 0.27, 0.44, 0.66))
    assert set(expected.flat) == {0, 1, 2, 3, 4} and (result["severity.tif"] == expected).mean() > 0.995
    assert "BURN_WITHOUT_SWIR" in rough.warnings and f1(rough, expected > 0) > 0.8


@pytest.mark.parametrize("bands", [NAMES, NAMES[:3], ("red",)])
def test_a_clearing_is_not_an_old_one_nor_regrowth(detect, bands):
    result = detect(scene(1, (SOIL, LAKE), (SOIL, SHADE)), scene(2, (SOIL, LAKE), (SOIL, EVENT)),
                    "--find", "clearing", bands=bands)

    assert f1(result, marks(EVENT)) > 0.95


ROOFS = {"white": (0.4, 0.4, 0.4, 0.4), "slate": (0.09, 0.09, 0.09, 0.1), "red": (0.08, 0.1, 0.24, 0.26),
         "brown": (0.075, 0.09, 0.115, 0.13)}
HALF_METRE = 0, 0.5, 0, 0, 0, -0.5


def house(x, y, angle=0.0, half=(16, 11)):
    rows, columns = np.indices(SHAPE)
    turned = (columns - x + 1j * (rows - y)) * np.exp(1j * angle)
    return (abs(turned.real) < half[0]) & (abs(turned.imag) < half[1])


def built(image, roof, *houses):
    """Four bands, with houses that cast shadows down and to the right."""
    image, under = image[:4].copy(), np.any(houses, axis=0)
    image[:, np.any([np.roll(under, (step, step), (0, 1)) for step in range(5)], axis=0)] *= 0.3
    image[:, under] = np.reshape(roof, (4, 1))
    return image


@pytest.mark.parametrize("roof, bands", [*((roof, NAMES[:3]) for roof in ROOFS), ("red", NAMES[:4]),
                                         ("white", ("green",))])
def test_buildings_that_came_or_went_are_found_but_not_a_path_a_field_or_an_old_one(detect, roof, bands):
    new, gone, old = house(145, 35, angle=0.5), house(35, 30), house(140, 125)
    before = built(scene(1, cover=SOIL), ROOFS[roof], gone, old)
    crop = FOREST if len(bands) > 1 else SOIL  # In grey, so small a dark field is a dark roof.
    after = built(scene(2, ((0.3,) * 6, np.s_[80:85, :]), (crop, LAKE), cover=SOIL), ROOFS[roof], new,
                  np.roll(old, 2, axis=1))

    result = detect(before, after, "--find", "buildings", "--register", "false", bands=bands, transform=HALF_METRE)

    assert f1(result, new | gone) > 0.85 and ndimage.label(result["change.tif"] == 1)[1] == 2
    assert ("near infrared" in result.figures["evidence"]) == ("nir" in bands)
    if len(bands) > 1:
        types = np.where(result["change.tif"] == 1, result["types.tif"], 0)
        assert set(types[new]) - {0} == {2} and set(types[gone]) - {0} == {3}


def test_buildings_and_radar_floods_are_the_same_in_any_tiles(detect):
    houses = [house(20 + 38 * (n % 5), 22 + 38 * (n // 5), angle=n, half=(13, 9)) for n in range(20)]
    town = [np.tile(built(scene(date, cover=SOIL), ROOFS["slate"], *houses[date::3]), (1, 2, 3)) for date in (1, 2)]

    for pair, kind, names in (town, "buildings", NAMES[:4]), (backscatter("power"), "flood", ("VV", "VH")):
        whole, tiled = (detect(*pair, "--find", kind, "--register", "false", "--tile-size", size, names=names,
                               transform=HALF_METRE)["intensity.tif"] for size in (1024, 96))

        assert (whole >= 1).mean() > 0.1
        np.testing.assert_array_equal(whole, tiled)


def test_a_warehouse_is_typed_as_a_building_and_a_bare_field_is_not(detect):
    hall = house(130, 50, half=(26, 18))
    after = built(scene(2, (SOIL, LAKE)), ROOFS["white"], hall)

    result = detect(scene(1), after, "--register", "false", "--method", "cva", "--threshold", 1, bands=NAMES[:4])

    types = result["types.tif"]
    assert (types[hall] == 2).mean() > 0.8 and (types[LAKE] == 5).mean() > 0.8


@pytest.mark.parametrize("kind, bands, needed", [
    ("flood", NAMES[:3], "infrared, or radar"), ("burn", NAMES[:3], "near infrared"),
    ("clearing", ("nir",), "red or short-wave"), ("buildings", ("nir", "red"), "red, green and blue")])
def test_bands_that_cannot_show_a_kind_are_refused(tmp_path, refuse, kind, bands, needed):
    image = save(tmp_path / "a.tif", scene(1)[:len(bands)], names=bands)

    assert needed in refuse("detect", image, image, "--find", kind)


def test_as_many_changed_points_as_unchanged_ones_do_not_inflate_a_rare_change(tmp_path, succeed):
    random, before = np.random.default_rng(3), ground(3, (320, 320)).astype("float32")
    field = ndimage.gaussian_filter(random.normal(size=(320, 320)), 4)
    changed = field > np.quantile(field, 0.97)
    season = ndimage.gaussian_filter(random.normal(size=before.shape), (0, 4, 4))
    after = before + 8 * season / season.std() + 14 * changed
    points = [f"{UTM[0] + 2 * x + 1},{UTM[3] - 2 * y - 1},{code}" for code in (0, 1)
              for y, x in random.permutation(np.argwhere(changed == code))[:150]]
    (tmp_path / "points.csv").write_text("\n".join(["x,y,class", *points]))
    words = ("detect", save(tmp_path / "a.tif", before), save(tmp_path / "b.tif", after.astype("float32")),
             "--training", tmp_path / "points.csv", "--keep-clouds")

    result = succeed(*words)

    assert 0.75 * changed.sum() < (result["change.tif"] == 1).sum() < 1.25 * changed.sum()
    assert f1(result, changed) > 0.75 and [int(count) for count in result.figures["learning"]["samples"]] == [150, 150]
