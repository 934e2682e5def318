"""The part of a review that waits for a server or a disk, on a thread of its own."""
from __future__ import annotations

import functools
import queue
import tempfile
import traceback
from pathlib import Path
from typing import Any, Callable, Optional

from qgis.core import QgsProcessingContext, QgsProject
from qgis.PyQt.QtCore import QThread, pyqtSignal

from . import forms
from .algorithm import OperationAlgorithm
from .connection import connect
from .core import answers
from .core.errors import Cancelled, ChangeGrpcError
from .core.job import Job
from .core.link import Observer
from .core.output_folder import OutputFolder
from .core.review import Review
from .core.schema import OPERATIONS
from .exports import FileExport
from .inputs import Inputs, preparer
from .settings import Settings

ANSWERS_FILE = "answers.gpkg"
DETECT = OPERATIONS["detect"]
WHOLE = {"width": 2 ** 31 - 1, "height": 2 ** 31 - 1}


class ReviewWork(QThread):
    """Does one thing after another, and tells what comes of each."""

    told = pyqtSignal(str, object)
    """A kind of event and the event: those of the protocol, and "said", "answers", "idle", "failed" and "result"."""

    def __init__(self, parameters: dict[str, Any], folder: Path) -> None:
        """Takes what it needs from the layers, which only the main thread may touch.

        parameters: Of the algorithm Detect change.
        """
        super().__init__()
        algorithm, context = OperationAlgorithm(DETECT), QgsProcessingContext()
        algorithm.initAlgorithm()
        context.setProject(QgsProject.instance())
        inputs = Inputs(algorithm, DETECT, parameters, context)
        self._values = {**forms.option_values(algorithm, DETECT, parameters, context), **inputs.exports(),
                        "questions": None, "checks": None}
        self._files, self._folder, self._settings = inputs.files(), folder, Settings.load()
        self._server = str(parameters.get(forms.SERVER) or "").strip() or self._settings.server
        self._tasks: queue.Queue[Optional[Callable[[], None]]] = queue.Queue()
        self._observer = _Telling(self)
        self._review: Optional[Review] = None
        self._tasks.put(self._open)

    @property
    def is_busy(self) -> bool:
        return self._tasks.unfinished_tasks > 0

    def ask(self, purpose: str, **wishes: Any) -> None:
        self._later(lambda review: review.step(purpose, self.told.emit, with_standing=True, **wishes))

    def answer(self, asking: Any, word: str) -> None:
        self._later(lambda review: review.answer(asking, word))

    def undo(self) -> None:
        self._later(Review.undo)

    def finish(self) -> None:
        self._later(self._finish)

    def stop(self) -> None:
        """Answers that wait are still saved."""
        self.requestInterruption()
        self._tasks.put(None)
        self.wait()

    def run(self) -> None:
        while task := self._tasks.get():
            try:
                task()
            except Cancelled:
                pass
            except (ChangeGrpcError, OSError) as failure:
                self.told.emit("failed", str(failure))
            except Exception:
                # Anything that ended this thread would leave the answers in its queue unsaved.
                self.told.emit("failed", f"The plugin is at fault. Please report this:\n{traceback.format_exc()}")
            self._tasks.task_done()
            if not self.is_busy:
                self.told.emit("idle", self._review is not None)
        if self._review:
            self._review.close()

    def _later(self, work: Callable[[Review], object]) -> None:
        def task() -> None:
            if self._review:
                work(self._review)
                self._count(self._review)

        self._tasks.put(task)

    def _count(self, review: Review) -> None:
        self.told.emit("answers", [answers.PURPOSES[answer["purpose"]] for answer in review.answers])

    def _output(self) -> OutputFolder:
        return OutputFolder(self._folder, DETECT, {**self._files, "answers": self._folder / ANSWERS_FILE}, True)

    def _open(self) -> None:
        # What would be refused at the end is refused before anybody has answered.
        self._output()
        self._folder.mkdir(parents=True, exist_ok=True)
        self._transport = connect(self._server, self._settings, self._observer).transport
        review = Review(self._transport, self._values, functools.partial(preparer, self._observer),
                        self._folder / ANSWERS_FILE, self._observer)
        earlier = [path for path in (self._folder / "questions.gpkg", self._files.get("answers")) if path]
        for path in [] if review.path.exists() else [Path(path) for path in earlier if Path(path).exists()][:1]:
            review.save(answers.read(path, review.grid.crs))
        self._review = review
        self._count(review)
        review.step(on_event=self.told.emit, view=WHOLE)

    def _finish(self, review: Review) -> None:
        review.save(review.answers)
        with tempfile.TemporaryDirectory(prefix="changegrpc-") as scratch:
            job = Job.start(self._transport, DETECT, {**self._values, "answers": FileExport(str(review.path))},
                            preparer(self._observer, Path(scratch)), self._observer)
            headline = job.wait().headline
        self.told.emit("result", (headline, self._output().save(job)))


class _Telling(Observer):
    def __init__(self, work: ReviewWork) -> None:
        self._work = work

    def progress(self, stage: str, fraction: float) -> None:
        self._work.told.emit("said", f"{stage}… {fraction:.0%}")

    def warning(self, message: str) -> None:
        self._work.told.emit("warning", message)

    def is_cancelled(self) -> bool:
        return bool(self._work.isInterruptionRequested())
