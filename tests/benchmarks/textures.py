"""Textures and forest scoring on one band of 2,048 x 2,048 px."""
import os
import time

import cv2
import numpy as np
import pywt
from osgeo import gdal
from scipy import ndimage
from skimage.morphology import reconstruction
from sklearn.ensemble import RandomForestClassifier

from bench import LAUNCHER, Cost, measure

SIDE = 2048
KERNELS = LAUNCHER.parent / "artifacts/bin/Kernels/release/Kernels.dll"


def one_band(bench):
    path = bench.scratch / "band.tif"
    gdal.Translate(str(path), str(bench.pair(SIDE, SIDE)[0]), bandList=[1], creationOptions=["TILED=YES"])
    return path


def pixels(bench):
    return gdal.Open(str(one_band(bench))).ReadAsArray().astype(np.float32)


def kernel(bench, name, planes):
    """Our side of a race in memory."""
    planes.astype(np.float32).tofile(bench.scratch / "planes")
    environment = {"DOTNET_MaxVectorTBitWidth": "512", **os.environ}
    return lambda: Cost(float(
        measure("dotnet", KERNELS, name, bench.scratch / "planes", *planes.shape[:-3:-1], env=environment).output))


def timed(function):
    def run():
        started = time.perf_counter()
        function()
        return Cost(time.perf_counter() - started)
    return run


def compare(bench, peer_name, ours, peer, at_least):
    """A slow peer is run once, between runs of ours."""
    [first], [theirs], [second] = bench.race(ours), bench.race(peer, repeats=1), bench.race(ours)
    seconds = (first.seconds + second.seconds) / 2
    print(f"  ours {seconds:.3g} s; {peer_name} {theirs.seconds:.3g} s")
    bench.report(f"faster than {peer_name}", theirs.seconds / seconds, "x", at_least=at_least)
    return seconds


def glcm(bench, side, at_least):
    band = one_band(bench)
    ours = bench.ours("features", band, "--texture", "glcm", "--windows", side, "--levels", 32, "--range", "0,255",
                      "--directions", 0)
    settings = {"xrad": side // 2, "yrad": side // 2, "xoff": 1, "yoff": 0, "nbbin": 32}
    otb = bench.peer("otbcli_HaralickTextureExtraction", "-in", band, "-out", "glcm.tif", "-texture", "simple",
                     *(word for key, value in settings.items() for word in (f"-parameters.{key}", value)))
    compare(bench, "OTB", ours, otb, at_least)


def glcm7(bench):
    """GLCM, 8 measures, 7 x 7, 32 levels, one direction"""
    glcm(bench, 7, at_least=25)


def glcm17(bench):
    """the same, 17 x 17"""
    glcm(bench, 17, at_least=40)


def grass(bench):
    """GLCM, 6 measures, 7 x 7, 256 levels, four directions"""
    band = one_band(bench)
    ours = bench.ours("features", band, "--texture", "glcm", "--windows", 7, "--levels", 256, "--range", "0,255",
                      "--measures", "asm,contrast,correlation,deviation,homogeneity,entropy")
    script = bench.scratch / "texture.sh"
    script.write_text(f"set -e\nr.in.gdal input='{band}' output=band\ng.region raster=band\n"
                      "r.texture input=band output=glcm size=7 method=asm,contrast,corr,var,idm,entr\n")
    compare(bench, "GRASS", ours, bench.peer("grass", "--tmp-location", band, "--exec", "sh", script), at_least=1)


def psi(bench):
    """PSI, 6 features, 20 directions"""
    band = one_band(bench)
    compare(bench, "OTB", bench.ours("features", band, "--texture", "psi", "--range", "0,255"),
            bench.peer("otbcli_SFSTextureExtraction", "-in", band, "-out", "sfs.tif"), at_least=30)


def mp(bench):
    """morphological profile, radii 2, 4 and 6, opening and closing"""
    band = one_band(bench)
    halves = [bench.peer("otbcli_MorphologicalProfilesAnalysis", "-in", band, "-out", "mp.tif", "-structype", "ball",
                         "-size", 3, "-radius", 2, "-step", 2, "-profile", profile)
              for profile in ("opening", "closing")]
    compare(bench, "OTB", bench.ours("features", band, "--texture", "mp", "--range", "0,255"),
            lambda: Cost(sum(half().seconds for half in halves)), at_least=5)


def gabor(bench):
    """Gabor magnitudes, 4 scales x 8 directions, in memory"""
    image = pixels(bench)

    def opencv():
        for wavelength in (4, 6, 8, 12):
            sigma = 0.5622 * wavelength
            size = (2 * int(np.ceil(3 * sigma)) + 1,) * 2
            for angle in np.arange(8) * np.pi / 8:
                cv2.magnitude(*(cv2.filter2D(image, -1, cv2.getGaborKernel(size, sigma, angle, wavelength, 1, phase))
                                for phase in (0, np.pi / 2)))

    compare(bench, "OpenCV", kernel(bench, "gabor", image), timed(opencv), at_least=4)


def mbi(bench):
    """the building index, with lines of 3 to 53 px in steps of 5, in memory"""
    image = pixels(bench)
    lines = [lambda n: np.ones((1, n)), lambda n: np.ones((n, 1)), np.eye, lambda n: np.eye(n)[::-1]]

    def equations():
        for line in lines:
            # A diagonal of even length misses its own centre.
            eroded = (ndimage.grey_erosion(image, footprint=line(length)) for length in range(3, 54, 5))
            hats = [image - reconstruction(np.minimum(seed, image), image) for seed in eroded]
            np.abs(np.diff(hats, axis=0)).sum(axis=0)

    compare(bench, "scikit-image", kernel(bench, "mbi", image), timed(equations), at_least=20)


def haar(bench):
    """stationary Haar, 3 levels, in memory"""
    image = pixels(bench)
    compare(bench, "PyWavelets", kernel(bench, "haar", image), timed(lambda: pywt.swt2(image, "haar", 3)), at_least=10)


def forest(bench):
    """scoring 100 trees of 64 leaves on 40 features, in memory"""
    image, random = pixels(bench)[:1024], np.random.default_rng(1)
    features = np.stack([ndimage.shift(ndimage.uniform_filter(image, 1 + number % 5 * 2), (number // 5, number % 7),
                                       order=0, mode="wrap") for number in range(40)])
    labels = features[0] - features[27] + random.normal(0, 30, image.shape) > 0
    rows = np.ascontiguousarray(features.reshape(40, -1).T)
    peer = RandomForestClassifier(100, max_leaf_nodes=64, n_jobs=-1).fit(rows[:20_000], labels.ravel()[:20_000])
    seconds = compare(bench, "scikit-learn", kernel(bench, "forest", np.concatenate([features, labels[None]])),
                      timed(lambda: peer.predict_proba(rows)), at_least=10)
    print(f"  {image.size / seconds / 1e6:.3g} Mpx/s")


BENCHMARKS = glcm7, glcm17, grass, psi, mp, gabor, mbi, haar, forest
