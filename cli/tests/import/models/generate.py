"""Writes the test models of `mote import` into the folder that is given."""

import logging
import sys
import warnings
from pathlib import Path

import estimators
import graphs
import operators
import trees
from sklearn.exceptions import ConvergenceWarning


def main() -> None:
    # A model need not be the best one to be a good test.
    warnings.simplefilter("ignore", ConvergenceWarning)
    logging.disable(logging.WARNING)
    root = Path(sys.argv[1])
    estimators.write_all(root)
    graphs.write_all(root)
    operators.write_all(root / "operators")
    trees.write_all(root / "operators")


if __name__ == "__main__":
    main()
