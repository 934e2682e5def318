"""The review: its page in Chromium, and its RPC through the library."""
import base64
import contextlib
import http.client
import json
import shutil
import signal
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from osgeo import ogr

from browser import chromium
from changegrpc import Client, InvalidInput
from product import LAUNCHER, Result, eventually, ground, run, save, serving, workers
from pupil import SHAPE, covered, f1, rows, sheet, verdict


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    return sheet(tmp_path_factory.mktemp("sheet"))


@pytest.fixture
def folder(succeed, scene):
    return succeed("detect", *scene[0]).folder


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@contextlib.contextmanager
def reviewing(folder, *options):
    with subprocess.Popen([LAUNCHER, "review", folder, "--no-browser", *options], text=True,
                          stdout=subprocess.PIPE) as process:
        try:
            yield process, process.stdout.readline().split()[-1]
        finally:
            process.kill()


def fetch(address, path="", method="GET", body=None, **headers):
    parts = urlsplit(address)
    with contextlib.closing(http.client.HTTPConnection(parts.netloc)) as connection:
        connection.request(method, parts.path + path, body and json.dumps(body), headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()


def text(page, name):
    return page.evaluate(f"document.getElementById('{name}')?.textContent")


def settle(page):
    eventually(lambda: page.evaluate("document.body.getAttribute('aria-busy')") == "false")


def press(page, key):
    page.press(key)
    settle(page)


def answer_rightly(page, address, wanted, purpose="PURPOSE_QUESTION"):
    """A step repeats itself until it is answered, which tells what the page is showing."""
    events = map(json.loads, fetch(address, "step", "POST", {"ask": purpose})[1].splitlines())
    [asking] = [event["asking"] for event in events if "asking" in event]
    press(page, verdict(base64.b64decode(asking["question"]["wkb"]), wanted)[0])


def test_a_whole_review_by_keyboard_alone(page, scene, folder):
    _, roofs, _ = scene
    with reviewing(folder) as (process, address):
        page.open(address)
        settle(page)
        first = eventually(lambda: text(page, "lines"))
        press(page, "u")
        assert [row["answer"] for _, row in rows(folder / "answers.gpkg")] == ["unsure"]
        press(page, "z")
        assert not rows(folder / "answers.gpkg") and text(page, "count") == "Question 1"
        for _ in range(24):
            answer_rightly(page, address, roofs)
        assert eventually(lambda: "The last 10 answers moved" in text(page, "lines"))
        assert first not in text(page, "lines")

        def look():
            return page.evaluate("document.getElementById('after').toDataURL()")

        seen = {look()}
        for key in "+", "o", "-":
            press(page, key)
            seen.add(look())
        assert len(seen) == 4
        press(page, "f")
        assert page.bounds("#before") == page.bounds("#after")

        press(page, "c")
        for _ in range(9):
            answer_rightly(page, address, roofs, "PURPOSE_CHECK")
        assert eventually(lambda: "By 9 checks" in text(page, "lines"))
        assert all(request["request"]["url"].startswith((address, "data:"))
                   for request in page.seen("Network.requestWillBeSent"))
        assert not page.seen("Runtime.exceptionThrown") and not text(page, "trouble")
        while page.evaluate("document.activeElement.id") != "finish":
            page.press("Tab")
        page.press("Enter")
        assert process.wait(120) == 0
        eventually(lambda: "By 9 checks" in (page.evaluate("document.querySelector('h1')?.textContent") or ""))
    result = Result(folder)
    assert f1(result["change.tif"] == 1, roofs) > 0.9 and (folder / "model.json").exists()
    assert len(rows(folder / "answers.gpkg")) == 33 and not list(folder.glob(".*"))


def test_a_killed_review_loses_nothing_and_goes_on_against_a_server(page, scene, folder, server):
    _, _, ponds = scene
    with reviewing(folder) as (process, address):
        page.open(address)
        settle(page)
        eventually(lambda: text(page, "lines"))
        row, column = np.argwhere(ponds)[0] + 10
        page.click("#overview", column / SHAPE[1], row / SHAPE[0])
        settle(page)
        press(page, "n")
        press(page, "y")
        assert "Another review" in run("review", folder, "--no-browser").stderr
        process.kill()
        process.wait()
        press(page, "y")
        assert "Every answer is saved" in text(page, "trouble")
    (shape, first), _ = rows(folder / "answers.gpkg")
    assert first["purpose"] == "example" and ponds[covered(ogr.CreateGeometryFromWkt(shape))].mean() > 0.9
    with reviewing(folder, "--server", server) as (process, address):
        page.open(address)
        settle(page)
        assert text(page, "count") == "Question 3"
        press(page, "n")
        process.send_signal(signal.SIGTERM)
        assert "Stopped" in process.communicate(timeout=60)[0]
    assert len(rows(folder / "answers.gpkg")) == 3


def test_the_page_answers_only_to_its_own_address(folder):
    with reviewing(folder) as (_, address):
        own = urlsplit(address)
        assert own.hostname == "127.0.0.1" and fetch(address)[0] == 200
        assert fetch(address, "answers", "POST", Origin=f"http://{own.netloc}")[0] == 200
        assert fetch(f"http://{own.netloc}/")[0] == fetch(f"http://{own.netloc}/{'0' * 32}/")[0] == 403
        assert fetch(address, Host=f"example.org:{own.port}")[0] == 403
        assert fetch(address, "finish", "POST", Origin="http://example.org")[0] == 403
        assert "another page" in fetch(address, "undo?known=3", "POST")[1]
        assert "error" in fetch(address, "answer?known=0", "POST", {"wkb": "AAAA", "answer": "ANSWER_YES"})[1]
        assert not (folder / "answers.gpkg").exists()


def test_inputs_are_found_where_they_were_or_asked_for(tmp_path):
    (tmp_path / "images").mkdir()
    pair, _, _ = sheet(tmp_path / "images", seed=7)
    assert run("detect", *pair, "--out", tmp_path / "out").returncode == 0
    assert str(tmp_path) not in (tmp_path / "out/summary.json").read_text()
    moved = shutil.move(tmp_path / "out", tmp_path / "moved")
    shutil.move(pair[1], tmp_path / "elsewhere.tif")
    refused = run("review", moved, "--no-browser")
    assert refused.returncode == 2 and f"no longer at '{pair[1]}'" in refused.stderr and "--after" in refused.stderr
    with reviewing(moved, "--after", tmp_path / "elsewhere.tif") as (_, address):
        assert fetch(address)[0] == 200
    bands = [save(tmp_path / f"images/{name}.tif", ground(1, seed=seed)) for seed, name in enumerate("abcd")]
    assert run("detect", f"{bands[0]},{bands[1]}", f"{bands[2]},{bands[3]}", "--out", tmp_path / "out").returncode == 0
    with reviewing(tmp_path / "out") as (_, address):
        assert fetch(address)[0] == 200
    assert "holds no result of detect" in run("review", tmp_path).stderr


def test_the_library_reviews_through_a_restart_of_the_server(scene, tmp_path):
    pair, roofs, _ = scene
    with serving(tmp_path / "data") as (process, url), Client(url) as client:
        stages = []
        review = client.review(*pair, answers=tmp_path / "answers.gpkg", progress=lambda at, _: stages.append(at))
        assert "Looking over the scene" in stages
        stages.clear()
        for _ in range(10):
            review.answer(asking := review.question(), verdict(asking.question.wkb, roofs))
        with pytest.raises(InvalidInput, match="does not lie on ground"):
            review.example(0, 0)
        expected = review.question(pictures=True)
        assert not stages and expected.pictures.before.startswith(b"\xff\xd8")
        helpers = workers(process)
        process.kill()
        process.wait()
        eventually(lambda: not any(Path(f"/proc/{helper}/fd/0").exists() for helper in helpers))

        with serving(tmp_path / "other", port=urlsplit(url).port), review:
            assert review.question().question == expected.question
            standing = review.standing()
            result = client.detect(*pair, answers=review.path, questions=1, out=tmp_path / "out")
            with client.review(*pair, answers=review.path) as resumed:
                assert resumed.question().question == expected.question
    assert standing.changed_area == pytest.approx(result.summary.change.changed_area)
    asked, _ = rows(result.files["questions.gpkg"])[-1]
    assert asked == ogr.CreateGeometryFromWkb(expected.question.wkb).ExportToWkt()
    with reviewing(tmp_path / "out") as (_, address):
        assert len(json.loads(fetch(address, "answers", "POST")[1])["purposes"]) == 10
