"""Replaces some files of a folder all at once. The engine's FolderSwap has the method, and the same layout."""
from __future__ import annotations

import contextlib
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

HIDDEN = ".changegrpc-swap"


class FolderSwap:
    """Holds a folder against other swaps. Leaving it keeps the new files, or after an exception the old ones."""

    may_link = sys.platform != "win32"

    def __init__(self, folder: Path) -> None:
        self._folder, self._hidden = folder, folder / HIDDEN
        self._old, self._new, self._current = (self._hidden / name for name in ("old", "new", "current"))

    def __enter__(self) -> FolderSwap:
        with contextlib.ExitStack() as stack:
            stack.enter_context(_locked(self._hidden))
            self._settle()
            self._exclusion = stack.pop_all()
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._exclusion:
            if failure and self._current.is_symlink():
                self._point(self._current, "old")
            elif failure and self._current.exists():
                os.replace(self._current, self._new)
            self._settle()

    def replace(self, staged: Path, removed: Iterable[str]) -> None:
        """Moves the files of a folder on the same disk in, and removes some others."""
        names = sorted({*_names(staged), *removed})
        os.replace(staged, self._new)
        self._old.mkdir()
        if self.may_link and self._link_old(names):
            for name in names:
                self._point(self._folder / name, _link_target(name))
            self._point(self._current, "new")
        else:
            for name in names:
                if os.path.lexists(self._folder / name):
                    os.replace(self._folder / name, self._old / name)
            os.replace(self._new, self._current)

    def _link_old(self, names: Iterable[str]) -> bool:
        """Gives the old files second names and makes them current; false if the disk has no links."""
        try:
            for path in (self._folder / name for name in names):
                if path.is_symlink():
                    os.symlink(self._folder / os.readlink(path), self._old / path.name)
                elif path.exists():
                    os.link(path, self._old / path.name)
            os.symlink("old", self._current)
            return True
        except OSError:
            for name in _names(self._old):
                (self._old / name).unlink()
            return False

    def _point(self, link: Path, target: str) -> None:
        draft = self._hidden / "link"
        draft.unlink(missing_ok=True)
        os.symlink(target, draft)
        os.replace(draft, link)

    def _is_link(self, name: str) -> bool:
        return (self._folder / name).is_symlink() and os.readlink(self._folder / name) == _link_target(name)

    def _settle(self) -> None:
        """Puts the set that counts in its place, and drops the other."""
        chosen = self._current if self._current.is_dir() else self._old
        for name in _names(chosen):
            if self._is_link(name) or not os.path.lexists(self._folder / name):
                os.replace(chosen / name, self._folder / name)
        for name in filter(self._is_link, {*_names(self._old), *_names(self._new)}):
            (self._folder / name).unlink()

        # Without current, what is left of the old set would count again.
        for part in self._old, self._new, self._current, self._hidden / "link":
            if part.is_symlink():
                part.unlink()
            elif part.exists():
                shutil.rmtree(part)


def recover(folder: Path) -> None:
    """Mends what a killed swap left in a folder, if there is any."""
    if (folder / HIDDEN).is_dir():
        with FolderSwap(folder):
            pass


def _link_target(name: str) -> str:
    return f"{HIDDEN}/current/{name}"


def _names(folder: Path) -> list[str]:
    return sorted(os.listdir(folder)) if folder.is_dir() else []


@contextlib.contextmanager
def _locked(hidden: Path) -> Iterator[None]:
    hidden.mkdir(exist_ok=True)
    try:
        with (hidden / "lock").open("ab") as lock:
            if sys.platform == "win32":
                import msvcrt
                msvcrt.locking(lock.fileno(), msvcrt.LK_LOCK, 1)
            else:
                import fcntl

                # Some network disks have no locks, and the engine too goes on without.
                with contextlib.suppress(OSError):
                    fcntl.flock(lock, fcntl.LOCK_EX)
            yield
    finally:
        # Another swap may have begun, or this one could not be settled and is left for the next.
        with contextlib.suppress(OSError):
            (hidden / "lock").unlink()
            hidden.rmdir()
