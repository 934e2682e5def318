"""The classic methods and the threshold rules against independent calculations."""
import numpy as np
import pytest
from scipy import linalg, stats
from sklearn import metrics

from product import SQUARE, dates, ground, save, truth


def standardised(result):
    fits = result.figures["prepared"]["bands"]
    gain, offset, center, spread = (np.array([fit[key] for fit in fits])[:, None, None]
                                    for key in ("gain", "offset", "center", "spread"))
    before, after = dates()
    return (before - center) / spread, (gain * after + offset - center) / spread, center, spread


def test_the_spectral_methods_equal_their_formulas(succeed, pair):
    found = {method: succeed("detect", *pair, "--method", method) for method in ("cva", "sgd", "scm")}
    before, after, center, spread = standardised(found["cva"])
    first, second = ((date * spread + center) / spread.mean() for date in (before, after))
    shapes = [date - date.mean(axis=0) for date in (first, second)]
    lengths = np.prod([np.linalg.norm(shape, axis=0) for shape in shapes], axis=0)
    shaped = lengths > 0.5

    np.testing.assert_allclose(found["cva"]["intensity.tif"], np.linalg.norm(after - before, axis=0), 1e-3, 1e-5)
    np.testing.assert_allclose(
        found["sgd"]["intensity.tif"], np.linalg.norm(np.diff(second - first, axis=0), axis=0), 1e-3, 1e-5)
    np.testing.assert_allclose(found["scm"]["intensity.tif"][shaped],
                               np.arccos((shapes[0] * shapes[1]).sum(axis=0) / lengths)[shaped], 0.01, 0.003)


@pytest.mark.parametrize("method, rounds", [("mad", 1), ("irmad", 30)])
def test_mad_equals_the_generalised_eigenproblem(succeed, pair, method, rounds):
    both = np.concatenate(dates()).reshape(8, -1).astype(float)
    weights = np.ones(both.shape[1])
    for _ in range(rounds):
        covariance = np.cov(both, aweights=weights, bias=True)
        xx, xy, yy = covariance[:4, :4], covariance[:4, 4:], covariance[4:, 4:]
        squares, a = linalg.eigh(xy @ linalg.solve(yy, xy.T), xx)
        b = linalg.solve(yy, xy.T @ a) / np.sqrt(squares)
        centred = both - np.average(both, axis=1, weights=weights)[:, None]
        chi = ((a.T @ centred[:4] - b.T @ centred[4:]) ** 2 / (2 - 2 * np.sqrt(squares))[:, None]).sum(axis=0)
        weights = stats.chi2.sf(chi, 4)

    found = succeed("detect", *pair, "--method", method)["intensity.tif"].ravel()

    assert np.corrcoef(found, np.sqrt(chi))[0, 1] > 0.999
    if rounds == 1:
        np.testing.assert_allclose(found, np.sqrt(chi), rtol=0.01, atol=0.01)


def test_objects_are_flat_follow_the_change_and_have_no_seams(succeed, pair):
    whole, tiled = (succeed("detect", *pair, "--method", "object", "--tile-size", size) for size in (512, 45))

    np.testing.assert_array_equal(whole["intensity.tif"], tiled["intensity.tif"])
    assert 200 < len(np.unique(whole["intensity.tif"])) < 500
    assert (whole["change.tif"] != truth()).sum() < 30


@pytest.mark.parametrize("method", ["cva", "mad", "irmad", "scm", "sgd", "object"])
def test_no_method_finds_change_in_equal_images_with_equal_and_constant_bands(tmp_path, succeed, method):
    band = ground(1)[0]
    path = save(tmp_path / "a.tif", np.stack([band, band, band * 0 + 7]))

    assert not succeed("detect", path, path, "--method", method)["change.tif"].any()


def test_threshold_rules(tmp_path, succeed, refuse):
    random = np.random.default_rng(1)
    component = random.normal(40, 6, (192, 224)).round()
    component[SQUARE] = random.normal(100, 20, (50, 60)).round()
    path, reference = save(tmp_path / "a.tif", component), save(tmp_path / "r.tif", truth())

    def cut(rule, *more):
        return succeed("fuse", path, "--threshold", rule, *more).figures["fusion"]["components"][0]["threshold"]

    def error(level):
        sides = component[component < level], component[component >= level]
        return sum(side.size * np.log(side.std() / side.size) for side in sides)

    def loss(level):
        sides = component[component < level], component[component >= level]
        return sum((side * np.log(side / side.mean())).sum() for side in sides)

    false_alarms, hits, levels = metrics.roc_curve(truth().ravel(), component.ravel())
    assert 0.9 * cut("kittler") == pytest.approx(min(np.arange(30.5, 120), key=error), abs=1)
    assert 0.9 * cut("mce") == pytest.approx(min(np.arange(30.5, 120), key=loss), abs=1)
    assert cut("youden", "--reference", reference) == levels[np.argmax(hits - false_alarms)]
    assert "needs a reference" in refuse("fuse", path, "--threshold", "youden")


def test_every_texture_finds_the_square_in_16_bits_beside_nodata(tmp_path, succeed):
    before, after = (date.astype(np.uint16) * 200 for date in dates())
    after[:, 150:, :60] = 0
    paths = save(tmp_path / "a.tif", before), save(tmp_path / "b.tif", after, nodata=0)

    for texture in ("glcm", "occurrence", "psi", "mp", "dmp", "fractal", "gabor", "contourlet"):
        result = succeed("detect", *paths, "--method", "fuzzy", "--textures", texture)
        intensity = result["intensity.tif"]
        assert np.isnan(intensity).sum() == 42 * 60, texture
        assert intensity[SQUARE].mean() > 2 * intensity[140:150, :60].mean(), texture


@pytest.mark.parametrize("options, says", [
    ("--texture glcm --windows 8", "windows must be odd"), ("--texture glcm --steps 1,2", "one for each of the 4"),
    ("--texture glcm --windows 3 --steps 3", "less than their window"),
    ("--texture contourlet --wedges 6", "2, 4 or 8"),
    ("--texture glcm --windows 10001", "from 3 to 127"),
])
def test_settings_that_do_not_fit_together_are_refused(refuse, pair, options, says):
    assert says in refuse("features", pair[0], *options.split())
