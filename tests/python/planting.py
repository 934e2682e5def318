"""Plants lasting and passing changes at known dates in a series of NDVI, and scores a result against them."""
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from osgeo import gdal

from product import ground, save

SPACING = 20
KINDS = {
    "bared": lambda values, random: random.normal(0.12, 0.03, values.shape),
    "thinned": lambda values, random: 0.4 * values,
    "lowered": lambda values, random: values - 0.3,
}


@dataclass
class Series:
    """Dates such as 2015-07-11.tif, each with its mask beside it as 2015-07-11_cloud.tif."""

    days: list
    values: np.ndarray
    cloudy: np.ndarray

    @classmethod
    def read(cls, folder):
        days = sorted(path.stem for path in Path(folder).glob("????-??-??.tif"))
        values, cloudy = (np.array([gdal.Open(f"{folder}/{day}{ending}.tif").ReadAsArray() for day in days])
                          for ending in ("", "_cloud"))
        return cls(days, values, cloudy > 0)

    def write(self, folder, **options):
        folder.mkdir(exist_ok=True)
        for day, values, cloudy in zip(self.days, self.values, self.cloudy):
            save(folder / f"{day}.tif", values, **{"names": ["ndvi"], **options})
            save(folder / f"{day}_cloud.tif", cloudy.astype("uint8"), **{**options, "names": ()})
        return folder


@dataclass
class Planted:
    series: Series
    when: np.ndarray
    """The first clear look at each lasting change, as YYYYMMDD; 0 where there is none."""

    passing: np.ndarray

    def counts(self, when):
        """Hits, false alarms, misses, hits of the right date, passing pixels that were mapped, and all of those."""
        found, lasting = when > 0, self.when > 0
        return np.array([(found & lasting).sum(), (found & ~lasting).sum(), (~found & lasting).sum(),
                         (lasting & (when == self.when)).sum(), (found & self.passing).sum(), self.passing.sum()])


def figures(counts):
    """F1, the share of the hits that have the right date, and the share of the passing change that was mapped."""
    hits, false, missed, dated, mistaken, passing = counts
    return 2 * hits / (2 * hits + false + missed), dated / hits, mistaken / passing


def plant(series, seed, kind, sides=(5, 12), passing_share=0.5):
    """One patch to each square. A lasting one has three clear looks before it and five from it; others last 1 to 3."""
    random, values = np.random.default_rng(seed), series.values.copy()
    numbers = np.array([int(day.replace("-", "")) for day in series.days])
    when, passing = np.zeros(values.shape[1:], int), np.zeros(values.shape[1:], bool)
    for row, column in np.ndindex(*(side // SPACING for side in when.shape)):
        height, width = random.integers(sides[0], sides[1] + 1, 2)
        place = np.s_[SPACING * row + 1:SPACING * row + 1 + height, SPACING * column + 1:SPACING * column + 1 + width]
        clear = ~series.cloudy[(slice(None), *place)]
        looks = np.flatnonzero(clear.mean((1, 2)) > 0.5)
        first = random.integers(3, len(looks) - 4)
        lasts = random.random() >= passing_share
        span = slice(looks[first], None if lasts else looks[first + random.integers(1, 4)])
        values[(span, *place)] = KINDS[kind](values[(span, *place)], random)
        when[place] = lasts * numbers[looks[first] + clear[looks[first]:].argmax(0)]
        passing[place] = not lasts
    return Planted(Series(series.days, values, series.cloudy), when, passing)


def seasons(count, shape=(64, 80), step=21, seed=0):
    """NDVI of ground that greens by different amounts and at different times, under passing clouds."""
    random = np.random.default_rng(seed)
    days = [date(2020, 1, 5) + timedelta(step * look + int(random.integers(step // 2))) for look in range(count)]
    level, swing, lag = ground(3, shape, seed) / 200
    values = np.array([0.3 + 0.4 * level + 0.25 * swing * np.cos(2 * np.pi * (day.toordinal() - 30 * lag) / 365.25)
                       + random.normal(0, 0.03) + random.normal(0, 0.015, shape) for day in days], "float32")
    cloudy = np.array([ground(1, shape, [seed, look])[0] > random.uniform(110, 200) for look in range(count)])
    values[cloudy] = 0.02
    return Series([day.isoformat() for day in days], values, cloudy)
