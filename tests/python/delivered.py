"""Small products of one generated scene, laid out as their providers' specifications say."""
import json
from datetime import date

import numpy as np
from osgeo import gdal

from product import ground, save

SIDE = 96
GRID = (500_000, 10, 0, 5_000_000, 0, -10)
ROLES = ["blue", "green", "red", "nir", "swir1", "swir2"]
REFLECTANCE = ground(6, (SIDE, SIDE)) / 500
CLOUD, SHADOW = np.s_[12:30, 12:36], np.s_[48:60, 60:84]
CLEARING = np.s_[66:84, 12:36]
DAY = date(2023, 8, 29)


def coded(clear, cloud, shadow, kind="uint8"):
    codes = np.full((SIDE, SIDE), clear, kind)
    codes[CLOUD], codes[SHADOW] = cloud, shadow
    return codes


def stored(scale, offset=0, kind="uint16"):
    return np.round((REFLECTANCE - offset) / scale).astype(kind)


def write(path, pixels, coarser=1, **more):
    """A GeoTIFF or a lossless JPEG 2000 file, of the scene's pixels or of every so many of them."""
    path.parent.mkdir(parents=True, exist_ok=True)
    plain = path.with_suffix(".tif") if path.suffix == ".jp2" else path
    grid = GRID[0], 10 * coarser, 0, GRID[3], 0, -10 * coarser
    save(plain, pixels[..., ::coarser, ::coarser], grid, **more)
    if plain != path:
        gdal.Translate(str(path), str(plain), creationOptions=["QUALITY=100", "REVERSIBLE=YES"])
        plain.unlink()
    return path


def udm2():
    cloud, shadow = coded(0, 1, 0), coded(0, 0, 1)
    none = 0 * cloud
    return np.stack([1 - cloud - shadow, none, shadow, none, none, cloud, none + 90, 2 * cloud])


def safe(folder, level="2A", polygons=False):
    top = folder / f"S2B_MSIL{level}_20230829T100559_N0509_R022_T33TWL_20230829T131211.SAFE"
    granule = top / f"GRANULE/L{level}_T33TWL_A033841_20230829T101330"
    bands = dict(zip(("B02", "B03", "B04", "B08", "B11", "B12"), stored(1e-4, -0.1)))

    def image(name, pixels, coarser):
        place = f"R{coarser}0m/T33TWL_20230829T100559_{name}_{coarser}0m" if level == "2A" else f"T33TWL_{name}"
        write(granule / f"IMG_DATA/{place}.jp2", pixels, coarser)

    for name, pixels in bands.items():
        image(name, pixels, 2 if name in ("B11", "B12") else 1)
    image("B01", bands["B02"], 6)
    if level == "2A":
        image("B02", bands["B12"], 2)
        image("SCL", coded(4, 9, 3), 2)
    elif polygons:
        rings = [" ".join(f"{GRID[0] + 10 * x} {GRID[3] - 10 * y}" for x, y in (
            (across.start, down.start), (across.stop, down.start), (across.stop, down.stop), (across.start, down.stop),
            (across.start, down.start))) for down, across in (CLOUD, SHADOW)]
        (granule / "QI_DATA").mkdir()
        (granule / "QI_DATA/MSK_CLOUDS_B00.gml").write_text('<Mask xmlns:gml="g">%s</Mask>' % "".join(
            f'<gml:LinearRing><gml:posList srsDimension="2">{ring}</gml:posList></gml:LinearRing>' for ring in rings))
    else:
        write(granule / "QI_DATA/MSK_CLASSI_B00.jp2", np.stack([coded(0, 1, 0), coded(0, 0, 1), coded(1, 0, 0)]), 6)
    quantum, offset = ("BOA_QUANT", "BOA") if level == "2A" else ("QUANT", "RADIO")
    offsets = "".join(f'<{offset}_ADD_OFFSET band_id="{band}">{-1000 if band else -7}</{offset}_ADD_OFFSET>'
                      for band in range(13))
    (top / f"MTD_MSIL{level}.xml").write_text(
        '<?xml version="1.0"?><n1:Product xmlns:n1="n"><PRODUCT_START_TIME>2023-08-29T10:05:59Z</PRODUCT_START_TIME>'
        f'<{quantum}IFICATION_VALUE unit="none">10000</{quantum}IFICATION_VALUE><List>{offsets}</List></n1:Product>')
    return top


def landsat(folder, mission="LC08", level=2, form="txt", day="20230829"):
    name = f"{mission}_L{level}{'SP' if level == 2 else 'TP'}_190028_{day}_20230906_02_T1"
    numbers = (2, 3, 4, 5, 6, 7) if mission >= "LC08" and mission[1] == "C" else (1, 2, 3, 4, 5, 7)

    # With the sun 30 degrees high, Level 1 stores half of the reflectance.
    scale, offset = (2.75e-5, -0.2) if level == 2 else (2e-5, -0.1)
    pixels = stored(scale, offset) if level == 2 else stored(2 * scale, 2 * offset)
    planes = {1: pixels[5], 6: pixels[0], **dict(zip(numbers, pixels))}
    for number, plane in planes.items():
        write(folder / name / f"{name}_{'SR_' * (level == 2)}B{number}.TIF", plane)
    codes = (21824, 22280, 23888) if numbers[0] == 2 else (5440, 5896, 7440)
    write(folder / name / f"{name}_QA_PIXEL.TIF", coded(*codes, "uint16"))

    def rescaling(times, plus):
        return {f"REFLECTANCE_{term}_BAND_{band}": value for band in planes
                for term, value in (("MULT", times), ("ADD", plus))}

    groups = {"IMAGE_ATTRIBUTES": {"DATE_ACQUIRED": f"{day[:4]}-{day[4:6]}-{day[6:]}", "SUN_ELEVATION": 30},
              "LEVEL1_RADIOMETRIC_RESCALING": rescaling(2e-5, -0.1),
              **({"LEVEL2_SURFACE_REFLECTANCE_PARAMETERS": rescaling(scale, offset)} if level == 2 else {})}
    texts = {
        "json": json.dumps({"LANDSAT_METADATA_FILE": groups}),
        "txt": "".join(f"GROUP = {group}\r\n" + "".join(f"  {key} = {value}\r\n" for key, value in items.items())
                       + f"END_GROUP = {group}\r\n" for group, items in groups.items()),
        "xml": "<LANDSAT_METADATA_FILE>%s</LANDSAT_METADATA_FILE>" % "".join(
            f"<{group}>" + "".join(f"<{key}>{value}</{key}>" for key, value in items.items()) + f"</{group}>"
            for group, items in groups.items())}
    (folder / name / f"{name}_MTL.{form}").write_text(texts[form])
    return folder / name


def hls(folder, kind="S30"):
    name = f"HLS.{kind}.T33TWL.2023241T100559.v2.0"
    bands = ("B02", "B03", "B04", "B8A", "B11", "B12") if kind == "S30" else ("B02", "B03", "B04", "B05", "B06", "B07")
    pixels = stored(1e-4, kind="int16")
    for band, plane in {"B05": pixels[0], "B11": pixels[0], **dict(zip(bands, pixels))}.items():
        write(folder / name / f"{name}.{band}.tif", plane)
    write(folder / name / f"{name}.Fmask.tif", coded(64, 66, 72), nodata=255)
    return folder / name


def planet(folder, surface=True):
    scene = folder / "order/PSScene/20230829_091512_47_24b5"
    blue, green, red, nir, *_ = stored(1e-4 if surface else 2e-5)
    if surface:
        write(scene.with_name(f"{scene.name}_3B_AnalyticMS_SR_8b_clip.tif"),
              np.stack([nir, blue, nir, green, red, red, red, nir]))
    else:
        write(scene.with_name(f"{scene.name}_3B_AnalyticMS_clip.tif"), np.stack([blue, green, red, nir]))
    write(scene.with_name(f"{scene.name}_3B_udm2_clip.tif"), udm2())
    band = "<ps:band><ps:reflectanceCoefficient>2e-05</ps:reflectanceCoefficient></ps:band>"
    scene.with_name(f"{scene.name}_3B_AnalyticMS_metadata_clip.xml").write_text(
        f'<ps:EarthObservation xmlns:ps="p">{4 * band}</ps:EarthObservation>')
    return folder / "order"


def stac(folder, version="1.0.0"):
    """Its assets are in folders of their own, all under one name."""
    assets = {"visual": {"href": "missing.tif", "roles": ["visual"], "eo:bands": [{"common_name": "red"}]}}
    for name, plane in zip(("blue", "green", "red", "nir08", "swir16", "swir22"), stored(1e-4, -0.1)):
        write(folder / f"item/{name}/data.tif", plane)
        facts = ({"eo:bands": [{"common_name": name}], "raster:bands": [{"scale": 1e-4, "offset": -0.1}]}
                 if version == "1.0.0" else {"bands": [{"eo:common_name": name}], "raster:scale": 1e-4,
                                             "raster:offset": -0.1})
        assets[f"band {len(assets)}"] = {"href": f"./{name}/data.tif", "type": "image/tiff", **facts}
    write(folder / "item/classes.tif", coded(5, 8, 3), 2)
    assets["SCL"] = {"href": "classes.tif"}
    (folder / "item/scene.json").write_text(json.dumps({
        "type": "Feature", "stac_version": version, "properties": {"datetime": "2023-08-29T10:05:59Z"},
        "assets": assets}))
    return folder / "item/scene.json"


def netcdf(folder, times=1, cleared=None):
    """cleared: The time from which a square is bare."""
    path = folder / "cube.nc"
    dataset = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path))
    top, real = dataset.GetRootGroup(), gdal.ExtendedDataType.Create(gdal.GDT_Float64)
    axes = {"time": np.arange(times) + (DAY - date(1990, 1, 1)).days + 0.4,
            "y": GRID[3] - 10 * (np.arange(SIDE) + 0.5), "x": GRID[0] + 10 * (np.arange(SIDE) + 0.5)}
    kinds = {"time": "TEMPORAL", "y": "HORIZONTAL_Y", "x": "HORIZONTAL_X"}
    dimensions = [top.CreateDimension(name, kinds[name], None, len(values)) for name, values in axes.items()]
    for dimension, (name, values) in zip(dimensions, axes.items()):
        axis = top.CreateMDArray(name, [dimension], real)
        axis.Write(values)
        axis.SetUnit("days since 1990-01-01" if name == "time" else "m")
    system = gdal.Open(str(write(folder / "like.tif", coded(0, 0, 0)))).GetSpatialRef()
    for name, plane in zip([*ROLES, "SCL"], [*stored(1e-4), coded(4, 9, 3, "uint16")]):
        variable = top.CreateMDArray(name, dimensions, gdal.ExtendedDataType.Create(gdal.GDT_UInt16))
        variable.SetSpatialRef(system)
        if name != "SCL":
            variable.SetScale(1e-4)
        planes = np.stack([plane] * times)
        if cleared and name != "SCL":
            planes[(slice(cleared, None), *CLEARING)] = 6000
        variable.Write(planes)
    return path
