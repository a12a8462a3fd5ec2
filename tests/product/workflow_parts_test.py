"""The parts of the workflow that can be tested without Snakemake."""

import contextlib
import enum
import os
import re
import sys
import tempfile
import unittest
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import slurm_mock
from product import CLI, PROJECT, run

WORKFLOW = PROJECT / "workflow"
sys.path.insert(0, str(WORKFLOW))
from cohort import plan, runner, settings  # noqa: E402

ExecMode = enum.Enum("ExecMode", ["DEFAULT", "SUBPROCESS", "REMOTE"])


class FolderCase(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(contextlib.chdir(self.folder))


class VersionsTest(FolderCase):
    def test_only_the_main_process_plans(self) -> None:
        shapes: list[tuple[dict[str, Any], bool]] = [
            *(({"mode": mode}, mode == 0) for mode in range(3)),
            *(({"exec_mode": mode}, mode is ExecMode.DEFAULT) for mode in ExecMode),
            *(({"is_main_process": main}, main) for main in (True, False)),
        ]
        for shape, expected in shapes:
            self.assertEqual(runner.is_main_process(SimpleNamespace(**shape)), expected, shape)

    def test_an_odd_folder_is_refused_only_on_a_cluster(self) -> None:
        os.mkdir("a$b")
        os.chdir("a$b")
        for name, local in (("run_local", True), ("non_local_exec", False)):
            runner.require_usable_folder(SimpleNamespace(**{name: local}))
            with self.assertRaisesRegex(settings.Refusal, "cannot hold"):
                runner.require_usable_folder(SimpleNamespace(**{name: not local}))

    def test_nothing_of_one_version_is_imported(self) -> None:
        texts = [path.read_text() for path in (WORKFLOW / "Snakefile", *WORKFLOW.rglob("*.py"))]
        imports = re.findall(r"(?:from|import) snakemake.*", "\n".join(texts))
        self.assertEqual(imports, ["from snakemake.exceptions import WorkflowError"])

    def test_the_two_profiles_agree(self) -> None:
        old, new = (
            re.sub(r"(?m)^#.*\n", "", (WORKFLOW / "slurm" / name).read_text())
            for name in ("config.yaml", "config.v8+.yaml")
        )
        old = re.sub(r"(?m)^cluster-(\w+):", r"cluster-generic-\1-cmd:", old)
        old = old.replace("cluster:", "executor: cluster-generic\ncluster-generic-submit-cmd:")
        self.assertEqual(old, new)


class StatusTest(FolderCase):
    def setUp(self) -> None:
        super().setUp()
        self.env = os.environ | slurm_mock.install(self.folder)
        self.notes = self.folder / ".cohort/slurm"

    def status(self, queue: str, accounts: str = "down") -> str:
        env = self.env | {"MOCK_SQUEUE": queue, "MOCK_SACCT": accounts}
        return run(WORKFLOW / "slurm/status", "7;other", env=env).stdout.removesuffix("\n")

    def let_pass(self, seconds: int) -> None:
        for note in self.notes.glob("7.un*"):
            note.write_text(str(int(note.read_text()) - seconds))

    def test_known_states(self) -> None:
        for state, expected in (("PENDING", "running"), ("COMPLETED", "success"), ("TIMEOUT", "failed")):
            self.assertEqual(self.status(f"CLUSTER: other\n{state}"), expected)
            self.assertEqual(self.status("forgotten", state), expected)
        self.assertEqual(self.status("down", "CANCELLED by 1000"), "failed")
        # It was put back in the queue.
        self.assertEqual(self.status("PENDING", "NODE_FAIL"), "running")

    def test_a_forgotten_job_ends_the_wait(self) -> None:
        for queue, accounts in (("forgotten", "down"), ("", ""), ("forgotten", "RUNNING")):
            self.assertEqual(self.status(queue, accounts), "running")
            self.let_pass(100)
            self.assertEqual(self.status(queue, accounts), "failed")
            # A job that shows up starts afresh.
            self.assertEqual(self.status("RUNNING"), "running")

    def test_a_forgotten_job_that_ended_well(self) -> None:
        self.notes.mkdir(parents=True)
        (self.notes / "7.done").write_text("a.outcome\n")
        self.assertEqual(self.status("forgotten"), "running")
        Path("a.outcome").touch()
        self.assertEqual(self.status("forgotten"), "success")

    def test_a_controller_that_is_down(self) -> None:
        self.assertEqual(self.status("down"), "running")
        self.let_pass(1000)
        self.assertEqual(self.status("down"), "running")
        self.let_pass(3000)
        self.assertEqual(self.status("down"), "failed")
        self.assertEqual(self.status("down", "RUNNING"), "running")


class MistakesTest(FolderCase):
    def test_mistakes_in_a_study_are_refused_before_any_job(self) -> None:
        os.mkdir("data")
        for name in ("a", "b", "sub-a", "c\u00a0d"):
            run(CLI, "simulate", "--samples", "20", "--out", f"data/{name}-ave.fif")
        run(
            CLI, "image", "data/a-ave.fif", "--grid", "20", "--mri", "none", "--save-session", "a.sourcescope"
        )
        good = {"session": "a.sourcescope", "recordings": "data", "program": str(CLI), "match": "?-*"}
        mistakes: list[tuple[dict[str, Any], str]] = [
            ({"conditions": []}, "must list names"),
            ({"conditions": [True]}, "in quotes"),
            ({"group": ["a"]}, "must give options"),
            ({"group": {"a": {}, "space": "sensors"}}, "must give options"),
            ({"group": {"a-b": {}}}, "letters and digits"),
            ({"group": {"derivatives": "x"}}, "the workflow sets it"),
            ({"group": {"minus": None}}, "a value"),
            ({"group": {"patient-details": "omit"}}, "neutral names"),
            ({"group": {"x": {"windows": "0,1"}}}, "`x` in `group`.*--windows"),
            ({"group": {}, "options": {"a*": {"method": "dspm"}}}, "subjects may differ"),
            ({"group": {}, "match": "*"}, "share a folder"),
            ({"group": {}, "match": "[ac]*", "options": {"c*": {"bad": "MEG 001"}}}, "rename"),
        ]
        for mistake, message in mistakes:
            with self.subTest(mistake), self.assertRaisesRegex(settings.Refusal, message):
                plan.make(settings.read(good | mistake))


if __name__ == "__main__":
    unittest.main()
