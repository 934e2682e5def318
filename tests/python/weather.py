"""A landscape with detail at every scale, and clouds, roofs and floods to put on it."""
import numpy as np
from scipy import ndimage

SHAPE = (320, 384)
ROLES = ("red", "green", "blue", "nir")
ROWS, COLUMNS = np.indices(SHAPE)


def relief(scale, seed, shape=SHAPE):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), scale)
    return field / field.std()


def landscape(bands=4, seed=1, shape=SHAPE):
    """Values around 80, with sharp edges between fields as real ground has."""
    common = sum(relief(scale, [seed, scale], shape) for scale in (0, 1, 2, 4, 8))
    common += 2 * np.sign(relief(5, seed, shape))
    return np.stack([80 + 4 * common + 3 * relief(3, [seed, 20, band], shape) for band in range(bands)])


def noisy(image, seed):
    return (image + np.random.default_rng(seed).normal(0, 1, image.shape)).astype(np.float32)


def blobs(places, radius, edge):
    """Ragged discs that go from 0 to 1 over about `edge` pixels."""
    distance = np.min([np.hypot(ROWS - row, COLUMNS - column) for row, column in places], axis=0)
    return np.clip((radius * (1 + 0.15 * relief(radius / 3, 9)) - distance) / edge, 0, 1)


def cloudy(image, cover, sun=None):
    """The image under a cover, and where that throws its shadow."""
    shade = ndimage.shift(cover, sun, order=0) if sun else 0 * cover
    return image * (1 - 0.6 * shade) * (1 - cover) + 235 * cover, (shade > 0.5) & (cover == 0)


CUMULUS = blobs([(60, 70), (70, 200), (150, 300), (170, 130), (250, 60)], radius=16, edge=2)
"""Small, with edges as sharp as a roof's."""
STRATUS = blobs([(110, 120)], radius=75, edge=30)
SUN = (30, 36)
