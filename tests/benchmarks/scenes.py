"""Whole operations on a city-sized pair."""
import struct
import subprocess

import numpy as np
from osgeo import gdal, ogr
from scipy import ndimage

from bench import CITY, LAUNCHER, measure


def detect(bench):
    """detect beside Orfeo ToolBox's multivariate alteration detector, on 7,500 x 8,000 px"""
    before, after = bench.pair(*CITY)
    mad = bench.peer("otbcli_MultivariateAlterationDetector", "-in1", before, "-in2", after, "-out", "mad.tif")
    ours, peer = bench.race(bench.ours("detect", before, after), mad)
    print(f"  ours {ours}; OTB {peer}")
    print("\n".join(line for line in ours.output.splitlines() if " s  " in line))
    bench.report("time over OTB's", ours.seconds / peer.seconds, "x", at_most=0.4)
    bench.report("memory", ours.megabytes, " MB", at_most=1000)


def elsewhere(bench):
    """the same with the later date compressed and in the next UTM zone, beside Superimpose and the detector"""
    (before, after), moved = bench.pair(*CITY), bench.scratch / "elsewhere.tif"
    grid = gdal.Open(str(before))
    longitude = gdal.Info(grid, format="json")["wgs84Extent"]["coordinates"][0][0][0]
    gdal.Warp(str(moved), str(after), dstSRS=f"EPSG:{32601 + int(longitude + 186) // 6 % 60}", resampleAlg="cubic",
              dstNodata=0, creationOptions=["TILED=YES", "PHOTOMETRIC=MINISBLACK", "COMPRESS=DEFLATE", "ZLEVEL=1",
                                            "PREDICTOR=2"])
    both = bench.peer("sh", "-c", 'otbcli_Superimpose -inr "$0" -inm "$1" -out on.tif && '
                      'otbcli_MultivariateAlterationDetector -in1 "$0" -in2 on.tif -out mad.tif', before, moved)
    ours, peer = bench.race(bench.ours("detect", before, moved), both)
    print(f"  ours {ours}; OTB {peer}")
    bench.report("time over OTB's", ours.seconds / peer.seconds, "x", at_most=0.3)
    bench.report("memory", ours.megabytes, " MB", at_most=1000)


def small(bench):
    """detect on 256 x 256 px beside the last release, which is built for this"""
    root = LAUNCHER.parent
    commit = (root / ".ci/released").read_text().strip()
    if not (release := root / "artifacts/released" / commit / "checkout").exists():
        release.mkdir(parents=True)
        archive = subprocess.run(["git", "-C", root, "archive", commit], check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "--extract", "--directory", release], check=True, input=archive)
    measure(release / "changegrpc", "--version")
    words = "detect", *bench.pair(256, 256)
    ours, old = bench.race(bench.ours(*words), bench.peer(release / "changegrpc", *words, "--out", "old"), repeats=9)
    print(f"  ours {ours}; the release {old}")
    bench.report("time over the release's", ours.seconds / old.seconds, "x", at_most=0.5)


def growth(bench):
    """detect on ten times the pixels"""
    tenfold = [round(side * 10 ** 0.5) for side in CITY]
    [small] = bench.race(bench.ours("detect", *bench.pair(*CITY)))
    [large] = bench.race(bench.ours("detect", *bench.pair(*tenfold)), repeats=1)
    print(f"  {CITY[0]:,} x {CITY[1]:,}: {small}; {tenfold[0]:,} x {tenfold[1]:,}: {large}")
    bench.report("time", large.seconds / small.seconds, "x", at_most=10)
    bench.report("memory", large.megabytes / small.megabytes, "x", at_most=1.15)


def trained(bench):
    """detect with training beside detect without, on 7,500 x 8,000 px"""
    pair = bench.pair(*CITY)
    options = ("--training", labels(bench)), (), ("--method", "fuzzy")
    ours, plain, fuzzy = bench.race(*(bench.ours("detect", *pair, *words) for words in options))
    print(f"  trained {ours}; untrained {plain}; untrained on the same textures {fuzzy}")
    bench.report("time over the untrained", ours.seconds / plain.seconds, "x", at_most=2)
    bench.report("memory", ours.megabytes, " MB", at_most=1000)


def operations(bench):
    """scene-change, vegetation and one-band classify beside detect, on 7,500 x 8,000 px"""
    pair, roles = bench.pair(*CITY), ("--bands", "red,green,blue,nir")
    grey, samples = bench.scratch / "grey.tif", bench.scratch / "samples.tif"
    gdal.Translate(str(grey), str(pair[0]), bandList=[1], creationOptions=["TILED=YES"])
    corner = gdal.Translate(str(samples), str(grey), srcWin=[0, 0, 1024, 1024], noData=0)
    corner.WriteArray(1 + np.digitize(ndimage.uniform_filter(corner.ReadAsArray(), 15), [70, 110, 150]))
    corner.FlushCache()
    runs = {
        "scene-change": bench.ours("scene-change", *pair, *roles),
        "vegetation from RGB": bench.ours("vegetation", *pair, *roles, "--index", "green"),
        "classify, mlc": bench.ours("classify", grey, "--training", samples, "--classifier", "mlc"),
        "classify, forest": bench.ours("classify", grey, "--training", samples),
    }
    plain, *costs = bench.race(bench.ours("detect", *pair), *runs.values())
    print(f"  detect {plain}")
    for name, cost in zip(runs, costs):
        bench.report(f"{name}, time over detect's", cost.seconds / plain.seconds, "x", at_most=1)
        bench.report(f"{name}, memory", cost.megabytes, " MB", at_most=2000)


def zones(bench):
    """detect with 500,000 zones beside detect without, on 7,500 x 8,000 px"""
    pair = bench.pair(*CITY)
    options = "--zones", parcels(pair[0], bench.scratch / "parcels.gpkg", 625, 800), "--zone-field", "parcel"
    ours, plain = bench.race(bench.ours("detect", *pair, *options), bench.ours("detect", *pair))
    print(f"  with zones {ours}, {ours.processor_seconds:.3g} s of processor; "
          f"without {plain}, {plain.processor_seconds:.3g} s of processor")
    bench.report("processor time", ours.processor_seconds / plain.processor_seconds, "x", at_most=1.5)
    bench.report("time", ours.seconds / plain.seconds, "x", at_most=1.5)
    bench.report("memory", ours.megabytes, " MB", at_most=2000)


def parcels(image, path, columns, rows):
    """Named, uneven quadrilaterals that tile an image."""
    scene = gdal.Open(str(image))
    left, width, _, top, _, height = scene.GetGeoTransform()
    nodes = np.stack(np.meshgrid(np.arange(columns + 1.0), np.arange(rows + 1.0)), axis=-1)
    nodes[1:-1, 1:-1] += np.random.default_rng(1).uniform(-0.3, 0.3, (rows - 1, columns - 1, 2))
    nodes = (left, top) + nodes * (width * scene.RasterXSize / columns, height * scene.RasterYSize / rows)
    rings = np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:], nodes[:-1, :-1]], axis=2)

    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer("parcels", scene.GetSpatialRef(), ogr.wkbPolygon, ["SPATIAL_INDEX=NO"])
    layer.CreateField(ogr.FieldDefn("parcel", ogr.OFTString))
    dataset.StartTransaction()
    definition, header = layer.GetLayerDefn(), struct.pack("<BIII", 1, ogr.wkbPolygon, 1, 5)
    for number, ring in enumerate(rings.reshape(-1, 10).astype("<f8")):
        feature = ogr.Feature(definition)
        feature.SetField(0, f"P-{number:06}")
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(header + ring.tobytes()))
        layer.CreateFeature(feature)
    dataset.CommitTransaction()
    return path


def labels(bench):
    """Labels all over the city, on one square of 64 px in four: the untrained map's."""
    folder = bench.scratch / "labels"
    if not folder.exists():
        measure(LAUNCHER, "detect", *bench.pair(*CITY), "--out", folder)
        change = gdal.Open(str(folder / "change.tif"))
        rows, columns = np.ogrid[:change.RasterYSize, :change.RasterXSize]
        copy = gdal.Translate(str(folder / "training.tif"), change, creationOptions=["TILED=YES"])
        copy.WriteArray(np.where((rows // 64 % 2 == 0) & (columns // 64 % 2 == 0), change.ReadAsArray(), 255))
    return folder / "training.tif"


def launcher(bench):
    """what the launcher adds to the program's own start"""
    program = "dotnet", LAUNCHER.parent / "artifacts/app/changegrpc.dll", "--version"
    through, direct = bench.race(lambda: measure(LAUNCHER, "--version"), lambda: measure(*program), repeats=21)
    print(f"  through the launcher {through.seconds:.3f} s; directly {direct.seconds:.3f} s")
    bench.report("added", 1000 * (through.seconds - direct.seconds), " ms", at_most=50)


BENCHMARKS = detect, elsewhere, small, trained, zones, operations, growth, launcher
