"""Vector files that QGIS reads only in part, or not at all."""
from pathlib import Path

import pytest
from qgis.core import QgsProject, QgsRasterLayer, QgsRenderContext, QgsVectorLayer

from driving import detect, pixels, run, summary
from product import UTM
from vector_forms import FORMS, expected, table


def kept(pair, area):
    return (pixels(detect(pair, AREA=area, METHOD="cva")["CHANGE"]) != 255).sum()


def layer(source, provider="ogr"):
    opened = QgsVectorLayer(str(source), "plots.csv", provider)
    assert opened.isValid()
    return QgsProject.instance().addMapLayer(opened)


@pytest.mark.parametrize("form", FORMS)
def test_a_file_in_any_form_is_read_whole(tmp_path, pair, form):
    assert kept(pair, FORMS[form](tmp_path)) == (expected() > 0).sum()


@pytest.mark.parametrize("form", ["zip from a mac", "kmz", "xlsx"])
def test_a_file_in_any_form_holds_zones(tmp_path, pair, form):
    outputs = run("vegetation", BEFORE=pair[0], AFTER=pair[1], BANDS="red,green,blue,nir", ZONES=FORMS[form](tmp_path))

    assert len(summary(outputs)["result"]["zones"]) == (2 if form == "kmz" else 3)


def test_change_by_zone_comes_as_a_styled_layer_and_a_table(tmp_path, pair):
    outputs = detect(pair, BANDS="red,green,blue,nir", ZONES=FORMS["zip from a mac"](tmp_path))

    zones, types = layer(outputs["ZONES_GPKG"]), QgsRasterLayer(outputs["TYPES"])
    renderer, context = zones.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, zones.fields())
    drawn = []
    for zone in zones.getFeatures():
        context.expressionContext().setFeature(zone)
        drawn.append(renderer.willRenderFeature(zone, context))
    renderer.stopRender(context)
    assert (renderer.type(), drawn) == ("graduatedSymbol", [True] * 3)
    assert len(Path(outputs["ZONES_CSV"]).read_text().splitlines()) == 1 + 3
    assert types.renderer().classes()[2].label == "building gained"


def test_a_layer_that_is_one_folder_stands_for_that_folder(tmp_path, pair):
    assert kept(pair, layer(f"{FORMS['kml folders'](tmp_path)}|layername=water")) == (expected() == 2).sum()


def test_a_table_without_geometry_is_read_with_its_filter(tmp_path, pair):
    sheet = layer(f"{FORMS['xlsx'](tmp_path)}|layername=plots")
    assert kept(pair, sheet) == (expected() > 0).sum()

    points = layer(table(tmp_path / "points.csv", [("x", "y", "class"), *(
        (UTM[0] + 2 * column + 1, UTM[3] - 1, column % 2) for column in range(10))]))
    assert points.setSubsetString("class = '1'")
    change = detect(pair, METHOD="cva")["CHANGE"]
    assert summary(run("assess", MAP=change, REFERENCE=points))["result"]["accuracy"]["pixels"] == 5
