"""A server under load, under kills, and beside the command line; a cluster; and a device. All on loopback."""
import contextlib
import hashlib
import os
import random
import re
import shutil
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

import changegrpc
from bench import CITY, LAUNCHER, Cost, measure
from changegrpc.core.link import Observer
from changegrpc.core.transfers import upload as send
from changegrpc.v1.job_service_pb2 import JOB_STATE_DONE
from cluster import silos
from product import contents, serving, workers


def status(process, item):
    """A figure of /proc, in megabytes."""
    return int(re.search(rf"{item}:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[1]) / 1024


def mixed_requests(bench):
    """Small requests of five operations, each with the files that it gives in a process of its own."""
    pair, roles = bench.pair(256, 224), "red,green,blue,nir"
    kinds = [("detect", {}), ("detect", {"method": "irmad"}), ("vegetation", {"bands": roles}),
             ("scene-change", {"bands": roles}), ("align", {}), ("features", {"texture": "gabor"})]
    requests = []
    for number, (operation, options) in enumerate(kinds * 4):
        inputs = {"image": pair[0]} if operation == "features" else dict(zip(("before", "after"), pair))
        options, folder = {**options, "tile_size": 64 + 8 * number}, bench.scratch / f"local-{number}"
        if not folder.exists():
            flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
            measure(LAUNCHER, operation, *inputs.values(), *flags, "--out", folder)
        values = {name: value.split(",") if name == "bands" else value for name, value in options.items()}
        requests.append((operation, {**inputs, **values}, contents(folder)))
    return requests


def fetched(client, job_id, folder):
    client.fetch(job_id, folder)
    try:
        return contents(folder)
    finally:
        shutil.rmtree(folder)


def load(bench):
    """32 clients and 500 mixed jobs, of which some are cancelled and some lose their connection"""
    requests, tokens, samples = mixed_requests(bench), bench.scratch / "tokens", []
    tokens.write_text("".join(f"user-{number}:token-{number}\n" for number in range(32)))

    def one(number):
        lots, token = random.Random(number), f"token-{number % 32}"
        (operation, values, expected), fate = lots.choice(requests), lots.random()
        with changegrpc.Client(url, token=token) as client:
            job = client.start(operation, values)
            if fate < 0.3:
                time.sleep(lots.uniform(0, 4))
            if fate < 0.15:
                job.cancel()
            elif fate >= 0.3:
                job.wait()
        with changegrpc.Client(url, token=token) as client, contextlib.suppress(changegrpc.Cancelled):
            is_right = fetched(client, job.id, bench.scratch / f"job-{number}") == expected
            outcome = ("reused" if client.job(job.id).info().reused else "right") if is_right else "wrong"
            with contextlib.suppress(OSError, TypeError):
                family = [server.pid, *workers(server)]
                samples.append([sum(status(process, "VmRSS") for process in family), status(server.pid, "VmRSS"),
                                sum(len(os.listdir(f"/proc/{process}/fd")) for process in family)])
            return outcome
        return "cancelled" if fate < 0.15 else "wrong"

    with serving(bench.scratch / "load", "--token-file", tokens) as (server, url), ThreadPoolExecutor(32) as clients:
        outcomes = list(clients.map(one, range(500)))
    print("  " + ", ".join(f"{outcomes.count(kind)} {kind}" for kind in ("right", "reused", "cancelled")))
    bench.report("wrong results", outcomes.count("wrong"), "", at_most=0)
    for name, values in zip(("memory with workers", "memory of the server", "handles"), zip(*samples)):
        quarters = [statistics.median(values[len(values) * part // 4:len(values) * (part + 1) // 4])
                    for part in range(4)]
        print(f"  {name}, by quarter: {', '.join(f'{value:.0f}' for value in quarters)}")
        bench.report("last over third", quarters[3] / quarters[2], "x", at_most=1.1)


def kills(bench):
    """kill -9 at 20 random moments, while clients upload and run jobs"""
    requests, data, lots, port = mixed_requests(bench), bench.scratch / "kills", random.Random(1), 0
    uploads, jobs, stop = [], [], threading.Event()

    def work(number):
        own, path = random.Random(number), bench.scratch / f"upload-{number}"
        with changegrpc.Client(url) as client:
            while not stop.is_set():
                with contextlib.suppress(changegrpc.ServerUnavailable):
                    path.write_bytes(own.randbytes(own.randrange(1, 6_000_000)))
                    uploads.append(send(client._transport, path, "noise", Observer())["sha256"])
                    if number == 0:
                        time.sleep(0.3)
                        continue
                    operation, values, expected = own.choice(requests)
                    job = client.start(operation, values)
                    jobs.append((job.id, expected))
                    job.wait()
                    if own.random() < 0.5 and not stop.is_set():
                        jobs.remove((job.id, expected))
                        job.delete()

    def is_whole(sha256):
        pieces = client._transport.stream("FileService/Download", {"sha256": sha256})
        return hashlib.sha256(b"".join(piece.data for piece in pieces)).hexdigest() == sha256

    with ThreadPoolExecutor(4) as clients:
        for _ in range(20):
            with serving(data, port=port) as (server, url):
                if not port:
                    port, working = urlsplit(url).port, [clients.submit(work, number) for number in range(4)]
                time.sleep(lots.uniform(0.1, 8))
                server.kill()
        with serving(data, port=port), changegrpc.Client(url) as client:
            stop.set()
            [done.result() for done in working]
            lost = sum(not is_whole(sha256) for sha256 in uploads)
            lost += sum(fetched(client, job, bench.scratch / "kept") != expected for job, expected in jobs)
            lost += sum(job.state != JOB_STATE_DONE for job in client.jobs())
    print(f"  {len(uploads)} uploads and {len(jobs)} jobs acknowledged and kept")
    bench.report("lost or corrupt", lost, "", at_most=0)


def upload(bench):
    """a file of 1 GB from the Python library, once it is hashed"""
    path, marks = bench.scratch / "gigabyte", []
    with path.open("wb") as file:
        file.writelines(os.urandom(10 ** 7) for _ in range(100))
    os.sync()

    class Watch(Observer):
        def progress(self, stage, fraction):
            if len(marks) < (1 if fraction < 0.2 else 2):
                marks.append((time.perf_counter(), status(server.pid, "VmHWM")))

    with serving(bench.scratch / "upload") as (server, url), changegrpc.Client(url) as client:
        send(client._transport, path, "noise", Watch())
        seconds, peak = time.perf_counter() - marks[0][0], status(server.pid, "VmHWM")
    print(f"  the server's peak memory: {marks[1][1]:.0f} MB after a fifth, {peak:.0f} MB at the end")
    bench.report("speed, with the check and the flush", 1000 / seconds, " MB/s", at_least=100)
    bench.report("memory at the end over that after a fifth", peak / marks[1][1], "x", at_most=1.1)
    shutil.rmtree(bench.scratch / "upload")
    path.unlink()


def events(bench):
    """scene-change with 50,000 and 500,000 streamed blocks, followed and then replayed, while another client calls"""
    def calls(url, job_id, stop):
        seconds = []
        with changegrpc.Client(url) as other:
            while not stop.wait(0.01):
                started = time.perf_counter()
                other._transport.call("JobService/GetJob", {"job_id": job_id})
                seconds.append(time.perf_counter() - started)
        return seconds

    def trial(side):
        """The server's peak memory, and the median, 99th percentile and longest of the other client's calls."""
        data, stop = bench.scratch / "events", threading.Event()
        with serving(data) as (server, url), changegrpc.Client(url) as client:
            earlier = client.start_detect(*bench.pair(256, 224))
            earlier.wait()
            job = client.start_scene_change(*bench.pair(side, side), bands=["red", "green", "blue", "nir"], block=4)
            with ThreadPoolExecutor(1) as other:
                calling = other.submit(calls, url, earlier.id, stop)
                try:
                    # The command line follows and replays, since parsing in this process would delay the calls.
                    for _ in range(2):
                        measure(LAUNCHER, "jobs", "watch", job.id, "--server", url)
                finally:
                    stop.set()
            peak = status(server.pid, "VmHWM")
        shutil.rmtree(data)
        return peak, *np.percentile(calling.result(), [50, 99, 100]) * 1000

    rounds = [[trial(side) for side in (896, 2832)] for _ in range(bench.repeats)]
    few, many = np.median(rounds, axis=0)
    for name, figures in ("50,176 blocks", few), ("501,264 blocks", many):
        print("  {}: the server peaks at {:.0f} MB; calls take {:.2f} ms, 99% under {:.1f} ms, at most {:.0f} ms"
              .format(name, *figures))
    bench.report("the server's memory with ten times the events", many[0] / few[0], "x", at_most=1.2)
    bench.report("the other client's median call", many[1] / few[1], "x", at_most=1.1)


def first_job(bench):
    """the processor time of a small detect in a worker that is new to its user, and in one that is warm"""
    def busy():
        stats = (Path(f"/proc/{child}/stat").read_text().split(") ")[-1].split() for child in own)
        return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")

    seconds = []
    with serving(bench.scratch / "first") as (server, url), changegrpc.Client(url) as client:
        own, idle = workers(server), -1
        while idle < (idle := busy()):
            time.sleep(3)
        for number in range(6):
            before = busy()
            client.start_detect(*bench.pair(256, 224), tile_size=128 + number).wait()
            seconds.append(busy() - before)
    print(f"  to start: {idle:.2f} s; the first job: {seconds[0]:.2f} s; "
          f"each of the next five: {statistics.median(seconds[1:]):.2f} s")


def afresh(bench, url, *words):
    """A run on a server that no stored result can answer."""
    def run():
        with changegrpc.Client(url) as client:
            for job in client.jobs():
                # Asking about an input keeps it from going with its job.
                client._transport.call("FileService/StatFiles", {"sha256": hashes})
                client.job(job.job_id).delete()
        return bench.ours(*words, "--server", url)()

    hashes = [hashlib.sha256(word.read_bytes()).hexdigest() for word in words if isinstance(word, Path)]
    run()
    return run


def remote(bench):
    """detect through a server that has the inputs, beside detect in its own process, on 7,500 x 8,000 px"""
    words = "detect", *bench.pair(*CITY)
    with serving(bench.scratch / "remote") as (_, url):
        there, here = bench.race(afresh(bench, url, *words), bench.ours(*words))
    print(f"  remote {there.seconds:.3g} s; local {here.seconds:.3g} s")
    bench.report("time over the local", there.seconds / here.seconds, "x", at_most=1.15)


def first_look(bench):
    """how far into detect on 7,500 x 8,000 px its first look comes, from the job's acceptance"""
    def share(client):
        seen = []
        job = client.start("detect", dict(zip(("before", "after"), bench.pair(*CITY))),
                           first_look=lambda _: seen.append(time.perf_counter()))
        started = time.perf_counter()
        job.wait()
        took = time.perf_counter() - started
        job.delete()
        return (seen[0] - started) / took

    with serving(bench.scratch / "first-look") as (_, url), changegrpc.Client(url) as client:
        shares = [share(client) for _ in range(bench.repeats)]
    bench.report("share of the job's time", statistics.median(shares), "", at_most=0.2)


def cluster(bench):
    """two silos pinned to a core each beside one, on 7,500 x 8,000 px, from a job's acceptance to its end"""
    def timed(client, options):
        job = client.start_detect(*bench.pair(*CITY), **options)
        job.wait()
        info = job.info()
        client._transport.call("FileService/StatFiles", {"sha256": hashes})
        job.delete()
        return Cost((info.ended.ToMilliseconds() - info.accepted.ToMilliseconds()) / 1000)

    def busy(nodes):
        """CPU seconds of the servers, of the job's own process, and of those that work tiles, which are niced."""
        def fields(process):
            return [*map(int, Path(f"/proc/{process}/stat").read_text().split(") ")[-1].split()[11:17])]

        servers = [fields(node.process.pid) for node in nodes]
        children = [fields(child) for node in nodes for child in workers(node.process)]
        job, tiles = (sum(sum(own[:2]) for own in children if (own[5] > 0) == niced) for niced in (False, True))
        # A worker of tiles is replaced once it holds much memory.
        ended = sum(sum(own[2:4]) for own in servers)
        return np.array([sum(sum(own[:2]) for own in servers), job, tiles + ended]) / os.sysconf("SC_CLK_TCK")

    hashes = [hashlib.sha256(path.read_bytes()).hexdigest() for path in bench.pair(*CITY)]
    methods, serial = {"auto": [], "fuzzy": []}, {}
    for count in (1, 2):
        (folder := bench.scratch / f"cluster-{count}").mkdir()
        with silos(folder, count, cores=[0, 1]) as nodes, changegrpc.Client(nodes[0].url) as client:
            for method, costs in methods.items():
                timed(client, {"method": method})
                before = busy(nodes)
                costs += bench.race(lambda: timed(client, {"method": method}))
                spent = (busy(nodes) - before) / bench.repeats
                serial[method] = spent[:2].sum() / spent.sum()
                print(f"  {method} on {count}: {costs[-1]}; CPU seconds of servers, job and tiles: {spent.round(1)}")
        shutil.rmtree(folder)
    for method, (one, two) in methods.items():
        bench.report(f"{method}, speed of two over one", one.seconds / two.seconds, "x", at_least=1.8)
        bench.report(f"{method}, processor time outside the tiles", 100 * serial[method], "%", at_most=5)


def device(bench):
    """--device opencl beside --device cpu on 2,000 x 2,000 px; there is no target"""
    print("  " + measure(LAUNCHER, "devices").output.strip().replace("\n", "\n  "))
    pair = bench.pair(2000, 2000)
    for texture in ("glcm", "psi", "gabor", "wt2d,wt3d"):
        runs = [bench.ours("detect", *pair, "--textures", texture, "--device", name) for name in ("opencl", "cpu")]
        runs[0]()
        there, here = bench.race(*runs)
        print(f"  detect --textures {texture}: {there.seconds:.3g} s beside {here.seconds:.3g} s, "
              f"{here.seconds / there.seconds:.2f}x the speed", flush=True)


BENCHMARKS = load, kills, upload, events, first_job, remote, first_look, cluster, device
