"""Tells whether a path leads to a file of some datasets, whatever links, dots or letter case lie on the way."""
from __future__ import annotations

import importlib.util
import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Optional

from .deliveries import matches
from .stac import is_address

SIDE_CARS = ".aux.xml", ".ovr", "-wal", "-shm"
"""What GDAL, SQLite and QGIS keep beside a file. Left from an earlier result, they would spoil the new one."""


class InputFiles:
    def __init__(self, datasets: Iterable[str]) -> None:
        self.datasets = list(datasets)

    def __contains__(self, path: Path) -> bool:
        return path.is_file() and _identity(path) in self._identities

    @cached_property
    def _identities(self) -> set[Optional[tuple[int, int]]]:
        named = [path for dataset in self.datasets if not is_address(dataset) for path in _named_by(dataset)]

        # Without GDAL's bindings only files that are whole by themselves can be sent.
        if not importlib.util.find_spec("osgeo"):
            return {_identity(Path(path)) for path in named}
        from .portable import files_of
        return {_identity(Path(file)) for path in named for file in files_of(path)}


def _named_by(dataset: str) -> list[str]:
    """Folders below an input that hold a result are never read, so its own files are enough."""
    return [dataset, *(str(file) for path in matches(dataset) or [Path(dataset)]
                       for file in (path.iterdir() if path.is_dir() else [path]))]


def with_side_cars(path: Path) -> list[Path]:
    """A file and its side-cars, as far as they are there."""
    return [file for suffix in ("", *SIDE_CARS) if os.path.lexists(file := path.with_name(path.name + suffix))]


def _identity(path: Path) -> Optional[tuple[int, int]]:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
