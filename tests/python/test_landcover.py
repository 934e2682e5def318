import csv

import numpy as np
import pytest
from osgeo import gdal, ogr, osr
from scipy import ndimage
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.preprocessing import scale

from product import UTM, box, crs, save, save_features

NAMES = ["Forest", "水体", "<script>"]
CLASSES = np.repeat(np.arange(1, 4, dtype=np.uint8), 64)[None].repeat(192, axis=0)
PLOTS = [(np.s_[top:top + 20, 64 * index + 12:64 * index + 52], name)
         for index, name in enumerate(NAMES) for top in range(8, 180, 46)]


def photo(classes=CLASSES):
    """Three covers, of which the first two are equally bright and differ only in texture."""
    noise = np.random.default_rng(1).normal(size=classes.shape)
    covers = [100 + 25 * noise, 100 + 30 * ndimage.gaussian_filter(noise, 1), 180 + 12 * noise]
    return np.choose(classes - 1, covers).clip(1, 255).astype(np.uint8)


@pytest.fixture
def image(tmp_path):
    return save(tmp_path / "photo.tif", photo())


@pytest.fixture
def plots(tmp_path):
    return save_features(tmp_path / "plots.gpkg", [(box(*place), {"Cover": name}) for place, name in PLOTS])


def named(result):
    """The map, with each class as its place in NAMES, from 1."""
    codes = {entry["name"]: entry["value"] for entry in result.figures["classification"]["classes"]}
    return sum((result["classes.tif"] == codes[name]) * place for place, name in enumerate(NAMES, 1))


@pytest.mark.parametrize("classifier", ["forest", "mlc", "mindist"])
def test_polygons_train_a_model_that_gives_the_same_map_again(succeed, image, plots, classifier):
    result = succeed("classify", image, "--training", plots, "--class-field", "cover", "--classifier", classifier)
    again = succeed("classify", image, "--model", result.folder / "model.json", "--tile-size", 64)

    assert (named(result) == CLASSES).mean() > 0.9
    assert (again["classes.tif"] == result["classes.tif"]).all()
    assert "<script>" not in (result.folder / "classes.qml").read_text()


def test_maximum_likelihood_and_pca_agree_with_scikit_learn(tmp_path, succeed, image):
    samples = CLASSES * (np.arange(192)[:, None] % 3 == 0).astype(np.uint8)
    glcm = succeed("features", image, "--texture", "glcm", "--windows", 7, "--directions", 0)["features.tif"]
    components = PCA(0.98, svd_solver="full").fit_transform(scale(glcm.reshape(8, -1).T.astype(float)))
    features, seen = np.column_stack([photo().ravel(), components]), samples.ravel() > 0
    oracle = QuadraticDiscriminantAnalysis(priors=[1 / 3] * 3).fit(features[seen], samples.ravel()[seen])

    result = succeed("classify", image, "--training", save(tmp_path / "s.tif", samples, nodata=0),
                     "--classifier", "mlc")

    assert result.figures["classification"]["components"] == components.shape[1]
    assert (result["classes.tif"].ravel() == oracle.predict(features)).mean() > 0.9995


@pytest.mark.parametrize("encoding, separator, mark, title", [
    ("utf-8", ",", ".", ""), ("utf-8-sig", ";", ",", "Field survey\r\n"), ("utf-16", "\t", ",", ""),
])
def test_points_in_a_csv(tmp_path, succeed, image, encoding, separator, mark, title):
    rows = [[f"{UTM[0] + 2 * x + 0.5}".replace(".", mark), f"{UTM[3] - 2 * y - 0.5}".replace(".", mark), name]
            for (ys, xs), name in PLOTS for y in range(ys.start, ys.stop, 3) for x in range(xs.start, xs.stop, 4)]
    rows[1][2] = "forest "
    table = tmp_path / "points.csv"
    table.write_text(title + "\r\n".join(map(separator.join, [["X", "Y", "class"], *rows])), encoding)

    assert (named(succeed("classify", image, "--training", table, "--classifier", "mlc")) == CLASSES).mean() > 0.9


def test_untidy_samples_in_another_crs(tmp_path, succeed, image):
    features = [(None, {"class": "Forest"})]
    for place, name in PLOTS:
        polygon = ogr.CreateGeometryFromWkt(box(*place))
        polygon.Transform(osr.CoordinateTransformation(crs(32633), crs(4326)))
        polygon.Set3D(True)
        features.append((polygon.ExportToWkt(), {"class": name}))

    result = succeed("classify", image, "--training", save_features(tmp_path / "s.json", features, 4326, "GeoJSON"))

    assert (named(result) == CLASSES).mean() > 0.9
    assert result.warnings


@pytest.mark.parametrize("plots, cause", [
    (PLOTS[:4], "Forest"),
    ([*PLOTS[:4], (np.s_[0:1, 100:103], "Rare")], "Rare"),
    ([(np.s_[900:950, 0:50], "a"), (np.s_[900:950, 60:90], "b")], "s.gpkg"),
], ids=["one class", "three pixels", "off the image"])
def test_samples_that_cannot_train_are_refused(tmp_path, refuse, image, plots, cause):
    samples = save_features(tmp_path / "s.gpkg", [(box(*place), {"class": name}) for place, name in plots])

    assert cause in refuse("classify", image, "--training", samples)


def test_a_flat_class_is_widened_with_a_warning(tmp_path, succeed, plots):
    flat = save(tmp_path / "flat.tif", np.where(CLASSES == 3, 200, photo()).astype(np.uint8))

    result = succeed("classify", flat, "--training", plots, "--class-field", "Cover", "--classifier", "mlc")

    assert "SINGULAR_CLASS" in result.warnings
    assert (named(result) == CLASSES).mean() > 0.9


def test_a_model_refuses_other_bands(tmp_path, succeed, refuse, image, plots):
    trained = succeed("classify", image, "--training", plots, "--class-field", "Cover", "--classifier", "mlc")

    assert "band" in refuse("classify", save(tmp_path / "b.tif", np.stack([photo(), photo().T])),
                            "--model", trained.folder / "model.json")


@pytest.mark.parametrize("transform, epsg", [
    (UTM, 32633), ((15, 0.001, 0, 60, 0, -0.001), 4326), ((1_600_000, 50, 0, 8_400_000, 0, -50), 3857),
])
def test_from_to_areas_add_up_to_the_true_area(tmp_path, succeed, transform, epsg):
    maps = [save(tmp_path / f"{date}.tif", classes, transform, epsg)
            for date, classes in enumerate([CLASSES, CLASSES.T.copy()])]
    corners = [gdal.ApplyGeoTransform(transform, *corner) for corner in [(0, 0), (192, 0), (192, 192), (0, 192)]]
    outline = ogr.CreateGeometryFromWkt(f"POLYGON(({','.join(f'{x} {y}' for x, y in [*corners, corners[0]])}))")
    outline.Segmentize(transform[1])
    outline.Transform(osr.CoordinateTransformation(crs(epsg), crs(6933)))

    result = succeed("transitions", *maps)

    rows = list(csv.reader((result.folder / "transitions.csv").read_text("utf-8-sig").splitlines()))
    assert sum(float(cell) for row in rows[1:4] for cell in row[1:4]) == pytest.approx(outline.Area() / 1e4, rel=1e-3)
    assert len(np.unique(result["transitions.tif"])) == 9


def test_dates_of_different_pixel_sizes(tmp_path, succeed, image, plots):
    cleared = CLASSES.copy()
    cleared[166:, :64] = 3
    finer = save(tmp_path / "finer.tif", photo(cleared.repeat(2, 0).repeat(2, 1)), (UTM[0], 1, 0, UTM[3], 0, -1))

    result = succeed("landcover-change", image, finer, "--before-training", plots, "--after-training", plots,
                     "--class-field", "Cover")

    changes = {(move["before"], move["after"]): move["area"] for move in result.figures["transitions"]}
    assert changes["Forest", "<script>"] == pytest.approx(26 * 64 * 4 / 1e4, rel=0.3)
    assert sum(changes.values()) == pytest.approx(192 ** 2 * 4 / 1e4, rel=0.002)
