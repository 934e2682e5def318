"""Repeats the comparison of Li, Huang, Wen and Liu (2017) on labelled pairs, and prints its tables as Markdown.

Each texture is tried alone and with the bands, then five mixes under both fusions. As in the paper, thresholds come
from the labels by Youden's index; but they, and the forests, see only one square of 64 px in four, and the rest is
scored. The counts of several pairs are pooled.
"""
from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

TEXTURES = "glcm", "psi", "mp", "dmp", "ap", "wt2d", "wt3d", "gabor", "contourlet", "fractal"
MIXES = "ap,wt2d", "ap,wt2d,wt3d", "ap,wt2d,wt3d,glcm", "ap,wt2d,wt3d,fractal", ",".join(TEXTURES)
UNLABELLED = 255


class Pair:
    def __init__(self, files: Sequence[str], product: str, folder: Path) -> None:
        self._command, self._folder = [product, "detect", *files[:2]], folder
        folder.mkdir()
        reference = gdal.Open(files[2])
        band = reference.GetRasterBand(1)
        labels = np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray() != 0, UNLABELLED)
        rows, columns = np.indices(labels.shape) // 64
        seen = (rows % 2 == 0) & (columns % 2 == 0)
        for name, part in (("seen", seen), ("scored", ~seen)):
            copy = gdal.Translate(str(folder / f"{name}.tif"), reference, bandList=[1], noData=UNLABELLED)
            copy.GetRasterBand(1).WriteArray(np.where(part, labels, UNLABELLED))
            copy.FlushCache()

    def counts(self, textures: str, forest: bool) -> Any:
        """The error matrix on the ground that was not seen, with the map in rows."""
        seen, scored, out = (self._folder / name for name in ("seen.tif", "scored.tif", "out"))
        fuzzy = ["--reference", seen, "--threshold", "youden", "--method", "fuzzy"]
        fusion = ["--training", seen] if forest else fuzzy
        subprocess.run([*self._command, "--textures", textures, *map(str, fusion), "--out", str(out), "--overwrite",
                        "--quiet"], check=True)
        summary = subprocess.check_output([self._command[0], "assess", out / "change.tif", scored, "--json", "--quiet",
                                           "--overwrite", "--out", self._folder / "assessed"])
        return np.array([row["counts"] for row in json.loads(summary)["result"]["accuracy"]["classes"]], float)


def print_table(title: str, pairs: Sequence[Pair], mixes: Sequence[str], forest: bool = False) -> None:
    print(f"\n## {title}\n\n| textures | correctness | omission | commission | overall error | F1 | kappa |")
    print("|---" * 7 + "|")
    for textures in mixes:
        matrix: Any = sum(pair.counts(textures, forest) for pair in pairs)
        (_, missed), (false, found) = matrix
        omission, commission = missed / max(1, missed + found), false / max(1, false + found)
        overall = 2 * omission * commission / (omission + commission or 1)
        chance = matrix.sum(0) @ matrix.sum(1) / matrix.sum() ** 2
        kappa = (np.trace(matrix) / matrix.sum() - chance) / (1 - chance)
        print(f"| {textures} | {1 - omission:.1%} | {omission:.1%} | {commission:.1%} | {overall:.1%} | "
              f"{2 * found / max(1, 2 * found + false + missed):.3f} | {kappa:.3f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="compare-textures", description=__doc__)
    parser.add_argument("files", nargs="+", metavar="BEFORE AFTER REFERENCE",
                        help="for each pair; a reference raster is 0 where unchanged, and nodata where unlabelled")
    parser.add_argument("--product", default="changegrpc", help="the program to run")
    arguments = parser.parse_args()
    if len(arguments.files) % 3:
        parser.error("give three files for each pair")

    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as scratch:
        pairs = [Pair(arguments.files[start:start + 3], arguments.product, Path(scratch, str(start)))
                 for start in range(0, len(arguments.files), 3)]
        print_table("Each texture alone", pairs, ["spectral", *TEXTURES])
        print_table("Each texture with the bands", pairs, [f"spectral,{texture}" for texture in TEXTURES])
        print_table("Mixes by the fuzzy model", pairs, [f"spectral,{mix}" for mix in MIXES])
        print_table("Mixes by a random forest", pairs, [f"spectral,{mix}" for mix in MIXES], forest=True)


if __name__ == "__main__":
    main()
