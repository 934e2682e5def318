"""Packs a delivery with GDAL's bindings, which convert what a server cannot open and cut it to an area."""
from __future__ import annotations

import os
import re
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Optional

from osgeo import gdal

from . import deliveries, stac
from .areas import Area
from .errors import InvalidInput
from .gdal_calls import attempt, quietly, read_bytes
from .link import Observer
from .portable import RASTER_DRIVERS, is_whole, open_raster, write_geotiff

CONTAINERS = "netCDF", "HDF5", "Zarr"
COORDINATE = re.compile(r"lat|lon|latitude|longitude|.*_(bnds|bounds)", re.IGNORECASE)


def packed(source: str, area: Optional[Area], scratch: Path, observer: Observer,
           is_series: bool = False) -> Optional[Path]:
    """An archive that a server reads as the date, or as those of a series; None if the source is a plain raster."""
    with quietly():
        is_metadata = source.endswith("json") or stac.is_address(source)
        dataset = None if is_metadata else attempt(gdal.OpenEx, source, gdal.OF_RASTER)
        if dataset and dataset.RasterCount:
            return None
        if dataset and dataset.GetDriver().ShortName in CONTAINERS:
            members = _variables(source, dataset, is_series)
        elif not deliveries.is_delivery(source):
            return None
        elif not deliveries.ARCHIVE.search(source) or not os.path.isfile(source):
            members = _with_archives_opened(deliveries.members_of(source, scratch))
        elif area is None:
            return Path(source)
        else:
            members = _inside(source)
        rasters = {place for member, place in members.items() if deliveries.RASTER.search(member)}

        def convert(place: str) -> Optional[Path]:
            return _raster(place, area, scratch, observer) if place in rasters else _other(place, scratch)

        return deliveries.pack(source, members, convert, scratch, observer)


def _raster(place: str, area: Optional[Area], scratch: Path, observer: Observer) -> Optional[Path]:
    """It keeps its frame, by which a sheet is told from a band, and is empty outside the area."""
    # What came in an archive or from the web is opened only as a format that names no other file.
    place = f"/vsicurl/{place}" if stac.is_address(place) else place
    raster = open_raster(place, RASTER_DRIVERS if place.startswith("/vsi") else ())
    whole = 0, 0, raster.RasterXSize, raster.RasterYSize
    window = area.window_on(raster) if area else whole
    if window is None:
        return None
    if window == whole:
        return Path(place) if is_whole(raster) else write_geotiff(raster, scratch.with_suffix(".tif"), observer)
    part = gdal.Translate("", raster, format="VRT", srcWin=window)
    return write_geotiff(part, scratch.with_suffix(".tif"), observer, srcWin=[-window[0], -window[1], *whole[2:]])


def _other(place: str, scratch: Path) -> Path:
    if not place.startswith("/vsi"):
        return Path(place)
    copy = scratch.with_suffix(".part")
    copy.write_bytes(read_bytes(place, stac.LARGEST_ITEM + 1) or b"")
    return copy


def _inside(archive: str) -> dict[str, str]:
    top = f"/vsi{'zip' if archive.lower().endswith('.zip') else 'tar'}/{os.path.abspath(archive)}"
    return {name: f"{top}/{name}" for name in attempt(gdal.ReadDirRecursive, top) or () if not name.endswith("/")}


def _with_archives_opened(members: dict[str, str]) -> dict[str, str]:
    """Portals often wrap each sheet or scene in an archive of its own."""
    if any(map(deliveries.RASTER.search, members)):
        return members
    return {f"{member}.contents/{name}": inner for member, place in members.items()
            if deliveries.ARCHIVE.search(member) for name, inner in _inside(place).items()}


def _variables(source: str, container: Any, is_series: bool) -> dict[str, str]:
    """Each band of a netCDF file as DATE/PLACE/VARIABLE.tif, as the engine itself names them."""
    names = {place: re.split("[:/]", place)[-1].strip('"') for place, _ in container.GetSubDatasets()}
    opened = {place: open_raster(place) for place, name in names.items() if not COORDINATE.fullmatch(name)}
    most = max((raster.RasterXSize * raster.RasterYSize for raster in opened.values()), default=0)
    bands = [(place, raster) for place, raster in opened.items()
             if raster.RasterXSize * raster.RasterYSize * 40 > most]
    for place, raster in bands:
        if raster.RasterCount > 1 and not is_series:
            raise InvalidInput(
                f"The variable '{names[place]}' of '{source}' has {raster.RasterCount} times or levels, "
                f"and a date has one. Save each date as a file, or name one raster, such as {place}.")
    return {f"{_day(raster.GetMetadata())}/{number}/{names[place]}.tif": place
            for number, (place, raster) in enumerate(bands, 1)}


def _day(items: dict[str, str]) -> str:
    for axis in "time", "t":
        unit = re.match(r"(day|hour|minute|second)s? since (\d+)-(\d+)-(\d+)", items.get(f"{axis}#units", ""))
        count = re.fullmatch(r"\{?(-?[\d.e+]+)\}?", items.get(f"NETCDF_DIM_{axis}_VALUES", ""))
        if unit and count:
            start = datetime(int(unit[2]), int(unit[3]), int(unit[4]))
            return (start + timedelta(**{f"{unit[1]}s": float(count[1])})).date().isoformat()
    stated = re.match(r"\d{4}-?\d\d-?\d\d", items.get("NC_GLOBAL#time_coverage_start", ""))
    return stated[0] if stated else "undated"
