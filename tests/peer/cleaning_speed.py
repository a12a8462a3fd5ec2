"""Times scikit-learn's sparse coding on the data of tests/bench/cleaning_bench.cpp.

Usage:
    SOURCESCOPE_PEER_DATA=FOLDER build/bin/benchmarks --benchmark_filter=sparseCoding
    python tests/peer/cleaning_speed.py FOLDER
"""

import sys
import timeit
from pathlib import Path

import numpy as np
from sklearn.linear_model import orthogonal_mp_gram

BOUND = 50 * 1.2**2


def time_sparse_coding(folder: Path) -> None:
    dictionary, segments = np.load(folder / "dictionary.npy"), np.load(folder / "segments.npy")
    energies = (segments**2).sum(axis=0)
    # It gives every segment at least one atom, so those that need none are kept from it.
    segments, energies = segments[:, energies > BOUND], energies[energies > BOUND]

    def code() -> np.ndarray:
        return orthogonal_mp_gram(
            dictionary.T @ dictionary, dictionary.T @ segments, tol=BOUND, norms_squared=energies
        )

    seconds = min(timeit.repeat(code, number=1, repeat=3))
    print(f"orthogonal_mp_gram: {1e3 * seconds:.0f} ms, {np.count_nonzero(code())} atoms")


if __name__ == "__main__":
    time_sparse_coding(Path(sys.argv[1]))
