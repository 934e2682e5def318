"""Calls to GDAL's bindings that behave alike however the program has set them up."""
from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any, Optional

from osgeo import gdal


@contextlib.contextmanager
def quietly(**more: str) -> Iterator[None]:
    """GDAL's settings for our own calls on this thread: no printing, and equal files from equal input."""
    settings = {"GDAL_TIFF_INTERNAL_MASK": "YES", "OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z", **more}
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    for key, value in settings.items():
        gdal.SetThreadLocalConfigOption(key, value)
    try:
        yield
    finally:
        for key in settings:
            gdal.SetThreadLocalConfigOption(key, None)
        gdal.PopErrorHandler()


def attempt(function: Any, *arguments: Any, **options: Any) -> Any:
    """A call's dataset, or None if it failed, whether or not the program has switched GDAL's exceptions on."""
    try:
        return function(*arguments, **options)
    except RuntimeError:
        return None


def read_bytes(path: str, most: int) -> Optional[bytes]:
    """The start of a file, which may be inside an archive; None if there is no such file."""
    file = attempt(gdal.VSIFOpenL, path, "rb")
    if not file:
        return None
    try:
        return bytes(gdal.VSIFReadL(1, most, file) or b"")
    finally:
        gdal.VSIFCloseL(file)
