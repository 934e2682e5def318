"""Uploads and downloads, each going on from where a broken connection left it."""
from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from .errors import ChangeGrpcError, RequestTooLarge
from .link import Observer, Outage, Transport
from .schema import Fields

CHUNK_SIZE = 960 << 10
"""With its framing it is under 1 MB, which is all that a stock nginx lets a request have."""

SMALLEST_CHUNK = CHUNK_SIZE >> 6
"""With less in a call, an image would take so long that the user is better told to raise the proxy's limit."""

_known_hashes: dict[tuple[object, ...], str] = {}


def upload(transport: Transport, path: Path, name: str, observer: Observer) -> Fields:
    """Sends what the server lacks of a file, and gives the InputFile that names it."""
    sha256, size = sha256_of(path, observer), path.stat().st_size
    outage, committed = Outage(transport.url, observer), 0
    is_streaming, chunk_size = True, CHUNK_SIZE

    def chunks(offset: int) -> Iterator[Fields]:
        with path.open("rb") as file:
            file.seek(offset)
            for start in range(offset, max(size, offset + 1), chunk_size):
                observer.check()
                observer.progress(f"Uploading {name}", start / max(size, 1))
                yield {"sha256": sha256, "size": size, "offset": start, "data": file.read(chunk_size)}

    def send_rest() -> None:
        nonlocal committed
        [state] = transport.call("FileService/StatFiles", {"sha256": [sha256]}).files
        if state.committed_size > committed:
            committed = state.committed_size
            outage.end()
        if not state.complete:
            rest = chunks(min(state.committed_size, size))
            state = transport.upload(rest) if is_streaming else upload_by_chunk(transport, rest)
        if not state.complete:
            raise ChangeGrpcError(f"'{name}' changed while it was being uploaded.")

    while True:
        try:
            outage.persist(send_rest)
            return {"sha256": sha256, "name": name}
        except RequestTooLarge:
            # To a proxy a whole stream is one request, so a call for each chunk is the first remedy.
            if is_streaming:
                is_streaming = False
            elif chunk_size > SMALLEST_CHUNK:
                chunk_size //= 2
            else:
                raise


def upload_by_chunk(transport: Transport, chunks: Iterable[Fields]) -> Any:
    """Sends each chunk of a file in a call of its own, and gives the last FileState."""
    for chunk in chunks:
        state = transport.call("FileService/UploadChunk", {"chunk": chunk}).file
    return state


def download(transport: Transport, output: Any, path: Path, observer: Observer) -> None:
    """Fetches an OutputFile, and checks it against its hash."""
    outage, digest = Outage(transport.url, observer), hashlib.sha256()
    with path.open("wb") as file:
        def fetch_rest() -> None:
            request = {"sha256": output.sha256, "offset": file.tell()}
            with closing(transport.stream("FileService/Download", request)) as responses:
                for response in responses:
                    file.write(response.data)
                    digest.update(response.data)
                    outage.end()
                    observer.check()
                    observer.progress("Downloading the results", file.tell() / output.size)

        outage.persist(fetch_rest)
    if digest.hexdigest() != output.sha256:
        raise ChangeGrpcError(f"{output.name} was damaged on its way from the server.")


def sha256_of(path: Path, observer: Observer) -> str:
    """Reads a file only if it has changed since it was last hashed."""
    status = path.stat()
    key = path.resolve(), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    if key not in _known_hashes:
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while block := file.read(CHUNK_SIZE):
                observer.check()
                digest.update(block)
        _known_hashes[key] = digest.hexdigest()
    return _known_hashes[key]
