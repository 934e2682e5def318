"""Registration, beside AROSICS. AROSICS_PYTHON names an interpreter that has it; docs/benchmarks.md says how."""
import json
import os
import statistics
from collections import namedtuple
from functools import partial
from pathlib import Path

import numpy as np
from osgeo import gdal
from scipy import ndimage

from bench import LAUNCHER, measure
from product import save

NEAR = (0.5, -0.3), (3.25, 1.7), (-7.6, 12.4), (19.1, -18.8)
"""In pixels."""
FAR = (0.1, 0.05), (-0.15, 0.12), (0.2, -0.2), (-0.25, 0.25)
"""As shares of the image."""
WRONG = 1
"""In pixels: a shift that is missed by more does not count as found."""

Trial = namedtuple("Trial", "shift seconds working")


def errors(trials, planted):
    """The dates' own misfit is unknown, so each tool's answer for the unshifted pair is taken off its others."""
    found = [trial.shift for trial in trials]
    return [np.hypot(*(np.subtract(shift, found[0]) - truth)) if shift and found[0] else np.inf
            for shift, truth in zip(found[1:], planted[1:])]


def ours(pair, scratch):
    cost = measure(LAUNCHER, "align", *pair, "--normalize", "false", "--out", scratch / "aligned", "--overwrite")
    found = json.loads((scratch / "aligned/summary.json").read_text())["result"]["prepared"].get("registration")
    return Trial(found and (found.get("x", 0), found.get("y", 0)), cost.seconds, cost.seconds)


def arosics(pair, scratch, window):
    cost = measure(os.environ["AROSICS_PYTHON"], "-E", Path(__file__).with_name("with_arosics.py"), *pair,
                   scratch / "arosics.tif", window)
    answer = json.loads(cost.output.splitlines()[-1])
    return Trial(answer["shift"], cost.seconds, answer["seconds"])


def registration(bench):
    """`align` and AROSICS's global COREG, on the pair with known shifts added"""
    if "AROSICS_PYTHON" not in os.environ:
        print("  skipped, as AROSICS_PYTHON is not set")
        return

    before, after = (gdal.Open(str(path)).ReadAsArray().astype(np.float32) for path in bench.source)
    height, width = (int(side / 1.3) for side in before.shape[1:])
    planted = [(0, 0), *NEAR, *((round(x * width - 0.4) + 0.3, round(y * height - 0.4) + 0.3) for x, y in FAR)]
    pair = [bench.scratch / f"shifted-{date}.tif" for date in ("before", "after")]
    tools = {"ours": ours, "AROSICS, its default window": partial(arosics, window=256),
             "AROSICS, the whole image": partial(arosics, window=max(width, height))}
    trials = {name: [] for name in tools}
    for x, y in planted:
        # Both are cut from inside the source, so that no edge has to be invented.
        left, top = int((before.shape[2] - width + x) / 2), int((before.shape[1] - height + y) / 2)
        moved = np.stack([ndimage.shift(band, (y, x), order=5, mode="nearest") for band in after])
        for path, pixels in zip(pair, (before, moved)):
            save(path, pixels[:, top:top + height, left:left + width])
        for name, tool in tools.items():
            trials[name].append(tool(pair, bench.scratch))

    print("  shifts:", *(f"({x:g}, {y:g})" for x, y in planted[1:]))
    for name, runs in trials.items():
        missed = errors(runs, planted)
        good = [error for error in missed if error <= WRONG]
        print(f"  {name}: {len(good)} of {len(missed)} found, with a median error of "
              f"{statistics.median(good or [np.nan]):.3f} px; each:", *(f"{error:.2f}" for error in missed))

        # A run that gives up writes nothing, so its time does not count.
        both = [(run, own) for run, own in zip(runs, trials["ours"]) if run.shift and own.shift]
        if name != "ours" and both:
            print(f"    {statistics.median(run.seconds / own.seconds for run, own in both):.2f} × our time, or "
                  f"{statistics.median(run.working / own.seconds for run, own in both):.2f} × without its start-up")
    bench.report("our largest error", max(errors(trials["ours"], planted)), " px", at_most=0.25)


BENCHMARKS = [registration]
