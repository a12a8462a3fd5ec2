"""Times Sourcescope beside MNE-Python, each job in a process of its own, and checks that they agree.

scripts/benchmark runs this.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np
import scipy.spatial
from peer_jobs import AUDVIS, SHARED

PEER = [sys.executable, str(Path(__file__).with_name("peer_jobs.py"))]


@dataclass
class Job:
    title: str
    tolerance: float = 0.01


JOBS = {
    "map-alone": Job("file to dSPM map, the same work on both sides"),
    "file-to-map": Job("file to dSPM map, as a whole process and with its verdict"),
    # Each program chooses its own vertices, so the maps agree only roughly.
    "file-to-cortex": Job("file and FreeSurfer's surfaces to loose dSPM map", 0.3),
    "file-to-sources": Job("the same from a -src.fif, in a one-layer BEM", 0.02),
    "lead-field": Job("MEG sphere lead field", 0.005),
    "dspm-step": Job("regularisation step, dSPM"),
    "lcmv-step": Job("regularisation step, LCMV"),
    "eloreta": Job("eLORETA"),
    "agmn-rug": Job("AGMN-RUG, one sample (NumPy)"),
    "champagne": Job("Champagne, one sample (NumPy)"),
    "dipole": Job("dipole fit, 100 samples", 0.03),
    "bem": Job("three-layer BEM and EEG lead field", 0.02),
    "band-pass": Job("band-pass, 64 channels × 1 hour"),
    # The two programs cut and fit the beats differently, so what they remove agrees only roughly.
    "obs": Job("OBS, 32 channels × 10 minutes", 0.3),
    "clusters": Job("2000 cluster permutations, 26 subjects", 1e-5),
    "tfce": Job("100 permutations with TFCE", 1e-3),
}


@dataclass
class Timing:
    seconds: float
    megabytes: int

    def __str__(self) -> str:
        return f"{1e3 * self.seconds:,.{1 if self.seconds < 0.1 else 0}f} ms | {self.megabytes} MB"


def run(command: list[str]) -> tuple[str, Timing]:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed:\n{output}")
    return output, Timing(time.perf_counter() - start, usage.ru_maxrss >> 10)


def time_inside(program: list[str], job: str, folder: Path, repeats: int) -> Timing:
    output, whole = run([*program, job, str(folder), str(repeats)])
    return Timing(statistics.median(map(float, output.split()[-repeats:])), whole.megabytes)


def time_whole_process(programs: Path, job: str, folder: Path, repeats: int) -> Timing:
    sphere = ["--origin=0,0,40", "--radius", "90"]
    skull = ["--bem", AUDVIS / "sample-1280-1280-1280-bem.fif", "--layers", "1"]
    loose = [
        "--trans",
        AUDVIS / "audvis-trans.fif",
        "--mri",
        "none",
        "--loose",
        "0.2",
        "--out",
        folder / "ours.stc",
    ]
    options = {
        "file-to-map": [
            *sphere,
            "--points",
            folder / "points.tsv",
            "--depth",
            "0",
            "--out",
            folder / "ours.npy",
        ],
        "file-to-cortex": [*sphere, *loose, "--cortex", SHARED / "subject"],
        "file-to-sources": [*skull, *loose, "--cortex", folder / "small-src.fif"],
    }
    command = [
        *(
            programs / "sourcescope-cli",
            "image",
            AUDVIS / "audvis-ave.fif.gz",
            "--condition",
            "Right Auditory",
        ),
        *(
            "--bad",
            "MEG 2443",
            "--noise-cov",
            AUDVIS / "audvis-cov.fif",
            "--method",
            "dspm",
            "--time",
            "0.093",
        ),
        *options[job],
    ]
    timings = [run(list(map(str, command)))[1] for _ in range(repeats)]
    return Timing(statistics.median(timing.seconds for timing in timings), timings[0].megabytes)


def load_results(job: str, folder: Path) -> list[np.ndarray]:
    if job not in ("file-to-cortex", "file-to-sources"):
        return [np.load(folder / name).squeeze() for name in ("ours.npy", "peer.npy")]
    surfaces = (SHARED / "subject" if job == "file-to-cortex" else folder / "small") / "surf"
    left, right = (mne.read_surface(surfaces / f"{side}.white")[0] for side in ("lh", "rh"))
    ours, peer = (mne.read_source_estimate(folder / name) for name in ("ours", "peer"))
    places = [np.vstack([left[one.lh_vertno], right[one.rh_vertno]]) for one in (ours, peer)]
    distances, nearest = scipy.spatial.KDTree(places[1]).query(places[0])
    close = distances < (1.5 if job == "file-to-cortex" else 1e-3)
    return [ours.data[close], peer.data[nearest[close]]]


def difference(job: str, folder: Path) -> float:
    ours, peer = load_results(job, folder)
    if job == "bem":
        ours, peer = ours - ours.mean(axis=0), peer - peer.mean(axis=0)
    if job in ("agmn-rug", "champagne"):
        # Array gain has no unit.
        ours, peer = ours / ours.max(), peer / peer.max()
    return float(np.linalg.norm(ours - peer) / np.linalg.norm(peer))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder with sourcescope-cli and versus_jobs")
    parser.add_argument("--only", choices=JOBS, action="append", help="a job to run; all by default")
    parser.add_argument("--repeats", type=int, default=3, help="the peer's; ours has 3 times as many")
    arguments = parser.parse_args()
    print("| job | ours | memory | peer | memory | ratio | difference |\n|---|--:|--:|--:|--:|--:|--:|")
    disagreeing = []
    with tempfile.TemporaryDirectory() as name:
        folder, repeats = Path(name), 3 * arguments.repeats
        run([*PEER, "inputs", name, "0"])
        scan = ["--seconds", "600", "--out", f"{name}/scan_raw.fif", "--beats-out", f"{name}/beats.tsv"]
        run([str(arguments.programs / "sourcescope-cli"), "simulate-scanner", *scan])
        for job in arguments.only or JOBS:
            if job.startswith("file-to-"):
                ours = time_whole_process(arguments.programs, job, folder, repeats)
            else:
                ours = time_inside([str(arguments.programs / "versus_jobs")], job, folder, repeats)
            peer = time_inside(PEER, job, folder, arguments.repeats)
            error = difference(job, folder)
            ratio = peer.seconds / ours.seconds
            print(f"| {JOBS[job].title} | {ours} | {peer} | {ratio:.1f}× | {error:.0e} |", flush=True)
            if not error < JOBS[job].tolerance:
                disagreeing.append(job)
    if disagreeing:
        sys.exit(f"The results disagree: {', '.join(disagreeing)}")


if __name__ == "__main__":
    main()
