"""Enum values that have moved between QGIS 3.22 and 4, each from the newest place that has it."""
from __future__ import annotations

from functools import reduce
from typing import Any

import qgis.core


def _first(*paths: str) -> Any:
    for path in paths:
        value = reduce(lambda owner, name: getattr(owner, name, None), path.split("."), qgis.core)
        if value is not None:
            return value
    raise AttributeError(f"This QGIS has none of {', '.join(paths)}")


ADVANCED = _first("Qgis.ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.FlagAdvanced")
HIDDEN = _first("Qgis.ProcessingParameterFlag.Hidden", "QgsProcessingParameterDefinition.FlagHidden")
INTEGER = _first("Qgis.ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Integer")
DOUBLE = _first("Qgis.ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Double")
RASTER = _first("Qgis.ProcessingSourceType.Raster", "QgsProcessing.TypeRaster")
VECTOR = _first("Qgis.ProcessingSourceType.VectorAnyGeometry", "QgsProcessing.TypeVectorAnyGeometry")
ANY_GEOMETRY = _first("Qgis.WkbType.Unknown", "QgsWkbTypes.Unknown")
HAS_SIZE = _first("Qgis.RasterInterfaceCapability.Size", "QgsRasterInterface.Size")
RASTER_LAYERS = _first("Qgis.LayerFilter.RasterLayer", "QgsMapLayerProxyModel.RasterLayer")
POLYGONS = _first("Qgis.GeometryType.Polygon", "QgsWkbTypes.PolygonGeometry")
RASTER_WRITTEN = _first("Qgis.RasterFileWriterResult.Success", "QgsRasterFileWriter.NoError")
