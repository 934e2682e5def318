"""Servers that are down, slow, far away or guarded."""
import base64
import http.server
import time
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication, QgsAuthMethodConfig, QgsNetworkAccessManager, QgsProcessingAlgRunnerTask, QgsProcessingContext,
    QgsProcessingException, QgsSettings)
from qgis.PyQt.QtCore import QThread

from changegrpc_qgis import local_server
from changegrpc_qgis.core.errors import Cancelled
from changegrpc_qgis.core.job import Job
from changegrpc_qgis.core.link import Observer, Outage
from changegrpc_qgis.grpc_web import WebTransport
from changegrpc_qgis.options import OptionsPage
from changegrpc_qgis.settings import Settings
from driving import Feedback, detect
from product import LAUNCHER, serving
from relay import Relay, flaky, running, unused_url

SLOW = {"TILE_SIZE": 16, "REACH": 200, "THREADS": 1}


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        QgsApplication.processEvents()
        time.sleep(0.01)


def test_a_server_that_is_down_gets_advice(pair):
    Settings(unused_url(), program="/no/changegrpc").save()

    with pytest.raises(QgsProcessingException, match="No ChangeGrpc server is running.*Run 'changegrpc serve'"):
        detect(pair)
    with pytest.raises(QgsProcessingException, match="No ChangeGrpc server answers at https.*correct the address"):
        detect(pair, SERVER=unused_url().replace("http", "https"))
    with pytest.raises(QgsProcessingException, match="must be a URL"):
        detect(pair, SERVER="ftp://127.0.0.1")


def test_an_installed_server_is_started_once_and_stopped_on_unload(plugin, pair, clean):
    Settings(unused_url(), program=str(LAUNCHER)).save()

    assert detect(pair)["HEADLINE"] == detect(pair)["HEADLINE"] == clean.figures["headline"]
    [process] = local_server._started.values()
    plugin.unload()
    assert process.wait(60) == 0


def test_a_program_that_does_not_start_is_quoted(tmp_path, pair):
    (tmp_path / "broken").write_text("#!/bin/sh\necho no runtime >&2\n")
    (tmp_path / "broken").chmod(0o755)
    Settings(unused_url(), program=str(tmp_path / "broken")).save()

    with pytest.raises(QgsProcessingException, match="did not start. It said: no runtime"):
        detect(pair)


@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_a_server_that_stops_during_a_job_is_explained(tmp_path, pair, monkeypatch, stop):
    monkeypatch.setattr(Outage, "longest_wait", 1)
    with serving(tmp_path / "data", "--drain", "0.2s") as (process, url):
        with pytest.raises(QgsProcessingException, match="was lost.*Check that it is still running"):
            detect(pair, Feedback(comparing=getattr(process, stop)), SERVER=url, CHANGE=tmp_path / "map.tif", **SLOW)
    assert not (tmp_path / "map.tif").exists()


def test_a_run_is_off_the_main_thread_and_cancel_stops_its_job(tmp_path, server, pair, monkeypatch):
    jobs, threads, errors, wait = [], [], [], Job.wait
    monkeypatch.setattr(Job, "wait", lambda job: jobs.append(job) or wait(job))
    feedback, context = Feedback(comparing=lambda: threads.append(QThread.currentThread())), QgsProcessingContext()
    feedback.reportError = lambda error, *_: errors.append(error)
    values = {"BEFORE": str(pair[0]), "AFTER": str(pair[1]), "CHANGE": str(tmp_path / "map.tif"), **SLOW}
    task = QgsProcessingAlgRunnerTask(
        QgsApplication.processingRegistry().algorithmById("changegrpc:detect"), values, context, feedback)
    ended = []
    task.executed.connect(lambda succeeded, _: ended.append(succeeded))

    QgsApplication.taskManager().addTask(task)
    until(lambda: threads)
    task.cancel()
    until(lambda: ended)

    assert threads != [QThread.currentThread()]
    assert (ended, errors, list(tmp_path.iterdir())) == ([False], ["Cancelled. Nothing was written."], [])
    with pytest.raises(Cancelled):
        list(WebTransport(server, "", Observer()).stream("JobService/WatchJob", {"job_id": jobs[0].id}))


def test_a_link_that_keeps_breaking_is_survived(server, large_pair, succeed):
    relay = flaky(server)
    with running(relay) as url:
        outputs = detect(large_pair, SERVER=url, TILE_SIZE=64)

    expected = succeed("detect", *large_pair, "--tile-size", 64).folder / "intensity.tif"
    assert relay.breaks >= 7 and Path(outputs["INTENSITY"]).read_bytes() == expected.read_bytes()


def test_unchanged_files_and_exports_are_uploaded_once(server, large_pair):
    relay = Relay(server)
    with running(relay) as url:
        for extent in (None, "500000,501000,4999100,5000000 [EPSG:32633]"):
            sizes = [len(relay.sent)]
            for _ in range(2):
                detect(large_pair, SERVER=url, EXTENT=extent)
                sizes.append(len(relay.sent))
            assert sizes[1] - sizes[0] > 500_000 and sizes[2] - sizes[1] < 20_000


def test_credentials_go_to_the_configured_server_only(server, pair):
    manager, config = QgsApplication.authManager(), QgsAuthMethodConfig("Basic")
    manager.setPasswordHelperEnabled(False)
    assert manager.setMasterPassword("master", True)
    config.setName("team")
    config.setConfigMap({"username": "analyst", "password": "secret"})
    assert manager.storeAuthenticationConfig(config)[0]
    configured, other = Relay(server), Relay(server)

    with running(configured) as url, running(other) as elsewhere:
        Settings(url, config.id()).save()
        detect(pair)
        detect(pair, SERVER=elsewhere)

    assert b"Authorization: Basic " + base64.b64encode(b"analyst:secret") in configured.sent
    assert other.sent and b"Authorization" not in other.sent


def test_the_proxy_of_qgis_is_used_and_a_local_server_is_reached_without_it_too(server, pair, clean):
    def use_proxy(url):
        settings = {"proxyEnabled": bool(url), "proxyType": "HttpProxy", "proxyHost": "127.0.0.1",
                    "proxyPort": url.rpartition(":")[2]}
        for key, value in settings.items():
            QgsSettings().setValue(f"proxy/{key}", value)
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()

    proxy = Relay(server)
    try:
        with running(proxy) as url:
            use_proxy(url)
            detect(pair)
        assert f"POST {server}/changegrpc.v1.ChangeService/Detect".encode() in proxy.sent
        use_proxy(unused_url())
        assert detect(pair)["HEADLINE"] == clean.figures["headline"]
    finally:
        use_proxy("")


@pytest.mark.parametrize("status, says", [(200, "not as a ChangeGrpc server"), (403, "was denied")])
def test_another_kind_of_server_is_told_apart(pair, status, says):
    class Page(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(status)
            self.end_headers()
            self.wfile.write(b"<html>Welcome</html>")

    with running(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Page)) as url:
        with pytest.raises(QgsProcessingException, match=says):
            detect(pair, SERVER=url)


def test_the_options_page_tests_and_saves(server):
    page = OptionsPage(None)
    for address, says in (("nonsense://", "must be a URL"), (server, "Connected to ChangeGrpc")):
        page.server.setText(address)
        page.button.click()
        until(page.button.isEnabled)
        assert says in page.outcome.text()

    page.program.setFilePath("/opt/changegrpc")
    page.apply()
    assert Settings.load() == Settings(server, "", "/opt/changegrpc")
