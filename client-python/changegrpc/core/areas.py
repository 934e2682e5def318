"""The part of a raster that an area of interest needs, so that no more than that is uploaded."""
from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

from osgeo import gdal, osr

from .gdal_calls import attempt, quietly

MARGIN = 48
"""In a raster's own pixels. It is more than the server reads around an area."""

STEPS = 16
Window = tuple[int, int, int, int]


@dataclass(frozen=True)
class Area:
    """The box around an area of interest, with the WKT of its coordinate system."""

    west: float
    east: float
    south: float
    north: float
    crs: str

    @classmethod
    def of(cls, path: Path) -> Optional[Area]:
        """None unless the file is a layer of features with a coordinate system. All is then sent."""
        with quietly():
            vectors = attempt(gdal.OpenEx, str(path), gdal.OF_VECTOR)
            layer = vectors.GetLayer(0) if vectors and vectors.GetLayerCount() == 1 else None
            extent = layer and layer.GetSpatialRef() and attempt(layer.GetExtent, can_return_null=True)
            if layer is None or not extent:
                return None
            west, east, south, north = extent
            return cls(west, east, south, north, layer.GetSpatialRef().ExportToWkt())

    def window_on(self, raster: Any) -> Optional[Window]:
        """The column, row, width and height. It is the whole raster in any doubt, and None if the area misses it."""
        whole = 0, 0, raster.RasterXSize, raster.RasterYSize
        transform, target = raster.GetGeoTransform(can_return_null=True), raster.GetSpatialRef()
        source = osr.SpatialReference(self.crs)
        source.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        if not transform or not target or (source.IsGeographic() and self.east - self.west > 180) or (
                target.IsGeographic() and abs(transform[0]) + abs(transform[1]) * whole[2] > 180):
            return whole

        lattice = [(self.west + (self.east - self.west) * across / STEPS,
                    self.south + (self.north - self.south) * up / STEPS)
                   for across in range(STEPS + 1) for up in range(STEPS + 1)]
        places = attempt(lambda: osr.CoordinateTransformation(source, target).TransformPoints(lattice))
        if not places or not all(math.isfinite(x + y) for x, y, _ in places):
            return whole
        inverse = gdal.InvGeoTransform(transform)
        columns, rows = zip(*(gdal.ApplyGeoTransform(inverse, x, y) for x, y, _ in places))
        (left, right), (top, bottom) = (
            (max(0, math.floor(min(values)) - MARGIN), min(size, math.ceil(max(values)) + MARGIN))
            for values, size in ((columns, whole[2]), (rows, whole[3])))
        return (left, top, right - left, bottom - top) if left < right and top < bottom else None
