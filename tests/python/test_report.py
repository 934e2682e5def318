"""The reports, opened and used in a real browser."""
import io
import shutil

import numpy as np
import pytest
from skimage.io import imread

from browser import chromium
from product import dates, save, truth
from terrain import bowl, surveys


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


def show(page, result):
    """Opens a report that must stand alone and raise no error, and gives its text."""
    page.open(result.folder / "report.html")
    requested = [event["request"]["url"] for event in page.seen("Network.requestWillBeSent")]
    assert [url for url in requested if not url.startswith("data:")] == [(result.folder / "report.html").as_uri()]
    assert not page.seen("Runtime.exceptionThrown")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert "NaN" not in page.evaluate("document.body.innerHTML.replace(/data:[^\"]*/g, '')")
    return page.evaluate("document.body.innerText")


def test_the_swipe_and_the_overlay_work(page, clean):
    def colour_of_the_square():
        box = page.bounds(".frame")
        screen = imread(io.BytesIO(page.screenshot()))
        return screen[int(box["y"] + box["height"] * 75 / 192), int(box["x"] + box["width"] * 135 / 224), :3]

    show(page, clean)
    red, green, _ = colour_of_the_square()
    assert red > 240 and green < 120

    page.click("[data-layer=change]")
    assert colour_of_the_square().min() > 240

    page.click(".frame input", across=0.95)
    assert colour_of_the_square().max() < 220


def test_detect_tells_hectares_hot_spots_threshold_and_accuracy(page, tmp_path, succeed, pair):
    result = succeed("detect", *pair, "--reference", save(tmp_path / "r.tif", truth()))
    figures = result.figures

    text = show(page, result)

    assert f"{figures['change']['changed_area']:.2f} ha" in text
    assert f"threshold {figures['fusion']['threshold']:.3g}" in text
    assert f"AUC {figures['accuracy']['change']['auc']:.3f}" in text and f"{figures['accuracy']['kappa']:.3f}" in text
    assert page.evaluate("document.querySelectorAll('.chip').length") == figures["hotspots"]["count"] == 1
    assert page.evaluate("document.querySelector('.curve').getBBox().width") > 100


def test_the_other_reports_open(page, succeed, pair, clean):
    change = clean.folder / "change.tif"

    assert "No change was found" in show(page, succeed("detect", pair[0], pair[0]))
    assert "Densest square" in show(page, succeed("hotspots", change))
    assert "Pixels by intensity" in show(page, succeed("fuse", clean.folder / "intensity.tif"))
    assert "Overall accuracy 100.0%" in show(page, succeed("assess", change, change))


def test_names_stay_text_in_warnings_and_facts(page, tmp_path, succeed, pair):
    name, band = "<img src=x onerror=document.title='run'>\"&.tif", "</dd><script>document.title='run'</script>"
    before = save(tmp_path / "a.tif", dates()[0][:, :, :200], names=[band])
    result = succeed("detect", shutil.copy(pair[1], tmp_path / name), before)
    named = succeed("detect", before, pair[1])

    assert f"of '{name}' is covered" in show(page, result)
    assert band in show(page, named)
    assert page.evaluate("document.title") != "run"
    assert np.any(named["change.tif"])


def test_the_report_of_elevation_change_has_its_volumes_alignment_and_error(page, succeed, tmp_path):
    heights = surveys((128, 160), [bowl(60, 60, 30, -6)], shift=(1.4, -0.7))
    result = succeed("elevation-change", *(save(tmp_path / f"{date}.tif", heights[date]) for date in (0, 1)))

    text = show(page, result)
    box = page.bounds(".frame")
    red, _, blue = imread(io.BytesIO(page.screenshot()))[
        int(box["y"] + box["height"] * 60 / 128), int(box["x"] + box["width"] * 60 / 160), :3]

    assert red > 2 * int(blue)
    assert all(words in text for words in ("m³ was cut", "m east and 1.4", "1.50 m higher", "Level of detection"))
