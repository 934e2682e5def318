"""Generated terrain at two dates. It is a sum of waves, so that a shifted copy needs no interpolation."""
import numpy as np
from scipy import ndimage

from product import UTM

PIXEL_AREA = (UTM[1] / 0.9996) ** 2
"""On the ground, at the central meridian."""


def hills(x, y, seed=1):
    """Heights of about 300 m, with slopes of up to some 30 degrees on pixels of 2 m."""
    random, heights = np.random.default_rng(seed), 300.0
    for length in np.geomspace(14, 400, 14):
        turn, phase = random.uniform(0, 2 * np.pi, 2)
        heights = heights + length / 36 * np.sin(2 * np.pi * (x * np.cos(turn) + y * np.sin(turn)) / length + phase)
    return heights


def bowl(column, row, radius, height):
    return lambda x, y: height * np.maximum(0, 1 - ((x - column) ** 2 + (y - row) ** 2) / radius ** 2)


def bell(column, row, width, height):
    """It has no edge, so some of its volume lies below any level of detection."""
    return lambda x, y: height * np.exp(-((x - column) ** 2 + (y - row) ** 2) / (2 * width ** 2))


def slab(rows, columns, height):
    return lambda x, y: height * (np.clip(np.minimum(x - columns.start + 1, columns.stop - x), 0, 1)
                                  * np.clip(np.minimum(y - rows.start + 1, rows.stop - y), 0, 1))


def houses(x, y):
    """Blocks from 4 to 25 m high on level ground."""
    random = np.random.default_rng(3)
    return 20 + sum(slab(*(slice(start, start + random.integers(10, 28)) for start in (top, left)),
                         random.uniform(4, 25))(x, y) for top in range(10, 230, 43) for left in range(12, 260, 43))


def volume(change, shape):
    rows, columns = np.indices(shape)
    return change(columns, rows).sum() * PIXEL_AREA


def noise(random, shape, width=0):
    """Of unit deviation. With a width it is smoothed, and its correlation is exp(-(distance / (2 width))^2)."""
    if not width:
        return random.normal(size=shape)
    margin = 4 * width
    field = ndimage.gaussian_filter(random.normal(size=np.add(shape, 2 * margin)), width)
    return field[margin:-margin, margin:-margin] * 2 * np.sqrt(np.pi) * width


def surveys(shape, changes=(), shift=(0, 0), offset=1.5, tilt=(0, 0), errors=((0.1, 0),), ground=hills, seed=1):
    """Both dates. The later lies `shift` pixels to the right and down; each has errors of (deviation, width)."""
    random, (rows, columns) = np.random.default_rng(seed), np.indices(shape)
    x, y = columns - shift[0], rows - shift[1]
    plane = offset + tilt[0] * (x + 0.5 - shape[1] / 2) + tilt[1] * (y + 0.5 - shape[0] / 2)
    dates = ground(columns, rows), ground(x, y) + plane + sum(change(x, y) for change in changes)
    return [(date + sum(deviation * noise(random, shape, width) for deviation, width in errors)).astype("float32")
            for date in dates]
