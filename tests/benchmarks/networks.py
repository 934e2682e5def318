"""A whole run with a network, against the network alone."""
import json
import os
import sys
from pathlib import Path

import numpy as np
import torch
from osgeo import gdal, gdal_array
from torch import nn

from bench import LAUNCHER, Cost, measure

sys.path.append(str(LAUNCHER.parent / "examples/network"))
import train  # noqa: E402

SCENE = 3200, 3648
LIBRARY = LAUNCHER.parent / "artifacts/app/onnxruntime/libonnxruntime.so"


class Residual(nn.Module):
    def __init__(self, inputs, outputs, stride):
        super().__init__()
        self.body = nn.Sequential(train.layer(inputs, outputs, stride), nn.Conv2d(outputs, outputs, 3, padding=1))
        self.shortcut = nn.Identity() if stride == 1 else nn.Conv2d(inputs, outputs, 1, stride)

    def forward(self, features):
        return torch.relu(self.body(features) + self.shortcut(features))


class UsualNetwork(nn.Module):
    """The layers of ResNet-18 for each date, and a U-Net's decoder on their differences."""

    def __init__(self):
        super().__init__()

        def stage(inputs, outputs, stride):
            return nn.Sequential(Residual(inputs, outputs, stride), Residual(outputs, outputs, 1))

        self.encoder = nn.ModuleList([
            nn.Sequential(nn.Conv2d(len(train.BANDS), 64, 7, 2, 3), nn.ReLU()),
            nn.Sequential(nn.MaxPool2d(3, 2, 1), stage(64, 64, 1)),
            stage(64, 128, 2), stage(128, 256, 2), stage(256, 512, 2)])
        self.decoder = nn.ModuleList(
            nn.Sequential(train.layer(inputs, outputs), train.layer(outputs, outputs))
            for inputs, outputs in [(512 + 256, 256), (256 + 128, 128), (128 + 64, 64), (64 + 64, 32), (32, 16)])
        self.head = nn.Conv2d(16, 1, 3, padding=1)

    def forward(self, before, after):
        differences = []
        for stage in self.encoder:
            before, after = stage(before), stage(after)
            differences.append((after - before).abs())
        features = differences.pop()
        for stage in self.decoder:
            features = nn.functional.interpolate(features, scale_factor=2.0)
            features = stage(torch.cat([features, differences.pop()], dim=1) if differences else features)

        # Random weights alone would map specks, where trained ones map patches.
        return nn.functional.interpolate(nn.functional.avg_pool2d(self.head(features), 16), scale_factor=16.0)


def repeated(source, path):
    """An image laid side by side. Mirroring would turn a pair's shift around at each fold, as no real pair's does."""
    original = gdal.Open(str(source))
    pixels = original.ReadAsArray()
    rows, columns = (np.arange(want) % have for have, want in zip(pixels.shape[1:], SCENE[::-1]))
    scene = gdal_array.OpenArray(np.ascontiguousarray(pixels[:, rows][:, :, columns]), original)
    gdal.Translate(str(path), scene, creationOptions=["TILED=YES", "PHOTOMETRIC=MINISBLACK"])
    return path


def exported(network, path, pair):
    """Saves a network with random weights, so shifted that it maps a twentieth of the ground, as real ones do."""
    with torch.no_grad():
        logits = network.eval()(*(train.scaled(train.read(date)[..., :512, :512]) for date in pair))
        list(network.parameters())[-1] -= logits.quantile(0.95)
    train.export(network, path)
    return path


def bare(path, use, callers):
    def run():
        words = LIBRARY, path, len(train.BANDS), use["window_width"], use["windows"], callers
        cost = measure(sys.executable, Path(__file__).with_name("bare_inference.py"), *words)
        seconds, processor = map(float, cost.output.split()[-2:])
        return Cost(seconds, cost.megabytes, processor_seconds=processor)
    return run


def network(bench):
    """detect with a network beside that network's windows alone, on 3,200 x 3,648 px"""
    pair = [repeated(source, bench.scratch / f"repeated-{date}.tif") for date, source in enumerate(bench.source)]
    torch.manual_seed(1)
    for name, layers in ("ResNet-18 U-Net", UsualNetwork()), ("the example's network", train.TinyNetwork()):
        path = exported(layers, bench.scratch / "network.onnx", bench.source)
        words = "detect", *pair, "--model", path, "--bands", ",".join(train.BANDS), "--pixel-size", 1
        measure(LAUNCHER, *words, "--out", bench.scratch / "network", "--overwrite")
        use = json.loads((bench.scratch / "network/summary.json").read_text())["result"]["network"]
        ours, *others = bench.race(bench.ours(*words), bare(path, use, 1), bare(path, use, os.cpu_count()))
        alone = min(others, key=lambda cost: cost.seconds)
        weights = sum(each.numel() for each in layers.parameters())
        print(f"  {name}, {weights:,} weights, {use['windows']} windows: whole run {ours}; bare, a window at a time "
              f"{others[0]}; bare, a window a core {others[1]}; processor time {ours.processor_seconds:.3g} s "
              f"against {min(cost.processor_seconds for cost in others):.3g} s")
        if isinstance(layers, UsualNetwork):
            bench.report("whole run over bare inference", ours.seconds / alone.seconds, "x", at_most=1.25)
        else:
            print(f"  whole run over bare inference: {ours.seconds / alone.seconds:.3g}x")


BENCHMARKS = [network]
