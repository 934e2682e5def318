"""Three silos give a lone process's files, also as they are killed. The tests share the cluster, and wear it down."""
import contextlib
import socket
import ssl

import numpy as np
import pytest

import changegrpc
from cluster import certificate, silos
from made_networks import saved
from product import contents, eventually, run, save, truth, workers

ROLES = "--bands", "red,green,blue,nir"
LONGER = {"textures": "ap", "tile_size": 24, "reach": 150}


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    with silos(tmp_path_factory.mktemp("cluster"), 3) as started:
        yield started


def coordinator(nodes, job):
    """The node that writes a job's files, once the job is in the middle of its tiles."""
    eventually(lambda: (progress := job.info().progress).stage == "Comparing the dates" and progress.fraction > 0.4)
    return next(node for node in nodes if job.id in node.log.read_text())


def test_every_node_works_and_any_node_answers(tmp_path, nodes, pair, succeed):
    words = "detect", *pair, "--tile-size", 64, *ROLES

    job = run(*words, "--server", nodes[1].url, "--detach").stdout.strip()

    assert run("jobs", "fetch", job, "--server", nodes[2].url, "--out", tmp_path).returncode == 0
    assert contents(tmp_path) == contents(succeed(*words).folder)
    assert all(workers(node.process) for node in nodes)


def test_a_silo_speaks_only_to_those_that_its_authority_has_signed_for(tmp_path, nodes):
    def greeting(own):
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        tls.check_hostname = False
        tls.load_verify_locations(authority)
        if own:
            tls.load_cert_chain(own)
        with contextlib.suppress(ssl.SSLError, ConnectionError):
            with tls.wrap_socket(socket.create_connection(("127.0.0.1", nodes[0].port), timeout=60)) as link:
                return link.recv(100)

    authority = nodes[0].log.with_name("authority.pem")

    assert greeting(certificate(tmp_path, "new", authority))
    assert not greeting(certificate(tmp_path, "stranger"))
    assert not greeting(None)


def test_a_node_whose_certificate_would_be_refused_says_so(tmp_path):
    own, authority = certificate(tmp_path, "node"), certificate(tmp_path, "other")

    result = run("serve", "--listen", "127.0.0.1:0", "--data-dir", tmp_path / "data", "--cluster", "127.0.0.1:1",
                 "--cluster-cert", own, "--cluster-ca", authority)

    assert result.returncode == 2 and "Other nodes would refuse the certificate" in result.stderr


def test_nodes_share_the_windows_of_a_network(tmp_path, nodes, pair, succeed):
    words = "detect", *pair, "--model", saved(tmp_path / "net.onnx"), "--network-window", 64, "--network-pixel-size", 3

    assert contents(succeed(*words, "--server", nodes[0].url).folder) == contents(succeed(*words).folder)


def test_bad_input_that_a_tile_finds_is_told_as_it_is_locally(tmp_path, nodes, pair, refuse):
    cut = save(tmp_path / "cut.tif", np.random.default_rng(1).integers(1, 99, (4, *truth().shape), "uint8"),
               options=["COMPRESS=DEFLATE"])
    with cut.open("r+b") as file:
        file.seek(50_000)
        file.write(bytes(20_000))

    assert "damaged" in refuse("detect", pair[0], cut, "--server", nodes[0].url)


@pytest.mark.parametrize("victim", ["a worker", "the node that took it"])
def test_a_job_survives_the_loss_of(tmp_path, nodes, pair, succeed, victim):
    patch = 32 if victim == "a worker" else 16
    alive = [node for node in nodes if node.process.poll() is None]
    taker = next(node for node in alive if "started" in node.log.read_text())
    job = changegrpc.Client(taker.url).start_detect(*pair, **LONGER, patch=patch)
    assert coordinator(alive, job) is taker

    others = [node for node in alive if node is not taker]
    lost = others[1] if victim == "a worker" else taker
    lost.process.kill()
    lost.process.wait()

    assert run("jobs", "fetch", job.id, "--server", others[0].url, "--out", tmp_path).returncode == 0
    local = succeed("detect", *pair, "--textures", "ap", "--tile-size", 24, "--reach", 150, "--patch", patch)
    assert contents(tmp_path) == contents(local.folder)
    assert (f"{job.id} resumes with" in others[0].log.read_text()) == (lost is taker)
