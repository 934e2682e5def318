"""Follows docs/tutorial.md: runs the commands on the page, and checks what it says of their results."""
import csv
import os
import re
import subprocess

import pytest
from osgeo import ogr

from product import LAUNCHER, ROOT, Result

PAGE = (ROOT / "docs/tutorial.md").read_text()
STEPS = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", PAGE, re.DOTALL)
"""Each block of commands, and what the page says that it prints."""
WAREHOUSE = "POINT (412806 5622236)"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tutorial")


@pytest.fixture(scope="module", autouse=True)
def printed(folder):
    """What each block printed, warnings included, without the path of its report."""
    environment = {**os.environ, "PATH": f"{LAUNCHER.parent}{os.pathsep}{os.environ['PATH']}"}
    outputs = []
    for commands, _ in STEPS:
        done = subprocess.run(["bash", "-euo", "pipefail", "-c", commands], cwd=folder, env=environment, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=300)
        assert done.returncode == 0, commands + done.stdout
        outputs.append(re.sub(r"(?m)^Report: .*\n", "", done.stdout))
    return outputs


def test_each_command_prints_what_the_page_shows(printed):
    assert STEPS and printed == [shown for _, shown in STEPS]


def test_the_files_that_the_page_names_are_there(folder):
    named = re.findall(r"`(\w+/[\w-]+\.\w+)`", PAGE)

    assert named and [name for name in named if not (folder / name).is_file()] == []


def test_the_first_hot_spot_is_the_warehouse_and_has_the_type_on_the_page(folder):
    [(outline, fields)] = [spot for spot in Result(folder / "first").polygons("hotspots.gpkg") if spot[1]["rank"] == 1]

    assert outline.Contains(ogr.CreateGeometryFromWkt(WAREHOUSE))
    assert f"its type is `{fields['type']}`" in PAGE


def test_the_estimates_are_those_on_the_page_and_hold_the_true_area(folder):
    rows = csv.DictReader((folder / "accuracy/areas.csv").read_text().splitlines())
    [changed] = [{name: float(value) for name, value in row.items()} for row in rows if row["class"] == "1"]
    truth = Result(folder / "town")["synthetic-reference.tif"] == 1
    hectares = truth.sum() / 10_000

    assert f"| Mapped area | {changed['mapped_ha']:.2f} ha |" in PAGE
    assert f"| Estimated area | {changed['area_ha']:.2f} ± {changed['area_ci95']:.2f} ha |" in PAGE
    assert f"| User's accuracy | {changed['users']:.0%} |" in PAGE
    assert f"| Producer's accuracy | {changed['producers']:.0%} |" in PAGE
    assert f"true change is {hectares:.2f} ha" in PAGE
    assert abs(changed["area_ha"] - hectares) < changed["area_ci95"]
    assert 0.95 < Result(folder / "changes")["change.tif"][truth].mean() < 1
