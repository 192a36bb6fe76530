"""Models that scikit-learn trains and skl2onnx exports."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import onnx
from cases import Data, load, with_gaps, write_case, write_model
from skl2onnx import to_onnx
from skl2onnx.common.data_types import FloatTensorType
from sklearn.base import BaseEstimator
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.ensemble import (
    GradientBoostingClassifier,
    GradientBoostingRegressor,
    HistGradientBoostingClassifier,
    IsolationForest,
    RandomForestClassifier,
    RandomForestRegressor,
    VotingClassifier,
)
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.multiclass import OneVsRestClassifier
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, OneHotEncoder, StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

Cases = dict[str, tuple[Data, list[BaseEstimator]]]
OPSETS = {"": 18, "ai.onnx.ml": 3}


def network(activation: str, *sizes: int) -> MLPClassifier:
    return MLPClassifier(
        sizes, activation, solver="lbfgs", max_iter=60, alpha=0.01, random_state=0
    )


def forest(trees: int) -> RandomForestClassifier:
    return RandomForestClassifier(trees, random_state=0)


def export(data: Data, *steps: BaseEstimator) -> onnx.ModelProto:
    pipeline = make_pipeline(*steps).fit(data.train, data.targets)
    model: onnx.ModelProto = to_onnx(pipeline, data.train[:1], target_opset=OPSETS)
    return model


def with_named_inputs(iris: Data) -> onnx.ModelProto:
    """One input for each column, as a pipeline on a data frame is exported."""
    pipeline = make_pipeline(
        make_column_transformer((StandardScaler(), [0, 2]), (MinMaxScaler(), [1, 3])),
        LogisticRegression(),
    ).fit(iris.train, iris.targets)
    inputs = [(name, FloatTensorType([None, 1])) for name in iris.names]
    model: onnx.ModelProto = to_onnx(pipeline, initial_types=inputs)
    return model


def mixed_cases(iris: Data, wine: Data) -> Cases:
    """Pipelines whose graphs have branches, and tables with gaps."""
    gaps = with_gaps(iris, 2, 3)
    coded = replace(iris, train=iris.train.copy(), held_out=iris.held_out.copy())
    for rows in (coded.train, coded.held_out):
        rows[:, 0] = np.round(rows[:, 0])
    encoder = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
    columns = make_column_transformer(
        (encoder, [0]),
        (make_pipeline(SimpleImputer(), StandardScaler()), [1, 2]),
        remainder="passthrough",
    )
    voters = [("linear", LogisticRegression()), ("forest", forest(5))]
    vote = VotingClassifier(voters, voting="soft", flatten_transform=False)
    boosting = HistGradientBoostingClassifier(max_iter=12, min_samples_leaf=3)
    isolation = IsolationForest(n_estimators=20, max_samples=48, random_state=0)
    return {
        "columns": (with_gaps(coded, 2), [columns, LogisticRegression(max_iter=300)]),
        "imputed": (gaps, [SimpleImputer(), StandardScaler(), network("relu", 8)]),
        "missing_boosted": (gaps, [boosting]),
        "missing_forest": (gaps, [forest(8)]),
        "one_against_rest": (iris, [OneVsRestClassifier(LogisticRegression())]),
        "voting": (wine, [StandardScaler(), vote]),
        "isolation": (iris, [isolation]),
    }


def edge_cases(iris: Data, diabetes: Data) -> Cases:
    """Models that have learnt nothing, and outputs of very different sizes."""
    one_class = replace(iris, targets=np.full(len(iris.targets), 7))
    binary = replace(iris, targets=np.sign(iris.targets))
    uneven = replace(iris, targets=iris.train[:, [0, 2, 3]] * [4000, 0.01, -30])
    boosting = GradientBoostingRegressor(n_estimators=30, random_state=0)
    return {
        "one_class_tree": (one_class, [DecisionTreeClassifier()]),
        "one_class_forest": (one_class, [forest(3)]),
        "constant_class": (binary, [DecisionTreeClassifier(min_samples_split=999)]),
        "constant_value": (one_class, [DecisionTreeRegressor()]),
        "uneven_linear": (uneven, [Ridge(0.1)]),
        "uneven_tree": (uneven, [DecisionTreeRegressor(max_depth=5, random_state=0)]),
        "regression_boosted": (diabetes, [boosting]),
    }


def write_all(root: Path) -> None:
    iris, wine, digits = load("iris"), load("wine"), load("digits")
    diabetes = load("diabetes")
    species = np.array(["setosa", "versi\ncolor ) 1 0 /", "virginica"])
    named_iris = replace(iris, targets=species[iris.targets])
    numbered_wine = replace(wine, targets=np.array([-5, 20, 300])[wine.targets])
    odd_digits = replace(digits, targets=digits.targets % 2)
    boosting = GradientBoostingClassifier(n_estimators=15, random_state=0)
    regressor = MLPRegressor(
        hidden_layer_sizes=(8,), solver="lbfgs", max_iter=60, random_state=0
    )
    small_forest = RandomForestRegressor(8, max_depth=5, random_state=0)
    cases: Cases = {
        "iris_relu": (iris, [network("relu", 10)]),
        "iris_named": (named_iris, [StandardScaler(), network("tanh", 6, 5)]),
        "iris_tree": (iris, [DecisionTreeClassifier(random_state=0)]),
        "iris_scaled_forest": (named_iris, [StandardScaler(), forest(30)]),
        "wine_sigmoid": (numbered_wine, [StandardScaler(), network("logistic", 12)]),
        "wine_tanh": (wine, [MinMaxScaler(), network("tanh", 8)]),
        "wine_linear": (wine, [LogisticRegression(max_iter=300)]),
        "wine_forest": (wine, [forest(100)]),
        "wine_boosted": (wine, [boosting]),
        "wine_pca_tree": (wine, [StandardScaler(), PCA(4), forest(5)]),
        "digits_relu": (digits, [network("relu", 32, 16)]),
        "digits_scaled": (digits, [StandardScaler(), network("logistic", 24)]),
        "digits_tree": (digits, [DecisionTreeClassifier(random_state=0)]),
        "digits_forest": (digits, [forest(10)]),
        "binary_network": (odd_digits, [StandardScaler(), network("relu", 12)]),
        "binary_linear": (odd_digits, [LogisticRegression()]),
        "binary_forest": (odd_digits, [forest(6)]),
        "binary_boosted": (odd_digits, [boosting]),
        "regression_linear": (diabetes, [Ridge(0.1)]),
        "regression_network": (diabetes, [StandardScaler(), regressor]),
        "regression_forest": (diabetes, [small_forest]),
    }
    cases |= mixed_cases(iris, wine) | edge_cases(iris, diabetes)
    write_case(root / "named_inputs", with_named_inputs(iris), iris)
    for name, (data, steps) in cases.items():
        write_case(root / name, export(data, *steps), data)
    write_model(root / "unsupported", export(iris, SVC()), iris)
    write_model(root / "too_large", export(digits, forest(25)), digits)
