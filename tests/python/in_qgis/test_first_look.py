"""The coarse map that a large job sends early."""
import numpy as np
from qgis.core import QgsProject

from changegrpc_qgis.first_look import TITLE
from driving import Feedback, detect, pixels
from product import UTM, ground, save

SITE = np.s_[600:900, 1200:1700]


def test_a_first_look_is_on_the_map_while_the_job_goes_on_and_gone_after(tmp_path):
    before = np.tile(ground(1, (512, 512)), (1, 4, 4))
    after = before + np.random.default_rng(0).integers(0, 3, before.shape, "uint8")
    after[(0, *SITE)] = 255 - after[(0, *SITE)] // 3
    seen = []

    def look():
        seen.extend((pixels(layer.source()), layer.extent().xMinimum(), layer.extent().width())
                    for layer in QgsProject.instance().mapLayersByName(TITLE))

    detect([save(tmp_path / "a.tif", before), save(tmp_path / "b.tif", after)], Feedback(comparing=look),
           KEEP_CLOUDS=True)

    [(coarse, left, width)] = seen
    rows, columns = np.nonzero(coarse)
    scale = width / 2 / coarse.shape[1]
    assert coarse.shape[1] <= 400 and left == UTM[0]
    np.testing.assert_allclose(np.multiply([rows.min(), rows.max(), columns.min(), columns.max()], scale),
                               [600, 900, 1200, 1700], atol=4 * scale)
    assert not QgsProject.instance().mapLayersByName(TITLE)
