"""What detect, fuse and hotspots write, read back with GDAL."""
import hashlib
import os

import numpy as np
import pytest
from osgeo import gdal, ogr, osr
from scipy import ndimage
from skimage.filters import threshold_otsu

from product import SQUARE, UTM, Result, crs, dates, ground, launch, save, truth


def test_the_map_is_the_changed_square(clean):
    change, changed = clean["change.tif"], truth() == 1

    assert change[ndimage.binary_erosion(changed, iterations=3)].all()
    assert not change[~ndimage.binary_dilation(changed, iterations=3)].any()
    np.testing.assert_allclose(ndimage.center_of_mass(change), ndimage.center_of_mass(changed), atol=0.6)
    np.testing.assert_array_equal(change, clean["intensity.tif"] >= clean.figures["fusion"]["threshold"])


def test_the_summary_says_what_was_run_on_what(clean, pair):
    request = clean.summary["request"]

    assert clean.summary["format_version"] == 1
    assert request["before"] == {"sha256": hashlib.sha256(pair[0].read_bytes()).hexdigest(), "name": "before.tif"}
    assert request["hotspots"]["patch"] == 64
    assert clean.figures["change"]["changed_pixels"] == (clean["change.tif"] == 1).sum()
    assert sorted(path.name for path in clean.folder.iterdir()) == [
        "change.qml", "change.tif", "changes.gpkg", "changes.qml", "hotspots.gpkg", "hotspots.gpkg.qml",
        "hotspots.qml", "hotspots.tif", "intensity.qml", "intensity.tif", "report.html", "summary.json"]


def test_a_number_as_threshold_cuts_the_same_intensity(succeed, pair, clean):
    cut = int(np.median(clean["intensity.tif"][SQUARE]))

    strict = succeed("detect", *pair, "--threshold", cut)

    np.testing.assert_array_equal(strict["change.tif"], clean["intensity.tif"] >= cut)
    assert 0 < strict["change.tif"].sum() < clean["change.tif"].sum()


def test_maps_are_tiled_and_compressed_with_true_overviews(tmp_path, succeed):
    component = ground(1, (530, 1100))[0].astype(np.float32)
    result = succeed("fuse", save(tmp_path / "a.tif", component), "--threshold", 130, "--tile-size", 100)
    change, intensity = (gdal.Open(str(result.folder / name)) for name in ("change.tif", "intensity.tif"))
    codes, values = change.GetRasterBand(1), intensity.GetRasterBand(1)

    assert change.GetGeoTransform() == UTM and change.GetSpatialRef().GetAuthorityCode(None) == "32633"
    assert change.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"
    assert (codes.GetBlockSize(), codes.GetNoDataValue(), codes.GetOverviewCount()) == ([256, 256], 255, 3)
    assert codes.GetColorTable().GetColorEntry(1) == (255, 0, 140, 255)
    np.testing.assert_array_equal(codes.GetOverview(2).ReadAsArray(), codes.ReadAsArray()[::8, ::8])
    means = values.ReadAsArray().reshape(265, 2, 550, 2).mean(axis=(1, 3))
    np.testing.assert_allclose(values.GetOverview(0).ReadAsArray(), means, rtol=2.5e-4)


def test_polygons_are_the_connected_regions(tmp_path, succeed):
    random = np.random.default_rng(1)
    result = succeed("detect", save(tmp_path / "a.tif", ground()), save(tmp_path / "b.tif", (
        ground() + random.integers(0, 40, (192, 224))).astype(np.uint8)),
        "--method", "cva", "--threshold", 0.5, "--tile-size", 50)
    labels, count = ndimage.label(result["change.tif"])
    polygons, intensity = result.polygons("changes.gpkg"), result["intensity.tif"]

    assert len(polygons) == count == result.figures["polygons"] > 50
    for outline, fields in polygons:
        x, y = outline.PointOnSurface().GetPoint_2D()
        region = labels == labels[int((UTM[3] - y) / 2), int((x - UTM[0]) / 2)]
        assert outline.IsValid()
        assert fields["pixels"] == region.sum() == outline.Area() / 4
        assert fields["mean_intensity"] == pytest.approx(intensity[region].mean(), rel=1e-5)
        assert fields["peak_intensity"] == intensity[region].max()


@pytest.mark.parametrize("epsg, transform", [
    (32633, (200_000, 30, 0, 5_000_000, 0, -30)),
    (4326, (10, 0.05, 0, 70, 0, -0.05)),
    (3857, (1e6, 500, 0, 9e6, 0, -500)),
    (2263, (1e6, 8, 6, 2e5, 6, -8)),
])
def test_areas_are_true_ground_areas(tmp_path, succeed, epsg, transform):
    paths = [save(tmp_path / f"{number}.tif", date, transform, epsg) for number, date in enumerate(dates())]
    result = succeed("detect", *paths)

    def hectares(outline):
        outline.Segmentize(abs(transform[1]))
        outline.Transform(osr.CoordinateTransformation(crs(epsg), crs(6933)))
        return outline.Area() / 10_000

    changes = result.polygons("changes.gpkg")
    for outline, fields in changes + result.polygons("hotspots.gpkg"):
        assert fields["area_ha"] == pytest.approx(hectares(outline), rel=2e-4)
    assert result.figures["change"]["changed_area"] == pytest.approx(sum(fields["area_ha"] for _, fields in changes))


def test_hot_spots_are_the_ranked_unions_of_salient_patches(tmp_path, succeed):
    change = np.zeros((150, 300), np.uint8)
    change[20:50, 20:50] = change[90:150, 220:300] = 1
    change[:5] = 255
    result = succeed("hotspots", save(tmp_path / "a.tif", change, nodata=255), "--patch", 40, "--density", 0.3)

    density, covered = np.zeros((7, 14)), np.zeros(change.shape, bool)
    for row, column in np.ndindex(density.shape):
        patch = np.s_[20 * row:20 * row + 40, 20 * column:20 * column + 40]
        density[row, column] = (change[patch] == 1).sum() / (change[patch] != 255).sum()
        covered[patch] |= density[row, column] >= 0.3
    np.testing.assert_allclose(result["hotspots.tif"], density, rtol=1e-6)
    assert gdal.Open(str(result.folder / "hotspots.tif")).GetGeoTransform() == (500_020, 40, 0, 4_999_980, 0, -40)

    (first, large), (second, small) = result.polygons("hotspots.gpkg")
    assert (large["rank"], small["rank"], large["peak_density"]) == (1, 2, 1)
    assert first.IsValid() and first.Area() + second.Area() == 4 * covered.sum()
    assert large["changed_ha"] == pytest.approx(60 * 80 * 4 / 10_000, rel=1e-3)


def test_fuse_follows_the_papers_equations(tmp_path, succeed):
    components = np.random.default_rng(1).uniform(6, 12, (3, 60, 70)).astype(np.float32)
    paths = [save(tmp_path / f"{number}.tif", component) for number, component in enumerate(components)]

    along = np.clip((components.astype(float) - 8) / 2, 0, 1)
    votes = np.where(along < 0.5, 2 * along ** 2, 1 - 2 * (1 - along) ** 2).mean(axis=0)
    np.testing.assert_array_equal(succeed("fuse", *paths, "--threshold", 10)["change.tif"], votes >= 0.5)


def test_otsu_equals_scikit_image(tmp_path, succeed):
    component = ground(1)[0]
    component[SQUARE] += 50
    result = succeed("fuse", save(tmp_path / "a.tif", component), "--threshold", "otsu")

    np.testing.assert_array_equal(result["change.tif"], component > threshold_otsu(component))


def test_two_equal_images_give_no_change_and_valid_empty_layers(succeed, pair):
    result = succeed("detect", pair[0], pair[0])

    assert result.figures["headline"].startswith("No change was found")
    assert not result["change.tif"].any() and result["intensity.tif"].max() < 0.1
    assert result.polygons("changes.gpkg") == result.polygons("hotspots.gpkg") == []
    layers = ogr.Open(str(result.folder / "changes.gpkg"))
    assert layers.GetLayer(0).GetGeomType() == ogr.wkbPolygon


@pytest.mark.parametrize("bands", [1, 4])
def test_sensor_noise_alone_is_not_change(tmp_path, succeed, bands):
    random = np.random.default_rng(1)
    noisy = [(ground(bands) + random.normal(0, 8, (bands, 192, 224))).astype(np.float32) for _ in range(2)]

    result = succeed("detect", save(tmp_path / "a.tif", noisy[0]), save(tmp_path / "b.tif", noisy[1]))

    assert result["change.tif"].mean() < 0.005


@pytest.mark.parametrize("switch", ["DOTNET_EnableAVX512", "DOTNET_EnableAVX2"])
def test_narrower_vectors_give_the_same_intensity(tmp_path, pair, clean, switch):
    assert launch("detect", *pair, "--out", tmp_path, env={**os.environ, switch: "0"}).returncode == 0

    np.testing.assert_allclose(Result(tmp_path)["intensity.tif"], clean["intensity.tif"], 1e-3)


@pytest.mark.parametrize("switch", ["DOTNET_EnableAVX512", "DOTNET_EnableAVX2"])
def test_narrower_vectors_give_the_same_features(tmp_path, succeed, pair, switch):
    words = "features", pair[0], "--texture", "glcm,occurrence,psi,mp,fractal,gabor,contourlet"

    assert launch(*words, "--out", tmp_path, env={**os.environ, switch: "0"}).returncode == 0

    np.testing.assert_allclose(Result(tmp_path)["features.tif"], succeed(*words)["features.tif"], 1e-4, 1e-3)
