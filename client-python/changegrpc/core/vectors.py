"""Makes a file of features fit to upload. It is only repacked here: the server decides what it means."""
from __future__ import annotations

import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Any, Optional

from osgeo import gdal, ogr

from .errors import InvalidInput
from .gdal_calls import attempt, quietly

WHOLE_DRIVERS = "GPKG", "GeoJSON", "FlatGeobuf"
TEXT_TABLES = ".csv", ".tsv", ".txt"
SHEETS = ".xlsx", ".xlsm", ".xls", ".ods"
NEVER_RASTERS = ".shp", ".kml", ".kmz", ".geojson", ".gpx", ".fgb", *SHEETS

ZIPPED_FORMATS = ".shp", ".gpkg", ".gdb", ".fgb", ".geojson", ".json", ".tab", ".mif", ".kml", ".kmz"
"""Of one layer that was packed in several formats, the earliest here is read."""
ZIPPED_DRIVERS = "ESRI Shapefile", "GPKG", "OpenFileGDB", "FlatGeobuf", "GeoJSON", "MapInfo File", "LIBKML", "KML"
"""GDAL goes by content, and some of its other formats can name files outside the archive."""
ZIPPED_RASTERS = ".tif", ".tiff", ".jp2", ".img", ".nc", ".hdf", ".h5", ".hdr", ".ntf", ".asc", ".pgw", ".jgw", ".wld"
MOST_ENTRIES, LARGEST_UNPACKED = 10_000, 4 << 30

READING = {"LIBKML_READ_GROUND_OVERLAY": "NO", **{
    f"OGR_{driver}_{key}": value for driver in ("XLSX", "XLS", "ODS")
    for key, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))}}
"""A picture's frame is no polygon, and a sheet is sent as bare cells, since its header may stand under a title."""


def portable_vectors(source: str, scratch: Path) -> Optional[Path]:
    """The file itself if a server reads it, or else a copy at `scratch`; None if it holds no features."""
    path, suffix = Path(source), _suffix(source)
    if suffix in TEXT_TABLES and path.is_file():
        return path
    members = _members(path)
    if members is None:
        return None
    with quietly(**READING):
        parts = [dataset for member in members if (dataset := _open_zipped(path, member))]
        if parts:
            return _bundle(parts, True, source, scratch)
        whole = attempt(gdal.OpenEx, source, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        if not whole or not whole.GetLayerCount():
            if suffix in NEVER_RASTERS and path.exists():
                cause = "it has no layer" if whole else _cause()
                raise InvalidInput(f"'{path.name}' is not a vector layer that can be opened: {cause}.")
            return None
        if whole.GetDriver().ShortName in WHOLE_DRIVERS and path.is_file() and suffix != ".zip":
            return path
        return _bundle([whole], _is_kml(whole), source, scratch)


def _members(path: Path) -> Optional[list[str]]:
    """The vector files in an archive; None if it holds imagery. Formats that are ZIPs within are only checked."""
    suffix = _suffix(path.name)
    if suffix not in (".zip", ".kmz", *SHEETS) or not path.is_file():
        return []
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
    except zipfile.BadZipFile:
        if suffix != ".zip":
            return []
        raise InvalidInput(f"'{path.name}' is truncated or damaged: it is not a whole ZIP archive.") from None
    if suffix == ".zip" and any(_suffix(entry.filename) in ZIPPED_RASTERS for entry in entries):
        return None
    if len(entries) > MOST_ENTRIES or sum(entry.file_size for entry in entries) > LARGEST_UNPACKED:
        raise InvalidInput(f"'{path.name}' has more than {MOST_ENTRIES:,} entries, "
                           f"or more than {LARGEST_UNPACKED >> 30} GB when unpacked.")
    listed = gdal.ReadDirRecursive(f"/vsizip/{path.absolute()}") if suffix == ".zip" else None

    # A file geodatabase is a folder.
    names = [name.rstrip("/") for name in listed or () if name.endswith("/") == (_suffix(name) == ".gdb")
             and not any(part == "__MACOSX" or part.startswith(".") for part in name.split("/"))]
    chosen = {name.removesuffix(PurePosixPath(name).suffix): name
              for wanted in reversed(ZIPPED_FORMATS) for name in names if _suffix(name) == wanted}
    if not chosen and (index := next((name for name in names if _suffix(name) == ".shx"), None)):
        raise InvalidInput(f"'{path.name}' holds '{index}', but not the .shp file that it belongs to.")
    return sorted(chosen.values())


def _open_zipped(path: Path, member: str) -> Any:
    """None for JSON that is not GeoJSON."""
    drivers = [name for name in ZIPPED_DRIVERS if gdal.GetDriverByName(name)]
    dataset = attempt(gdal.OpenEx, f"/vsizip/{path.absolute()}/{member}", gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR,
                      allowed_drivers=drivers)
    if dataset is None and _suffix(member) != ".json":
        advice = " A Shapefile needs its .shx and .dbf files beside it." if _suffix(member) == ".shp" else ""
        raise InvalidInput(f"'{member}' in '{path.name}' cannot be opened: {_cause()}.{advice}")
    return dataset


def _bundle(datasets: Sequence[Any], are_parts: bool, source: str, scratch: Path) -> Path:
    """Writes all layers to one GeoPackage. The names of its tables tell a server whether to read them together."""
    path, prefix = scratch.with_suffix(".gpkg"), "changegrpc_part_" if are_parts else "changegrpc_"
    layers = [(dataset.GetLayer(index), _is_kml(dataset))
              for dataset in datasets for index in range(dataset.GetLayerCount())]
    try:
        bundle = gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
        _check(bundle is None or bundle.StartTransaction())
        for place, (layer, is_kml) in enumerate(layers):
            _copy(layer, is_kml, bundle, f"{prefix}{place:06}")
        _check(bundle.CommitTransaction())
    except RuntimeError as failure:
        # The bindings lose the reason for which a feature could not be read.
        cause = str(failure) or "it is truncated or damaged"
        raise InvalidInput(f"'{source}' could not be converted for the server: {cause}.") from None
    return path


def _copy(layer: Any, is_kml: bool, bundle: Any, name: str) -> None:
    table = bundle.CreateLayer(
        name, layer.GetSpatialRef(), ogr.wkbNone if layer.GetGeomType() == ogr.wkbNone else ogr.wkbUnknown,
        [f"DESCRIPTION={layer.GetName()}", "FID=changegrpc_fid", "GEOMETRY_NAME=changegrpc_geometry",
         "SPATIAL_INDEX=NO"])
    _check(table is None or any(table.CreateField(field) for field in layer.schema))
    places = list(range(len(layer.schema)))
    gdal.ErrorReset()
    for feature in layer:
        # One bad shape is only a feature without geometry. That a Shapefile ends early, GDAL tells in words.
        _check("fread" in gdal.GetLastErrorMsg())
        if is_kml:
            _rings_to_lines(feature)
        copy = ogr.Feature(table.GetLayerDefn())
        _check((copy.SetFromWithMap(feature, True, places) if places else copy.SetFrom(feature))
               or table.CreateFeature(copy))
        gdal.ErrorReset()
    _check(gdal.GetLastErrorType() >= gdal.CE_Failure)


def _is_kml(dataset: Any) -> bool:
    return dataset.GetDriver().ShortName in ("LIBKML", "KML")


def _rings_to_lines(feature: Any) -> None:
    """KML allows a ring that is in no polygon, which a GeoPackage has no way to say."""
    geometry = feature.GetGeometryRef()
    if geometry is not None and geometry.GetGeometryName() in ("LINEARRING", "MULTILINESTRING", "GEOMETRYCOLLECTION"):
        feature.SetGeometry(ogr.CreateGeometryFromWkt(geometry.ExportToWkt().replace("LINEARRING", "LINESTRING")))


def _check(has_failed: object) -> None:
    """Raises what GDAL's bindings do when their exceptions are switched on."""
    if has_failed:
        raise RuntimeError(_cause())


def _cause() -> str:
    return " ".join(gdal.GetLastErrorMsg().split()).rstrip(".")


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()
