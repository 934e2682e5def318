"""Records a release for the tests that hold later ones to it: /usr/bin/python3 tests/released/record.py CHECKOUT

Everything in the new folder is written by the program in CHECKOUT, which must be a clone at the released commit.
"""
import base64
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
from osgeo import gdal

import surface

CHECKOUT = Path(sys.argv[1]).resolve()
LAUNCHER = CHECKOUT / "changegrpc"
SIDE = 128
SMALL_FOREST = "--trees", 8, "--leaves", 24, "--samples", 2000


def run(*words):
    return subprocess.run([LAUNCHER, *map(str, words)], check=True, stdout=subprocess.PIPE, text=True).stdout


def write_json(path, value):
    """An entry to a line, down to the depth at which a difference is easy to read."""
    def lines(part, depth):
        if not isinstance(part, dict) or not part or len(json.dumps(part)) < 200:
            return json.dumps(part)
        entries = (f"{' ' * (depth + 1)}{json.dumps(key)}: {lines(item, depth + 1)}" for key, item in part.items())
        return "{\n" + ",\n".join(entries) + f"\n{' ' * depth}}}"

    path.write_text(lines(value, 0) + "\n")


def record_surface(out, scratch):
    subprocess.run([CHECKOUT / "scripts/package", scratch, "plugin"], check=True)
    zipfile.ZipFile(scratch / "changegrpc_qgis.zip").extractall(scratch)
    os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=str(scratch))
    sys.path[:0] = [str(scratch), str(CHECKOUT / "client-python")]
    from qgis.core import QgsApplication

    import changegrpc
    from changegrpc_qgis.plugin import Provider
    application, provider = QgsApplication([], False), Provider()
    application.processingRegistry().addProvider(provider)
    out.mkdir(parents=True)
    write_json(out / "commands.json", surface.commands(run))
    write_json(out / "operations.json", surface.operations(changegrpc.core.schema.OPERATIONS))
    write_json(out / "library.json", surface.library(changegrpc))
    write_json(out / "algorithms.json", surface.algorithms(provider))


def record_town(out, scratch):
    """The square of the demo's town that is nearest to a fifth changed, with land cover to learn."""
    run("demo", "--out", scratch / "demo")
    changed = gdal.Open(str(scratch / "demo/synthetic-reference.tif")).ReadAsArray()
    starts = range(0, len(changed) - SIDE + 1, SIDE // 2)
    x, y = min(((x, y) for x in starts for y in starts),
               key=lambda at: abs(np.mean(changed[at[1]:at[1] + SIDE, at[0]:at[0] + SIDE]) - 0.2))
    out.mkdir()
    for name in "before", "after", "reference":
        gdal.Translate(str(out / f"{name}.tif"), str(scratch / f"demo/synthetic-{name}.tif"),
                       srcWin=[x, y, SIDE, SIDE], creationOptions=["COMPRESS=DEFLATE", "PREDICTOR=2"])
    run("indices", out / "after.tif", "--out", scratch / "indices")
    shutil.copy(scratch / "indices/primitives.tif", out / "cover.tif")


def record_models(out, town, scratch):
    cover = "classify", town / "after.tif", "--training", town / "cover.tif"
    for name, result, words in [
            ("change", "change.tif", ("detect", town / "before.tif", town / "after.tif",
                                      "--training", town / "reference.tif", *SMALL_FOREST)),
            ("cover-forest", "classes.tif", (*cover, *SMALL_FOREST)),
            ("cover-mlc", "classes.tif", (*cover, "--classifier", "mlc"))]:
        run(*words, "--out", scratch / name)
        (out / name).mkdir(parents=True)
        for file in "model.json", result:
            shutil.copy(scratch / name / file, out / name)


def serve(data, words, *options):
    """Has a server do one job."""
    command = [LAUNCHER, "serve", "--listen", "127.0.0.1:0", "--data-dir", data, "--stop-with-stdin", *options]
    with subprocess.Popen(command, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        run(*words, "--server", server.stdout.readline().split()[-1])


def record_cluster(out, words, scratch):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])

    def ask(*command):
        return subprocess.run(["redis-cli", "-p", port, "--raw", *command], check=True,
                              stdout=subprocess.PIPE).stdout[:-1]

    with subprocess.Popen(["redis-server", "--bind", "127.0.0.1", "--port", port, "--dir", scratch],
                          stdout=subprocess.PIPE, text=True) as redis:
        try:
            assert any("Ready to accept" in line for line in redis.stdout)
            serve(out / "data", words, "--cluster", f"127.0.0.1:{port}")
            write_json(out / "redis.json", {
                key: {field: base64.b64encode(ask("hget", key, field)).decode()
                      for field in ask("hkeys", key).decode().split()}
                for key in ask("keys", "changegrpc/*/jobs").decode().split()
                + ask("keys", "changegrpc/*/events").decode().split()})
        finally:
            redis.kill()


def main():
    out = Path(__file__).parent / run("--version").strip()
    with tempfile.TemporaryDirectory() as folder:
        scratch, town = Path(folder), out / "town"
        record_surface(out / "surface", scratch)
        record_town(town, scratch)
        record_models(out / "models", town, scratch)
        detect = "detect", town / "before.tif", town / "after.tif", "--patch", 16
        serve(out / "server", (*detect, "--out", out / "result"))
        record_cluster(out / "cluster", (*detect, "--register", "false", "--out", scratch / "clustered"), scratch)


if __name__ == "__main__":
    main()
    os._exit(0)  # QGIS may crash when Python takes it apart.
