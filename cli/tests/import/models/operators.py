"""A small graph for every operator and attribute that can be imported, but for the trees."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from cases import Data, write_case
from chain import Chain, Setting
from numpy.typing import ArrayLike
from onnx import AttributeProto, TensorProto, helper, numpy_helper

ML = "ai.onnx.ml:"
Graphs = Iterator[Chain]


def start(*shape: int, opset: int = 19, digits: int = 2) -> Chain:
    """A graph without nodes, on rows that fill the range from -3 to 3."""
    count = int(np.prod(shape))
    values = np.random.default_rng(count).uniform(-3, 3, (72, count))
    rows = values.round(digits).astype(np.float32)
    names = [f"f{index}" for index in range(count)]
    return Chain(Data(names, rows[:60], rows[60:], np.zeros(60)), *shape, opset=opset)


def one(
    operator: str,
    shape: tuple[int, ...],
    *constants: ArrayLike | None,
    opset: int = 19,
    **settings: Setting,
) -> Chain:
    chain = start(*shape, opset=opset)
    names = ["" if it is None else chain.constant(it) for it in constants]
    chain.then(operator, *names, **settings)
    return chain


def finish(chain: Chain, operator: str, *inputs: str, **settings: Setting) -> Chain:
    chain.then(operator, *inputs, **settings)
    return chain


def as_floats(chain: Chain) -> Chain:
    return finish(chain, "Cast", to=TensorProto.FLOAT)


def noise(*shape: int) -> ArrayLike:
    return np.random.default_rng(len(shape)).normal(0, 0.5, shape)


def functions() -> Graphs:
    plain = "Relu Sigmoid Tanh Softplus Softsign HardSwish Erf Abs Neg Exp Identity"
    defaults = "LeakyRelu Elu Selu HardSigmoid Gelu Dropout"
    for operator in f"{plain} {defaults}".split():
        yield one(operator, (5,), opset=20)
    for operator in ("Log", "Sqrt", "Reciprocal"):
        yield finish(one("Add", (5,), 4.0), operator)
    yield one("LeakyRelu", (5,), alpha=0.3)
    yield one("Elu", (5,), alpha=0.5)
    yield one("Selu", (5,), alpha=1.2, gamma=2.0)
    yield one("HardSigmoid", (5,), alpha=0.3, beta=0.1)
    yield one("Gelu", (5,), opset=20, approximate="tanh")
    yield one(f"{ML}Binarizer", (5,), threshold=0.5)
    yield one("Clip", (5,), -1.0, 2.0)
    yield one("Clip", (5,), None, 0.5)
    yield one("Clip", (5,), opset=9, min=-0.5, max=1.0)
    yield one("Dropout", (5,), opset=10, ratio=0.3)
    yield one("Dropout", (5,), 0.3, seed=1)
    yield as_floats(one("Cast", (5,), to=TensorProto.INT32, saturate=1))
    yield as_floats(finish(one("Cast", (5,), to=TensorProto.BOOL), "Not"))
    whole = one("Cast", (5,), to=TensorProto.INT64)
    yield as_floats(finish(whole, "Div", whole.constant(2)))
    chain = start(4)
    numbers = chain.node("Cast", chain.constant([1.9, 2.5, -3.7, 0.6]), to=6)
    yield finish(chain, "Mul", chain.node("Cast", numbers, to=TensorProto.FLOAT))


def encoders() -> Graphs:
    encoder = f"{ML}LabelEncoder"
    whole = one("Cast", (3,), to=TensorProto.INT64)
    yield finish(
        whole, encoder, keys_int64s=[-1, 2], values_floats=[5.5, 1], default_float=2.0
    )
    chain = start(3, digits=0)
    chain.then(encoder, keys_floats=[0.0, 1.0], values_int64s=[9, 4], default_int64=3)
    yield as_floats(chain)
    whole = one("Cast", (2,), to=TensorProto.INT64)
    yield finish(whole, f"{ML}OneHotEncoder", cats_int64s=[-2, 0, 1], zeros=1)
    imputer, fills = f"{ML}Imputer", [0.25, 2.5, -1.5]
    chain = start(3, digits=0)
    yield finish(chain, imputer, imputed_value_floats=fills, replaced_value_float=1.0)
    chain = finish(start(3, digits=0), "Cast", to=TensorProto.INT64)
    chain.then(imputer, imputed_value_int64s=[3], replaced_value_int64=-1)
    yield as_floats(chain)
    yield one(f"{ML}Scaler", (3,), offset=[1.0, -2.0, 0.5], scale=[2.0, -0.1, 30.0])
    statistics = [noise(2), noise(2), noise(2), [0.5, 2.0]]
    yield one(
        "BatchNormalization",
        (2, 3),
        *statistics,
        epsilon=0.1,
        momentum=0.5,
        training_mode=0,
    )


def arithmetic() -> Graphs:
    comparisons = "Equal Less LessOrEqual Greater GreaterOrEqual"
    for operator in f"Add Sub Mul Div Sum Mean Max Min PRelu {comparisons}".split():
        constants: list[ArrayLike] = [1.5, [[1.0], [-2.0]]]
        for constant in constants:
            chain = start(2, 3, digits=0 if operator in comparisons else 2)
            yield as_floats(finish(chain, operator, chain.constant(constant)))
        chain = start(2, 3, digits=0 if operator in comparisons else 2)
        other = chain.node("Gather", "input", chain.constant([1]), axis=2)
        if operator == "Div":
            other = chain.node("Add", other, chain.constant(5.0))
        yield as_floats(finish(chain, operator, other))
    yield one("Pow", (4,), 2.0)
    for operator in ("Sub", "Div", "Pow"):
        chain = one("Add", (4,), 4.0)
        chain.last = chain.node(operator, chain.constant(1.5), chain.last)
        yield chain
    yield finish(one("Sigmoid", (4,)), "Mul", "input")
    yield one("Sum", (4,), noise(4), noise(1, 4))


def products() -> Graphs:
    yield one("Gemm", (4,), noise(3, 4), noise(3), alpha=2.0, beta=0.5, transB=1)
    yield finish(turned := one("Transpose", (4,)), "Gemm", turned.noise(4, 3), transA=1)
    yield one("MatMul", (4,), noise(4))
    yield one("MatMul", (3, 4), noise(4, 2))
    weights, linear = [0.5, -1, 2, 0.1, 0.3, -0.7], f"{ML}LinearClassifier"
    for transform in ("NONE", "SOFTMAX", "LOGISTIC"):
        chain = one(
            linear,
            (2,),
            coefficients=weights,
            intercepts=[0.1, 0.2, -0.3],
            classlabels_strings=["a", "b", "c"],
            multi_class=1,
            post_transform=transform,
        )
        chain.more_outputs.append(chain.output(1))
        yield chain
    yield one(
        f"{ML}LinearRegressor",
        (3,),
        coefficients=weights,
        intercepts=[1.0, 2.0],
        targets=2,
        post_transform="NONE",
    )


def windows() -> Graphs:
    pads: list[dict[str, Setting]] = [{"pads": [1, 0, 1, 1]}, {"pads": [1, 1, 1, 1]}]
    pads += [{"auto_pad": it} for it in ("VALID", "SAME_UPPER", "SAME_LOWER")]
    image, kernel = (2, 5, 6), [3, 2]
    for pad, strides in zip(pads * 2, itertools.cycle([[1, 1], [2, 2], [2, 3]])):
        window: dict[str, Setting] = {"kernel_shape": kernel, "strides": strides} | pad
        if "auto_pad" in pad and strides == [2, 3]:
            # onnxruntime crops where a stride is longer than the window.
            window["strides"] = [3, 2]
        yield finish(it := start(*image), "Conv", it.noise(3, 2, *kernel), **window)
        yield finish(start(*image), "MaxPool", **window, storage_order=0)
        for counts in (0, 1):
            settings = window | {"count_include_pad": counts}
            yield finish(start(*image), "AveragePool", **settings)
    yield one("Conv", (4, 9), noise(2, 2, 3), noise(2), group=2, dilations=[2])
    yield one(
        "MaxPool", (2, 8), kernel_shape=[3], strides=[2], ceil_mode=1, dilations=[1]
    )
    for counts, gap, ceiling in itertools.product((0, 1), (1, 2), (0, 1)):
        yield one(
            "AveragePool",
            (2, 10),
            kernel_shape=[3],
            strides=[2],
            pads=[1, 1],
            dilations=[gap],
            ceil_mode=ceiling,
            count_include_pad=counts,
        )
    yield one("GlobalMaxPool", image)
    yield one("GlobalAveragePool", image)
    for operator in ("ReduceMean", "ReduceSum", "ReduceMax", "ReduceMin"):
        yield one(operator, (2, 3, 4), [1, -1], keepdims=0)
        yield one(operator, (2, 3, 4), opset=11, axes=[2])
        yield one(operator, (2, 3))
        yield one(operator, (2, 3), noop_with_empty_axes=1)


def gated_unit(direction: str, resets_last: int, layout: int) -> Chain:
    chain, count = start(5, 3), 2 if direction == "bidirectional" else 1
    if layout == 0:
        chain.then("Transpose", perm=[1, 0, 2])
    first = np.reshape(noise(count, 4), (1, count, 4) if layout else (count, 1, 4))
    constants = [noise(count, 12, 3), noise(count, 12, 4), noise(count, 24)]
    chain.then(
        "GRU",
        *map(chain.constant, constants),
        "",
        chain.constant(first),
        hidden_size=4,
        direction=direction,
        linear_before_reset=resets_last,
        layout=layout,
        activations=["Sigmoid", "Tanh"] * count,
    )
    chain.more_outputs.append(chain.output(1))
    return chain


def ends() -> Graphs:
    for opset, axis in itertools.product((11, 13), (1, 2, -1)):
        yield one("Softmax", (3, 2), opset=opset, axis=axis)
    yield one("Softmax", (3, 2), opset=11)
    yield finish(one("Mul", (4,), 40.0), "Softmax")
    chain = finish(one("Mul", (3,), 0.4), "LogSoftmax", axis=1)
    yield finish(chain, "Add", chain.constant(1.0))
    yield finish(one("Sigmoid", (4,)), f"{ML}Normalizer", norm="L1")
    yield finish(one("Sigmoid", (4,)), "LpNormalization", axis=1, p=1)
    chain = one("Softmax", (3,))
    labels = ["a", "b", "c"]
    zipped = chain.node(f"{ML}ZipMap", chain.last, classlabels_strings=labels)
    chain.more_outputs.append(zipped)
    chain.then("ArgMax", axis=1, keepdims=0, select_last_index=0)
    chain.last = chain.node("Gather", chain.constant([30, 10, 20]), chain.last)
    yield chain
    chain = one("MatMul", (4,), noise(4, 3))
    chain.node("Softmax", chain.last)
    yield chain


def shapes() -> Graphs:
    block = (2, 3, 4)
    yield one("Transpose", block, perm=[0, 3, 1, 2])
    yield one("Gather", block, [[2, 0], [-1, 1]], axis=2)
    yield one(f"{ML}ArrayFeatureExtractor", (5,), [4, 0, 0])
    yield one("Slice", block, [1, -1], [99, -99], [2, 3], [1, -2])
    yield one("Slice", block, opset=9, starts=[1], ends=[-1], axes=[3])
    yield finish(one("Relu", block), "Concat", "input", axis=2)
    yield finish(it := start(2), "Concat", it.constant([[0.5, -70.0]]), axis=-1)
    yield one("Expand", (1, 3), [2, 1])
    for mode in ("constant", "edge", "reflect", "wrap"):
        yield one("Pad", block, [0, 0, 1, 2, 0, 0, 2, 0], mode=mode)
    yield one("Pad", block, [1, -1], 2.5, [-1])
    yield one("Pad", (3,), opset=10, pads=[0, 1, 0, 2], value=-1.5)
    for chain in (
        one("Split", block, axis=2, num_outputs=2),
        one("Split", block, [1, 3], axis=-1),
        one("Split", block, opset=11, axis=3, split=[3, 1]),
    ):
        chain.more_outputs.append(chain.output(1))
        yield chain
    for chain in (
        one("Reshape", block, [0, -1, 3], allowzero=0),
        one("Flatten", block, axis=2),
        one("Squeeze", (2, 1, 3), opset=11, axes=[2]),
        one("Squeeze", (2, 1, 3)),
        one("Unsqueeze", (2, 3), opset=11, axes=[1]),
        one("Unsqueeze", (2, 3), [-1]),
    ):
        # Only a transposition shows the shape.
        yield finish(chain, "Transpose")
    chain = start(*block)
    sizes = chain.node("Shape", "input", start=2, end=-1)
    seven = numpy_helper.from_array(np.array([7], np.float32))
    fill = chain.node("ConstantOfShape", sizes, value=seven)
    yield finish(finish(chain, "Transpose", perm=[0, 1, 3, 2]), "Mul", fill)
    values: list[dict[str, Setting]] = [{"value": seven}, {"value_float": 1.5}]
    values += [{"value_floats": [1.0, 2.0]}, {"value_int": 3}, {"value_ints": [4, 5]}]
    for value in values:
        chain = start(2)
        constant = chain.node("Cast", chain.node("Constant", **value), to=1)
        yield finish(chain, "Mul", constant)


def rounding() -> Graphs:
    zeros: list[ArrayLike] = [np.int8(-20), np.uint8(128)]
    for zero in zeros:
        chain = one("QuantizeLinear", (5,), 0.0171, zero, saturate=1)
        yield finish(chain, "DequantizeLinear", *chain.nodes[-1].input[1:])
    chain = one("QuantizeLinear", (5,), 0.0313, opset=21, output_dtype=TensorProto.INT8)
    yield finish(chain, "DequantizeLinear", chain.nodes[-1].input[1])
    chain = start(4)
    steps, zero = (
        chain.constant([0.01, 0.1, 0.02]),
        chain.constant(np.array([0, 3, -4], np.int8)),
    )
    weights = chain.node("QuantizeLinear", chain.noise(3, 4), steps, zero, axis=0)
    weights = chain.node("DequantizeLinear", weights, steps, zero, axis=0)
    yield finish(chain, "Gemm", weights, transB=1)


def local_functions() -> Graphs:
    """One function calls another, which takes an attribute or its default."""
    opsets = [helper.make_opsetid("", 19), helper.make_opsetid("local", 1)]
    leak = helper.make_node("LeakyRelu", ["x"], ["y"])
    leak.attribute.add(name="alpha", ref_attr_name="leak", type=AttributeProto.FLOAT)
    default = [helper.make_attribute("leak", 0.5)]
    inner = helper.make_function(
        "local", "Leak", ["x"], ["y"], [leak], opsets, attribute_protos=default
    )
    body = [
        helper.make_node("MatMul", ["x", "w"], ["t"]),
        helper.make_node("Leak", ["t"], ["y"], domain="local"),
    ]
    outer = helper.make_function("local", "Layer", ["x", "w"], ["y"], body, opsets)
    chain = one("local:Layer", (4,), noise(4, 4))
    chain.then("local:Layer", chain.noise(4, 3))
    chain.then("local:Leak", leak=0.2)
    chain.functions = [inner, outer]
    yield chain


def write_all(root: Path) -> None:
    groups = [functions, encoders, arithmetic, products, windows, ends, shapes]
    for group in (*groups, rounding, local_functions):
        for index, chain in enumerate(group()):
            name = f"{group.__name__}-{index}-{chain.nodes[0].op_type}"
            write_case(root / name, chain.model(), chain.data)
    for direction, resets_last in itertools.product(
        ("forward", "reverse", "bidirectional"), (0, 1)
    ):
        chain = gated_unit(direction, resets_last, layout=0)
        write_case(root / f"gru-{direction}-{resets_last}", chain.model(), chain.data)
    # onnxruntime has no GRU with the batch first, and for one row the numbers are the same.
    chain, twin = (gated_unit("bidirectional", 1, layout) for layout in (1, 0))
    write_case(root / "gru-batch-first", chain.model(), chain.data, twin.model())
