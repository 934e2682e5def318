"""Writes what follows from proto/: the stubs, the schema, and the library's typed method for each operation."""
from __future__ import annotations

import json
import re
import shutil
import subprocess
import tempfile
import textwrap
from pathlib import Path
from typing import Iterator

from google.protobuf import descriptor_pb2

from .describe import Json, describe

CLIENTS = Path(__file__).resolve().parents[1]
ROOT = CLIENTS.parent
LIBRARY = CLIENTS / "changegrpc"
TYPES = {"file": "Source", "string": "str", "int32": "int", "double": "float", "bool": "bool"}


def version() -> str:
    """The one version of all of ChangeGrpc."""
    return str(re.findall("<Version>(.*)</Version>", (ROOT / "Directory.Build.props").read_text())[0])


def generate() -> None:
    protoc, plugin = shutil.which("protoc"), shutil.which("grpc_python_plugin")
    if not protoc or not plugin:
        raise SystemExit("protoc and grpc_python_plugin are needed: on Debian, install protobuf-compiler-grpc.")

    sources = sorted((ROOT / "proto/changegrpc/v1").glob("*.proto"))
    services = [source for source in sources if source.stem.endswith("_service")]
    compiler = [protoc, f"-I{ROOT / 'proto'}"]
    with tempfile.TemporaryDirectory() as scratch:
        descriptors = Path(scratch, "protocol.binpb")
        subprocess.run([*compiler, f"--python_out={scratch}", f"--pyi_out={scratch}", f"-o{descriptors}",
                        "--include_imports", "--include_source_info", *sources], check=True)
        subprocess.run([*compiler, f"--plugin=protoc-gen-grpc={plugin}", f"--grpc_out={scratch}", *services],
                       check=True)
        schema = describe(descriptor_pb2.FileDescriptorSet.FromString(descriptors.read_bytes()))
        texts = {f"v1/{path.name}": path.read_text() for path in Path(scratch, "changegrpc/v1").iterdir()}

    schema["first_release_files"] = json.loads((ROOT / "proto/first-release-files.json").read_text())
    _update({
        **texts,
        "v1/__init__.py": '"""The generated messages and stubs."""\n',
        "core/schema.json": json.dumps({"version": version(), **schema}, indent=1) + "\n",
        "_operations.py": "\n".join(_module(schema["operations"])) + "\n",
    })


def _update(texts: dict[str, str]) -> None:
    """Touches only the files that are out of date, so that a program that is using the others goes on."""
    (LIBRARY / "v1").mkdir(exist_ok=True)
    for path in {*(LIBRARY / "v1").glob("*.py*")} - {LIBRARY / name for name in texts}:
        path.unlink()
    for name, text in texts.items():
        if not (LIBRARY / name).exists() or (LIBRARY / name).read_text() != text:
            (LIBRARY / name).write_text(text)


def _module(operations: list[Json]) -> Iterator[str]:
    modules = sorted({operation["summary"].partition(".")[0] for operation in operations})
    yield textwrap.dedent(f'''\
        """Generated from proto/ by tools/generate.py."""
        from __future__ import annotations

        from typing import Literal, Optional, Sequence, Union

        from ._base import BaseClient, Folder, OnProgress, OnWarning, Result, Source
        from .core.job import Job
        from .v1 import {", ".join(modules)}


        class Operations(BaseClient):''')
    for operation in operations:
        yield textwrap.indent("\n".join(_methods(operation)), "    ")


def _methods(operation: Json) -> Iterator[str]:
    name, summary = operation["name"].replace("-", "_"), operation["summary"]
    parameters = {parameter["path"][-1]: parameter for parameter in operation["parameters"]}
    required = [f"{key}: {_annotation(value)}" for key, value in parameters.items() if value.get("required")]
    rest = {key: f"{key}: Optional[{_annotation(value)}] = None"
            for key, value in parameters.items() if not value.get("required")}
    required += [rest.pop(key) for key, value in parameters.items() if value.get("positional")]
    optional = list(rest.values())
    observers = ["progress: Optional[OnProgress] = None", "warning: Optional[OnWarning] = None"]
    values = "{" + ", ".join(f"{key!r}: {key}" for key in parameters) + "}"
    documented = [f"{key}: {value['help']} Default: {value.get('default_value', 'none')}."
                  for key, value in parameters.items()]
    manual = "\n\n".join(operation["help"]) + "\n\n" + "\n".join(documented)

    out, method = ("out: Optional[Folder] = None", "ask") if operation.get("only_answers") else ("out: Folder", "run")
    waiting = ["self", *required, "*", out, "overwrite: bool = False", *optional, *observers]
    yield f"def {name}({', '.join(waiting)}) -> Result[{summary}]:"
    yield f"    {manual!r}"
    yield f"    return self.{method}({operation['name']!r}, {values}, out, overwrite, progress, warning)\n"
    yield f"def start_{name}({', '.join(['self', *required, '*', *optional, *observers])}) -> Job[{summary}]:"
    yield f'    """Uploads the inputs and starts `{name}`, without waiting for it."""'
    yield f"    return self.start({operation['name']!r}, {values}, progress, warning)\n"


def _annotation(parameter: Json) -> str:
    if parameter["choices"]:
        item = f"Literal[{', '.join(repr(choice['word']) for choice in parameter['choices'])}]"
    elif "words" in parameter:
        item = f"Union[Literal[{', '.join(map(repr, parameter['words']))}], float]"
    else:
        item = TYPES[parameter["type"]]
    return f"Union[{item}, Sequence[{item}]]" if parameter["repeated"] else item


if __name__ == "__main__":
    generate()
