"""The sources keep to the layers that the CMakeLists.txt of core, ui and app declare."""

import os
import re
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path

from product import PROJECT

TOPS = ("core", "ui", "app", "library")
PLATFORM = "core/platform"
# Programs and the installed library are no layers. Each may use the layers that it links.
PROGRAMS = {"app": "ui/shell", "library": "core/cohort"}

TOOLKIT = re.compile(r"Q[A-Zt]|q[a-z]+\.h$|vtk")
# Any other header that ends in .h is taken for the system's, so that an unforeseen one is caught too.
PORTABLE = re.compile(
    r"(zlib|matio|(hdf5/serial/)?hdf5|nlopt|cblas|lapacke|openjpeg|gif_lib"
    r"|(charls|dcmtk|libqhull_r|pybind11|tbb|sourcescope)/.*)\.h$"
)
# The precompiled header holds <filesystem>, so a use needs no include.
FILE_USE = re.compile(r"\bfilesystem\b|\b(basic_)?([io]?fstream|filebuf)\b|\bf(re)?open\b")
LITERAL_OR_COMMENT = re.compile(
    r"""R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|//[^\n]*|/\*.*?\*/""", re.DOTALL
)


def read_layers(root: Path) -> dict[str, set[str]]:
    """For each layer's folder, the folders that it may include: itself, what it uses, and what those use."""
    declared = {}
    for top in ("core", "ui", "app"):
        text = re.sub(r"#.*", "", (root / top / "CMakeLists.txt").read_text())
        for name, rest in re.findall(r"\badd_layer\(\s*(\w+)([^)]*)\)", text):
            uses = re.search(r"\bUSES\b(.*?)(\bLIBRARIES\b|$)", rest, re.DOTALL)
            declared[name] = (f"{top}/{name}", uses[1].split() if uses else [])
    allowed: dict[str, set[str]] = {}
    for folder, names in declared.values():
        below = [declared[name][0] if name in declared else name for name in names]
        # This also rules out circles.
        if late := [layer for layer in below if layer not in allowed]:
            raise ValueError(f"{folder} uses {late[0]}, which is not declared before it")
        allowed[folder] = {folder}.union(*(allowed[layer] for layer in below))
    return allowed | {folder: {folder} | allowed[layer] for folder, layer in PROGRAMS.items()}


def layer_of(path: str, allowed: dict[str, set[str]]) -> str | None:
    if path.startswith("library/"):
        return "library"
    folder = "/".join(path.split("/")[:-1][:2])
    return folder if folder in allowed else None


def includes_of(root: Path, file: Path) -> Iterator[tuple[str, bool]]:
    """Each header, and whether it is the project's, in which case its path starts at the root."""
    for mark, name in re.findall(r'^\s*#\s*include\s*([<"])([^>"]+)', file.read_text("utf-8"), re.MULTILINE):
        if mark == '"' and (file.parent / name).is_file():
            yield os.path.relpath(file.parent / name, root), True
        else:
            yield os.path.normpath(name), name.split("/")[0] in (*TOPS, "tests")


def is_system_header(name: str) -> bool:
    return name == "csignal" or (name.endswith(".h") and not PORTABLE.match(name) and not TOOLKIT.match(name))


def names_files(file: Path) -> bool:
    return bool(FILE_USE.search(LITERAL_OR_COMMENT.sub("", file.read_text("utf-8"))))


def faults_of(root: Path, file: Path, allowed: dict[str, set[str]]) -> Iterator[str]:
    layer = layer_of(file.relative_to(root).as_posix(), allowed)
    if layer is None:
        yield "lies in no layer"
        return
    in_core = layer.startswith("core/")
    computing = in_core and layer != PLATFORM and "core/io" not in allowed[layer]
    for name, ours in includes_of(root, file):
        if ours and layer_of(name, allowed) not in allowed[layer]:
            yield f"includes {name}, which {layer} does not use"
        elif ours and computing and name.startswith(PLATFORM) and names_files(root / name):
            yield f"includes {name}, but computing opens no files"
        elif not ours and in_core and TOOLKIT.match(name):
            yield f"includes {name}, but core has no Qt or VTK"
        elif not ours and layer != PLATFORM and is_system_header(name):
            yield f"includes {name}, which belongs in {PLATFORM}, or in PORTABLE if it is portable"
    if computing and names_files(file):
        yield "uses <filesystem> or file streams, but computing opens no files"


def violations(root: Path) -> list[str]:
    allowed = read_layers(root)
    files = sorted(
        file for top in TOPS for ending in ("h", "cpp") for file in (root / top).rglob(f"*.{ending}")
    )
    # The example is a user's program, and may have been built in place.
    return [
        f"{file.relative_to(root)} {fault}"
        for file in files
        if not file.is_relative_to(root / "library/examples")
        for fault in faults_of(root, file, allowed)
    ]


class ProjectTest(unittest.TestCase):
    def test_the_layers_are_found(self) -> None:
        allowed = read_layers(PROJECT)
        self.assertLessEqual({"core/base", "core/forward"}, allowed["core/inverse"])
        self.assertNotIn("core/io", allowed["core/inverse"])

    def test_nothing_goes_against_them(self) -> None:
        if found := violations(PROJECT):
            self.fail("\n" + "\n".join(found))


class MadeUpTreeTest(unittest.TestCase):
    TREE = {
        "core/CMakeLists.txt": """
            add_layer(base)
            add_layer(platform USES base)
            add_layer(io USES platform
              LIBRARIES inverse)
            # add_layer(inverse USES io)
            add_layer(inverse USES platform)
            add_layer(study USES io
              inverse)
            add_layer(cohort USES study)""",
        "ui/CMakeLists.txt": "add_layer(views USES study)\nadd_layer(shell USES views)",
        "app/CMakeLists.txt": "add_layer(cli USES study)",
        "core/platform/named.h": "#include <filesystem>\n#include <unistd.h>",
        "core/platform/memory.h": "",
        "core/io/open.h": '#include <fstream>\n#include <zlib.h>\n#include "core/platform/named.h"',
        "core/inverse/a.h": '#include "core/platform/memory.h"\n// No filesystem\nauto text = "fopen";',
        "core/study/deep/a.h": '#include "core/base/text.h"\n#include "core/inverse/a.h"',
        "ui/shell/a.h": '#include <QWidget>\n#include <vtkActor.h>\n#include "core/base/text.h"',
        "app/main.cpp": '#include "app/display.h"\n#include "ui/shell/a.h"',
    }

    def violations_with(self, files: dict[str, str]) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            for name, text in (self.TREE | files).items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_text(text)
            return violations(Path(folder))

    def test_what_is_allowed_passes(self) -> None:
        self.assertEqual(self.violations_with({}), [])

    def test_each_kind_is_caught(self) -> None:
        for name, text, fault in (
            ("core/base/b.h", '#include "core/study/deep/a.h"', "core/base does not use"),
            ("core/inverse/b.cpp", '#include "core/io/open.h"', "core/inverse does not use"),
            ("core/inverse/b.cpp", '#include "../io/open.h"', "core/inverse does not use"),
            ("core/inverse/b.cpp", "#  include <core/io/open.h>", "core/inverse does not use"),
            ("core/io/edf/b.cpp", '#include "core/inverse/a.h"', "core/io does not use"),
            ("core/study/b.cpp", '#include "tests/support/files.h"', "core/study does not use"),
            ("ui/views/b.h", '#include "ui/shell/a.h"', "ui/views does not use"),
            ("app/cli/b.cpp", '#include "ui/shell/a.h"', "app/cli does not use"),
            ("library/b.cpp", '#include "app/cli/command.h"', "library does not use"),
            ("core/study/b.h", "#include <QString>", "no Qt or VTK"),
            ("core/study/b.h", "#include <QtCore/qstring.h>", "no Qt or VTK"),
            ("core/platform/b.h", "#include <vtkActor.h>", "no Qt or VTK"),
            ("core/io/b.cpp", "#include <unistd.h>", "belongs in core/platform"),
            ("ui/shell/b.cpp", "#include <sys/stat.h>", "belongs in core/platform"),
            ("app/cli/b.cpp", "#include <csignal>", "belongs in core/platform"),
            ("core/inverse/b.cpp", "#include <fstream>", "opens no files"),
            ("core/base/b.cpp", "#include <filesystem>", "opens no files"),
            ("core/inverse/b.cpp", "bool there = std::filesystem::exists(name);", "opens no files"),
            ("core/inverse/b.cpp", 'auto* file = std::fopen(name, "r");', "opens no files"),
            ("core/inverse/b.cpp", '#include "core/platform/named.h"', "opens no files"),
            ("core/stray/b.cpp", "", "lies in no layer"),
        ):
            with self.subTest(name=name, text=text):
                (found,) = self.violations_with({name: text})
                self.assertRegex(found, f"^{name} .*{fault}")

    def test_a_circle_of_layers_is_caught(self) -> None:
        circle = "add_layer(views USES study shell)\nadd_layer(shell USES views)"
        with self.assertRaisesRegex(ValueError, "ui/views uses ui/shell"):
            self.violations_with({"ui/CMakeLists.txt": circle})


if __name__ == "__main__":
    unittest.main()
