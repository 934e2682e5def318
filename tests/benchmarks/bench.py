"""What every benchmark needs: scenes of any size, timed processes, and a line for each ratio."""
import os
import shutil
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal

gdal.UseExceptions()
LAUNCHER = Path(__file__).resolve().parents[2] / "changegrpc"
CITY = 7500, 8000


@dataclass
class Cost:
    seconds: float
    megabytes: float = 0
    output: str = ""
    processor_seconds: float = 0

    def __str__(self):
        return f"{self.seconds:.3g} s" + (f", {self.megabytes:,.0f} MB" if self.megabytes else "")


def measure(*command, **options):
    """The times and peak memory of a whole process. A child of this one would count this one's memory too."""
    with tempfile.NamedTemporaryFile("r") as peak:
        started = time.perf_counter()
        done = subprocess.run(["time", "--format=%M %U %S", f"--output={peak.name}", *map(str, command)],
                              text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
        seconds = time.perf_counter() - started
        if done.returncode:
            raise SystemExit(f"{command[0]} failed:\n{done.stdout}")
        kilobytes, user, system = map(float, peak.read().split())
        return Cost(seconds, kilobytes / 1024, done.stdout, user + system)


class Bench:
    def __init__(self, source, scratch, repeats):
        self.source, self.scratch, self.repeats, self.missed = source, scratch, repeats, 0

    def pair(self, width, height):
        """The source pair, mirrored out to a size, as uncompressed tiled GeoTIFFs."""
        paths = [self.scratch / f"{width}x{height}-{date}.tif" for date in ("before", "after")]
        for source, path in zip(self.source, paths):
            if not path.exists():
                mirror(source, path, width, height)
        return paths

    def ours(self, *words):
        return self.peer(LAUNCHER, *words, "--out", self.scratch / "out/result", "--verbose")

    def peer(self, *command):
        """A run of a program, whose files go to the folder 'out' and are then thrown away."""
        def run():
            out = self.scratch / "out"
            out.mkdir()
            os.sync()
            try:
                return measure(*command, cwd=out)
            finally:
                shutil.rmtree(out)
        return run

    def race(self, *runs, repeats=None):
        """The median cost of each run. They take turns, so that a slow spell of the machine falls on all."""
        rounds = [[run() for run in runs] for _ in range(repeats or self.repeats)]
        return [Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs),
                     costs[-1].output, statistics.median(cost.processor_seconds for cost in costs))
                for costs in zip(*rounds)]

    def report(self, what, value, unit, at_most=None, at_least=None):
        met = value <= at_most if at_least is None else value >= at_least
        self.missed += not met
        target = f"at most {at_most:,g}" if at_least is None else f"at least {at_least:,g}"
        print(f"  {what}: {value:,.4g}{unit} ({target}{unit}: {'met' if met else 'MISSED'})", flush=True)


def mirror(source, path, width, height):
    original = gdal.Open(str(source))
    pixels = original.ReadAsArray().reshape(-1, original.RasterYSize, original.RasterXSize)
    rows, columns = (np.pad(np.arange(have), (0, max(0, want - have)), "symmetric")[:want]
                     for have, want in zip(pixels.shape[1:], (height, width)))
    copy = gdal.GetDriverByName("GTiff").Create(
        str(path), width, height, len(pixels), original.GetRasterBand(1).DataType,
        ["TILED=YES", "PHOTOMETRIC=MINISBLACK"])
    copy.SetGeoTransform(original.GetGeoTransform())
    copy.SetProjection(original.GetProjection())
    for top in range(0, height, 512):
        copy.WriteArray(np.ascontiguousarray(pixels[:, rows[top:top + 512]][:, :, columns]), 0, top)
        copy.FlushCache()
    for number in range(1, len(pixels) + 1):
        copy.GetRasterBand(number).SetDescription(original.GetRasterBand(number).GetDescription())
