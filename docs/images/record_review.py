"""Records review.gif, with answers from the town's true change. With the demo's results in DEMO:

    PYTHONPATH=tests/python /usr/bin/python3 docs/images/record_review.py DEMO
"""
import base64
import io
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.request import urlopen

from osgeo import gdal
from PIL import Image

from browser import chromium
from product import LAUNCHER, eventually
from pupil import verdict

SIZE = 1100, 560
QUESTIONS, CHECKS = 14, 60
SHOWN = 0, 1, 2, 3, 4, 5, QUESTIONS - 1, QUESTIONS, QUESTIONS + CHECKS - 1


def record(page, address, reference):
    page.call("Emulation.setDeviceMetricsOverride", width=SIZE[0], height=SIZE[1], deviceScaleFactor=1, mobile=False)
    page.open(address)
    page.evaluate("document.getElementById('saved').hidden = true")
    for count in range(QUESTIONS + CHECKS):
        for key in ["c"] * (count == QUESTIONS) + [None]:
            eventually(lambda: page.evaluate("document.body.getAttribute('aria-busy')") == "false")
            if key:
                page.press(key)
        wish = {"ask": "PURPOSE_QUESTION" if count < QUESTIONS else "PURPOSE_CHECK"}
        [asking] = [event["asking"] for event in map(json.loads, urlopen(address + "step", json.dumps(wish).encode()))
                    if "asking" in event]
        word = verdict(base64.b64decode(asking["question"]["wkb"]), reference.ReadAsArray() == 1,
                       reference.GetGeoTransform())
        if count in SHOWN:
            page.evaluate(f"document.getElementById('{word}').focus({{focusVisible: true}})")
            time.sleep(0.5)
            yield Image.open(io.BytesIO(page.screenshot())).convert("RGB").resize((880, 448), Image.LANCZOS)
        page.press(word[0])


with tempfile.TemporaryDirectory() as scratch:
    demo = shutil.copytree(sys.argv[1], Path(scratch, "demo"))
    with subprocess.Popen([LAUNCHER, "review", demo, "--no-browser"], text=True, stdout=subprocess.PIPE) as review, \
            chromium(Path(scratch, "profile")) as opened:
        first, *rest = record(
            opened, review.stdout.readline().split()[-1], gdal.Open(str(demo / "synthetic-reference.tif")))
        review.terminate()
    first, *rest = (frame.quantize(96, Image.FASTOCTREE) for frame in (first, *rest))
    first.save(Path(__file__).with_name("review.gif"), save_all=True, append_images=rest, loop=0,
               duration=[1400] * len(rest) + [3500])
