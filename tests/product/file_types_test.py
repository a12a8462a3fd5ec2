"""The desktop's file types and the cohort's endings follow from the program's list of formats."""

import json
import shlex
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from product import CLI, PROJECT, run

sys.path.insert(0, str(PROJECT / "workflow"))
from cohort import recordings, settings  # noqa: E402

TOY = {
    "title": "Toy",
    "reads": [".toy"],
    "folder": True,
    "searched_in_cohorts": True,
    "mime_types": [
        {
            "name": "application/x-toy",
            "comment": 'Toys & <games>; "é" ${HOME}',
            "endings": [".toy"],
            "common_endings": [".t"],
            "parent": "text/plain",
            "magic": r"\001TOY",
        }
    ],
}
RELEASED_TYPES = {
    "application/x-fif": "*.fif",
    "application/x-compressed-fif": "application/gzip *.fif.gz",
    "application/x-edf": "*.edf",
    "application/x-biosemi-bdf": r"*.bdf string 0 \377BIOSEMI",
    "application/x-brainvision-header": "text/plain *.vhdr *.ahdr",
    "application/x-eeglab-set": "*.set 30",
    "application/x-ctf-meg": "*.meg4 *.res4",
    "application/x-kit-meg": "*.sqd *.con 30",
    "application/x-neuroscan-cnt": "*.cnt 30",
}


class FileTypesTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def program_that_prints(self, text: str) -> Path:
        program = self.folder / "stand-in"
        program.write_text(f"#!/bin/sh\nprintf %s {shlex.quote(text)}\n", encoding="utf-8")
        program.chmod(0o755)
        return program

    def program_with_the_toy(self) -> Path:
        listing = json.loads(run(CLI, "formats", "--json").stdout)
        return self.program_that_prints(json.dumps({"formats": [*listing["formats"], TOY]}))

    def file_types(self, program: Path) -> dict[str, str]:
        """The values of the attributes within each type. The desktop entry must name the same types."""
        script = PROJECT / "packaging/make-file-types.cmake"
        run("cmake", f"-DPROGRAM={program}", f"-DOUT={self.folder}", "-P", script)
        types = {
            kind.attrib["type"]: " ".join(
                value for part in kind.iterfind(".//*") for value in part.attrib.values()
            )
            for kind in ElementTree.parse(self.folder / "sourcescope.xml").getroot()
        }
        self.assertIn(f"\nMimeType={';'.join(types)};\n", (self.folder / "sourcescope.desktop").read_text())
        return types

    def cohort_settings(self, program: Path, **config: Any) -> settings.Settings:
        session = self.folder / "a.sourcescope"
        session.write_text('{"format": "sourcescope-session"}')
        (self.folder / "data").mkdir(exist_ok=True)
        paths = {"session": session, "recordings": self.folder / "data", "program": program}
        return settings.read({key: str(path) for key, path in paths.items()} | config)

    def chosen(self, program: Path, names: list[str], **config: Any) -> list[str]:
        for name in names:
            (self.folder / "data" / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / "data" / name).touch()
        return [str(path) for path in recordings.find(self.cohort_settings(program, **config), frozenset())]

    def test_the_desktop_keeps_the_released_types(self) -> None:
        types = self.file_types(CLI)
        self.assertEqual({name: types.get(name) for name in RELEASED_TYPES}, RELEASED_TYPES)
        self.assertIn("application/x-sourcescope-session", types)

    def test_a_new_format_reaches_the_desktop(self) -> None:
        types = self.file_types(self.program_with_the_toy())
        self.assertEqual(types["application/x-toy"], r"text/plain *.toy *.t 30 string 0 \001TOY")
        comment = ElementTree.parse(self.folder / "sourcescope.xml").getroot()[-1][0].text
        self.assertEqual(comment, 'Toys & <games>; "é" ${HOME}')

    def test_a_cohort_takes_each_main_file_and_no_other(self) -> None:
        endings = (".fif", ".fif.gz", ".EDF", ".bdf", ".rec", ".vhdr", ".set", ".con", ".sqd", ".cnt")
        main = [*(f"a{ending}" for ending in endings), "4d/c,rfDC"]
        others = (".vmrk", ".eeg", ".fdt", ".meg4", ".res4", ".csv", ".tsv", ".txt", ".npy", ".ds/export.fif")
        names = [*main, *(f"a{ending}" for ending in others), "4d/config", "4d/hs_file", "4d/e,rfhp1.0Hz"]
        self.assertCountEqual(self.chosen(CLI, names), [*main, "a.ds"])
        self.assertEqual(self.chosen(CLI, names, endings=[".CSV", ".fif"]), ["a.csv", "a.fif"])

    def test_a_cohort_tells_shared_endings_apart(self) -> None:
        main = {
            "nk.EEG": b"EEG-1100C V01.00",
            "bv.vhdr": b"",
            "p.lay": b"[FileInfo]",
            "n.data": b"",
            "m.TRC": b"* MICROMED  Brain-Quick file *",
        }
        others = {
            "nk.21E": b"",
            "nk.PNT": b"EEG-1100C V01.00",
            "bv.eeg": b"\1\2",
            "p.dat": b"\1\2",
            "n.head": b"",
            "flat.lay": b"1 0.1 0.2 0.1 0.1 Cz",
            "iris.data": b"5.1,3.5",
            "gait.trc": b"PathFileType",
            "photo.raw": b"II*",
        }
        (self.folder / "data").mkdir()
        for name, content in (main | others).items():
            (self.folder / "data" / name).write_bytes(content)
        self.assertCountEqual(self.chosen(CLI, []), main)

    def test_a_new_format_reaches_a_cohort(self) -> None:
        names = ["a.toy/inner.fif"]
        self.assertEqual(self.chosen(CLI, names), names)
        self.assertEqual(self.chosen(self.program_with_the_toy(), names), ["a.toy"])

    def test_a_program_without_the_list_is_refused(self) -> None:
        with self.assertRaisesRegex(settings.Refusal, "does not list its formats"):
            self.cohort_settings(self.program_that_prints("Unknown command"))

    def test_people_get_a_table(self) -> None:
        self.assertRegex(
            run(CLI, "formats").stdout, r"BrainVision +\.vhdr \.ahdr +\.vmrk \.amrk \.eeg +\.vhdr"
        )


if __name__ == "__main__":
    unittest.main()
