"""Chooses what to review."""
from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject, QgsRasterLayer
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QPushButton, QWidget

from . import algorithm, compat
from .core.errors import InvalidInput
from .core.schema import OPERATIONS


class ReviewForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.before, self.after, self.find = QgsMapLayerComboBox(), QgsMapLayerComboBox(), QComboBox()
        self.as_last_run = QCheckBox("With the other options of the last Detect change")
        self.folder, self.start = QgsFileWidget(), QPushButton("Start")
        for date in self.before, self.after:
            date.setFilters(compat.RASTER_LAYERS)
        kinds = next(parameter for parameter in OPERATIONS["detect"].parameters if parameter.name == "find")
        self.find.addItems(["any change", *(choice.word for choice in kinds.choices)])
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.setToolTip("For the answers and the result. If it has answers, the review goes on from them.")
        form = QFormLayout(self)
        for label, widget in ("Before", self.before), ("After", self.after), (kinds.label, self.find):
            form.addRow(label, widget)
        form.addRow(self.as_last_run)
        form.addRow("Folder", self.folder)
        form.addRow(self.start)

    @property
    def dates(self) -> list[QgsRasterLayer]:
        return [self.before.currentLayer(), self.after.currentLayer()]

    def suggest(self) -> None:
        """Offers the pair of the last Detect change."""
        last = algorithm.latest.get("detect", {})
        self.as_last_run.setVisible(bool(last))
        self.as_last_run.setChecked(bool(last))
        self.find.setCurrentIndex(last["FIND"] + 1 if isinstance(last.get("FIND"), int) else 0)
        for date, given in (self.before, last.get("BEFORE")), (self.after, last.get("AFTER")):
            for layer in QgsProject.instance().mapLayers().values():
                if given in (layer.id(), QgsProcessingUtils.normalizeLayerSource(layer.source())):
                    date.setLayer(layer)

    def chosen(self) -> tuple[dict[str, Any], Path]:
        """The parameters of Detect change, and the folder."""
        before, after = self.dates
        if before is None or after is None or before is after:
            raise InvalidInput("Choose two layers, one for each date.")
        if not self.folder.filePath().strip():
            raise InvalidInput("Choose a folder for the answers and the result.")
        others = algorithm.latest.get("detect", {}) if self.as_last_run.isChecked() else {}
        kind = self.find.currentIndex() - 1
        parameters = {**others, "BEFORE": before, "AFTER": after, "FIND": kind if kind >= 0 else None}
        return parameters, Path(self.folder.filePath()).absolute()
