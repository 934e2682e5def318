"""Registers AFTER to BEFORE with AROSICS, into OUT, by a WINDOW. Prints how far off AFTER lay, and the time."""
import json
import sys
import time

from arosics import COREG
from osgeo import gdal

before, after, out, window = sys.argv[1:]
image = gdal.Open(before)
size, started = (image.RasterXSize, image.RasterYSize), time.perf_counter()
try:
    # By default it allows shifts of 5 px, and would refuse most of the trials.
    registration = COREG(before, after, path_out=out, fmt_out="GTiff", max_shift=max(size) // 2, max_iter=15,
                         ws=[min(side, int(window)) for side in size], align_grids=True, q=True, progress=False)
    registration.correct_shifts()
    shift = -float(registration.x_shift_px), -float(registration.y_shift_px)
except (RuntimeError, AssertionError, TypeError, ValueError):
    shift = None
print(json.dumps({"shift": shift, "seconds": time.perf_counter() - started}))
