"""Finds the assets of a STAC item that a server will want. A server follows no address, so they are sent to it."""
from __future__ import annotations

import json
import re
import urllib.error
import urllib.parse
import urllib.request
import uuid
from pathlib import Path
from typing import Any, Optional

from .errors import InvalidInput

LARGEST_ITEM = 16 << 20
WANTED = re.compile(r"blue|green|red|nir|nir08|swir(1|2|16|22)?"
                    r"|.*(scl|qa_pixel|fmask|udm2|cldprb|cloud.?(mask|prob)).*")


def is_address(source: str) -> bool:
    return source.startswith(("https://", "http://"))


def is_item(path: Path) -> bool:
    return path.is_file() and path.stat().st_size <= LARGEST_ITEM and _parse(path.read_bytes()) is not None


def members_of(source: str, scratch: Path) -> dict[str, str]:
    """The item, and its assets under the names by which the server looks for them."""
    path = Path(source) if not is_address(source) else _download(source, scratch)
    item = _parse(path.read_bytes())
    if item is None:
        raise InvalidInput(f"'{source}' is not a STAC item.")
    members = {"item.json": str(path)}
    for key, asset in item["assets"].items():
        if _is_wanted(key, asset, item) and (place := _locate(asset["href"], source)):
            members[f"assets/{urllib.parse.quote(key, safe='')}.tif"] = place
    if len(members) == 1:
        raise InvalidInput(f"'{source}' is a STAC item with no named bands that are beside it or at https addresses.")
    return members


def _download(address: str, scratch: Path) -> Path:
    path = scratch.with_name(f"{uuid.uuid4().hex}.json")
    try:
        with urllib.request.urlopen(address, timeout=100) as answer:
            path.write_bytes(answer.read(LARGEST_ITEM))
    except (urllib.error.URLError, TimeoutError) as failure:
        raise InvalidInput(f"'{address.partition('?')[0]}' could not be fetched: {failure}") from None
    return path


def _parse(text: bytes) -> Any:
    try:
        item = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return item if isinstance(item, dict) and isinstance(item.get("assets"), dict) else None


def _is_wanted(key: str, asset: Any, item: Any) -> bool:
    """Whether it is a raster with a band or a mask that is used. Of one that is offered twice, the GeoTIFF is."""
    try:
        listed = asset.get("bands") or asset.get("eo:bands") or []
        bands = [item["properties"]["eo:bands"][band] if isinstance(band, int) else band for band in listed]
        names = [key, *(band.get(name) for band in bands for name in ("common_name", "eo:common_name", "name"))]
        is_raster = re.search(r"tiff|jp2|\.tif", f"{asset.get('type')} {asset['href'].lower()}")
        is_spare = (key.removesuffix("-jp2") in item["assets"].keys() - {key}
                    or (key == "visual" and {"red", "B04"} & item["assets"].keys()))
    except (AttributeError, KeyError, IndexError, TypeError):
        return False
    return bool(is_raster) and not is_spare and any(WANTED.fullmatch(str(name).lower()) for name in names)


def _locate(address: str, source: str) -> Optional[str]:
    """An asset that was downloaded beside its item comes first. An item from the web never leads to a local file."""
    if is_address(source):
        address = urllib.parse.urljoin(source, address)
        return address if is_address(address) else None
    path = urllib.parse.unquote(address.partition("?")[0]).removeprefix("file://")
    folder = Path(source).absolute().parent
    near = [] if "://" in path else [folder / path]
    beside = next((file for file in (*near, folder / path.rpartition("/")[2]) if file.is_file()), None)
    return str(beside) if beside else address if is_address(address) else None
