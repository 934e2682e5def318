"""The same ground in the forms that people are sent."""
import csv
import io
import json
import zipfile
from xml.sax.saxutils import escape

import numpy as np
from osgeo import gdal, ogr, osr

from product import box, crs, save_features

PLOTS = [("forêt", np.s_[10:50, 10:60]), ("water", np.s_[100:150, 120:200]), ("forêt", np.s_[160:180, 20:40])]


def expected():
    """0 outside the plots, and within them the codes of their classes in order of name."""
    codes = np.zeros((192, 224), np.uint8)
    for name, place in PLOTS:
        codes[place] = 1 + (name == "water")
    return codes


def polygons(epsg=32633):
    found = [(name, ogr.CreateGeometryFromWkt(box(*place))) for name, place in PLOTS]
    for _, polygon in found:
        polygon.Transform(osr.CoordinateTransformation(crs(32633), crs(epsg)))
        polygon.FlattenTo2D()
    return found


def text(path, content):
    path.write_text(content, "utf-8")
    return path


def zipped(path, entries):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return path


def shapefile(folder, name, features, epsg=32633):
    """The contents of its files, by their names."""
    save_features(folder / f"{name}.shp", features, epsg, "ESRI Shapefile")
    return {file.name: file.read_bytes() for file in folder.glob(f"{name}.*")}


def table(path, rows, **dialect):
    content = io.StringIO()
    csv.writer(content, **dialect).writerows(rows)
    return text(path, content.getvalue())


def sheets(path, **named):
    """A workbook. GDAL writes the names of its fields as a first row, so those are a title here."""
    book = ogr.GetDriverByName(path.suffix[1:].upper()).CreateDataSource(str(path))
    for name, rows in named.items():
        sheet = book.CreateLayer(name)
        for column in range(max(map(len, rows))):
            sheet.CreateField(ogr.FieldDefn(f"Survey {column}"))
        for row in rows:
            feature = ogr.Feature(sheet.GetLayerDefn())
            for column, cell in enumerate(row):
                feature.SetField(column, cell)
            sheet.CreateFeature(feature)
    return path


def kml(body):
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def within(name, body):
    return f"<Folder><name>{escape(name)}</name>{body}</Folder>"


def placemark(geometry, more=""):
    return f"<Placemark>{more}{geometry.ExportToKML()}</Placemark>"


def folders():
    """A folder for each plot, two of them with one name, within others, and beside the frame of a picture."""
    overlay = ("<GroundOverlay><LatLonBox><north>46</north><south>45</south><east>16</east><west>14</west>"
               "</LatLonBox></GroundOverlay>")
    return kml(overlay + "".join(
        within(f"site {number}", within(name, placemark(polygon)))
        for number, (name, polygon) in enumerate(polygons(4326))))


def zip_from_a_mac(folder):
    files = shapefile(folder, "plots", [(shape.ExportToWkt(), {"class": name}) for name, shape in polygons()])
    return zipped(folder / "données.zip", {
        **{f"sent/å b/{name.upper()}": content for name, content in files.items()},
        **{f"__MACOSX/sent/._{name}": b"\0\5\26\7" for name in files}, "sent/notes.json": "[1]"})


def zip_of_several(folder):
    entries = {}
    for wanted, epsg in ("forêt", 32633), ("water", 4326):
        features = [(shape.ExportToWkt(), {"fid": 1.0}) for name, shape in polygons(epsg) if name == wanted]
        entries.update(shapefile(folder, wanted, features, epsg))
    return zipped(folder / "several.zip", entries)


def zipped_geodatabase(folder):
    gdal.VectorTranslate(str(folder / "a.gdb"), str(save_features(
        folder / "a.gpkg", [(shape.ExportToWkt(), {"class": name}) for name, shape in polygons()])),
        format="OpenFileGDB", geometryType="MULTIPOLYGON")
    return zipped(folder / "sent.zip", {f"in/a.gdb/{file.name}": file.read_bytes() for file in folder.glob("a.gdb/*")})


def named_placemarks(folder):
    return zipped(folder / "drawn.kmz", {"My Places.kml": kml(2 * "".join(
        placemark(shape, f"<name>{name}</name>") for name, shape in polygons(4326)))})


def kml_with_a_field(folder):
    data = '<ExtendedData><Data name="Class"><value>{}</value></Data></ExtendedData>'
    return text(folder / "field.kml", kml("".join(
        within(f"day {number}", placemark(shape, data.format(name)))
        for number, (name, shape) in enumerate(polygons(4326)))))


def closed_paths(folder):
    return text(folder / "paths.kml", kml("".join(
        within(name, placemark(shape.Boundary())) for name, shape in polygons(4326))))


def bare_rings(folder):
    rings = [(name, shape.Boundary().ExportToKML().replace("LineString", "LinearRing"))
             for name, shape in polygons(4326)]
    return text(folder / "rings.kml", kml(
        within("forêt", f"<Placemark><MultiGeometry>{rings[0][1]}{rings[2][1]}</MultiGeometry></Placemark>")
        + within("water", f"<Placemark>{rings[1][1]}</Placemark>")))


def curves(folder):
    kinds = ogr.wkbCurvePolygon, ogr.wkbMultiSurface, ogr.wkbMultiCurve
    return save_features(folder / "curves.gpkg", [
        (ogr.ForceTo(shape, kind).ExportToWkt(), {"class": name}) for (name, shape), kind in zip(polygons(), kinds)])


def gml(folder):
    gdal.VectorTranslate(str(folder / "cadastre.gml"), str(curves(folder)), format="GML")
    return folder / "cadastre.gml"


def wkt_rows(epsg):
    return [("class", "outline"), *((name, shape.ExportToWkt()) for name, shape in polygons(epsg))]


def decomposed(folder):
    rows = wkt_rows(32633)
    return table(folder / "typed.csv", [rows[0], ("fore\u0302t", rows[1][1]), *rows[2:]])


def earth_engine(folder):
    return table(folder / "export.csv", [("system:index", "class", ".geo"), *(
        (number, name, json.dumps({"geodesic": False, **json.loads(shape.ExportToJson())}))
        for number, (name, shape) in enumerate(polygons(4326)))])


FORMS = {
    "zip from a mac": zip_from_a_mac,
    "zip of several": zip_of_several,
    "zipped geodatabase": zipped_geodatabase,
    "named placemarks": named_placemarks,
    "kml folders": lambda folder: text(folder / "folders.kml", folders()),
    "kmz": lambda folder: zipped(folder / "folders.kmz", {"doc.kml": folders(), "files/pin.png": ""}),
    "zipped kml": lambda folder: zipped(folder / "mail.zip", {"a/folders.kml": folders()}),
    "kml with a field": kml_with_a_field,
    "closed paths": closed_paths,
    "bare rings": bare_rings,
    "curves": curves,
    "gml": gml,
    "wkt": lambda folder: table(folder / "wkt.csv", wkt_rows(32633)),
    "wkt in degrees": lambda folder: table(folder / "wkt.csv", [["Plots"], *wkt_rows(4326)], delimiter=";"),
    "decomposed": decomposed,
    "earth engine": earth_engine,
    "xlsx": lambda folder: sheets(folder / "book.xlsx", notes=[["nothing"]], plots=wkt_rows(32633)),
    "ods": lambda folder: sheets(folder / "book.ods", notes=[["nothing"]], plots=wkt_rows(4326)),
}
