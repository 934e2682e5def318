"""The protocol's declarations, from schema.json, which is generated from proto/."""
from __future__ import annotations

import json
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Optional, TypeVar

from .errors import InvalidInput

Fields = dict[str, Any]
"""A message to send: its fields by name, with dictionaries for the messages in it."""

SUMMARY_FILE = "summary.json"
SECTIONS = "essential", "preparation", "method", "advanced"

_Declaration = TypeVar("_Declaration", "Choice", "Parameter", "Output", "Operation")


@dataclass(frozen=True)
class Choice:
    word: str
    number: int
    help: str


@dataclass(frozen=True)
class Parameter:
    """A field of a request, or of a group in it. See Parameter in declarations.proto."""

    path: Sequence[str]
    type: str
    repeated: bool
    label: str
    help: str
    accepts: Sequence[str]
    choices: Sequence[Choice]
    default_value: str = ""
    minimum: Optional[float] = None
    maximum: Optional[float] = None
    unit: str = ""
    required: bool = False
    advanced: bool = False
    words: Sequence[str] = ()
    band_of: str = ""
    field_of: str = ""
    unused: bool = False
    dated: bool = False
    section: str = "essential"

    @property
    def name(self) -> str:
        return self.path[-1]

    def items(self, value: Any) -> list[Any]:
        """A value as a list. One item may stand for a list, and text with commas for a list of anything but files."""
        if not self.repeated:
            return [value]
        if isinstance(value, str):
            return [value] if self.type == "file" else [item.strip() for item in value.split(",")]
        return list(value) if isinstance(value, Iterable) else [value]

    def convert(self, item: Any) -> Any:
        """An item that is not a file, as the field's own type. The server checks its range."""
        if self.choices:
            for choice in self.choices:
                if choice.word == str(item).lower():
                    return choice.number
            raise self._refusal(f"one of {', '.join(choice.word for choice in self.choices)}", item)
        if self.type == "string":
            return str(item)
        if self.type == "bool":
            if item not in (True, False):
                raise self._refusal("True or False", item)
            return bool(item)
        try:
            number = float(item) if isinstance(item, (str, numbers.Real)) else math.nan
        except ValueError:
            number = math.nan
        if self.type == "double" and math.isfinite(number):
            return number
        if number.is_integer() and abs(number) < 2 ** 31:
            return int(number)
        raise self._refusal("a number" if self.type == "double" else "a whole number", item)

    def _refusal(self, expected: str, item: Any) -> InvalidInput:
        return InvalidInput(f"{self.name} must be {expected}, not {item!r}.")


@dataclass(frozen=True)
class Output:
    """See Output in declarations.proto."""

    file: str
    kind: str
    label: str
    style: str = ""
    only_with: str = ""
    shown: bool = False
    also_with: Sequence[str] = field(default=(), hash=False)


@dataclass(frozen=True)
class Operation:
    name: str
    title: str
    group: str
    method: str
    help: Sequence[str]
    parameters: Sequence[Parameter]
    outputs: Sequence[Output]
    only_answers: bool = False

    @property
    def file_names(self) -> list[str]:
        """Every file that the operation may write, with the summary last."""
        return _file_names(self.outputs)

    def file_names_for(self, values: Mapping[str, Any]) -> list[str]:
        """The files that some values, by parameter name, ask for."""
        return _file_names(output for output in self.outputs
                           if not output.only_with or any(map(values.get, (output.only_with, *output.also_with))))


def _file_names(outputs: Iterable[Output]) -> list[str]:
    return [name for output in outputs for name in (output.file, output.style) if name] + [SUMMARY_FILE]


def _build(kind: type[_Declaration], declared: Mapping[str, Any]) -> _Declaration:
    nested: dict[str, Any] = {"choices": Choice, "parameters": Parameter, "outputs": Output}
    known = {each.name for each in fields(kind)}
    values: dict[str, Any] = {key: [_build(nested[key], item) for item in value] if key in nested else value
                              for key, value in declared.items() if key in known}
    return kind(**values)


_SCHEMA = json.loads(Path(__file__).with_name("schema.json").read_text(encoding="utf-8"))

VERSION: str = _SCHEMA["version"]
MESSAGES: Mapping[str, Sequence[Mapping[str, Any]]] = _SCHEMA["messages"]
METHODS: Mapping[str, Sequence[str]] = _SCHEMA["methods"]
"""The request and response type of each method, by a name such as FileService/Download."""

FIRST_RELEASE_FILES: Mapping[str, Mapping[str, Sequence[str]]] = _SCHEMA["first_release_files"]
"""For each operation, the files that the first release wrote with each entry of its summary, which lists none."""

OPERATIONS = {declared["name"]: _build(Operation, declared) for declared in _SCHEMA["operations"]}
