"""An operation's files as Processing outputs: where they go, and how they load."""
from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsLayerTreeGroup, QgsMapLayer, QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface, QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination, QgsProcessingParameterVectorDestination, QgsProcessingUtils)

from . import compat
from .core.errors import InvalidInput
from .core.job import Job
from .core.portable import attempt, quietly
from .core.schema import SUMMARY_FILE, Operation, Output
from .forms import is_unset

LAYERS = "raster", "vector"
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
        if output.only_with or output.file == SUMMARY_FILE:
            definition.setFlags(definition.flags() | compat.ADVANCED)
        form.append(definition)
    return form


class Results:
    """The places of one run's files. One that was given no place goes to a temporary folder."""

    def __init__(self, algorithm: QgsProcessingAlgorithm, operation: Operation, given: dict[str, Any],
                 context: QgsProcessingContext, inputs: Sequence[str]) -> None:
        self._outputs, self._places = named_outputs(operation), {}
        for name, output in self._outputs.items():
            find = algorithm.parameterAsOutputLayer if output.kind in LAYERS else algorithm.parameterAsFileOutput
            place = "" if is_unset(given.get(name)) else find(given, name, context)
            self._places[name] = place or QgsProcessingUtils.generateTempFilename(output.file)

        used = [os.path.realpath(path) for path in inputs]
        for name, place in self._places.items():
            if os.path.realpath(place) in used:
                raise InvalidInput(f"{self._outputs[name].label} would replace '{place}', which this run also uses.")
            used.append(os.path.realpath(place))

    def save(self, job: Job[Any], scratch: Path) -> dict[str, str]:
        """Downloads everything, and only then puts it in its place. Gives the path of each output by its name."""
        made = {name: output for name, output in self._outputs.items() if output.file in job.outputs}
        for file in (file for output in made.values() for file in (output.file, output.style) if file):
            job.fetch(file, scratch / file)
        for name, output in made.items():
            _put(output, scratch, Path(self._places[name]))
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


def _put(output: Output, scratch: Path, place: Path) -> None:
    source = scratch / output.file
    place.parent.mkdir(parents=True, exist_ok=True)
    for leftover in (".aux.xml", ".ovr", "-wal", "-shm"):
        Path(f"{place}{leftover}").unlink(missing_ok=True)
    converts = output.kind in LAYERS and place.suffix.lower() not in (source.suffix, ".tiff")
    if converts:
        with quietly():
            copy = (attempt(gdal.Translate, str(place), str(source)) if output.kind == "raster" else
                    attempt(gdal.VectorTranslate, str(place), str(source), layers=[source.stem]))
            if copy is None:
                raise InvalidInput(f"{output.label} cannot be saved as '{place}': {gdal.GetLastErrorMsg()}")
    else:
        shutil.move(str(source), str(place))

    # A GeoPackage holds its own style, and may share its name with a raster.
    if output.style and (converts or output.kind == "raster"):
        shutil.move(str(scratch / output.style), str(place.with_suffix(".qml")))
