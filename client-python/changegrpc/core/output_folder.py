"""A folder of results that is whole or not there."""
from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import recent_inputs
from .errors import InvalidInput
from .job import Job
from .overwrite import OverwriteGuard, ResultInventory, list_what_stays
from .schema import SUMMARY_FILE, Operation
from .swap import FolderSwap, recover


class OutputFolder:
    """The folder that a job's files go to: all of them or none, and over nothing unasked."""

    def __init__(self, folder: Path, operation: Operation, values: Mapping[str, Any], overwrite: bool) -> None:
        """Refuses at once what would be refused at the end."""
        if folder.exists() and not folder.is_dir():
            raise InvalidInput(f"The results cannot go to '{folder}', which is a file.")
        self._sources = {parameter.name: [*map(os.fspath, parameter.items(values[parameter.name]))]
                         for parameter in operation.parameters
                         if parameter.type == "file" and values.get(parameter.name) is not None}
        inputs = [source for sources in self._sources.values() for source in sources]
        self._folder, self._guard = folder, OverwriteGuard(folder, operation, inputs, overwrite)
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
            self._folder.mkdir(parents=True, exist_ok=True)
            with FolderSwap(self._folder) as swap:
                displaced = self._guard.displaced(names, ResultInventory(staging).input_hashes)
                list_what_stays(self._folder, displaced, staging / SUMMARY_FILE)
                swap.replace(staging, displaced)
        if self._sources and job.operation.name == "detect":
            recent_inputs.note(self._sources, self._folder)
        return {name: self._folder / name for name in names}
