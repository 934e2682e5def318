"""Starts an installed `changegrpc serve`, and stops it again."""
from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

from qgis.core import QgsApplication

from .core.errors import ServerUnavailable
from .core.link import Observer

_lock = threading.Lock()
_started: dict[str, subprocess.Popen[bytes]] = {}


def start(url: str, program: str, observer: Observer) -> None:
    """Returns once a server listens at a local URL."""
    parts = urlsplit(url)
    with _lock, tempfile.TemporaryFile() as log:
        if url in _started and _started[url].poll() is None:
            return
        observer.progress("Starting the server", 0)
        data = Path(QgsApplication.qgisSettingsDirPath(), "changegrpc", f"server-{parts.port}")

        # The server stops when its input is closed, which also happens if QGIS crashes.
        command = [_find(program, url), "serve", "--listen", parts.netloc, "--data-dir", str(data),
                   "--stop-with-stdin"]

        # This server is the user's own, so it runs their networks. An older program would refuse the flag for that.
        environment = {"CHANGEGRPC_ALLOW_UPLOADED_NETWORKS": "true", **os.environ}
        try:
            process = _started[url] = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, env=environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0))
        except OSError as failure:
            raise ServerUnavailable(f"'{command[0]}' could not be started: {failure.strerror}.") from failure
        if not _announces_itself(process, observer):
            log.seek(0)
            said = log.read()[-1000:].decode(errors="replace").strip()
            raise ServerUnavailable(f"'{command[0]} serve' did not start. It said: {said or 'nothing'}")


def stop() -> None:
    """Stops the servers that were started here, and no others."""
    while _started:
        _, process = _started.popitem()
        try:
            process.communicate(timeout=5)
        except subprocess.TimeoutExpired:
            process.kill()


def _find(program: str, url: str) -> str:
    usual = ["changegrpc", *(str(Path.home() / folder / "changegrpc") for folder in (".dotnet/tools", ".local/bin"))]
    for candidate in [program] if program else usual:
        if found := shutil.which(candidate):
            return found
    missing = f"'{program}' is not a program" if program else "the changegrpc program was not found"
    raise ServerUnavailable(
        f"No ChangeGrpc server is running at {url}, and {missing}. Run 'changegrpc serve' in a terminal, or choose "
        "the program under Settings > Options > ChangeGrpc to have it started for you.")


def _announces_itself(process: subprocess.Popen[bytes], observer: Observer) -> bool:
    """Waits for the server's first line. That can take a minute, if a checkout has to be built first."""
    lines: list[bytes] = []
    threading.Thread(target=lambda: lines.append(process.stdout.readline() if process.stdout else b""),
                     daemon=True).start()
    while not lines:
        observer.check()
        time.sleep(0.05)
    return lines[0].startswith(b"Listening")
