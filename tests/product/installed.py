"""Does the main job with an installed Sourcescope, in a temporary folder. It needs a display.

Usage: installed.py PREFIX
"""

import gzip
import json
import os
import struct
import sys
import tempfile
from pathlib import Path

from product import run


def image_a_simulation(prefix: Path, folder: Path) -> list[float]:
    cli = prefix / "bin/sourcescope-cli"
    run(cli, "simulate", "--dipole", "at=-40,0,80 along=0,1,0", "--out", "demo-ave.fif", cwd=folder)
    command = ("image", "demo-ave.fif", "--json")
    assert json.loads(run(cli, *command, "--mri", "template", cwd=folder).stdout)["peaks"][0]["region"]
    position: list[float] = json.loads(run(cli, *command, "--out", "map.nii.gz", cwd=folder).stdout)["peaks"][
        0
    ]["position"]
    assert position == [-40, 0, 80], position
    return position


def take_a_screenshot(prefix: Path, folder: Path) -> None:
    env = os.environ | {f"XDG_{kind}_HOME": str(folder / kind) for kind in ("CONFIG", "DATA", "STATE")}
    run(prefix / "bin/sourcescope", "demo-ave.fif", "--screenshot", "window.png", cwd=folder, env=env)
    picture = (folder / "window.png").read_bytes()
    width, height = struct.unpack(">II", picture[16:24])
    # A window with empty views packs into a fraction of this.
    assert width >= 1000 and height >= 600 and len(picture) > 150_000, (width, height, len(picture))


def build_the_example(prefix: Path, folder: Path, position: list[float]) -> None:
    example = prefix / "share/doc/sourcescope/examples/peaks"
    run("cmake", "-G", "Ninja", "-S", example, "-B", "example", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=folder)
    assert f"Sourcescope_DIR:PATH={prefix}/lib" in (folder / "example/CMakeCache.txt").read_text()
    run("cmake", "--build", "example", cwd=folder)
    printed = run(folder / "example/peaks", "demo-ave.fif", "example.nii.gz", cwd=folder).stdout
    assert "sloreta: ({:g}, {:g}, {:g}) mm".format(*position) in printed, printed
    maps = [gzip.decompress((folder / name).read_bytes()) for name in ("map.nii.gz", "example.nii.gz")]
    assert maps[0] == maps[1]


def run_a_cohort(prefix: Path, folder: Path) -> None:
    run(
        prefix / "bin/sourcescope-cli",
        "image",
        "demo-ave.fif",
        "--save-session",
        "demo.sourcescope",
        cwd=folder,
    )
    (folder / "cohort.yaml").write_text("session: demo.sourcescope\nrecordings: .\n")
    env = os.environ | {"XDG_CACHE_HOME": str(folder / "cache")}
    run(
        "snakemake",
        "-s",
        prefix / "share/sourcescope/workflow/Snakefile",
        "--cores",
        "2",
        cwd=folder,
        env=env,
    )
    assert ",-40,0,80," in (folder / "peaks.csv").read_text().splitlines()[1]


def do_the_main_job(prefix: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        position = image_a_simulation(prefix, folder)
        take_a_screenshot(prefix, folder)
        build_the_example(prefix, folder, position)
        run_a_cohort(prefix, folder)


if __name__ == "__main__":
    do_the_main_job(Path(sys.argv[1]).resolve())
