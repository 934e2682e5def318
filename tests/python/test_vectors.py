"""Areas, samples and zones in the forms that people are sent: locally, on a server and from the library."""
import csv
import json

import numpy as np
import pytest
from osgeo import gdal, ogr, osr

import changegrpc
from changegrpc.core.errors import InvalidInput
from product import UTM, box, contents, crs, dates, save, save_features, truth
from vector_forms import (
    FORMS, PLOTS, expected, kml, placemark, polygons, shapefile, sheets, table, text, within, zipped)

QUICK = "--method", "cva"


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    noise = np.random.default_rng(1).normal(0, 1, (3, 192, 224))
    return save(tmp_path_factory.mktemp("image") / "image.tif", (50.0 * expected() + 20 + noise).astype("float32"))


def inside(result):
    return result["change.tif"] != 255


def messages(result):
    return {warning["code"]: warning["message"] for warning in result.summary["warnings"]}


def kept(succeed, pair, area):
    """The pixels of the first image that an area keeps, and the warnings."""
    result = succeed("detect", *pair, *QUICK, "--area", area)
    own, whole = (gdal.Open(str(path)) for path in (result.folder / "change.tif", pair[0]))
    left, top = map(round, gdal.ApplyGeoTransform(
        gdal.InvGeoTransform(whole.GetGeoTransform()), *own.GetGeoTransform()[::3]))
    pixels = np.zeros((whole.RasterYSize, whole.RasterXSize), bool)
    pixels[top:top + own.RasterYSize, left:left + own.RasterXSize] = inside(result)
    return pixels, messages(result)


def sampled(result):
    figures = result.figures["classification"]
    return {row["name"]: int(count) for row, count in zip(figures["classes"], figures["learning"]["samples"])}


@pytest.mark.parametrize("form", FORMS)
def test_an_area_in_any_form_keeps_the_same_pixels(tmp_path, succeed, pair, form):
    pixels, warnings = kept(succeed, pair, FORMS[form](tmp_path))

    np.testing.assert_array_equal(pixels, expected() > 0)
    assert not [code for code in warnings if code.startswith(("FEATURES", "FIRST"))]


@pytest.mark.parametrize("form", FORMS)
def test_samples_in_any_form_are_the_same_classes_by_every_way(tmp_path, succeed, image, server, form):
    samples = FORMS[form](tmp_path)
    words = "classify", image, "--training", samples, "--classifier", "mindist"

    local, remote = succeed(*words), succeed(*words, "--server", server)
    with changegrpc.Client(server) as client:
        client.classify(image, training=samples, classifier="mindist", out=tmp_path / "library")

    assert sampled(local) == {"forêt": 2400, "water": 4000}
    for other in remote.folder, tmp_path / "library":
        assert json.loads((other / "summary.json").read_text())["result"] == local.figures
        assert json.loads((other / "summary.json").read_text())["warnings"] == local.summary["warnings"]
        assert contents(other)["classes.tif"] == contents(local.folder)["classes.tif"]


@pytest.mark.parametrize("form, field", [("kmz", []), ("xlsx", ["class"]), ("decomposed", ["class"])])
def test_zones_are_named_by_folders_or_a_column(tmp_path, succeed, pair, form, field):
    result = succeed("vegetation", *pair, "--bands", "red,green,blue,nir", "--zones", FORMS[form](tmp_path),
                     *(["--zone-field", *field] if field else []))

    rows = csv.DictReader((result.folder / "zones.csv").read_text("utf-8-sig").splitlines())
    assert [row["zone"] for row in rows] == ["forêt", "water"]


def test_folders_called_changed_and_unchanged_are_a_reference_but_one_area(tmp_path, succeed, pair):
    change = save(tmp_path / "change.tif", truth())
    path = text(tmp_path / "checked.kml", kml("".join(
        within("changed" if name == "water" else "unchanged", placemark(shape)) for name, shape in polygons(4326))))

    counts = [row["counts"] for row in succeed("assess", change, path).figures["accuracy"]["classes"]]

    assert counts == [[2400, 3700], [0, 300]]
    np.testing.assert_array_equal(kept(succeed, pair, path)[0], expected() > 0)


def test_arcs_give_what_their_chords_do(tmp_path, succeed, pair):
    x, y = UTM[0] + 200, UTM[3] - 200
    circle = f"CIRCULARSTRING({x - 90} {y},{x + 90} {y},{x - 90} {y})"
    disc = ogr.CreateGeometryFromWkt(f"MULTISURFACE(CURVEPOLYGON({circle}))")

    curved, straight = (kept(succeed, pair, save_features(tmp_path / f"{name}.gpkg", [(shape.ExportToWkt(), {})]))[0]
                        for name, shape in (("curved", disc), ("straight", disc.GetLinearGeometry())))

    np.testing.assert_array_equal(curved, straight)
    assert curved.sum() == pytest.approx(np.pi * 45 ** 2, rel=0.01)


def test_paths_close_across_a_small_gap_and_round_a_hole_and_an_open_one_is_warned_of(tmp_path, succeed, pair):
    outer, hole = (box(*place)[8:-1] for place in (np.s_[10:90, 10:90], np.s_[30:50, 30:50]))
    walked = box(*np.s_[100:180, 100:180])[8:-2].rpartition(",")[0] + f",{UTM[0] + 200} {UTM[3] - 201})"
    area = table(tmp_path / "paths.csv", [
        ["WKT"], [f"MULTILINESTRING({outer},{hole})"], [f"LINESTRING{walked}"],
        [f"LINESTRING({UTM[0] + 1} {UTM[3] - 1},{UTM[0] + 19} {UTM[3] - 1})"]])

    pixels, warnings = kept(succeed, pair, area)

    assert pixels.sum() == 2 * 80 * 80 - 20 * 20 + 10 and not pixels[30:50, 30:50].any()
    assert warnings["FEATURES_WITHOUT_AREA"].startswith("1 of")


def degrees_box(west, east, south=-17.15, north=-17.05):
    return f"(({west} {south},{east} {south},{east} {north},{west} {north},{west} {south}))"


SPLIT = f"MULTIPOLYGON({degrees_box(179.95, 180)},{degrees_box(-180, -179.92)})"


@pytest.mark.parametrize("west", [179.9, -180.1])
@pytest.mark.parametrize("area", [
    SPLIT, "POLYGON" + degrees_box(179.95, -179.92), "POLYGON" + degrees_box(179.95, 180.08)],
    ids=["split", "across", "past"])
def test_an_area_at_180_degrees_lies_on_both_sides(tmp_path, succeed, west, area):
    pair = [save(tmp_path / f"{number}.tif", date, (west, 0.001, 0, -17, 0, -0.001), 4326)
            for number, date in enumerate(dates())]

    pixels, warnings = kept(succeed, pair, save_features(tmp_path / "area.gpkg", [(area, {})], 4326))

    assert pixels[50:150, 50:180].all() and pixels.sum() == 100 * 130
    assert not [code for code in warnings if code.startswith("FEATURES")]


@pytest.mark.parametrize("epsg", [3857, 32760, 3832])
def test_a_split_area_lies_on_a_projected_grid_past_180_degrees(tmp_path, succeed, epsg):
    way = osr.CoordinateTransformation(crs(4326), crs(epsg))
    (left, top, _), (_, north, _), (_, south, _) = way.TransformPoints(
        [(179.9, -17), (179.95, -17.05), (180, -17.15)])
    pair = [save(tmp_path / f"{number}.tif", date, (left, 120, 0, top, 0, -120), epsg)
            for number, date in enumerate(dates())]

    pixels, _ = kept(succeed, pair, save_features(tmp_path / "area.gpkg", [(SPLIT, {})], 4326))

    width = way.TransformPoint(180, -17.1)[0] - way.TransformPoint(179.95, -17.1)[0]
    assert pixels.sum() == pytest.approx(width * 2.6 * (north - south) / 120 ** 2, rel=0.03)


def test_western_longitudes_lie_on_a_grid_from_0_to_360(tmp_path, succeed):
    pair = [save(tmp_path / f"{number}.tif", date[:, :120, :180], (0, 2, 0, 60, 0, -1), 4326)
            for number, date in enumerate(dates())]

    pixels, _ = kept(succeed, pair, save_features(
        tmp_path / "area.gpkg", [("POLYGON" + degrees_box(-40, 20, 0, 30), {})], 4326))

    assert pixels[30:60, :10].all() and pixels[30:60, 160:].all() and pixels.sum() == 30 * 30


@pytest.mark.parametrize("reach", [179, 180])
def test_a_box_round_the_world_holds_a_projected_grid(tmp_path, succeed, pair, reach):
    world = save_features(tmp_path / "world.gpkg", [("POLYGON" + degrees_box(-reach, reach, -90, 90), {})], 4326)

    assert kept(succeed, pair, world)[0].all()


@pytest.mark.parametrize("name", ["points.csv", "points.xlsx", "points.ods"])
def test_a_row_with_a_blank_coordinate_is_left_out_and_counted(tmp_path, succeed, image, name):
    rows = [["POINT_X", "POINT_Y", "Class"], *(
        [UTM[0] + 2 * column + 1, UTM[3] - 2 * ys.start - 1, kind]
        for kind, (ys, xs) in PLOTS for column in range(xs.start, xs.stop))]
    rows[1][0], rows[2][1] = "", "NA"
    rows.append(["", "", "surveyed in May"])
    path = table(tmp_path / name, rows) if name.endswith("csv") else sheets(tmp_path / name, points=rows)

    result = succeed("classify", image, "--training", path, "--classifier", "mindist")

    assert sampled(result) == {"forêt": 68, "water": 80}
    assert "3 of the 151 features" in messages(result)["FEATURES_DROPPED"]


def test_skipped_geometry_is_counted_in_zones_too(tmp_path, succeed, pair):
    sliver = f"POLYGON(({UTM[0] + 9} {UTM[3] - 9},{UTM[0] + 19} {UTM[3] - 9},{UTM[0] + 9} {UTM[3] - 9}))"
    zones = save_features(tmp_path / "zones.gpkg", [
        (box(*PLOTS[0][1]), {}), (None, {}), (sliver, {}), (box(*np.s_[900:910, 0:10]), {})])

    result = succeed("vegetation", *pair, "--bands", "red,green,blue,nir", "--zones", zones)

    assert "1 with no place on the image" in messages(result)["FEATURES_DROPPED"]
    assert "2 with no geometry" in messages(result)["FEATURES_DROPPED"]


def test_a_shapefile_in_degrees_without_its_prj_is_placed_with_a_warning(tmp_path, succeed, pair):
    files = shapefile(tmp_path, "bare", [(shape.ExportToWkt(), {}) for _, shape in polygons(4326)], None)

    pixels, warnings = kept(succeed, pair, zipped(tmp_path / "bare.zip", files))

    assert (pixels == (expected() > 0)).all() and "longitude and latitude" in warnings["CRS_ASSUMED"]


def without(folder, suffix):
    files = shapefile(folder, "plots", [(box(*PLOTS[0][1]), {"class": "a"})])
    return zipped(folder / "bad.zip", {name: content for name, content in files.items() if not name.endswith(suffix)})


def cut_short(folder):
    files = shapefile(folder, "plots", [(box(*place), {"class": name}) for name, place in PLOTS])
    return zipped(folder / "bad.zip", {**files, "plots.shp": files["plots.shp"][:-60]})


@pytest.mark.parametrize("make, cause", [
    (lambda folder: without(folder, ".shx"), "needs its .shx"),
    (lambda folder: without(folder, ".shp"), "not the .shp file"),
    (cut_short, "truncated or damaged"),
    (lambda folder: text(folder / "bad.zip", "PK"), "not a whole ZIP"),
    (lambda folder: zipped(folder / "bad.zip", {f"{number}.shp": "" for number in range(10_001)}), "10,000 entries"),
    (lambda folder: text(folder / "bad.kml", kml("<Folder>")), "not a vector layer that can be opened"),
    (lambda folder: sheets(folder / "bad.xlsx", notes=[["a", "b"]]), "no header"),
    (lambda folder: table(folder / "bad.csv", [["WKT"], ["POINT(1 2)"], ["POLYGON((1 2"]]), "line 3"),
    (lambda folder: text(folder / "bad.csv", "WKT,class\nLINESTRING(1 2,3 4),a"), "double quotes"),
    (lambda folder: table(folder / "bad.csv", [["x", "y"], [UTM[0] + 1, UTM[3] - 1]]), "only points"),
])
def test_bad_files_are_refused_with_their_name_and_the_cause(tmp_path, refuse, pair, server, make, cause):
    area = make(tmp_path)

    with changegrpc.Client(server) as client, pytest.raises(InvalidInput) as raised:
        client.detect(*pair, area=area, out=tmp_path / "out")

    words = "detect", *pair, "--area", area
    for message in refuse(*words), refuse(*words, "--server", server), str(raised.value):
        assert area.name in message and cause in message
