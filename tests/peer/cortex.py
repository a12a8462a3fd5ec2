"""Stores MNE-Python's fixed and loose maps for cortex_peer_test, and checks the exchange of files.

Usage: python tests/peer/cortex.py build/bin/sourcescope-cli

The stored maps are from forward solutions that Sourcescope wrote. The printed table is for one that
MNE-Python made on a cortex, and for Sourcescope's .stc files as MNE-Python reads them.
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import mne
import numpy as np
from mne.minimum_norm import apply_inverse, make_inverse_operator
from peer_jobs import AUDVIS, CENTRE, TIME, auditory, cortex_sources, head_to_mri, noise_covariance

RECORDING = AUDVIS / "audvis-ave.fif.gz"
BEM = AUDVIS / "sample-1280-1280-1280-bem.fif"
METHODS = {"dspm": "dSPM", "eloreta": "eLORETA", "mne": "MNE"}
CONSTRAINTS = ("fixed", "loose")
HEADS = {
    "meg": ["--origin=0,0,40", "--radius", "90"],
    "eeg": ["--bem", str(BEM), "--trans", str(AUDVIS / "audvis-trans.fif")],
}


def run(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)


def peer_map(forward: mne.Forward, channels: str, method: str, constraint: str) -> np.ndarray:
    evoked = auditory(channels).crop(TIME, TIME)
    fixed = constraint == "fixed"
    depth = None if method == "eloreta" else 0.8
    operator = make_inverse_operator(
        evoked.info, forward, noise_covariance(), loose=0 if fixed else 0.2, depth=depth, fixed=fixed
    )
    return np.asarray(apply_inverse(evoked, operator, 0.1, METHODS[method]).data[:, 0])


def points_table() -> str:
    random = np.random.default_rng(1)
    directions, normals = (
        v / np.linalg.norm(v, axis=1, keepdims=True) for v in random.normal(size=(2, 60, 3))
    )
    points = 1e3 * (CENTRE + [0, 0.01, 0.025]) + directions * random.uniform(15, 38, (60, 1))
    rows = ["\t".join(f"{value:.3f}" for value in row) for row in np.hstack([points, normals])]
    return "\n".join(["x\ty\tz\tnx\tny\tnz", *rows, ""])


def store_maps(cli: str, folder: Path) -> None:
    (folder / "points.tsv").write_text(points_table())
    cases = []
    for channels, head in HEADS.items():
        file = folder / f"{channels}-fwd.fif"
        run(
            cli,
            "forward",
            RECORDING,
            "--channels",
            channels,
            *head,
            "--points",
            folder / "points.tsv",
            "--out",
            file,
        )
        for method, constraint in itertools.product(METHODS, CONSTRAINTS):
            values = peer_map(mne.read_forward_solution(file), channels, method, constraint)
            rounded = [float(f"{value:.6g}") for value in values]
            cases.append({"channels": channels, "method": method, "constraint": constraint, "map": rounded})
    start = json.dumps({"mne": mne.__version__, "points": points_table()})
    lines = ",\n".join(json.dumps(case) for case in cases)
    Path(__file__).with_suffix(".json").write_text(f'{start[:-1]}, "cases": [\n{lines}\n]}}\n')


def compare_on_cortex(cli: str, folder: Path) -> None:
    model = mne.make_bem_solution(mne.read_bem_surfaces(BEM))
    info = mne.io.read_info(RECORDING)
    forward = mne.make_forward_solution(info, head_to_mri(), cortex_sources(folder, "ico4"), model, mindist=5)
    mne.write_forward_solution(folder / "peer-fwd.fif", forward)
    print("| channels | method | orientation | difference |\n|---|---|---|--:|")
    for channels, method, constraint in itertools.product(HEADS, METHODS, CONSTRAINTS):
        run(
            *(cli, "image", RECORDING, "--condition", "Right Auditory", "--bad", "MEG 2443", "--time", TIME),
            *(
                "--noise-cov",
                AUDVIS / "audvis-cov.fif",
                "--faulty",
                "use",
                "--channels",
                channels,
                "--reg",
                0.1,
            ),
            *("--fwd", folder / "peer-fwd.fif", "--method", method, "--constraint", constraint),
            *("--out", folder / "ours.stc"),
        )
        ours = mne.read_source_estimate(folder / "ours")
        if not all(
            np.array_equal(a, b["vertno"]) for a, b in zip(ours.vertices, forward["src"], strict=True)
        ):
            sys.exit("The .stc has other vertices than the forward solution.")
        peer = peer_map(forward, channels, method, constraint)
        error = np.linalg.norm(ours.data[:, 0] - peer) / np.linalg.norm(peer)
        print(f"| {channels} | {method} | {constraint} | {error:.0e} |", flush=True)


def main(cli: str) -> None:
    mne.set_log_level("error")
    with tempfile.TemporaryDirectory() as folder:
        store_maps(cli, Path(folder))
        compare_on_cortex(cli, Path(folder))


if __name__ == "__main__":
    main(sys.argv[1])
