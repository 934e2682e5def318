"""A job that ends while Redis is away keeps its result."""
import os
import signal

import pytest

import changegrpc
from changegrpc.v1.job_service_pb2 import JOB_STATE_DONE
from cluster import Redis, silo
from product import contents, eventually, workers


def finish_without(redis, node, pair):
    """Runs a job whose worker is held until Redis has gone."""
    client = changegrpc.Client(node.url)
    assert not client.jobs()
    [worker] = workers(node.process)
    os.kill(worker, signal.SIGSTOP)
    try:
        job = client.start_detect(*pair)
        redis.stop()
    finally:
        os.kill(worker, signal.SIGCONT)
    assert job.wait().polygons
    return job


@pytest.mark.parametrize("node_is_lost", [False, True])
def test_the_client_gets_the_result_and_the_job_is_recorded_and_not_run_again(tmp_path, pair, clean, node_is_lost):
    outbox = tmp_path / "data/outbox"
    with Redis(tmp_path) as redis:
        with silo(tmp_path, redis, 0) as node, changegrpc.Client(node.url) as client:
            job = finish_without(redis, node, pair)
            client.fetch(job.id, tmp_path / "during")
            with pytest.raises(changegrpc.ServerUnavailable, match="Redis does not answer"):
                client._transport.call("JobService/DeleteJob", {"job_id": job.id})
            assert os.listdir(outbox) == [job.id]
            if node_is_lost:
                node.process.kill()
                node.process.wait()
            redis.start()
            if not node_is_lost:
                eventually(lambda: not os.listdir(outbox))
                node.process.terminate()
                assert node.process.wait() == 0

        with silo(tmp_path, redis, 1) as node, changegrpc.Client(node.url) as client:
            assert [listed.state for listed in client.jobs()] == [JOB_STATE_DONE]
            client.fetch(job.id, tmp_path / "after")
            eventually(lambda: not os.listdir(outbox))
            assert job.id not in node.log.read_text()

    assert contents(tmp_path / "during") == contents(tmp_path / "after") == contents(clean.folder)
