"""Starts a job and follows it to its end, through broken connections."""
from __future__ import annotations

import uuid
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Generic, Optional, TypeVar

from .errors import Cancelled, ChangeGrpcError, InvalidInput, ServerUnavailable
from .identity import InputFiles
from .link import Observer, Outage, Transport
from .request import Prepare, Request
from .schema import METHODS, Fields, Operation
from .transfers import download

RESENDS = 2

Summary = TypeVar("Summary")


class Job(Generic[Summary]):
    """An operation that runs on a server."""

    def __init__(self, transport: Transport, operation: Operation, request: Fields, observer: Observer,
                 job_id: str = "") -> None:
        """Starts a request, or takes up the job that has an id. Interrupting the wait cancels only the first kind."""
        self._transport, self.operation, self._observer = transport, operation, observer
        self._is_own = not job_id
        self._summary: Optional[Summary] = None
        self._failure: Optional[BaseException] = None
        self._sequence = 0
        self._inputs = InputFiles(())
        self.id = job_id
        self.warnings: list[str] = []
        self.outputs: dict[str, Any] = {}
        """The OutputFile of each file that is ready, by name."""

        # A named request can be sent again without starting a second job, and its job outlives a lost connection.
        request.setdefault("run", {})["request_id"] = uuid.uuid4().hex
        if observer.first_look:
            request["run"]["first_look"] = True
        self._events = self._follow(request)
        next(self._events)

    @classmethod
    def start(cls, transport: Transport, operation: Operation, values: Mapping[str, Any], prepare: Prepare,
              observer: Observer) -> Job[Any]:
        """Uploads the files among some values, which are by parameter name, and starts the operation on them."""
        sent = Request(transport, operation, values, prepare, observer)

        def begin() -> Job[Any]:
            job = cls(transport, operation, sent.fields, observer)
            job._inputs = InputFiles(sent.sources)
            return job

        # Until a job holds it, an upload can expire or go with another job that is deleted. Not every transport gives
        # the reason for a refusal, but asking again is cheap: only what the server lacks is sent.
        for _ in range(RESENDS):
            with suppress(InvalidInput):
                return begin()
            sent.upload_again()
        return begin()

    def results(self) -> Iterator[Any]:
        """The streamed results that have not been taken yet, such as hot spots, as they come."""
        for kind, event in self._events:
            if kind != "accepted":
                yield event
        if self._failure:
            raise self._failure

    def wait(self) -> Summary:
        """Waits for the end, and gives the summary. Streamed results that were not taken are dropped."""
        for _ in self.results():
            pass
        if self._summary is None:
            raise ChangeGrpcError("The server ended the job without a summary.")
        return self._summary

    def fetch(self, name: str, path: Path) -> None:
        """Waits for the end, and downloads one of `outputs`. A file at the path is replaced only by a whole one."""
        self.wait()
        if path in self._inputs:
            raise InvalidInput(f"'{path}' is an input, and {name} would replace it. Choose another path.")
        draft = path.with_name(f".changegrpc-{uuid.uuid4().hex}")
        try:
            download(self._transport, self.outputs[name], draft, self._observer)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def cancel(self) -> None:
        self._transport.call("JobService/CancelJob", {"job_id": self.id})

    def info(self) -> Any:
        """How it stands now: a JobInfo."""
        return self._transport.call("JobService/GetJob", {"job_id": self.id}).job

    def delete(self) -> None:
        """Removes it from the server with its files, once it has ended."""
        self._transport.call("JobService/DeleteJob", {"job_id": self.id})

    def _follow(self, request: Fields) -> Iterator[tuple[str, Any]]:
        outage = Outage(self._transport.url, self._observer)
        try:
            while True:
                try:
                    with closing(self._responses(request)) as responses:
                        for response in responses:
                            outage.end()
                            yield from self._take(response)
                            self._observer.check()
                    return
                except ServerUnavailable as failure:
                    outage.endure(failure)
        except (Exception, KeyboardInterrupt) as failure:
            self._failure = failure
            is_interrupt = isinstance(failure, Cancelled) or not isinstance(failure, ChangeGrpcError)
            if self.id and self._is_own and is_interrupt:
                with suppress(ChangeGrpcError):
                    self.cancel()
            raise

    def _responses(self, request: Fields) -> Generator[Any, None, None]:
        if not self.id:
            yield from self._transport.stream(self.operation.method, request)
            return
        watch = {"job_id": self.id, "after_sequence": self._sequence}
        with closing(self._transport.stream("JobService/WatchJob", watch)) as watched:
            for item in watched:
                yield self._transport.parse(METHODS[self.operation.method][1], item.response.value)

    def _take(self, response: Any) -> Iterator[tuple[str, Any]]:
        """Notes an event, and passes it on if a caller is waiting for its kind."""
        self._sequence = response.sequence
        kind = response.WhichOneof("event")
        if kind in (None, "heartbeat"):
            return
        event = getattr(response, kind)
        if kind == "progress":
            self._observer.progress(event.stage, event.fraction)
        elif kind == "warning":
            self.warnings.append(event.message)
            self._observer.warning(event.message)
        elif kind == "file":
            self.outputs[event.name] = event
        elif kind == "first_look":
            if self._observer.first_look:
                self._observer.first_look(event.geotiff)
        elif kind == "summary":
            self._summary = event
        else:
            self.id = event.job_id if kind == "accepted" else self.id
            yield kind, event
