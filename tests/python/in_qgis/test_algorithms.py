"""Forms, runs and results."""
import itertools
import shutil
from pathlib import Path

import numpy as np
import processing
import pytest
from osgeo import gdal, ogr
from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import (
    QgsApplication, QgsProcessingContext, QgsProcessingException, QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm, QgsProcessingModelChildParameterSource, QgsProcessingModelOutput, QgsProject)

from changegrpc_qgis.core.schema import OPERATIONS
from driving import Feedback, detect, pixels, raster, run, summary
from product import contents, save_features


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"changegrpc:{name.replace('-', '_')}")


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_operation_has_a_form_with_help_and_few_options_up_front(name):
    created = algorithm(name)
    inputs = [definition for definition in created.parameterDefinitions() if not definition.isDestination()]

    assert {parameter.name.upper() for parameter in OPERATIONS[name].parameters} < {one.name() for one in inputs}
    assert len(created.destinationParameterDefinitions()) == len(OPERATIONS[name].outputs) + 1
    assert all(definition.help() for definition in inputs) and created.shortHelpString()
    assert sum(not definition.flags() & definition.FlagAdvanced for definition in inputs) <= 9
    assert not created.icon().pixmap(16).isNull()
    assert BatchAlgorithmDialog(algorithm(name)).mainWidget() is not None
    assert set(AlgorithmDialog(created).mainWidget().wrappers) >= {
        one.name() for one in inputs if not one.flags() & one.FlagHidden}


def test_a_form_is_grouped_by_section():
    created = algorithm("detect")
    labels = [definition.description() for definition in created.parameterDefinitions()]

    sections = [section for section, _ in itertools.groupby(label.rpartition(" › ")[0] for label in labels)]

    assert sections == ["", "Preparation", "Method", ""]


def test_an_untouched_form_asks_for_the_defaults(pair, clean):
    dialog = AlgorithmDialog(algorithm("detect"))
    dialog.setParameters({"BEFORE": raster(pair[0], "before.tif"), "AFTER": raster(pair[1], "after.tif")})
    values = dialog.createProcessingParameters()

    assert values["TEXTURES"] == [] and values["SENSITIVITY"] == 0.5
    assert summary(run("detect", **values)) == clean.summary


def test_detect_gives_the_command_lines_files(pair, clean):
    feedback = Feedback()

    outputs = detect(pair, feedback)

    assert set(outputs) == {
        "CHANGE", "INTENSITY", "CHANGES", "HOTSPOTS", "HOTSPOTS_TIF", "REPORT", "SUMMARY", "HEADLINE"}
    for name, file in (("CHANGE", "change.tif"), ("INTENSITY", "intensity.tif"), ("HOTSPOTS", "hotspots.gpkg")):
        assert Path(outputs[name]).read_bytes() == (clean.folder / file).read_bytes()
    assert algorithm("detect").outputDefinition("REPORT").type() == "outputHtml"
    assert "Comparing the dates" in feedback.stages
    assert feedback.steps == sorted(feedback.steps) and feedback.steps[-1] == 100


def test_each_kind_of_option_reaches_the_server(pair):
    outputs = detect(pair, THRESHOLD=1.5, TEXTURES=["ap", "wt2d"], NORMALIZE=False, DEVIATIONS="5, 9", DENSITY=0)
    request = summary(outputs)["request"]
    features = summary(run("features", IMAGE=pair[0], BAND=2, TEXTURE="wt2d", WAVELET_LEVELS=1))["result"]

    assert (request["threshold"], request["hotspots"]["density"]) == ("1.5", 0)
    assert request["preparation"]["normalize"] is False
    assert request["textures"] == ["TEXTURE_AP", "TEXTURE_WT2D"]
    assert request["texture_settings"]["deviations"] == [5, 9]
    assert features["bands"][0] == "wt2d band2 HH1"


def test_the_other_operations_run(clean):
    change, intensity = clean.folder / "change.tif", str(clean.folder / "intensity.tif")

    assert "1 hot spot" in run("hotspots", CHANGE=change)["HEADLINE"]
    assert Path(run("assess", MAP=change, REFERENCE=change)["MATRIX"]).read_text().startswith("map/reference,0,1")
    cut = str(clean.figures["fusion"]["threshold"])
    fused = run("fuse", COMPONENTS=[intensity, str(change)], THRESHOLD=cut)
    np.testing.assert_array_equal(pixels(fused["CHANGE"]), clean["change.tif"])


@pytest.mark.filterwarnings("ignore:.*setLayerInsertionPoint")
def test_results_load_named_styled_and_grouped(pair):
    # As in the QGIS window, a new layer goes into the group that was made last.
    project = QgsProject.instance()
    follow = project.layerTreeRoot().addedChildren.connect(lambda node, *_: (
        project.layerTreeRegistryBridge().setLayerInsertionPoint(node, 0) if node.nodeType() == 0 else None))
    layers = {name: "TEMPORARY_OUTPUT" for name in ("CHANGE", "INTENSITY", "CHANGES", "HOTSPOTS", "HOTSPOTS_TIF")}

    processing.runAndLoadResults(
        "changegrpc:detect", {"BEFORE": raster(pair[0], "2016"), "AFTER": raster(pair[1], "2024"), **layers})
    project.layerTreeRoot().disconnect(follow)
    project.layerTreeRegistryBridge().setLayerInsertionPoint(project.layerTreeRoot(), 0)

    group, *others = QgsProject.instance().layerTreeRoot().children()
    assert (group.name(), len(others)) == ("Detect change: 2016 → 2024", 2)
    assert [(node.name(), node.layer().renderer().type(), node.isVisible()) for node in group.children()] == [
        ("Change polygons", "singleSymbol", False), ("Hot spots", "graduatedSymbol", True),
        ("Change", "paletted", True), ("Change intensity", "singlebandpseudocolor", False),
        ("Change density", "singlebandpseudocolor", False)]
    classes = group.children()[2].layer().renderer().classes()
    assert [(entry.label, entry.color.alpha()) for entry in classes] == [("Unchanged", 0), ("Changed", 255)]


def test_results_go_where_they_are_told_in_any_format(tmp_path, pair, clean):
    detect(pair, CHANGE=tmp_path / "deep/map.img", CHANGES=tmp_path / "areas.shp", REPORT=tmp_path / "r.html")

    np.testing.assert_array_equal(pixels(tmp_path / "deep/map.img"), clean["change.tif"])
    assert raster(tmp_path / "deep/map.img").renderer().classes()[1].label == "Changed"
    areas = ogr.Open(str(tmp_path / "areas.shp"))
    assert areas.GetLayer(0).GetFeatureCount() == clean.figures["polygons"]
    assert "<html" in (tmp_path / "r.html").read_text()


def test_an_output_may_not_replace_an_input_or_another_output(tmp_path, pair):
    for places in ({"CHANGE": pair[0]}, {"CHANGE": tmp_path / "a.tif", "INTENSITY": tmp_path / "a.tif"}):
        with pytest.raises(QgsProcessingException, match="would replace"):
            detect(pair, **places)


def test_an_input_is_known_through_a_link_and_through_a_vrt(tmp_path, pair):
    image = Path(shutil.copy(pair[0], tmp_path / "image.tif"))
    gdal.BuildVRT(str(tmp_path / "mosaic.vrt"), [str(image)])
    (tmp_path / "link").symlink_to(tmp_path)

    for before in image, tmp_path / "mosaic.vrt":
        with pytest.raises(QgsProcessingException, match="would replace"):
            detect([before, pair[1]], CHANGE=tmp_path / "link/image.tif")
    assert image.read_bytes() == pair[0].read_bytes()


def test_a_geopackage_of_other_layers_and_a_style_of_ones_own_are_kept(tmp_path, pair):
    project = save_features(tmp_path / "project.gpkg", [("POINT(1 2)", {"name": "well"})])
    (tmp_path / "map.qml").write_text("mine")
    feedback = Feedback()

    with pytest.raises(QgsProcessingException, match="with its layers samples"):
        detect(pair, CHANGES=project)
    for _ in range(2):
        detect(pair, feedback, CHANGE=tmp_path / "map.tif", CHANGES=tmp_path / "polygons.gpkg")

    assert (tmp_path / "map.qml").read_text() == "mine" and "style of your own" in feedback.warnings[-1]


def test_an_output_that_cannot_be_saved_leaves_the_earlier_ones(tmp_path, pair):
    places = {"CHANGE": tmp_path / "a/map.tif", "CHANGES": tmp_path / "a/polygons.gpkg"}
    detect(pair, **places)
    earlier = contents(tmp_path / "a")
    (tmp_path / "b/report.html").mkdir(parents=True)

    with pytest.raises(QgsProcessingException, match="is a folder"):
        detect([pair[0], pair[0]], **places, REPORT=tmp_path / "b/report.html")

    assert contents(tmp_path / "a") == earlier


def test_algorithms_chain_in_a_model(tmp_path, pair, clean):
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("model")
    first, second = (QgsProcessingModelChildAlgorithm(f"changegrpc:{name}") for name in ("detect", "hotspots"))
    first.setChildId("detect")
    first.addParameterSources("BEFORE", [source.fromStaticValue(str(pair[0]))])
    first.addParameterSources("AFTER", [source.fromStaticValue(str(pair[1]))])
    second.setChildId("hotspots")
    second.addParameterSources("CHANGE", [source.fromChildOutput("detect", "CHANGE")])
    density = QgsProcessingModelOutput("density")
    density.setChildId("hotspots")
    density.setChildOutputName("HOTSPOTS_TIF")
    second.setModelOutputs({"density": density})
    model.addChildAlgorithm(first)
    model.addChildAlgorithm(second)
    model.updateDestinationParameters()
    [destination] = model.destinationParameterDefinitions()

    _, succeeded = model.run({destination.name(): str(tmp_path / "d.tif")}, QgsProcessingContext(), Feedback())

    assert succeeded
    np.testing.assert_array_equal(pixels(tmp_path / "d.tif"), clean["hotspots.tif"])
