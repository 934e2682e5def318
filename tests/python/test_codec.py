"""The plugin's codec against the real protobuf library, on seeded random messages of every type."""
import contextlib
import random
import struct

import pytest
from google.protobuf import symbol_database
from google.protobuf.descriptor import FieldDescriptor as Field

import changegrpc  # noqa: F401 (registers the generated classes)
from changegrpc_qgis import codec
from changegrpc_qgis.core.schema import MESSAGES

NAMES = sorted(MESSAGES.keys() - {"Any", "Timestamp"})


def real(name):
    return symbol_database.Default().GetSymbol(f"changegrpc.v1.{name}")


def invent(descriptor, chance):
    values, groups = {}, set()
    for field in descriptor.fields:
        if chance.random() < 0.7 and (field.containing_oneof or field) not in groups:
            groups.add(field.containing_oneof or field)
            repeated = field.label == Field.LABEL_REPEATED
            items = [invent_item(field, chance) for _ in range(chance.randrange(4) if repeated else 1)]
            values[field.name] = items if repeated else items[0]
    return values


def invent_item(field, chance):
    def integer(bits, signed):
        low = -2 ** (bits - 1) if signed else 0
        return chance.choice([0, 127, 128, low, low + 2 ** bits - 1, low + chance.getrandbits(bits)])

    return {
        Field.TYPE_MESSAGE: lambda: invent(field.message_type, chance),
        Field.TYPE_STRING: lambda: "".join(chance.choices("a\0é水🌍", k=chance.choice([0, 3, 200]))),
        Field.TYPE_BYTES: lambda: chance.randbytes(chance.choice([0, 5, 300])),
        Field.TYPE_BOOL: lambda: chance.random() < 0.5,
        Field.TYPE_DOUBLE: lambda: chance.choice([0.0, float("inf"), 5e-324, chance.uniform(-1e9, 1e9)]),
        Field.TYPE_FLOAT: lambda: chance.randrange(-999, 999) / 8,
        Field.TYPE_ENUM: lambda: chance.choice([0, 1, 77, -3]),
        Field.TYPE_INT32: lambda: integer(32, True),
        Field.TYPE_INT64: lambda: integer(64, True),
        Field.TYPE_UINT32: lambda: integer(32, False),
        Field.TYPE_UINT64: lambda: integer(64, False),
    }[field.type]()


def unknown_fields(chance):
    """Field 1000 in every wire type, the last as a group with a field 1 inside."""
    return b"".join(chance.sample([
        b"\xc0\x3e\xff\xff\x01", b"\xc1\x3e" + struct.pack("<d", 1), b"\xc2\x3e\x03abc", b"\xc5\x3e\1\2\3\4",
        b"\xc3\x3e\x08\x05\xc4\x3e"], 3))


def assert_equal(ours, theirs):
    for group in theirs.DESCRIPTOR.oneofs:
        assert ours.WhichOneof(group.name) == theirs.WhichOneof(group.name)
    for field in theirs.DESCRIPTOR.fields:
        found, expected = getattr(ours, field.name), getattr(theirs, field.name)
        if field.label != Field.LABEL_REPEATED:
            assert not field.message_type or ours.HasField(field.name) == theirs.HasField(field.name)
            found, expected = [found], [expected]
        for one, other in zip(found, expected, strict=True):
            if field.message_type:
                assert_equal(one, other)
            else:
                assert one == other and type(one) is type(other)


def test_protobuf_reads_what_we_write():
    chance = random.Random(1)
    for name in NAMES * 20:
        values = invent(real(name).DESCRIPTOR, chance)
        assert real(name).FromString(codec.encode(name, values)) == real(name)(**values), name


def test_we_read_what_protobuf_does_with_unknown_fields_and_merged_messages():
    chance = random.Random(2)
    for name in NAMES * 20:
        first, second = (real(name)(**invent(real(name).DESCRIPTOR, chance)).SerializeToString() for _ in range(2))
        for data in (first, unknown_fields(chance) + first + unknown_fields(chance) + second):
            assert_equal(codec.decode(name, data), real(name).FromString(data))


def test_damaged_bytes_are_read_or_refused_but_never_crash():
    chance, refused = random.Random(3), 0
    for name in NAMES * 60:
        data = bytearray(real(name)(**invent(real(name).DESCRIPTOR, chance)).SerializeToString() + b"\x08\x01")
        for _ in range(chance.randrange(1, 4)):
            data[chance.randrange(len(data))] = chance.randrange(256)
        refused += 1
        with contextlib.suppress(codec.DecodeError):
            codec.decode(name, bytes(data[:chance.randrange(len(data) + 1)]))
            refused -= 1
    assert refused > len(NAMES)


@pytest.mark.parametrize("data", [b"\x0a\x05ab", b"\x08" + b"\xff" * 11, b"\x00", b"\x0f", b"\x0c", b"\x0a\x01\xff"])
def test_what_is_not_a_message_is_refused(data):
    with pytest.raises(codec.DecodeError):
        codec.decode("Progress", data)
