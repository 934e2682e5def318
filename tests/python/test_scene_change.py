import numpy as np
import pytest

from product import save
from town import LAWN, POND, ROLES, paint, roofs, save_dates

PARK = [(LAWN, *np.s_[100:190, 0:90]), *roofs(96, 192)]


def test_blocks_name_what_changed_and_its_direction(tmp_path, succeed):
    before = [*PARK, (LAWN, *np.s_[4:92, 100:188])]
    after = [*PARK, *roofs(0, 0, 6, 6), (POND, *np.s_[4:92, 196:284])]
    reference = save(tmp_path / "reference.tif", np.uint8(np.indices((192, 288))[0] < 96))

    result = succeed("scene-change", *save_dates(tmp_path, before, after), "--reference", reference)

    assert result["change.tif"].astype(bool).tolist() == [[True] * 3, [False] * 3]
    blocks = [fields for _, fields in result.polygons("blocks.gpkg")][:3]
    assert [block["type"] for block in blocks] == ["building", "vegetation", "water"]
    assert blocks[0]["building_after"] == pytest.approx(3600 / 96 ** 2)
    assert result["intensity.tif"][0] == pytest.approx(np.array([3600, 88 ** 2, 88 ** 2]) / 96 ** 2, abs=0.01)
    assert result.figures["roc"][0]["auc"] == 1


def test_leaning_roofs_are_no_change(tmp_path, succeed):
    dates = save_dates(tmp_path, roofs(0, 0, 12, 18), roofs(0, 0, 12, 18, lean=2))

    assert succeed("scene-change", *dates, "--register", "false").figures["changed_blocks"] == 0


def test_moved_buildings_are_caught_by_cells_and_missed_by_blocks(tmp_path, succeed):
    dates = save_dates(tmp_path, [*PARK, *roofs(0, 0, 6, 2)], [*PARK, *roofs(0, 64, 6, 2)])

    by_cells, by_blocks = (succeed("scene-change", *dates, "--cells", cells) for cells in (3, 1))

    assert (by_cells.figures["changed_blocks"], by_blocks.figures["changed_blocks"]) == (1, 0)
    assert "moved" in by_cells.polygons("blocks.gpkg")[0][1].values()


def test_a_block_that_is_mostly_nodata_is_not_judged(tmp_path, succeed):
    before, after = save_dates(tmp_path, PARK, PARK)
    holed = paint(PARK)
    holed[:, :90, :96] = 0

    result = succeed("scene-change", before, save(after, holed, nodata=0, names=ROLES), "--comparator", "spectral")

    assert (result.figures["blocks"], result.figures["changed_blocks"]) == (5, 0)


def test_detect_names_the_type_of_each_polygon(tmp_path, succeed):
    before = [*PARK, (LAWN, *np.s_[20:60, 110:160])]
    after = [*PARK, *roofs(20, 20, 1, 1), (POND, *np.s_[20:60, 210:260])]

    polygons = succeed("detect", *save_dates(tmp_path, before, after), "--min-pixels", 4).polygons("changes.gpkg")

    from_the_west = sorted(polygons, key=lambda polygon: polygon[0].Centroid().GetX())
    assert [fields["type"] for _, fields in from_the_west] == ["building gained", "vegetation lost", "water gained"]
