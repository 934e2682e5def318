"""Puts a run's files in the places that the user named: all of them or none, and over nothing else."""
from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from osgeo import gdal

from .core.errors import InvalidInput
from .core.identity import InputFiles, with_side_cars
from .core.link import Observer
from .core.gdal_calls import attempt, quietly
from .core.schema import Output
from .core.swap import FolderSwap

LAYERS = "raster", "vector"
OUR_STYLE = b"<!DOCTYPE qgis>\n"
"""How our styles begin. Those that QGIS saves have a longer document type."""


def check(places: Mapping[Output, Path], inputs: InputFiles) -> None:
    """Refuses places in which an output would replace an input, another output, or other layers."""
    used = set()
    for output, place in places.items():
        key = os.path.normcase(os.path.realpath(place))
        if key in used or any(path in inputs for path in with_side_cars(place)):
            raise _clash(output, place)
        used.add(key)
        if others := sorted(_layers_in(place) - {Path(output.file).stem, place.stem, "layer_styles"}):
            raise InvalidInput(f"{output.label} would replace '{place}' with its layers {', '.join(others)}. "
                               "Choose a file of its own.")


def save(places: Mapping[Output, Path], downloads: Path, inputs: InputFiles, observer: Observer) -> None:
    """Makes every file ready beside its place, and only then replaces any."""
    with contextlib.ExitStack() as stack:
        staged: dict[Path, Path] = {}
        for output, place in places.items():
            place.parent.mkdir(parents=True, exist_ok=True)
            folder = place.parent.resolve()
            if folder not in staged:
                hidden = stack.enter_context(tempfile.TemporaryDirectory(prefix=".changegrpc-", dir=folder))
                staged[folder] = Path(hidden, "results")
                staged[folder].mkdir()
            _stage(output, downloads, staged[folder], place, observer)

        for folder, files in sorted(staged.items()):
            swap = stack.enter_context(FolderSwap(folder))
            swap.replace(files, _displaced((folder / name for name in os.listdir(files)), inputs))


def _stage(output: Output, downloads: Path, staging: Path, place: Path, observer: Observer) -> None:
    source, copy = downloads / output.file, staging / place.name
    if copy.exists():
        raise _clash(output, place)
    converts = output.kind in LAYERS and place.suffix.lower() not in (source.suffix, ".tiff")
    if converts:
        with quietly():
            if (attempt(gdal.Translate, str(copy), str(source)) if output.kind == "raster" else
                    attempt(gdal.VectorTranslate, str(copy), str(source), layers=[source.stem])) is None:
                raise InvalidInput(f"{output.label} cannot be saved as '{place}': {gdal.GetLastErrorMsg()}")
    else:
        shutil.move(str(source), str(copy))

    # A GeoPackage holds its own style, and may share its name with a raster.
    if output.style and (converts or output.kind == "raster"):
        style = place.with_suffix(".qml")
        if style.exists() and not style.read_bytes().startswith(OUR_STYLE):
            observer.warning(f"'{style}' is a style of your own. It was kept, and {output.label} opens with it.")
        else:
            shutil.move(str(downloads / output.style), str(staging / style.name))


def _displaced(places: Iterable[Path], inputs: InputFiles) -> list[str]:
    """A converted output may be several files, such as a Shapefile's, which only now are known."""
    taken = [path for place in places for path in with_side_cars(place)]
    for path in taken:
        if path in inputs or path.is_dir():
            raise InvalidInput(f"The results would replace '{path}', which is a folder or one of this run's inputs.")
    return [path.name for path in taken]


def _layers_in(place: Path) -> set[str]:
    if place.suffix.lower() != ".gpkg" or not place.is_file():
        return set()
    with quietly():
        package = attempt(gdal.OpenEx, str(place), allowed_drivers=["GPKG"])
        tables = package and attempt(package.ExecuteSQL, "SELECT table_name FROM gpkg_contents")
        if tables is None:
            return set()
        names = {row.GetField(0) for row in tables}
        package.ReleaseResultSet(tables)
        return names


def _clash(output: Output, place: Path) -> InvalidInput:
    return InvalidInput(f"{output.label} would replace '{place}', which this run also uses.")
