"""Layers as QGIS has them, which is not always as their files say."""
import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsProcessingException,
    QgsProcessingFeatureSourceDefinition, QgsProject, QgsRasterRange, QgsVectorLayer)
from skimage.io import imsave

from driving import Feedback, detect, pixels, raster, run, summary
from product import SQUARE, UTM, box, crs, dates, ground, save


@pytest.mark.parametrize("name", ["b.vrt", "b.img", "b.png"])
def test_a_format_that_the_server_does_not_open_is_exported(tmp_path, pair, clean, name):
    gdal.Translate(str(tmp_path / name), str(pair[1]))

    np.testing.assert_array_equal(pixels(detect([pair[0], tmp_path / name])["INTENSITY"]), clean["intensity.tif"])


def test_a_crs_that_was_set_in_qgis_is_kept(tmp_path, pair, clean):
    layer = raster(save(tmp_path / "wrong.tif", dates()[1], epsg=32610))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))

    np.testing.assert_array_equal(pixels(detect([pair[0], layer])["CHANGE"]), clean["change.tif"])


@pytest.mark.parametrize("use_declared", [True, False])
def test_nodata_that_was_set_in_qgis_is_kept(tmp_path, pair, use_declared):
    after = dates()[1]
    after[:, :10], after[:, 10:20], after[0, 20:30] = 0, 3, 253
    layer = raster(save(tmp_path / "b.tif", after, nodata=0))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(3, 3), QgsRasterRange(250, 255)])
    for band in range(1, 5):
        layer.dataProvider().setUseSourceNoDataValue(band, use_declared)

    nodata = pixels(detect([pair[0], layer], KEEP_BLACK=True)["CHANGE"]) == 255

    assert nodata[10:30].all() and not nodata[30:].any()
    assert nodata[:10].all() if use_declared else not nodata[:10].any()


def test_an_extent_in_any_crs_cuts_the_run(pair):
    exact = summary(detect(pair, EXTENT="500100,500400,4999700,4999950 [EPSG:32633]"))["result"]["grid"]
    degrees = summary(detect(pair, EXTENT="15.001,15.004,45.151,45.153 [EPSG:4326]"))["result"]["grid"]

    assert (exact["width"], exact["height"], exact["transform"]) == (150, 125, [500_100, 2, 0, 4_999_950, 0, -2])
    assert (degrees["width"], degrees["height"]) == pytest.approx((118, 111), abs=2)
    with pytest.raises(QgsProcessingException, match="extent lies outside"):
        detect(pair, EXTENT="0,1,0,1 [EPSG:32633]")


def test_a_cut_of_plain_images_stays_where_qgis_draws_it(tmp_path):
    pair = [save(tmp_path / f"{number}.tif", date, None) for number, date in enumerate(dates())]

    grid = summary(detect(pair, EXTENT="50,200,-150,-20"))["result"]["grid"]

    assert (grid["transform"], grid["area_unit"]) == ([50, 1, 0, -20, 0, -1], "px")


def test_an_extent_cuts_images_that_have_only_control_points(tmp_path):
    pair = [save(tmp_path / f"{number}.tif", date, None) for number, date in enumerate(dates())]
    points = [gdal.GCP(*gdal.ApplyGeoTransform(UTM, x, y), 0, x, y) for x in (0, 224) for y in (0, 192)]
    for path in pair:
        gdal.Open(str(path), gdal.GA_Update).SetGCPs(points, crs(32633))

    grid = summary(detect(pair, EXTENT="500100,500400,4999700,4999950 [EPSG:32633]"))["result"]["grid"]

    assert (grid["width"], grid["height"]) == (150, 125)
    assert grid["transform"] == pytest.approx([500_100, 2, 0, 4_999_950, 0, -2], abs=1e-6)


def test_a_web_map_is_drawn_over_the_extent(tmp_path):
    (tmp_path / "0/0").mkdir(parents=True)
    tile = ground(3, (256, 256))
    imsave(tmp_path / "0/0/0.png", tile.transpose(1, 2, 0))
    layer = raster(f"type=xyz&url={tmp_path.as_uri()}/{{z}}/{{x}}/{{y}}.png&zmin=0&zmax=0", "tiles", "wms")
    half = 20037508.342789244

    outputs = run("features", IMAGE=layer, TEXTURE="spectral", EXTENT=f"0,{half},0,{half} [EPSG:3857]")

    np.testing.assert_array_equal(pixels(outputs["FEATURES"]), tile[:, :128, 128:])
    with pytest.raises(QgsProcessingException, match="Choose an extent"):
        run("features", IMAGE=layer)


def test_a_virtual_raster_is_computed_by_qgis(pair):
    extent = "500000,4999616,500448,5000000"
    uri = f"?crs=EPSG:32633&extent={extent}&width=224&height=192&formula=%22a@2%22*2&a:uri={pair[0]}&a:provider=gdal"

    outputs = run("features", IMAGE=raster(uri, "twice", "virtualraster"), TEXTURE="spectral")

    np.testing.assert_array_equal(pixels(outputs["FEATURES"]), dates()[0][1] * 2.0)


def test_a_scratch_layer_is_a_reference_and_its_selection_counts(clean):
    layer = QgsVectorLayer("Polygon?crs=EPSG:32633&field=fid:integer&field=kind:integer", "truth", "memory")
    for place, kind in ((SQUARE, 1), (np.s_[0:10, 0:10], 0)):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(box(*place)))
        feature.setAttributes([7, kind])
        layer.dataProvider().addFeature(feature)
    QgsProject.instance().addMapLayer(layer).selectByExpression("kind = 0")

    def labelled(reference, **more):
        outputs = run("assess", MAP=clean.folder / "change.tif", REFERENCE=reference, CLASS_FIELD="kind", **more)
        return summary(outputs)["result"]["accuracy"]["pixels"]

    assert labelled(layer) == 3100
    assert labelled(layer, SELECTED_ONLY=True) == 100
    assert labelled(QgsProcessingFeatureSourceDefinition(layer.id(), True)) == 100


def test_warnings_and_bad_input_reach_the_user_by_layer_name(tmp_path, pair):
    feedback = Feedback()
    detect([raster(pair[0], "whole"), save(tmp_path / "part.tif", dates()[1][:, :100])], feedback)

    assert "of 'whole' is covered" in feedback.warnings[0]
    with pytest.raises(QgsProcessingException, match="'whole' and 'far' do not overlap"):
        detect([raster(pair[0], "whole"), raster(save(tmp_path / "far.tif", ground(), (0, 2, 0, 0, 0, -2)), "far")])
