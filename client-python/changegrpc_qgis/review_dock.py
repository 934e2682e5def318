"""The dock in which a user answers questions about a pair, while looking at it on the canvas."""
from __future__ import annotations

from pathlib import Path
from typing import Any, Callable, Optional

from qgis.core import QgsCsException, QgsPointXY
from qgis.gui import QgsDockWidget, QgsMapCanvas, QgsMapToolEmitPoint
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QColor, QImage, QKeySequence, QPainter, QPixmap
from qgis.PyQt.QtWidgets import QAction, QGridLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from .core.answers import PURPOSES
from .core.errors import ChangeGrpcError
from .results import load_folder
from .review_canvas import ReviewCanvas
from .review_form import ReviewForm
from .review_work import DETECT, ReviewWork

PROMPTS = {
    "question": "Is most of the outlined ground change that you want mapped?",
    "again": "Please look again. Is most of the outlined ground change that you want mapped?",
    "example": "Is most of the ground that you chose change that you want mapped?",
    "check": "Does the marked pixel have change that you want mapped?",
}
OVERVIEW_SIDE = 280
FLICKER_MILLISECONDS = 700


class ReviewDock(QgsDockWidget):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__("Review change")
        self.setObjectName("changegrpcReview")
        self._canvas, self._picker, self._flicker = canvas, QgsMapToolEmitPoint(canvas), QTimer(self)
        self._work: Optional[ReviewWork] = None
        self.shown: Optional[ReviewCanvas] = None
        self.asking: Any = None
        self.purposes: list[str] = []
        self._scene = QImage()
        self._lay_out()
        self.form.start.clicked.connect(self._start)
        self._picker.canvasClicked.connect(self._pick)
        self._picker.deactivated.connect(lambda: self.buttons["pick"].setChecked(False))
        self._flicker.timeout.connect(self.buttons["before"].click)
        self.closed.connect(self.stop)

    def open(self) -> None:
        if self._work is None:
            self.form.suggest()
        self.setUserVisible(True)

    def stop(self) -> None:
        """Goes back to the form. Every answer is on disk by then."""
        if self._work is not None:
            self._work.told.disconnect()
            self._work.stop()
        if self.shown is not None:
            self.shown.remove()
        self._work = self.shown = self.asking = None
        self._flicker.stop()
        self._canvas.unsetMapTool(self._picker)
        for button in self.buttons.values():
            button.setChecked(False)
        self._set_running(False)

    def _lay_out(self) -> None:
        self.form, self._controls, self.overview = ReviewForm(), QWidget(), QLabel()
        self.prompt, self.trouble, self.lines = QLabel(), QLabel(), QLabel()
        self.buttons: dict[str, QPushButton] = {}
        self._keys: list[QAction] = []
        grid = QGridLayout(self._controls)
        grid.setContentsMargins(0, 0, 0, 0)
        controls: list[tuple[str, str, str, Callable[[bool], object]]] = [
            ("yes", "Yes", "Y", lambda _: self._answer("yes")), ("no", "No", "N", lambda _: self._answer("no")),
            ("unsure", "Unsure", "U", lambda _: self._answer("unsure")), ("undo", "Undo", "Z", lambda _: self._undo()),
            ("before", "Show before", "B", self._set_earlier),
            ("flicker", "Flicker", "F", self._set_flicker), ("pick", "Click on a mistake", "M", self._set_picking),
            ("checks", "Checks", "C", lambda _: self._ask()),
            ("finish", "Finish", "", lambda _: self._finish()), ("stop", "Stop for now", "", lambda _: self.stop())]
        for place, (name, label, key, action) in enumerate(controls):
            button = self.buttons[name] = QPushButton(f"{label} ({key})" if key else label)
            button.setCheckable(name in ("before", "flicker", "pick", "checks"))
            button.clicked.connect(action)
            grid.addWidget(button, *divmod(place, 2))
            if key:
                self._keys.append(self._shortcut(key, button))
        body = QWidget()
        column = QVBoxLayout(body)
        for widget in self.form, self.prompt, self.trouble, self._controls, self.overview, self.lines:
            column.addWidget(widget)
        column.addStretch()
        for text in self.prompt, self.trouble, self.lines:
            text.setTextFormat(Qt.TextFormat.PlainText)
            text.setWordWrap(True)
        self.prompt.setStyleSheet("font-weight: bold")
        self.setWidget(body)
        self._set_running(False)

    def _shortcut(self, key: str, button: QPushButton) -> QAction:
        """A key that works while the dock or the canvas has the focus."""
        action = QAction(self)
        action.setShortcut(QKeySequence(key))
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        action.setAutoRepeat(False)
        action.triggered.connect(button.click)
        for widget in self, self._canvas:
            widget.addAction(action)
        return action

    def _set_running(self, is_running: bool) -> None:
        self.form.setVisible(not is_running)
        for widget in self._controls, self.overview, self.lines:
            widget.setVisible(is_running)
        for key in self._keys:
            key.setEnabled(is_running)
        self.prompt.setText("Getting ready…" if is_running else "")

    def _start(self) -> None:
        self.trouble.clear()
        try:
            self._work = ReviewWork(*self.form.chosen())
        except ChangeGrpcError as failure:
            self.trouble.setText(str(failure))
            return
        self._set_running(True)
        self._work.told.connect(self._take)
        self._work.start()
        self._ask()
        self._canvas.setFocus()

    def _ask(self, purpose: str = "", **wishes: Any) -> None:
        """Until the place has come, there is nothing to answer."""
        self.asking = None
        if self._work:
            self._work.ask(purpose or ("check" if self.buttons["checks"].isChecked() else "question"), **wishes)

    def _answer(self, word: str) -> None:
        self.trouble.clear()
        if self._work and self.asking is not None:
            self._work.answer(self.asking, word)
            self._ask()
        elif self._work and not self._work.is_busy:
            self._ask()

    def _undo(self) -> None:
        if self._work and self.purposes:
            self.buttons["checks"].setChecked(self.purposes.pop() == "check")
            self._work.undo()
            self._ask()

    def _finish(self) -> None:
        self.asking = None
        if self._work:
            self._work.finish()

    def _set_earlier(self, is_on: bool) -> None:
        if self.shown:
            self.shown.show_date(is_later=not is_on)

    def _set_flicker(self, is_on: bool) -> None:
        self._flicker.start(FLICKER_MILLISECONDS) if is_on else self._flicker.stop()

    def _set_picking(self, is_on: bool) -> None:
        self._canvas.setMapTool(self._picker) if is_on else self._canvas.unsetMapTool(self._picker)
        self.buttons["pick"].setChecked(is_on)
        if self.shown:
            self.shown.overlay.setVisible(is_on)

    def _pick(self, point: QgsPointXY) -> None:
        self._set_picking(False)
        try:
            self._ask("example", point=self.shown.on_grid(point) if self.shown else [])
        except QgsCsException:
            self.trouble.setText("That point has no place on the images.")

    def _take(self, kind: str, event: Any) -> None:
        if self._work is None:
            return
        if kind == "said":
            self.prompt.setText(event)
        elif kind in ("warning", "failed"):
            self.trouble.setText(event)
        elif kind == "answers":
            self.purposes = event
        elif kind == "grid" and self.shown is None:
            self.shown = ReviewCanvas(self._canvas, self.form.dates, event)
            self.shown.show_date(is_later=True)
        elif kind == "view":
            self._scene = QImage.fromData(event.after).convertToFormat(QImage.Format.Format_Grayscale8)
        elif kind == "asking":
            self._show_question(event)
        elif kind == "standing":
            self._show_standing(event)
        elif kind == "result":
            self._show_result(*event)
        elif kind == "idle" and not event:
            self.stop()
        elif kind == "idle" and self.asking is None and not self._work.is_busy:
            self.prompt.setText("Nothing is asked. Press Y or N to try again.")

    def _show_question(self, asking: Any) -> None:
        self.asking, purpose = asking, PURPOSES[asking.question.purpose]
        checks = self.purposes.count("check")
        count = f"Check {checks + 1}" if purpose == "check" else f"Question {len(self.purposes) - checks + 1}"
        self.prompt.setText(f"{count}. {PROMPTS[purpose]}")
        if self.shown:
            self.shown.show_question(asking, moves=purpose != "example")

    def _show_standing(self, standing: Any) -> None:
        self.lines.setText("\n".join(standing.lines))
        if self.shown:
            self.shown.show_map(standing)
        picture = self._scene.scaled(OVERVIEW_SIDE, OVERVIEW_SIDE, Qt.AspectRatioMode.KeepAspectRatio,
                                     Qt.TransformationMode.SmoothTransformation)
        picture = picture.convertToFormat(QImage.Format.Format_RGB32)
        painter = QPainter(picture)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.fillRect(picture.rect(), QColor(0, 0, 0, 140))
        painter.drawImage(picture.rect(), QImage.fromData(standing.overview))
        painter.end()
        self.overview.setPixmap(QPixmap.fromImage(picture))

    def _show_result(self, headline: str, files: dict[str, Path]) -> None:
        before, after = (date.name() for date in self.form.dates)
        self.stop()
        load_folder(DETECT, files, f"Reviewed change: {before} → {after}")
        self.prompt.setText(headline)
        self.trouble.setText(f"Report: {files['report.html']}")
