"""Completes a list of dated files from what lies around them, by the rules of the engine's SeriesFiles."""
from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from .deliveries import RASTER

MASK_WORD = re.compile(r"[-_. ]*(?<![a-z0-9])(clouds?|(cloud[-_ ]?)?mask|scl|qa_pixel|fmask|udm2|clm|clp|cldprb)"
                       r"(_[126]0m)?\Z", re.IGNORECASE)
DATE = re.compile(r"(?<![0-9])(19|20)[0-9]{2}([0-9]{2,4}|[0-9]{9})?(?![0-9])")


def masks_beside(sources: Sequence[str]) -> list[str]:
    """The files that are named as the masks of some images, and are not among them."""
    images = {Path(os.path.abspath(source)) for source in sources if _is_raster(source)}
    stems = {(image.parent, image.stem) for image in images}
    return [str(file) for folder in sorted({folder for folder, _ in stems}) for file in sorted(folder.iterdir())
            if file not in images and RASTER.search(file.name) and MASK_WORD.search(file.stem)
            and (folder, MASK_WORD.sub("", file.stem)) in stems]


def dated_name(source: str) -> str:
    """A file that has no date in its name is called by its folder too."""
    path = Path(os.path.abspath(source))
    by_folder = _is_raster(source) and not DATE.search(path.name) and DATE.search(path.parent.name)
    return f"{path.parent.name}/{path.name}" if by_folder else path.name


def dated_layer_name(title: str, source: str) -> str:
    """A layer is called by its file, unless it has none, or only its title has a date."""
    name = dated_name(source)
    return name if _is_raster(source) and (DATE.search(name) or not DATE.search(title)) else f"{title}.tif"


def _is_raster(source: str) -> bool:
    return bool(RASTER.search(source)) and os.path.isfile(source)
