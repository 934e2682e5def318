"""A review: questions from a server that keeps the pair ready, and answers that are kept here."""
from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Callable, Optional, TypeVar

from . import answers
from .errors import InvalidInput
from .link import Observer, Outage, Transport
from .request import Prepare, Request
from .schema import OPERATIONS, Fields

OnEvent = Callable[[str, Any], object]
_Review = TypeVar("_Review", bound="Review")


class Review:
    def __init__(self, transport: Transport, values: Mapping[str, Any], preparer: Callable[[Path], Prepare],
                 path: Path, observer: Observer) -> None:
        """Makes a pair ready, and takes up the answers that a GeoPackage has already.

        values: Of detect, by parameter name.
        preparer: Gives what makes files fit to send, with a folder for its copies.
        """
        if path.suffix.lower() != ".gpkg" or not path.parent.is_dir():
            raise InvalidInput(f"The answers go to a .gpkg file in a folder that exists, not to '{path}'.")
        self._transport, self.path, self._observer = transport, path, observer
        self._scratch = tempfile.TemporaryDirectory(prefix="changegrpc-")
        own = {**values, **dict.fromkeys(("answers", "questions", "checks", "zones"))}
        self._request = Request(transport, OPERATIONS["detect"], own, preparer(Path(self._scratch.name)), observer)
        self.answers: list[Fields] = []
        """Each with the fields of a Question."""
        self.grid = self.step()["grid"]
        if path.exists():
            self.answers = answers.read(path, self.grid.crs)

    def __enter__(self: _Review) -> _Review:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._scratch.cleanup()

    def question(self, pictures: bool = False) -> Optional[Any]:
        """The next question, as an Asking; None if nothing is left to ask."""
        return self.step("question", with_pictures=pictures).get("asking")

    def check(self, pictures: bool = False) -> Optional[Any]:
        """The next check."""
        return self.step("check", with_pictures=pictures).get("asking")

    def example(self, x: float, y: float, pictures: bool = False) -> Any:
        """The like ground around a point of your own, in the grid's coordinates."""
        return self.step("example", point=[x, y], with_pictures=pictures)["asking"]

    def standing(self) -> Any:
        """How the map stands, as a Standing."""
        return self.step(with_standing=True)["standing"]

    def answer(self, asking: Any, answer: object) -> None:
        """Saves an answer: "yes", "no" or "unsure"."""
        if not (number := answers.number_of(answer)):
            raise InvalidInput("An answer is yes, no or unsure, and cannot be empty.")
        names = "wkb", "purpose", "sample", "stratum", "stratum_area"
        self.save([*self.answers, {**{name: getattr(asking.question, name) for name in names}, "answer": number}])

    def undo(self) -> None:
        """Takes the last answer back."""
        self.save(self.answers[:-1])

    def save(self, given: Sequence[Fields]) -> None:
        """Puts some answers in the place of all."""
        answers.write(self.path, self.grid.crs, given)
        self.answers = list(given)

    def step(self, ask: str = "", on_event: Optional[OnEvent] = None, **wishes: Any) -> dict[str, Any]:
        """One call, with any fields of a ReviewRequest. Gives its events by kind, and tells each as it comes."""
        request = {"detect": self._request.fields, "answers": self.answers, **wishes,
                   "ask": answers.PURPOSES.index(ask)}
        events: dict[str, Any] = {}
        outage = Outage(self._transport.url, self._observer)

        def call() -> None:
            with closing(self._transport.stream("ReviewService/Review", request)) as responses:
                for response in responses:
                    outage.end()
                    kind = response.WhichOneof("event")
                    if kind == "progress":
                        self._observer.progress(response.progress.stage, response.progress.fraction)
                    elif kind == "warning":
                        self._observer.warning(response.warning.message)
                    elif kind not in (None, "heartbeat"):
                        events[kind] = getattr(response, kind)
                        if on_event:
                            on_event(kind, events[kind])

        try:
            outage.persist(call)
        except InvalidInput:
            if events:
                raise
            # The server may have lost the files during a long review.
            self._request.upload_again()
            outage.persist(call)
        return events
