"""Turns the values of an operation's parameters into its request, and sends the files among them."""
from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Callable

from .link import Observer, Transport
from .schema import Fields, Operation, Parameter
from .series_files import masks_beside
from .transfers import upload

ON_SERVER = "server:"
"""Starts the name of a file under the server's data root."""

Prepare = Callable[[Parameter, Any], tuple[Path, str]]
"""Turns the value of a file parameter into a file that the server can open, and a name for it."""


class Request:
    def __init__(self, transport: Transport, operation: Operation, values: Mapping[str, Any], prepare: Prepare,
                 observer: Observer) -> None:
        """Uploads the files among some values, which are by parameter name."""
        self._transport, self._prepare, self._observer = transport, prepare, observer
        self._uploads: list[tuple[Path, str]] = []
        self.fields: Fields = {}
        given = [(parameter, parameter.items(values[parameter.name]))
                 for parameter in operation.parameters if values.get(parameter.name) is not None]
        for items in (items for parameter, items in given if parameter.dated):
            items += masks_beside([os.fspath(item) for item in items if isinstance(item, (str, os.PathLike))])
        self.sources = [os.fspath(item) for parameter, items in given if parameter.type == "file"
                        for item in items if isinstance(item, (str, os.PathLike))]

        # Files come last, so that a mistyped option costs no upload.
        for parameter, items in sorted(given, key=lambda entry: entry[0].type == "file"):
            converted = [self._send(parameter, item) if parameter.type == "file" else parameter.convert(item)
                         for item in items]
            owner = self.fields
            for group in parameter.path[:-1]:
                owner = owner.setdefault(group, {})
            owner[parameter.name] = converted if parameter.repeated else converted[0]

    def upload_again(self) -> None:
        """Sends whatever the server has lost since."""
        for path, name in self._uploads:
            upload(self._transport, path, name, self._observer)

    def _send(self, parameter: Parameter, item: Any) -> Fields:
        if isinstance(item, str) and item.startswith(ON_SERVER) and not os.path.exists(item):
            return {"path": item[len(ON_SERVER):]}
        self._uploads.append(self._prepare(parameter, item))
        return upload(self._transport, *self._uploads[-1], self._observer)
