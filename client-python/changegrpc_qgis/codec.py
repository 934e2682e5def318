"""Protobuf's wire format, driven by the schema, since a stock QGIS has no protobuf library."""
from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping
from typing import Any, Optional, Union

from .core.errors import ChangeGrpcError
from .core.schema import MESSAGES, Fields

VARINT, FIXED64, DELIMITED, START_GROUP, END_GROUP, FIXED32 = range(6)
DEEPEST = 64

_INTEGERS = {"int32": (32, True), "int64": (64, True), "uint32": (32, False), "uint64": (64, False),
             "enum": (32, True), "bool": (64, False)}
"""The bits of each type that is a varint, and whether it is signed."""

_FLOATS = {"double": (FIXED64, struct.Struct("<d")), "float": (FIXED32, struct.Struct("<f"))}
_DEFAULTS = {"string": "", "bytes": b"", "bool": False, "double": 0.0, "float": 0.0}

Field = Mapping[str, Any]
Payload = Union[int, memoryview]


class DecodeError(ChangeGrpcError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"The server's answer cannot be read: {cause}.")


class Message:
    """A decoded message. As in protobuf's own classes, a field that was not sent reads as its default."""

    def __init__(self, kind: str) -> None:
        self._fields = {field["name"]: field for field in MESSAGES[kind]}
        self._values: Fields = {}

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(name)
        if name in self._values:
            return self._values[name]
        field = self._fields[name]
        kind = field["type"]
        return [] if field.get("repeated") else Message(kind) if kind in MESSAGES else _DEFAULTS.get(kind, 0)

    def HasField(self, name: str) -> bool:
        return name in self._values

    def WhichOneof(self, group: str) -> Optional[str]:
        return next((name for name in self._values if self._fields[name].get("oneof") == group), None)

    def _merge(self, data: memoryview, depth: int) -> Message:
        if depth > DEEPEST:
            raise DecodeError("it is nested too deeply")
        by_number = {field["number"]: field for field in self._fields.values()}
        for number, wire, payload in _records(data):
            # A field of a later version, or one whose type is not what we know, is passed over.
            field = by_number.get(number)
            if field and wire == _wire_type(field["type"]):
                self._store(field, payload, depth)
            elif field and field.get("repeated") and isinstance(payload, memoryview) and wire == DELIMITED:
                for item in _unpack(payload, _wire_type(field["type"])):
                    self._store(field, item, depth)
        return self

    def _store(self, field: Field, payload: Payload, depth: int) -> None:
        name, kind = field["name"], field["type"]
        if kind in MESSAGES and isinstance(payload, memoryview):
            earlier = None if field.get("repeated") else self._values.get(name)
            value = (earlier or Message(kind))._merge(payload, depth + 1)
        else:
            value = _scalar(kind, payload)
        if field.get("repeated"):
            self._values.setdefault(name, []).append(value)
            return
        if "oneof" in field and (rival := self.WhichOneof(field["oneof"])):
            del self._values[rival]
        self._values[name] = value


def decode(kind: str, data: bytes) -> Message:
    return Message(kind)._merge(memoryview(data), 0)


def encode(kind: str, values: Fields) -> bytes:
    """Writes every field that is given, even at its default, which keeps the presence of optional ones."""
    fields = {field["name"]: field for field in MESSAGES[kind]}
    parts = []
    for name, value in values.items():
        field = fields[name]
        tag = _varint(field["number"] << 3 | _wire_type(field["type"]))
        for item in value if field.get("repeated") else [value]:
            parts += [tag, *_payload(field["type"], item)]
    return b"".join(parts)


def _wire_type(kind: str) -> int:
    return VARINT if kind in _INTEGERS else _FLOATS[kind][0] if kind in _FLOATS else DELIMITED


def _payload(kind: str, value: Any) -> list[bytes]:
    if kind in _INTEGERS:
        return [_varint(int(value) % 2 ** 64)]
    if kind in _FLOATS:
        return [_FLOATS[kind][1].pack(value)]

    # A file's name may hold bytes that are not UTF-8, which Python keeps as lone surrogates.
    data = value.encode(errors="replace") if kind == "string" else value if kind == "bytes" else encode(kind, value)
    return [_varint(len(data)), data]


def _scalar(kind: str, payload: Payload) -> Any:
    if isinstance(payload, int):
        bits, signed = _INTEGERS[kind]
        value = payload % 2 ** bits
        return bool(value) if kind == "bool" else value - (value >> bits - 1 << bits if signed else 0)
    if kind in _FLOATS:
        return _FLOATS[kind][1].unpack(payload)[0]
    try:
        return str(payload, "utf-8") if kind == "string" else bytes(payload)
    except UnicodeDecodeError:
        raise DecodeError("its text is not UTF-8") from None


def _varint(value: int) -> bytes:
    data = bytearray()
    while value > 0x7F:
        data.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*data, value])


def _records(data: memoryview) -> Iterator[tuple[int, int, Payload]]:
    """The number, wire type and payload of each field, but for those inside groups, which we have none of."""
    at = 0
    groups: list[int] = []
    while at < len(data):
        tag, at = _read_varint(data, at)
        number, wire = divmod(tag, 8)
        if number == 0 or (wire == END_GROUP and groups[-1:] != [number]):
            raise DecodeError("it has a wrong tag")
        if wire == START_GROUP:
            groups.append(number)
        elif wire == END_GROUP:
            groups.pop()
        else:
            payload, at = _read(data, at, wire)
            if not groups:
                yield number, wire, payload
    if groups:
        raise DecodeError("it ends too soon")


def _unpack(data: memoryview, wire: int) -> Iterator[Payload]:
    at = 0
    while at < len(data):
        payload, at = _read(data, at, wire)
        yield payload


def _read(data: memoryview, at: int, wire: int) -> tuple[Payload, int]:
    if wire == VARINT:
        return _read_varint(data, at)
    if wire not in (FIXED32, FIXED64, DELIMITED):
        raise DecodeError("it has a wrong tag")
    length, at = _read_varint(data, at) if wire == DELIMITED else (8 if wire == FIXED64 else 4, at)
    if at + length > len(data):
        raise DecodeError("it ends too soon")
    return data[at:at + length], at + length


def _read_varint(data: memoryview, at: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(data[at:at + 10]):
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return value, at + place + 1
    raise DecodeError("a number in it does not end")
