"""The forms in which elevation models come. Each must give the volumes of the plain pair."""
import zipfile

import numpy as np
import pytest
from osgeo import gdal, osr

from product import UTM, box, contents, save, save_features
from terrain import PIXEL_AREA, bowl, hills, surveys, volume

SHAPE, SHIFT = (160, 192), (1.4, -0.7)
PIT, HEAP = bowl(50, 50, 24, -6), bowl(140, 110, 24, 4)
VOLUMES = np.array([volume(PIT, SHAPE), volume(HEAP, SHAPE)])
BEFORE, AFTER = surveys(SHAPE, [PIT, HEAP], SHIFT, errors=[(0.05, 0)])
FOOT, US_FOOT = 0.3048, 1200 / 3937


@pytest.fixture
def model(tmp_path):
    def write(heights, unit="", system=None, scale=None, **options):
        path = save(tmp_path / f"{len(list(tmp_path.iterdir()))}.tif", heights, **options)
        dataset = gdal.Open(str(path), gdal.GA_Update)
        if system:
            dataset.SetProjection(osr.GetUserInputAsWKT(system))
        if unit:
            dataset.GetRasterBand(1).SetUnitType(unit)
        if scale:
            dataset.GetRasterBand(1).SetScale(scale[0])
            dataset.GetRasterBand(1).SetOffset(scale[1])
        return path
    return write


@pytest.fixture
def same(succeed):
    """Runs a pair that must have the known volumes, in two polygons."""
    def run(*words, tolerance=0.01, volumes=VOLUMES):
        result = succeed("elevation-change", *words)
        found = [result.figures[kind]["volume"] for kind in ("cut", "fill")]
        assert found == pytest.approx(list(volumes), rel=tolerance)
        assert result.figures["polygons"] == 2
        return result
    return run


def units_of(result):
    return [(unit["unit"], unit["source"]) for unit in result.figures["units"]]


def warp(path, **options):
    gdal.Warp(str(target := path.with_suffix(".warped.tif")), str(path), **{
        "resampleAlg": "cubic", "dstNodata": -9999, "errorThreshold": 0, **options})
    return target


def test_units_come_from_the_band_the_vertical_system_or_an_option(same, model):
    in_feet = model(BEFORE / FOOT, unit="ft")
    compound = model(AFTER / US_FOOT, system="EPSG:32633+6360")

    assert units_of(same(in_feet, compound)) == [("foot", "file"), ("US survey foot", "file")]
    assert units_of(same(model(BEFORE / FOOT, unit="m"), model(AFTER), "--height-unit", "foot",
                         "--after-height-unit", "metre")) == [("foot", "option"), ("metre", "option")]


def test_heights_in_a_compound_system_are_converted_once_and_the_maps_name_none(same, model):
    beside = (UTM[0] + 0.7, *UTM[1:])
    result = same(model(BEFORE / US_FOOT, system="EPSG:32633+6360"),
                  model(AFTER / US_FOOT, system="EPSG:32633+6360", transform=beside))

    assert "RESAMPLED" in result.warnings and units_of(result) == [("US survey foot", "file")] * 2
    assert not gdal.Open(str(result.folder / "difference.tif")).GetSpatialRef().IsCompound()


def test_an_unstated_unit_is_told_from_the_other_model_or_the_coordinates(same, model):
    for dates, units in (((BEFORE, AFTER / FOOT), ["metre", "foot"]),
                         ((BEFORE * 100, AFTER), ["centimetre", "metre"])):
        result = same(*map(model, dates))
        assert [unit for unit, _ in units_of(result)] == units and result.warnings == ["HEIGHT_UNIT_INFERRED"]

    state_plane = {"epsg": 2263, "transform": (984_250, 2 / US_FOOT, 0, 200_000, 0, -2 / US_FOOT)}
    result = same(*(model(date / US_FOOT, **state_plane) for date in (BEFORE, AFTER)))
    assert units_of(result) == [("US survey foot", "coordinates")] * 2 and "HEIGHT_UNIT_ASSUMED" in result.warnings


def test_stated_units_that_cannot_both_be_right_head_the_result(succeed, model):
    result = succeed("elevation-change", model(BEFORE, unit="m"), model(AFTER / FOOT, unit="m"))

    assert result.figures["headline"].startswith("The two models do not seem to have the same unit")


def test_whole_numbers_with_and_without_a_scale(same, model):
    same(model(np.round((BEFORE - 200) * 100).astype("uint16"), scale=(0.01, 200)), model(AFTER))
    same(*(model(np.round(date).astype("int16")) for date in (BEFORE, AFTER)), tolerance=0.03)


def test_terraces_of_whole_metres_are_no_change(succeed, model):
    dates = surveys(SHAPE, shift=SHIFT, offset=0.3, errors=[], ground=lambda x, y: hills(x, y) / 15)

    assert succeed("elevation-change", *(model(np.round(date).astype("int16")) for date in dates)).figures[
        "polygons"] == 0


@pytest.mark.parametrize("void, declared", [
    (-9999, -9999), (-9999, None), (32767, None), (-3.4028235e38, None), (0, None)])
def test_voids_are_nodata_and_have_no_rim_even_when_resampled(same, model, void, declared):
    after = AFTER.copy()
    after[100:130, 20:60] = after[:, :9] = void
    result = same(model(BEFORE), model(after, nodata=declared, transform=(UTM[0] + 0.7, *UTM[1:])))

    assert np.all(result["change.tif"][103:128, 22:56] == 255)


def test_a_void_that_the_search_for_fill_does_not_see_is_still_one(same, model):
    dates = [np.pad(date, ((0, 1100), (0, 1100)), "reflect") for date in surveys(SHAPE, errors=[(0.05, 0)])]
    dates[1][:160, :192] += PIT(*np.indices(SHAPE)[::-1]) + HEAP(*np.indices(SHAPE)[::-1])
    dates[1][200::128, 200::128] = -32768
    result = same(*map(model, dates))

    assert np.all(result["change.tif"][200::128, 200::128] == 255)


def test_what_a_void_in_a_pit_hides_is_estimated(succeed, model):
    before = BEFORE.copy()
    before[40:60, 47:53] = np.nan
    result = succeed("elevation-change", model(before), model(AFTER))
    [pit] = [fields for _, fields in result.polygons("changes.gpkg") if fields["type"] == "lowered"]

    assert result.warnings == ["VOLUMES_INCOMPLETE"] and pit["edge_pixels"] == 2 * (20 + 6)
    assert pit["volume_m3"] > 0.9 * VOLUMES[0]
    assert pit["volume_m3"] + pit["void_m3"] == pytest.approx(VOLUMES[0], rel=0.01)


def test_the_sea_at_zero_is_ground_that_did_not_move(same, model):
    dates = [np.pad(date - 280, ((0, 0), (0, 240))) for date in (BEFORE, AFTER)]
    dates[1][:, 192] = dates[1][:, 191]
    result = same(*map(model, dates))

    assert np.all(result["change.tif"][2:, 196:-2] == 0) and result.warnings == []
    assert result.figures["alignment"]["offset"] == pytest.approx(1.5, abs=0.01)


def test_a_shore_is_no_change_though_only_the_land_has_an_offset(succeed, model):
    dates = [np.where(date > sea, date - 298, 0) for date, sea in zip(surveys(SHAPE, shift=SHIFT), (298, 299.5))]

    assert succeed("elevation-change", *map(model, dates)).figures["polygons"] == 0


def test_a_small_island_is_aligned_on_its_land(succeed, model):
    dates = [np.pad(date[100:, :60] - 280, 150) for date in surveys(SHAPE)]
    figures = succeed("elevation-change", *map(model, dates)).figures

    assert (figures["polygons"], figures["alignment"]["offset"]) == (0, pytest.approx(1.5, abs=0.02))


def test_a_pad_at_zero_is_stable_ground(same, model):
    same(*map(model, surveys(SHAPE, [PIT, HEAP], offset=0, errors=[], ground=lambda x, y: 0.0 * x)))


@pytest.mark.parametrize("options", [
    {"dstSRS": "EPSG:32634"}, {"xRes": 0.8, "yRes": 0.8}, {"xRes": 5, "yRes": 5, "resampleAlg": "average"},
    {"outputBounds": (UTM[0] + 21, UTM[3] - 301, UTM[0] + 501, UTM[3] - 21)}], ids=str)
def test_the_later_model_on_another_grid(same, model, options):
    same(model(BEFORE), warp(model(AFTER), **options), tolerance=0.02)


@pytest.mark.parametrize("system", ["EPSG:4326", "EPSG:3857"])
def test_volumes_slopes_and_shifts_are_true_in_degrees_and_mercator(same, model, system):
    files = [model(date) for date in (BEFORE, AFTER)]
    plain, result = same(*files), same(*(warp(file, dstSRS=system) for file in files))

    def mean_slope(figures):
        classes = figures["error"]["by_slope"]
        return np.average([each["slope"] for each in classes], weights=[each["pixels"] for each in classes])
    assert mean_slope(result.figures) == pytest.approx(mean_slope(plain.figures), rel=0.05)
    assert [result.figures["alignment"][way] for way in ("east", "north")] == pytest.approx([2.8, 1.4], abs=0.1)


def test_without_a_coordinate_system_or_any_georeferencing(same, model):
    unnamed = [model(date, epsg=None) for date in (BEFORE, AFTER)]
    unplaced = [model(date, transform=None) for date in (BEFORE, AFTER)]

    assert same(*unnamed).warnings == ["PIXEL_SIZE_ASSUMED"]
    assert same(*unplaced, "--pixel-size", 2).warnings == []
    assert same(*unplaced, volumes=VOLUMES / PIXEL_AREA).figures["volume_unit"] == "m_px"


def test_sheets_in_an_archive_each_with_its_own_unit_and_voids(same, model, tmp_path, server):
    east = AFTER[:, 60:] / FOOT
    east[:10] = -9999
    with zipfile.ZipFile(archive := tmp_path / "sheets.zip", "w") as sheets:
        sheets.write(model(AFTER[:, :60]), "west.tif")
        sheets.write(model(east, unit="foot", transform=(UTM[0] + 120, *UTM[1:])), "east.tif")
    before = model(BEFORE)

    assert contents(same(before, archive).folder) == contents(same(before, archive, "--server", server).folder)


def test_a_unit_in_a_side_car_reaches_a_server(same, model, server):
    files = [model(date / FOOT) for date in (BEFORE, AFTER)]
    for file in files:
        file.with_suffix(".tif.aux.xml").write_text(
            '<PAMDataset><PAMRasterBand band="1"><UnitType>ft</UnitType></PAMRasterBand></PAMDataset>')

    assert units_of(same(*files, "--server", server)) == [("foot", "file")] * 2


def test_an_area_around_the_works_is_aligned_on_the_ground_outside_it(succeed, model, tmp_path):
    area = save_features(tmp_path / "area.gpkg", [(box(slice(24, 77), slice(24, 77)), {"name": "pit"})])
    cloud = save_features(tmp_path / "cloud.gpkg", [(box(slice(80, 140), slice(110, 170)), {"name": "cloud"})])
    for option, file, reason in ("--area", area, "outside_area"), ("--after-mask", cloud, "given_mask"):
        figures = succeed("elevation-change", model(BEFORE), model(AFTER), option, file).figures

        assert (figures["polygons"], figures["cut"]["volume"]) == (1, pytest.approx(VOLUMES[0], rel=0.01))
        assert [entry["reason"] for entry in figures["prepared"]["left_out"]] == [reason]


def test_the_band_of_heights_is_found_by_its_name_or_given(same, model):
    stacks = [np.stack([np.ones_like(date), date]) for date in (BEFORE, AFTER)]

    assert "BAND_ASSUMED" in same(*(model(stack, names=["count", "elevation"]) for stack in stacks)).warnings
    assert same(*map(model, stacks), "--band", 2).warnings == []


def test_what_cannot_be_measured_is_refused_with_its_cause(refuse, model, tmp_path):
    before, after = model(BEFORE), model(AFTER)
    colour = model(np.ones((3, *SHAPE), "uint8"), options=["PHOTOMETRIC=RGB"])
    speck = save_features(tmp_path / "speck.gpkg", [(box(slice(5, 9), slice(5, 9)), {"name": "speck"})])

    assert "is a colour image" in refuse("elevation-change", before, colour)
    assert "there is no band 4" in refuse("elevation-change", before, colour, "--band", 4)
    assert "are not sheets" in refuse("elevation-change", before, after, "--after-file", before)
    assert "all nodata" in refuse("elevation-change", before, model(AFTER * np.nan))
    assert "Fewer than 100 pixels" in refuse("elevation-change", model(BEFORE[:1, :1]), after)
    assert "stable ground 'speck.gpkg'" in refuse("elevation-change", before, after, "--stable", speck)
