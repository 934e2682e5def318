"""Lasting change and its date, on series whose changes are planted."""
import csv
import json
import re
import shutil

import numpy as np
import pytest
from osgeo import gdal
from scipy import ndimage

import changegrpc
import delivered
from planting import figures, plant, seasons
from product import Result, box, contents, ground, run, save, save_features

SITE, FIELD, LATE = np.s_[20:44, 16:48], np.s_[70:100, 20:60], np.s_[60:84, 90:120]
YEARS = [f"{year}-06-01" for year in range(2018, 2023)]
MAPS = "change.tif", "when.tif", "last-unchanged.tif", "magnitude.tif", "recent.tif", "changes.gpkg"


def number(day):
    return int(day.replace("-", ""))


def flights():
    """Five flights with other cameras. A site is built on from the third, a field is ploughed once, and one is new."""
    random, images = np.random.default_rng(1), []
    for flight, (gain, offset) in enumerate([(1, 0), (0.8, 20), (1.1, -5), (0.9, 9), (1.05, 0)]):
        image = ground(3, (132, 144)).astype(float)
        for place, shows in (SITE, flight >= 2), (FIELD, flight == 1), (LATE, flight == 4):
            image[(slice(None), *place)] += 60 * shows * np.reshape([1, -1, 0.5], (3, 1, 1))
        images.append((gain * image + offset + 60 + random.normal(0, 2, image.shape)).astype("uint16"))
    return images


def written(folder, images, days=YEARS, **options):
    folder.mkdir(exist_ok=True)
    return [save(folder / f"{day}.tif", image, **options) for day, image in zip(days, images)]


def overlap(found, place):
    wanted = np.zeros(found.shape, bool)
    wanted[place] = True
    return (found & wanted).sum() / (found | wanted).sum()


@pytest.fixture(scope="module")
def planted():
    return plant(seasons(40), 1, "thinned")


@pytest.fixture(scope="module")
def folder(planted, tmp_path_factory):
    return planted.series.write(tmp_path_factory.mktemp("series"))


@pytest.fixture(scope="module")
def result(succeed, folder):
    return succeed("series", folder)


@pytest.fixture(scope="module")
def five(succeed, tmp_path_factory):
    return succeed("series", *written(tmp_path_factory.mktemp("five"), flights()))


def test_lasting_change_is_dated_and_neither_seasons_nor_clouds_nor_passing_change_count(result, planted):
    f1, dated, passing = figures(planted.counts(result["when.tif"]))

    assert f1 > 0.98 and dated > 0.98 and passing < 0.01 and planted.passing.any()
    assert result.figures["seasonal"] and not result.warnings
    np.testing.assert_array_equal(result["change.tif"] == 1, result["when.tif"] > 0)
    assert [each["type"] for each in result.figures["by_type"]] == ["vegetation lost"]


def test_the_last_look_before_is_the_last_clear_one(result, planted):
    days = np.array([number(day) for day in planted.series.days])[:, None, None]
    when = result["when.tif"]

    expected = np.where((days < when) & ~planted.series.cloudy, days, 0).max(0)

    np.testing.assert_array_equal(result["last-unchanged.tif"], expected)
    assert (expected != np.where(days < when, days, 0).max(0)).any()


def test_the_size_is_the_step_in_the_images_units(succeed, tmp_path):
    lowered = plant(seasons(40), 2, "lowered")

    result = succeed("series", lowered.series.write(tmp_path / "in"))

    sizes = result["magnitude.tif"]
    assert np.median(sizes[lowered.when > 0]) == pytest.approx(-0.3, abs=0.01)
    np.testing.assert_array_equal(sizes != 0, result["change.tif"] == 1)


def test_polygons_and_the_timeline_agree_with_the_maps(result):
    when, polygons = result["when.tif"], result.polygons("changes.gpkg")
    rows = list(csv.DictReader((result.folder / "timeline.csv").open()))
    regions = sum(ndimage.label(when == day)[1] for day in np.unique(when) if day)

    assert len(polygons) == regions and all(shape.IsValid() for shape, _ in polygons) and len(rows) == 40
    for row in rows:
        own = [fields for _, fields in polygons if fields["first_seen"].replace("/", "-") == row["date"]]
        pixels = (when == number(row["date"])).sum()
        assert sum(fields["pixels"] for fields in own) == pixels
        assert float(row["changed_ha"]) == pytest.approx(pixels * 4e-4, rel=2e-3)
        assert all(fields["last_unchanged"] < fields["first_seen"] for fields in own)


def test_five_flights_tell_a_building_site_from_a_ploughed_field(five):
    assert overlap(five["when.tif"] == number(YEARS[2]), SITE) > 0.97
    assert overlap(five["change.tif"] == 1, SITE) > 0.97
    assert overlap(five["recent.tif"] == number(YEARS[4]), LATE) > 0.97
    assert "too recent to confirm" in five.figures["headline"] and len(five.polygons("unconfirmed.gpkg")) == 1


def test_the_report_has_a_timeline_and_a_strip_for_a_hot_spot(five):
    page = (five.folder / "report.html").read_text()

    strip = re.search(r'<figure class="chip strip">.*?</figure>', page, re.DOTALL)[0]
    assert re.findall(r"<span>(.*?)</span>", strip) == [*YEARS, "Change"]
    assert re.search(r'class="first".*?<span>(.*?)<', strip, re.DOTALL)[1] == YEARS[2] and "Change by date" in page


def test_each_date_is_laid_on_the_first_and_registered(succeed, tmp_path):
    images = flights()
    images[1] = ndimage.shift(images[1], (0, 2.4, -1.5), mode="nearest")
    images[3] = np.roll(images[3], 5, axis=2)
    paths = written(tmp_path / "in", images)
    gdal.Warp(str(tmp_path / "warped.tif"), str(paths[2]), dstSRS="EPSG:3857", resampleAlg="cubic", dstNodata=0)
    shutil.move(tmp_path / "warped.tif", paths[2])

    result = succeed("series", *paths)

    shifts = [[date["registration"][axis] for axis in "xy"] for date in result.figures["dates"][1:]]
    np.testing.assert_allclose(shifts, [[-1.5, 2.4], [0, 0], [5, 0], [0, 0]], atol=0.15)
    assert overlap(result["change.tif"] == 1, SITE) > 0.85 and result.warnings == ["RESAMPLED"]


def test_an_event_over_most_of_the_scene_is_mapped_and_not_the_rest(succeed, tmp_path):
    series = seasons(40)
    series.values[25:, :45] -= 0.3

    assert overlap(succeed("series", series.write(tmp_path / "in"))["change.tif"] == 1, np.s_[:45]) > 0.98


def test_radar_is_compared_by_ratio(succeed, tmp_path):
    random, power = np.random.default_rng(0), 10 ** (ground(1, (132, 144)) / 100 - 2)
    images = [power * random.gamma(4.4, 1 / 4.4, power.shape) for _ in YEARS]
    for image in images[2:]:
        image[(0, *SITE)] /= 8

    result = succeed("series", *written(tmp_path / "in", np.float32(images), names=["Sigma0_VV"]))

    assert overlap(result["when.tif"] == number(YEARS[2]), SITE) > 0.75


def test_any_tiles_give_the_same_result(succeed, tmp_path):
    large = plant(seasons(12, (270, 300), step=70), 3, "bared").series.write(tmp_path / "in")

    whole, tiled = (succeed("series", large, "--tile-size", size, "--min-pixels", 30) for size in (1024, 50))

    assert whole.figures["polygons"] > 20
    for name in MAPS[:-1]:
        np.testing.assert_array_equal(whole[name], tiled[name])


def test_a_later_run_adds_a_date_to_the_history_and_reads_no_other(result, folder, planted, tmp_path):
    *earlier, last = (folder / f"{day}.tif" for day in planted.series.days)
    out = tmp_path / "out"
    assert run("series", *earlier, "--out", out).returncode == 0

    done = run("series", last, "--history", out / "history.tif", "--out", out, "--overwrite")

    assert done.returncode == 0, done.stderr
    later = Result(out)
    assert (later.figures["reused"], len(later.summary["images"])) == (39, 1)
    assert {name: contents(out)[name] for name in MAPS} == {name: contents(result.folder)[name] for name in MAPS}


def test_a_history_of_format_one_reads_as_its_index_says(result, planted):
    history = gdal.Open(str(result.folder / "history.tif"))
    index = json.loads(history.GetMetadataItem("SERIES_HISTORY"))
    look, codes = index["looks"][5], history.GetRasterBand(6).ReadAsArray()
    steps, place = codes - 128.0, planted.series.days.index(look["date"])

    values = look["centers"][0] + look["spreads"][0] * steps * (1 + abs(steps) / 8) / 48

    assert index["formatVersion"] == 1
    np.testing.assert_array_equal(codes == 0, planted.series.cloudy[place])
    np.testing.assert_allclose(values[codes > 0], planted.series.values[place][codes > 0], atol=0.02)


def as_stack(series, folder):
    bands = np.stack([series.values, series.cloudy], 1).reshape(-1, *series.values.shape[1:])
    names = [f"{number(day)}T100559_{band}" for day in series.days for band in ("ndvi", "cloud")]
    return [save(folder / "stack.tif", bands, names=names)]


def as_unnamed_stack(series, folder):
    save(folder / "ndvi.tif", np.where(series.cloudy, np.nan, series.values))
    return [folder / "ndvi.tif", "--dates", ",".join(series.days), "--keep-clouds"]


def as_folders(series, folder):
    for day, values, cloudy in zip(series.days, series.values, series.cloudy):
        (folder / day).mkdir()
        save(folder / day / "ndvi.tif", values)
        save(folder / day / "ndvi_mask.tif", 255 * cloudy.astype("uint8"))
    return sorted(folder.glob("*/ndvi.tif"), reverse=True)


def as_archive(series, folder):
    return [shutil.make_archive(folder / "all", "zip", series.write(folder / "files"))]


def as_files(series, folder):
    return sorted(series.write(folder / "files").glob("*[0-9].tif"))


@pytest.mark.parametrize("form", [as_stack, as_unnamed_stack, as_folders, as_archive, as_files])
def test_every_form_gives_the_same_dates_here_and_on_a_server(succeed, result, planted, server, tmp_path, form):
    words = form(planted.series, tmp_path)

    for place in (), ("--server", server):
        np.testing.assert_array_equal(succeed("series", *words, *place)["when.tif"], result["when.tif"])


def test_the_library_sends_the_masks_beside_its_files_and_a_history(result, planted, server, tmp_path):
    *earlier, last = reversed(as_folders(planted.series, tmp_path))
    out = tmp_path / "out"

    with changegrpc.Client(server) as client:
        client.series(earlier, out=out)
        later = client.series(last, history=out / "history.tif", out=out, overwrite=True)

    assert later.summary.reused == 39
    np.testing.assert_array_equal(Result(out)["when.tif"], result["when.tif"])


def test_a_netcdf_time_axis_gives_the_dates(succeed, server, tmp_path):
    cube = delivered.netcdf(tmp_path, times=6, cleared=3)
    with changegrpc.Client(server) as client:
        client.series(cube, out=tmp_path / "sent")

    for result in succeed("series", cube), succeed("series", cube, "--server", server), Result(tmp_path / "sent"):
        assert overlap(result["when.tif"] == 20230901, delivered.CLEARING) == 1
        assert result.figures["bands"] == ["green", "red", "nir", "swir1"]
        assert (result["change.tif"][delivered.CLOUD] == 255).all()


def test_products_of_two_missions_in_one_folder_are_one_series(succeed, tmp_path):
    delivered.safe(tmp_path / "in")
    for day in "20230601", "20230701", "20231001":
        delivered.landsat(tmp_path / "in", day=day)

    result = succeed("series", tmp_path / "in")

    assert [date["date"][5:] for date in result.figures["dates"]] == ["06-01", "07-01", "08-29", "10-01"]
    assert {image["form"] for image in result.summary["images"]} == {"Landsat 8 Level 2", "Sentinel-2 Level 2A"}
    assert result.figures["polygons"] == 0 and (result["change.tif"][delivered.CLOUD] == 255).all()


def test_scene_classes_and_band_files_are_gathered_by_date(succeed, five, tmp_path):
    classes = np.full((132, 144), 4, "uint8")
    classes[100:, 100:] = 9
    for year, image in zip(YEARS, flights()):
        save(tmp_path / f"field_{year}_scl.tif", classes)
        for name, band in zip(("B2", "B3", "B4"), image):
            save(tmp_path / f"field_{year}_{name}.tif", band)

    result = succeed("series", tmp_path)

    assert result.figures["bands"] == ["field_b2", "field_b3", "field_b4"] and result.warnings == ["MASK_RECOGNISED"]
    assert (result["change.tif"][100:, 100:] == 255).all()
    assert overlap(result["change.tif"] == 1, SITE) > 0.97


def test_an_area_and_zones_limit_and_sum_the_change(succeed, tmp_path):
    half = save_features(tmp_path / "half.gpkg", [(box(slice(0, 32), slice(0, 144)), {"name": "north"})])

    result = succeed("series", *written(tmp_path / "in", flights()), "--area", half, "--zones", half)

    assert (result["change.tif"][32:] == 255).all() and not result["when.tif"][32:].any()
    assert result.figures["zones"]["most_changed"][0]["changed_area"] == pytest.approx(12 * 32 * 4e-4, rel=0.02)


def test_five_hundred_dates_are_taken_and_one_more_is_refused(succeed, refuse, tmp_path):
    series = seasons(501, (16, 16), step=8)
    series.values[300:, 4:10, 4:10] -= 0.3

    def stack(count):
        return save(tmp_path / f"{count}.tif", np.where(series.cloudy, np.nan, series.values)[:count],
                    names=series.days[:count])

    when = succeed("series", stack(500))["when.tif"]

    assert overlap(when > 0, np.s_[4:10, 4:10]) == 1 and when[when > 0].min() == number(series.days[300])
    assert "501 dates" in refuse("series", stack(501))


def test_what_is_no_series_is_refused_with_its_cause(refuse, five, tmp_path):
    paths = written(tmp_path / "in", flights())
    undated = [shutil.copy(path, tmp_path / f"{name}.tif") for path, name in zip(paths, "abc")]
    fewer = save(tmp_path / "2024-01-01.tif", flights()[0][:2])
    newer = gdal.Translate(str(tmp_path / "history.tif"), str(five.folder / "history.tif"))
    newer.SetMetadataItem("SERIES_HISTORY", json.dumps({"formatVersion": 2}))
    newer.FlushCache()

    assert "2 dates" in refuse("series", *paths[:2])
    assert "'a.tif' has no date" in refuse("series", *undated)
    assert "dates has 2 days, but 3 images" in refuse("series", *undated, "--dates", "2020-01-01,2021-01-01")
    assert "'2021-02-30', which is not a date" in refuse("series", *undated, "--dates", "2020,2021-02-30,2022")
    assert "'2024-01-01.tif' has the bands" in refuse("series", *paths, fewer)
    assert "not the history.tif" in refuse("series", *paths, "--history", paths[0])
    assert "format 2" in refuse("series", *paths, "--history", tmp_path / "history.tif")


def test_the_demo_finds_its_changes_at_their_dates(tmp_path):
    done = run("demo", "series", "--out", tmp_path / "demo")

    known, found, dated = map(float, re.search(r"(\S+) ha changed for good, (\S+) .* (\d+)%", done.stdout).groups())
    assert found == pytest.approx(known, rel=0.03) and dated > 95
    assert Result(tmp_path / "demo").figures["recent_area"] > 4
