"""Forest fusion: samples, what is learned, and the model file."""
import json

import numpy as np
import pytest

from product import SQUARE, box, contents, dates, ground, save, save_features, truth

QUICK = "--trees", 20, "--samples", 1500
DISTRACTION = np.s_[130:180, 20:80]


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """A pair in which a field darkens too, and labels on half of each that say that this is not change."""
    folder, (before, after) = tmp_path_factory.mktemp("scene"), dates()
    after[(slice(None), *DISTRACTION)] //= 3
    labels = truth()
    labels[np.indices(labels.shape).sum(axis=0) // 16 % 2 == 0] = 255
    names = "red", "green", "blue", "nir"
    return (save(folder / "a.tif", before, names=names), save(folder / "b.tif", after, names=names),
            save(folder / "labels.tif", labels, nodata=255))


@pytest.fixture(scope="module")
def trained(succeed, scene):
    return succeed("detect", *scene[:2], "--training", scene[2], *QUICK)


def test_it_learns_what_counts_and_says_how_well(trained):
    learning, probability = trained.figures["learning"], trained["intensity.tif"]

    assert (trained["change.tif"] != truth()).sum() < 120
    assert 0 <= probability.min() < probability.max() <= 1
    assert learning["cross_validation"]["change"]["f1"] > 0.9 and max(learning["samples"]) < 1650
    assert {part["name"] for part in learning["importance"]} >= {"spectral", "ap", "wt2d", "wt3d"}
    assert sum(part["share"] for part in learning["importance"]) == pytest.approx(1)
    assert "Importance" in (trained.folder / "report.html").read_text()


def test_training_is_the_same_on_a_server_and_in_any_tiling(succeed, scene, trained, server):
    remote = succeed("detect", *scene[:2], "--training", scene[2], *QUICK, "--server", server)
    tiled = succeed("detect", *scene[:2], "--training", scene[2], *QUICK, "--tile-size", 50, "--threads", 1)

    assert contents(remote.folder) == contents(trained.folder)
    np.testing.assert_array_equal(tiled["intensity.tif"], trained["intensity.tif"])


def test_a_model_gives_the_same_map_and_carries_over_to_other_ground(tmp_path, succeed, scene, trained, server):
    model, before = trained.folder / "model.json", ground(seed=5).astype(np.uint16) * 16
    after = before.copy()
    after[:, 20:70, 20:70] = 242 * 16

    again = succeed("detect", *scene[:2], "--model", model, "--server", server)
    elsewhere = succeed("detect", save(tmp_path / "a.tif", before), save(tmp_path / "b.tif", after), "--model", model)

    np.testing.assert_array_equal(again["intensity.tif"], trained["intensity.tif"])
    assert elsewhere["change.tif"][22:68, 22:68].mean() > 0.9 and elsewhere["change.tif"].mean() < 0.07


def test_a_model_is_refused_for_other_bands_options_and_operations(tmp_path, refuse, scene, trained):
    model = "--model", trained.folder / "model.json"
    three = save(tmp_path / "three.tif", ground(3))
    turned = save(tmp_path / "turned.tif", ground(), names=["blue", "green", "red", "nir"])

    assert "trained on 4 bands (red, green, blue, nir), but the input has 3" in refuse("detect", three, three, *model)
    assert "has 4 bands (blue, green, red, nir)" in refuse("detect", turned, turned, *model)
    assert "trained with wavelet-levels 3" in refuse("detect", *scene[:2], *model, "--wavelet-levels", 2)
    assert "trained by detect" in refuse("fuse", scene[0], *model)
    assert "not both" in refuse("detect", *scene[:2], *model, "--training", scene[2])


@pytest.mark.parametrize("damage, says", [
    (lambda model: model.update(format_version=99), "later version"),
    (lambda model: model.clear(), "not a ChangeGrpc model"),
    (lambda model: model["features"].pop(), "damaged"),
    (lambda model: model["texture_settings"].update(wavelet_levels=99), "damaged"),
    (lambda model: model["forests"][0]["trees"][0]["features"].__setitem__(0, 9999), "not a tree"),
    (lambda model: (tree := model["forests"][0]["trees"][0]).update(right_leaves=tree["first_leaves"]), "not a tree"),
])
def test_a_damaged_or_later_model_is_refused(tmp_path, refuse, scene, trained, damage, says):
    model = json.loads((trained.folder / "model.json").read_text())
    damage(model)
    (tmp_path / "m.json").write_text(json.dumps(model))

    assert says in refuse("detect", *scene[:2], "--model", tmp_path / "m.json")


def test_polygons_with_words_and_points_with_numbers_train(tmp_path, succeed, scene):
    polygons = [(box(*np.s_[62:108, 92:130]), {"Class": "Changed"}),
                (box(*np.s_[0:56, 0:224]), {"Class": "no change"}),
                (box(*np.s_[112:192, 0:224]), {"Class": "No change "})]
    places = np.random.default_rng(1).integers(0, (192, 224), (900, 2))
    points = [(f"POINT({500_001 + 2 * x} {4_999_999 - 2 * y})", {"id": 0, "label": int(truth()[y, x])})
              for y, x in places]

    for name, features in (("polygons", polygons), ("points", points)):
        samples = save_features(tmp_path / f"{name}.gpkg", features)
        result = succeed("detect", *scene[:2], "--training", samples, *QUICK)
        assert result["change.tif"][SQUARE].mean() > 0.85 and not result["change.tif"][DISTRACTION].any()


def test_too_few_samples_name_the_class_and_its_count(tmp_path, refuse, scene):
    for count in (0, 3):
        labels = np.zeros((192, 224), np.uint8)
        labels[70, 100:100 + count] = 1
        message = refuse("detect", *scene[:2], "--training", save(tmp_path / "a.tif", labels))
        assert f"class 'changed' has {count} pixels" in message


def test_fuse_learns_which_component_matters(tmp_path, succeed, scene):
    noise = np.random.default_rng(1).random((2, 192, 224))
    paths = save(tmp_path / "noise.tif", noise[0]), save(tmp_path / "signal.tif", noise[1] + 2 * truth())

    result = succeed("fuse", *paths, "--training", scene[2], *QUICK)
    again = succeed("fuse", *paths, "--model", result.folder / "model.json")

    assert result.figures["learning"]["importance"][0]["name"] == "signal.tif"
    assert (result["change.tif"] != truth()).sum() < 20
    np.testing.assert_array_equal(again["change.tif"], result["change.tif"])
