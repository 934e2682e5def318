"""The tool that refits the tuned constants, against the maps of the product itself."""
import re
import subprocess

import numpy as np
import pytest
from sklearn.metrics import f1_score

from product import ROOT, ground, save

SHAPE = (128, 160)
STARK, FAINT = np.s_[20:80, 30:60], np.s_[50:100, 100:140]


def refit(folder, *options):
    return subprocess.run(["dotnet", ROOT / "artifacts/bin/Refit/release/Refit.dll", folder, *options],
                          capture_output=True, text=True, timeout=300)


def save_pair(folder, seed, faint_counts):
    """A stark change, and a faint one that the reference counts or not. The last rows are unlabelled."""
    random, before = np.random.default_rng(seed), ground(3, SHAPE, seed).astype(float)
    after, reference = before.copy(), np.zeros(SHAPE, np.uint8)
    after[(..., *STARK)] += 60
    after[(..., *FAINT)] += np.linspace(4, 24, 40)
    reference[STARK], reference[FAINT], reference[-8:] = 1, faint_counts, 255
    folder.mkdir(parents=True)
    for name, date in (("before", before), ("after", after)):
        save(folder / f"{name}.tif", (date + random.normal(0, 3, date.shape)).astype("float32"))
    save(folder / "reference.tif", reference, nodata=255)
    return folder, reference


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Two groups that disagree on what change is, and the tool's tables for them."""
    root = tmp_path_factory.mktemp("study")
    groups = [[save_pair(root / "eager/a", 1, True), save_pair(root / "eager/b", 2, True)],
              [save_pair(root / "strict", 3, False)]]
    done = refit(root)
    assert done.returncode == 0, done.stderr
    tables = {}
    for table in done.stdout.strip().split("\n\n"):
        heading, _, *rows = table.splitlines()
        name, f1 = re.fullmatch(r"(\w+): F1 (\S+) at present, over 2 groups", heading).groups()
        tables[name] = float(f1), {row.split()[0]: [*map(float, row.split()[1:])] for row in rows}
    return groups, tables


def pooled_f1(maps_and_references):
    mapped, truth = (np.concatenate([plane.ravel() for plane in planes]) for planes in zip(*maps_and_references))
    return f1_score(truth[truth != 255], mapped[truth != 255] == 1)


def test_the_present_score_is_that_of_the_products_own_maps(succeed, study):
    groups, tables = study

    def untrained(folder, reference):
        result = succeed("detect", folder / "before.tif", folder / "after.tif", "--method", "structure")
        return result["change.tif"], reference

    expected = np.mean([pooled_f1(untrained(*pair) for pair in group) for group in groups])

    assert 0.5 < expected < 0.99
    assert tables["EvidenceTuning"][0] == tables["ScaleTuning"][0] == pytest.approx(expected, abs=6e-4)


def in_squares(reference):
    rows, columns = np.indices(reference.shape) // 64
    return (rows % 2 == 0) & (columns % 2 == 0)


def at_points(reference):
    seen = np.zeros(reference.size, bool)
    for code in (0, 1):
        labelled = np.flatnonzero(reference == code)
        seen[labelled[::-(-len(labelled) // 150)]] = True
    return seen.reshape(reference.shape)


def test_the_forests_score_is_that_of_the_product_on_the_labels_that_it_never_saw(tmp_path, succeed, study):
    groups, tables = study

    def trained(folder, reference, seen):
        training = save(tmp_path / "training.tif", np.where(seen, reference, 255).astype(np.uint8), nodata=255)
        result = succeed("detect", folder / "before.tif", folder / "after.tif", "--training", training)
        return result["change.tif"], np.where(seen, 255, reference)

    expected = np.mean([pooled_f1(trained(folder, reference, design(reference)) for folder, reference in group)
                        for group in groups for design in (in_squares, at_points)])

    assert tables["ForestTuning"][0] == pytest.approx(expected, abs=6e-4)


@pytest.mark.parametrize("tuning", ["EvidenceTuning", "ScaleTuning", "ForestTuning"])
def test_a_refit_gains_on_its_own_pairs_and_less_on_a_group_that_was_left_out(study, tuning):
    at_present, rows = study[1][tuning]

    for present, refitted, f1, left_out in rows.values():
        assert present / 2 <= refitted <= present * 2 and f1 >= max(at_present, left_out)
        assert refitted != present or f1 == at_present
    assert any(left_out < f1 > at_present for _, _, f1, left_out in rows.values())


def test_the_defaults_constants_suit_a_group_worse_when_a_group_that_disagrees_chose_them(succeed, study):
    groups, _ = study

    done = refit(groups[1][0][0].parent, "--default")

    assert done.returncode == 0, done.stderr
    rows = [[*map(float, row.split()[1:])] for row in done.stdout.split("\n\n")[0].splitlines()[1:]]
    *of_groups, (_, refitted, left_out) = rows
    expected = [pooled_f1((succeed("detect", folder / "before.tif", folder / "after.tif")["change.tif"], reference)
                          for folder, reference in group) for group in groups]
    assert [present for present, _, _ in of_groups] == pytest.approx(expected, abs=6e-4)
    assert 0.5 < left_out < refitted


def test_simulated_reviews_are_counted_by_tenths_and_by_intervals(tmp_path):
    for seed in 1, 2:
        folder, reference = save_pair(tmp_path / f"{seed}", seed, True)
        save(folder / "reference.tif", (reference == 1).astype("u1"))

    done = refit(tmp_path, "--reviews")

    assert done.returncode == 0, done.stderr
    *tenths, intervals = done.stdout.splitlines()[2:]
    (_, lowest, _), *_, (_, highest, _) = rows = [[*map(float, row.split())] for row in tenths]
    assert lowest < 0.1 and highest > 0.9
    assert sum(pixels for *_, pixels in rows) == 2 * reference.size
    held, _, drawn, *_ = intervals.split()
    assert int(drawn) == 8 and int(held) >= 6


def test_one_group_is_too_few(tmp_path):
    save_pair(tmp_path / "only", 1, True)

    done = refit(tmp_path)

    assert done.returncode == 2 and "at least two folders" in done.stderr
