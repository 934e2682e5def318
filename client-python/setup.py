"""Generates the stubs and the schema before the library is built from a checkout. A source archive has them."""
import json
import sys
from pathlib import Path

from setuptools import setup

HERE = Path(__file__).resolve().parent

if (HERE.parent / "proto").is_dir():
    sys.path.insert(0, str(HERE))
    from tools.generate import generate
    generate()

setup(version=json.loads((HERE / "changegrpc/core/schema.json").read_text())["version"])
