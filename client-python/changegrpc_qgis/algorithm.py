"""The one algorithm class, which is each operation in turn."""
from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer, QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback,
    QgsProcessingOutputString, QgsProcessingUtils)
from qgis.PyQt.QtGui import QIcon

from . import forms
from .connection import connect
from .core.errors import Cancelled, ChangeGrpcError
from .core.job import Job
from .core.link import Observer
from .core.schema import Operation
from .deliveries import names_a_delivery
from .first_look import FirstLookLayer
from .inputs import Inputs, preparer, without_selections
from .results import Results, destinations
from .settings import Settings
from .vector_files import with_stand_ins

ICON = str(Path(__file__).with_name("icon.svg"))
HEADLINE = "HEADLINE"

latest: dict[str, dict[str, Any]] = {}
"""The parameters of the last run of each operation that succeeded, with layers by their ids."""


class FeedbackObserver(Observer):
    """Tells QGIS how a run goes. Each of its phases has a part of the progress bar."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback, self._stage = feedback, ""
        self.part = 0, 10

    def progress(self, stage: str, fraction: float) -> None:
        if stage != self._stage:
            self._stage = stage
            self._feedback.setProgressText(stage)
        start, end = self.part
        self._feedback.setProgress(max(self._feedback.progress(), start + fraction * (end - start)))

    def warning(self, message: str) -> None:
        self._feedback.pushWarning(message)

    def is_cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())


class OperationAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, operation: Operation) -> None:
        super().__init__()
        self._operation = operation
        self._saved: dict[str, str] = {}

    def createInstance(self) -> OperationAlgorithm:
        return OperationAlgorithm(self._operation)

    def name(self) -> str:
        return self._operation.name.replace("-", "_")

    def displayName(self) -> str:
        return self._operation.title

    def group(self) -> str:
        return self._operation.group

    def groupId(self) -> str:
        return self._operation.group.lower().replace(" ", "_")

    def shortDescription(self) -> str:
        return self._operation.help[0]

    def shortHelpString(self) -> str:
        return forms.help_text(self._operation)

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def initAlgorithm(self, configuration: Any = None) -> None:
        for definition in forms.definitions(self._operation) + destinations(self._operation):
            self.addParameter(definition)
        self.addOutput(QgsProcessingOutputString(HEADLINE, "The result in a sentence"))

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Any:
        given = forms.with_places(self._operation, with_stand_ins(self._operation, without_selections(parameters)))
        delivered = {parameter.name.upper() for parameter in self._operation.parameters
                     if names_a_delivery(parameter, given.get(parameter.name.upper()))}
        if not delivered:
            return super().checkParameterValues(given, context)
        for definition in self.parameterDefinitions():
            name = definition.name()
            if name not in delivered and not definition.checkValueIsAcceptable(given.get(name), context):
                return False, f"Incorrect parameter value for {name}"
        return True, ""

    def prepareAlgorithm(self, parameters: dict[str, Any], context: QgsProcessingContext,
                         feedback: QgsProcessingFeedback) -> bool:
        """Takes what is needed from layers and settings while still on the main thread."""
        self._failure: ChangeGrpcError | None = None
        self._given = {name: value.id() if isinstance(value, QgsMapLayer) else value
                       for name, value in parameters.items()}
        self._first_look = FirstLookLayer(context.project()) if context.project() else None
        try:
            inputs = Inputs(self, self._operation, parameters, context)
            self._sources, self._exports, self._settings = inputs.sources(), inputs.exports(), Settings.load()
        except ChangeGrpcError as failure:
            # Raised from here, it would reach a script only as "there were errors".
            self._failure = failure
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: QgsProcessingContext,
                         feedback: QgsProcessingFeedback) -> dict[str, Any]:
        with _explaining(), contextlib.ExitStack() as stack:
            if self._failure:
                raise self._failure
            scratch = stack.enter_context(tempfile.TemporaryDirectory(dir=QgsProcessingUtils.tempFolder()))
            observer = FeedbackObserver(feedback)
            if self._first_look:
                observer.first_look = stack.enter_context(contextlib.closing(self._first_look)).show
            self._results = Results(self, self._operation, parameters, context, self._sources)
            parameters = forms.with_places(self._operation, parameters)
            options = forms.option_values(self, self._operation, parameters, context)
            server = self.parameterAsString(parameters, forms.SERVER, context).strip() or self._settings.server
            transport = connect(server, self._settings, observer).transport
            job = Job.start(transport, self._operation, {**options, **self._exports},
                            preparer(observer, Path(scratch)), observer)
            observer.part = 10, 95
            summary = job.wait()
            observer.part = 95, 100
            self._saved = self._results.save(job, Path(scratch), observer)
        for line in summary.lines if self._operation.only_answers else [summary.headline]:
            feedback.pushInfo(line)
        return {**self._saved, HEADLINE: summary.headline}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        latest[self._operation.name] = forms.with_places(self._operation, self._given)
        required = [self._exports[parameter.name] for parameter in self._operation.parameters
                    if parameter.required and not parameter.repeated]
        names = " → ".join(export.name for export in required)
        self._results.arrange(f"{self._operation.title}: {names}".rstrip(": "), self._saved, context)
        return {}


@contextlib.contextmanager
def _explaining() -> Iterator[None]:
    """Turns what a user can mend into the one exception that QGIS shows without a traceback."""
    try:
        yield
    except Cancelled:
        raise QgsProcessingException("Cancelled. Nothing was written.") from None
    except (ChangeGrpcError, OSError) as failure:
        raise QgsProcessingException(str(failure)) from None
