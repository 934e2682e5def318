"""Products and folders, which QGIS cannot open as layers, as the images of an algorithm."""
import shutil

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from delivered import GRID, REFLECTANCE, landsat, netcdf, safe
from driving import pixels, run, summary
from product import save_features


def test_an_archive_pairs_with_a_metadata_file_within_an_area(tmp_path):
    top = safe(tmp_path)
    archive = shutil.make_archive(top, "zip", tmp_path, top.name)
    [metadata] = landsat(tmp_path).glob("*_MTL.txt")
    x, y = GRID[0], GRID[3] - 800
    area = save_features(tmp_path / "area.gpkg", [(
        f"POLYGON(({x} {y},{x + 200} {y},{x + 200} {y - 160},{x} {y - 160},{x} {y}))", {"a": 1})])

    outputs = run("align", BEFORE=archive, AFTER=metadata, AREA=area, REGISTER=False, NORMALIZE=False)

    blue = pixels(next(path for path in outputs.values() if str(path).lower().endswith("after.tif")))[0]
    np.testing.assert_allclose(blue[np.isfinite(blue)], REFLECTANCE[0, 80:, :20].ravel(), atol=1e-4)
    assert [image["form"] for image in summary(outputs)["images"]] == ["Sentinel-2 Level 2A", "Landsat 8 Level 2"]


def test_info_describes_a_folder_and_a_netcdf_file(tmp_path):
    headline = run("info", BEFORE=landsat(tmp_path), AFTER=netcdf(tmp_path))["HEADLINE"]

    assert "is Landsat 8 Level 2, of 2023-08-29; 'cube.nc' is 7 files on the same ground" in headline


def test_other_values_are_still_checked(tmp_path):
    with pytest.raises(QgsProcessingException, match="THREADS"):
        run("info", BEFORE=landsat(tmp_path), THREADS=0)
