"""Images that only control points or RPCs place, that lie far off, or that are turned scans."""
import numpy as np
import pytest
from osgeo import gdal, osr
from scipy import ndimage

from changegrpc import Client
from product import UTM, Result, box, crs, ground, run, save, save_features

WORLD = ground(3, (640, 640), seed=11).astype(np.float32)
SCENE = WORLD[:, 120:520, 120:520]
BUILT = np.s_[150:200, 210:270]
AS_PLACED = "--register", "false", "--normalize", "false"
TO_DEGREES = osr.CoordinateTransformation(crs(32633), crs(4326))


def seen(rows, columns, world=WORLD):
    """The ground at some places of SCENE, counted from its corner."""
    return np.stack([ndimage.map_coordinates(band, [rows + 119.5, columns + 119.5], mode="nearest") for band in world])


def centres(height, width):
    return np.indices((height, width)) + 0.5


def metres(rows, columns):
    return UTM[0] + UTM[1] * columns, UTM[3] + UTM[5] * rows


def degrees(row, column):
    return TO_DEGREES.TransformPoint(*map(float, metres(row, column)))[:2]


def rebuilt():
    world = WORLD.copy()
    world[:, 120:520, 120:520][(slice(None), *BUILT)] = 250
    return world


def registration(result):
    return result.figures["prepared"]["registration"]


def misfit(result):
    """The mean difference of the aligned dates. A shift of one pixel gives about 7."""
    difference = np.abs(result["after.tif"] - result["before.tif"])
    assert np.isfinite(difference).mean() > 0.5
    return np.nanmean(difference)


@pytest.fixture(scope="module")
def ortho(tmp_path_factory):
    return save(tmp_path_factory.mktemp("ortho") / "ortho.tif", SCENE)


def with_points(path, bend, lattice=5, epsg=32633, scatter=0):
    """An image whose pixels show the places of SCENE that `bend` gives."""
    save(path, seen(*bend(*centres(380, 360))), None)
    random, points = np.random.default_rng(3), []
    for row in np.linspace(0, 380, lattice):
        for column in np.linspace(0, 360, lattice):
            place = np.array(bend(row, column)) + random.normal(0, scatter, 2)
            points.append(gdal.GCP(*(degrees if epsg == 4326 else metres)(*place), 0, column, row))
    gdal.Open(str(path), gdal.GA_Update).SetGCPs(points, crs(epsg))
    return path


def turned(rows, columns):
    return 0.95 * rows + 0.2 * columns - 20, 0.95 * columns - 0.2 * rows + 60


def bowed(rows, columns):
    return rows + 3e-4 * (columns - 180) ** 2, columns + 20 + 2e-4 * (rows - 190) * (columns - 180)


def wavy(rows, columns):
    return rows + 4 * np.sin(columns / 40), columns + 20 + 4 * np.cos(rows / 45)


@pytest.mark.parametrize("bend, lattice, epsg", [
    (turned, 2, 32633), (turned, 3, 4326), (bowed, 5, 32633), (bowed, 5, 4326), (wavy, 12, 32633),
])
def test_control_points_place_an_image(tmp_path, succeed, ortho, bend, lattice, epsg):
    result = succeed("align", ortho, with_points(tmp_path / "raw.tif", bend, lattice, epsg), *AS_PLACED)

    assert misfit(result) < 0.8


def test_scattered_points_are_not_followed_and_are_warned_of(tmp_path, succeed):
    raw = with_points(tmp_path / "raw.tif", turned, scatter=4)

    result = succeed("align", raw, raw, *AS_PLACED)

    assert "CONTROL_POINTS_DISAGREE" in result.warnings
    assert np.array_equal(result["before.tif"], gdal.Open(str(raw)).ReadAsArray())


def test_points_in_degrees_give_a_grid_in_utm(tmp_path, succeed):
    raw = with_points(tmp_path / "raw.tif", bowed, epsg=4326)

    features = gdal.Open(str(succeed("features", raw, "--texture", "occurrence").folder / "features.tif"))

    assert features.GetSpatialRef().IsSame(crs(32633))
    assert features.GetGeoTransform()[1] == pytest.approx(2, rel=0.02)


def test_points_on_one_line_leave_an_image_in_pixels(tmp_path, succeed):
    raw = save(tmp_path / "raw.tif", SCENE, None)
    points = [gdal.GCP(*metres(step, step), 0, step, step) for step in (0, 100, 300)]
    gdal.Open(str(raw), gdal.GA_Update).SetGCPs(points, crs(32633))

    assert "NOT_PLACED" in succeed("align", raw, raw).warnings


def hills(rows, columns):
    return 500 + 60 * np.sin(rows / 70) * np.cos(columns / 90)


def with_coefficients(path, heights, options=(), **items):
    """A slanted view of SCENE, in which ground moves a pixel to the right for each 10 m that it lies above 500 m."""
    rows, columns = centres(400, 400)
    true_columns = columns
    for _ in range(8):
        true_columns = columns - (heights(rows, true_columns) - 500) / 10
    middle, east, south = (np.array(degrees(*place)) for place in ((200, 200), (200, 400), (400, 200)))
    slopes = np.linalg.inv(np.stack([east - middle, south - middle], 1) / 0.01)

    def terms(*first):
        return " ".join(map(str, [*first] + [0] * (20 - len(first))))
    image = gdal.Translate("", str(save(path.with_name("bare.tif"), seen(rows, true_columns), None)), format="MEM")
    image.SetMetadata({key: str(value) for key, value in dict(
        LINE_OFF=199.5, SAMP_OFF=199.5, LAT_OFF=middle[1], LONG_OFF=middle[0], HEIGHT_OFF=500, LINE_SCALE=200,
        SAMP_SCALE=200, LAT_SCALE=0.01, LONG_SCALE=0.01, HEIGHT_SCALE=100, SAMP_NUM_COEFF=terms(0, *slopes[0], 0.05),
        LINE_NUM_COEFF=terms(0, *slopes[1]), SAMP_DEN_COEFF=terms(1), LINE_DEN_COEFF=terms(1)).items()}
        | items, "RPC")
    gdal.GetDriverByName("GTiff").CreateCopy(str(path), image, options=list(options))
    return path


def elevation(path, void=np.s_[:0], **more):
    """Posts 4 pixels of SCENE apart, which reach 40 pixels beyond it."""
    heights = hills(*(4 * centres(120, 120) - 40)).astype(np.float32)
    heights[void] = -32768
    return save(path, heights, (UTM[0] - 80, 8, 0, UTM[3] + 80, 0, -8), **more)


def test_rpcs_place_an_image_at_their_mean_height(tmp_path, succeed, ortho):
    result = succeed("align", ortho, with_coefficients(tmp_path / "raw.tif", lambda *_: 500), *AS_PLACED)

    assert misfit(result) < 0.8
    assert "NO_ELEVATION" in result.warnings


def test_an_elevation_model_takes_out_the_relief_as_gdalwarp_does(tmp_path, succeed, ortho, server):
    raw, model = with_coefficients(tmp_path / "raw.tif", hills), elevation(tmp_path / "dem.tif")
    warped = gdal.Warp("", str(raw), format="MEM", rpc=True, transformerOptions=[f"RPC_DEM={model}"], xRes=2, yRes=2,
                       dstSRS="EPSG:32633", outputBounds=(*metres(400, 0), *metres(0, 400)), resampleAlg="cubic")

    flat = succeed("align", ortho, raw, *AS_PLACED)
    local, remote = (succeed("align", ortho, raw, "--elevation", model, *AS_PLACED, *where)
                     for where in ((), ("--server", server)))

    assert misfit(local) < 0.5 < 3 < misfit(flat)
    assert np.abs(local["after.tif"] - warped.ReadAsArray())[:, 10:-10, 10:-10].mean() < 0.5
    assert np.array_equal(local["after.tif"], remote["after.tif"], equal_nan=True)
    assert not {"OPTION_IGNORED", "NO_ELEVATION", "ELEVATION_MISSING"} & set(local.warnings)


def test_an_elevation_model_is_read_in_its_declared_unit(tmp_path, succeed, ortho):
    model = tmp_path / "decimetres.tif"
    gdal.Translate(str(model), str(elevation(tmp_path / "dem.tif")), options="-ot Int16 -scale 0 1 0 10 -a_scale 0.1")

    result = succeed("align", ortho, with_coefficients(tmp_path / "raw.tif", hills), "--elevation", model, *AS_PLACED)

    assert misfit(result) < 0.5


def test_info_describes_an_image_that_rpcs_place(tmp_path, ortho):
    done = run("info", with_coefficients(tmp_path / "raw.tif", hills), ortho)

    assert done.returncode == 0 and "UTM zone 33N" in done.stdout, done.stderr


def test_voids_in_the_elevation_model_leave_no_hole(tmp_path, succeed, ortho):
    raw, model = with_coefficients(tmp_path / "raw.tif", hills), elevation(tmp_path / "dem.tif", np.s_[:50])

    result = succeed("align", ortho, raw, "--elevation", model, *AS_PLACED)

    assert "ELEVATION_MISSING" in result.warnings
    assert np.isfinite(result["after.tif"][:, 10:-10, 10:-10]).all()
    assert np.abs(result["after.tif"] - SCENE)[:, 180:-10, 10:-10].mean() < 0.5


def test_an_elevation_model_that_cannot_serve_is_refused_or_said_to_be_ignored(tmp_path, succeed, refuse, ortho):
    raw, elsewhere = with_coefficients(tmp_path / "raw.tif", hills), elevation(tmp_path / "far.tif", epsg=32634)

    assert "far.tif" in refuse("align", ortho, raw, "--elevation", elsewhere)
    assert "one band" in refuse("align", ortho, raw, "--elevation", ortho)
    assert "OPTION_IGNORED" in succeed("align", ortho, ortho, "--elevation", elsewhere).warnings


@pytest.mark.parametrize("side_car", ["RPB", "RPCTXT", "aux.xml"])
def test_side_cars_reach_a_server(tmp_path, succeed, ortho, server, side_car):
    raw = tmp_path / "raw.tif"
    if side_car == "aux.xml":
        gdal.Translate(str(raw), str(with_points(tmp_path / "whole.tif", bowed)), creationOptions=["PROFILE=BASELINE"])
    else:
        with_coefficients(raw, lambda *_: 500, ["PROFILE=BASELINE", f"{side_car}=YES"])
        raw.with_name("raw.tif.aux.xml").unlink(missing_ok=True)

    assert misfit(succeed("align", ortho, raw, *AS_PLACED, "--server", server)) < 0.8
    with Client(server) as client:
        client.align(ortho, raw, out=tmp_path / "library", register=False, normalize=False)
    assert misfit(Result(tmp_path / "library")) < 0.8


@pytest.mark.parametrize("x, y", [(99.6, -97.3), (-61, 0), (12.4, 80.5)])
@pytest.mark.parametrize("transform", [UTM, None])
def test_a_shift_of_a_quarter_of_the_image_is_found(tmp_path, succeed, x, y, transform):
    rows, columns = centres(400, 400)
    after = save(tmp_path / "b.tif", 1.3 * seen(rows - y, columns - x, rebuilt()) + 20, transform)

    result = succeed("detect", save(tmp_path / "a.tif", SCENE, transform), after)

    found, change = registration(result), result["change.tif"] == 1
    assert np.hypot(found["x"] - x, found["y"] - y) < 0.25
    assert "rotation" not in found
    assert change[BUILT].mean() > 0.9 and change.sum() < 1.5 * change[BUILT].size


def test_a_wrongly_placed_image_brings_its_mask_and_the_ground_beyond_the_overlap(tmp_path, succeed, ortho):
    wrong = (UTM[0] + 2 * 90, *UTM[1:])
    cloud = save_features(tmp_path / "cloud.gpkg", [(box(*np.s_[20:60, 90 + 330:90 + 380]), {"id": 1})])

    result = succeed("align", ortho, save(tmp_path / "b.tif", SCENE, wrong), "--after-mask", cloud)

    expected = SCENE.copy()
    expected[:, 20:60, 330:380] = np.nan
    assert np.allclose(result["after.tif"], expected[:, :, 90:], atol=0.1, equal_nan=True)


def scan(angle, scale, shape, world=WORLD):
    """A photograph about the place (210, 190) of SCENE, turned clockwise and enlarged."""
    rows, columns = (centres(*shape) - np.reshape(shape, (2, 1, 1)) / 2) / scale
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return seen(210 + cos * rows - sin * columns, 190 + sin * rows + cos * columns, world)


@pytest.mark.parametrize("angle, scale, shape", [
    (37, 1.3, (470, 520)), (-115, 2, (700, 760)), (172, 0.5, (190, 210)), (90, 1, (400, 400)), (4, 1, (400, 400)),
])
def test_scans_are_matched_at_any_turn_and_scale(tmp_path, succeed, angle, scale, shape):
    after = save(tmp_path / "b.tif", 0.8 * scan(angle, scale, shape, rebuilt()) + 15, None)

    result = succeed("detect", save(tmp_path / "a.tif", SCENE, None), after)

    found, change = registration(result), result["change.tif"] == 1
    assert found["rotation"] == pytest.approx(angle, abs=0.05)
    assert found["scale"] == pytest.approx(scale, rel=0.001)
    assert np.hypot(found["x"] - 10, found["y"] + 10) < 0.25
    assert change.shape == (400, 400) and change[BUILT].mean() > 0.9 and change.sum() < 1.5 * change[BUILT].size
    assert "clockwise" in (result.folder / "report.html").read_text()


def test_large_tilted_scans_are_matched_through_their_grain(tmp_path, succeed):
    def grainy(name, rows, columns, seed):
        grain = np.random.default_rng(seed).normal(0, 12, rows.shape)
        return save(tmp_path / name, (seen(rows, columns, WORLD[:1]) + grain).astype(np.float32), None)
    rows, columns = centres(1500, 1400) / 4
    tilted = 400 - 1.02 * columns, 0.98 * rows + 0.02 * columns
    pair = grainy("a.tif", *centres(1600, 1600) / 4, 1), grainy("b.tif", *tilted, 2)

    result = succeed("align", *pair, "--normalize", "false")

    error = (result["after.tif"] - seen(*centres(1600, 1600) / 4, WORLD[:1])[0])[300:1300, 300:1300]
    assert np.abs(ndimage.gaussian_filter(error, 4)).mean() < 1


def test_equal_frames_do_not_hide_that_a_scan_is_upside_down(tmp_path, succeed):
    def framed(name, pixels):
        return save(tmp_path / name, np.pad(pixels, ((0, 0), (30, 30), (30, 30)), constant_values=5), None)

    result = succeed("align", framed("a.tif", SCENE), framed("b.tif", scan(180, 1, (400, 400))))

    assert abs(registration(result)["rotation"]) == pytest.approx(180, abs=0.05)


def test_a_cut_from_a_scan_is_not_resampled(tmp_path, succeed):
    pair = save(tmp_path / "a.tif", SCENE, None), save(tmp_path / "b.tif", SCENE[:, 70:330, 25:], None)

    result = succeed("align", *pair, "--normalize", "false")

    assert np.array_equal(result["after.tif"][:, 70:330, 25:], SCENE[:, 70:330, 25:])


def test_a_turned_scan_gives_one_result_everywhere_and_brings_its_mask(tmp_path, succeed, server):
    after = scan(-50, 1.5, (520, 560), rebuilt())
    words = ("align", save(tmp_path / "a.tif", SCENE, None), save(tmp_path / "b.tif", after, None),
             "--after-mask", save(tmp_path / "mask.tif", (after[0] > 230).astype(np.uint8), None))

    local, remote = succeed(*words, "--threads", 1), succeed(*words, "--tile-size", 96, "--server", server)

    assert np.array_equal(local["after.tif"], remote["after.tif"], equal_nan=True)
    assert np.isnan(local["after.tif"][0][BUILT]).mean() > 0.95
    assert np.isfinite(local["after.tif"][0, 210:260, 150:270]).all()


def test_land_cover_is_learned_on_each_scan_and_compared_on_the_first(tmp_path, succeed):
    bright = ndimage.gaussian_filter(WORLD[0], 12) > 110
    world = 0.2 * WORLD + 100 * bright
    later = world.copy()
    later[:, 120:520, 120:520][(slice(None), *BUILT)] %= 100
    words = []
    for date, pixels in ("before", world[:, 120:520, 120:520]), ("after", scan(125, 1.4, (500, 540), later)):
        samples = save(tmp_path / f"{date}-samples.tif", 1 + (pixels[0] > 72).astype(np.uint8), None)
        words += [save(tmp_path / f"{date}.tif", pixels.astype(np.float32), None), f"--{date}-training", samples]

    result = succeed("landcover-change", *words)

    assert result.figures["registration"]["rotation"] == pytest.approx(125, abs=0.1)
    codes, was = result["transitions.tif"][100:300, 100:300], bright[220:420, 220:420]
    now = later[0, 220:420, 220:420] > 72
    for part in was & now, ~was & ~now, was & ~now:
        assert np.unique(codes[part], return_counts=True)[1].max() > 0.85 * part.sum() > 0
    assert np.median(codes[was & ~now]) != np.median(codes[was & now])


def test_unrelated_scans_of_unequal_size_are_refused(tmp_path, refuse):
    other = save(tmp_path / "b.tif", ground(3, (350, 430), seed=5), None)

    message = refuse("detect", save(tmp_path / "a.tif", SCENE, None), other)

    assert "a.tif" in message and "b.tif" in message and "same place" in message


@pytest.mark.parametrize("transform", [UTM, None])
@pytest.mark.parametrize("same_rows, is_doubted", [(0, True), (70, False)])
def test_only_an_unrelated_pair_leads_with_a_doubt(tmp_path, succeed, transform, same_rows, is_doubted):
    after = ground(3, (400, 400), seed=5).astype(np.float32)
    after[:, :same_rows] = 255 - SCENE[:, :same_rows]

    result = succeed("detect", save(tmp_path / "a.tif", SCENE, transform), save(tmp_path / "b.tif", after, transform))

    assert result.figures["headline"].startswith("This map should not be trusted") == is_doubted


def test_control_points_may_straddle_180_degrees(tmp_path, succeed):
    zone, grid = osr.CoordinateTransformation(crs(32760), crs(4326)), (819_000, 2, 0, 8_118_000, 0, -2)
    points = [gdal.GCP(*zone.TransformPoint(*gdal.ApplyGeoTransform(grid, x, y)), x, y)
              for x in (0, 400) for y in (0, 400)]
    assert points[0].GCPX > 0 > points[-1].GCPX
    raw = save(tmp_path / "raw.tif", SCENE, None)
    gdal.Open(str(raw), gdal.GA_Update).SetGCPs(points, crs(4326))

    assert misfit(succeed("align", save(tmp_path / "ortho.tif", SCENE, grid, 32760), raw, *AS_PLACED)) < 0.1


@pytest.mark.parametrize("item, value", [("SAMP_DEN_COEFF", "0 " * 20), ("LAT_SCALE", "0"), ("LAT_OFF", "1e9")])
def test_senseless_rpcs_leave_an_image_in_pixels(tmp_path, succeed, item, value):
    raw = with_coefficients(tmp_path / "raw.tif", hills, **{item: value})

    assert "NOT_PLACED" in succeed("align", raw, raw, *AS_PLACED).warnings


def test_a_far_shift_is_found_across_coordinate_systems(tmp_path, succeed, ortho):
    wrong = save(tmp_path / "wrong.tif", SCENE, (UTM[0] + 2 * 70.5, 2, 0, UTM[3] - 2 * 80, 0, -2))
    gdal.Warp(str(tmp_path / "b.tif"), str(wrong), dstSRS="EPSG:3857", resampleAlg="cubic", dstNodata=-1)

    result = succeed("align", ortho, tmp_path / "b.tif", "--normalize", "false")

    assert np.hypot(registration(result)["x"] - 70.5, registration(result)["y"] - 80) < 0.25
    assert np.isfinite(result["after.tif"]).mean() > 0.95 and misfit(result) < 1.5


@pytest.mark.parametrize("operation", ["vegetation", "scene-change"])
def test_other_operations_match_scans_too(tmp_path, succeed, operation):
    pair = save(tmp_path / "a.tif", SCENE, None), save(tmp_path / "b.tif", scan(-70, 1.2, (450, 480)), None)

    result = succeed(operation, *pair, "--bands", "red,green,blue")

    assert registration(result)["rotation"] == pytest.approx(-70, abs=0.05)
