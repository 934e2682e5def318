"""One small network in the many forms that exporters give it, and the same in numpy.

As a program, it saves the usual form under the given path.
"""
import json
import sys

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper
from scipy import ndimage, special

RGB = {"changegrpc.bands": [1, 2, 3], "changegrpc.range": [0, 255], "changegrpc.pixel_size": 2}

# It weighs how much brighter each band became around a pixel. No two weights are alike, so any mix-up shows.
_uneven = np.random.default_rng(5).uniform(0.2, 1.4, (3, 3, 3))
KERNEL = np.concatenate([-0.97 * _uneven, _uneven])[None].astype("float32")
BIAS = np.float32([-4])


def logits(before, after):
    """Of two scaled dates, with zeros around them."""
    planes = np.concatenate([before, after]).astype(float)
    return sum(ndimage.correlate(plane, taps, mode="constant") for plane, taps in zip(planes, KERNEL[0])) + BIAS


def probability(before, after):
    """Of the first three bands of two dates in bytes."""
    return special.expit(logits(before[:3] / 255, after[:3] / 255))


class Graph:
    def __init__(self):
        self.inputs, self.outputs, self.nodes, self.weights = [], [], [], []

    def input(self, name, shape, element=TensorProto.FLOAT):
        self.inputs.append(helper.make_tensor_value_info(name, element, shape))
        return name if element == TensorProto.FLOAT else self("Cast", name, to=TensorProto.FLOAT)

    def __call__(self, operator, *operands, **attributes):
        """Adds a node, whose operands are names or arrays, and gives the name of its result."""
        names = [each if isinstance(each, str) else self.weight(each) for each in operands]
        self.nodes.append(helper.make_node(operator, names, [f"node{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def weight(self, values):
        self.weights.append(numpy_helper.from_array(np.asarray(values), f"weight{len(self.weights)}"))
        return self.weights[-1].name

    def output(self, value, name="out", element=TensorProto.FLOAT):
        self.nodes.append(helper.make_node("Cast", [value], [name], to=element))
        self.outputs.append(helper.make_tensor_value_info(name, element, None))

    def stacked(self, value):
        """An N x 2 x C x H x W value as N x 2C x H x W."""
        return self("Concat", *(self("Gather", value, np.int64(date), axis=1) for date in (0, 1)), axis=1)

    def two_classes(self, logit):
        return self("Concat", self("Mul", logit, np.float32(-0.25)), self("Mul", logit, np.float32(0.75)), axis=1)

    def model(self, metadata):
        graph = helper.make_graph(self.nodes, "change", self.inputs, self.outputs, self.weights)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)])
        helper.set_model_props(
            model, {key: value if isinstance(value, str) else json.dumps(value) for key, value in metadata.items()})
        return model


def two_inputs(graph, shape=("n", 3, "h", "w"), element=TensorProto.FLOAT):
    return graph("Concat", graph.input("a", shape, element), graph.input("b", shape, element), axis=1)


def one_logit(graph, logit):
    graph.output(logit)


def network(start=two_inputs, end=one_logit, metadata=RGB):
    """start gives both dates as N x 6 x H x W, and end makes outputs of the N x 1 x H x W logit."""
    graph = Graph()
    end(graph, graph("Conv", start(graph), KERNEL, BIAS, pads=[1, 1, 1, 1]))
    return graph.model(metadata)


def saved(path, model=None, **form):
    path.write_bytes((model or network(**form)).SerializeToString())
    return path


if __name__ == "__main__":
    onnx.save(network(), sys.argv[1])
