"""Runs the plugin's algorithms as scripts do."""
import json
from pathlib import Path

import processing
from osgeo import gdal
from qgis.core import QgsProcessingFeedback, QgsProject, QgsRasterLayer


class Feedback(QgsProcessingFeedback):
    """Keeps what it is told, and does something when a stage begins."""

    def __init__(self, **on_stage):
        super().__init__()
        self.warnings, self.stages, self.steps, self.on_stage = [], [], [], on_stage
        self.progressChanged.connect(self.steps.append)

    def pushWarning(self, warning):
        self.warnings.append(warning)

    def setProgressText(self, text):
        self.stages.append(text)
        self.on_stage.get(text.split()[0].lower(), lambda: None)()


def run(name, feedback=None, **parameters):
    return processing.run(f"changegrpc:{name}", {
        key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()}, feedback=feedback)


def detect(pair, feedback=None, **parameters):
    return run("detect", feedback, BEFORE=pair[0], AFTER=pair[1], **parameters)


def pixels(path):
    return gdal.Open(str(path)).ReadAsArray()


def summary(outputs):
    return json.loads(Path(outputs["SUMMARY"]).read_text())


def raster(source, name="layer", provider="gdal"):
    layer = QgsRasterLayer(str(source), name, provider)
    assert layer.isValid()
    return QgsProject.instance().addMapLayer(layer)
