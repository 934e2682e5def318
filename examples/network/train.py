"""Trains a tiny change network on the demo's town, and saves it as an ONNX file that says what it takes.

It learns from the western half and is scored on the eastern one. It knows this synthetic town, and nothing else.
"""
from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
import warnings
from pathlib import Path

import onnx
import torch
from osgeo import gdal
from torch import Tensor, nn

BANDS = ["red", "green", "blue", "nir"]
MEAN, DEVIATION = [0.4, 0.42, 0.36, 0.55], [0.2, 0.18, 0.18, 0.2]
CROP, WINDOW = 64, 256


def layer(inputs: int, outputs: int, stride: int = 1) -> nn.Module:
    return nn.Sequential(nn.Conv2d(inputs, outputs, 3, stride, padding=1), nn.BatchNorm2d(outputs), nn.ReLU())


class TinyNetwork(nn.Module):
    """Describes both dates with the same layers at two scales, and gives a logit of change for each pixel."""

    def __init__(self) -> None:
        super().__init__()
        self.fine = layer(len(BANDS), 8)
        self.coarse = nn.Sequential(layer(8, 16, stride=2), layer(16, 16, stride=2))
        self.context = nn.Sequential(layer(32, 16), layer(16, 8), nn.Upsample(scale_factor=4, mode="bilinear"))
        self.decide = nn.Sequential(layer(24, 8), nn.Conv2d(8, 1, 1))

    def forward(self, before: Tensor, after: Tensor) -> Tensor:
        fine = [self.fine(date) for date in (before, after)]
        context = self.context(torch.cat([self.coarse(date) for date in fine], dim=1))
        return self.decide(torch.cat([*fine, context], dim=1))


def read(path: Path) -> Tensor:
    pixels = torch.from_numpy(gdal.Open(str(path)).ReadAsArray()).float()
    return pixels.reshape(1, -1, *pixels.shape[-2:])


def scaled(image: Tensor) -> Tensor:
    """What ChangeGrpc will do too, because the file's metadata says so."""
    return (image / 255 - torch.tensor(MEAN).reshape(-1, 1, 1)) / torch.tensor(DEVIATION).reshape(-1, 1, 1)


def train(before: Tensor, after: Tensor, changed: Tensor, steps: int) -> nn.Module:
    torch.manual_seed(1)
    network, ground = TinyNetwork(), torch.cat([before, after, changed], dim=1)
    optimizer = torch.optim.Adam(network.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, max_lr=0.01, total_steps=steps)
    for _ in range(steps):
        tops, lefts = (torch.randint(side - CROP, (16,)) for side in ground.shape[2:])
        crops = torch.cat([ground[..., y:y + CROP, x:x + CROP].rot90(turns, (2, 3))
                           for turns, (y, x) in enumerate(zip(tops, lefts))])
        *dates, truth = crops.split(len(BANDS), dim=1)
        optimizer.zero_grad()
        nn.functional.binary_cross_entropy_with_logits(network(*dates), truth).backward()
        optimizer.step()
        schedule.step()
    return network.eval()


def export(network: nn.Module, path: Path) -> None:
    example = torch.zeros(1, len(BANDS), WINDOW, WINDOW)
    free = {name: {2: "height", 3: "width"} for name in ("before", "after", "change")}
    warnings.filterwarnings("ignore", "The shape inference of prim::Constant")
    torch.onnx.export(network, (example, example.clone()), str(path), input_names=["before", "after"],
                      output_names=["change"], dynamic_axes=free, opset_version=13)
    metadata = {"bands": BANDS, "range": [0, 255], "mean": MEAN, "deviation": DEVIATION, "pixel_size": 1}
    model = onnx.load(str(path))
    onnx.helper.set_model_props(model, {f"changegrpc.{key}": json.dumps(value) for key, value in metadata.items()})
    onnx.save(model, str(path))


def difference(network: nn.Module, path: Path, pair: list[Path], product: str) -> float:
    """The largest difference between ChangeGrpc's probability and PyTorch's, on one window of a pair."""
    with tempfile.TemporaryDirectory() as folder:
        parts = [Path(folder, f"{date}.tif") for date in ("before", "after")]
        for part, image in zip(parts, pair):
            gdal.Translate(str(part), str(image), srcWin=[512, 256, WINDOW, WINDOW])
        subprocess.run([product, "detect", *parts, "--model", path, "--register", "false", "--keep-clouds",
                        "--out", f"{folder}/out", "--quiet"], check=True)
        expected = network(*(scaled(read(part)) for part in parts)).sigmoid()
        return float((read(Path(folder, "out/intensity.tif")) - expected).abs().max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("town", type=Path, help="the folder that 'changegrpc demo' wrote")
    parser.add_argument("network", type=Path, help="the ONNX file to write")
    parser.add_argument("--steps", type=int, default=500, help="of training")
    parser.add_argument("--product", default="changegrpc", help="the program to compare with PyTorch")
    arguments = parser.parse_args()

    gdal.UseExceptions()
    *pair, reference = (arguments.town / f"synthetic-{name}.tif" for name in ("before", "after", "reference"))
    ground = scaled(read(pair[0])), scaled(read(pair[1])), read(reference)
    west, east = zip(*(layers.chunk(2, dim=3) for layers in ground))
    network = train(west[0], west[1], west[2], arguments.steps)
    export(network, arguments.network)
    with torch.no_grad():
        found, changed = network(east[0], east[1]) > 0, east[2] > 0
        print(f"F1 on the half that it did not see: {2 * (found & changed).sum() / (found.sum() + changed.sum()):.2f}")
        largest = difference(network, arguments.network, pair, arguments.product)
        print(f"Largest difference from PyTorch: {largest:.1e}")


if __name__ == "__main__":
    main()
