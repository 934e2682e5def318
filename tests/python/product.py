"""Runs the command line, and makes and reads the files that it works on, with GDAL's own bindings."""
import contextlib
import functools
import json
import subprocess
import time
from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array, ogr, osr
from scipy import ndimage

gdal.UseExceptions()
ogr.UseExceptions()

ROOT = Path(__file__).resolve().parents[2]
LAUNCHER = ROOT / "changegrpc"
WARM_HOST = ROOT / "artifacts/bin/WarmHost/release/WarmHost.dll"
PLUGIN_ZIP = ROOT / "artifacts/packages/changegrpc_qgis.zip"
RELEASES = sorted(path.parent for path in ROOT.glob("tests/released/*/surface"))
UTM = (500_000, 2, 0, 5_000_000, 0, -2)
SLOW = {"textures": "ap,mp,dmp", "tile_size": 16, "reach": 200, "threads": 1}
"""Tiny tiles with a huge halo: a job that lasts many seconds, and that can stop at any moment."""
SQUARE = np.s_[60:110, 90:150]


def launch(*words, **options):
    """Runs a command as a process of its own."""
    return subprocess.run([LAUNCHER, *map(str, words)], capture_output=True, text=True, timeout=300, **options)


@functools.cache
def warm_host():
    return subprocess.Popen(["dotnet", WARM_HOST], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def run(*words):
    """Runs a command in a process that stays for the next one."""
    if warm_host().poll() is not None:
        warm_host.cache_clear()
    print(json.dumps([*map(str, words)]), file=warm_host().stdin, flush=True)
    return subprocess.CompletedProcess(words, *json.loads(warm_host().stdout.readline()))


@contextlib.contextmanager
def serving(data, *options, log=subprocess.DEVNULL, port=0, under=(), **more):
    """A server process on a loopback port, and its URL."""
    command = [LAUNCHER, "serve", "--listen", f"127.0.0.1:{port}", "--data-dir", data, "--stop-with-stdin", *options]
    with subprocess.Popen([*under, *command], text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log,
                          **more) as process:
        yield process, process.stdout.readline().split()[-1]


def workers(server):
    """The ids of a server's own child processes."""
    threads = Path(f"/proc/{server.pid}/task").glob("*/children")
    with contextlib.suppress(OSError):
        return [int(child) for thread in threads for child in thread.read_text().split()]
    return workers(server)


def eventually(condition):
    """Waits for what another process brings about. The limit only ends a test that has failed."""
    limit = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < limit
        time.sleep(0.05)
    return found


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


class Result:
    """The folder of a run that succeeded."""

    def __init__(self, folder):
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text())
        self.figures = self.summary["result"]
        self.warnings = [warning["code"] for warning in self.summary["warnings"]]

    def __getitem__(self, name):
        return gdal.Open(str(self.folder / name)).ReadAsArray()

    def bands(self, name):
        dataset = gdal.Open(str(self.folder / name))
        bands = [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]
        return {band.GetDescription(): band.ReadAsArray() for band in bands}

    def polygons(self, name):
        dataset = ogr.Open(str(self.folder / name))
        return [(feature.GetGeometryRef().Clone(), feature.items()) for feature in dataset.GetLayer(0)]


def crs(epsg):
    system = osr.SpatialReference()
    system.ImportFromEPSG(epsg)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def save(path, pixels, transform=UTM, epsg=32633, nodata=None, names=(), options=("PHOTOMETRIC=MINISBLACK",)):
    bands = pixels.reshape(-1, *pixels.shape[-2:])
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(pixels.dtype)
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *bands.shape[::-1], kind, list(options))
    if transform:
        dataset.SetGeoTransform(transform)
        if epsg:
            dataset.SetSpatialRef(crs(epsg))
    for number, band in enumerate(bands, 1):
        dataset.GetRasterBand(number).WriteArray(band)
        if nodata is not None:
            dataset.GetRasterBand(number).SetNoDataValue(nodata)
    for number, name in enumerate(names, 1):
        dataset.GetRasterBand(number).SetDescription(name)
    dataset.FlushCache()
    return path


def save_features(path, features, epsg=32633, driver="GPKG"):
    """Writes (WKT, attributes) pairs as a vector layer."""
    dataset = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    layer = dataset.CreateLayer("samples", crs(epsg) if epsg else None)
    kinds = {int: ogr.OFTInteger, float: ogr.OFTReal, str: ogr.OFTString}
    for name, value in features[0][1].items():
        layer.CreateField(ogr.FieldDefn(name, kinds[type(value)]))
    for wkt, attributes in features:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(wkt and ogr.CreateGeometryFromWkt(wkt))
        for name, value in attributes.items():
            feature[name] = value
        layer.CreateFeature(feature)
    return path


def box(rows, columns):
    """The WKT of the pixels that two slices take from the usual grid."""
    left, right = (UTM[0] + UTM[1] * column for column in (columns.start, columns.stop))
    top, bottom = (UTM[3] + UTM[5] * row for row in (rows.start, rows.stop))
    return f"POLYGON(({left} {top},{right} {top},{right} {bottom},{left} {bottom},{left} {top}))"


def ground(bands=4, shape=(192, 224), seed=1):
    """Bytes from 20 to 200 with structure at several scales, alike from band to band as in real imagery."""
    random = np.random.default_rng(seed)

    def relief():
        return sum(ndimage.gaussian_filter(random.normal(size=shape), scale) * scale for scale in (1.5, 4, 9))

    common = relief()
    return np.stack([np.clip(110 + 55 * common + 25 * relief(), 20, 200) for _ in range(bands)]).astype(np.uint8)


def dates(bands=4):
    """Two noisy dates, between which SQUARE changes."""
    random, before = np.random.default_rng(2), ground(bands)
    after = before.copy()
    after[(slice(None), *SQUARE)] = 240
    return [(date + random.integers(0, 5, date.shape)).astype(np.uint8) for date in (before, after)]


def truth():
    changed = np.zeros((192, 224), np.uint8)
    changed[SQUARE] = 1
    return changed
