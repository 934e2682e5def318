"""The command line and the Python library behind nginx."""
import os
from urllib.parse import urlsplit

import pytest

import changegrpc
from changegrpc.core.transfers import CHUNK_SIZE
from nginx import Nginx
from product import ROOT, contents, launch, run, serving


class Refused(Exception):
    pass


def command_line(url, pair, out):
    done = launch("detect", *pair, "--server", url, "--out", out)
    if done.returncode:
        raise Refused(done.stderr)


def library(url, pair, out):
    try:
        with changegrpc.Client(url) as client:
            client.detect(*pair, out=out)
    except changegrpc.ChangeGrpcError as failure:
        raise Refused(failure) from failure


@pytest.fixture(params=[command_line, library])
def detect(request, tmp_path, large_pair):
    """Runs `detect` at a URL, and gives its files."""
    def at(url):
        request.param(url, large_pair, tmp_path / "out")
        return contents(tmp_path / "out")
    return at


@pytest.fixture
def expected(succeed, large_pair):
    return contents(succeed("detect", *large_pair).folder)


@pytest.fixture
def nginx(tmp_path):
    return Nginx(tmp_path / "nginx")


def test_a_stream_that_a_stock_nginx_cuts_off_is_finished_in_chunks(nginx, server, detect, expected):
    with nginx.stock(server) as url:
        assert detect(url) == expected

    assert nginx.statuses("Upload") == [413, 413]
    assert set(nginx.statuses("UploadChunk")) == {200}


def test_what_came_before_the_limit_is_not_sent_again(nginx, server, detect, expected, large_pair):
    with nginx.stock(server, settings="client_max_body_size 3m;") as url:
        assert detect(url) == expected

    assert nginx.statuses("Upload") == [413, 413]
    assert len(nginx.statuses("UploadChunk")) < sum(os.path.getsize(date) for date in large_pair) / CHUNK_SIZE


@pytest.mark.parametrize("limit", ["200k", "16k"])
def test_chunks_shrink_to_a_smaller_limit(nginx, server, detect, expected, limit):
    with nginx.stock(server, settings=f"client_max_body_size {limit};") as url:
        assert detect(url) == expected

    assert set(nginx.statuses("UploadChunk")) == {200, 413}


def test_a_limit_that_is_too_small_is_named(nginx, server, detect):
    with nginx.stock(server, settings="client_max_body_size 4k;") as url:
        with pytest.raises(Refused, match="HTTP 413.*client_max_body_size"):
            detect(url)


def test_uploads_outlast_the_requests_that_a_connection_may_have(nginx, server, detect, expected):
    with nginx.stock(server, settings="keepalive_requests 3;") as url:
        assert detect(url) == expected


def test_a_route_that_cannot_carry_grpc_is_named(nginx, server, detect):
    with nginx.stock(server, "proxy_pass") as url, pytest.raises(Refused, match="use grpc_pass"):
        detect(url)


def test_the_manuals_site_lets_whole_streams_through(tmp_path, nginx, detect, expected, monkeypatch):
    monkeypatch.setenv("CHANGEGRPC_TOKEN", run("token", "one", "--token-file", tmp_path / "tokens").stdout.strip())
    monkeypatch.setenv("CHANGEGRPC_CA", str(nginx.certificate))

    with serving(tmp_path / "data", "--token-file", tmp_path / "tokens") as (_, server):
        with nginx.documented(server) as url:
            assert detect(url) == expected

    assert (nginx.statuses("Upload"), nginx.statuses("UploadChunk")) == ([200, 200], [])


def test_the_manuals_site_does_not_publish_a_server_without_tokens(nginx, server, detect, monkeypatch):
    monkeypatch.setenv("CHANGEGRPC_CA", str(nginx.certificate))

    with nginx.documented(server) as url, pytest.raises(Refused, match="HTTP 400.*--token-file"):
        detect(url)


def test_the_manual_shows_the_site_that_is_tested():
    assert (ROOT / "deploy/nginx.conf").read_text() in (ROOT / "docs/proxy.md").read_text()


def test_a_job_is_followed_through_a_restart_behind_the_proxy(tmp_path, nginx, pair):
    with serving(tmp_path / "data") as (process, server), nginx.stock(server) as url:
        with changegrpc.Client(url) as client:
            job = client.start_detect(*pair, textures="ap", tile_size=32, reach=100, threads=1)
            process.kill()
            process.wait()
            with serving(tmp_path / "data", port=urlsplit(server).port):
                assert [hotspot.rank for hotspot in job.results()] == [1]

    assert 200 in nginx.statuses("WatchJob")
