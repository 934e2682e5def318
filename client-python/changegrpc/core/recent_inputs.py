"""Notes where a result's inputs lie, for `changegrpc review`. The command's RecentInputs has the reasons."""
from __future__ import annotations

import contextlib
import json
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from .link import Observer
from .schema import SUMMARY_FILE
from .transfers import sha256_of

FORMAT = 1
MOST_RESULTS = 1000


def note(inputs: Mapping[str, Sequence[str]], result: Path) -> None:
    """A failure is passed over: a review then asks where the inputs are."""
    # An address may hold a password or a signature.
    paths = {name: [*map(_lasting, files)] for name, files in inputs.items()
             if not any("://" in path and {"?", "@"} & set(path) for path in files)}
    with contextlib.suppress(OSError, RuntimeError):
        folder = _data_home() / "changegrpc-recent"
        folder.mkdir(parents=True, exist_ok=True)
        notes = sorted(folder.glob("*.json"), key=lambda path: -path.stat().st_mtime)
        text = json.dumps({"format_version": FORMAT, "inputs": paths})
        (folder / f"{sha256_of(result / SUMMARY_FILE, Observer())}.json").write_text(text)
        for old in notes[MOST_RESULTS:]:
            old.unlink()


def _lasting(path: str) -> str:
    return path if (":" in path or path.startswith("/vsi")) and not os.path.exists(path) else os.path.abspath(path)


def _data_home() -> Path:
    """What .NET calls LocalApplicationData."""
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support"
    named = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_DATA_HOME")
    return Path(named) if named else Path.home() / ".local/share"
