"""The plugin's settings, in the QGIS profile."""
from __future__ import annotations

from dataclasses import asdict, dataclass

from qgis.core import QgsSettings

from .core.link import DEFAULT_URL


@dataclass(frozen=True)
class Settings:
    server: str = DEFAULT_URL
    authcfg: str = ""
    """The id of a QGIS authentication configuration, which is sent to `server` and to no other."""

    program: str = ""
    """The changegrpc command, if it is not on the path."""

    @classmethod
    def load(cls) -> Settings:
        stored = QgsSettings()
        return cls(**{key: str(stored.value(f"changegrpc/{key}") or usual) for key, usual in asdict(cls()).items()})

    def save(self) -> None:
        stored = QgsSettings()
        for key, value in asdict(self).items():
            stored.setValue(f"changegrpc/{key}", value)
