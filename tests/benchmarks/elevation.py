"""Cut and fill on generated terrain. XDEM_PYTHON names an interpreter that has xdem; docs/elevation.md says how."""
import json
import os
from pathlib import Path

import numpy as np

from bench import LAUNCHER, measure
from product import UTM, Result, save
from terrain import PIXEL_AREA, bell, bowl, slab, surveys, volume

SHIFT = 1.4, -0.7
ERRORS = {"0.1 m, independent": [(0.1, 0)], "0.3 m, independent": [(0.3, 0)],
          "0.15 m, shared over 12 m": [(0.15, 3)], "0.15 m independent and 0.05 m over 32 m": [(0.15, 0), (0.05, 8)],
          "0.1 m, shared over 48 m": [(0.1, 12)]}
"""Of each date, as deviations and the widths that they are smoothed by."""
FORMS = (lambda x, y, height: bowl(x, y, 22, height), lambda x, y, height: bell(x, y, 10, height),
         lambda x, y, height: slab(slice(y - 15, y + 15), slice(x - 20, x + 20), height))
SCENES = 10


def files(bench, dates):
    return [save(bench.scratch / f"heights-{name}.tif", date, options=["TILED=YES"])
            for name, date in zip(("before", "after"), dates)]


def result(bench, pair):
    measure(LAUNCHER, "elevation-change", *pair, "--out", bench.scratch / "heights", "--overwrite")
    return Result(bench.scratch / "heights")


def missed_shift(x, y):
    return np.hypot(x - SHIFT[0], y - SHIFT[1])


def trial(bench, errors, seed):
    """The shift's error, the totals' errors, each polygon's error and interval, and the polygons of a still pair."""
    shape = 512, 512
    places = [(64 + 128 * column, 64 + 128 * row) for column in range(4) for row in range(4)]
    works = [FORMS[index % 3](*place, (-6, 4)[(index + seed) % 2]) for index, place in enumerate(places)]
    truths = np.array([volume(work, shape) for work in works])
    found = result(bench, files(bench, surveys(shape, works, SHIFT, errors=errors, seed=seed)))
    polygons = [(outline.GetEnvelope(), fields) for outline, fields in found.polygons("changes.gpkg")]

    def polygon_at(column, row):
        x, y = UTM[0] + UTM[1] * column, UTM[3] + UTM[5] * row
        return next(fields for (west, east, south, north), fields in polygons if west < x < east and south < y < north)

    figures, own = found.figures, [polygon_at(*place) for place in places]
    totals = [figures[kind]["volume"] / truths[sign * truths > 0].sum() - 1
              for kind, sign in (("cut", -1), ("fill", 1))]
    each = [(fields["volume_m3"] / truth - 1, fields["uncertainty_m3"] / abs(truth))
            for fields, truth in zip(own, truths)]
    still = result(bench, files(bench, surveys(shape, shift=SHIFT, errors=errors, seed=seed)))
    return missed_shift(figures["alignment"]["x"], figures["alignment"]["y"]), totals, each, still.figures["polygons"]


def earthworks(bench):
    """`elevation-change` on pits and heaps of known volume, under several kinds of error"""
    for name, errors in ERRORS.items():
        shifts, totals, each, invented = map(np.array, zip(*(trial(bench, errors, seed) for seed in range(SCENES))))
        missed, intervals = np.abs(each.reshape(-1, 2)).T
        print(f"  error of {name}: a polygon is off by {np.median(missed):.1%} in the median and {missed.max():.1%} "
              f"at most, {np.mean(missed < intervals):.0%} of the intervals cover the truth, and {SCENES} pairs with "
              f"no change have {invented.sum()} polygons; totals are off by {np.abs(totals).max():.1%} at most")
        bench.report("  the largest error of a shift", shifts.max(), " px", at_most=0.1)

        # Error that is shared over a whole pit is in its volume, whatever measures that.
        if not any(width for _, width in errors):
            bench.report("  the largest error of a total", 100 * np.abs(totals).max(), "%", at_most=2)


def elevation(bench):
    """`elevation-change` and xdem, from two files to volumes with their uncertainty"""
    if "XDEM_PYTHON" not in os.environ:
        print("  skipped, as XDEM_PYTHON is not set")
        return

    side = 2000
    shape = side, side
    works = bowl(0.3 * side, 0.3 * side, 0.08 * side, -6), bowl(0.7 * side, 0.6 * side, 0.06 * side, 4)
    pair = files(bench, surveys(shape, works, SHIFT, errors=[(0.1, 0), (0.03, 4)]))
    peer = bench.peer(os.environ["XDEM_PYTHON"], "-E", Path(__file__).with_name("with_xdem.py"), *pair, "out.tif")
    ours, theirs = bench.race(bench.ours("elevation-change", *pair), peer)
    figures, answer = result(bench, pair).figures, json.loads(theirs.output.splitlines()[-1])
    cut, alignment = volume(works[0], shape), figures["alignment"]
    print(f"  {side} x {side} px: ours {ours}, {ours.processor_seconds:.3g} s of processor; xdem {theirs}, "
          f"{theirs.processor_seconds:.3g} s of processor, {answer['seconds']:.3g} s without its start-up, "
          f"of which {answer['aligning']:.3g} s to align")
    print(f"  the shift is off by {missed_shift(alignment['x'], alignment['y']):.3f} px and xdem's by "
          f"{missed_shift(*answer['shift']):.3f}; the cut by {figures['cut']['volume'] / cut - 1:+.2%} and xdem's "
          f"by {answer['cut'] * PIXEL_AREA / UTM[1] ** 2 / cut - 1:+.2%}")
    bench.report("xdem's time over ours", theirs.seconds / ours.seconds, " ×", at_least=5)


BENCHMARKS = [earthworks, elevation]
