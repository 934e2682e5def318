"""Questions, answers and checks through detect."""
import json
import shutil

import numpy as np
import pytest
from osgeo import gdal, ogr
from scipy import stats

from product import UTM, box, save, save_features
from pupil import answered, covered, f1, rows, sheet, verdict


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    return sheet(tmp_path_factory.mktemp("sheet"))


@pytest.fixture(scope="module")
def rounds(succeed, scene):
    """The runs that asked two rounds of ten, the answers to them all, and the map that those give."""
    pair, roofs, _ = scene
    first = succeed("detect", *pair, "--questions", 10)
    second = succeed("detect", *pair, "--questions", 10, "--answers", answered(first, lambda at: verdict(at, roofs)))
    answers = answered(second, lambda at: verdict(at, roofs))
    return first, second, answers, succeed("detect", *pair, "--answers", answers)


def centre(mark):
    row, column = np.argwhere(mark)[0] + 8
    return f"POINT({UTM[0] + UTM[1] * (column + 0.5)} {UTM[3] + UTM[5] * (row + 0.5)})"


def test_twenty_answers_leave_the_wanted_change_alone(scene, rounds):
    (_, roofs, ponds), (first, _, _, taught) = scene, rounds
    assert (first["change.tif"] == 1)[ponds].mean() > 0.5
    assert f1(taught["change.tif"] == 1, roofs) > 0.9
    probability = taught["intensity.tif"]
    assert 0 <= probability.min() and probability.max() <= 1
    assert probability[roofs].mean() > 0.8 and probability[~roofs].mean() < 0.1
    assert sum(taught.figures["teaching"][word] for word in ("yes", "no")) == 20
    assert not (taught.folder / "questions.gpkg").exists()


def test_asking_changes_no_map(succeed, scene, rounds):
    assert np.array_equal(rounds[0]["intensity.tif"], succeed("detect", *scene[0])["intensity.tif"])


def test_new_questions_are_compact_and_follow_those_that_were_answered(rounds):
    first, second, _, _ = rounds
    asked = second.polygons("questions.gpkg")
    assert [bool(fields["answer"]) for _, fields in asked] == [True] * 10 + [False] * 10
    assert all(old.Equals(new) for (old, _), (new, _) in zip(first.polygons("questions.gpkg"), asked))
    for shape, _ in asked:
        left, right, bottom, top = shape.GetEnvelope()
        assert shape.Buffer(-1.4 * UTM[1], 1).Buffer(2.2 * UTM[1]).Contains(shape)
        assert shape.IsValid() and covered(shape).sum() >= 50 and max(right - left, top - bottom) <= 49 * UTM[1]


def test_tiles_threads_and_a_server_change_nothing(succeed, scene, rounds, server):
    words = "detect", *scene[0], "--answers", rounds[2], "--questions", 5, "--checks", 5
    usual = succeed(*words)
    for other in succeed(*words, "--tile-size", 37, "--threads", 1), succeed(*words, "--server", server):
        assert np.array_equal(other["intensity.tif"], usual["intensity.tif"])
        assert rows(other.folder / "questions.gpkg") == rows(usual.folder / "questions.gpkg")


def test_a_wrong_answer_is_asked_again_and_its_correction_cancels_it(succeed, scene, rounds, tmp_path):
    pair, roofs, _ = scene
    given = [(wkt, {"answer": row["answer"], "purpose": "question"}) for wkt, row in rows(rounds[2])]
    top, left = np.argwhere(roofs)[0]
    slip = ogr.CreateGeometryFromWkt(box(slice(top + 6, top + 14), slice(left + 6, left + 14)))
    given.append((slip.ExportToWkt(), {"answer": "no", "purpose": "question"}))
    doubting = succeed("detect", *pair, "--answers", save_features(tmp_path / "a.gpkg", given), "--questions", 5)
    assert not doubting["change.tif"][covered(slip)].any()
    [again] = [shape for shape, row in doubting.polygons("questions.gpkg") if row["purpose"] == "again"]
    assert again.Equals(slip)
    mended = succeed("detect", *pair, "--answers", answered(doubting, lambda at: verdict(at, roofs)))
    assert mended["change.tif"][covered(slip)].all()


@pytest.mark.parametrize("driver, name", [("GeoJSON", "mine.geojson"), ("ESRI Shapefile", "mine.shp")])
def test_points_of_ones_own_ask_for_more_like_them(succeed, scene, tmp_path, driver, name):
    pair, roofs, ponds = scene
    points = [(centre(ponds), {"Answer": " Yes"}), (centre(roofs), {"Answer": "N"})]
    result = succeed("detect", *pair, "--answers", save_features(tmp_path / name, points, driver=driver),
                     "--questions", 1)
    found = result["change.tif"] == 1
    assert found[ponds].mean() > 0.8 and found[roofs].mean() < 0.5
    assert [row["purpose"] for _, row in result.polygons("questions.gpkg")] == ["example", "example", "question"]


@pytest.mark.parametrize("options", [
    ("--find", "flood"), ("--find", "buildings"), ("--surface",), ("--method", "cva")])
def test_the_model_keeps_the_options_of_the_first_map(succeed, refuse, scene, rounds, options):
    words = "detect", *scene[0], "--bands", "red,green,blue,nir"
    taught = succeed(*words, *options, "--answers", rounds[2])
    assert f1(taught["change.tif"] == 1, scene[1]) > 0.7
    model = taught.folder / "model.json"
    assert options[0][2:] in json.loads(model.read_text())["start"]
    assert (succeed(*words, "--model", model)["change.tif"] == taught["change.tif"]).mean() > 0.9
    assert f"leave out {options[0][2:]}" in refuse(*words, *options, "--model", model)


def test_a_large_polygon_is_mapped_as_it_was_answered(succeed, scene, tmp_path):
    left = np.s_[0:192, 0:110]
    answers = save_features(tmp_path / "a.gpkg", [(box(*left), {"answer": "no"})])
    result = succeed("detect", *scene[0], "--answers", answers)
    assert not result["change.tif"][left].any()


def test_images_without_a_place_are_taught_too(succeed, tmp_path):
    pair, roofs, _ = sheet(tmp_path, transform=None)
    answers = answered(succeed("detect", *pair, "--questions", 20), lambda at: verdict(at, roofs, (0, 1, 0, 0, 0, -1)))
    assert f1(succeed("detect", *pair, "--answers", answers)["change.tif"] == 1, roofs) > 0.85


def test_the_model_maps_the_next_sheet_and_can_be_taught_further(succeed, rounds, tmp_path):
    pair, roofs, ponds = sheet(tmp_path, seed=5)
    model = rounds[3].folder / "model.json"
    applied = succeed("detect", *pair, "--model", model, "--questions", 5)
    assert f1(applied["change.tif"] == 1, roofs) > 0.8 and (applied["change.tif"] == 1)[ponds].mean() < 0.05
    further = succeed("detect", *pair, "--model", model, "--answers", answered(applied, lambda at: verdict(at, roofs)))
    assert len(json.loads((further.folder / "model.json").read_text())["lessons"]) == 2
    assert f1(succeed("detect", *pair, "--model", further.folder / "model.json")["change.tif"] == 1, roofs) > 0.8


def test_a_model_is_scaled_to_images_in_other_units(succeed, scene, rounds, tmp_path):
    pair = [save(tmp_path / path.name, gdal.Open(str(path)).ReadAsArray().astype("u2") * 40) for path in scene[0]]
    result = succeed("detect", *pair, "--model", rounds[3].folder / "model.json")
    assert "MODEL_RESCALED" in result.warnings and f1(result["change.tif"] == 1, scene[1]) > 0.8


def test_a_model_keeps_the_forest_that_it_started_from(succeed, scene, rounds, tmp_path):
    pair, roofs, _ = scene
    options = "--training", save(tmp_path / "samples.tif", roofs.astype("u1")), "--trees", 8, "--textures", "spectral"
    model = succeed("detect", *pair, *options, "--answers", rounds[2]).folder / "model.json"
    assert json.loads(model.read_text())["forest"]["forests"]
    assert f1(succeed("detect", *pair, "--model", model)["change.tif"] == 1, roofs) > 0.9


@pytest.mark.parametrize("damage, cause", [
    (lambda model: model["lessons"][0]["weights"].pop(), "damaged"),
    (lambda model: model["lessons"][0]["spreads"].__setitem__(0, 0), "damaged"),
    (lambda model: model["lessons"].clear(), "damaged"),
    (lambda model: model["start"].update(segment_size=-1), "damaged"),
    (lambda model: model["bands"].pop(), "3 bands"),
    (lambda model: model.update(format_version=99), "later version")])
def test_an_unfit_model_is_refused(refuse, scene, rounds, tmp_path, damage, cause):
    model = json.loads((rounds[3].folder / "model.json").read_text())
    damage(model)
    (tmp_path / "model.json").write_text(json.dumps(model))
    assert cause in refuse("detect", *scene[0], "--model", tmp_path / "model.json")


@pytest.mark.parametrize("feature, cause", [
    ((box(np.s_[0:9], np.s_[0:9]), {"answer": "maybe"}), "'maybe' in row 1"),
    ((box(np.s_[0:9], np.s_[0:9]), {"verdict": "yes"}), "no field 'answer'"),
    (("POINT(1 1)", {"answer": "yes"}), "lies on the images")])
def test_unfit_answers_are_refused(refuse, scene, tmp_path, feature, cause):
    assert cause in refuse("detect", *scene[0], "--answers", save_features(tmp_path / "a.gpkg", [feature]))


def test_a_file_without_answers_draws_a_warning(succeed, scene, rounds):
    result = succeed("detect", *scene[0], "--answers", rounds[0].folder / "questions.gpkg")
    assert result.warnings == ["NO_ANSWERS"] and np.array_equal(result["change.tif"], rounds[0]["change.tif"])


@pytest.fixture(scope="module")
def checked(succeed, scene):
    """The first map, which has the ponds too, with 200 checks."""
    pair, roofs, _ = scene
    answers = answered(succeed("detect", *pair, "--checks", 200), lambda at: verdict(at, roofs))
    return answers, succeed("detect", *pair, "--answers", answers)


def test_checks_correct_the_area_and_teach_nothing(scene, rounds, checked):
    result, truth = checked[1], scene[1].sum() * 4e-4
    assert np.array_equal(result["intensity.tif"], rounds[0]["intensity.tif"])
    found = result.figures["verification"]
    assert found["area"]["low"] < truth < found["area"]["high"]
    assert abs(found["area"]["value"] - truth) < abs(result.figures["change"]["changed_area"] - truth)
    assert "95% interval" in result.figures["headline"]
    assert f"{found['checks_to_halve']} more checks" in (result.folder / "report.html").read_text()


def test_the_estimates_are_those_of_the_formulas(checked):
    answers, result = checked
    strata = {}
    for _, row in rows(answers):
        strata.setdefault((row["stratum"], row["stratum_area"]), []).append(row["answer"] == "yes")
    areas, sizes, hits = np.array([(area, len(said), sum(said)) for (_, area), said in sorted(strata.items())]).T
    rates, (low, high) = hits / sizes, stats.beta(hits + 0.5, sizes - hits + 0.5).interval(0.95)
    total, found = areas @ rates, result.figures["verification"]
    assert areas[0] == pytest.approx(result.figures["change"]["changed_area"], rel=1e-6)
    assert found["area"] == pytest.approx({
        "value": total, "low": total - np.linalg.norm((areas * (rates - low))[hits > 0]),
        "high": total + np.linalg.norm((areas * (high - rates))[hits < sizes])}, rel=1e-5)
    assert found["users"] == pytest.approx({"value": rates[0], "low": low[0], "high": high[0]}, rel=1e-5)
    assert found["producers"]["value"] == pytest.approx(areas[0] * rates[0] / total, rel=1e-5)


def test_more_checks_go_on_with_the_sample_until_the_map_changes(succeed, scene, rounds, checked, tmp_path):
    pair, roofs, _ = scene
    wanted = checked[1].figures["verification"]
    more = succeed("detect", *pair, "--answers", checked[0], "--checks", wanted["checks_to_halve"])
    drawn = rows(more.folder / "questions.gpkg")
    assert {row["sample"] for _, row in drawn} == {1} and len({wkt for wkt, _ in drawn}) == len(drawn)
    area = succeed("detect", *pair, "--answers", answered(more, lambda at: verdict(at, roofs)))
    area = area.figures["verification"]["area"]
    assert area["high"] - area["low"] == pytest.approx((wanted["area"]["high"] - wanted["area"]["low"]) / 2, rel=0.25)

    both = shutil.copy(checked[0], tmp_path / "both.gpkg")
    gdal.VectorTranslate(str(both), str(rounds[2]), accessMode="update", layers=["questions"], layerName="taught")
    taught = succeed("detect", *pair, "--answers", both, "--checks", 3)
    assert [row["sample"] for _, row in rows(taught.folder / "questions.gpkg")[-3:]] == [2, 2, 2]
    assert taught.figures["verification"]["area"] == pytest.approx(wanted["area"])
    assert taught.figures["verification"]["users"]["value"] > wanted["users"]["value"] + 0.2


def test_checks_that_leave_a_stratum_out_give_no_estimate(succeed, scene):
    result = succeed("detect", *scene[0], "--answers",
                     answered(succeed("detect", *scene[0], "--checks", 2), lambda _: "no"))
    assert "TOO_FEW_CHECKS" in result.warnings and "verification" not in result.figures
