"""What `cmake --install` and CPack make of the existing build. Nothing outside a temporary folder changes."""

import os
import re
import tempfile
import unittest
from pathlib import Path

from installed import do_the_main_job
from product import BUILD, CLI, WINDOW, run


def files_under(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("*") if not path.is_dir()}


class InstallTest(unittest.TestCase):
    folder: Path
    prefix: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        # The list of a real installation is how it is removed again.
        manifest = BUILD / "install_manifest.txt"
        if manifest.exists():
            cls.addClassCleanup(manifest.write_bytes, manifest.read_bytes())
        else:
            cls.addClassCleanup(manifest.unlink, missing_ok=True)
        run("cmake", "--install", BUILD, "--prefix", cls.folder / "first")
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved prefix é")

    def test_the_main_job(self) -> None:
        if "-fsanitize" in (BUILD / "CMakeCache.txt").read_text():
            self.skipTest("A plain program cannot load a library that is built with sanitizers.")
        do_the_main_job(self.prefix)

    def test_only_the_interface_is_promised(self) -> None:
        self.assertEqual(files_under(self.prefix / "include"), {Path("sourcescope/sourcescope.h")})
        header = (self.prefix / "include/sourcescope/sourcescope.h").read_text()
        self.assertEqual(re.findall(r"#include (?!<[a-z_]+>).*", header), [])
        library = next(self.prefix.rglob("libsourcescope.so.0"))
        symbols = run("nm", "--dynamic", "--defined-only", "--demangle", library).stdout.splitlines()
        self.assertTrue(any("Recording::image" in symbol for symbol in symbols))
        self.assertEqual([symbol for symbol in symbols if "sourcescope::api::" not in symbol], [])

    def test_the_manual_pages_hold_all_the_help(self) -> None:
        commands = re.findall(r"^  (\S+)", run(CLI, "--help").stdout.split("Subcommands:")[1], re.MULTILINE)
        self.assertIn("image", commands)
        helps = {
            "sourcescope": [run(WINDOW, "--help").stdout],
            "sourcescope-cli": [run(CLI, command, "--help").stdout for command in commands],
        }
        env = os.environ | {"MANPATH": str(self.prefix / "share/man"), "MANWIDTH": "300", "LC_ALL": "C.UTF-8"}
        for program, texts in helps.items():
            shown = run("man", "--warnings", program, env=env)
            self.assertEqual(shown.stderr, "")
            page = " ".join(shown.stdout.split())
            for entry in re.findall(r"^  .*", "\n".join(texts), re.MULTILINE):
                self.assertTrue(" ".join(entry.replace(" REQUIRED", "").split()) in page, entry)

    def test_the_manuals_links_lead_somewhere(self) -> None:
        pages = list((self.prefix / "share/doc/sourcescope").rglob("*.md"))
        self.assertGreater(len(pages), 10)
        for page in pages:
            for target in re.findall(r"\]\(([^):#]+\.\w+)[#)]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")

    def test_the_desktop_offers_it_for_its_files(self) -> None:
        entry = self.prefix / "share/applications/sourcescope.desktop"
        self.assertEqual(run("desktop-file-validate", entry).stdout, "")
        self.assertTrue((self.prefix / "share/icons/hicolor/scalable/apps/sourcescope.svg").exists())
        home = self.folder / "desktop"
        home.mkdir()
        run("cp", "-r", self.prefix / "share/mime", entry.parent, home)
        path = f"{self.prefix}/bin:{os.environ['PATH']}"
        env = os.environ | {"XDG_DATA_HOME": str(home), "PATH": path, "LC_ALL": "C.UTF-8"}
        run("update-mime-database", home / "mime", env=env)
        run("update-desktop-database", home / "applications")

        def opens(name: str) -> bool:
            about = run("gio", "info", "--attributes=standard::content-type", home / name, env=env).stdout
            kind = about.split("content-type:")[1].strip()
            return "sourcescope.desktop" in run("gio", "mime", kind, env=env).stdout

        run(CLI, "simulate", "--array", "cap-32", "--out", home / "a-ave.fif")
        for name in ("a-ave.fif.gz", "a.edf", "a.bdf", "a.vhdr"):
            run(CLI, "convert", home / "a-ave.fif", home / name)
            self.assertTrue(opens(name), name)
        self.assertTrue(opens("a-ave.fif"))
        for name in ("a.sourcescope", "renamed session"):
            (home / name).write_text('{\n  "format": "sourcescope-session",\n  "version": 1\n}\n')
            self.assertTrue(opens(name), name)
        for name, content in (("font.bdf", "STARTFONT 2.1\n"), ("other.json", "{}"), ("a.csv", "a,b\n")):
            (home / name).write_text(content)
            self.assertFalse(opens(name), name)

    def test_the_package_holds_the_same_and_names_its_needs(self) -> None:
        if "/build-environment/" in (BUILD / "CMakeCache.txt").read_text():
            self.skipTest("A Debian package is made of a build against Debian's libraries.")
        # Packing tightly would take longer than all the rest.
        quick = "CPACK_DEBIAN_COMPRESSION_TYPE=none"
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder / "package", "-D", quick)
        (package,) = (self.folder / "package").glob("sourcescope_*.deb")
        run("dpkg-deb", "--extract", package, self.folder / "root")
        self.assertEqual(files_under(self.folder / "root/usr"), files_under(self.prefix))
        needs = {need.split()[0] for need in run("dpkg-deb", "--field", package, "Depends").stdout.split(",")}
        self.assertLessEqual({"mricron-data", "libqt6widgets6", "libopenblas0", "libgl1-mesa-dri"}, needs)
        self.assertEqual([need for need in needs if need.endswith("-dev")], [])
        version = run("dpkg-deb", "--field", package, "Version").stdout
        self.assertEqual(f"Sourcescope {version}", run(CLI, "--version").stdout)


if __name__ == "__main__":
    unittest.main()
