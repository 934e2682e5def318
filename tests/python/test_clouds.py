"""Clouds that come with no mask, and the bright or dark changes that must not be taken for them."""
import numpy as np
import pytest
from scipy import ndimage

from product import UTM, box, save, save_features
from weather import COLUMNS, CUMULUS, ROLES, ROWS, SHAPE, STRATUS, SUN, blobs, cloudy, landscape, noisy

ROOF = np.s_[260:290, 290:340]
PIXEL_HECTARES = 4e-4


def dates(folder, before, after, names=ROLES, **saving):
    return [save(folder / f"{seed}.tif", noisy(image, seed), names=names[:len(image)], **saving)
            for seed, image in enumerate([before, after])]


def built(image):
    image = image.copy()
    image[(slice(None), *ROOF)] = 235
    return image


def left_out(result):
    return {(entry["reason"], entry.get("date", "")): entry
            for entry in result.figures["prepared"].get("left_out", [])}


@pytest.fixture(scope="module")
def cumulus(tmp_path_factory):
    after = cloudy(built(landscape()), CUMULUS, SUN)[0]
    return dates(tmp_path_factory.mktemp("cumulus"), landscape(), after)


@pytest.mark.parametrize("bands, names, gain, offset", [
    (3, ROLES, 1, 0), (4, ROLES, 40, 1000), (4, (), 1 / 255, 0), (9, (), 1, 0), (1, ("pan",), 1, 0)])
@pytest.mark.parametrize("date", ["before", "after"])
def test_clouds_and_shadows_go_and_a_white_roof_stays(tmp_path, succeed, bands, names, gain, offset, date):
    scenes = {"before": landscape(bands), "after": built(landscape(bands))}
    scenes[date], shadow = cloudy(scenes[date], CUMULUS, SUN)
    pair = [save(tmp_path / "a.tif", noisy(scenes["before"], 1), names=names[:bands]),
            save(tmp_path / "b.tif", noisy(scenes["after"], 2) * gain + offset, names=names[:bands])]

    result = succeed("detect", *pair)

    change = result["change.tif"]
    assert "CLOUDS_FOUND" in result.warnings
    assert set(left_out(result)) == {("cloud", date), ("cloud_shadow", date)}
    assert (change[CUMULUS > 0.2] == 255).mean() > 0.98 and (change[shadow] == 255).mean() > 0.98
    assert (change == 255).sum() < 1.5 * ((CUMULUS > 0) | shadow).sum()
    assert (change[ROOF] == 1).mean() > 0.95
    assert (change == 1).sum() < 1.4 * change[ROOF].size


def test_specks_are_told_from_small_roofs_by_their_shadows(tmp_path, succeed):
    specks = np.any([np.hypot(ROWS - y, COLUMNS - x) < 2.5 for y, x in [(20, 300), (230, 200), (120, 30)]], axis=0)
    after = cloudy(landscape(), np.maximum(CUMULUS, specks), SUN)[0]
    after[:, 250:255, 300:305] = 235

    aligned = succeed("align", *dates(tmp_path, landscape(), after))["after.tif"][0]

    assert np.isnan(aligned[specks]).all() and not np.isnan(aligned[250:255, 300:305]).any()


def test_a_soft_cloud_needs_no_shadow_and_a_flood_beside_it_stays(tmp_path, succeed):
    flood = blobs([(220, 270)], radius=50, edge=1) * (ROWS > 200) > 0.5
    after = cloudy(np.where(flood, 25, landscape()), STRATUS)[0]

    change = succeed("detect", *dates(tmp_path, landscape(), after))["change.tif"]

    assert (change[STRATUS > 0.15] == 255).mean() > 0.99
    assert (change[flood] == 1).mean() > 0.95


@pytest.mark.parametrize("kind", ["sand", "sheds", "tanks"])
def test_bright_change_is_not_cloud(tmp_path, succeed, kind):
    places = [(60, 70), (70, 200), (150, 300), (170, 130), (250, 60)]
    new = {"sand": blobs(places, radius=30, edge=1) > 0.5,
           "sheds": np.any([(abs(ROWS - y) < 10) & (abs(COLUMNS - x) < 16) for y, x in places], axis=0),
           "tanks": np.any([np.hypot(ROWS - y, COLUMNS - x) < 14 for y, x in places], axis=0)}[kind]
    reach = {"sand": 0, "sheds": 30, "tanks": 9}[kind]
    shadow = np.any([ndimage.shift(new, (step, step), order=0) for step in range(reach + 1)], axis=0)
    after = np.where(new, 235, landscape() * np.where(shadow, 0.4, 1))

    result = succeed("detect", *dates(tmp_path, landscape(), after))

    assert not left_out(result)
    assert (result["change.tif"][new] == 1).mean() > 0.95


def test_a_soft_rise_in_a_lone_band_of_no_known_role_is_change(tmp_path, succeed):
    after = cloudy(landscape(1), STRATUS)[0]

    assert not left_out(succeed("detect", *dates(tmp_path, landscape(1), after, names=())))
    assert left_out(succeed("detect", *dates(tmp_path, landscape(1), after, names=("pan",))))


def test_the_search_is_off_when_asked_and_for_a_date_with_a_mask(tmp_path, succeed, cumulus):
    corner = save(tmp_path / "mask.tif", ((ROWS < 10) & (COLUMNS < 10)).astype(np.uint8))

    assert (succeed("detect", *cumulus, "--keep-clouds")["change.tif"][CUMULUS == 1] == 1).mean() > 0.9
    assert set(left_out(succeed("detect", *cumulus, "--after-mask", corner))) == {("given_mask", "after")}
    assert ("cloud", "after") in left_out(succeed("detect", *cumulus, "--before-mask", corner))


def test_a_date_that_is_all_cloud_leads_the_headline(tmp_path, succeed):
    sky = 200 + 300 * ndimage.gaussian_filter(np.random.default_rng(3).normal(size=SHAPE), 6)

    result = succeed("detect", *dates(tmp_path, landscape(), np.stack([sky] * 4)))

    assert "OVERCAST" in result.warnings and "seems to be all cloud" in result.figures["headline"]


def test_a_large_scene_is_searched_on_a_reduced_view(tmp_path, succeed):
    wide = (320, 1920)
    cover = np.pad(STRATUS, [(0, 0), (1001, wide[1] - SHAPE[1] - 1001)])
    before = landscape(3, shape=wide)

    result = succeed("align", *dates(tmp_path, before, cloudy(before, cover)[0]))

    gone = np.isnan(result["after.tif"][0])
    assert gone[cover > 0.15].mean() > 0.99 and gone.sum() < 1.6 * (cover > 0).sum()


def test_the_result_is_the_same_in_any_tiles_and_on_a_server(succeed, cumulus, server):
    usual = succeed("detect", *cumulus)

    for other in succeed("detect", *cumulus, "--tile-size", 80), succeed("detect", *cumulus, "--server", server):
        assert np.array_equal(other["change.tif"], usual["change.tif"])
        assert left_out(other) == left_out(usual)


@pytest.mark.parametrize("operation, options", [
    ("detect", []), ("vegetation", []), ("scene-change", ["--block", 32]), ("align", [])])
def test_every_report_draws_what_was_left_out(succeed, cumulus, operation, options):
    result = succeed(operation, *cumulus, *options)

    page = (result.folder / "report.html").read_text()
    assert "What was left out" in page and "Cloud shadow found in the later image" in page
    assert left_out(result)["cloud", "after"]["area"] >= (CUMULUS > 0.5).sum() * PIXEL_HECTARES


def test_a_clean_report_has_no_such_section(clean):
    assert "What was left out" not in (clean.folder / "report.html").read_text()


def test_areas_add_up_to_what_the_map_lacks_when_the_later_date_is_moved(tmp_path, succeed):
    after = ndimage.shift(landscape(), (0, 6.4, 0), mode="reflect")
    after[:, :, :50] = 0
    pair = save(tmp_path / "a.tif", noisy(landscape(), 1)), save(tmp_path / "b.tif", after.astype(np.float32), UTM)
    area = save_features(tmp_path / "area.gpkg", [(box(*np.s_[20:200, 0:384]), {"id": 1})])
    mask = save(tmp_path / "mask.tif", ((ROWS >= 156) & (COLUMNS >= 284)).astype(np.uint8))

    result = succeed("detect", *pair, "--area", area, "--after-mask", mask)

    pixels = {key: entry["share"] * ROWS.size for key, entry in left_out(result).items()}
    assert pixels == pytest.approx(
        {("outside_area", ""): 140 * 384, ("collar", "after"): 180 * 50, ("given_mask", "after"): 50 * 100}, rel=0.001)
    assert sum(pixels.values()) == pytest.approx((result["change.tif"] == 255).sum(), rel=0.01)
