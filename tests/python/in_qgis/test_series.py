"""A series from layers or a folder, and its polygons under the temporal controller."""
import numpy as np
from qgis.core import (
    QgsDateTimeRange, QgsFeatureRequest, QgsRasterLayer, QgsRenderContext, QgsVectorLayer,
    QgsVectorLayerTemporalContext)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from driving import pixels, raster, run, summary
from planting import figures, plant, seasons


def test_layers_bring_their_masks_and_polygons_appear_at_their_dates(tmp_path):
    planted = plant(seasons(24, step=35), 1, "thinned")
    folder = planted.series.write(tmp_path / "in")
    *earlier, last = (raster(folder / f"{day}.tif", "renamed") for day in planted.series.days)

    first = run("series", IMAGES=earlier, HISTORY_TIF=tmp_path / "kept.tif")
    outputs = run("series", IMAGES=[last], HISTORY=first["HISTORY_TIF"], HISTORY_TIF=tmp_path / "kept.tif")

    when = pixels(outputs["WHEN"])
    assert min(figures(planted.counts(when))[:2]) > 0.95 and summary(outputs)["result"]["reused"] == 23
    np.testing.assert_array_equal(pixels(run("series", IMAGES=[str(folder)])["WHEN"]), when)
    styled = QgsRasterLayer(outputs["WHEN"])
    assert {entry.value for entry in styled.renderer().classes()} > set(when[when > 0])

    layer, context = QgsVectorLayer(outputs["CHANGES"]), QgsVectorLayerTemporalContext()
    layer.loadDefaultStyle()
    context.setLayer(layer)
    day = int(np.unique(when)[2])
    noon = QDateTime(QDate(day // 10_000, day // 100 % 100, day % 100), QTime(12, 0))
    shown = layer.temporalProperties().createFilterString(context, QgsDateTimeRange(noon, noon.addSecs(60)))
    features = list(layer.getFeatures(QgsFeatureRequest().setFilterExpression(shown)))
    assert layer.temporalProperties().isActive()
    assert sum(feature["pixels"] for feature in features) == ((when > 0) & (when <= day)).sum() < (when > 0).sum()

    painting = QgsRenderContext()
    layer.renderer().startRender(painting, layer.fields())
    for feature in layer.getFeatures():
        painting.expressionContext().setFeature(feature)
        assert layer.renderer().symbolForFeature(feature, painting)
    layer.renderer().stopRender(painting)
