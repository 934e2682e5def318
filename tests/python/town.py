"""Small scenes of roofs, lawns and ponds, in red, green, blue and near infrared at 2 m."""
import numpy as np

from product import save

ROLES = ("red", "green", "blue", "nir")
EARTH, ROOF, LAWN, POND = (105, 98, 90, 100), (215, 210, 215, 190), (50, 85, 45, 170), (35, 55, 70, 12)


def paint(patches, shape=(192, 288), seed=1):
    """Noisy earth with (colour, rows, columns) patches on it."""
    image = np.empty((4, *shape))
    for color, *place in [(EARTH, slice(None), slice(None)), *patches]:
        image[(slice(None), *place)] = np.reshape(color, (4, 1, 1))
    return (image + np.random.default_rng(seed).normal(0, 1.5, image.shape)).astype(np.uint8)


def roofs(top, left, rows=3, columns=3, lean=0):
    """Houses of 10 px, one in every 16."""
    return [(ROOF, slice(y, y + 10), slice(x + lean, x + lean + 10))
            for y in range(top + 3, top + 16 * rows, 16) for x in range(left + 3, left + 16 * columns, 16)]


def save_dates(folder, before, after, bands=4):
    return [save(folder / f"{name}.tif", paint(patches, seed=seed)[:bands], names=ROLES[:bands])
            for seed, (name, patches) in enumerate([("before", before), ("after", after)])]
