"""Finds the files of a date that came as more than one raster, and packs them as one archive for a server.

Nothing here reads a product. The server does that, so this only leaves out what no reader would want.
"""
from __future__ import annotations

import glob
import os
import re
import shutil
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Callable, Optional

from . import stac
from .errors import InvalidInput
from .link import Observer
from .schema import SUMMARY_FILE

RASTER = re.compile(r"\.(tiff?|jp2|j2k|png|jpe?g|img|ecw|sid|bil|bsq|bip|dat|asc|ntf|pix|rst|gpkg)\Z", re.IGNORECASE)
ARCHIVE = re.compile(r"\.(zip|tar|tgz|tar\.gz)\Z", re.IGNORECASE)
METADATA = re.compile(r"(MTD_(MSI|SAF)L.*\.xml|manifest\.safe|_MTL\.(txt|xml)|metadata.*\.xml|\.cmr\.xml|json)\Z")
SIDE_CAR = re.compile(r"(MSK_CLOUDS.*\.gml|\.(..w|\w+w|wld|prj|aux\.xml))\Z", re.IGNORECASE)
UNUSED = re.compile(r"(IMG_DATA/.*_(B0[15679]|B8A|B10|TCI|AOT|WVP)|QI_DATA/(MSK_(DETFOO|QUALIT|SNW)|.*PVI)"
                    r"|\.SAFE/HTML/|L[COTEM]0\d_.*_(ST_|GM_|thumb|[SV][AZ]A\.|B(8|9|1\d|6_V)))[^/]*\Z")
"""The large files of Sentinel-2 and Landsat that are never read."""

DEEPEST = 8

Convert = Callable[[str], Optional[Path]]
"""Gives a local file for a member's place, or None to leave the member out."""


def is_delivery(source: str) -> bool:
    """Whether a name is that of a folder, a pattern, an archive, a product's metadata or a STAC item's address."""
    if stac.is_address(source):
        return not RASTER.search(source.partition("?")[0]) and not source.endswith(".vrt")
    return os.path.isdir(source) or _is_pattern(source) or (
        os.path.isfile(source) and bool(ARCHIVE.search(source) or METADATA.search(source)))


def members_of(source: str, scratch: Path) -> dict[str, str]:
    """Where each file is, by its name in the archive. The place of a STAC item's asset may be an address."""
    if stac.is_address(source) or (source.endswith("json") and stac.is_item(Path(source))):
        return stac.members_of(source, scratch)
    if os.path.isfile(source):
        return _around(Path(source).absolute())

    fixed = Path(re.split(r"[*?]", source)[0] + "_").parent if _is_pattern(source) else Path(source)
    top = fixed.absolute()
    found = matches(source) if _is_pattern(source) else [top]
    if not found:
        raise InvalidInput(f"No file matches '{source}'.")
    members = {file.relative_to(top).as_posix(): str(file) for path in found for file in _files(path, DEEPEST)}
    if not any(map(RASTER.search, members)):
        for name, place in list(members.items()):
            if name.endswith("json") and stac.is_item(Path(place)):
                folder = PurePosixPath(name).parent
                del members[name]
                members.update({str(folder / key): at for key, at in stac.members_of(place, scratch).items()})
    return members


def matches(pattern: str) -> list[Path]:
    found = glob.glob(pattern.replace("[", "[[]"), recursive=True) if _is_pattern(pattern) else []
    return [Path(path).absolute() for path in found]


def is_wanted(member: str) -> bool:
    return bool(RASTER.search(member) or METADATA.search(member) or SIDE_CAR.search(member)) and not (
        UNUSED.search(member) or any(map(_is_litter, member.split("/"))))


def pack(source: str, members: Mapping[str, str], convert: Convert, scratch: Path, observer: Observer) -> Path:
    """A ZIP that is the same for the same files, so that it is uploaded once."""
    path, rasters = scratch.with_suffix(".zip"), 0
    wanted = sorted(filter(is_wanted, members))
    if not any(map(RASTER.search, wanted)):
        raise InvalidInput(f"'{source}' holds no raster, and no product that is known.")
    with zipfile.ZipFile(path, "w") as archive:
        for done, member in enumerate(wanted):
            observer.check()
            observer.progress(f"Packing {PurePosixPath(source).name}", done / len(wanted))
            if file := convert(members[member]):
                rasters += bool(RASTER.search(member))
                with file.open("rb") as stored, archive.open(zipfile.ZipInfo(member), "w", force_zip64=True) as entry:
                    shutil.copyfileobj(stored, entry)
    if not rasters:
        raise InvalidInput(f"The area of interest lies outside '{source}'. Check its coordinate system.")
    return path


def _is_pattern(source: str) -> bool:
    return bool(re.search(r"[*?]", source)) and not os.path.exists(source) and not re.search("://|^/vsi", source)


def _is_litter(name: str) -> bool:
    return (name.startswith(".") and name not in (".", "..")) or name == "__MACOSX"


def _around(metadata: Path) -> dict[str, str]:
    """The files of the one product that a metadata file describes."""
    folder = metadata.parent
    if (folder / "GRANULE").is_dir():
        files = list(_files(folder, DEEPEST))
    else:
        scene = re.split(r"_MTL|_metadata|_3B_|_stac|\.cmr|\.json", metadata.name)[0]
        files = [file for file in _files(folder, 0) if file.name.startswith(scene)]
    return {file.relative_to(folder).as_posix(): str(file) for file in files}


def _files(path: Path, depth: int) -> Iterator[Path]:
    """A folder with a summary holds results of ours, which are no sheets."""
    if not path.is_dir():
        yield path
        return
    for entry in path.iterdir():
        if not _is_litter(entry.name) and (not entry.is_dir() or (depth and not (entry / SUMMARY_FILE).exists())):
            yield from _files(entry, depth - 1)
