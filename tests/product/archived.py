"""Does the main job with the unpacked archive, in a temporary folder. It needs a display.

Usage: archived.py FOLDER
"""

import json
import os
import re
import sys
import tempfile
from pathlib import Path

from installed import image_a_simulation, run_a_cohort, take_a_screenshot
from product import run


def write_and_read_dicom(top: Path, folder: Path) -> None:
    cli = top / "bin/sourcescope-cli"
    mri = top / "share/mricron/templates/ch2.nii.gz"
    run(cli, "image", "demo-ave.fif", "--mri", mri, "--dicom-out", "series", cwd=folder)
    assert json.loads(run(cli, "info", "series", "--json", cwd=folder).stdout)["series"]


def draw_without_a_display(top: Path, folder: Path) -> None:
    env = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    (folder / "link").symlink_to(top / "bin/sourcescope-cli")
    run(folder / "link", "image", "demo-ave.fif", "--save-session", "kept.sourcescope", cwd=folder)
    run(folder / "link", "findings", "kept.sourcescope", "--report", "report.pdf", cwd=folder, env=env)
    assert "sLORETA" in run("pdftotext", folder / "report.pdf", "-").stdout


def only_the_c_library_is_the_systems(top: Path) -> None:
    for file in (*top.glob("libexec/sourcescope*"), *top.glob("lib/qt6/plugins/*/*.so")):
        needs = re.findall(r"^\s*(\S+) => (.*)", run("ldd", file).stdout, re.MULTILINE)
        foreign = {name.split(".")[0] for name, place in needs if not place.startswith(str(top))}
        assert needs and foreign <= {"libc", "libm", "libdl", "librt", "libpthread", "libresolv"}, foreign


def each_package_has_its_licence(top: Path) -> None:
    names = [line.split("\t")[0] for line in (top / "licences/packages.tsv").read_text().splitlines()[1:]]
    assert {"qt6-main", "vtk-base", "libopenblas", "dcmtk", "eigen"} <= set(names), names
    for name in (*names, "mricron-data"):
        assert any(entry.name != "recipe" for entry in (top / "licences" / name).iterdir()), name


def do_the_main_job(top: Path) -> None:
    only_the_c_library_is_the_systems(top)
    each_package_has_its_licence(top)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        image_a_simulation(top, folder)
        take_a_screenshot(top, folder)
        write_and_read_dicom(top, folder)
        draw_without_a_display(top, folder)
        run_a_cohort(top, folder)


if __name__ == "__main__":
    do_the_main_job(Path(sys.argv[1]).resolve())
