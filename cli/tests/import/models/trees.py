"""Random trees with every test, and with each way to combine their leaves."""

from pathlib import Path

import numpy as np
from cases import with_gaps, write_case
from chain import Chain, Setting
from operators import ML, start

MODES = ["BRANCH_LEQ", "BRANCH_LT", "BRANCH_GT", "BRANCH_GTE"]
TREES, SPLITS, NODES, FEATURES = 4, 7, 15, 3


def add_forest(chain: Chain, kind: str, outputs: int, **settings: Setting) -> None:
    """Full trees of depth three, whose thresholds lie right on the rows' grid."""
    random = chain.random
    ids = list(range(NODES)) * TREES
    trees = np.repeat(range(TREES), NODES).tolist()
    nodes: dict[str, Setting] = {
        "treeids": trees,
        "nodeids": ids,
        "featureids": random.integers(0, FEATURES, len(ids)).tolist(),
        "values": random.integers(-2, 3, len(ids)).astype(float).tolist(),
        "modes": [str(random.choice(MODES)) if at < SPLITS else "LEAF" for at in ids],
        "truenodeids": [2 * at + 1 if at < SPLITS else 0 for at in ids],
        "falsenodeids": [2 * at + 2 if at < SPLITS else 0 for at in ids],
        "missing_value_tracks_true": random.integers(0, 2, len(ids)).tolist(),
        "hitrates": [1.0] * len(ids),
    }
    leaves = [(tree, at) for tree, at in zip(trees, ids) if at >= SPLITS] * outputs
    votes: dict[str, Setting] = {
        "treeids": [tree for tree, _ in leaves],
        "nodeids": [at for _, at in leaves],
        "ids": np.repeat(range(outputs), len(leaves) // outputs).tolist(),
        "weights": random.normal(0, 1, len(leaves)).tolist(),
    }
    prefix = "class" if kind == "Classifier" else "target"
    settings |= {f"nodes_{name}": value for name, value in nodes.items()}
    settings |= {f"{prefix}_{name}": value for name, value in votes.items()}
    chain.then(f"{ML}TreeEnsemble{kind}", **settings)
    if kind == "Classifier":
        chain.more_outputs.append(chain.output(1))


def write_all(root: Path) -> None:
    labels: dict[str, Setting] = {"classlabels_strings": ["x", "y", "z"]}
    binary: dict[str, Setting] = {"classlabels_int64s": [3, 8], "base_values": [0.25]}
    sums: dict[str, Setting] = {"n_targets": 2, "base_values": [1.0, -30.0]}
    cases: list[tuple[str, int, dict[str, Setting]]] = [
        ("Classifier", 3, labels | {"post_transform": "SOFTMAX"}),
        ("Classifier", 3, labels | {"base_values": [0.5, 0.0, -0.5]}),
        ("Classifier", 1, binary | {"post_transform": "LOGISTIC"}),
        ("Classifier", 1, binary | {"post_transform": "NONE"}),
        ("Regressor", 2, sums | {"aggregate_function": "SUM"}),
        ("Regressor", 2, sums | {"aggregate_function": "AVERAGE"}),
        ("Regressor", 2, sums | {"post_transform": "LOGISTIC"}),
    ]
    for index, (kind, outputs, settings) in enumerate(cases):
        chain = start(FEATURES, digits=0)
        chain.data = with_gaps(chain.data, 0, 2)
        if index % 2:
            # A negative factor turns the tests around, also through a branch.
            chain.then("Mul", chain.constant([-1.0, 2.0, -0.5]))
        if index % 3 == 0:
            chain.then("Concat", "input", axis=1)
        add_forest(chain, kind, outputs, **settings)
        write_case(root / f"trees-{index}", chain.model(), chain.data)
