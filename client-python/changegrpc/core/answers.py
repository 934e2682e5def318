"""A review's answers as a GeoPackage, in the format of the engine's AnswerFile."""
from __future__ import annotations

import os
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Optional

from osgeo import gdal, ogr, osr

from .errors import InvalidInput
from .gdal_calls import attempt, quietly
from .schema import Fields

FORMAT = 1
ANSWERS = "", "yes", "no", "unsure"
PURPOSES = "", "question", "again", "example", "check"
"""Each word at the number of its value in the protocol."""

_SPELLINGS = {"y": "yes", "1": "yes", "true": "yes", "n": "no", "0": "no", "false": "no", "u": "unsure", "?": "unsure"}
_DESIGN = {"sample": ogr.OFTInteger64, "stratum": ogr.OFTInteger64, "stratum_area": ogr.OFTReal}
_COLUMNS = {"answer": ogr.OFTString, "purpose": ogr.OFTString, **_DESIGN, "format": ogr.OFTInteger64}


def number_of(answer: object) -> int:
    word = "" if answer is None else str(answer).strip().rstrip(".!").lower()
    if _SPELLINGS.get(word, word) not in ANSWERS:
        raise InvalidInput(f"An answer is yes, no or unsure, not '{answer}'.")
    return ANSWERS.index(_SPELLINGS.get(word, word))


def read(path: Path, crs: str) -> list[Fields]:
    """The answered rows, as the protocol's Questions in a coordinate system."""
    with quietly():
        dataset = attempt(gdal.OpenEx, str(path), gdal.OF_VECTOR)
        layers = [dataset.GetLayer(place) for place in range(dataset.GetLayerCount())] if dataset else []
        layers = [layer for layer in layers if layer.FindFieldIndex("answer", False) >= 0]
        if not layers:
            raise InvalidInput(f"'{path}' is not a vector layer with the field 'answer'.")
        return [row for layer in layers for row in _rows(layer, _system(crs), path) if row["answer"]]


def write(path: Path, crs: str, answers: Sequence[Fields]) -> None:
    """Replaces the file as a whole, and returns once the new one would outlast a crash."""
    draft = path.with_name(f".changegrpc-{uuid.uuid4().hex}.gpkg")
    try:
        with quietly():
            _fill(draft, crs, answers)
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _system(crs: str) -> Optional[Any]:
    system = osr.SpatialReference(crs) if crs else None
    if system:
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def _rows(layer: Any, system: Optional[Any], path: Path) -> Iterator[Fields]:
    for feature in layer:
        values, shape = {name.lower(): value for name, value in feature.items().items()}, feature.GetGeometryRef()
        if "stratum_area" in values and (values.get("format") or FORMAT) > FORMAT:
            raise InvalidInput(f"'{path}' has a format that needs a later version of ChangeGrpc.")
        if shape is None:
            continue
        if system and layer.GetSpatialRef() and not layer.GetSpatialRef().IsSame(system):
            shape.TransformTo(system)
        purpose = values.get("purpose") if values.get("purpose") in PURPOSES[1:] else "example"
        for part in shape if "MULTI" in shape.GetGeometryName() else [shape]:
            yield {"wkb": bytes(part.ExportToWkb(ogr.wkbNDR)), "answer": number_of(values["answer"]),
                   "purpose": PURPOSES.index(purpose), **{name: values.get(name) or 0 for name in _DESIGN}}


def _fill(path: Path, crs: str, answers: Sequence[Fields]) -> None:
    dataset = attempt(ogr.GetDriverByName("GPKG").CreateDataSource, str(path))
    if dataset is None:
        raise OSError(f"The answers cannot be saved in '{path.parent}': {gdal.GetLastErrorMsg()}")
    layer = dataset.CreateLayer("questions", _system(crs or 'LOCAL_CS["Undefined Cartesian SRS"]'), ogr.wkbUnknown)
    for name, kind in _COLUMNS.items():
        layer.CreateField(ogr.FieldDefn(name, kind))
    failed = dataset.StartTransaction()
    for answer in answers:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(answer["wkb"]))
        design = {name: answer[name] for name in _DESIGN if PURPOSES[answer["purpose"]] == "check"}
        values = {"answer": ANSWERS[answer["answer"]], "purpose": PURPOSES[answer["purpose"]], "format": FORMAT}
        for name, value in {**values, **design}.items():
            feature[name] = value
        failed |= layer.CreateFeature(feature)
    if failed or dataset.CommitTransaction():
        raise OSError(f"The answers could not be saved in '{path.parent}': {gdal.GetLastErrorMsg()}")
