"""The examples in each language, and the stubs that buf.gen.yaml makes."""
import os
import subprocess
import sys

import pytest

from product import ROOT, dates, save


@pytest.mark.parametrize("command", [
    [sys.executable, ROOT / "examples/python/hotspots.py"],
    ["dotnet", ROOT / "artifacts/bin/Hotspots/release/Hotspots.dll"],
    ["node", ROOT / "examples/node/hotspots.mjs"],
], ids=["python", "csharp", "node"])
def test_an_example_uploads_a_pair_and_prints_its_hot_spots(tmp_path, server, clean, command):
    # Doubles make each file larger than one chunk, and the band's name makes it new to the server.
    pair = [save(tmp_path / f"{number}.tif", date.astype(float), names=[str(command[0])])
            for number, date in enumerate(dates())]

    printed = subprocess.check_output([*command, server, *pair], text=True, timeout=120,
                                      env={**os.environ, "PYTHONPATH": str(ROOT / "client-python")})

    hectares = clean.figures["hotspots"]["changed_area"]
    assert printed.splitlines() == [f"Hot spot 1: {hectares:.2f} ha changed", clean.figures["headline"]]


def test_buf_generates_stubs(tmp_path):
    subprocess.run([ROOT / "node_modules/.bin/buf", "generate", "--output", tmp_path], cwd=ROOT, check=True)

    made = {path.name for path in tmp_path.rglob("*")}
    assert {"change_service_pb2_grpc.py", "change_service.grpc.pb.h"} <= made
