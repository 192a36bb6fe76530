"""Trains on a simulated motor, and writes motor.onnx, bands.csv and ../readings.hex.

It needs scikit-learn and skl2onnx. The next `mote build` imports the new model.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from skl2onnx import to_onnx
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

# Each state's number, and its ranges of amplitude in g at once and twice the shaft's rate.
STATES = {
    0: ((0.0, 0.01), (0.0, 0.01)),  # stopped
    1: ((0.1, 0.3), (0.02, 0.1)),  # healthy
    2: ((0.6, 1.5), (0.02, 0.2)),  # unbalanced
    3: ((0.1, 0.5), (0.4, 1.0)),  # misaligned
}
EDGES = [1, 3, 6, 10, 17]
BANDS = ["slow", "shaft", "double", "fast"]
random = np.random.default_rng(0)


def recording(state: int, gain: float = 1) -> NDArray[np.int64]:
    """One FIFO of the upright axis, in counts."""
    turns = np.arange(32) / 200 * random.uniform(24, 26)
    signal = 1 + random.normal(0, 0.015, 32)
    for multiple, limits in enumerate(STATES[state], 1):
        phase = 2 * np.pi * (multiple * turns + random.random())
        signal += gain * random.uniform(*limits) * np.sin(phase)
    return np.asarray(np.round(256 * signal), np.int64)


def levels(counts: NDArray[np.int64]) -> list[int]:
    """What `fft` and `bands` give in judge.fs."""
    powers = np.abs(np.fft.rfft(counts * 1000 / 256) / 32) ** 2
    powers[1:-1] *= 2
    return [round(np.sqrt(powers[a:b].sum())) for a, b in zip(EDGES, EDGES[1:])]


def main() -> None:
    folder = Path(__file__).parent
    states = list(STATES) * 50
    rows = [levels(recording(state)) for state in states]
    features = np.array(rows, np.float32)
    network = MLPClassifier((6,), solver="lbfgs", alpha=0.1, random_state=0)
    pipeline = make_pipeline(StandardScaler(), network).fit(features, states)
    model = to_onnx(pipeline, features[:1], name="motor")
    model.metadata_props.add(key="feature_names", value=",".join(BANDS))
    (folder / "motor.onnx").write_bytes(model.SerializeToString())

    lines = (",".join(map(str, [*row, it])) + "\n" for row, it in zip(rows, states))
    (folder / "bands.csv").write_text(",".join(BANDS) + ",state\n" + "".join(lines))

    # Each state in turn, and then a shaking that is far beyond any in the table.
    fifos = [*map(recording, STATES), recording(2, gain=6)]
    entries = [[np.array([0, 0, z], "<i2").tobytes().hex() for z in it] for it in fifos]
    lines = (" ".join(["20", *fifo]) + "\n" for fifo in entries)
    (folder.parent / "readings.hex").write_text("".join(lines))


if __name__ == "__main__":
    main()
