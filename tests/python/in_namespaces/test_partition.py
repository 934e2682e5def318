"""Four nodes, each in a network namespace of its own, go through a partition and a death. It needs root."""
import contextlib
import os
import re
import subprocess

import pytest

from cluster import Redis, certificate, silo
from product import LAUNCHER, contents, eventually

LONG = "--textures", "ap", "--tile-size", 16, "--reach", 150


def ip(*words):
    subprocess.run(["ip", *words], check=True)


class Network:
    """Hosts on one bridge. The bridge has a namespace too, so nothing here touches the machine's own network."""

    def __init__(self, stack):
        self.stack = stack
        self.switch = self.namespace("switch")
        ip("-n", self.switch, "link", "add", "hub", "up", "type", "bridge")

    def namespace(self, name):
        ip("netns", "add", name := f"changegrpc-{os.getpid()}-{name}")
        self.stack.callback(ip, "netns", "delete", name)
        return name

    def host(self, number):
        """Its address, and the words that run a command on it."""
        name, address = self.namespace(number), f"10.77.0.{number + 1}"
        ip("-n", self.switch, "link", "add", f"to{number}", "type", "veth", "peer", "name", "eth0", "netns", name)
        ip("-n", name, "address", "add", f"{address}/24", "dev", "eth0")
        for link in ("lo", "eth0"):
            ip("-n", name, "link", "set", link, "up")
        self.plug(number, "master", "hub", "up")
        return {"host": address, "under": ["ip", "netns", "exec", name]}

    def plug(self, number, *state):
        ip("-n", self.switch, "link", "set", f"to{number}", *state)


@pytest.fixture
def site(tmp_path):
    if os.geteuid() != 0:
        pytest.skip("Only root makes network namespaces.")
    with contextlib.ExitStack() as stack:
        network = Network(stack)
        yield network, stack.enter_context(Redis(tmp_path, **network.host(9))), stack


def ask(node, *words):
    command = [*node.under, LAUNCHER, *map(str, words), "--server", node.url]
    return subprocess.run(command, check=True, capture_output=True, text=True, timeout=900).stdout.strip()


def test_a_job_outlives_a_partition_and_then_a_killed_node(tmp_path, site, pair, succeed):
    network, redis, stack = site
    tls = "--cluster-cert", certificate(tmp_path, "nodes")
    nodes = [stack.enter_context(silo(tmp_path, redis, number, *tls, **network.host(number))) for number in range(4)]

    def finished():
        return sum(name.endswith(".kept") for _, _, names in os.walk(tmp_path / "data/work") for name in names)

    def runner(among):
        return eventually(lambda: next((node for node in among if job in node.log.read_text()), None))

    def resumed(node):
        return int(eventually(lambda: re.search(rf"{job} resumes with (\d+)", node.log.read_text()))[1])

    job = ask(nodes[1], "detect", *pair, *LONG, "--detach")
    first = runner(nodes)
    eventually(lambda: finished() >= 30)

    # It lives on, and still sees the shared folder.
    network.plug(nodes.index(first), "down")
    second = runner([node for node in nodes if node is not first])
    assert (before := resumed(second)) >= 30
    eventually(lambda: finished() >= before + 30)
    second.process.kill()
    rest = [node for node in nodes if node not in (first, second)]
    assert resumed(runner(rest)) >= before + 30
    network.plug(nodes.index(first), "up")

    ask(rest[0], "jobs", "fetch", job, "--out", tmp_path / "out")
    assert contents(tmp_path / "out") == contents(succeed("detect", *pair, *LONG).folder)
    assert job in ask(rest[1], "jobs", "list")
    assert not any("not encrypted" in node.log.read_text() for node in nodes)
    eventually(lambda: finished() == 0)


def test_a_node_beyond_loopback_without_a_certificate_warns(tmp_path, site):
    network, redis, _ = site

    with silo(tmp_path, redis, 0, **network.host(0)) as node:
        assert "Links between nodes are not encrypted" in node.log.read_text()
