import numpy as np
import pytest

from product import UTM, save, save_features

MAP = np.repeat(np.uint8([1, 2, 3]), [10, 40, 150])[None].repeat(200, axis=0)


def test_a_stratified_sample_gives_the_estimates_of_olofsson(tmp_path, succeed):
    classes = save(tmp_path / "map.tif", MAP)
    points = [point for point, _ in succeed("assess", classes, "--sample", 100).polygons("sample.gpkg")]
    mapped = np.array([MAP[0, int(point.GetX() - UTM[0]) // 2] for point in points])
    random = np.random.default_rng(1)
    real = np.where(random.random(len(points)) < 0.25, random.integers(1, 4, len(points)), mapped)
    labelled = [(point.ExportToWkt(), {"class": int(value)}) for point, value in zip(points, real)]

    figures = succeed("assess", classes, save_features(tmp_path / "labelled.gpkg", labelled)).figures

    counts = np.histogram2d(mapped, real, 3)[0]
    sizes, weights = counts.sum(axis=1, keepdims=True), np.array([[0.05], [0.2], [0.75]])
    shares, hectares = counts / sizes, sum(entry["mapped_area"] for entry in figures["areas"])
    errors = np.sqrt((weights ** 2 * shares * (1 - shares) / (sizes - 1)).sum(axis=0))
    assert len({point.ExportToWkt() for point in points}) == 300 and (sizes == 100).all()
    areas = [entry["area"] for entry in figures["areas"]]
    assert [area["value"] for area in areas] == pytest.approx(hectares * (weights * shares).sum(axis=0), rel=1e-3)
    assert [area["margin"] for area in areas] == pytest.approx(1.96 * hectares * errors, rel=1e-3)
    assert figures["overall"]["value"] == pytest.approx(np.trace(weights * shares), rel=1e-3)
