"""ChangeGrpc's operations as QGIS Processing algorithms."""
from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin
    return Plugin(iface)
