"""The review's dock, on a canvas in another coordinate system than the images."""
from unittest import mock

import numpy as np
import pytest
from qgis.core import (
    QgsApplication, QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsProject)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow

from driving import detect, pixels, raster
from product import UTM, Result, eventually
from pupil import covered, f1, rows, sheet, verdict


def wait_for(condition):
    return eventually(lambda: QgsApplication.processEvents() or condition())


@pytest.fixture
def window():
    main = QMainWindow()
    main.setCentralWidget(QgsMapCanvas())
    main.centralWidget().setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    main.resize(1000, 700)
    main.show()
    QgsApplication.setActiveWindow(main)
    yield main
    main.close()


@pytest.fixture
def scene(tmp_path):
    pair, roofs, ponds = sheet(tmp_path)
    return [raster(path, path.stem) for path in pair], roofs, ponds


@pytest.fixture
def dock(plugin, window, scene, tmp_path):
    plugin._iface = mock.Mock(mapCanvas=window.centralWidget, addDockWidget=window.addDockWidget)
    detect(scene[0], MIN_PIXELS=5)
    plugin.review()
    plugin.dock.form.folder.setFilePath(str(tmp_path / "review"))
    yield plugin.dock
    plugin.dock.stop()


def press(window, dock, key):
    QTest.keyClick(window.centralWidget(), key)
    return wait_for(lambda: dock.asking)


def test_a_review_from_the_first_question_to_the_layers(window, dock, scene, tmp_path):
    (before, after), roofs, ponds = scene
    canvas, answers = window.centralWidget(), tmp_path / "review/answers.gpkg"
    assert dock.form.dates == [before, after]
    dock.form.start.click()
    wait_for(lambda: dock.asking)
    assert canvas.extent().contains(dock.shown.outline.asGeometry().boundingBox()) and canvas.extent().width() < 1000
    QTest.keyClick(canvas, "b")
    tree = QgsProject.instance().layerTreeRoot()
    assert [tree.findLayer(date).isVisible() for date in (before, after)] == [True, False]

    QTest.keyClick(canvas, "m")
    assert dock.shown.overlay.isVisible()
    row, column = np.argwhere(ponds)[0] + 10
    point = QgsCoordinateTransform(before.crs(), canvas.mapSettings().destinationCrs(), QgsProject.instance()) \
        .transform(QgsPointXY(UTM[0] + UTM[1] * column, UTM[3] + UTM[5] * row))
    canvas.mapTool().canvasClicked.emit(point, Qt.MouseButton.LeftButton)
    assert ponds[covered(wait_for(lambda: dock.asking).question.wkb)].mean() > 0.9
    for key in "n", "u", "z":
        press(window, dock, key)
    assert [(row["purpose"], row["answer"]) for _, row in rows(answers)] == [("example", "no")]

    dock.buttons["stop"].click()
    assert all(tree.findLayer(date).isVisible() for date in (before, after))
    dock.form.start.click()
    wait_for(lambda: dock.asking)
    assert dock.prompt.text().startswith("Question 2.")
    for count in range(26):
        if count == 20:
            press(window, dock, "c")
        press(window, dock, verdict(dock.asking.question.wkb, roofs)[0])
    wait_for(lambda: "By 6 checks" in dock.lines.text())

    dock.buttons["finish"].click()
    wait_for(lambda: "Report:" in dock.trouble.text())
    assert f1(pixels(tmp_path / "review/change.tif") == 1, roofs) > 0.9
    result = Result(tmp_path / "review")
    assert result.summary["request"]["min_pixels"] == 5
    shown = [node.name() for node in tree.children()[0].findLayers() if node.isVisible()]
    assert shown == ["Hot spots", "Change"]


def test_a_folder_with_other_files_of_those_names_is_refused_before_any_question(dock, tmp_path):
    (tmp_path / "review").mkdir()
    (tmp_path / "review/change.tif").write_text("mine")
    dock.form.start.click()
    assert "no part of an earlier result" in wait_for(dock.trouble.text)
    wait_for(dock.form.isVisible)
    assert [path.name for path in (tmp_path / "review").iterdir()] == ["change.tif"]


def test_the_questions_layer_offers_the_answers(scene):
    from qgis.core import QgsVectorLayer
    layer = QgsVectorLayer(detect(scene[0], QUESTIONS=3)["QUESTIONS_GPKG"])
    widget = layer.editorWidgetSetup(layer.fields().indexOf("answer"))
    assert layer.featureCount() == 3 and widget.config()["map"] == [{word: word} for word in ("yes", "no", "unsure")]
