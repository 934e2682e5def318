"""elevation-change on generated terrain, whose shift and volumes are known, and on Mount St Helens."""
import csv
import json
import os
import subprocess

import numpy as np
import pytest
from osgeo import gdal

from product import ROOT, Result, box, contents, launch, save, save_features
from terrain import PIXEL_AREA, bell, bowl, hills, houses, noise, slab, surveys, volume

SHAPE, SHIFT = (256, 288), (1.4, -0.7)
PIT, HEAP = bowl(70, 80, 26, -6), bell(200, 170, 12, 4)
ST_HELENS = os.environ.get("ST_HELENS_FOLDER")


@pytest.fixture(scope="module")
def compare(succeed, tmp_path_factory):
    def run(dates, *options):
        folder = tmp_path_factory.mktemp("models")
        files = [save(folder / name, date) for name, date in zip(("before.tif", "after.tif"), dates)]
        result = succeed("elevation-change", *files, *options)
        result.files = files
        return result
    return run


@pytest.fixture(scope="module")
def works(compare):
    return compare(surveys(SHAPE, [PIT, HEAP], SHIFT))


def shift_of(result):
    return result.figures["alignment"]["x"], result.figures["alignment"]["y"]


def tilt_of(result):
    return result.figures["alignment"]["tilt_east"], result.figures["alignment"]["tilt_north"]


def volumes_of(result):
    return result.figures["cut"]["volume"], result.figures["fill"]["volume"]


def test_the_shift_the_offset_and_the_volumes_are_found(works):
    alignment = works.figures["alignment"]

    assert shift_of(works) == pytest.approx(SHIFT, abs=0.02)
    assert (alignment["east"], alignment["north"]) == pytest.approx((2.8, 1.4), abs=0.04)
    assert (alignment["offset"], *tilt_of(works)) == pytest.approx((1.5, 0, 0), abs=0.01)
    assert volumes_of(works) == pytest.approx((volume(PIT, SHAPE), volume(HEAP, SHAPE)), rel=0.02)
    assert (works.figures["polygons"], works.warnings) == (2, [])


def test_each_polygon_has_the_figures_of_its_pixels(works):
    differences, codes = works["difference.tif"], works["change.tif"]

    assert np.array_equal(np.isnan(differences), codes == 255)
    for shape, fields in works.polygons("changes.gpkg"):
        own = differences[codes == {"lowered": 1, "raised": 2}[fields["type"]]].astype(float)
        assert shape.IsValid() and shape.GetArea() == 4 * len(own) == 4 * fields["pixels"]
        figures = [fields[name] for name in ("area_ha", "mean_change_m", "greatest_change_m", "volume_m3")]
        assert figures == pytest.approx(
            [len(own) * PIXEL_AREA / 1e4, own.mean(), max(own, key=abs), own.sum() * PIXEL_AREA], rel=1e-4)


@pytest.mark.parametrize("shift", [(-17.6, 19.3), (52.3, -41.2)])
def test_a_large_shift_is_found(compare, shift):
    assert shift_of(compare(surveys((320, 320), shift=shift))) == pytest.approx(shift, abs=0.05)


def test_a_tilt_is_taken_off_unless_that_is_forbidden(compare):
    dates = surveys(SHAPE, [PIT], SHIFT, tilt=(0.004, -0.002))
    tilted, flat = compare(dates), compare(dates, "--vertical-fit", "offset").figures["alignment"]

    assert tilt_of(tilted) == pytest.approx((2, 1), abs=0.03)
    assert volumes_of(tilted) == pytest.approx((volume(PIT, SHAPE), 0), rel=0.02)
    assert flat["tilt_east"] == 0 and flat["residual"] > 2 * tilted.figures["alignment"]["residual"]


def cone(height):
    return lambda x, y: np.maximum(0, height - 0.5 * np.hypot(x - 150, y - 120))


@pytest.mark.parametrize("ground, change, errors", [
    (lambda x, y: 50 + 0 * x, PIT, (0.1, 3)),
    (lambda x, y: 50 + 0.3 * x + 0.1 * y, PIT, (0.1, 0)),
    (lambda x, y: 50 + cone(20)(x, y), lambda x, y: cone(24)(x, y) - cone(20)(x, y), (0.1, 0)),
], ids=["flat", "one aspect", "a stockpile that grew"])
def test_no_shift_is_invented(compare, ground, change, errors):
    result = compare(surveys(SHAPE, [change], ground=ground, errors=[errors]))

    assert shift_of(result) == (0, 0) and "SHIFT_NOT_FOUND" in result.warnings
    assert result.figures["net"]["volume"] == pytest.approx(volume(change, SHAPE), rel=0.03)


def test_ridges_show_only_the_shift_across_them(compare):
    across = np.array([0.8, 0.6])
    result = compare(surveys(SHAPE, shift=SHIFT, ground=lambda x, y: 50 + 5 * np.sin((0.8 * x + 0.6 * y) / 9)))

    assert result.figures["alignment"]["directions"] == 1
    assert shift_of(result) == pytest.approx(across * (across @ SHIFT), abs=0.03)


@pytest.mark.parametrize("options", [
    {"errors": []}, {"errors": [(0.3, 0)]}, {"errors": [(0.2, 4)]}, {"ground": houses}],
    ids=["exact", "noise", "correlated noise", "houses"])
def test_two_copies_of_one_surface_have_no_change(compare, options):
    result = compare(surveys(SHAPE, shift=SHIFT, **options))

    assert result.polygons("changes.gpkg") == [] and result.figures["headline"].startswith("No change")


def test_wild_pixels_are_no_change(compare):
    before, after = surveys(SHAPE, shift=SHIFT)
    after[9::23, 9::23] += 20

    assert compare([before, after]).figures["polygons"] == 0


@pytest.mark.parametrize("change, tolerance", [
    (slab(slice(8, 248), slice(8, 130), -0.15), 0.02), (bowl(144, 128, 120, -10), 0.005)],
    ids=["two fifths, by about the noise", "three fifths"])
def test_stable_ground_is_found_where_much_has_changed(compare, change, tolerance):
    result = compare(surveys(SHAPE, [change], SHIFT))

    assert shift_of(result) == pytest.approx(SHIFT, abs=0.03)
    assert volumes_of(result) == pytest.approx((volume(change, SHAPE), 0), rel=tolerance)


def test_given_stable_ground_settles_which_part_moved(compare, tmp_path):
    snow = slab(slice(-9, 300), slice(60, 300), 2)
    dates = surveys(SHAPE, [snow], SHIFT)
    stable = save_features(tmp_path / "rock.gpkg", [(box(slice(0, 256), slice(0, 50)), {"name": "rock"})])

    assert compare(dates).figures["fill"]["volume"] == 0
    assert volumes_of(compare(dates, "--stable", stable)) == pytest.approx((0, volume(snow, SHAPE)), rel=0.02)


def test_without_alignment_the_difference_is_the_plain_one(compare):
    before, after = surveys(SHAPE, [PIT], SHIFT)
    result = compare([before, after], "--register", "false", "--vertical-fit", "none")

    assert np.array_equal(result["difference.tif"], after - before)


def test_the_error_follows_the_slope(compare):
    rows, columns = np.indices(SHAPE)
    surface = hills(columns, rows)
    deviations = 0.05 + 0.5 * np.hypot(*np.gradient(surface, 2))
    later = surface + deviations * noise(np.random.default_rng(1), SHAPE)
    result = compare([surface.astype("float32"), later.astype("float32")])

    for row in result.figures["error"]["by_slope"][1:]:
        assert row["deviation"] == pytest.approx(0.05 + 0.5 * np.tan(np.radians(row["slope"])), rel=0.2)
    assert np.mean(np.abs(result["difference.tif"]) < result["detection.tif"]) == pytest.approx(0.95, abs=0.01)


def test_the_intervals_allow_for_correlated_error(compare):
    """Intervals for independent error would be a tenth as wide, and cover about one volume in six."""
    shape, scores = (384, 384), []
    places = [(48 + 96 * column, 48 + 96 * row) for column in range(4) for row in range(4)]
    pits = [bowl(*place, 16, -6) for place in places]
    for seed in range(4):
        found = compare(surveys(shape, pits, SHIFT, errors=[(0.1, 0), (0.1, 4)], seed=seed)).polygons("changes.gpkg")
        scores += [(each["volume_m3"] - volume(pits[0], shape)) / each["uncertainty_m3"] for _, each in found]

    assert len(scores) == 64 and np.mean(np.abs(scores) < 1) >= 0.87
    assert 1.96 * np.std(scores) == pytest.approx(1, abs=0.25)


def test_zones_share_the_volumes_by_their_part_of_each_pixel(succeed, works, tmp_path):
    halves = [box(slice(20, 140), slice(*columns)) for columns in ((10, 70.5), (70.5, 130))]
    shapes = {"<script>": halves[0], "=1+1": halves[1], "heap": box(slice(120, 220), slice(150, 250)),
              "still": box(slice(200, 250), slice(10, 60))}
    zones = save_features(tmp_path / "zones.gpkg", [(shape, {"name": name}) for name, shape in shapes.items()])
    result = succeed("elevation-change", *works.files, "--zones", zones, "--zone-field", "name")
    rows = {fields["zone"]: fields for _, fields in result.polygons("zones.gpkg")}
    cut, fill = volumes_of(works)

    assert [rows[name]["cut_m3"] for name in shapes] == pytest.approx([cut / 2, cut / 2, 0, 0], rel=0.005)
    assert rows["<script>"]["cut_m3"] + rows["=1+1"]["cut_m3"] == pytest.approx(cut)
    assert (rows["heap"]["rank"], rows["heap"]["net_m3"]) == (1, pytest.approx(fill))
    assert rows["heap"]["greatest_change_m"] == works.figures["fill"]["greatest_change"]
    assert 0 < abs(rows["still"]["balance_m3"]) < rows["still"]["balance_uncertainty_m3"]
    with open(result.folder / "zones.csv") as table:
        assert {row["zone"] for row in csv.DictReader(table)} == {"<script>", "'=1+1", "heap", "still"}
    assert "&lt;script&gt;" in (result.folder / "report.html").read_text()


def test_a_least_height_leaves_out_all_that_changed_by_less(succeed, works):
    result = succeed("elevation-change", *works.files, "--min-height", 2)
    differences = result["difference.tif"]

    assert np.mean((result["change.tif"] == 1) != (differences <= -2)) < 1e-4
    assert np.all(differences[result["change.tif"] == 2] >= 2)


def test_any_tiles_threads_or_server_give_the_same(succeed, server, compare):
    dates = surveys((300, 340), [PIT, HEAP, slab(slice(150, 290), slice(20, 140), 0.2)], SHIFT,
                    errors=[(0.1, 0), (0.04, 5)])
    dates[0][70:90, 90:104] = np.nan
    whole = compare(dates)
    tiled = succeed("elevation-change", *whole.files, "--tile-size", 97, "--threads", 1)

    for name in "difference.tif", "detection.tif", "change.tif":
        assert np.array_equal(whole[name], tiled[name], equal_nan=True)
    assert [fields for _, fields in whole.polygons("changes.gpkg")] == [
        fields for _, fields in tiled.polygons("changes.gpkg")]
    assert contents(succeed("elevation-change", *whole.files, "--server", server).folder) == contents(whole.folder)


def test_the_demo_measures_its_quarry(tmp_path):
    done = launch("demo", "elevation", cwd=tmp_path)
    figures = Result(tmp_path / "changegrpc-demo-elevation").figures

    assert "synthetic" in done.stdout and "the cut of 387,295 m³" in done.stdout
    assert (figures["polygons"], figures["cut"]["volume"]) == (6, pytest.approx(-387_295, rel=0.005))


@pytest.mark.skipif(not ST_HELENS, reason="ST_HELENS_FOLDER names no folder with before.tif and after.tif")
def test_mount_st_helens_lost_its_summit(succeed):
    result = succeed("elevation-change", f"{ST_HELENS}/before.tif", f"{ST_HELENS}/after.tif", "--min-height", 20)

    assert result.figures["cut"]["volume"] == pytest.approx(-2.7e9, rel=0.02)


@pytest.mark.skipif("XDEM_PYTHON" not in os.environ, reason="XDEM_PYTHON does not name a Python that has xdem")
def test_xdem_finds_the_same(compare, tmp_path):
    shape = 512, 512
    result = compare(surveys(shape, [PIT, HEAP], SHIFT, errors=[(0.1, 0), (0.1, 3)]))
    done = subprocess.run(
        [os.environ["XDEM_PYTHON"], "-E", ROOT / "tests/benchmarks/with_xdem.py", *result.files,
         tmp_path / "theirs.tif", result.folder / "change.tif"], capture_output=True, text=True, check=True)
    theirs = json.loads(done.stdout.splitlines()[-1])
    apart = gdal.Open(str(tmp_path / "theirs.tif")).ReadAsArray() - result["difference.tif"]

    assert shift_of(result) == pytest.approx(theirs["shift"], abs=0.05)
    assert np.median(np.abs(apart[8:-8, 8:-8])) < 0.03
    assert volumes_of(result) == pytest.approx((theirs["cut"], theirs["fill"]), rel=0.01)
    assert np.nanmedian(result["detection.tif"]) == pytest.approx(theirs["detection"], rel=0.1)
    assert result.figures["cut"]["uncertainty"] == pytest.approx(theirs["cut_uncertainty"], rel=0.5)
