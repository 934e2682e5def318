"""Simplified outlines, judged by GEOS."""
import itertools

import numpy as np
import pytest
from scipy import ndimage

from product import ground, save
from town import EARTH, LAWN, ROLES


def blotches(seed, scale):
    return ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(96, 112)), scale) > 0


def corners(polygon):
    return sum(ring.GetPointCount() for ring in polygon)


def assert_simplified(plain, simple, tolerance):
    assert [fields for _, fields in simple] == [fields for _, fields in plain] and len(plain) > 10
    assert sum(corners(shape) for shape, _ in simple) < 0.6 * sum(corners(shape) for shape, _ in plain)
    for (before, _), (after, _) in zip(plain, simple):
        assert after.IsValid() and after.GetGeometryCount() == before.GetGeometryCount()
        assert after.Boundary().Buffer(1.01 * tolerance).Contains(before.Boundary())
    for (one, _), (other, _) in itertools.combinations(simple, 2):
        assert not one.Intersects(other) or one.Touches(other)


@pytest.mark.parametrize("seed, metres", [(1, 3), (2, 8), (3, 60)])
def test_polygons_keep_their_holes_and_islands_and_never_overlap(tmp_path, succeed, seed, metres):
    before = ground(1, (96, 112))
    after = np.where(blotches(seed, 1.5), before + 50, before)
    words = ("detect", save(tmp_path / "a.tif", before), save(tmp_path / "b.tif", after), "--method", "cva",
             "--threshold", 0.2, "--normalize", "false", "--register", "false", "--keep-clouds", "--keep-sharpness")

    plain, simple = succeed(*words), succeed(*words, "--simplify", metres)

    assert_simplified(plain.polygons("changes.gpkg"), simple.polygons("changes.gpkg"), metres)
    np.testing.assert_array_equal(plain["change.tif"], simple["change.tif"])


def test_the_distance_is_in_metres_on_a_grid_in_degrees_and_loss_never_overlaps_gain(tmp_path, succeed):
    step = 1e-5
    dates = [save(tmp_path / f"{seed}.tif",
                  np.where(blotches(seed, 3), *np.reshape([LAWN, EARTH], (2, 4, 1, 1))).astype("uint8"),
                  transform=(15, step, 0, 0.1, 0, -step), epsg=4326, names=ROLES) for seed in (4, 5)]
    words = "vegetation", *dates, "--change-window", 1, "--register", "false"

    plain, simple = succeed(*words), succeed(*words, "--simplify", 3)

    assert_simplified(plain.polygons("changes.gpkg"), simple.polygons("changes.gpkg"), 3 / 111_000)
