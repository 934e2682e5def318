"""Writes the QGIS plugin as a ZIP that installs into a stock QGIS."""
from __future__ import annotations

import argparse
import configparser
import io
import zipfile
from pathlib import Path

from .generate import CLIENTS, ROOT, generate, version

PLUGIN = CLIENTS / "changegrpc_qgis"
PUBLIC_HOME = "author", "email", "homepage", "repository", "tracker"


def main() -> None:
    parser = argparse.ArgumentParser(prog="package-plugin", description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist/changegrpc_qgis.zip")
    for key in PUBLIC_HOME:
        parser.add_argument(f"--{key}", help="for the metadata; the QGIS plugin repository requires it")
    arguments = parser.parse_args()

    generate()
    given = {key: getattr(arguments, key) for key in PUBLIC_HOME if getattr(arguments, key)}
    contents = {**_sources(PLUGIN, ""), **_sources(PLUGIN / "core", "core/"),
                "LICENSE": (ROOT / "LICENSE").read_bytes(), "metadata.txt": _metadata(given)}

    arguments.out.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(arguments.out, "w") as archive:
        for name, content in sorted(contents.items()):
            entry = zipfile.ZipInfo(f"{PLUGIN.name}/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    print(arguments.out)


def _sources(folder: Path, prefix: str) -> dict[str, bytes]:
    return {prefix + path.name: path.read_bytes() for path in folder.iterdir()
            if path.suffix in (".py", ".json", ".svg")}


def _metadata(given: dict[str, str]) -> bytes:
    metadata = configparser.ConfigParser()
    setattr(metadata, "optionxform", str)
    metadata.read(PLUGIN / "metadata.txt", encoding="utf-8")

    # QGIS reads the file with interpolation, so a percent sign in a URL is doubled.
    metadata["general"].update({key: value.replace("%", "%%") for key, value in given.items()}, version=version())
    text = io.StringIO()
    metadata.write(text, space_around_delimiters=False)
    return text.getvalue().encode()


if __name__ == "__main__":
    main()
