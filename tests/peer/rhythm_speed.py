"""Times MNE-Python's DICS and ICA on the data of tests/bench/rhythm_bench.cpp.

Usage:
    SOURCESCOPE_PEER_DATA=FOLDER build/bin/benchmarks --benchmark_filter='dicsFromTrials|icaOfTenMinutes'
    python tests/peer/rhythm_speed.py FOLDER
"""

import sys
import time
from pathlib import Path

import mne
import numpy as np

TOLERANCE = 1e-4


def time_dics(folder: Path) -> None:
    epochs = mne.read_epochs(folder / "trials-epo.fif")
    points = np.load(folder / "points.npy").T
    sources = mne.setup_volume_source_space(pos={"rr": points, "nn": np.tile([0.0, 0, 1], (len(points), 1))})
    forward = mne.make_forward_solution(epochs.info, None, sources, mne.make_sphere_model((0, 0, 0.04), None))
    start = time.perf_counter()
    spectra = [mne.time_frequency.csd_fourier(epochs[name], 8, 13, tmin=0).mean() for name in ("a", "b")]
    measured = time.perf_counter()
    both = spectra[0].copy()
    both._data = (spectra[0]._data + spectra[1]._data) / 2
    # Two types of sensor need some noise to whiten by, and this one costs no time.
    filters = mne.beamformer.make_dics(epochs.info, forward, both, 0.05, both, depth=None, reduce_rank=True)
    for spectrum in spectra:
        mne.beamformer.apply_dics_csd(spectrum, filters)
    end = time.perf_counter()
    print(f"DICS at {len(points)} points: {end - start:.2f} s ({measured - start:.2f} s for the spectra)")


def gradient_of(sources: np.ndarray) -> float:
    """The greatest entry of the relative gradient that Picard-O and FastICA both bring to zero."""
    sources = sources / sources.std(axis=1, keepdims=True)
    squashed = np.tanh(sources)
    product = squashed @ sources.T / sources.shape[1]
    product *= np.sign(np.mean(1 - squashed**2, axis=1) - np.diag(product))[:, None]
    return float(np.abs(product - product.T).max() / 2)


def time_ica(folder: Path) -> None:
    raw = mne.io.read_raw_fif(folder / "mixture_raw.fif", preload=True)
    start = time.perf_counter()
    raw.filter(1, None)
    filtering = time.perf_counter() - start
    # FastICA's tolerance is of another quantity, so it is tightened until the gradient is as small.
    solvers = [("picard", {"tol": TOLERANCE})] + [
        ("fastica", {"tol": tol}) for tol in (1e-2, 1e-3, 1e-4, 1e-5)
    ]
    for method, parameters in solvers:
        start = time.perf_counter()
        ica = mne.preprocessing.ICA(64, method=method, fit_params=parameters, random_state=1).fit(raw)
        seconds = filtering + time.perf_counter() - start
        gradient = gradient_of(ica.get_sources(raw).get_data())
        print(f"{method} {parameters}: {seconds:.2f} s, {ica.n_iter_} steps, gradient {gradient:.1e}")
        if method == "fastica" and gradient < TOLERANCE:
            break


if __name__ == "__main__":
    mne.set_log_level("error")
    time_dics(Path(sys.argv[1]))
    time_ica(Path(sys.argv[1]))
