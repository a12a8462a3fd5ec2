"""Prints MNE-Python's rows of the table that opens docs/validation.md.

It gets what a user without an MRI would give it: its standard positions, a fitted sphere, a shrunk
covariance, and lambda squared of 1/9. Sourcescope only says where the template lies, so that both keep
their sources within the same brain and are measured in the same frame.

Usage: python tests/peer/real_scores.py build/bin/sourcescope-cli ../shared/data
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import mne
import nibabel
import numpy as np

HAND = np.array([[-40.0, -26, 54]])
AUDITORY = np.array([[48.0, -22, 8]])
VISUAL = np.array([[10.0, -85, 5], [40, -75, 5], [28, -65, -10]])


@dataclass
class Case:
    evoked: mne.Evoked
    noise: mne.Covariance
    truth: np.ndarray
    tolerance: float
    window: tuple[float, float] | None = None
    latency: tuple[float, float] = (-np.inf, np.inf)


def mirrored(points: np.ndarray) -> np.ndarray:
    return np.vstack([points, points * [-1, 1, 1]])


def baseline_noise(evokeds: list[mne.Evoked]) -> mne.Covariance:
    """Of a single trial, from the baselines of averages."""
    trials = np.array([evoked.data * np.sqrt(evoked.nave) for evoked in evokeds])
    epochs = mne.EpochsArray(trials, evokeds[0].info, tmin=evokeds[0].tmin, baseline=(None, 0))
    return mne.compute_covariance(epochs, tmax=0, method="shrunk")


def patient_cases(real: Path) -> Iterator[Case]:
    def placed(name: str) -> mne.io.BaseRaw:
        raw = mne.io.read_raw(real / name, preload=True).drop_channels(["Nz", "TP11", "TP12"])
        return raw.set_montage("standard_1005").set_eeg_reference(projection=True)

    resection = {name: np.loadtxt(real / f"resection-{name}.tsv", skiprows=1) for name in ("P2", "P3")}
    for name, truth in resection.items():
        raw = placed(f"seizure-{name}_raw.fif")
        clip = mne.EvokedArray(raw.get_data(), raw.info, baseline=(None, None))
        yield Case(clip, mne.make_ad_hoc_cov(raw.info), truth, 10, (0, 0.99))
    raw = placed("temporal-spikes.edf").filter(1, 70)
    events, _ = mne.events_from_annotations(raw, {"spike": 1})
    epochs = mne.Epochs(raw, events, tmin=-1, tmax=0.5, baseline=(-1, -0.2))
    noise = mne.compute_covariance(epochs, tmax=-0.2, method="shrunk")
    for time in (0, -0.03):
        yield Case(epochs.average(), noise, resection["P3"], 15, (time, time))
    for person in ("A0206", "A1974"):
        evoked = mne.read_evokeds(real / f"somatosensory-{person}-ave.fif", 0, baseline=(None, 0))
        evoked.set_eeg_reference(projection=True)
        yield Case(evoked, baseline_noise([evoked]), HAND, 25, latency=(0.018, 0.06))


def few_trial_cases(data: Path) -> Iterator[Case]:
    for channels in ("meg", "eeg"):
        evokeds = mne.read_evokeds(data / "audvis/audvis-ave.fif.gz", baseline=(None, 0))
        evokeds = [evoked.drop_channels(["MEG 2443"]).pick(channels) for evoked in evokeds]
        noise = baseline_noise(evokeds)
        for evoked in evokeds:
            truth = mirrored(AUDITORY if evoked.comment.endswith("Auditory") else VISUAL)
            yield Case(evoked, noise, truth, 30, latency=(0.05, 0.3))
    raw = mne.io.read_raw_ctf(data / "recordings/ctf/somMDYO-18av.ds", clean_names=True).pick("meg")
    # Its first trial is the average, with 62 samples before the stimulus.
    samples = raw.get_data(stop=313)
    evoked = mne.EvokedArray(samples, raw.info, tmin=-62 / raw.info["sfreq"], baseline=(None, 0))
    yield Case(evoked, baseline_noise([evoked]), mirrored(HAND), 25, latency=(0.018, 0.08))


def brain_grid(program: str, evoked: mne.Evoked) -> tuple[np.ndarray, np.ndarray]:
    """The points of the template's brain in head coordinates, and the matrix from those to MNI's."""
    with tempfile.TemporaryDirectory() as folder:
        average, volume = f"{folder}/a-ave.fif", f"{folder}/a.nii"
        evoked.save(average)
        options = ["--mri=template", "--limit=brain", "--head=sphere", "--json", "--out", volume]
        done = subprocess.run([program, "image", average, *options], capture_output=True, check=True)
        to_mni = np.vstack([json.loads(done.stdout)["anatomy"]["head_to_mni"], [0, 0, 0, 1]])
        image = nibabel.Nifti1Image.from_filename(volume)
        voxels = np.argwhere(image.get_fdata() > 0)
    return nibabel.affines.apply_affine(np.linalg.solve(to_mni, image.affine), voxels), to_mni


def cells_of(program: str, case: Case) -> Iterator[str]:
    evoked = case.evoked
    points, to_mni = brain_grid(program, evoked)
    digitised = len(evoked.info["dig"]) > 10
    sphere = mne.make_sphere_model("auto", "auto", evoked.info) if digitised else mne.make_sphere_model()
    space = mne.setup_volume_source_space(pos={"rr": points / 1e3, "nn": np.ones_like(points)})
    forward = mne.make_forward_solution(evoked.info, None, space, sphere)
    inverse = mne.minimum_norm.make_inverse_operator(evoked.info, forward, case.noise, loose=1)
    for method in ("dSPM", "sLORETA", "eLORETA"):
        estimate = mne.minimum_norm.apply_inverse(evoked, inverse, 1 / 9, method)
        power = estimate.crop(*(case.window or (0, None))).data ** 2
        if case.window:
            power = power.mean(axis=1, keepdims=True)
        point, sample = np.unravel_index(power.argmax(), power.shape)
        mni = nibabel.affines.apply_affine(to_mni, 1e3 * forward["source_rr"][point])
        distance = np.linalg.norm(case.truth - mni, axis=1).min()
        right = distance < case.tolerance and case.latency[0] <= estimate.times[sample] <= case.latency[1]
        yield f"{distance:.0f}" if right else f"**{distance:.0f}**"


def main(program: str, data: Path) -> None:
    mne.set_log_level("error")
    cases = [*patient_cases(data / "real"), *few_trial_cases(data)]
    columns = [list(cells_of(program, case)) for case in cases]
    for row, method in enumerate(("dSPM", "sLORETA", "eLORETA")):
        cells = [column[row] for column in columns]
        wrong = sum(cell.startswith("*") for cell in cells)
        print(f"| MNE-Python's {method} | {' | '.join(cells)} | {len(cells) - wrong} | 0 | {wrong} |")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
