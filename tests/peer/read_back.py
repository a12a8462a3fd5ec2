"""Checks that MNE-Python reads back every kind of file that Sourcescope writes.

Usage: python tests/peer/read_back.py build/bin/sourcescope-cli ../shared/data

The expected values are what MNE-Python reads from the original, or computes from it. It prints one line a
check, and exits with 1 if any fails.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

ORIGINALS = [
    "brainvision/bv_dig_test.vhdr",
    "brainvision/test.vhdr",
    "edf/MB0400FU.EDF",
    "edf/test_utf8_annotations.edf",
    "eeglab/test_raw.set",
    "fif/sample_audvis_trunc_raw_sss.fif",
    "fif/somMDYO-18av.ds_raw.fif",
    "kit/test.sqd",
]
# The greatest error, as a share of a channel's greatest value.
TOLERANCES = {"_raw.fif": 3e-7, "_raw.fif.gz": 3e-7, ".edf": 1e-4, ".bdf": 1e-6, ".vhdr": 3e-7}
ARRAYS = ["helmet-148", "helmet-160", "cap-32", "cap-64", "cap-128", "helmet-148+cap-64"]
SENSORS = ["audvis/audvis-ave.fif.gz", "recordings/ctf/somMDYO-18av.ds"]
DIPOLE = np.array([-45.0, 10.0, 70.0])


def worst_error(actual: NDArray[np.float64], expected: NDArray[np.float64]) -> float:
    if actual.shape != expected.shape:
        return float("inf")
    size = np.abs(expected).max(axis=-1)
    return float((np.abs(actual - expected).max(axis=-1) / np.where(size > 0, size, 1)).max())


def positions(info: Any) -> NDArray[np.float64]:
    return np.array([channel["loc"][:3] for channel in info["chs"]])


class Checks:
    def __init__(self, program: Path, data: Path, folder: Path) -> None:
        self.program = program
        self.data = data
        self.folder = folder
        self.failures = 0

    def run(self, *arguments: str | Path) -> Any:
        result = subprocess.run([self.program, *arguments, "--json"], capture_output=True, check=False)
        if result.returncode != 0:
            sys.exit(result.stderr.decode())
        return json.loads(result.stdout)

    def report(self, what: str, error: float, limit: float, **agree: bool) -> None:
        wrong = [name for name, same in agree.items() if not same] + ([] if error <= limit else ["values"])
        self.failures += bool(wrong)
        print(f"{'FAILED' if wrong else 'ok':6} {what:64} {error:8.2g} {' '.join(wrong)}")

    def continuous(self, name: str) -> None:
        source = self.data / "recordings" / name
        original = mne.io.read_raw(source)
        ours = self.run("info", source)
        # MNE-Python adds a channel to KIT data, and has its own ways with triggers and unknown units.
        rows = [
            i for i, c in enumerate(ours["channels"]) if c["type"] in ("eeg", "mag", "grad", "ecg", "eog")
        ]
        expected = original.get_data()[rows]
        placed = [i for i, c in enumerate(ours["channels"]) if c["position"] and c["type"] == "eeg"]
        electrodes = np.array([ours["channels"][i]["position"] for i in placed]).reshape(-1, 3) / 1e3
        # MNE-Python takes the onsets in Nihon Kohden's EDF for texts.
        events = sum(not re.fullmatch(r"\+[0-9.]+", text) for text in original.annotations.description)
        for ending, tolerance in TOLERANCES.items():
            out = self.folder / f"a{ending}"
            self.run("convert", source, out)
            back = mne.io.read_raw(out)
            step = 1 / original.info["sfreq"]
            notes = [a for a in back.annotations if a["description"] != "BAD_ACQ_SKIP"]
            agree = {
                "rate": bool(np.isclose(back.info["sfreq"], original.info["sfreq"], rtol=1e-7)),
                "names": back.ch_names == [channel["name"] for channel in ours["channels"]],
                "events": len(notes) == events
                and all(
                    any(
                        abs(n["onset"] - e["onset"]) < step / 2 and n["description"].endswith(e["label"])
                        for n in notes
                    )
                    for e in ours["events"]
                ),
            }
            if ending not in (".edf", ".bdf"):
                agree["electrodes"] = self.same_cap(positions(back.info)[placed], electrodes, "fif" in ending)
            if "fif" in ending:
                agree["types"] = back.get_channel_types() == [channel["type"] for channel in ours["channels"]]
                agree["coils"] = self.same_coils(back.info, original.info)
            error = worst_error(back.get_data()[rows, : original.n_times], expected)
            self.report(f"{name} as {ending}", error, tolerance, **agree)
        self.run("convert", source, self.folder / "a.npy")
        self.report(f"{name} as .npy", worst_error(np.load(self.folder / "a.npy")[rows], expected), 3e-7)
        self.run("convert", source, self.folder / "a.csv")
        table = np.loadtxt(self.folder / "a.csv", delimiter=",", skiprows=1, encoding="utf-8").T
        times = bool(np.allclose(table[0], original.times))
        self.report(f"{name} as .csv", worst_error(table[1:][rows], expected), 3e-7, times=times)

    @staticmethod
    def same_cap(actual: NDArray[np.float64], expected: NDArray[np.float64], same_frame: bool) -> bool:
        if same_frame:
            return bool(np.allclose(actual, expected, atol=1e-6))
        # BrainVision has no fiducials, so MNE-Python may estimate some and move the cap as a whole.
        gaps = [np.linalg.norm(cap[:, None] - cap, axis=-1) for cap in (actual, expected)]
        sides = np.all(actual[:, 0] * expected[:, 0] > -1e-4)
        return bool(np.allclose(gaps[0], gaps[1], atol=1e-6) and sides)

    @staticmethod
    def same_coils(actual: Any, expected: Any) -> bool:
        rows = mne.pick_types(expected, meg=True, ref_meg=False, exclude=[])
        return bool(
            all(actual["chs"][i]["coil_type"] == expected["chs"][i]["coil_type"] for i in rows)
            and np.allclose(positions(actual)[rows], positions(expected)[rows], atol=1e-6)
            and len(actual["projs"]) == len(expected["projs"])
            and len(actual["comps"]) == len(expected["comps"])
        )

    def averages(self) -> None:
        source = self.data / "recordings/eeglab/test_raw.set"
        ave, epo, cov = (self.folder / f"a-{kind}.fif" for kind in ("ave", "epo", "cov"))
        steps = [
            "--highpass=1",
            "--lowpass=30",
            "--reference=average",
            "--event=square",
            "--epoch=-0.25,0.75",
        ]
        self.run("average", source, *steps, "--out", ave, "--epochs-out", epo, "--noise-cov-out", cov)
        raw = mne.io.read_raw(source, preload=True).filter(1, 30).set_eeg_reference()
        events, _ = mne.events_from_annotations(raw, {"square": 1})
        epochs = mne.Epochs(raw, events, tmin=-0.25, tmax=0.75, baseline=(None, 0), preload=True)
        evoked = mne.read_evokeds(ave, "square")
        error = worst_error(evoked.data, epochs.average().data)
        self.report(
            "filtered average", error, 1e-4, trials=evoked.nave == len(epochs), start=evoked.tmin == -0.25
        )
        self.report("epochs", worst_error(mne.read_epochs(epo)["square"].get_data(), epochs.get_data()), 1e-4)
        noise = mne.compute_covariance(epochs, tmax=0)
        self.report("noise covariance", worst_error(mne.read_cov(cov).data, noise.data), 1e-4)

    def simulation(self, option: str, value: str | Path) -> None:
        """MNE-Python's own dipole fit needs the file's coils, frames and covariance to be right."""
        out = self.folder / "simulated-ave.fif"
        dipole = "at={},{},{} along=0,1,0".format(*DIPOLE)
        self.run("simulate", option, value, "--dipole", dipole, "--head=sphere", "--snr=200", "--out", out)
        evoked = mne.read_evokeds(out, 0)
        truth = json.loads(evoked.info["description"].removeprefix("Simulated by Sourcescope. "))
        centre, radius = np.array(truth["centre_mm"]) / 1e3, truth["radius_mm"] / 1e3
        has_meg = "meg" in evoked
        evoked.crop(0.1, 0.1).pick_types(meg=has_meg, ref_meg=has_meg, eeg=not has_meg)
        if not has_meg:
            evoked.set_eeg_reference(projection=True)
        sphere = mne.make_sphere_model(centre, None if has_meg else radius)
        noise = mne.read_cov(out)
        # MNE-Python leaves a diagonal covariance in the file's byte order, which its own dipole fit refuses.
        noise["data"] = noise["data"].astype(float)
        fit, _ = mne.fit_dipole(evoked, noise, sphere)
        error = float(np.linalg.norm(1e3 * fit.pos[0] - DIPOLE))
        self.report(
            f"simulate {option} {Path(value).name}: dipole fit, mm",
            error,
            1,
            moment=bool(abs(fit.amplitude[0] * fit.ori[0, 1] / 20e-9 - 1) < 0.05),
            truth=bool(np.allclose(truth["sources"][0]["position_mm"], DIPOLE)),
        )


def main(program: Path, data: Path) -> int:
    mne.set_log_level("error")
    with tempfile.TemporaryDirectory() as folder:
        checks = Checks(program, data, Path(folder))
        for name in ORIGINALS:
            checks.continuous(name)
        checks.averages()
        for array in ARRAYS:
            checks.simulation("--array", array)
        for sensors in SENSORS:
            checks.simulation("--sensors", data / sensors)
    return int(checks.failures > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
