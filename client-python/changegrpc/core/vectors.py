"""Makes a file of features fit to upload. It is only repacked here: the server decides what it means."""
from __future__ import annotations

from pathlib import Path
from typing import Optional

from osgeo import gdal

from .errors import InvalidInput
from .gdal_calls import attempt, quietly

WHOLE_DRIVERS = "GPKG", "GeoJSON", "FlatGeobuf"


def portable_vectors(source: str, scratch: Path) -> Optional[Path]:
    """The file itself if a server opens it, or else a copy at `scratch`; None if it holds no features."""
    with quietly():
        vectors = attempt(gdal.OpenEx, source, gdal.OF_VECTOR)
        if not vectors or not vectors.GetLayerCount():
            return None
        if vectors.GetDriver().ShortName in WHOLE_DRIVERS and Path(source).is_file():
            return Path(source)
        copy = scratch.with_suffix(".gpkg")
        if attempt(gdal.VectorTranslate, str(copy), vectors, format="GPKG", geometryType="GEOMETRY") is None:
            raise InvalidInput(f"'{source}' could not be converted for the server: {gdal.GetLastErrorMsg()}")
        return copy
