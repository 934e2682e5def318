"""Runs ChangeGrpc and its peers on the same work, and prints the ratios. The exit status is 1 if one is missed."""
import argparse
import os
import sys
import tempfile
from pathlib import Path

import elevation
import networks
import registration
import reviewing
import scenes
import series
import serving
import textures
from bench import LAUNCHER, Bench, measure

BENCHMARKS = {benchmark.__name__: benchmark
              for module in (textures, scenes, reviewing, registration, series, elevation, networks, serving)
              for benchmark in module.BENCHMARKS}


def main():
    parser = argparse.ArgumentParser(prog="tests/benchmarks/run", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of {', '.join(BENCHMARKS)}; all if none")
    parser.add_argument("--pair", nargs=2, type=Path, metavar=("BEFORE", "AFTER"),
                        help="red, green, blue and infrared bytes to mirror out to each size; the demo's if not given")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of")
    arguments = parser.parse_args()
    for name in set(arguments.names) - BENCHMARKS.keys():
        parser.error(f"there is no benchmark '{name}'")

    with tempfile.TemporaryDirectory(prefix="changegrpc-benchmark-") as folder:
        scratch = Path(folder)
        source = arguments.pair or [scratch / f"demo/synthetic-{date}.tif" for date in ("before", "after")]
        if not arguments.pair:
            measure(LAUNCHER, "demo", "--out", scratch / "demo")
        print(f"{os.cpu_count()} cores; imagery from {source[0]}")
        bench = Bench(source, scratch, arguments.repeats)
        for name in arguments.names or BENCHMARKS:
            print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
            BENCHMARKS[name](bench)
    sys.exit(bench.missed > 0)


if __name__ == "__main__":
    main()
