"""Time MNE-Python's solution of three BEM layers. Usage: time_bem.py SHARED_DATA."""

import sys
import timeit
from pathlib import Path

import mne


def main(shared: Path) -> None:
    mne.set_log_level("ERROR")
    surfaces = mne.read_bem_surfaces(shared / "audvis/sample-1280-1280-1280-bem.fif")
    times = timeit.repeat(lambda: mne.make_bem_solution(surfaces), number=1, repeat=3)
    print(f"make_bem_solution, best of three: {min(times):.2f} s")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
