"""Whole operations on PoCL, which is an OpenCL device but no GPU."""
import os

import numpy as np
import pytest

from product import Result, launch, run, save, truth

TEXTURES = "--textures", "spectral,ap,glcm,psi,gabor,wt2d,wt3d"


@pytest.mark.parametrize("trained", [False, True])
def test_detect_agrees_with_the_cpu_and_names_its_device(tmp_path, succeed, pair, trained):
    words = ["detect", *pair, *TEXTURES]
    if trained:
        words += ["--training", save(tmp_path / "labels.tif", truth()), "--trees", 8, "--samples", 1000]

    cpu, device = succeed(*words), succeed(*words, "--device", "opencl")

    assert np.mean(cpu["change.tif"] == device["change.tif"]) >= 0.999
    assert cpu.summary["device"] == "cpu" and f"opencl  {device.summary['device']}:" in run("devices").stdout


def test_the_device_is_named_only_if_it_did_something(succeed, pair):
    assert succeed("detect", *pair, "--method", "cva", "--device", "opencl").summary["device"] == "cpu"


def test_the_default_method_gives_the_cpus_map(succeed, pair, clean):
    device = succeed("detect", *pair, "--device", "opencl", "--tile-size", 100)

    assert device.summary["device"] != "cpu" and np.mean(device["change.tif"] == clean["change.tif"]) >= 0.9999
    np.testing.assert_allclose(device["intensity.tif"], clean["intensity.tif"], rtol=1e-3)


def test_auto_takes_only_a_gpu(succeed, pair):
    taken = succeed("features", pair[0], "--texture", "wt2d", "--device", "auto").summary["device"]

    assert taken == "cpu" or f"{taken}: a GPU" in run("devices").stdout


def test_without_opencl_it_is_refused_and_auto_goes_on(tmp_path, pair):
    words = "features", pair[0], "--texture", "wt2d", "--out", tmp_path / "out", "--device"
    environment = {**os.environ, "OCL_ICD_VENDORS": str(tmp_path)}

    refused = launch(*words, "opencl", env=environment)

    assert refused.returncode == 2 and "no OpenCL device" in refused.stderr
    assert launch(*words, "auto", env=environment).returncode == 0


def test_a_device_that_fails_leaves_the_work_to_the_cpu(tmp_path, succeed, pair):
    words = "features", pair[0], "--texture", "wt2d"

    # This makes PoCL's compiler reject the kernels.
    launch(*words, "--out", tmp_path, "--device", "opencl", env={**os.environ, "POCL_EXTRA_BUILD_FLAGS": "-Dgrid=1"})

    result = Result(tmp_path)
    assert (result.warnings, result.summary["device"]) == (["DEVICE_FAILED"], "cpu")
    np.testing.assert_array_equal(result["features.tif"], succeed(*words)["features.tif"])
