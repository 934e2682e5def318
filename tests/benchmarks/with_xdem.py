"""Cut and fill between BEFORE and AFTER with xdem: alignment, error by slope, a variogram, and volumes.

Writes the difference to OUT. The ground of cut and fill is that of a CHANGE map if one is given, and else what is
beyond the level of detection. Prints the figures and the time.
"""
import json
import sys
import time

import geoutils
import numpy as np
import xdem
from xdem import spatialstats

before, after, out, *change = sys.argv[1:]
started = time.perf_counter()
before, after = xdem.DEM(before), xdem.DEM(after)
codes = geoutils.Raster(change[0]).data.filled(255) if change else None
stable = codes == 0 if change else np.ones(before.shape, bool)

alignment = xdem.coreg.NuthKaab().fit(before, after, inlier_mask=stable, random_state=1)
difference = alignment.apply(after) - before
difference.save(out)
aligned = time.perf_counter()

heights = difference.data.filled(np.nan)
if not change:
    stable = np.abs(heights) < 4 * spatialstats.nmad(heights)
slopes = xdem.terrain.slope(before).data.filled(np.nan)
classes = spatialstats.nd_binning(heights[stable], [slopes[stable]], ["slope"],
                                  statistics=["count", spatialstats.nmad])
classes = classes[classes["count"] >= 100]
deviations = np.interp(slopes, [each.mid for each in classes["slope"]], classes["nmad"])
_, variogram, _ = spatialstats.infer_spatial_correlation_from_stable(
    dvalues=heights, list_models=["Gaussian", "Spherical"], stable_mask=stable, errors=deviations, gsd=before.res[0],
    random_state=1)

pixel = before.res[0] * before.res[1]
cut, fill = (codes == 1, codes == 2) if change else (heights < -1.96 * deviations, heights > 1.96 * deviations)
samples = spatialstats.number_effective_samples(area=float(cut.sum() * pixel), params_variogram_model=variogram)
moved = alignment.meta["outputs"]["affine"]
print(json.dumps({
    "shift": [-moved["shift_x"] / before.res[0], moved["shift_y"] / before.res[1]], "offset": -moved["shift_z"],
    "cut": np.nansum(heights[cut]) * pixel, "fill": np.nansum(heights[fill]) * pixel,
    "cut_uncertainty": 1.96 * np.nansum(deviations[cut]) * pixel / np.sqrt(samples),
    "detection": 1.96 * np.nanmedian(deviations),
    "aligning": aligned - started, "seconds": time.perf_counter() - started}, default=float))
