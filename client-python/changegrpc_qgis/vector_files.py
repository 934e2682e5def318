"""Vector files that are sent as the library sends them, without QGIS reading them."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from .core.link import Observer
from .core.portable import portable
from .core.schema import Operation
from .core.vectors import SHEETS, TEXT_TABLES


class VectorFileExport:
    """A whole file of which QGIS would read only one folder, layer or sheet, or nothing at all."""

    SUFFIXES = ".zip", ".kml", ".kmz", *SHEETS, *TEXT_TABLES

    def __init__(self, path: str) -> None:
        self.name, self._path = Path(path).name, path

    @classmethod
    def takes(cls, source: object) -> bool:
        return isinstance(source, str) and source.lower().endswith(cls.SUFFIXES) and os.path.isfile(source)

    def write(self, scratch: Path, observer: Observer) -> Path:
        return portable(self._path, ("vector", "raster"), scratch, observer)


def with_stand_ins(operation: Operation, given: dict[str, Any]) -> dict[str, Any]:
    """The values with an empty layer for each such file, since QGIS's check refuses a file that it cannot open."""
    names = [parameter.name.upper() for parameter in operation.parameters if "vector" in parameter.accepts]
    return {**given, **{name: QgsVectorLayer("Polygon", name, "memory")
                        for name in names if VectorFileExport.takes(given.get(name))}}
