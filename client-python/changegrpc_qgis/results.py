"""An operation's files as Processing outputs: where they go, and how they load."""
from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup, QgsMapLayer, QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface, QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination, QgsProcessingParameterVectorDestination, QgsProcessingUtils,
    QgsProject, QgsRasterLayer, QgsVectorLayer)

from . import compat, saving
from .core.identity import InputFiles
from .core.job import Job
from .core.link import Observer
from .core.schema import SUMMARY_FILE, Operation, Output
from .forms import is_unset

ORDER = "changegrpc/order"

_placers: list[Placer] = []
"""QGIS calls these after the algorithm has gone, and holds no reference to their Python side."""


def named_outputs(operation: Operation) -> dict[str, Output]:
    """Each output by its file's name in capitals: CHANGE. Where that is taken, the extension stays: HOTSPOTS_TIF."""
    outputs = [*operation.outputs, Output(SUMMARY_FILE, "summary", "Summary")]
    taken, names = {parameter.name.upper() for parameter in operation.parameters}, {}
    for output in sorted(outputs, key=lambda output: output.kind == "raster"):
        stem, extension = output.file.upper().replace("-", "_").split(".", 1)
        names[output.file] = f"{stem}_{extension}" if stem in taken else stem
        taken.add(stem)
    return {names[output.file]: output for output in outputs}


def destinations(operation: Operation) -> list[Any]:
    form = []
    for name, output in named_outputs(operation).items():
        extension = Path(output.file).suffix
        if output.kind == "raster":
            definition = QgsProcessingParameterRasterDestination(name, output.label, optional=True)
        elif output.kind == "vector":
            definition = QgsProcessingParameterVectorDestination(name, output.label, optional=True)
        else:
            kinds = f"{extension[1:].upper()} files (*{extension})"
            definition = QgsProcessingParameterFileDestination(name, output.label, kinds, optional=True)
        if (output.only_with and not output.shown) or output.file == SUMMARY_FILE:
            definition.setFlags(definition.flags() | compat.ADVANCED)
        form.append(definition)
    return form


def load_folder(operation: Operation, files: dict[str, Path], title: str) -> None:
    """Adds the layers among some files to the project, in a group. Each opens with its own style."""
    project = QgsProject.instance()
    group = project.layerTreeRoot().insertGroup(0, title)
    for output in sorted(operation.outputs, key=lambda output: output.kind != "vector"):
        if output.kind in saving.LAYERS and output.file in files:
            kind = QgsVectorLayer if output.kind == "vector" else QgsRasterLayer
            node = group.addLayer(project.addMapLayer(kind(str(files[output.file]), output.label), False))
            node.setItemVisibilityChecked(output.shown)
            node.setExpanded(output.shown)


class Results:
    """The places of one run's files. One that was given no place goes to a temporary folder."""

    def __init__(self, algorithm: QgsProcessingAlgorithm, operation: Operation, given: dict[str, Any],
                 context: QgsProcessingContext, inputs: Sequence[str]) -> None:
        self._outputs, self._places = named_outputs(operation), {}
        for name, output in self._outputs.items():
            is_layer = output.kind in saving.LAYERS
            find = algorithm.parameterAsOutputLayer if is_layer else algorithm.parameterAsFileOutput
            place = "" if is_unset(given.get(name)) else find(given, name, context)
            self._places[name] = place or QgsProcessingUtils.generateTempFilename(output.file)

        self._inputs = InputFiles(inputs)
        saving.check({output: Path(self._places[name]) for name, output in self._outputs.items()}, self._inputs)

    def save(self, job: Job[Any], scratch: Path, observer: Observer) -> dict[str, str]:
        """Downloads everything, and only then puts it in its place. Gives the path of each output by its name."""
        made = {name: output for name, output in self._outputs.items() if output.file in job.outputs}
        for file in (file for output in made.values() for file in (output.file, output.style) if file):
            job.fetch(file, scratch / file)
        places = {output: Path(self._places[name]) for name, output in made.items()}
        saving.save(places, scratch, self._inputs, observer)
        return {name: self._places[name] for name in made}

    def arrange(self, group: str, saved: dict[str, str], context: QgsProcessingContext) -> None:
        """Has the layers that QGIS is going to load named, ordered and put in a group."""
        unsaved = {place for name, place in self._places.items() if name not in saved}
        context.setLayersToLoadOnCompletion(
            {place: details for place, details in context.layersToLoadOnCompletion().items() if place not in unsaved})
        shared: list[QgsLayerTreeGroup] = []
        from_the_top = sorted(saved, key=lambda name: self._outputs[name].kind != "vector")
        for order, name in enumerate(from_the_top):
            if context.willLoadLayerOnCompletion(saved[name]):
                details = context.layerToLoadOnCompletionDetails(saved[name])
                details.name, details.forceName = self._outputs[name].label, True
                _placers.append(Placer(group, shared, order, self._outputs[name].shown))
                details.setPostProcessor(_placers[-1])


class Placer(QgsProcessingLayerPostProcessorInterface):
    """Styles a loaded layer, and moves it to its place in its run's group, which the first to come makes."""

    def __init__(self, title: str, shared: list[QgsLayerTreeGroup], order: int, shown: bool) -> None:
        super().__init__()
        self._title, self._shared, self._order, self._shown = title, shared, order, shown

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback) -> None:
        layer.loadDefaultStyle()
        root = context.project().layerTreeRoot() if context.project() else None
        loaded = root.findLayer(layer.id()) if root is not None else None
        if root is None or loaded is None:
            return
        if not self._shared:
            self._shared.append(root.insertGroup(0, self._title))
        group = self._shared[0]

        # QGIS may have loaded this layer, which has no order yet, into the group itself.
        above = [place for place, other in enumerate(group.children(), 1)
                 if other.customProperty(ORDER, self._order) < self._order]
        node = group.insertLayer(max(above, default=0), layer)
        node.setCustomProperty(ORDER, self._order)
        node.setItemVisibilityChecked(self._shown)
        node.setExpanded(self._shown)
        loaded.parent().removeChildNode(loaded)
