"""Builds a graph node by node."""

import numpy as np
import onnx
from cases import Data, feed, open_session
from numpy.typing import ArrayLike
from onnx import TensorProto, helper, numpy_helper
from sklearn.linear_model import LogisticRegression

Setting = int | float | str | list[int] | list[float] | list[str] | TensorProto


class Chain:
    def __init__(self, data: Data, *shape: int, opset: int = 19) -> None:
        self.data = data
        self.opset = opset
        self.functions: list[onnx.FunctionProto] = []
        self.more_outputs: list[str] = []
        self.shape = shape
        self.random = np.random.default_rng(0)
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[TensorProto] = []
        self.last = "input"

    def constant(self, values: ArrayLike) -> str:
        array = np.asarray(values)
        if array.dtype == np.float64:
            array = array.astype(np.float32)
        self.constants.append(numpy_helper.from_array(array, f"c{len(self.constants)}"))
        return self.constants[-1].name

    def noise(self, *shape: int) -> str:
        fan_in = np.prod(shape[1:]) if len(shape) > 1 else 16
        return self.constant(self.random.normal(0, fan_in**-0.5, shape))

    def node(self, operator: str, *inputs: str, **settings: Setting) -> str:
        output = f"v{len(self.nodes)}"
        domain, _, operator = operator.rpartition(":")
        node = helper.make_node(operator, inputs, [output], domain=domain)
        node.attribute.extend(helper.make_attribute(*pair) for pair in settings.items())
        self.nodes.append(node)
        return output

    def then(self, operator: str, *inputs: str, **settings: Setting) -> None:
        self.last = self.node(operator, self.last, *inputs, **settings)

    def output(self, index: int) -> str:
        """Another output of the last node."""
        outputs = self.nodes[-1].output
        outputs.extend(f"{outputs[0]}_{at}" for at in range(len(outputs), index + 1))
        return str(outputs[index])

    def dense(self, inputs: int, outputs: int) -> None:
        self.then("Gemm", self.noise(outputs, inputs), self.noise(outputs), transB=1)

    def convolve(self, *shape: int, **settings: Setting) -> None:
        self.then("Conv", self.noise(*shape), self.noise(shape[0]), **settings)

    def classify(self) -> None:
        """Flattens as PyTorch's `x.view(x.size(0), -1)` does, and trains a Gemm."""
        batch = self.node("Gather", self.node("Shape", self.last), self.constant(0))
        batch = self.node("Unsqueeze", batch, self.constant([0]))
        self.then("Reshape", self.node("Concat", batch, self.constant([-1]), axis=0))
        model = self.model()
        session = open_session(model)
        features = [session.run(None, feed(model, it))[0][0] for it in self.data.train]
        last = LogisticRegression(max_iter=40).fit(features, self.data.targets)
        weights, bias = (
            self.constant(last.coef_ * 2),
            self.constant(last.intercept_ * 4),
        )
        self.then("Gemm", weights, bias, transB=1, alpha=0.5, beta=0.25)

    def model(self) -> onnx.ModelProto:
        shape: list[str | int] = ["batch", *self.shape]
        source = helper.make_tensor_value_info("input", TensorProto.FLOAT, shape)
        names = [self.last, *self.more_outputs]
        results = [helper.make_empty_tensor_value_info(name) for name in names]
        graph = helper.make_graph(self.nodes, "test", [source], results, self.constants)
        versions = {"": self.opset, "ai.onnx.ml": 3, "local": 1}
        opsets = [helper.make_opsetid(*pair) for pair in versions.items()]
        return helper.make_model(
            graph, opset_imports=opsets, ir_version=10, functions=self.functions
        )
