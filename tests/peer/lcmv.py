"""Stores MNE-Python's LCMV maps of simulated data in lcmv.json, for tests/core/lcmv_peer_test.cpp.

Usage: python tests/peer/lcmv.py build/bin/sourcescope-cli
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import mne
import numpy as np

SIMULATE = [
    *("--dipole", "at=-40,10,70 along=0,1,0"),
    *("--dipole", "at=42,-18,76 along=1,1,0 hz=23"),
    *("--snr", "2", "--background", "50", "--baseline-samples", "0", "--samples", "1000"),
]
POINTS = np.array(list(itertools.product((-40, -10, 20, 40), (-20, 10, 35), (50, 70, 85))))
POINTS_TABLE = "x\ty\tz\n" + "".join(f"{x}\t{y}\t{z}\n" for x, y, z in POINTS)
LOST_DIMENSIONS = 40
WEIGHT_NORMS = {"lcmv": "unit-noise-gain", "lcmv-unit-gain": None}


def lower_rank(evoked: mne.Evoked, noise: mne.Covariance, how: str) -> None:
    channels = np.arange(1, len(evoked.ch_names) + 1)
    patterns = np.cos(0.37 * np.outer(np.arange(1, LOST_DIMENSIONS + 1) ** 2, channels))
    if how == "declared":
        basis = np.linalg.qr(patterns.T)[0].T
        shape = {"nrow": 1, "ncol": len(channels), "row_names": None, "col_names": evoked.ch_names}
        evoked.add_proj(
            [mne.Projection(data={**shape, "data": row[None]}, desc=str(row[0])) for row in basis]
        )
    if how == "hidden":
        keep = np.eye(len(channels)) - np.linalg.pinv(patterns) @ patterns
        evoked.data = keep @ evoked.data
        noise["data"] = keep @ noise.data @ keep


def lead_field(cli: str, file: Path, evoked: mne.Evoked) -> mne.Forward:
    normals = np.tile([0.0, 0.0, 1.0], (len(POINTS), 1))
    sources = mne.setup_volume_source_space(pos={"rr": POINTS / 1e3, "nn": normals})
    forward = mne.make_forward_solution(evoked.info, None, sources, mne.make_sphere_model((0, 0, 0.04), 0.09))
    if "eeg" in evoked:
        # The two programs' EEG shells differ, and only the beamformers are compared here.
        points, gain = file.with_name("points.tsv"), file.with_name("gain.npy")
        points.write_text(POINTS_TABLE)
        options = ["--channels", "eeg", "--head", "sphere", "--points", str(points), "--out", str(gain)]
        subprocess.run([cli, "forward", file, *options], check=True, capture_output=True)
        forward["sol"]["data"] = forward["_orig_sol"] = np.load(gain).astype(float)
    return forward


def cases_for(cli: str, file: Path, array: str, loss: str) -> list[dict[str, object]]:
    subprocess.run(
        [cli, "simulate", "--array", array, "--out", file, *SIMULATE], check=True, capture_output=True
    )
    evoked, noise = mne.read_evokeds(file, 0), mne.read_cov(file)
    noise.update(data=(np.diag(noise.data) if noise["diag"] else noise.data).astype(float), diag=False)
    eeg = "eeg" in evoked
    if eeg:
        evoked.set_eeg_reference(projection=True)
    lower_rank(evoked, noise, loss)
    evoked.apply_proj()
    rank = len(evoked.ch_names) - eeg - (LOST_DIMENSIONS if loss != "none" else 0)
    count = len(evoked.times)
    moment = mne.Covariance(evoked.data @ evoked.data.T / count, evoked.ch_names, [], [], count)
    forward = lead_field(cli, file, evoked)
    cases: list[dict[str, object]] = []
    for method, form in itertools.product(WEIGHT_NORMS, ("scalar", "vector")):
        # MNE-Python normalises x, y and z, which for MEG are three columns of a field of rank two.
        if (method, form, eeg) == ("lcmv", "vector", False):
            continue
        filters = mne.beamformer.make_lcmv(
            evoked.info,
            forward,
            moment,
            reg=0.05,
            noise_cov=noise,
            pick_ori="max-power" if form == "scalar" else None,
            weight_norm=WEIGHT_NORMS[method],
            reduce_rank=not eeg,
            depth=None,
            rank={"eeg" if eeg else "mag": rank},
        )
        values = np.sqrt(np.mean(np.abs(mne.beamformer.apply_lcmv(evoked, filters).data) ** 2, axis=1))
        case = {"array": array, "loss": loss, "method": method, "form": form}
        rounded = [float(f"{value:.5g}") for value in values]
        cases.append({"name": " ".join(case.values()), **case, "rank": rank, "map": rounded})
    return cases


def main(cli: str) -> None:
    mne.set_log_level("error")
    runs = [("helmet-148", "none"), ("helmet-148", "declared"), ("helmet-148", "hidden"), ("cap-64", "none")]
    with tempfile.TemporaryDirectory() as folder:
        cases = [case for run in runs for case in cases_for(cli, Path(folder) / "simulated-ave.fif", *run)]
    head = json.dumps({"mne": mne.__version__, "simulate": SIMULATE, "points": POINTS_TABLE})
    lines = ",\n".join(json.dumps(case) for case in cases)
    Path(__file__).with_suffix(".json").write_text(f'{head[:-1]}, "cases": [\n{lines}\n]}}\n')


if __name__ == "__main__":
    main(sys.argv[1])
