"""Every option that the protocol declares either changes the result or draws a warning that says why it does not."""
import functools

import numpy as np
import pytest
from osgeo import gdal

from changegrpc.core.schema import OPERATIONS
from product import RELEASES, Result, box, contents, run, save, save_features
from terrain import bowl, surveys
from town import LAWN, POND, ROOF, paint, roofs

CHANGE_NOTHING = {"threads", "tile_size"}
ALWAYS_REFUSED = {"model", "network", "before_model", "after_model", "before_file", "after_file", "image_file",
                  "history"}
"""These need a change to other options with them, and a refusal says so. Their own tests show that they work."""
NEED_CLOUDS = {"keep_clouds"}
"""Telling that this had no effect would take the search that it spares. test_clouds.py shows that it works."""

ROLES = {"bands": "red,green,blue,nir"}
FOREST = {"trees": 4, "leaves": 8, "samples": 200}
TEXTURES = {"attributes": "deviation,area,diagonal,inertia", "windows": 5, "lines": 4, "line_length": 20,
            "wavelengths": 4, "orientations": 2, "wedges": 2, "radii": 2, "areas": 100, "diagonals": 20}
EVERY_TEXTURE = "ap,wt2d,glcm,psi,mp,fractal,gabor,contourlet"
YEARS = {"dates": "2020,2021,2022,2023"}
AREAS = {"reference": "areas.gpkg", "reference_field": "class"}

# Each operation's inputs, a way of running it in which every option is tried, and other ways, each with the options
# or groups that it is about.
CASES = {
    "detect": ("before after", {},
               ({**ROLES, "method": "cva", "threshold": 1}, "index_settings name_types sensor"), (ROLES, "find"),
               ({**ROLES, "name_types": "false"}, "scale"), ({**ROLES, "pixel_size": 10}, "shortest soil_area"),
               ({"training": "areas.gpkg", **FOREST}, "forest class_field device"), (AREAS, "reference_field"),
               ({"model": "detect.json"}, "forest"), ({"method": "object"}, "segment_size"),
               ({"textures": EVERY_TEXTURE, **TEXTURES}, "texture_settings"), ({"normalize": "false"}, "invariant"),
               ({"zones": "areas.gpkg"}, "zone_field")),
    "features": ("before", {}, ({"texture": EVERY_TEXTURE, **TEXTURES}, "texture_settings device"),
                 ({"texture": "wt2d"}, "range")),
    "fuse": ("difference", {}, ({"training": "areas.gpkg", **FOREST}, "forest class_field device"),
             ({**AREAS, "threshold": "youden"}, "reference reference_field")),
    "hotspots": ("truth", {}),
    "assess": ("truth", {"reference": "areas.gpkg"}, ({"sample": 5}, "sample seed class_field"),
               ({"reference": "truth"}, "class_field")),
    "indices": ("after", ROLES, ({"bands": "red,other,other,other"}, "index_settings"),
                ({**ROLES, "scale": 0.004}, "offset")),
    "scene-change": ("before after", {**ROLES, "block": 32},
                     ({**ROLES, "block": 32, "comparator": "wt2d"}, "wavelet_levels radii device"),
                     ({**ROLES, "block": 32, **AREAS}, "reference_field")),
    "vegetation": ("before after", ROLES, ({**ROLES, "index": "green"}, "haze repair"),
                   ({**ROLES, "index": "green", "shadows": "false"}, "repair"),
                   ({**ROLES, "zones": "areas.gpkg"}, "zone_field")),
    "elevation-change": ("low high", {}, ({"zones": "areas.gpkg"}, "zone_field")),
    "classify": ("after", {"training": "areas.gpkg", **FOREST},
                 ({"training": "truth", "classifier": "mlc", "samples": 200}, "classifier_settings forest"),
                 ({"model": "classify.json"}, "classifier classifier_settings forest class_field")),
    "transitions": ("truth left", {}),
    "landcover-change": ("before after", {"before_training": "areas.gpkg", "after_training": "areas.gpkg", **FOREST},
                         ({"before_model": "classify.json", "after_model": "classify.json"}, "classifier forest")),
    "align": ("before after", {}),
    "series": ("before before faded faded", YEARS, ({**YEARS, "zones": "areas.gpkg"}, "zone_field")),
    "info": ("before after", {}),
}

# Where the next word or twice the default would be refused, or is too small a step to show on these scenes.
MOVES = {
    "bands": "nir,green,blue,red", "after_bands": "nir,green,blue,red", "sensor": "quickbird", "device": "opencl",
    "class_field": "other", "reference_field": "other", "zone_field": "other", "threshold": "0.03", "range": "60,120",
    "simplify": 6, "sensitivity": 1, "patch": 16, "density": 0.01,
    "band": 2, "reach": 3, "windows": 3,
    "window": 9, "change_window": 15, "fractal_window": 5, "wedges": 4, "directions": 45, "variance": 0.3,
    "inertias": 3, "attributes": "area", "measures": "mean", "textures": "wt2d", "texture": "gabor", "method": "cva",
    "comparator": "spectral", "index": "exg", "index_threshold": 5, "pairing": "scm", "sample": 7,
    "building_threshold": 200, "vegetation_threshold": 1.5, "water_threshold": 0.99, "soil_threshold": 0.99,
    "shortest": 30, "longest": 12, "building_area": 5000, "elongation": 1, "soil_area": 1e5, "water_area": 1e5,
    "questions": 2, "checks": 6, "dates": "2010,2011,2012,2013", "looks": 3,
    "min_height": 2, "height_unit": "foot", "after_height_unit": "foot",
    "scales": 1, "find": "flood", "pixel_size": 4, "resolution": 8, "scale": 0.002, "offset": 0.2,
    "network_bands": "3,2,1", "network_range": "0,200", "network_mean": 0.4, "network_deviation": 0.5,
    "network_pixel_size": 4, "network_window": 48, "network_overlap": 50, "network_output": "out",
    "network_classes": 0,
}
FILES = {"model": "detect.json", "network": "detect.json",
         "before_model": "classify.json", "after_model": "classify.json",
         "before_file": "difference", "after_file": "difference", "image_file": "difference", "zones": "other.gpkg",
         "answers": "answers.gpkg", "training": "left", "before_training": "left", "after_training": "left"}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A town in which houses, a pond and a lawn come and go, with shadow, bright soil, a shift and a black collar."""
    folder, size = tmp_path_factory.mktemp("options"), 128
    rows, columns = np.mgrid[:size, :size]
    still = [(LAWN, slice(70, 90), slice(10, 60)), ((25, 30, 28, 40), slice(74, 86), slice(20, 34)),
             ((2, 3, 2, 3), slice(74, 86), slice(44, 56)), *roofs(92, 8, rows=2, columns=6)]
    new = [*roofs(8, 8, rows=2), (ROOF, slice(44, 50), slice(10, 34)), (POND, slice(10, 40), slice(70, 100)),
           ((230, 215, 150, 200), slice(46, 62), slice(68, 84))]
    relief = gdal.Open(str(RELEASES[0] / "town/before.tif")).ReadAsArray() / 8
    before = paint([*still, (LAWN, slice(44, 62), slice(98, 116))], (size, size))
    after = paint([*still, *new], (size, size), seed=2)
    before, after = (date * (0.7 + relief / 40) for date in (before, after))
    after = np.roll(after * 0.9, 2, axis=2)
    after[:, :, -5:] = before[:, :, -5:] = 0
    faded = np.roll(before * (1 + 0.5 * np.exp(-np.hypot(rows - 64, columns - 64) ** 2 / 300)), -2, axis=2)
    difference = np.abs(after - before)[3]
    for name, pixels in {"before": before, "after": after, "faded": faded, "difference": difference}.items():
        save(folder / name, pixels.astype("float32"))
    for name, heights in zip(("low", "high"), surveys((size, size), [bowl(40, 30, 14, -6)], shift=(1.3, -0.6))):
        heights[-3:] = -9999
        save(folder / name, heights)
    save(folder / "truth", (rows < 64).astype("uint8"))
    save(folder / "left", (columns < 48).astype("uint8"))
    quarters = [(box(slice(y, y + 64), slice(x, x + 64)), {"class": int(y == 0), "other": int(x == 0)})
                for y in (0, 64) for x in (0, 64)]
    save_features(folder / "areas.gpkg", quarters)
    save_features(folder / "answers.gpkg", [(quarters[0][0], {"answer": "no"})])
    save_features(folder / "other.gpkg", quarters[:1])
    for name, *inputs in ("detect", "before", "after"), ("classify", "after"):
        done = run(name, *(folder / file for file in inputs), "--training", folder / "truth", "--trees", 4,
                   "--samples", 200, "--out", folder / name)
        assert done.returncode == 0, done.stderr
        (folder / name / "model.json").rename(folder / f"{name}.json")
    return folder


def moved(parameter, value):
    if parameter.type == "file":
        return FILES.get(parameter.name, "left")
    if parameter.name == "min_pixels":
        return min(2000, int(parameter.maximum))
    if parameter.name in MOVES:
        return MOVES[parameter.name]
    if parameter.type == "bool":
        return str(value == "false").lower()
    if parameter.choices:
        return next(choice.word for choice in parameter.choices if choice.word != value)
    return 2 * int(float(str(value).partition(",")[0]))


@pytest.fixture
def outcome(files, tmp_path):
    @functools.cache
    def of(name, *options):
        """The maps, tables and figures, and the options warned of; or the message of a refusal."""
        out = tmp_path / str(len(list(tmp_path.iterdir())))
        words = CASES[name][0].split()
        for key, value in options:
            words += [value] if (name, key) == ("assess", "reference") else [f"--{key.replace('_', '-')}", value]
        done = run(name, *(files / word if (files / str(word)).is_file() else word for word in words), "--out", out)
        if done.returncode:
            assert done.returncode == 2, done.stderr
            return None, done.stderr
        result = Result(out)
        made = {file: data for file, data in contents(out).items() if file not in ("report.html", "summary.json")}
        ignored = [warning["message"].split()[0].replace("-", "_") for warning in result.summary["warnings"]
                   if warning["code"] == "OPTION_IGNORED"]
        figures = {key: value for key, value in result.figures.items() if key not in ("prepared", "fit", "fits")}
        return (made, figures if name != "features" else None, result.summary["device"]), ignored
    return of


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_option_takes_effect_or_is_warned_of(outcome, name):
    faults, answered = [], set()
    options = [each for each in OPERATIONS[name].parameters
               if not each.required and each.name not in CHANGE_NOTHING | NEED_CLOUDS | {"after"}]
    _, first, *others = CASES[name]
    for case, about in (first, None), *others:
        usual, ignored = outcome(name, *case.items())
        assert usual and not ignored, (case, ignored)
        for option in (each for each in options if not about or set(each.path) & set(about.split())):
            value = case.get(option.name, option.default_value)
            result, ignored = outcome(name, *{**case, option.name: moved(option, value)}.items())
            if result and (result == usual) != (option.name in ignored):
                faults.append(f"{option.name} {'does nothing' if result == usual else 'works but warns'} in {case}")
            answered |= {option.name} if result else set()

    assert not faults, "\n".join(faults)
    assert sorted({option.name for option in options} - answered - ALWAYS_REFUSED) == []


def test_an_option_that_is_never_used_is_warned_of_at_its_default_too(files, succeed):
    result = succeed("vegetation", files / "before", files / "after", "--bands", ROLES["bands"], "--normalize")

    report = (result.folder / "report.html").read_text()
    assert ["normalize has no effect, because" in report, "was matched" in report] == [True, False]
    assert "invariant" not in result.figures["prepared"]
