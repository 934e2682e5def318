"""detect's change by zone and its types by pixel, against OGR's intersections and NumPy's counts."""
import csv

import numpy as np
import pytest
from osgeo import gdal, ogr, osr

import changegrpc
from product import UTM, box, contents, crs, save, save_features
from town import LAWN, POND, ROLES, paint, roofs

TYPES = ["other", "building gained", "building lost", "vegetation gained", "vegetation lost", "water gained",
         "water lost", "surface only"]
SHAPE = 128, 560
"""Wider than one of the squares in which zones are measured."""


def ring(*corners):
    return "(" + ",".join(f"{UTM[0] + 2 * x} {UTM[3] - 2 * y}" for x, y in (*corners, corners[0])) + ")"


def polygon(*corners):
    return f"POLYGON({ring(*corners)})"


ZONES = {
    "slanted": polygon((480.3, 11.2), (541.7, 30.9), (522.1, 70.4), (505.5, 41.5), (470.2, 50.8)),
    "overlapping": polygon((500.5, 25), (500.5, 45), (530.25, 45), (530.25, 25)),
    "=1+1": polygon((120.2, 30.2), (120.7, 30.3), (120.4, 30.45)),
    'holed, "é"': f"POLYGON({ring((100, 10), (170, 10), (170, 70), (100, 70))},"
                  f"{ring((120.5, 25), (150, 28), (130, 50.5))})",
    "007": box(slice(18, 38), slice(18, 38)),
    "half on nodata": box(slice(50, 70), slice(230, 250)),
    "on nodata": box(slice(62, 68), slice(232, 240)),
    "over the edge": polygon((545, 30), (575, 25), (575, 50), (540, 55)),
    "<b>quiet</b>": box(slice(100, 120), slice(300, 340)),
}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zones")
    park = [(LAWN, *np.s_[80:120, 10:200]), *roofs(80, 360, 2, 6)]
    before = paint([*park, (LAWN, *np.s_[20:60, 110:160]), (LAWN, *np.s_[20:60, 470:490])], SHAPE)
    after = paint([*park, *roofs(20, 20, 1, 1), (POND, *np.s_[20:60, 210:260]), (POND, *np.s_[20:60, 490:555])],
                  SHAPE, seed=2)
    after[:, 60:72, 225:255] = 0
    save_features(folder / "parcels.gpkg", [(wkt, {"name": name}) for name, wkt in ZONES.items()])
    return [save(folder / "before.tif", before, names=ROLES), save(folder / "after.tif", after, nodata=0, names=ROLES),
            "--zones", folder / "parcels.gpkg", "--zone-field", "name"]


@pytest.fixture(scope="module")
def result(succeed, town):
    return succeed("detect", *town)


def by_name(result):
    return {fields["zone"]: (shape, fields) for shape, fields in result.polygons("zones.gpkg")}


def ground_of(result, codes):
    """The pixels of change.tif that have some codes, as GDAL outlines them."""
    mask = gdal.GetDriverByName("MEM").Create("", *SHAPE[::-1])
    mask.SetGeoTransform(UTM)
    mask.WriteArray(np.isin(result["change.tif"], codes).astype(np.uint8))
    store = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer, whole = store.CreateLayer(""), ogr.Geometry(ogr.wkbMultiPolygon)
    gdal.Polygonize(mask.GetRasterBand(1), mask.GetRasterBand(1), layer, -1)
    for feature in layer:
        whole.AddGeometry(feature.GetGeometryRef())
    return whole.Buffer(0)


def test_each_zone_keeps_its_outline_and_has_the_ground_that_it_covers(result):
    changed, compared, zones = ground_of(result, [1]), ground_of(result, [0, 1]), by_name(result)
    hectares = 1 / 0.9996 ** 2 / 10_000

    assert zones.keys() == ZONES.keys()
    for name, (shape, fields) in zones.items():
        given = ogr.CreateGeometryFromWkt(ZONES[name])
        assert shape.GetGeometryName() == "MULTIPOLYGON" and shape.SymDifference(given).Area() == 0
        expected = [
            part.Area() * hectares for part in (given, given.Intersection(compared), given.Intersection(changed))]
        assert [fields[f"{key}_ha"] for key in ("area", "compared", "changed")] == pytest.approx(expected, rel=1e-5)
    shares = {name: fields["changed_share"] for name, (_, fields) in zones.items()}
    assert [shares[name] for name in ("=1+1", "half on nodata", "on nodata", "<b>quiet</b>")] == [1, 1, None, 0]
    assert [zones[name][1]["type"] for name in ("007", "=1+1", "overlapping", "<b>quiet</b>")] == [
        "building gained", "vegetation lost", "water gained", None]


def test_the_layer_the_table_the_summary_and_the_report_rank_alike(result):
    layer = [fields for _, fields in result.polygons("zones.gpkg")]
    table = list(csv.DictReader((result.folder / "zones.csv").read_text().splitlines()))
    names, areas = [fields["zone"] for fields in layer], [fields["changed_ha"] for fields in layer]
    totals, report = result.figures["zones"], (result.folder / "report.html").read_text()

    assert areas == sorted(areas, reverse=True) and names[-2:] == ["<b>quiet</b>", "on nodata"]
    assert [fields["rank"] for fields in layer] == [int(row["rank"]) for row in table] == [*range(1, 10)]
    assert [row["zone"] for row in table] == [name.replace("=", "'=") for name in names]
    assert [float(row["changed_ha"]) for row in table] == pytest.approx(areas, abs=1e-6)
    assert [zone["zone"] for zone in totals["most_changed"]] == names[:7]
    assert "There is change in 7 of 9 zones; 1 could not be compared." in result.figures["headline"]
    assert report.index(f"<th>{names[0]}</th>") < report.index("<th>007</th>")


def test_zones_in_degrees_are_joined_by_name_repaired_and_dropped(succeed, town, result, tmp_path):
    def in_degrees(wkt):
        shape = ogr.CreateGeometryFromWkt(wkt)
        shape.Transform(osr.CoordinateTransformation(crs(32633), crs(4326)))
        return shape.ExportToWkt()

    features = [("007", box(slice(18, 38), slice(18, 30))), ("007", box(slice(18, 38), slice(24, 38))),
                ("slanted", ZONES["slanted"]), ("bow-tie", polygon((220, 30), (240, 50), (240, 30), (220, 50))),
                ("far", box(slice(900, 910), slice(0, 10))), ("", f"POINT({UTM[0] + 441} {UTM[3] - 61})")]
    file = save_features(tmp_path / "z.gpkg", [(in_degrees(wkt), {"name": name}) for name, wkt in features], 4326)

    moved = succeed("detect", *town[:3], file, *town[4:])

    zones = {name: fields["changed_ha"] for name, (_, fields) in by_name(moved).items()}
    same = {name: by_name(result)[name][1]["changed_ha"] for name in ("007", "slanted")}
    assert zones == pytest.approx({**same, "bow-tie": 0.08, "#6": 0.0004}, rel=1e-3)
    assert {"FEATURES_DROPPED", "FEATURES_REPAIRED", "FEATURES_WITHOUT_AREA"} <= set(moved.warnings)


def test_many_zones_that_tile_the_scene_add_up_to_it(succeed, town, result, tmp_path):
    cells = [(box(slice(y, y + 8), slice(x, x + 14)), {"name": f"{y} {x}"})
             for y in range(0, SHAPE[0], 8) for x in range(0, SHAPE[1], 14)]

    zones = by_name(succeed("detect", *town[:3], save_features(tmp_path / "cells.gpkg", cells), *town[4:]))

    changed = result["change.tif"] == 1
    for wkt, given in cells:
        (y, x), (shape, fields) = map(int, given["name"].split()), zones[given["name"]]
        assert shape.Centroid().Distance(ogr.CreateGeometryFromWkt(wkt).Centroid()) < 1e-6
        assert fields["changed_ha"] == pytest.approx(changed[y:y + 8, x:x + 14].sum() * 4e-4 / 0.9996 ** 2, rel=1e-5)
    assert sum(fields["changed_ha"] for _, fields in zones.values()) == pytest.approx(
        result.figures["change"]["changed_area"])


def test_a_server_and_other_tiles_give_the_same_zones(server, town, result, tmp_path):
    with changegrpc.Client(server) as client:
        client.detect(*town[:2], out=tmp_path, zones=town[3], zone_field="name", tile_size=48, threads=1)

    assert contents(tmp_path)["zones.csv"] == contents(result.folder)["zones.csv"]
    np.testing.assert_array_equal(gdal.Open(str(tmp_path / "types.tif")).ReadAsArray(), result["types.tif"])


def test_areas_and_shares_by_type_are_those_of_the_pixels(result):
    types, change = result["types.tif"], result["change.tif"]
    counts = np.bincount(types[change == 1], minlength=9)[1:]

    np.testing.assert_array_equal(np.where((types > 0) & (types < 255), 1, types), change)
    assert [TYPES[types[at] - 1] for at in ((28, 28), (40, 130), (40, 230))] == [
        "building gained", "vegetation lost", "water gained"]
    assert {entry["type"]: entry["area"] for entry in result.figures["by_type"]} == pytest.approx(
        {name: count * 4e-4 / 0.9996 ** 2 for name, count in zip(TYPES, counts) if count}, rel=1e-5)

    pond = ogr.CreateGeometryFromWkt(ZONES["overlapping"]).Centroid()
    [fields] = [fields for shape, fields in result.polygons("changes.gpkg") if shape.Contains(pond)]
    inside = types[10:70, 460:]
    shares = np.bincount(inside[inside > 0], minlength=9)[1:] / np.sum(inside > 0)
    assert [fields[f"share_{name.replace(' ', '_')}"] for name in TYPES] == pytest.approx(shares, abs=0.005)
    assert fields["type"] == "water gained" and fields["share_vegetation_lost"] > 0.2
