"""Makes the library's inputs into files that a server can open."""
from __future__ import annotations

import importlib.util
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Optional

from .core import deliveries
from .core.errors import InvalidInput
from .core.link import Observer
from .core.stac import is_address

WHOLE_FORMATS = b"II", b"MM", b"\x89PNG", b"\xff\xd8", b"\0\0\0\x0cjP", b"\xffO", b"SQLite", b"fgb", b"{"


def prepare_image(source: str, area: Optional[Path], scratch: Path, observer: Observer, is_series: bool) -> Path:
    """A raster or a delivery as one file. Of a delivery, only what an area of interest needs is in it."""
    if importlib.util.find_spec("osgeo"):
        from .core.areas import Area
        from .core.packing import packed
        if archive := packed(source, Area.of(area) if area else None, scratch, observer, is_series):
            return archive
    elif deliveries.ARCHIVE.search(source) and os.path.isfile(source):
        return Path(source)
    elif deliveries.is_delivery(source):
        return deliveries.pack(source, deliveries.members_of(source, scratch), _at_hand, scratch, observer)
    return prepare_input(source, ["raster"], scratch, observer)


def _at_hand(place: str) -> Path:
    if is_address(place):
        raise InvalidInput(f"'{place}' is not on this machine. Download it beside its item, or install GDAL's Python "
                           "bindings to have that done for you.")
    return Path(place)


def prepare_input(source: str, kinds: Sequence[str], scratch: Path, observer: Observer) -> Path:
    is_table = "vector" in kinds and Path(source).suffix.lower() in (".csv", ".tsv", ".txt")
    if {"raster", "vector"} & set(kinds) and not is_table and importlib.util.find_spec("osgeo"):
        from .core.portable import portable
        return portable(source, kinds, scratch, observer)

    path = Path(source)
    if not path.is_file():
        raise InvalidInput(f"'{source}' does not exist." if not path.exists() else f"'{source}' is not a file.")
    if "model" in kinds:
        return path
    with path.open("rb") as file:
        is_known = is_table or file.read(64).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(WHOLE_FORMATS)
    cause = _telling_side_car(path) if is_known else "its format is not one that a server opens"
    if cause:
        raise InvalidInput(f"'{source}' cannot be sent as it is: {cause}. Convert it to GeoTIFF or GeoPackage, "
                           "or install GDAL's Python bindings to have that done for you.")
    return path


def _telling_side_car(path: Path) -> str:
    kind = path.suffix.lower()
    for suffix in (f"{kind[:2]}{kind[-1:]}w", f"{kind}w", ".wld", ".tab", f"{path.suffix}.msk"):
        for spelling in {suffix, suffix.upper()}:
            if (side_car := path.with_name(path.stem + spelling)).exists():
                return f"a part of it is in {side_car.name}"
    notes = path.with_name(f"{path.name}.aux.xml")
    if notes.exists() and re.search(b"<(SRS|GeoTransform|NoDataValue|Description)", notes.read_bytes()):
        return f"a part of it is in {notes.name}"
    return ""
