"""The library's files: inputs that a server can open, and a folder of results that is whole or not there."""
from __future__ import annotations

import importlib.util
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Optional

from .core import deliveries
from .core.errors import InvalidInput
from .core.job import Job
from .core.link import Observer
from .core.overwrite import OverwriteGuard, ResultInventory, list_what_stays
from .core.schema import SUMMARY_FILE, Operation
from .core.stac import is_address
from .core.swap import FolderSwap, recover

WHOLE_FORMATS = b"II", b"MM", b"\x89PNG", b"\xff\xd8", b"\0\0\0\x0cjP", b"\xffO", b"SQLite", b"fgb", b"{"


def prepare_image(source: str, area: Optional[Path], scratch: Path, observer: Observer) -> Path:
    """A raster or a delivery as one file. Of a delivery, only what an area of interest needs is in it."""
    if importlib.util.find_spec("osgeo"):
        from .core.areas import Area
        from .core.packing import packed
        if archive := packed(source, Area.of(area) if area else None, scratch, observer):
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
    if "model" not in kinds and not is_table and importlib.util.find_spec("osgeo"):
        from .core.portable import portable
        return portable(source, kinds, scratch, observer)

    path = Path(source)
    if not path.is_file():
        raise InvalidInput(f"'{source}' does not exist." if not path.exists() else f"'{source}' is not a file.")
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


class OutputFolder:
    """The folder that a job's files go to: all of them or none, and over nothing unasked."""

    def __init__(self, folder: Path, operation: Operation, values: Mapping[str, Any], overwrite: bool) -> None:
        """Refuses at once what would be refused at the end."""
        if folder.exists() and not folder.is_dir():
            raise InvalidInput(f"The results cannot go to '{folder}', which is a file.")
        inputs = [os.fspath(source) for parameter in operation.parameters
                  if parameter.type == "file" and values.get(parameter.name) is not None
                  for source in parameter.items(values[parameter.name])]
        self._folder, self._guard = folder, OverwriteGuard(folder, operation, inputs, overwrite)
        recover(folder)
        self._guard.displaced(operation.file_names_for(values))

    def save(self, job: Job[Any]) -> dict[str, Path]:
        """Downloads every file beside the folder, and then puts them in the place of any earlier result."""
        job.wait()
        names = [name for name in job.operation.file_names if name in job.outputs]
        nearest = next(place for place in (self._folder, *self._folder.parents) if place.exists())
        with tempfile.TemporaryDirectory(prefix=".changegrpc-", dir=nearest) as hidden:
            staging = Path(hidden, "results")
            staging.mkdir()
            for name in names:
                job.fetch(name, staging / name)
            self._folder.mkdir(parents=True, exist_ok=True)
            with FolderSwap(self._folder) as swap:
                displaced = self._guard.displaced(names, ResultInventory(staging).input_hashes)
                list_what_stays(self._folder, displaced, staging / SUMMARY_FILE)
                swap.replace(staging, displaced)
        return {name: self._folder / name for name in names}
