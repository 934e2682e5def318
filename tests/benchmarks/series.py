"""A series of many dates: how its cost grows, what a history saves, and how well planted changes are found."""
import os
import shutil
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from osgeo import gdal
from scipy import ndimage

from bench import LAUNCHER, measure
from planting import KINDS, Series, figures, plant
from product import save

SIDE, DATES = 2048, 30


def day(look):
    return date(2020, 1, 1) + timedelta(30 * look)


def looks(bench, side, count):
    """Dates as compressed UInt16, with a season, noise, shifts and masks of clouds. A corner changes halfway."""
    folder = bench.scratch / f"series-{side}"
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{day(look)}.tif" for look in range(count)]
    sources = [gdal.Open(str(path)).ReadAsArray().astype("float32") for path in bench.pair(side, side)]
    options = "TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "PREDICTOR=2", "PHOTOMETRIC=MINISBLACK"
    for look, path in enumerate(paths):
        if not path.exists():
            random, image = np.random.default_rng(look), sources[0].copy()
            if look >= DATES // 2:
                image[:, :side // 4, :side // 4] = sources[1][:, :side // 4, :side // 4]
            share = np.float32(random.random())
            image = (1 - share) * image + share * np.roll(image, 1, axis=1 + look % 2)
            image[3] *= 1 + 0.2 * np.sin(look / 2)
            image = 16 * image + 100 * random.random(image.shape, "float32")
            save(path, image.astype("uint16"), names=("red", "green", "blue", "nir"), options=options)
            sky = np.uint8(ndimage.zoom(random.normal(size=(side // 256,) * 2), 16, order=1) > 1.2)
            save(path.with_stem(f"{path.stem}_cloud"), sky.repeat(16, 0).repeat(16, 1), options=options)
    return paths


def with_history(bench, paths):
    *paths, last = paths
    history = bench.scratch / "earlier/history.tif"
    whole, added = bench.race(lambda: measure(LAUNCHER, "series", *paths, "--out", history.parent, "--overwrite"),
                              bench.ours("series", last, "--history", history))
    print(f"  {DATES} dates {whole}; one more {added}; the history has {history.stat().st_size / 1e6:,.0f} MB")
    bench.report("time with a history", added.seconds / whole.seconds, "x", at_most=0.2)
    shutil.rmtree(history.parent)


def series(bench):
    """series on 30 dates of 2,048 x 2,048 px in 4 bands, and on one more with the history of those"""
    with_history(bench, looks(bench, SIDE, DATES + 1))


def series_jp2(bench):
    """the same in lossless JPEG 2000, as Sentinel-2 comes. Encoding is slow, so four images take turns"""
    (folder := bench.scratch / "series-jp2").mkdir()
    paths = [folder / f"{day(look)}.jp2" for look in range(DATES + 1)]
    for look, source in enumerate(looks(bench, SIDE, 4)):
        gdal.Translate(str(paths[look]), str(source), format="JP2OpenJPEG",
                       creationOptions=["REVERSIBLE=YES", "QUALITY=100", "YCC=NO", "WRITE_METADATA=YES"])
        for again in paths[look + 4::4]:
            os.link(paths[look], again)
        for path in paths[look::4]:
            os.link(source.with_stem(f"{source.stem}_cloud"), folder / f"{path.stem}_cloud.tif")
    with_history(bench, paths)


def series_growth(bench):
    """series on four times the dates, and on four times the pixels"""
    few, many, large = bench.race(*(bench.ours("series", *looks(bench, side, count))
                                    for side, count in ((SIDE, 8), (SIDE, 32), (2 * SIDE, 8))))
    print(f"  8 dates {few}; 32 dates {many}; 8 dates of {2 * SIDE:,} px {large}")
    bench.report("time for four times the dates", many.seconds / few.seconds, "x", at_most=4.4)
    bench.report("memory for four times the pixels", large.megabytes / few.megabytes, "x", at_most=1.15)


def series_planted(bench):
    """series on changes that are planted in the NDVI files of the folder SERIES_FOLDER, five times for each kind"""
    if not os.environ.get("SERIES_FOLDER"):
        print("  skipped: SERIES_FOLDER names no folder of files such as 2015-07-11.tif and 2015-07-11_cloud.tif")
        return
    real, total = Series.read(Path(os.environ["SERIES_FOLDER"])), 0
    for kind in KINDS:
        counts = 0
        for seed in range(10, 15):
            planted, out = plant(real, seed, kind), bench.scratch / "planted-result"
            measure(LAUNCHER, "series", planted.series.write(bench.scratch / "planted"), "--out", out, "--overwrite")
            counts += planted.counts(gdal.Open(str(out / "when.tif")).ReadAsArray())
        print("  {}: F1 {:.3f}, dated {:.1%}, passing {:.1%}".format(kind, *figures(counts)))
        total += counts
    f1, dated, passing = figures(total)
    bench.report("F1", f1, "", at_least=0.85)
    bench.report("dated to the right look", 100 * dated, "%", at_least=90)
    bench.report("passing change that was mapped", 100 * passing, "%", at_most=5)


BENCHMARKS = series, series_jp2, series_growth, series_planted
