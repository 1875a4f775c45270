"""The baseline of `trained.py`: read `weight A --> B C`, and find mass, length and entropy by Newton's method."""

import gzip
import json
import sys

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def main(path, *flags):
    with (gzip.open if path.endswith(".gz") else open)(path, "rt", encoding="utf-8") as file:
        lines = [line.split() for line in file]
    index = {}
    rows = np.array([index.setdefault(fields[1], len(index)) for fields in lines])
    size = len(index)
    # The unknown `size` is 1. It stands for a word, and for the second symbol of a rule that has only one.
    left = np.array([index.get(fields[3], size) for fields in lines])
    right = np.array([index.get(fields[4], size) if len(fields) > 4 else size for fields in lines])
    words = np.array([len(fields) - 3 for fields in lines]) - (left < size) - (right < size)
    weights = np.array([float(fields[0]) for fields in lines])
    if "--normalize" in flags:
        weights /= np.bincount(rows, weights)[rows]
    x = np.append(np.zeros(size), 1)
    while True:
        slopes = np.concatenate([weights * x[right], weights * x[left]])
        jacobian = sparse.csc_array((slopes, (np.tile(rows, 2), np.concatenate([left, right]))), shape=(size, size + 1))
        matrix, terms = sparse.eye_array(size, format="csc") - jacobian[:, :size], weights * x[left] * x[right]
        step = spsolve(matrix, np.bincount(rows, terms) - x[:size])
        x[:size] += step
        if np.abs(step).max() < 1e-13:
            break
    counts = spsolve(matrix.T.tocsc(), np.eye(1, size)[0])[rows] * terms
    print(json.dumps({"partition": x[0], "expected_length": counts @ words, "entropy": -counts @ np.log2(weights)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
