"""Makes a file fit to upload, with GDAL's bindings: a server opens only formats that are whole in one file."""
from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from osgeo import gdal, osr

from .errors import InvalidInput
from .gdal_calls import attempt, quietly, read_bytes
from .link import Observer
from .vectors import portable_vectors

RASTER_DRIVERS = "GTiff", "PNG", "JPEG", "JP2OpenJPEG", "GPKG"
DEEPEST_NESTING = 16
"""Ends the search in VRTs that name each other by ever longer paths."""


def portable(source: str, kinds: Sequence[str], scratch: Path, observer: Observer) -> Path:
    """The file itself if a server reads it as this machine does, or else a converted copy at `scratch`."""
    if "vector" in kinds and (vectors := portable_vectors(source, scratch)):
        return vectors
    with quietly():
        raster = open_raster(source)
        return Path(source) if is_whole(raster) else write_geotiff(raster, scratch.with_suffix(".tif"), observer)


def files_of(source: str) -> set[str]:
    """The name itself, and every file that GDAL lists for it or for one of those, such as the sources of a VRT."""
    found, fresh = {source}, {source}
    with quietly():
        for _ in range(DEEPEST_NESTING):
            datasets = (attempt(gdal.OpenEx, name, kind)
                        for name in fresh for kind in (gdal.OF_RASTER, gdal.OF_VECTOR))
            fresh = {file for dataset in datasets if dataset for file in dataset.GetFileList() or ()} - found
            found |= fresh
    return found


def open_raster(source: str, drivers: Sequence[str] = ()) -> Any:
    raster = attempt(gdal.OpenEx, source, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, list(drivers))
    if raster is None:
        cause = gdal.GetLastErrorMsg().rstrip(".")
        raise InvalidInput(f"'{source}' is not a raster that can be opened: {cause}." if Path(source).exists()
                           or source.startswith("/vsi") else f"'{source}' does not exist.")
    if not raster.RasterCount:
        raise InvalidInput(f"'{source}' has no bands of its own. Name one of the rasters in it.")
    return _with_prj(raster, source)


def _with_prj(raster: Any, source: str) -> Any:
    """GDAL reads no .prj beside a TIFF, PNG or JPEG, so this gives a view that has its coordinate system."""
    if raster.GetProjection() or not raster.GetGeoTransform(can_return_null=True):
        return raster
    for stem in os.path.splitext(source)[0], source:
        for text in filter(None, (read_bytes(stem + ending, 1 << 20) for ending in (".prj", ".PRJ"))):
            system = osr.SpatialReference()
            if attempt(system.ImportFromESRI, text.decode("utf-8-sig", "replace").strip().splitlines()) == 0:
                view = gdal.Translate("", raster, format="VRT", outputSRS=system.ExportToWkt())

                # The view reads through the open raster, which must outlive it.
                view.source = raster
                return view
    return raster


def is_whole(raster: Any) -> bool:
    """Whether a raster's own file says all that is known of it, in a format that a server opens."""
    path = Path(raster.GetDescription())
    if raster.GetDriver().ShortName not in RASTER_DRIVERS or not path.is_file():
        return False
    alone = attempt(gdal.OpenEx, str(path), gdal.OF_RASTER, sibling_files=[path.name])
    return alone is not None and _facts(alone) == _facts(raster)


def write_geotiff(raster: Any, path: Path, observer: Observer, **options: Any) -> Path:
    """Copies a raster, with any further options of gdal.Translate."""
    view = attempt(gdal.Translate, "", raster, format="VRT", **options)
    _written(view, raster.GetDescription())
    colors = [band.GetColorInterpretation() for band in bands_of(view)]

    # QGIS adds statistics to what it shows, and the copy would then be a new file to upload.
    for band in bands_of(view):
        band.SetMetadata({key: text for key, text in band.GetMetadata().items() if not key.startswith("STATISTICS_")})

    # Stating the colour model keeps GDAL from tagging the fourth of four bands as alpha.
    model = ("PALETTE" if colors == [gdal.GCI_PaletteIndex]
             else "RGB" if colors[:3] == [gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand] else "MINISBLACK")
    creation = [f"PHOTOMETRIC={model}", "TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER",
                "SPARSE_OK=TRUE"]
    copy = attempt(gdal.Translate, str(path), view, format="GTiff", creationOptions=creation,
                   callback=lambda *_: int(not observer.is_cancelled()))
    observer.check()
    _written(copy, raster.GetDescription())
    return path


def bands_of(raster: Any) -> list[Any]:
    return [raster.GetRasterBand(number + 1) for number in range(raster.RasterCount)]


def _written(copy: Any, source: str) -> None:
    if copy is None:
        raise InvalidInput(f"'{source}' could not be converted for the server: {gdal.GetLastErrorMsg()}")


def _facts(raster: Any) -> object:
    bands = [(band.GetDescription(), repr(band.GetNoDataValue()), band.GetColorInterpretation(), band.GetMaskFlags(),
              band.GetScale() or 1, band.GetOffset() or 0, band.GetUnitType()) for band in bands_of(raster)]
    return raster.GetGeoTransform(), raster.GetProjection(), bands, _raw_placement(raster)


def _raw_placement(raster: Any) -> object:
    """The control points and RPCs, which count only where there is no geotransform."""
    if raster.GetGeoTransform() != (0, 1, 0, 0, 0, 1):
        return None
    points = [(point.GCPPixel, point.GCPLine, point.GCPX, point.GCPY) for point in raster.GetGCPs()]
    return points, raster.GetGCPProjection(), raster.GetMetadata("RPC")
