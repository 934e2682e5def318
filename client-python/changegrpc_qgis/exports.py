"""Layers as files that a server can open, with what QGIS knows of them that their own files do not.

An export is made on the main thread, where it takes all that it needs from its layer, and is written on any other.
"""
from __future__ import annotations

import math
from pathlib import Path
from typing import Any, Optional

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem, QgsCoordinateTransformContext, QgsFeatureRequest, QgsRasterBlockFeedback,
    QgsRasterFileWriter, QgsRasterLayer, QgsRasterPipe, QgsRectangle, QgsVectorFileWriter, QgsVectorLayer,
    QgsVectorLayerFeatureSource)

from . import compat
from .core.errors import InvalidInput
from .core.gdal_calls import quietly
from .core.link import Observer
from .core.portable import bands_of, is_whole, open_raster, write_geotiff
from .vector_files import VectorFileExport

LARGEST_WEB_MAP = 4096
"""The most pixels a side that are drawn from a layer that has no resolution of its own."""


class FileExport:
    """A file that is not a layer, such as a model."""

    def __init__(self, path: str) -> None:
        self.name, self._path = Path(path).name, Path(path)

    def write(self, scratch: Path, observer: Observer) -> Path:
        if not self._path.is_file():
            raise InvalidInput(f"'{self._path}' does not exist.")
        return self._path


class GdalExport:
    """A raster that GDAL reads. It is sent as it is, unless its format or the settings in QGIS call for a copy."""

    def __init__(self, layer: QgsRasterLayer, extent: Optional[QgsRectangle]) -> None:
        provider, numbers = layer.dataProvider(), range(1, layer.bandCount() + 1)
        self.name, self._source, self._extent = layer.name(), layer.source(), extent
        self._crs = layer.crs().toWkt() if layer.crs() != provider.crs() and layer.crs().isValid() else None

        self._nodata = [[(span.min(), span.max()) for span in provider.userNoDataValues(band)] for band in numbers]
        declared = [provider.sourceHasNoDataValue(band) for band in numbers]
        used = [has and provider.useSourceNoDataValue(band) for band, has in zip(numbers, declared)]
        self._has_own_nodata = any(self._nodata) or used != declared
        for band, spans, is_used in zip(numbers, self._nodata, used):
            spans += [(provider.sourceNoDataValue(band),) * 2] * is_used

    def write(self, scratch: Path, observer: Observer) -> Path:
        with quietly():
            raster = open_raster(self._source)
            options = self._cut(raster)
            if self._crs:
                options["outputSRS"] = self._crs
            if not options and not self._has_own_nodata and is_whole(raster):
                return Path(self._source)

            observer.progress(f"Exporting {self.name}", 0)
            if self._has_own_nodata:
                options["noData"] = "none"
            path = write_geotiff(raster, scratch.with_suffix(".tif"), observer, **options)
            if self._has_own_nodata and any(self._nodata):
                self._add_mask(path, observer)
            return path

    def _cut(self, raster: Any) -> dict[str, Any]:
        """The options that cut the raster to the whole pixels that the extent touches."""
        if self._extent is None:
            return {}
        transform = raster.GetGeoTransform(can_return_null=True)
        inverse = gdal.InvGeoTransform(transform or (0, 1, 0, 0, 0, -1))
        corners = [(x, y) for x in (self._extent.xMinimum(), self._extent.xMaximum())
                   for y in (self._extent.yMinimum(), self._extent.yMaximum())]

        # QGIS draws an image where its control points or RPCs put it, and a cut keeps those.
        is_raw = not transform and bool(raster.GetGCPCount() or raster.GetMetadata("RPC"))
        pixels = ([pixel[:2] for pixel in gdal.Transformer(raster, None, []).TransformPoints(1, corners)[0]] if is_raw
                  else [gdal.ApplyGeoTransform(inverse, *corner) for corner in corners])
        columns, rows = zip(*pixels)
        (left, right), (top, bottom) = (
            (max(0, math.floor(min(places) + 1e-6)), min(size, math.ceil(max(places) - 1e-6)))
            for places, size in ((columns, raster.RasterXSize), (rows, raster.RasterYSize)))
        if left >= right or top >= bottom:
            raise InvalidInput(f"The extent lies outside '{self.name}'.")
        if (right - left, bottom - top) == (raster.RasterXSize, raster.RasterYSize):
            return {}

        # A cut from an image with no georeferencing is given the place where QGIS draws it.
        placed = {} if transform or is_raw else {"outputBounds": [left, -top, right, -bottom]}
        return {"srcWin": [left, top, right - left, bottom - top], **placed}

    def _add_mask(self, path: Path, observer: Observer) -> None:
        """QGIS allows any number of nodata values and ranges, which only a mask can hold."""
        raster = gdal.Open(str(path), gdal.GA_Update)
        bands = bands_of(raster)
        if bands[0].GetMaskFlags() != gdal.GMF_PER_DATASET:
            raster.CreateMaskBand(gdal.GMF_PER_DATASET)
            bands[0].GetMaskBand().Fill(255)
        mask = bands[0].GetMaskBand()
        for top in range(0, raster.RasterYSize, 256):
            observer.check()
            window = 0, top, raster.RasterXSize, min(256, raster.RasterYSize - top)
            valid = mask.ReadAsArray(*window)
            for band, spans in zip(bands, self._nodata):
                values = band.ReadAsArray(*window)

                # An open end of a range is NaN, and so is a nodata value that the server needs no telling of.
                for low, high in (span for span in spans if not all(map(math.isnan, span))):
                    valid[~(values < low) & ~(values > high)] = 0
            mask.WriteArray(valid, 0, top)


class ProviderExport:
    """A raster from any other provider, such as a web map, which QGIS has to read for us."""

    def __init__(self, layer: QgsRasterLayer, extent: Optional[QgsRectangle],
                 transforms: QgsCoordinateTransformContext) -> None:
        provider = layer.dataProvider()
        self.name, self._crs, self._transforms = layer.name(), layer.crs(), transforms
        self._extent = layer.extent().intersect(extent) if extent else layer.extent()
        if self._extent.isEmpty():
            raise InvalidInput(f"The extent lies outside '{self.name}'.")

        if provider.capabilities() & compat.HAS_SIZE:
            across, down = layer.rasterUnitsPerPixelX(), layer.rasterUnitsPerPixelY()
        else:
            finest = max(self._extent.width(), self._extent.height()) / LARGEST_WEB_MAP
            across = down = min((size for size in provider.nativeResolutions() if size >= finest), default=finest)
        self._size = max(1, round(self._extent.width() / across)), max(1, round(self._extent.height() / down))
        self._pipe = QgsRasterPipe()
        self._pipe.set(provider.clone())

    def write(self, scratch: Path, observer: Observer) -> Path:
        observer.progress(f"Exporting {self.name} as {self._size[0]:,} x {self._size[1]:,} px", 0)
        path, feedback = scratch.with_suffix(".tif"), QgsRasterBlockFeedback()
        feedback.progressChanged.connect(lambda _: feedback.cancel() if observer.is_cancelled() else None)
        outcome = QgsRasterFileWriter(str(path)).writeRaster(
            self._pipe, *self._size, self._extent, self._crs, self._transforms, feedback)
        observer.check()
        if outcome != compat.RASTER_WRITTEN or feedback.errors():
            raise InvalidInput(f"QGIS could not read '{self.name}': {'; '.join(feedback.errors()[:3]) or outcome}")
        return path


class VectorExport:
    """The features of a layer as QGIS has them: filtered, edited, and in the CRS that is set there."""

    def __init__(self, layer: QgsVectorLayer, selected_only: bool, transforms: QgsCoordinateTransformContext) -> None:
        self.name, self._fields, self._crs = layer.name(), layer.fields(), QgsCoordinateReferenceSystem(layer.crs())
        self._features, self._transforms = QgsVectorLayerFeatureSource(layer), transforms
        self._request = QgsFeatureRequest()
        if selected_only:
            self._request.setFilterFids(layer.selectedFeatureIds())

        # A server finds the places in the columns of a table that has no geometry.
        self._geometry = compat.ANY_GEOMETRY if layer.isSpatial() else layer.wkbType()

        # The source of a layer that is one part of a file, or is filtered, says so after the path.
        source, provider = layer.source().removeprefix("/vsizip/"), layer.dataProvider()
        is_as_stored = (not selected_only and not layer.isModified() and layer.crs() == provider.crs()
                        and layer.fields().names() == provider.fields().names())
        self._file = VectorFileExport(source) if is_as_stored and VectorFileExport.takes(source) else None

    def write(self, scratch: Path, observer: Observer) -> Path:
        if self._file:
            return self._file.write(scratch, observer)
        path, options = scratch.with_suffix(".gpkg"), QgsVectorFileWriter.SaveVectorOptions()

        # A field of the layer's own may be called fid, and need not be unique.
        options.driverName, options.layerName, options.layerOptions = "GPKG", "features", ["FID=changegrpc_fid"]
        with quietly():
            writer = QgsVectorFileWriter.create(
                str(path), self._fields, self._geometry, self._crs, self._transforms, options)
            for feature in self._features.getFeatures(self._request):
                observer.check()
                if not writer.addFeature(feature):
                    raise InvalidInput(f"'{self.name}' could not be exported: {writer.errorMessage()}")
            del writer
        return path
