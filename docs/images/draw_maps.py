"""Draws this folder's maps from the demo's generated town. QGIS renders each layer in the style that it came with.

    /usr/bin/python3 docs/images/draw_maps.py [PROGRAM]
"""
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from qgis.core import (QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsRasterLayer, QgsRectangle,
                       QgsVectorLayer)
from qgis.PyQt.QtCore import QRect, QSize, Qt
from qgis.PyQt.QtGui import QFont, QImage, QPainter

HERE = Path(__file__).resolve().parent
PROGRAM = Path(sys.argv[1]).resolve() if sys.argv[1:] else HERE.parents[1] / "changegrpc"
BEFORE, AFTER = "town/synthetic-before.tif", "town/synthetic-after.tif"
WEST, NORTH = 412_000, 5_623_000
SIDE, CAPTION, GAP = 320, 26, 6


def ground(left, top, side):
    """A square, in metres from the town's north-west corner."""
    return QgsRectangle(WEST + left, NORTH - top - side, WEST + left + side, NORTH - top)


def changegrpc(words):
    subprocess.run([PROGRAM, *words.split()], check=True)


def write_training(path):
    """Points on ground that is the same at both dates, placed from the town's plan."""
    def lattice(left, top, right, bottom, step):
        return [(x, y) for x in range(left, right, step) for y in range(top, bottom, step)]

    places = {
        "water": [(112 + 46 * math.sin(y / 130) + 14 * math.sin(y / 47), y) for y in range(5, 1020, 6)
                  if abs(y - 478) > 20],
        "trees": lattice(880, 10, 990, 180, 9) + lattice(700, 10, 860, 50, 9),
        "open land": lattice(210, 10, 550, 230, 17) + lattice(600, 850, 1020, 1020, 17) + lattice(4, 4, 16, 460, 11),
        "built": lattice(470, 488, 674, 546, 7) + [(x, y) for x in range(240, 790, 9) for y in (326, 554, 630)],
    }
    Path(path).write_text("x,y,class\n" + "".join(
        f"{WEST + x + 0.5},{NORTH - y - 0.5},{name}\n" for name, points in places.items() for x, y in points))


def render(paths, extent):
    layers = [QgsVectorLayer(path) if path.endswith(".gpkg") else QgsRasterLayer(path) for path in paths]
    assert all(layer.isValid() for layer in layers), paths
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setOutputSize(QSize(2 * SIDE, 2 * SIDE))
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage().scaled(SIDE, SIDE, transformMode=Qt.SmoothTransformation)


def draw(name, panels, extent=ground(0, 0, 1024)):
    """Sets panels side by side. Each is a caption and its layers, the top one first."""
    picture = QImage(len(panels) * (SIDE + GAP) - GAP, SIDE + CAPTION, QImage.Format_RGB32)
    picture.fill(Qt.white)
    painter = QPainter(picture)
    painter.setFont(QFont("sans-serif", 11))
    for number, (caption, paths) in enumerate(panels.items()):
        left = number * (SIDE + GAP)
        painter.drawText(QRect(left, 0, SIDE, CAPTION), Qt.AlignCenter, caption)
        painter.drawImage(left, CAPTION, render(paths, extent))
    painter.end()
    picture.save(str(HERE / name), quality=82)


def main():
    dates = {"Before": [BEFORE], "After": [AFTER]}
    changegrpc("demo --out town")
    draw("tutorial-pair.jpg", {**dates, "changes.gpkg": ["town/changes.gpkg", AFTER]})
    draw("tutorial-close.jpg", {**dates, "changes.gpkg": ["town/changes.gpkg", AFTER]}, ground(600, 230, 210))

    changegrpc(f"scene-change {BEFORE} {AFTER} --block 48 --out blocks")
    changegrpc(f"indices {AFTER} --out primitives")
    draw("scenes.jpg", {"After": [AFTER], "primitives.tif": ["primitives/primitives.tif"],
                        "blocks.gpkg": ["blocks/blocks.gpkg", AFTER]})

    changegrpc(f"vegetation {BEFORE} {AFTER} --out green")
    draw("vegetation.jpg", {**dates, "change.tif": ["green/change.tif", AFTER]})

    write_training("plots.csv")
    changegrpc(f"landcover-change {BEFORE} {AFTER} --before-training plots.csv --after-training plots.csv "
               "--classifier forest --out cover")
    draw("landcover.jpg", {"Classes before": ["cover/classes-before.tif"],
                           "Classes after": ["cover/classes-after.tif"],
                           "transitions.tif": ["cover/transitions.tif"]})


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QgsApplication([], False)
    application.initQgis()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
