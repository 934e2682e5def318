"""A pair with two kinds of change, and a user who wants only one of them."""
import shutil

import numpy as np
from osgeo import gdal, ogr

from product import UTM, ground, save

SHAPE = 192, 224
ROOF, POND = (235, 225, 215, 120), (25, 35, 60, 10)


def sheet(folder, seed=1, **placing):
    """Six new roofs and six new ponds, at places that depend on the seed. Gives the pair, the roofs and the ponds."""
    random, before = np.random.default_rng(seed), ground(4, SHAPE, seed)
    after, marks = before.copy(), np.zeros((2, *SHAPE), bool)
    for count, cell in enumerate(random.permutation(20)[:12]):
        top, left = 10 + 46 * (cell // 5), 10 + 43 * (cell % 5)
        marks[count % 2, top:top + 22, left:left + 20] = True
    for color, mark in zip((ROOF, POND), marks):
        after[:, mark] = np.reshape(color, (4, 1))
    pair = [save(folder / f"{name}-{seed}.tif", (date + random.integers(0, 5, date.shape)).astype("u1"), **placing)
            for name, date in (("before", before), ("after", after))]
    return pair, *marks


def covered(shape, transform=UTM, size=SHAPE):
    """The pixels of a geometry or its WKB, by GDAL."""
    canvas = gdal.GetDriverByName("MEM").Create("", *size[::-1])
    canvas.SetGeoTransform(transform)
    source = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = source.CreateLayer("shape")
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromWkb(shape) if isinstance(shape, bytes) else shape)
    layer.CreateFeature(feature)
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    gdal.RasterizeLayer(canvas, [1], layer, burn_values=[1])
    gdal.PopErrorHandler()
    return canvas.ReadAsArray() == 1


def verdict(shape, wanted, transform=UTM):
    return "yes" if wanted[covered(shape, transform, wanted.shape)].mean() >= 0.5 else "no"


def answered(result, judge):
    """A copy of a result's questions, with the open ones answered from their geometry."""
    path = shutil.copy(result.folder / "questions.gpkg", result.folder.parent / "answered.gpkg")
    source = ogr.Open(str(path), update=1)
    layer = source.GetLayer(0)
    for feature in [feature for feature in layer if not feature["answer"]]:
        feature["answer"] = judge(feature.GetGeometryRef())
        layer.SetFeature(feature)
    return path


def rows(path):
    source = ogr.Open(str(path))
    return [(feature.GetGeometryRef().ExportToWkt(), feature.items()) for feature in source.GetLayer(0)]


def f1(found, wanted):
    return 2 * (found & wanted).sum() / (found.sum() + wanted.sum())
