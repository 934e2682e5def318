import csv

import numpy as np
import pytest

from product import box, save, save_features
from town import EARTH, LAWN, ROLES, paint, roofs, save_dates

STAYS, LOST, GAINED = np.s_[100:180, 20:140], np.s_[20:70, 20:80], np.s_[20:60, 180:230]
BEFORE = [*roofs(120, 200), (LAWN, *STAYS), (LAWN, *LOST)]
AFTER = [*roofs(120, 200), (LAWN, *STAYS), (LAWN, *GAINED)]


@pytest.mark.parametrize("bands, options", [
    (3, []), (4, []), (3, ["--haze", "--repair"]), (3, ["--index", "exg"]), (3, ["--pairing", "kittler"]),
    (3, ["--tile-size", 64, "--repair"]),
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


def test_a_shifted_date_is_no_change_and_its_mask_lies_over_its_own_image(tmp_path, succeed):
    lawns = [(LAWN, slice(y, y + 9 + x % 7), slice(x, x + 8 + y % 9)) for y in range(9, 170, 23)
             for x in range(9, 260, 29)]
    image = paint(lawns)[:3]
    before = save(tmp_path / "a.tif", image, names=ROLES[:3])

    result = succeed("vegetation", before, save(tmp_path / "b.tif", np.roll(image, 4, axis=2), names=ROLES[:3]))

    assert result.figures["areas"]["loss"] == 0
    assert (result["after.tif"][:, 4:] == result["before.tif"][:, :-4])[:, :-8].all()
