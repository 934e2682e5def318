"""The plugin behind nginx."""
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingException
from qgis.PyQt.QtNetwork import QSslCertificate

from changegrpc_qgis.core.link import Observer
from changegrpc_qgis.grpc_web import WebTransport
from changegrpc_qgis.settings import Settings
from driving import Feedback, detect
from nginx import Nginx
from product import run, serving

RUNNING = 2


@pytest.fixture
def nginx(tmp_path):
    return Nginx(tmp_path / "nginx")


@pytest.fixture
def expected(succeed, large_pair):
    return (succeed("detect", *large_pair).folder / "intensity.tif").read_bytes()


def intensity(pair, url):
    return Path(detect(pair, SERVER=url)["INTENSITY"]).read_bytes()


def trust(certificate):
    manager = QgsApplication.authManager()
    assert manager.storeCertAuthority(QSslCertificate(certificate.read_bytes()))
    assert manager.rebuildCaCertsCache() and manager.rebuildTrustedCaCertsCache()


@pytest.mark.parametrize("route", ["proxy_pass", "grpc_pass"])
def test_chunks_fit_a_stock_nginx(route, nginx, server, large_pair, expected):
    with nginx.stock(server, route, http2=False) as url:
        assert intensity(large_pair, url) == expected

    assert set(nginx.statuses("UploadChunk")) == {200}


def test_chunks_shrink_to_a_smaller_limit(nginx, server, large_pair, expected):
    with nginx.stock(server, "proxy_pass", http2=False, settings="client_max_body_size 200k;") as url:
        assert intensity(large_pair, url) == expected

    assert set(nginx.statuses("UploadChunk")) == {200, 413}


def test_a_limit_that_is_too_small_is_named(nginx, server, large_pair):
    with nginx.stock(server, "proxy_pass", http2=False, settings="client_max_body_size 4k;") as url:
        with pytest.raises(QgsProcessingException, match="HTTP 413.*client_max_body_size"):
            detect(large_pair, SERVER=url)


def test_progress_is_not_held_back_until_the_job_ends(nginx, server, pair):
    states = []

    def look_and_cancel():
        [newest, *_] = WebTransport(server, "", Observer()).call("JobService/ListJobs", {}).jobs
        states.append(newest.state)
        feedback.cancel()

    feedback = Feedback(comparing=look_and_cancel)

    # No job's events fill these buffers, so a proxy that buffers would pass nothing on before the end.
    buffers = "proxy_buffer_size 1m; proxy_buffers 4 1m;"
    with nginx.stock(server, "proxy_pass", http2=False, settings=buffers) as url:
        with pytest.raises(QgsProcessingException, match="Cancelled"):
            detect(pair, feedback, SERVER=url, TEXTURES=[1], TILE_SIZE=16, REACH=200, THREADS=1)

    assert states == [RUNNING]


def test_the_manuals_site_carries_grpc_web_with_a_token(tmp_path, nginx, large_pair, expected, monkeypatch):
    monkeypatch.setenv("CHANGEGRPC_TOKEN", run("token", "one", "--token-file", tmp_path / "tokens").stdout.strip())

    with serving(tmp_path / "data", "--token-file", tmp_path / "tokens") as (_, server):
        with nginx.documented(server) as url:
            trust(nginx.certificate)
            Settings(url).save()
            assert intensity(large_pair, url) == expected


def test_the_manuals_site_does_not_publish_a_server_without_tokens(nginx, server, pair):
    with nginx.documented(server) as url:
        trust(nginx.certificate)
        with pytest.raises(QgsProcessingException, match="HTTP 400.*--token-file"):
            detect(pair, SERVER=url)
