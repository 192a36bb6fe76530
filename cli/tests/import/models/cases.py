"""Data sets, and the files that make one test case.

The data are the iris, wine, digits and diabetes sets that come with scikit-learn; its
documentation credits their authors.
"""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from numpy.typing import NDArray
from sklearn import datasets
from sklearn.model_selection import train_test_split

Floats = NDArray[np.float32]


@dataclass
class Data:
    names: list[str]
    train: Floats
    held_out: Floats
    targets: NDArray[np.generic]


def load(name: str, divisor: float = 1) -> Data:
    bunch = getattr(datasets, f"load_{name}")()
    features = (bunch.data / divisor).astype(np.float32)
    train, held_out, targets, _ = train_test_split(
        features, bunch.target, test_size=0.4, random_state=0
    )
    return Data(list(bunch.feature_names), train, held_out, targets.astype(np.int64))


def with_gaps(data: Data, *columns: int) -> Data:
    """Makes about a sixth of the values in these columns missing."""
    random = np.random.default_rng(1)
    train, held_out = data.train.copy(), data.held_out.copy()
    for rows in (train, held_out):
        for column in columns:
            rows[random.random(len(rows)) < 0.17, column] = np.nan
    return Data(data.names, train, held_out, data.targets)


def write_model(folder: Path, model: onnx.ModelProto, data: Data) -> None:
    """Writes the model and the rows to calibrate it with."""
    folder.mkdir(parents=True)
    (folder / "model.onnx").write_bytes(model.SerializeToString())
    cells = (["" if np.isnan(x) else str(x) for x in row] for row in data.train)
    rows = [data.names, *cells]
    (folder / "train.csv").write_text("".join(",".join(row) + "\n" for row in rows))


def open_session(model: onnx.ModelProto) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 3
    # Fused operators may round in other places than the graph does.
    options.graph_optimization_level = (
        onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    )
    return onnxruntime.InferenceSession(model.SerializeToString(), options)


def feed(model: onnx.ModelProto, row: Floats) -> dict[str, NDArray[np.generic]]:
    """Deals one row out to the model's inputs."""
    inputs = {}
    for source in model.graph.input:
        tensor = source.type.tensor_type
        shape = [dimension.dim_value or 1 for dimension in tensor.shape.dim]
        part, row = np.split(row, [int(np.prod(shape))])
        kind = onnx.helper.tensor_dtype_to_np_dtype(tensor.elem_type)
        inputs[source.name] = part.reshape(shape).astype(kind)
    return inputs


def write_case(
    folder: Path,
    model: onnx.ModelProto,
    data: Data,
    twin: onnx.ModelProto | None = None,
) -> None:
    """Adds the held-out rows, and what onnxruntime answers for each.

    `twin` stands in for a model that onnxruntime cannot run.
    """
    write_model(folder, model, data)
    session = open_session(twin or model)
    answers = []
    for row in data.held_out:
        results = session.run(None, feed(twin or model, row))
        has_label = len(results) > 1 and results[0].dtype != np.float32
        label = str(np.ravel(results.pop(0))[0]) if has_label else None
        if isinstance(results[0], list) and len(results[0][0]) == 1:
            # A forest of one class gets the label 1 from onnxruntime, whatever the class is.
            label = str(*results[0][0])
        parts = [list(it[0].values()) if isinstance(it, list) else it for it in results]
        outputs = np.concatenate([np.ravel(part) for part in parts]).astype(float)
        features = [None if np.isnan(x) else float(x) for x in row]
        answers.append(
            {"features": features, "label": label, "outputs": outputs.tolist()}
        )
    (folder / "held_out.json").write_text(json.dumps(answers))
    nodes = [*model.graph.node, *(it for f in model.functions for it in f.node)]
    used = {node.op_type for node in nodes}
    used |= {f"{node.op_type}.{it.name}" for node in nodes for it in node.attribute}
    (folder / "used.txt").write_text("\n".join(sorted(used)))
