"""Prints MNE-Python's dipole fits to audvis, which tests/core/dipole_test.cpp holds.

Usage: python tests/peer/dipole_fits.py ../shared/data/audvis
"""

import sys
from pathlib import Path

import mne

FITS = [
    ("Right Auditory", "meg", 0.093),
    ("Left Auditory", "meg", 0.093),
    ("Left visual", "meg", 0.16),
    ("Right visual", "meg", 0.17),
    ("Left visual", "eeg", 0.15),
]


def main(folder: Path) -> None:
    mne.set_log_level("error")
    noise = mne.read_cov(folder / "audvis-cov.fif")
    sphere = mne.make_sphere_model((0, 0, 0.04), 0.09)
    for condition, channels, time in FITS:
        evoked = mne.read_evokeds(folder / "audvis-ave.fif.gz", condition, baseline=(None, 0))
        evoked.info["bads"] = ["MEG 2443"]
        evoked.pick(channels).crop(time, time)
        if channels == "eeg":
            # Sourcescope's spherical models put each electrode on the scalp.
            for channel in evoked.info["chs"]:
                offset = channel["loc"][:3] - sphere["r0"]
                channel["loc"][:3] = sphere["r0"] + 0.09 * offset / (offset @ offset) ** 0.5
        dipole, _ = mne.fit_dipole(evoked, noise, sphere, accuracy="accurate", tol=1e-6)
        position = (1e3 * dipole.pos[0]).round(2)
        moment = (1e9 * dipole.amplitude[0] * dipole.ori[0]).round(2)
        print(condition, channels, time, position, "mm", moment, "nA·m", dipole.gof[0].round(2), "%")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
