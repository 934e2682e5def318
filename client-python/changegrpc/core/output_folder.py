"""A folder of results that is whole or not there."""
from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .errors import InvalidInput
from .job import Job
from .overwrite import OverwriteGuard, ResultInventory, amend, list_what_stays
from .schema import SUMMARY_FILE, Operation
from .swap import FolderSwap, recover


class OutputFolder:
    """The folder that a job's files go to: all of them or none, and over nothing unasked."""

    def __init__(self, folder: Path, operation: Operation, values: Mapping[str, Any], overwrite: bool) -> None:
        """Refuses at once what would be refused at the end."""
        if folder.exists() and not folder.is_dir():
            raise InvalidInput(f"The results cannot go to '{folder}', which is a file.")
        inputs = [os.fspath(source) for parameter in operation.parameters
                  if parameter.type == "file" and values.get(parameter.name) is not None
                  for source in parameter.items(values[parameter.name])]
        self._folder, self._guard = folder, OverwriteGuard(folder, operation, inputs, overwrite)
        self._sources = _sources(folder, operation, values) if operation.name == "detect" else None
        recover(folder)
        self._guard.displaced(operation.file_names_for(values))

    def save(self, job: Job[Any]) -> dict[str, Path]:
        """Downloads every file beside the folder, and then puts them in the place of any earlier result."""
        job.wait()
        names = [name for name in job.operation.file_names if name in job.outputs]
        nearest = next(place for place in (self._folder, *self._folder.parents) if place.exists())
        with tempfile.TemporaryDirectory(prefix=".changegrpc-", dir=nearest) as hidden:
            staging = Path(hidden, "results")
            staging.mkdir()
            for name in names:
                job.fetch(name, staging / name)
            if self._sources is not None:
                amend(staging / SUMMARY_FILE, "sources", self._sources)
            self._folder.mkdir(parents=True, exist_ok=True)
            with FolderSwap(self._folder) as swap:
                displaced = self._guard.displaced(names, ResultInventory(staging).input_hashes)
                list_what_stays(self._folder, displaced, staging / SUMMARY_FILE)
                swap.replace(staging, displaced)
        return {name: self._folder / name for name in names}


def _sources(folder: Path, operation: Operation, values: Mapping[str, Any]) -> dict[str, str]:
    """Where the inputs lie, for a review of the result. The engine's SourcePaths writes the same."""
    seen = {parameter.name: _seen_from(folder, os.fspath(values[parameter.name])) for parameter in operation.parameters
            if parameter.type == "file" and values.get(parameter.name) is not None}
    return {name: source for name, source in seen.items() if source}


def _seen_from(folder: Path, source: str) -> str:
    if "://" in source or source.startswith("/vsi"):
        # An address may hold a password or a signature.
        return "" if "?" in source or "@" in source else source
    if ":" not in source or os.path.isabs(source) or os.path.exists(source):
        # On Windows, no way leads to another drive.
        with contextlib.suppress(ValueError):
            relative = os.path.relpath(source, folder).replace(os.sep, "/")
            return relative if relative.startswith("../") else f"./{relative}"
    return source
