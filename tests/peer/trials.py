"""Stores MNE-Python's LCMV of trials, DICS and interpolation in trials.json, for core/trials_peer_test.cpp.

Usage: python tests/peer/trials.py build/bin/sourcescope-cli DATA_FOLDER
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import mne
import numpy as np

POINTS = np.array(list(itertools.product((-45, -10, 20, 45), (-30, 10, 35), (40, 55, 70))))
POINTS_TABLE = "x\ty\tz\n" + "".join(f"{x}\t{y}\t{z}\n" for x, y, z in POINTS)
Case = dict[str, object]


def rounded(values: np.ndarray) -> list[float]:
    return [float(f"{value:.5g}") for value in values.real.ravel()]


def our_forward(cli: str, file: Path, info: mne.Info) -> mne.Forward:
    """The two programs' EEG shells differ, and only the beamformers are compared here."""
    placed = info.copy()
    for index, channel in enumerate(placed["chs"]):
        channel["loc"][:3] = (0.09 * np.sin(index), 0.09 * np.cos(index), 0.04)
    normals = np.tile([0.0, 0.0, 1.0], (len(POINTS), 1))
    sources = mne.setup_volume_source_space(pos={"rr": POINTS / 1e3, "nn": normals})
    forward = mne.make_forward_solution(placed, None, sources, mne.make_sphere_model((0, 0, 0.04), 0.09))
    with tempfile.TemporaryDirectory() as folder:
        points, gain = Path(folder) / "points.tsv", Path(folder) / "gain.npy"
        points.write_text(POINTS_TABLE)
        options = ["--head", "sphere", "--points", str(points), "--out", str(gain)]
        subprocess.run([cli, "forward", file, *options], check=True, capture_output=True)
        forward["sol"]["data"] = forward["_orig_sol"] = np.load(gain).astype(float)
    return forward


def lcmv_cases(cli: str, data: Path) -> list[Case]:
    file = "faults/lcmv-trials/induced-epo.fif"
    epochs = mne.read_epochs(data / file)
    forward = our_forward(cli, data / file, epochs.info)
    noise = mne.compute_covariance(epochs, tmax=0)
    active = mne.compute_covariance(epochs, tmin=0.1, tmax=0.5)
    cases: list[Case] = []
    for form, of in (("scalar", "power"), ("vector", "power"), ("scalar", "average")):
        orientation = "max-power" if form == "scalar" else None
        filters = mne.beamformer.make_lcmv(
            epochs.info, forward, active, 0.05, noise, pick_ori=orientation, weight_norm="unit-noise-gain"
        )
        if of == "power":
            power = mne.beamformer.apply_lcmv_cov(active, filters).data
        else:
            # Our noise is that of the average.
            course = mne.beamformer.apply_lcmv(epochs.average().crop(0.1, 0.5), filters).data
            power = len(epochs) * np.mean(course**2, axis=1)
        options = (
            f"--method lcmv --reg 0.05 --form {form} --image-of {of} --window=0.1,0.5 --noise-model empirical"
        )
        cases.append({"file": file, "options": options, "map": rounded(np.sqrt(power))})
    return cases


def dics_cases(cli: str, data: Path) -> list[Case]:
    file = "real/fists.edf"
    raw = mne.io.read_raw_edf(data / file, preload=True).set_eeg_reference(projection=True)
    events, codes = mne.events_from_annotations(raw)
    epochs = mne.Epochs(raw, events, codes, 0.5, 3.5, baseline=None, preload=True)
    forward = our_forward(cli, data / file, epochs.info)
    both, fist, rest = (
        mne.time_frequency.csd_fourier(epochs[names], 8, 13).mean() for names in (["T1", "T0"], "T1", "T0")
    )
    cases: list[Case] = []
    for form, norm in (("vector", None), ("scalar", "unit-noise-gain")):
        orientation = "max-power" if form == "scalar" else None
        filters = mne.beamformer.make_dics(
            epochs.info, forward, both, 0.05, pick_ori=orientation, weight_norm=norm, depth=None, rank="info"
        )
        powers = [mne.beamformer.apply_dics_csd(csd, filters)[0].data for csd in (fist, rest)]
        options = (
            f"--method dics --reg 0.05 --form {form} --taper 1 --band=8,13 --event T1 --minus T0 "
            "--epoch=0.5,3.5 --faulty use"
        )
        cases.append({"file": file, "options": options, "map": rounded(10 * np.log10(powers[0] / powers[1]))})
    return cases


def interpolation_cases(data: Path) -> list[Case]:
    file = next((data / "audvis").glob("*ave.fif*"))
    evoked = mne.read_evokeds(file, 0, proj=False)
    bad = ["MEG 2443", "MEG 0111", "MEG 1322", "EEG 007", "EEG 030", "EEG 053"]
    evoked.info["bads"] = bad
    evoked.interpolate_bads()
    name = str(file.relative_to(data))
    return [
        {"file": name, "channel": one, "every": 10, "samples": rounded(evoked.get_data(one)[0, ::10])}
        for one in bad
    ]


def main(cli: str, data: Path) -> None:
    mne.set_log_level("error")
    parts = {"maps": lcmv_cases(cli, data) + dics_cases(cli, data), "interpolated": interpolation_cases(data)}
    text = json.dumps({"mne": mne.__version__, "points": POINTS_TABLE})[:-1]
    for key, cases in parts.items():
        text += f', "{key}": [\n' + ",\n".join(json.dumps(case) for case in cases) + "\n]"
    Path(__file__).with_suffix(".json").write_text(text + "}\n")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
