"""Decides which files of a folder a new result may replace, by the rules of the engine's OverwriteGuard."""
from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Optional

from .errors import InvalidInput
from .identity import InputFiles, with_side_cars
from .link import Observer
from .schema import FIRST_RELEASE_FILES, SUMMARY_FILE, Operation
from .transfers import sha256_of

FILES, EARLIER_FILES = "files", "earlier_files"


class ResultInventory:
    """The files of a folder that its summary accounts for: none if it has no summary, or one that is not ours."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.sizes: dict[str, Optional[int]] = {}
        self.input_hashes: set[str] = set()
        try:
            summary = json.loads((folder / SUMMARY_FILE).read_bytes())
            if "format_version" in summary and "changegrpc" in summary["versions"]:
                self.sizes = {**dict(_listed(summary)), SUMMARY_FILE: None}
                self.input_hashes = set(_hashes(summary.get("request")))
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            pass

    def is_intact(self, name: str) -> bool:
        """Whether a file is there as it was written."""
        path = self._folder / name
        return name in self.sizes and path.is_file() and self.sizes[name] in (None, path.stat().st_size)


class OverwriteGuard:
    def __init__(self, folder: Path, operation: Operation, inputs: Iterable[str], overwrite: bool) -> None:
        self._folder, self._operation, self._inputs, self._overwrite = folder, operation, InputFiles(inputs), overwrite

    def displaced(self, written: Sequence[str], input_hashes: Iterable[str] = ()) -> list[str]:
        """The files that must go for some new ones: those of their names, and the rest of the old set.

        input_hashes: Tell the inputs where their places on this machine are not all known.
        """
        earlier, datasets = ResultInventory(self._folder), self._inputs.datasets
        hashes = set() if datasets and all(Path(dataset).exists() for dataset in datasets) else set(input_hashes)
        present = {name: with_side_cars(self._folder / name) for name in self._operation.file_names}

        # A history may replace the one that it was made from, since it holds all of that.
        growing = tuple(output.file for output in self._operation.outputs if output.kind == "history")

        def is_input(path: Path) -> bool:
            return not path.name.startswith(growing) and (
                path in self._inputs or bool(hashes and path.is_file() and sha256_of(path, Observer()) in hashes))

        for path in filter(is_input, (path for name in written for path in present[name])):
            raise InvalidInput(f"'{path}' is an input, and the results would replace it. Choose another folder.")
        for name in written:
            if present[name] and (objection := self._objection(name, present[name], earlier)):
                raise InvalidInput(f"'{present[name][0]}' {objection}.")
        return [path.name for name, paths in present.items() for path in paths
                if name in written or (earlier.is_intact(name) and not any(map(is_input, paths)))]

    def _objection(self, name: str, taken: Sequence[Path], earlier: ResultInventory) -> str:
        if name not in earlier.sizes or any(path.is_dir() for path in taken):
            return "exists, and is no part of an earlier result. Move it away, or choose another folder"
        if taken[0].name == name and not earlier.is_intact(name):
            return "is no longer the file that the earlier run wrote. Move it away, or choose another folder"
        return "" if self._overwrite else "exists. Choose another folder, or pass overwrite=True"


def list_what_stays(folder: Path, displaced: Sequence[str], summary_file: Path) -> None:
    """Adds what other operations have left in a folder to a new summary, so that they can still replace it."""
    earlier = ResultInventory(folder)
    staying = [{"name": name, "size": (folder / name).stat().st_size}
               for name in earlier.sizes if name not in displaced and earlier.is_intact(name)]
    if staying:
        summary = {**json.loads(summary_file.read_bytes()), EARLIER_FILES: staying}
        summary_file.write_bytes(json.dumps(summary, indent=2, ensure_ascii=False).encode() + b"\n")


def _listed(summary: dict[str, Any]) -> Iterator[tuple[str, Optional[int]]]:
    if FILES not in summary:
        for entry, names in FIRST_RELEASE_FILES.get(summary["operation"], {}).items():
            part, _, key = entry.partition(".")
            if not entry or summary.get(part, {}).get(key, False) is not False:
                yield from ((name, None) for name in names)
    for file in (*summary.get(FILES, ()), *summary.get(EARLIER_FILES, ())):
        yield file["name"], file["size"]


def _hashes(part: Any) -> Iterator[str]:
    if isinstance(part, dict) and "sha256" in part:
        yield part["sha256"]
    elif isinstance(part, (dict, list)):
        for item in part.values() if isinstance(part, dict) else part:
            yield from _hashes(item)
