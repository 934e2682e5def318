import csv

import numpy as np
import pytest
from scipy import ndimage
from skimage.color import hsv2rgb, rgb2hsv

from product import box, save, save_features
from town import EARTH, LAWN, ROLES, ROOF, paint, roofs, save_dates

STAYS, LOST, GAINED = np.s_[100:180, 20:140], np.s_[20:70, 20:80], np.s_[20:60, 180:230]
BEFORE = [*roofs(120, 200), (LAWN, *STAYS), (LAWN, *LOST)]
AFTER = [*roofs(120, 200), (LAWN, *STAYS), (LAWN, *GAINED)]


@pytest.mark.parametrize("bands, options", [
    (3, []), (4, []), (3, ["--haze", "--repair"]), (3, ["--index", "exg"]), (3, ["--pairing", "kittler"]),
    (3, ["--tile-size", 64, "--repair"]), (3, ["--index", "ndsv"]),
])
def test_loss_and_gain_in_hectares(tmp_path, succeed, bands, options):
    result = succeed("vegetation", *save_dates(tmp_path, BEFORE, AFTER, bands), *options)

    areas = result.figures["areas"]
    assert (areas["loss"], areas["gain"]) == pytest.approx((1.2, 0.8), rel=0.03)
    assert sorted(fields["type"] for _, fields in result.polygons("changes.gpkg")) == ["gain", "loss"]
    assert (result.figures["index"] == "ndvi") == (bands == 4)


def test_zones_share_the_change_and_their_names_stay_text(tmp_path, succeed):
    zones = save_features(tmp_path / "zones.gpkg", [
        (box(*np.s_[0:192, 0:50]), {"name": "=1+1"}), (box(*np.s_[0:192, 50:288]), {"name": 'East, "old"'})])

    result = succeed("vegetation", *save_dates(tmp_path, BEFORE, AFTER, 3), "--zones", zones, "--zone-field", "name")

    rows = list(csv.DictReader((result.folder / "zones.csv").read_text("utf-8-sig").splitlines()))
    assert [row["zone"] for row in rows] == ["'=1+1", 'East, "old"']
    assert [float(row["loss_ha"]) for row in rows] == pytest.approx([0.6, 0.6], rel=0.03)


def test_black_shadow_is_unknown_and_not_loss(tmp_path, succeed):
    dates = save_dates(tmp_path, BEFORE, [*BEFORE, ((7, 7, 7, 7), *LOST)], 3)

    areas = succeed("vegetation", *dates).figures["areas"]

    assert areas["loss"] == 0
    assert areas["unknown"] == pytest.approx(1.2, rel=0.03)


def test_repair_gives_a_shadow_the_colour_of_the_ground_that_it_lies_on(tmp_path, succeed):
    image = paint([(LAWN, *np.s_[:96, :]), (EARTH, *np.s_[96:, :])]).astype(float)
    image *= 1 + 0.15 * np.sin(np.arange(192) / 2)[:, None]
    image[:, 40:150, 100:112] *= 0.35
    file = save(tmp_path / "a.tif", image[:3].astype(np.uint8), names=ROLES[:3])

    stages = succeed("vegetation", file, file, "--repair", "--keep-stages").bands("stages-before.tif")

    for rows in np.s_[50:85, 105:140]:
        assert stages["shadow"][rows, 101:111].all()
        green = stages["repaired green"][rows]
        assert green[:, 101:111].mean() == pytest.approx(green[:, 60:90].mean(), rel=0.1)


@pytest.mark.parametrize("rows", [
    pytest.param(np.s_[32:72], id="a house"),
    pytest.param(np.s_[30:160], id="a long block"),
    pytest.param(np.s_[35:75], id="a corner that sees roof and lawn", marks=pytest.mark.xfail(
        strict=True, reason="A section that is part roof and part lawn can correlate by chance, and is then kept.")),
])
def test_a_bright_roof_beside_a_shadow_does_not_tint_the_lawn_in_it(tmp_path, succeed, rows):
    roof, shadow = np.s_[:, rows, 70:100], np.s_[:, rows, 100:114]
    sunlit = paint([(LAWN, *np.s_[:, :])])[:3] * (1 + 0.15 * np.sin(np.arange(192) / 2)[:, None])
    sunlit[roof] = paint([(ROOF, *np.s_[:, :])], seed=2)[:3][roof]
    # A second roof elsewhere sets the top of the scale, so that both scenes have the same one.
    sunlit[:, :, 240:] = 230
    shaded = sunlit.copy()
    shaded[shadow] *= 0.35

    def stages(name, image):
        file = save(tmp_path / name, image.astype("float32"), names=ROLES[:3])
        return succeed("vegetation", file, file, "--repair", "--keep-stages").bands("stages-before.tif")

    found, wanted = stages("shaded.tif", shaded), stages("sunlit.tif", sunlit)

    assert found["shadow"][shadow[1:]].all() and not wanted["shadow"].any()
    np.testing.assert_allclose(colors(found, "repaired")[shadow].mean((1, 2)),
                               colors(wanted, "repaired")[shadow].mean((1, 2)), rtol=0.05)
    np.testing.assert_array_equal(colors(found, "repaired")[roof], colors(wanted, "repaired")[roof])


def colors(stages, stage):
    return np.stack([stages[f"{stage} {color}"] for color in ROLES[:3]])


@pytest.fixture(scope="module")
def hazy(tmp_path_factory):
    """Ground of every hue under a grey veil, and its file."""
    field = ndimage.gaussian_filter(np.random.default_rng(4).normal(size=(3, 150, 200)), (0, 2, 2))
    image = (90 + 120 * (field - field.min()) / np.ptp(field)).astype("float32")
    return image, save(tmp_path_factory.mktemp("hazy") / "hazy.tif", image, names=ROLES[:3])


def hsv(image):
    return rgb2hsv(np.moveaxis(image, 0, -1).astype(float)).transpose(2, 0, 1)


def dehazed(image):
    """Section 2.1 of He et al.: the lowest and highest 1% of S and of V become 0 and 1, and the rest is stretched."""
    hue, *others = hsv(image)
    return hue, *(np.interp(part, np.percentile(part, [1, 99]), [0, 1]) for part in others)


def test_haze_removal_is_the_papers_stretch_in_hsv(succeed, hazy):
    image, file = hazy

    stages = succeed("vegetation", file, file, "--haze", "--keep-stages").bands("stages-before.tif")

    expected = np.moveaxis(hsv2rgb(np.dstack(dehazed(image))), -1, 0)
    np.testing.assert_allclose(colors(stages, "dehazed"), expected, atol=1e-3)


@pytest.mark.parametrize("haze", [True, False])
def test_ndsv_is_saturation_against_value_where_the_hue_is_green(succeed, hazy, haze):
    image, file = hazy

    result = succeed("vegetation", file, file, "--index", "ndsv", "--haze", str(haze).lower(), "--shadows", "false",
                     "--index-threshold", -0.5, "--keep-stages")

    # Without the stretch, a value of 1 is that of the brightest ground.
    hue, saturation, value = dehazed(image) if haze else hsv(image / np.percentile(image.max(0), 99))
    is_green = (50 <= 360 * hue) & (360 * hue < 180)
    expected = np.where(is_green, (saturation - value) / np.maximum(saturation + value, 1e-9), -1)
    # Next to grey or black a hue means nothing, and the ratio is all rounding.
    has_hue = np.minimum(saturation, value) > 0.02
    stages = result.bands("stages-before.tif")
    assert 0.2 < is_green.mean() < 0.5 and has_hue.mean() > 0.9
    np.testing.assert_allclose(stages["index"][has_hue], expected[has_hue], atol=5e-3)
    np.testing.assert_array_equal(stages["vegetation"], stages["index"] >= -0.5)


def test_a_shifted_date_is_no_change_and_its_mask_lies_over_its_own_image(tmp_path, succeed):
    lawns = [(LAWN, slice(y, y + 9 + x % 7), slice(x, x + 8 + y % 9)) for y in range(9, 170, 23)
             for x in range(9, 260, 29)]
    image = paint(lawns)[:3]
    before = save(tmp_path / "a.tif", image, names=ROLES[:3])

    result = succeed("vegetation", before, save(tmp_path / "b.tif", np.roll(image, 4, axis=2), names=ROLES[:3]))

    assert result.figures["areas"]["loss"] == 0
    assert (result["after.tif"][:, 4:] == result["before.tif"][:, :-4])[:, :-8].all()
