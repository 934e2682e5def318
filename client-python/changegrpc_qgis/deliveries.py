"""Products, folders and archives, which are no layers, as the values of raster parameters."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Callable, Optional

from .core.areas import Area
from .core.deliveries import is_delivery
from .core.link import Observer
from .core.packing import packed
from .core.portable import portable
from .core.schema import Parameter
from .core.stac import is_address


def names_a_delivery(parameter: Parameter, value: Any) -> bool:
    """Whether a value is one that QGIS would fail to open as a layer."""
    if parameter.dated and isinstance(value, (list, tuple)):
        return any(names_a_delivery(parameter, item) for item in value)
    if list(parameter.accepts) != ["raster"] or parameter.repeated != parameter.dated or not isinstance(value, str):
        return False

    # Anything but a full path or an address may be the name of a layer.
    return (os.path.isabs(value) or is_address(value)) and (is_delivery(value) or value.endswith((".nc", ".nc4")))


class DeliveryExport:
    def __init__(self, source: str, area: Callable[[Path, Observer], Optional[Area]], is_series: bool) -> None:
        """area: Gives the part that is needed, when the delivery is written."""
        self.name, self._source, self._area, self._is_series = Path(source).name, source, area, is_series

    def write(self, scratch: Path, observer: Observer) -> Path:
        area = self._area(scratch.with_name(f"{scratch.name}-area"), observer)
        return (packed(self._source, area, scratch, observer, self._is_series)
                or portable(self._source, ["raster"], scratch, observer))
