"""Networks in the forms that other frameworks export, which scikit-learn cannot make.

Their first layers are random; scikit-learn trains the last one on what those compute.
"""

import tempfile
from pathlib import Path

import numpy as np
import onnx
from cases import Data, feed, load, write_case, write_model
from chain import Chain
from onnxruntime import quantization


def image_network(digits: Data) -> Chain:
    chain = Chain(digits, 1, 8, 8)
    chain.convolve(4, 1, 3, 3, pads=[1, 1, 1, 1])
    chain.then("Relu")
    chain.then("MaxPool", kernel_shape=[2, 2], strides=[2, 2])
    chain.convolve(6, 4, 2, 2)
    variance = chain.constant(np.linspace(0.1, 1, 6))
    chain.then("BatchNormalization", *(chain.noise(6) for _ in range(3)), variance)
    chain.then("Tanh")
    chain.classify()
    chain.then("Softmax")
    return chain


def signal_network(digits: Data) -> Chain:
    chain = Chain(digits, 2, 32)
    chain.then("Sub", chain.constant([[4.5], [5.25]]))
    chain.then("Div", chain.constant([[6.0], [5.0]]))
    chain.convolve(4, 1, 3, group=2, dilations=[2], pads=[2, 2])
    chain.then("Sigmoid")
    chain.then("AveragePool", kernel_shape=[3], pads=[1, 1], count_include_pad=1)
    chain.convolve(4, 2, 3, group=2, strides=[2], auto_pad="SAME_UPPER")
    chain.then("MaxPool", kernel_shape=[3], strides=[2], ceil_mode=1)
    chain.classify()
    return chain


def channels_last_network(digits: Data) -> Chain:
    chain = Chain(digits, 8, 4, 2)
    chain.then("Transpose", perm=[0, 3, 1, 2])
    chain.then("AveragePool", kernel_shape=[2, 1])
    chain.convolve(3, 2, 2, 3, pads=[0, 1, 1, 1])
    chain.then("MaxPool", kernel_shape=[3, 3], strides=[2, 2], pads=[1, 1, 1, 1])
    chain.then("Transpose", perm=[0, 2, 3, 1])
    chain.classify()
    chain.then("Sigmoid")
    return chain


def global_network(digits: Data) -> Chain:
    chain = Chain(digits, 1, 8, 8)
    chain.convolve(12, 1, 7, 7)
    chain.then("Relu")
    chain.then("GlobalAveragePool")
    chain.then("Flatten")
    chain.classify()
    return chain


def residual_network(digits: Data) -> Chain:
    chain = Chain(digits, 64)
    chain.dense(64, 24)
    chain.then("LeakyRelu")
    skip = chain.last
    chain.dense(24, 24)
    chain.then("Clip", chain.constant(0.0), chain.constant(6.0))
    chain.dense(24, 24)
    chain.then("Add", skip)
    chain.then("Concat", skip, axis=1)
    chain.classify()
    chain.then("Softmax")
    return chain


def padded_network(digits: Data) -> Chain:
    """A residual block with a mean at the end, as Keras exports it."""
    chain = Chain(digits, 1, 8, 8)
    chain.then("Pad", chain.constant([0, 0, 1, 1] * 2))
    chain.convolve(5, 1, 3, 3)
    skip = chain.last
    chain.then("Relu")
    chain.convolve(5, 5, 3, 3, auto_pad="SAME_UPPER")
    chain.then("Add", skip)
    chain.then("Relu")
    chain.then("ReduceMean", chain.constant([3]), keepdims=0)
    chain.classify()
    return chain


def recurrent_network(digits: Data) -> Chain:
    """Reads an image row by row and keeps the last state, as PyTorch exports it."""
    chain = Chain(digits, 8, 8)
    chain.then("Transpose", perm=[1, 0, 2])
    weights = (chain.random.normal(0, 0.4, (1, 48, width)) for width in (8, 16))
    constants = (*map(chain.constant, weights), chain.noise(1, 96))
    chain.then("GRU", *constants, hidden_size=16, linear_before_reset=1)
    chain.then("Squeeze", chain.constant([1]))
    chain.then("Transpose", perm=[1, 0, 2])
    chain.then("Gather", chain.constant(-1), axis=1)
    chain.classify()
    return chain


class Rows(quantization.CalibrationDataReader):  # type: ignore[misc]
    def __init__(self, model: onnx.ModelProto, data: Data) -> None:
        self.feeds = (feed(model, row) for row in data.train[:200])

    def get_next(self) -> object:
        return next(self.feeds, None)


def quantised(chain: Chain, per_channel: bool) -> onnx.ModelProto:
    """In the QDQ form, by onnxruntime's own tool."""
    model = onnx.shape_inference.infer_shapes(chain.model())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "quantised.onnx"
        rows = Rows(model, chain.data)
        quantization.quantize_static(model, path, rows, per_channel=per_channel)
        return onnx.load(path)


def dense_network(digits: Data) -> Chain:
    chain = Chain(digits, 64)
    chain.dense(64, 32)
    chain.then("Relu")
    chain.classify()
    return chain


def small_image_network(digits: Data) -> Chain:
    chain = Chain(digits, 1, 8, 8)
    chain.convolve(6, 1, 3, 3)
    chain.then("Relu")
    chain.then("MaxPool", kernel_shape=[2, 2], strides=[2, 2])
    chain.classify()
    return chain


def write_all(root: Path) -> None:
    digits, fractions = load("digits"), load("digits", divisor=16)
    write_case(root / "conv_image", image_network(fractions).model(), fractions)
    write_case(root / "conv_signal", signal_network(digits).model(), digits)
    write_case(
        root / "conv_channels_last", channels_last_network(digits).model(), digits
    )
    write_case(root / "conv_global", global_network(digits).model(), digits)

    write_case(root / "residual", residual_network(fractions).model(), fractions)
    write_case(root / "conv_residual", padded_network(digits).model(), digits)
    write_case(root / "gru", recurrent_network(fractions).model(), fractions)
    write_case(root / "int8_dense", quantised(dense_network(digits), False), digits)
    write_case(root / "int8_conv", quantised(small_image_network(digits), True), digits)

    write_case(root / "external", global_network(digits).model(), digits)
    onnx.save(
        global_network(digits).model(),
        root / "external" / "model.onnx",
        save_as_external_data=True,
        location="model.onnx.data",
    )

    laborious = Chain(digits, 1, 8, 8)
    laborious.convolve(1, 1, 100, 100, pads=[90, 90, 90, 90])
    write_model(root / "laborious", laborious.model(), digits)
