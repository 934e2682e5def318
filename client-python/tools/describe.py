"""Turns the protocol's descriptors into the schema that both clients read (see changegrpc/core/schema.py)."""
from __future__ import annotations

from typing import Any, Iterator

from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory
from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field

Json = dict[str, Any]
PACKAGE = "changegrpc.v1"


def describe(files: descriptor_pb2.FileDescriptorSet) -> Json:
    protocol = _Protocol(files)
    services = [service for file in files.file for service in file.service]
    change_service = next(service for service in services if service.name == "ChangeService")
    return {
        "messages": {name: [_wire_field(field, message) for field in message.field]
                     for name, message in protocol.messages.items()},
        "methods": {f"{service.name}/{method.name}": [_short(method.input_type), _short(method.output_type)]
                    for service in services for method in service.method},
        "operations": [protocol.operation(method) for method in change_service.method],
    }


class _Protocol:
    def __init__(self, files: descriptor_pb2.FileDescriptorSet) -> None:
        self.pool = descriptor_pool.DescriptorPool()
        self.messages: dict[str, descriptor_pb2.DescriptorProto] = {}
        self.enums: dict[str, descriptor_pb2.EnumDescriptorProto] = {}
        self.modules: dict[str, str] = {}
        self.comments: dict[str, list[str]] = {}
        for file in files.file:
            self.pool.Add(file)
            if not file.name.endswith("descriptor.proto"):
                self._index(file)

    def operation(self, method: descriptor_pb2.MethodDescriptorProto) -> Json:
        request, response = _short(method.input_type), _short(method.output_type)
        declared = self._option(self.messages[request].options, "Operation", "operation")
        summary = next(_short(field.type_name) for field in self.messages[response].field if field.name == "summary")
        unused = {entry["name"]: {"unused": True, "help": f"Has no effect here, because {entry['reason']}."}
                  for entry in declared.get("unused", [])}
        return {
            **declared,
            "method": f"ChangeService/{method.name}",
            "help": self.comments[request],
            "summary": f"{self.modules[summary]}.{summary}",
            "parameters": [{**each, **unused.get(each["path"][-1], {})} for each in self._parameters(request, [])],
            "outputs": [{**output, "kind": _kind(output["kind"])} for output in declared["outputs"]],
        }

    def _index(self, file: descriptor_pb2.FileDescriptorProto) -> None:
        found = {tuple(place.path): place.leading_comments for place in file.source_code_info.location}

        def note(name: str, *path: int) -> None:
            self.comments[name] = [" ".join(paragraph.split()) for paragraph in found.get(path, "").split("\n\n")]

        for index, message in enumerate(file.message_type):
            self.messages[message.name] = message
            self.modules[message.name] = file.name.rpartition("/")[2].replace(".proto", "_pb2")
            note(message.name, file.MESSAGE_TYPE_FIELD_NUMBER, index)
            for place, field in enumerate(message.field):
                note(f"{message.name}.{field.name}", file.MESSAGE_TYPE_FIELD_NUMBER, index,
                     message.FIELD_FIELD_NUMBER, place)
        for index, enum in enumerate(file.enum_type):
            self.enums[enum.name] = enum
            for place, value in enumerate(enum.value):
                note(value.name, file.ENUM_TYPE_FIELD_NUMBER, index, enum.VALUE_FIELD_NUMBER, place)

    def _parameters(self, message: str, groups: list[str]) -> Iterator[Json]:
        for field in self.messages[message].field:
            path, declared = [*groups, field.name], self._option(field.options, "Parameter", "parameter")
            if not declared:
                yield from self._parameters(_short(field.type_name), path)
            elif not declared.get("hidden"):
                yield {
                    **declared,
                    "path": path,
                    "section": self._section(declared, message),
                    "type": "file" if "accepts" in declared else _type(field),
                    "repeated": field.label == Field.LABEL_REPEATED,
                    "help": " ".join(self.comments[f"{message}.{field.name}"]),
                    "accepts": [_kind(kind) for kind in declared.get("accepts", [])],
                    "choices": self._choices(field),
                }

    def _section(self, declared: Json, message: str) -> str:
        if not declared.get("advanced"):
            return "essential"
        names = self.pool.FindEnumTypeByName(f"{PACKAGE}.Section").values_by_number
        of_message = self._extension(self.messages[message].options, "Operation", "section")
        name = declared.get("section") or (names[of_message].name if of_message else "SECTION_ADVANCED")
        return name[len("SECTION_"):].lower()

    def _choices(self, field: Field) -> list[Json]:
        if field.type != Field.TYPE_ENUM:
            return []
        unspecified, *values = self.enums[_short(field.type_name)].value
        prefix = len(unspecified.name) - len("UNSPECIFIED")
        return [{"word": value.name[prefix:].lower().replace("_", "-"), "number": value.number,
                 "help": self.comments[value.name][0]} for value in values]

    def _option(self, options: Any, message: str, extension: str) -> Json:
        value = self._extension(options, message, extension)
        return dict(json_format.MessageToDict(value, preserving_proto_field_name=True))

    def _extension(self, options: Any, message: str, extension: str) -> Any:
        """Reads one of our options, which the runtime's own descriptor classes hold as an unknown field."""
        factory = message_factory.MessageFactory(self.pool)
        make = getattr(message_factory, "GetMessageClass", None) or factory.GetPrototype
        make(self.pool.FindMessageTypeByName(f"{PACKAGE}.{message}"))
        parsed = make(self.pool.FindMessageTypeByName(options.DESCRIPTOR.full_name))()
        parsed.ParseFromString(options.SerializeToString())
        return parsed.Extensions[self.pool.FindExtensionByName(f"{PACKAGE}.{extension}")]


def _wire_field(field: Field, message: descriptor_pb2.DescriptorProto) -> Json:
    in_oneof = field.HasField("oneof_index")
    return {
        "name": field.name,
        "number": field.number,
        "type": _short(field.type_name) if field.type == Field.TYPE_MESSAGE else _type(field),
        **({"repeated": True} if field.label == Field.LABEL_REPEATED else {}),
        **({"oneof": message.oneof_decl[field.oneof_index].name} if in_oneof else {}),
    }


def _type(field: Field) -> str:
    return str(Field.Type.Name(field.type))[len("TYPE_"):].lower()


def _kind(name: str) -> str:
    return name[len("FILE_KIND_"):].lower()


def _short(type_name: str) -> str:
    return type_name.rpartition(".")[2]
