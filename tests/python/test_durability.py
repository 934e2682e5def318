"""What a server does when it, or one of its workers, is stopped."""
import hashlib
import os
import signal
from urllib.parse import urlsplit

import pytest

import changegrpc
from changegrpc.v1.job_service_pb2 import JOB_STATE_DONE, JOB_STATE_FAILED
from product import SLOW, contents, eventually, serving, workers

LONGER = {"textures": "ap", "tile_size": 32, "reach": 150}


def under_way(job):
    return eventually(lambda: job.info().progress.stage == "Comparing the dates")


def is_gone(process):
    try:
        return open(f"/proc/{process}/stat").read().split(") ")[-1].startswith("Z")
    except OSError:
        return True


def test_after_a_kill_results_are_whole_uploads_resume_and_jobs_run_again(tmp_path, pair, clean, succeed):
    data = bytes(range(256)) * 100
    chunk = {"sha256": hashlib.sha256(data).hexdigest(), "size": len(data)}
    with serving(tmp_path / "data") as (server, url):
        client = changegrpc.Client(url)
        finished = client.start_detect(*pair)
        finished.wait()
        client._transport.upload([{**chunk, "data": data[:9000]}])
        interrupted = client.start_detect(*pair, **LONGER)
        under_way(interrupted)
        orphans = workers(server)
        server.kill()

    with serving(tmp_path / "data", port=urlsplit(url).port):
        assert [hotspot.rank for hotspot in interrupted.results()] == [1]
        assert client._transport.upload([{**chunk, "offset": 9000, "data": data[9000:]}]).complete
        client.fetch(finished.id, tmp_path / "finished")
        client.fetch(interrupted.id, tmp_path / "interrupted")
        assert client.start_detect(*pair).info().reused

    again = succeed("detect", *pair, "--textures", "ap", "--tile-size", 32, "--reach", 150)
    assert contents(tmp_path / "finished") == contents(clean.folder)
    assert contents(tmp_path / "interrupted") == contents(again.folder)
    assert orphans and all(map(is_gone, orphans)) and not os.listdir(tmp_path / "data/work")


def test_a_worker_that_crashes_or_hangs_fails_its_own_job_alone(tmp_path, pair):
    with serving(tmp_path, "--job-timeout", "8s") as (server, url), changegrpc.Client(url) as client:
        crashing = client.start_detect(*pair, **SLOW)
        under_way(crashing)
        [first] = workers(server)
        hanging = client.start_detect(*pair, **SLOW, patch=32)
        under_way(hanging)
        [second] = set(workers(server)) - {first}

        os.kill(first, signal.SIGKILL)
        with pytest.raises(changegrpc.ChangeGrpcError, match="crashed"):
            crashing.wait()
        assert not hanging.info().HasField("ended")

        os.kill(second, signal.SIGSTOP)
        assert client.start_detect(*pair).wait().polygons
        with pytest.raises(changegrpc.ChangeGrpcError, match="no further in 8 s"):
            hanging.wait()
        assert [job.state for job in client.jobs()] == [JOB_STATE_DONE, JOB_STATE_FAILED, JOB_STATE_FAILED]
        assert is_gone(second)


def test_sigterm_lets_a_running_job_deliver_and_keeps_a_waiting_one(tmp_path, pair):
    with serving(tmp_path / "data", "--jobs", "1") as (server, url), changegrpc.Client(url) as client:
        running, waiting = client.start_detect(*pair, **LONGER), client.start_detect(*pair)
        under_way(running)
        server.terminate()

        eventually(lambda: client._transport._channel.unary_unary("/grpc.health.v1.Health/Check")(b"") == b"\x08\x02")
        with pytest.raises(changegrpc.ServerUnavailable, match="stopping"):
            list(client._transport.stream("ChangeService/Hotspots", {}))
        assert client.fetch(running.id, tmp_path / "out").files["change.tif"].exists()
        assert server.wait(120) == 0

    with serving(tmp_path / "data") as (_, url), changegrpc.Client(url) as client:
        assert client.job(waiting.id).wait().polygons


def test_a_job_that_outgrows_the_memory_is_ended(tmp_path, pair):
    with serving(tmp_path, "--memory", "60MB") as (_, url), changegrpc.Client(url) as client:
        with pytest.raises(changegrpc.LimitReached, match="60 MB of memory"):
            client.start_detect(*pair, **SLOW).wait()
