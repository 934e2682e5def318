"""The layers that a user chose, each as an export."""
from __future__ import annotations

import os
import uuid
from pathlib import Path
from typing import Any, Callable, Optional, Union

from qgis.core import (
    QgsCoordinateTransform, QgsCsException, QgsProcessingAlgorithm, QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition, QgsProviderRegistry, QgsRasterLayer, QgsRectangle, QgsReferencedRectangle,
    QgsVectorLayer)

from . import compat
from .core.areas import Area
from .core.errors import InvalidInput
from .core.link import Observer
from .core.request import Prepare
from .core.schema import Operation, Parameter
from .core.series_files import dated_layer_name, masks_beside
from .deliveries import DeliveryExport, names_a_delivery
from .exports import FileExport, GdalExport, ProviderExport, VectorExport
from .forms import EXTENT, SELECTED_ONLY, is_unset
from .vector_files import VectorFileExport

Export = Union[DeliveryExport, FileExport, GdalExport, ProviderExport, VectorExport, VectorFileExport]


def without_selections(given: dict[str, Any]) -> dict[str, Any]:
    """The values with each feature source as its plain layer, which is all that a map layer parameter takes."""
    return {name: value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
            for name, value in given.items()}


def preparer(observer: Observer, scratch: Path) -> Prepare:
    """What writes an export as a file that a server can open."""
    return lambda _, export: (export.write(scratch / uuid.uuid4().hex, observer), export.name)


class Inputs:
    def __init__(self, algorithm: QgsProcessingAlgorithm, operation: Operation, given: dict[str, Any],
                 context: QgsProcessingContext) -> None:
        self._algorithm, self._given, self._context = algorithm, given, context
        self._chosen = {parameter.name: (parameter, self._find(parameter)) for parameter in operation.parameters
                        if parameter.type == "file" and not is_unset(given.get(parameter.name.upper()))}

    def sources(self) -> list[str]:
        """Where the inputs are stored that no result may replace. A new history holds all of the old."""
        return [item if isinstance(item, str) else _stored_at(item)
                for parameter, items in self._chosen.values() if "history" not in parameter.accepts for item in items]

    def files(self) -> dict[str, Any]:
        """The path, or a list of them, for each parameter whose inputs are files."""
        found = {}
        for name, (parameter, items) in self._chosen.items():
            paths = [item if isinstance(item, str) else _stored_at(item) for item in items]
            if all(map(os.path.exists, paths)):
                found[name] = paths if parameter.repeated else paths[0]
        return found

    def exports(self) -> dict[str, Any]:
        """An export, or a list of them, for each file parameter that has a value."""
        found = {}
        for name, (parameter, items) in self._chosen.items():
            exports = [self._export(parameter, item) for item in items]
            found[name] = exports if parameter.repeated else exports[0]
        return found

    def _find(self, parameter: Parameter) -> list[Any]:
        name, algorithm = parameter.name.upper(), self._algorithm
        arguments = without_selections(self._given), name, self._context
        if parameter.dated:
            return self._dates(parameter, parameter.items(self._given[name]))
        if names_a_delivery(parameter, self._given[name]) or (
                "vector" in parameter.accepts and VectorFileExport.takes(self._given[name])):
            return [self._given[name]]
        if not {"raster", "vector"} & set(parameter.accepts):
            return [algorithm.parameterAsFile(*arguments)]
        layers = (algorithm.parameterAsLayerList(*arguments) if parameter.repeated
                  else [algorithm.parameterAsRasterLayer(*arguments)] if "vector" not in parameter.accepts
                  else [algorithm.parameterAsLayer(*arguments)])
        if not layers or not all(isinstance(layer, (QgsRasterLayer, QgsVectorLayer)) for layer in layers):
            raise InvalidInput(f"{parameter.label}: QGIS cannot open '{self._given[name]}'.")
        return list(layers)

    def _dates(self, parameter: Parameter, values: list[Any]) -> list[Any]:
        """The layers and deliveries of a series, and then the masks that lie beside the layers' files."""
        def opened(value: Any) -> list[Any]:
            name = parameter.name.upper()
            layers = self._algorithm.parameterAsLayerList({name: [value]}, name, self._context)
            if not layers or not all(isinstance(layer, QgsRasterLayer) for layer in layers):
                raise InvalidInput(f"{parameter.label}: QGIS cannot open '{value}'.")
            return list(layers)

        items = [item for value in values
                 for item in ([value] if names_a_delivery(parameter, value) else opened(value))]
        masks = masks_beside([_stored_at(item) for item in items if not isinstance(item, str)])
        return items + [layer for mask in masks for layer in opened(mask)]

    def _export(self, parameter: Parameter, item: Any) -> Export:
        transforms = self._context.transformContext()
        if isinstance(item, str):
            return (DeliveryExport(item, self._needed(), parameter.dated) if names_a_delivery(parameter, item)
                    else VectorFileExport(item) if "vector" in parameter.accepts else FileExport(item))
        if isinstance(item, QgsVectorLayer):
            asked = getattr(self._given[parameter.name.upper()], "selectedFeaturesOnly", False)
            ticked = item.selectedFeatureCount() > 0 and not is_unset(self._given.get(SELECTED_ONLY)) and (
                self._algorithm.parameterAsBoolean(self._given, SELECTED_ONLY, self._context))
            return VectorExport(item, asked or ticked, transforms)
        if item.providerType() == "gdal":
            export = GdalExport(item, self._within(self._extent(), item))
            if parameter.dated:
                export.name = dated_layer_name(export.name, _stored_at(item))
            return export
        limit = self._extent() or (None if _has_size(item) else self._footprint(item))
        return ProviderExport(item, self._within(limit, item), transforms)

    def _needed(self) -> Callable[[Path, Observer], Optional[Area]]:
        """What tells the part of a delivery that is sent: the area of interest, or else the extent."""
        if "area" in self._chosen:
            parameter, [layer] = self._chosen["area"]
            export = self._export(parameter, layer)
            return lambda scratch, observer: Area.of(export.write(scratch, observer))
        box = self._extent()
        area = None if box is None or not box.crs().isValid() else Area(
            box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum(), box.crs().toWkt())
        return lambda scratch, observer: area

    def _extent(self) -> Optional[QgsReferencedRectangle]:
        if is_unset(self._given.get(EXTENT)):
            return None
        arguments = self._given, EXTENT, self._context
        return QgsReferencedRectangle(self._algorithm.parameterAsExtent(*arguments),
                                      self._algorithm.parameterAsExtentCrs(*arguments))

    def _footprint(self, web_map: QgsRasterLayer) -> QgsReferencedRectangle:
        """A web map covers the world, so with no extent it is cut to another input."""
        for layer in (item for _, items in self._chosen.values() for item in items):
            if isinstance(layer, QgsRasterLayer) and _has_size(layer):
                return QgsReferencedRectangle(layer.extent(), layer.crs())
        raise InvalidInput(f"'{web_map.name()}' is a web map. Choose an extent, to say which part of it to use.")

    def _within(self, extent: Optional[QgsReferencedRectangle], layer: QgsRasterLayer) -> Optional[QgsRectangle]:
        """An extent in a layer's coordinates."""
        if extent is None:
            return None
        try:
            return QgsCoordinateTransform(extent.crs(), layer.crs(), self._context.transformContext()) \
                .transformBoundingBox(extent)
        except QgsCsException:
            raise InvalidInput(f"The extent has no place in the coordinate system of '{layer.name()}'.") from None


def _stored_at(layer: Union[QgsRasterLayer, QgsVectorLayer]) -> str:
    """A source may be a URL or have options after its path, which only its provider can take apart."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return str(parts.get("path") or layer.source())


def _has_size(layer: QgsRasterLayer) -> bool:
    return bool(layer.dataProvider().capabilities() & compat.HAS_SIZE)
