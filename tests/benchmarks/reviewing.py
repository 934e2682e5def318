"""The pace of a review."""
import json
import re
import subprocess
import time
from pathlib import Path
from urllib.request import urlopen

from bench import CITY, LAUNCHER, measure

QUESTIONS, CHECKS = 40, 20


def review(bench):
    """a review's page beside detect, on 7,500 x 8,000 px"""
    pair, folder = bench.pair(*CITY), bench.scratch / "reviewed"
    [plain] = bench.race(bench.ours("detect", *pair))
    measure(LAUNCHER, "detect", *pair, "--out", folder)
    started, questions, overviews = time.perf_counter(), [], []
    with subprocess.Popen([LAUNCHER, "review", folder, "--no-browser"], text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as process:
        address = process.stdout.readline().split()[-1]

        def post(path, body):
            return map(json.loads, urlopen(address + path, json.dumps(body).encode()))

        list(post("step", {"view": {"width": CITY[0], "height": CITY[1]}}))
        for count in range(QUESTIONS + CHECKS):
            wish = "PURPOSE_QUESTION" if count < QUESTIONS else "PURPOSE_CHECK"
            for event in post("step", {"ask": wish, "withPictures": True, "withStanding": True}):
                if "asking" in event:
                    question = event["asking"]["question"]
                    questions.append(time.perf_counter() - started)
            overviews.append(time.perf_counter() - started)
            started = time.perf_counter()
            list(post(f"answer?known={count}", {**question, "answer": "ANSWER_NO" if count % 3 else "ANSWER_YES"}))

        def peak():
            return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024

        started, answering = time.perf_counter(), peak()
        list(post("finish", {}))
        finishing, memory = time.perf_counter() - started, peak()
        urlopen(address + "report").read()
    print(f"  detect {plain}; first question {questions[0]:.3g} s; median of the rest "
          f"{sorted(questions)[len(questions) // 2]:.2g} s; finishing {finishing:.3g} s")
    bench.report("first question over detect's time", questions[0] / plain.seconds, "x", at_most=1.3)
    bench.report("from an answer to the next question, at most", max(questions[1:]), " s", at_most=0.3)
    bench.report("from an answer to the overview, at most", max(overviews[1:]), " s", at_most=1)
    bench.report("memory while answering", answering, " MB", at_most=1500)
    bench.report("memory with finishing", memory, " MB", at_most=1500)


BENCHMARKS = [review]
