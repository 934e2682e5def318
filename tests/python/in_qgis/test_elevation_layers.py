"""elevation-change as a QGIS algorithm, and its layers as QGIS draws them."""
from pathlib import Path

from qgis.core import QgsRenderContext, QgsVectorLayer

from driving import raster, run, summary
from product import box, save, save_features
from terrain import bowl, surveys


def test_cut_and_fill_come_back_as_from_the_command_line_and_styled(tmp_path, succeed):
    dates = surveys((128, 160), [bowl(40, 40, 20, -6), bowl(120, 90, 20, 4)], shift=(1.4, -0.7))
    before, after = (save(tmp_path / name, date) for name, date in zip(("before.tif", "after.tif"), dates))
    places = {"pit": (slice(10, 70), slice(10, 70)), "heap": (slice(60, 120), slice(90, 150)),
              "still": (slice(90, 120), slice(10, 50))}
    zones = save_features(tmp_path / "zones.gpkg", [(box(*place), {"name": name}) for name, place in places.items()])
    local = succeed("elevation-change", before, after, "--zones", zones, "--zone-field", "name")

    outputs = run("elevation_change", BEFORE=raster(before, "before.tif"), AFTER=raster(after, "after.tif"),
                  ZONES=zones, ZONE_FIELD="name")

    def legend_of(output, field):
        layer, context = QgsVectorLayer(outputs[output]), QgsRenderContext()
        renderer = layer.renderer().clone()
        renderer.startRender(context, layer.fields())
        colours = {}
        for feature in layer.getFeatures():
            context.expressionContext().setFeature(feature)
            colours[feature[field]] = renderer.symbolForFeature(feature, context).color().name()
        renderer.stopRender(context)
        return colours

    assert Path(outputs["DIFFERENCE"]).read_bytes() == (local.folder / "difference.tif").read_bytes()
    assert summary(outputs)["result"] == local.figures
    assert legend_of("CHANGES", "type") == {"lowered": "#d1402f", "raised": "#2f7fbc"}
    assert legend_of("ZONES_GPKG", "zone") == {"pit": "#d1402f", "heap": "#2f7fbc", "still": "#bebebe"}
    assert raster(local.folder / "difference.tif").renderer().type() == "singlebandpseudocolor"
