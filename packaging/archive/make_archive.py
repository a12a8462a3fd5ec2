"""Packs a build against conda-forge's packages, with the libraries that it loads and their licences.

Usage: make_archive.py BUILD ENVIRONMENT
It prints the archive's path.
"""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PROGRAMS = ("sourcescope", "sourcescope-cli")
# What is loaded while the programs run, which the linker does not see.
LOADED = (
    "lib/libtbbmalloc.so.2",
    "lib/qt6/plugins/iconengines/libqsvgicon.so",
    "lib/qt6/plugins/imageformats/libqjpeg.so",
    "lib/qt6/plugins/imageformats/libqsvg.so",
    "lib/qt6/plugins/platforminputcontexts/libcomposeplatforminputcontextplugin.so",
    "lib/qt6/plugins/platforms/libqminimal.so",
    "lib/qt6/plugins/platforms/libqoffscreen.so",
    "lib/qt6/plugins/platforms/libqxcb.so",
    "lib/qt6/plugins/xcbglintegrations/libqxcb-glx-integration.so",
)
# A pattern in the environment, and its place in the archive.
DATA = {
    "share/dcmtk*/dicom.dic": "share/dcmtk/dicom.dic",
    "share/X11/xkb": "share/X11/xkb",
    "share/X11/locale": "share/X11/locale",
    "fonts/DejaVuSans.ttf": "share/fonts/DejaVuSans.ttf",
}
# Their code is compiled into the programs.
HEADER_LIBRARIES = ("cli11", "eigen", "nlohmann_json")
# A package whose licence is in another of the same recipe.
LICENCE_KEPT_IN = {"libfreetype6": "freetype"}
C_LIBRARY = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|resolv|util))\.so\.\d+")
TEMPLATE_FILES = (
    "ch2.nii.gz",
    "ch2bet.nii.gz",
    "aal.nii.gz",
    "aal.nii.txt",
    "brodmann.nii.gz",
    "HarvardOxford-cort-maxprob-thr0-1mm.nii.gz",
)


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


class Bundle:
    """The archive's folder, and the packages that its files have come from."""

    def __init__(self, top: Path, environment: Path) -> None:
        self.top = top
        self.environment = environment
        records = [json.loads(file.read_text()) for file in environment.glob("conda-meta/*.json")]
        self.records: dict[str, Any] = {record["name"]: record for record in records}
        self.owners = {environment / file: record["name"] for record in records for file in record["files"]}
        self.used = set(HEADER_LIBRARIES)

    def add(self, source: Path, place: str) -> None:
        if source.is_dir():
            for entry in source.iterdir():
                self.add(entry, f"{place}/{entry.name}")
            return
        self.used.add(self.owners[source.resolve()])
        (self.top / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, self.top / place)

    def add_libraries_of(self, file: Path) -> None:
        for name in output_of(self.environment / "bin/patchelf", "--print-needed", file).split():
            if C_LIBRARY.fullmatch(name) or (self.top / "lib" / name).exists():
                continue
            if not (self.environment / "lib" / name).exists():
                sys.exit(f"error: {file.name} needs {name}, which is not in {self.environment}.")
            self.add_library(f"lib/{name}")

    def add_library(self, place: str) -> None:
        source = self.environment / place
        # Several names may stand for one library, which must be loaded only once.
        real = source.resolve()
        target = (self.top / place).with_name(real.name)
        is_new = not target.exists()
        if is_new:
            self.add(real, str(target.relative_to(self.top)))
        if real.name != source.name:
            (self.top / place).symlink_to(real.name)
        if is_new:
            self.add_libraries_of(real)

    def add_licences(self) -> None:
        lines = ["package\tversion\tbuild\tlicence"]
        for name in sorted(self.used):
            record = self.records[name]
            about = Path(record["extracted_package_dir"]) / "info"
            texts = self.licences_of(name)
            if not texts:
                sys.exit(
                    f"error: No licence of {name} is in {about}. Remove {self.environment}, and try again."
                )
            for text in texts:
                shutil.copytree(text, self.top / "licences" / name, dirs_exist_ok=True)
            # The recipe names the sources, and holds the patches.
            shutil.copytree(about / "recipe", self.top / "licences" / name / "recipe")
            lines.append("\t".join((name, record["version"], record["build"], record["license"])))
        (self.top / "licences/packages.tsv").write_text("\n".join(lines) + "\n")

    def licences_of(self, name: str) -> list[Path]:
        package = Path(self.records[LICENCE_KEPT_IN.get(name, name)]["extracted_package_dir"])
        return [
            folder for folder in (package / "info/licenses", package / "share/licenses") if folder.is_dir()
        ]


def add_programs(bundle: Bundle, build: Path, installed: Path) -> None:
    output_of(bundle.environment / "bin/cmake", "--install", build, "--prefix", installed, "--strip")
    for part in ("doc", "man", "sourcescope"):
        shutil.copytree(installed / "share" / part, bundle.top / "share" / part)
    for folder in ("bin", "libexec"):
        (bundle.top / folder).mkdir()
    for name in PROGRAMS:
        shutil.copy(HERE / "launcher", bundle.top / "bin" / name)
        program = Path(shutil.copy(installed / "bin" / name, bundle.top / "libexec"))
        # Unlike a RUNPATH, this comes before the user's LD_LIBRARY_PATH.
        output_of(
            bundle.environment / "bin/patchelf", "--force-rpath", "--set-rpath", "$ORIGIN/../lib", program
        )
        bundle.add_libraries_of(program)
    (bundle.top / "libexec/qt.conf").write_text("[Paths]\nPrefix = ..\nPlugins = lib/qt6/plugins\n")


def add_template(top: Path) -> None:
    templates = Path("/usr/share/mricron/templates")
    licence = Path("/usr/share/doc/mricron-data/copyright")
    if not licence.exists():
        print(
            "warning: Debian's mricron-data is not installed, so the archive has no template.",
            file=sys.stderr,
        )
        return
    for folder in ("share/mricron/templates", "licences/mricron-data"):
        (top / folder).mkdir(parents=True)
    for name in TEMPLATE_FILES:
        shutil.copy(templates / name, top / "share/mricron/templates")
    shutil.copy(licence, top / "licences/mricron-data")


def make_archive(build: Path, environment: Path) -> Path:
    version = output_of(build / "bin/sourcescope-cli", "--version").split()[-1]
    name = f"sourcescope-{version}-linux-{platform.machine()}"
    with tempfile.TemporaryDirectory(dir=build) as folder:
        work = Path(folder)
        bundle = Bundle(work / name, environment)
        add_programs(bundle, build, work / "installed")
        for place in LOADED:
            bundle.add_library(place)
        for pattern, place in DATA.items():
            (source,) = environment.glob(pattern)
            bundle.add(source, place)
        shutil.copy(HERE / "fonts.conf", bundle.top / "share/fonts")
        bundle.add_licences()
        add_template(bundle.top)
        output_of("tar", "--owner=0", "--group=0", "-czf", work / "whole", "-C", work, name)
        return (work / "whole").replace(build / f"{name}.tar.gz")


if __name__ == "__main__":
    os.umask(0o022)
    print(make_archive(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve()))
