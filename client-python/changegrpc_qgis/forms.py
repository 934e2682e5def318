"""An operation's declarations as Processing parameters and help, and the values that a user gave them."""
from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingParameterBand, QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition, QgsProcessingParameterEnum, QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource, QgsProcessingParameterField, QgsProcessingParameterFile,
    QgsProcessingParameterMapLayer, QgsProcessingParameterMultipleLayers, QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer, QgsProcessingParameterString)
from qgis.PyQt.QtCore import QVariant

from . import compat
from .core.schema import SECTIONS, Operation, Parameter

EXTENT, SELECTED_ONLY, SERVER = "EXTENT", "SELECTED_ONLY", "SERVER"


def definitions(operation: Operation) -> list[QgsProcessingParameterDefinition]:
    parameters = sorted(operation.parameters, key=lambda parameter: SECTIONS.index(parameter.section))
    form = [_explained(_definition(parameter), _help(parameter), parameter.advanced) for parameter in parameters]
    for definition, parameter in zip(form, parameters):
        if parameter.unused:
            definition.setFlags(definition.flags() | compat.HIDDEN)
    form.append(_explained(
        QgsProcessingParameterExtent(EXTENT, "Limit to extent", optional=True),
        "Send only this part of the rasters, to try settings quickly. Thresholds are then fitted to that part."))

    # QGIS offers "selected features only" just for parameters that take nothing but vectors.
    if any({"raster", "vector"} <= set(parameter.accepts) for parameter in operation.parameters):
        form.append(_explained(QgsProcessingParameterBoolean(SELECTED_ONLY, "Selected features only", False),
                               "Of vector layers that have a selection, use only the selected features.", True))
    form.append(_explained(QgsProcessingParameterString(SERVER, "Server", optional=True),
                           "The server's URL, if not the one under Settings > Options > ChangeGrpc.", True))
    return form


def help_text(operation: Operation) -> str:
    """What stands beside the form. Advanced parameters have their help as tooltips."""
    paragraphs = [escape(paragraph, quote=False) for paragraph in operation.help]
    paragraphs += [f"<b>{escape(parameter.label)}</b>: {escape(_help(parameter), quote=False)}"
                   for parameter in operation.parameters if not parameter.advanced]
    return "\n".join(paragraphs)


def option_values(algorithm: QgsProcessingAlgorithm, operation: Operation, given: dict[str, Any],
                  context: QgsProcessingContext) -> dict[str, Any]:
    """The value of each parameter that is not a file, by its name."""
    return {parameter.name: _option_value(algorithm, parameter, given, context)
            for parameter in operation.parameters if parameter.type != "file"}


def _option_value(algorithm: QgsProcessingAlgorithm, parameter: Parameter, given: dict[str, Any],
                  context: QgsProcessingContext) -> Any:
    """None if it is left to the server."""
    name = parameter.name.upper()
    if is_unset(given.get(name)):
        return None
    if parameter.choices:
        places = (algorithm.parameterAsEnums(given, name, context) if parameter.repeated
                  else [algorithm.parameterAsEnum(given, name, context)])
        return ",".join(parameter.choices[place].word for place in places)
    if parameter.type == "bool":
        # QGIS fills in defaults, which are then no choice of the user's to warn of.
        switch = algorithm.parameterAsBoolean(given, name, context)
        return None if parameter.unused and switch == (parameter.default_value == "true") else switch
    if parameter.repeated and isinstance(given[name], (list, tuple)):
        return given[name]
    if parameter.repeated or parameter.type == "string":
        return algorithm.parameterAsString(given, name, context).strip() or None
    number = algorithm.parameterAsDouble(given, name, context)
    return None if parameter.band_of and number < 1 else number


def with_places(operation: Operation, given: dict[str, Any]) -> dict[str, Any]:
    """The values with each choice that a script gave as a word turned into its place in the list."""
    choices = {parameter.name.upper(): parameter for parameter in operation.parameters if parameter.choices}
    return {name: _places(choices[name], value) if name in choices else value for name, value in given.items()}


def _places(parameter: Parameter, value: Any) -> Any:
    words = [choice.word for choice in parameter.choices]
    items = parameter.items(value) if isinstance(value, (str, list, tuple)) else [value]
    if not items or not all(isinstance(item, str) and item in words for item in items):
        return value
    return [words.index(item) for item in items] if parameter.repeated else words.index(value)


def is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, QVariant) and value.isNull()) or value in ("", [])


def _definition(parameter: Parameter) -> QgsProcessingParameterDefinition:
    name, default = parameter.name.upper(), parameter.default_value or None
    label = f"{parameter.label} ({parameter.unit})" if parameter.unit else parameter.label

    # A form has no headings but "Advanced parameters", so a label names its own section.
    if parameter.section in ("preparation", "method"):
        label = f"{parameter.section.capitalize()} › {label}"
    optional = not (parameter.required or default)
    if parameter.type == "file":
        return _file_definition(parameter, name, label, optional)
    if parameter.band_of:
        return QgsProcessingParameterBand(name, label, None, parameter.band_of.upper(), optional)
    if parameter.field_of:
        return QgsProcessingParameterField(name, label, None, parameter.field_of.upper(), optional=optional)
    if parameter.choices:
        # The form of QGIS 3.22 loses choices that are held as text. Places are as stable: choices are only added.
        words = [choice.word for choice in parameter.choices]
        return QgsProcessingParameterEnum(
            name, label, words, parameter.repeated, _places(parameter, default), optional)
    if parameter.type == "bool":
        return QgsProcessingParameterBoolean(name, label, default == "true")
    if parameter.repeated or parameter.type == "string":
        return QgsProcessingParameterString(name, label, default, optional=optional)

    whole = parameter.type == "int32"
    limits = {} if parameter.minimum is None else {"minValue": parameter.minimum, "maxValue": parameter.maximum}
    return QgsProcessingParameterNumber(name, label, compat.INTEGER if whole else compat.DOUBLE,
                                        default and (int if whole else float)(default), optional, **limits)


def _file_definition(parameter: Parameter, name: str, label: str, optional: bool) -> QgsProcessingParameterDefinition:
    kinds = set(parameter.accepts)
    if parameter.repeated:
        return QgsProcessingParameterMultipleLayers(name, label, compat.RASTER, optional=optional)
    if kinds == {"raster"}:
        return QgsProcessingParameterRasterLayer(name, label, optional=optional)
    if kinds == {"vector"}:
        return QgsProcessingParameterFeatureSource(name, label, [compat.VECTOR], optional=optional)
    if "raster" in kinds:
        return QgsProcessingParameterMapLayer(name, label, optional=optional, types=[compat.RASTER, compat.VECTOR])
    return QgsProcessingParameterFile(name, label, optional=optional)


def _help(parameter: Parameter) -> str:
    words = f" One of {', '.join(parameter.words)}, or a number." if parameter.words else ""
    several = " Separate several with commas." if parameter.repeated and parameter.type in ("int32", "double") else ""
    choices = "".join(f" {choice.word}: {choice.help}" for choice in parameter.choices)
    return parameter.help + words + several + choices


def _explained(definition: QgsProcessingParameterDefinition, text: str, advanced: bool = False) -> Any:
    definition.setHelp(text)
    if advanced:
        definition.setFlags(definition.flags() | compat.ADVANCED)
    return definition
