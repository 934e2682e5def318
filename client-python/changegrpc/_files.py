"""The library's files: inputs that a server can open, and a folder of results that is whole or not there."""
from __future__ import annotations

import importlib.util
import os
import re
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .core.errors import InvalidInput
from .core.job import Job
from .core.link import Observer
from .core.schema import Operation

WHOLE_FORMATS = b"II", b"MM", b"\x89PNG", b"\xff\xd8", b"\0\0\0\x0cjP", b"\xffO", b"SQLite", b"fgb", b"{"
SIDE_CARS = ".aux.xml", ".ovr", "-wal", "-shm"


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


def check_folder(folder: Path, operation: Operation, inputs: Iterable[Path], overwrite: bool) -> None:
    """Refuses a folder in which the results would replace an input, or anything unasked."""
    kept = {path.resolve() for path in inputs}
    if folder.exists() and not folder.is_dir():
        raise InvalidInput(f"The results cannot go to '{folder}', which is a file.")
    for path in (folder / name for name in operation.file_names):
        if path.resolve() in kept:
            raise InvalidInput(f"'{path}' is an input, and the results would replace it. Choose another folder.")
        if path.exists() and not overwrite:
            raise InvalidInput(f"'{path}' exists. Choose another folder, or pass overwrite=True.")


def save_outputs(job: Job[Any], operation: Operation, folder: Path) -> dict[str, Path]:
    """Downloads every file beside the folder first, and then moves them in over any earlier result."""
    job.wait()
    names = [name for name in operation.file_names if name in job.outputs]
    nearest = next(place for place in (folder, *folder.parents) if place.exists())
    with tempfile.TemporaryDirectory(prefix=".changegrpc-", dir=nearest) as staging:
        for name in names:
            job.fetch(name, Path(staging, name))
        folder.mkdir(parents=True, exist_ok=True)
        for name in operation.file_names:
            for suffix in SIDE_CARS if name in names else ("", *SIDE_CARS):
                (folder / (name + suffix)).unlink(missing_ok=True)
            if name in names:
                os.replace(Path(staging, name), folder / name)
    return {name: folder / name for name in names}
