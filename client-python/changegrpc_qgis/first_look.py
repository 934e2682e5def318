"""The coarse map that a running job sends, as a layer that goes when the job ends."""
from __future__ import annotations

from pathlib import Path
from typing import Optional

from qgis.core import QgsProcessingUtils, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

TITLE = "First look (coarse)"

_alive: set[FirstLookLayer] = set()
"""An algorithm may have gone before the main thread hears that its layer is to go."""


class FirstLookLayer(QObject):
    """It is made on the main thread, and so draws there, whichever thread tells it to."""

    _arrived = pyqtSignal(str)
    _ended = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project = project
        self._layer_id: Optional[str] = None
        self._arrived.connect(self._add)
        self._ended.connect(self._remove)

    def show(self, geotiff: bytes) -> None:
        path = QgsProcessingUtils.generateTempFilename("first-look.tif")
        Path(path).write_bytes(geotiff)
        _alive.add(self)
        self._arrived.emit(path)

    def close(self) -> None:
        self._ended.emit()

    def _add(self, path: str) -> None:
        self._drop_layer()
        layer = self._project.addMapLayer(QgsRasterLayer(path, TITLE), False)
        if layer is not None:
            self._layer_id = layer.id()
            self._project.layerTreeRoot().insertLayer(0, layer)

    def _remove(self) -> None:
        self._drop_layer()
        _alive.discard(self)

    def _drop_layer(self) -> None:
        if self._layer_id:
            self._project.removeMapLayer(self._layer_id)
        self._layer_id = None
