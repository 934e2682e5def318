"""Accuracy figures against scikit-learn, and the forms that a reference comes in."""
import numpy as np
import pytest
from osgeo import gdal
from sklearn import metrics

from product import SQUARE, box, save, save_features, truth


def test_a_known_matrix_has_the_map_in_rows(tmp_path, succeed):
    counts = [5, 0, 15, 0, 40, 0, 0, 0, 40]
    mapped, real = (np.repeat(axis + 1, counts).reshape(10, 10) for axis in np.indices((3, 3), np.uint8))
    result = succeed("assess", save(tmp_path / "a.tif", mapped), save(tmp_path / "b.tif", real))
    accuracy = result.figures["accuracy"]

    assert (result.folder / "matrix.csv").read_text() == "map/reference,1,2,3\n1,5,0,15\n2,0,40,0\n3,0,0,40\n"
    assert (accuracy["overall"], round(accuracy["kappa"], 3)) == (0.85, 0.754)
    assert (accuracy["classes"][0]["users"], accuracy["classes"][0]["producers"]) == (0.25, 1)
    assert "change" not in accuracy


def test_the_figures_of_detect_equal_scikit_learns(tmp_path, succeed, pair, clean):
    reference = np.roll(truth(), 9, axis=1)
    reference[:70] = 255
    result = succeed("detect", *pair, "--reference", save(tmp_path / "a.tif", reference, nodata=255))
    layers = reference, result["change.tif"], result["intensity.tif"]
    real, mapped, intensity = (layer[70:].ravel() for layer in layers)
    accuracy = result.figures["accuracy"]
    omission, commission = 1 - metrics.recall_score(real, mapped), 1 - metrics.precision_score(real, mapped)

    np.testing.assert_array_equal(result["change.tif"], clean["change.tif"])
    assert accuracy["kappa"] == pytest.approx(metrics.cohen_kappa_score(real, mapped))
    assert accuracy["change"].pop("auc") == pytest.approx(metrics.roc_auc_score(real, intensity), abs=1e-4)
    assert accuracy["change"] == pytest.approx({
        "f1": metrics.f1_score(real, mapped), "iou": metrics.jaccard_score(real, mapped),
        "correctness": 1 - omission, "omission": omission, "commission": commission,
        "false_alarms": mapped[real == 0].mean(), "overall_error": 2 / (1 / omission + 1 / commission)})


def as_png(folder):
    gdal.Translate(str(folder / "r.png"), str(save(folder / "r.tif", np.stack([truth() * 255] * 3), transform=None)))
    return folder / "r.png"


def in_degrees(folder):
    gdal.VectorTranslate(str(folder / "r.shp"), str(save_features(folder / "r.gpkg", [(box(*SQUARE), {})])),
                         dstSRS="EPSG:4326")
    return folder / "r.shp"


@pytest.mark.parametrize("make", [
    lambda folder: save(folder / "r.tif", truth() * 255),
    lambda folder: save(folder / "r.tif", truth() + 1),
    lambda folder: save(folder / "r.tif", np.kron(truth(), np.ones((2, 2), np.uint8)), (500_000, 1, 0, 5e6, 0, -1)),
    as_png,
    in_degrees,
], ids=["0 and 255", "1 and 2", "finer", "png", "shapefile"])
@pytest.mark.parametrize("remote", [False, True])
def test_a_reference_gives_the_same_in_any_form(tmp_path, succeed, clean, server, make, remote):
    result = succeed("assess", clean.folder / "change.tif", make(tmp_path), *(["--server", server] * remote))

    expected = metrics.confusion_matrix(clean["change.tif"].ravel(), truth().ravel())
    assert [row["counts"] for row in result.figures["accuracy"]["classes"]] == expected.tolist()


def test_with_a_class_field_only_the_features_are_labelled(tmp_path, succeed, refuse, clean):
    features = [(box(*np.s_[70:80, 100:110]), {"Label": 1}), (box(*np.s_[0:5, 0:5]), {"Label": 0})]
    words = "assess", clean.folder / "change.tif", save_features(tmp_path / "r.gpkg", features), "--class-field"

    assert [row["counts"] for row in succeed(*words, "label").figures["accuracy"]["classes"]] == [[25, 0], [0, 100]]
    assert "It has: Label" in refuse(*words, "kind")


def test_what_is_not_a_map_of_classes_is_refused(tmp_path, refuse, pair, clean):
    three = save(tmp_path / "three.tif", (np.arange(192 * 224) % 3).reshape(192, 224).astype(np.uint8))

    assert "whole numbers" in refuse("assess", clean.folder / "intensity.tif", three)
    assert "not a change map" in refuse("hotspots", clean.folder / "intensity.tif")
    assert "has 4 bands" in refuse("assess", pair[0], three)
    assert "'three.tif' has the values 0, 1, 2" in refuse("detect", *pair, "--reference", three)
