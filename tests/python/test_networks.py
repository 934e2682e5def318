"""detect with a user's ONNX network, against the same arithmetic in numpy."""
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from onnx import TensorProto, helper, numpy_helper
from osgeo import gdal
from scipy import ndimage, special

import changegrpc
from made_networks import RGB, logits, network, probability, saved, two_inputs
from product import (
    LAUNCHER, ROOT, UTM, box, contents, dates, launch, run, save, save_features, serving, truth, workers)

# 96 x 128 px around a corner of the changed square.
PART = np.s_[:, 20:116, 40:168]
BEFORE, AFTER = (date[PART] for date in dates())
CHANGED = truth()[PART[1:]]
EXPECTED = probability(BEFORE, AFTER)
PLAIN = "--register", "false", "--keep-clouds"
INSIDE = np.s_[1:-1, 1:-1]


@pytest.fixture(scope="module")
def images(tmp_path_factory):
    folder = tmp_path_factory.mktemp("networks")
    return save(folder / "before.tif", BEFORE), save(folder / "after.tif", AFTER)


@pytest.fixture
def detect(succeed, images, tmp_path):
    def run_network(*options, pair=images, **form):
        return succeed("detect", *pair, "--model", saved(tmp_path / "net", **form), *PLAIN, *options)
    return run_network


@pytest.fixture
def refusal(refuse, images, tmp_path):
    def run_network(*options, **form):
        return refuse("detect", *images, "--model", saved(tmp_path / "net", **form), *PLAIN, *options)
    return run_network


def pair_of(folder, before, after, **options):
    return save(folder / "one.tif", before, **options), save(folder / "two.tif", after, **options)


def said(result):
    return " ".join(warning["message"] for warning in result.summary["warnings"])


def assert_close(result, expected=EXPECTED, tolerance=1e-5):
    np.testing.assert_allclose(result["intensity.tif"], expected, atol=tolerance, rtol=0)


def later_first(graph):
    after, before = (graph.input(name, [1, 3, "h", "w"]) for name in ("post", "pre"))
    return graph("Concat", before, after, axis=1)


def in_multiples_of_64(graph):
    """Like a U-Net, it joins the image with a copy that was shrunk and enlarged again."""
    both = two_inputs(graph)
    small = graph("MaxPool", both, kernel_shape=[64, 64], strides=[64, 64])
    return graph("Add", both, graph("Mul", graph("Resize", small, "", np.float32([1, 1, 64, 64])), np.float32(0)))


INPUTS = {
    "two": two_inputs,
    "two, the later first": later_first,
    "two of unknown shape": lambda graph: two_inputs(graph, None),
    "two in double precision": lambda graph: two_inputs(graph, element=TensorProto.DOUBLE),
    "two in bytes": lambda graph: graph("Div", two_inputs(graph, element=TensorProto.UINT8), np.float32(255)),
    "stacked, of fixed size": lambda graph: graph.input("images", [1, 6, 96, 128]),
    "stacked, in batches of three": lambda graph: graph.input("images", [3, 6, "h", "w"]),
    "stacked, bands last": lambda graph: graph("Transpose", graph.input("x", ["n", "h", "w", 6]), perm=[0, 3, 1, 2]),
    "with an axis of dates": lambda graph: graph.stacked(graph.input("x", ["n", 2, 3, "h", "w"])),
    "with dates after bands": lambda graph: graph.stacked(
        graph("Transpose", graph.input("x", [1, 3, 2, "h", "w"]), perm=[0, 2, 1, 3, 4])),
    "with dates as the batch": lambda graph: graph.stacked(
        graph("Unsqueeze", graph.input("x", [2, 3, "h", "w"]), np.int64([0]))),
}


def with_other_outputs(graph, logit):
    graph.output(graph("AveragePool", graph("Neg", logit), kernel_shape=[2, 2], strides=[2, 2]), "coarse")
    graph.output(graph("Concat", logit, logit, logit, axis=1), "cover")
    graph.output(graph("ReduceMean", logit, keepdims=0), "loss")
    graph.output(graph("Greater", logit, np.float32(0)), "mask", TensorProto.BOOL)
    graph.output(logit, "final")


OUTPUTS = {
    "two logits": lambda graph, logit: graph.output(graph.two_classes(logit)),
    "a sigmoid with no axis of classes": lambda graph, logit: graph.output(
        graph("Squeeze", graph("Sigmoid", logit), np.int64([1]))),
    "a softmax with classes last": lambda graph, logit: graph.output(
        graph("Softmax", graph("Transpose", graph.two_classes(logit), perm=[0, 2, 3, 1]))),
    "a log-softmax": lambda graph, logit: graph.output(graph("LogSoftmax", graph.two_classes(logit), axis=1)),
    "a mean of sigmoids": lambda graph, logit: graph.output(
        graph("Div", graph("Add", graph("Sigmoid", logit), graph("Sigmoid", logit)), np.float32(2))),
    "a logit behind a gate": lambda graph, logit: graph.output(
        graph("Mul", logit, graph("Sigmoid", graph("Add", logit, np.float32(99))))),
    "one of five": with_other_outputs,
}


@pytest.mark.parametrize("form", [*INPUTS, *OUTPUTS])
def test_every_form_of_a_network_gives_its_probability(detect, form):
    result = detect(**({"start": INPUTS[form]} if form in INPUTS else {"end": OUTPUTS[form]}))

    assert_close(result)
    assert (result.figures["network"]["windows"], result.warnings) == (1, [])
    assert (result["change.tif"] == CHANGED).mean() > 0.98


def test_half_precision(detect):
    result = detect(start=lambda graph: two_inputs(graph, element=TensorProto.FLOAT16),
                    end=lambda graph, logit: graph.output(graph("Sigmoid", logit), element=TensorProto.FLOAT16))

    assert_close(result, tolerance=2e-3)


def test_a_map_of_classes_is_a_probability_of_0_or_1(detect):
    result = detect(end=lambda graph, logit: graph.output(
        graph("ArgMax", graph.two_classes(logit), axis=1), element=TensorProto.INT64))

    np.testing.assert_array_equal(result["intensity.tif"], EXPECTED > 0.5)


def test_coarse_logits_are_enlarged_before_the_softmax(detect):
    result = detect(end=lambda graph, logit: graph.output(
        graph("AveragePool", graph.two_classes(logit), kernel_shape=[4, 4], strides=[4, 4])))

    coarse = logits(BEFORE[:3] / 255, AFTER[:3] / 255).reshape(24, 4, 32, 4).mean(axis=(1, 3))
    assert_close(result, special.expit(ndimage.zoom(coarse, 4, order=1, mode="nearest", grid_mode=True)))


def test_classes_are_chosen_by_option_or_by_name(detect):
    def three(graph, logit):
        graph.output(graph("Concat", logit, graph("Mul", logit, np.float32(0)), graph("Neg", logit), axis=1))

    logit = special.logit(EXPECTED)
    shares = special.softmax([logit, 0 * logit, -logit], axis=0)
    assumed = detect(end=three)

    assert_close(assumed, shares[1] + shares[2])
    assert "--network-classes" in said(assumed)
    assert_close(detect("--network-classes", 0, end=three), shares[0])
    names = {"class_names": "{0: 'built', 1: 'No change', 2: 'razed'}"}
    assert_close(detect(end=three, metadata={**RGB, **names}), shares[0] + shares[2])


def test_what_is_unsure_about_an_output_is_told_and_can_be_settled(detect):
    def unclear(graph, logit):
        graph.output(graph("Max", graph("Min", logit, np.float32(1)), np.float32(0)), "first")
        graph.output(logit, "second")

    assumed = detect(end=unclear)

    assert "--network-output" in said(assumed) and "misread" in assumed.figures["headline"]
    assert_close(detect("--network-output", "second", end=unclear))
    assert_close(detect("--network-values", "probabilities", end=unclear), special.logit(EXPECTED).clip(0, 1))


def test_a_scene_is_padded_for_a_network_that_cannot_take_its_size(detect, refusal):
    result = detect("--network-window", 128, start=in_multiples_of_64)

    assert (result.figures["network"]["window_width"], result.figures["network"]["window_height"]) == (128, 128)
    np.testing.assert_allclose(result["intensity.tif"][INSIDE], EXPECTED[INSIDE], atol=1e-5)
    assert "--network-window" in refusal("--network-window", 200, start=in_multiples_of_64)


@pytest.mark.parametrize("batch", [1, 4])
def test_windows_leave_no_seams_and_do_not_depend_on_tiles_or_threads(detect, batch):
    def start(graph):
        return two_inputs(graph, [batch, 3, 48, 56])

    one = detect("--threads", 1, "--tile-size", 37, start=start)

    # Without blending, the zeros beyond a window would be felt all along its edge.
    assert np.abs(probability(BEFORE[:, :48, :56], AFTER[:, :48, :56]) - EXPECTED[:48, :56]).max() > 0.004
    assert_close(one, tolerance=0.004)
    assert one.figures["network"]["windows"] == 3 * 3
    np.testing.assert_array_equal(one["intensity.tif"], detect("--threads", 4, start=start)["intensity.tif"])


def test_windows_of_free_size_are_no_larger_than_the_scene_needs(detect, tmp_path):
    wide = [np.tile(date[:, :8], 5) for date in (BEFORE, AFTER)]

    result = detect(pair=pair_of(tmp_path, *wide))

    assert_close(result, probability(*wide), tolerance=1e-4)
    assert [result.figures["network"][key] for key in ("windows", "window_width", "overlap_across")] == [2, 352, 64]


@pytest.mark.parametrize("overlap, least, most", [(0, 0.5, 1), (25, 0, 0.16), (75, 0, 0.06)])
def test_windows_that_disagree_fade_into_each_other(detect, overlap, least, most):
    def flat(graph, logit):
        graph.output(graph("Add", graph("Mul", logit, np.float32(0)), graph("GlobalAveragePool", logit)))

    intensity = detect("--network-window", 48, "--network-overlap", overlap, end=flat)["intensity.tif"]

    steepest = max(np.abs(np.diff(intensity, axis=axis)).max() for axis in (0, 1))
    assert np.ptp(intensity) > 0.5 and least < steepest <= most


def test_nodata_stays_nodata_leaves_no_rim_and_is_not_run(detect, tmp_path):
    after = AFTER.astype("float32")
    after[:, :, :50] = after[:, 5:15, 115:125] = np.nan

    result = detect("--network-window", 48, pair=pair_of(tmp_path, BEFORE, after))

    np.testing.assert_array_equal(np.isnan(result["intensity.tif"]), np.isnan(after[0]))
    assert not (result["change.tif"][:38] == 1).any()
    assert result.figures["network"]["windows"] == 3 * 4 - 3


def test_the_network_sees_the_registered_pair_with_its_own_brightness(succeed, tmp_path):
    before, after = dates()
    after = (after * 0.8 + 30).astype("uint8")
    pair = pair_of(tmp_path, before, np.roll(after, (2, -3), axis=(1, 2)))

    result = succeed("detect", *pair, "--model", saved(tmp_path / "net"))

    assert result.figures["prepared"]["bands"][0]["gain"] == pytest.approx(1.25, abs=0.05)
    np.testing.assert_allclose(result["intensity.tif"][5:-5, 5:-5], probability(before, after)[5:-5, 5:-5], atol=1e-5)


MEANS, DEVIATIONS = [0.4, 0.45, 0.5], [0.9, 1.1, 1.3]


@pytest.mark.parametrize("metadata, options", [
    ({**RGB, "changegrpc.bands": "nir, green, red", "changegrpc.mean": MEANS, "changegrpc.deviation": DEVIATIONS}, ""),
    ({"model_type": '"Segmentor"', "resolution": 200, "standardization_mean": MEANS * 2,
      "standardization_std": list(map(str, DEVIATIONS * 2))}, "--network-bands 4,2,1"),
    ({}, "--network-bands nir,g,r --network-pixel-size 2.05 --network-mean 102,114.75,127.5 "
         "--network-deviation 229.5,280.5,331.5"),
    ({**RGB, "changegrpc.range": "damaged", "changegrpc.mean": MEANS, "changegrpc.deviation": DEVIATIONS},
     "--network-bands 4,2,1 --network-range 0,255"),
], ids=["our keys", "those of Deepness", "options", "options over metadata"])
def test_bands_and_scaling_come_from(detect, metadata, options):
    result = detect("--bands", "red,green,blue,nir", "--name-types", "false", *options.split(), metadata=metadata)

    scaled = [((date[[3, 1, 0]] / 255).T - MEANS) / DEVIATIONS for date in (BEFORE, AFTER)]
    assert_close(result, special.expit(logits(*(date.T for date in scaled))))
    assert result.warnings == []


def test_deepness_gives_the_window_its_overlap_and_the_threshold(detect):
    keys = {"resolution": 200, "tiles_size": 64.0, "tiles_overlap": 50, "seg_thresh": 0.9}

    result = detect("--network-bands", "1,2,3", metadata=keys)

    assert (result.figures["network"]["windows"], result.figures["fusion"]["threshold"]) == (2 * 3, 0.9)


def test_what_is_assumed_is_told_by_the_name_of_its_option(detect):
    result = detect("--network-range", "0,255", "--bands", "blue,green,red,nir", "--name-types", "false", metadata={})

    assert_close(result, probability(BEFORE[2::-1], AFTER[2::-1]))
    assert "--network-bands" in said(result) and "--network-pixel-size" in said(result)


def test_images_in_other_units_are_doubted_until_their_range_is_given(detect, tmp_path):
    pair = pair_of(tmp_path, BEFORE, AFTER.astype("uint16") * 16)

    doubted = detect(pair=pair)

    assert "should not be trusted" in doubted.figures["headline"] and "'two.tif' has values" in said(doubted)
    assert_close(detect("--network-range", "0,255,0,4080", pair=pair))


@pytest.mark.parametrize("top, in_counts", [(10200, True), (1.02, False)])
def test_a_product_is_given_in_counts_or_reflectance_as_the_network_expects(detect, tmp_path, top, in_counts):
    pair = pair_of(tmp_path, BEFORE.astype("uint16") * 40, AFTER.astype("uint16") * 40 + 1000)
    for path, offset in zip(pair, (0, -0.1)):
        image = gdal.Open(str(path), gdal.GA_Update)
        for band in map(image.GetRasterBand, (1, 2, 3, 4)):
            band.SetScale(1e-4)
            band.SetOffset(offset)
        del band, image

    result = detect(pair=pair, metadata={**RGB, "changegrpc.range": [0, top]})

    assert_close(result)
    assert result.figures["network"]["in_counts"] == in_counts == ("declared scale" in said(result))


def test_finer_images_are_averaged_to_the_networks_pixels(detect, tmp_path):
    fine = [np.kron(date, np.ones((3, 3), "float32")) for date in (BEFORE, AFTER)]
    fine[1][:, 100, 200] = np.nan

    result = detect(pair=pair_of(tmp_path, *fine, transform=(UTM[0], 2 / 3, 0, UTM[3], 0, -2 / 3)))

    intensity = result["intensity.tif"]
    assert result.figures["network"]["pixel_ratio"] == 3 and np.argwhere(np.isnan(intensity)).tolist() == [[100, 200]]
    np.testing.assert_allclose(intensity[1::3, 1::3], EXPECTED, atol=1e-4)


def test_coarser_images_are_enlarged_and_those_without_a_scale_need_one(detect, tmp_path):
    pair, metadata = pair_of(tmp_path, BEFORE, AFTER, transform=None), {**RGB, "changegrpc.pixel_size": 1}

    result = detect("--pixel-size", 2, pair=pair, metadata=metadata)

    larger = [ndimage.zoom(date / 1, (1, 2, 2), order=1, mode="nearest", grid_mode=True) for date in (BEFORE, AFTER)]
    assert_close(result, probability(*larger).reshape(96, 2, 128, 2).mean(axis=(1, 3)))
    assert result.warnings == [] and "Give --pixel-size" in said(detect(pair=pair, metadata=metadata))


def test_pixels_that_get_no_number_are_nodata(detect):
    result = detect(end=lambda graph, logit: graph.output(graph("Log", graph("Neg", logit))))

    np.testing.assert_array_equal(result["change.tif"] == 255, EXPECTED > 0.5)
    assert result.warnings == ["NETWORK_NOT_A_NUMBER"]


@pytest.mark.parametrize("form, options, cause", [
    ({"metadata": {}}, "", "--network-range"),
    ({"metadata": {"changegrpc.range": [0, 255]}}, "", "Give --network-bands"),
    ({"metadata": {**RGB, "changegrpc.window": "wide\n"}}, "", "'wide ' as changegrpc.window"),
    ({"metadata": {"model_type": '"Detector"'}}, "", "gives no map of change"),
    ({}, "--network-mean 0.5", "--network-deviation"),
    ({}, "--network-mean 1,2 --network-deviation 1", "network-mean has 2 numbers"),
    ({}, "--network-range 5,5", "a lower and then a higher"),
    ({}, "--network-bands red,green,blue", "takes the band 'red'"),
    ({}, "--network-bands 1,2", "takes 3 bands of each date"),
    ({}, "--network-pixel-size 0.1", "20 times as wide"),
    ({}, "--network-output mask", "among 'out'"),
    ({}, "--network-classes 2", "classes 0 to 1"),
    ({}, "--network-values probabilities", "beyond 0 to 1"),
    ({}, "--find flood", "find cannot be given with a network"),
    ({}, "--textures ap", "textures cannot be given with a network"),
    ({}, "--device cuda", "CHANGEGRPC_ONNXRUNTIME"),
    ({"start": lambda graph: graph.input("x", [1, 3, 256, 256])}, "", "for one image"),
    ({"start": lambda graph: graph.input("x", [1, 6, 10 ** 5, 10 ** 5])}, "", "4,096 px a side"),
    ({"end": lambda graph, logit: graph.output(graph("GlobalAveragePool", logit))}, "", "no map of the window"),
    ({"end": lambda graph, logit: graph.output(graph("Nonsense", logit))}, "", "Nonsense"),
])
def test_what_is_missing_or_wrong_is_named(refusal, form, options, cause):
    assert cause in refusal(*options.split(), **form)


@pytest.mark.parametrize("name, content, cause", [
    ("net", network().SerializeToString()[:400], "truncated"),
    ("net.onnx", b"<html>Not found</html>", "not an ONNX file"),
    ("net.onnx", b"", "not an ONNX file"),
    ("net.pth", b"PK\x03\x04 weights", "torch.onnx.export"),
], ids=["truncated", "a web page", "empty", "a checkpoint"])
def test_a_file_that_is_no_network_is_refused(refuse, images, tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)

    assert cause in refuse("detect", *images, "--model", tmp_path / name)


@pytest.mark.parametrize("place", ["weight", "constant", "sparse", "subgraph", "function", "compiled"])
def test_external_data_is_refused_in_a(refusal, place):
    tensor, model = TensorProto(name="far", data_type=TensorProto.FLOAT, dims=[1]), network()
    tensor.data_location = TensorProto.EXTERNAL
    tensor.external_data.add(key="location", value="weights.bin")
    constant = helper.make_node("Constant", [], ["far"], value=tensor)
    branch = helper.make_graph([constant], "branch", [], [])
    sparse = helper.make_sparse_tensor(tensor, numpy_helper.from_array(np.int64([0])), [4])
    holder, part = {
        "weight": (model.graph.initializer, tensor),
        "constant": (model.graph.node, constant),
        "sparse": (model.graph.sparse_initializer, sparse),
        "subgraph": (model.graph.node, helper.make_node("If", ["a"], ["b"], then_branch=branch, else_branch=branch)),
        "function": (model.functions, helper.make_function("own", "Far", [], ["far"], [constant], [])),
        "compiled": (model.graph.node, helper.make_node("EPContext", [], ["far"], ep_cache_context="weights.bin")),
    }[place]
    holder.append(part)

    assert "external data files" in refusal(model=model)


def test_sensitivity_types_zones_and_a_reference_work_on_top(detect, tmp_path):
    zones = save_features(tmp_path / "zones.gpkg", [(box(slice(45, 85), slice(55, 105)), {"name": "site"})])

    result = detect("--sensitivity", 1, "--min-pixels", 9, "--bands", "red,green,blue,nir", "--zones", zones,
                    "--reference", save(tmp_path / "truth.tif", CHANGED),
                    end=lambda graph, logit: graph.output(logit, "<script>"))

    np.testing.assert_array_equal(result["change.tif"], EXPECTED >= 0.25)
    assert result.figures["by_type"] and result.figures["accuracy"]["change"]["f1"] > 0.9
    assert result.figures["zones"]["changed"] == 1
    report = (result.folder / "report.html").read_text()
    assert result.figures["network"]["sha256"][:12] in report and "&lt;script&gt;" in report


def test_a_model_that_was_taught_on_a_network_needs_that_network(detect, succeed, refuse, images, tmp_path):
    answers = save_features(tmp_path / "answers.gpkg", [(box(slice(45, 85), slice(55, 105)), {"answer": "no"})])
    taught = detect("--answers", answers, "--questions", 2, "--network-window", 64)
    model = "--model", taught.folder / "model.json", *PLAIN

    applied = succeed("detect", *images, *model, "--network", tmp_path / "net")

    assert json.loads(model[1].read_text())["format_version"] == 3
    assert applied.figures["network"] == taught.figures["network"]
    assert max((result["change.tif"] == 1).sum() for result in (taught, applied)) < CHANGED.sum() / 2
    assert "Give that file as --network" in refuse("detect", *images, *model)
    other = saved(tmp_path / "other", end=OUTPUTS["two logits"])
    assert "is another one" in refuse("detect", *images, *model, "--network", other)


def test_a_server_runs_only_networks_under_its_data_root(tmp_path, images, succeed, refuse):
    (tmp_path / "root").mkdir()
    path = saved(tmp_path / "root/net.onnx")
    words = "detect", *images, *PLAIN, "--network-window", 64
    with serving(tmp_path / "data", "--data-root", path.parent) as (_, url):
        remote = succeed(*words, "--model", "server:net.onnx", "--server", url)

        for field in "--model", "--network":
            assert "--allow-uploaded-networks" in refuse(*words, field, path, "--server", url)
        with pytest.raises(changegrpc.InvalidInput, match="--allow-uploaded-networks"):
            changegrpc.Client(url).review(*images, model=path, answers=tmp_path / "answers.gpkg").question()

    np.testing.assert_array_equal(remote["intensity.tif"], succeed(*words, "--model", path)["intensity.tif"])


def test_a_server_that_allows_uploads_loads_the_runtime_for_the_first_network(tmp_path, images, succeed):
    def loaded(server):
        return any("onnxruntime" in Path(f"/proc/{process}/maps").read_text().lower()
                   for process in [server.pid, *workers(server)])

    path = saved(tmp_path / "net.onnx")
    with serving(tmp_path / "data", "--allow-uploaded-networks") as (server, url):
        client = changegrpc.Client(url)
        client.detect(*images, out=tmp_path / "plain")
        assert not loaded(server)

        client.detect(*images, model=path, out=tmp_path / "out")
        assert loaded(server)
        with client.review(*images, model=path, answers=tmp_path / "answers.gpkg") as review:
            assert review.standing().changed_area == pytest.approx(CHANGED.sum() * 4e-4, rel=0.1)

    assert contents(tmp_path / "out") == contents(succeed("detect", *images, "--model", path).folder)


def test_another_runtime_can_be_named(tmp_path, images):
    done = launch("detect", *images, "--model", saved(tmp_path / "net"), *PLAIN, "--out", tmp_path / "out",
                  env={**os.environ, "CHANGEGRPC_ONNXRUNTIME": str(tmp_path)})

    assert done.returncode == 2 and "that CHANGEGRPC_ONNXRUNTIME names cannot be loaded" in done.stderr


def test_the_example_trains_a_network_that_gives_what_pytorch_does(tmp_path):
    pytest.importorskip("torch", reason="python3-torch is not installed; examples/network/run installs it")
    assert run("demo", "--out", tmp_path).returncode == 0

    printed = subprocess.check_output([sys.executable, ROOT / "examples/network/train.py", tmp_path,
                                       tmp_path / "net.onnx", "--steps", "5", "--product", LAUNCHER], text=True)

    assert float(printed.split()[-1]) < 1e-4
