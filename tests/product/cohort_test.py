"""The Snakemake workflow, on simulated cohorts."""

import csv
import json
import os
import re
import shlex
import shutil
import tempfile
import unittest
from pathlib import Path
from typing import Any

import slurm_mock
from product import CLI, PROJECT, run

WORKFLOW = PROJECT / "workflow"
LEFT, RIGHT, FRONT = "-40,0,80", "40,0,80", "0,40,80"
DERIVATIVES = "derivatives/sourcescope"


def simulate(path: Path, position: str, *options: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    run(CLI, "simulate", "--dipole", f"at={position} along=1,1,0", "--out", path, *options)
    return path


def simulate_study(folder: Path, subjects: int) -> None:
    """Each subject has a source on the left in one task, and on the right in the other."""
    for number in range(1, subjects + 1):
        for task, position, seed in (("left", LEFT, number), ("right", RIGHT, 100 + number)):
            name = f"sub-0{number}/meg/sub-0{number}_task-{task}_meg.fif"
            simulate(folder / name, position, "--seed", str(seed), "--samples", "150")


class WorkflowCase(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.data = self.folder / "data {a} $(touch ran)"
        self.out = self.folder / "out é 1"
        self.out.mkdir()
        self.session = self.folder / "it's $(touch ran).sourcescope"
        self.save_session()
        self.config: dict[str, Any] = {"session": str(self.session), "recordings": f"../{self.data.name}"}
        self.env = os.environ | {"XDG_CACHE_HOME": str(self.folder / "cache")}

    def tearDown(self) -> None:
        self.assertEqual(list(self.folder.rglob("ran")), [])

    def save_session(self, *options: str | Path) -> None:
        model = simulate(self.folder / "model-ave.fif", FRONT)
        run(CLI, "image", model, "--grid", "10", "--mri", "none", *options, "--save-session", self.session)

    def snakemake(self, *options: str | Path, status: int = 0) -> str:
        (self.out / "cohort.yaml").write_text(json.dumps({"program": str(CLI)} | self.config))
        command = ("snakemake", "--snakefile", WORKFLOW / "Snakefile", *(options or ("--cores", "2")))
        done = run(*command, cwd=self.out, env=self.env, status=status)
        return done.stdout + done.stderr

    def table(self, name: str) -> list[dict[str, str]]:
        with (self.out / name).open(encoding="utf-8", newline="") as table:
            return list(csv.DictReader(table))

    def strongest(self) -> dict[str, str]:
        rows = [row for row in self.table("peaks.csv") if row["peak"] == "1"]
        return {row["recording"]: ",".join(row[f"head_{axis}_mm"] for axis in "xyz") for row in rows}

    def redone(self) -> set[str]:
        """Runs the workflow, and returns the recordings whose maps it wrote."""
        before = {path: path.stat().st_mtime_ns for path in self.out.glob("results/*/map.nii.gz")}
        self.snakemake()
        maps = {row["recording"]: self.out / row["folder"] / "map.nii.gz" for row in self.table("peaks.csv")}
        return {name for name, path in maps.items() if path.stat().st_mtime_ns != before.get(path)}

    def jobs_in(self, log: str) -> list[str]:
        """The heavy jobs that a run's log tells of, without the digests in their names."""
        jobs = re.findall(r"output: \.cohort/(.*?)(?:-[0-9a-f]{10})?/[0-9a-f]{32}\.\w+$", log, re.MULTILINE)
        return sorted(set(jobs))

    def assert_as_direct(self, label: str, *arguments: str | Path) -> None:
        """The workflow's report, tables and maps are those of one call of `group`."""
        ours, direct = self.out / DERIVATIVES, self.folder / f"direct-{label}"
        shutil.rmtree(direct, ignore_errors=True)
        options = ("--recipe", self.session, "--derivatives", direct, "--desc", label, "--json")
        expected = json.loads(run(CLI, "group", *arguments, *options).stdout)
        report = json.loads((self.out / f"results/group/{label}.json").read_text())
        self.assertEqual(report | {"derivatives": []}, expected | {"derivatives": []})
        names = sorted(path.relative_to(direct) for path in direct.rglob(f"*desc-{label}_*"))
        self.assertEqual(sorted(path.relative_to(ours) for path in ours.rglob(f"*desc-{label}_*")), names)
        for name in names:
            if name.suffix != ".sourcescope":
                self.assertEqual((ours / name).read_bytes(), (direct / name).read_bytes(), name)


class CohortTest(WorkflowCase):
    def test_a_folder_with_odd_names_and_a_bad_file(self) -> None:
        names = {"=1+1.fif": LEFT, "a b/$(touch ran) {x}.fif": RIGHT, 'пробa/试验, "1";\'.fif': FRONT}
        for name, position in names.items():
            simulate(self.data / name, position)
        for name in ("noise-cov.fif", "=1+1-1.fif", "._=1+1.fif", "notes.txt", "-bad.fif"):
            (self.data / name).write_text("This is no recording.")
        (self.data / "gone.edf").symlink_to("nowhere")
        (self.data / "a b/loop").symlink_to("..")
        log = self.snakemake()
        self.assertIn("3 of 5 recordings", log)
        self.assertIn("'noise-cov.fif' is no recording of its own", log)
        self.assertEqual(self.strongest(), {name.replace("=", "'="): at for name, at in names.items()})
        failures = {row["recording"]: row["error"] for row in self.table("failures.csv")}
        self.assertEqual(failures.keys(), {"'-bad.fif", "gone.edf"})
        self.assertIn("FIF", failures["'-bad.fif"])

        alone = ("--peaks-csv", self.out / "alone.csv", "--out", self.out / "alone.nii.gz")
        run(CLI, "run", self.session, "--recording", self.data / "=1+1.fif", *alone)
        expected = self.table("alone.csv")
        rows = [row for row in self.table("peaks.csv") if row["recording"] == "'=1+1.fif"]
        self.assertEqual([{key: row[key] for key in expected[0]} for row in rows], expected)
        self.assertEqual((self.out / rows[0]["folder"] / "map.nii.gz").read_bytes(), alone[3].read_bytes())

    def test_recordings_that_are_named_like_other_files(self) -> None:
        names = {"a.fif": LEFT, "a-2.fif": RIGHT, "left_head.fif": FRONT}
        for name, position in names.items():
            simulate(self.data / name, position)
        self.config["match"] = ["*", "left_head.fif"]
        self.snakemake()
        self.assertEqual(self.strongest(), names)

    def test_only_what_changed_is_redone(self) -> None:
        points = self.folder / "points.tsv"
        points.write_text("x,y,z\n" + "\n".join((LEFT, RIGHT, FRONT)) + "\n")
        simulate(self.data / "a.fif", LEFT)
        simulate(self.data / "b.fif", RIGHT)
        (self.data / "c.fif").write_text("cut")
        self.assertEqual(self.redone(), {"a.fif", "b.fif"})

        # One is repaired, and one replaced by an older file.
        simulate(self.data / "c.fif", FRONT)
        os.utime(simulate(self.data / "a.fif", RIGHT), (1e9, 1e9))
        self.assertEqual(self.redone(), {"a.fif", "c.fif"})
        self.assertEqual(self.strongest(), {"a.fif": RIGHT, "b.fif": RIGHT, "c.fif": FRONT})
        self.assertEqual(self.table("failures.csv"), [])
        self.session.touch()
        self.assertIn("Nothing to be done", self.snakemake())

        (self.data / "c.fif").unlink()
        self.assertEqual(self.redone(), set())
        self.assertEqual(self.strongest().keys(), {"a.fif", "b.fif"})
        self.save_session("--method", "dspm")
        self.assertEqual(self.redone(), {"a.fif", "b.fif"})

        # A result is lost, and a file that only the settings name changes.
        self.config["options"] = {"b.*": {"points": "../points.tsv"}}
        (self.out / self.table("peaks.csv")[0]["folder"] / "map.nii.gz").unlink()
        self.assertEqual(self.redone(), {"a.fif", "b.fif"})
        points.write_text("x,y,z\n" + "\n".join(("-39,0,80", "41,0,80", "1,40,80")) + "\n")
        self.assertEqual(self.redone(), {"b.fif"})
        self.assertEqual(self.strongest()["b.fif"], "41,0,80")

        (self.data / "b.fif").write_text("cut")
        self.assertEqual(self.redone(), set())
        self.assertEqual([list(folder.iterdir()) for folder in self.out.glob("results/b-*")], [[]])

    def test_a_bids_tree(self) -> None:
        meg = "sub-01/ses-a/meg/sub-01_ses-a_task-tone_run-02_meg.fif"
        eeg = "sub-02/eeg/sub-02_task-tone_eeg.vhdr"
        for name in (meg, "derivatives/sub-01/meg/sub-01_ave.fif", "sub-01/meg/sub-01_acq-crosstalk_meg.fif"):
            simulate(self.data / name, LEFT)
        (self.data / "dataset_description.json").write_text("{}")
        (self.data / eeg).parent.mkdir(parents=True)
        run(CLI, "convert", simulate(self.folder / "eeg.fif", RIGHT, "--array", "cap-64"), self.data / eeg)
        self.assertEqual(self.redone(), {meg, eeg})
        self.assertEqual(self.table("failures.csv"), [])
        rows = [list(row.items())[:5] for row in self.table("peaks.csv") if row["peak"] == "1"]
        keys = ("recording", "bids_sub", "bids_ses", "bids_task", "bids_run")
        self.assertEqual(rows[0], list(zip(keys, (meg, "01", "a", "tone", "02"), strict=True)))
        self.assertEqual(rows[1], list(zip(keys, (eeg, "02", "", "tone", ""), strict=True)))

        # The samples beside a header change; a sidecar appears above a recording.
        os.utime((self.data / eeg).with_suffix(".eeg"), (1e9, 1e9))
        self.assertEqual(self.redone(), {eeg})
        (self.data / "sub-01/sub-01_task-tone_channels.tsv").write_text("name\tstatus\nMEG 001\tbad\n")
        self.assertEqual(self.redone(), {meg})

        self.config |= {"match": "sub-02/*", "map": "none"}
        self.snakemake()
        self.assertEqual(self.strongest().keys(), {eeg})
        self.assertEqual(list((self.out / self.table("peaks.csv")[0]["folder"]).glob("map*")), [])

    def test_mistakes_are_refused_before_any_job(self) -> None:
        self.data.mkdir()
        good = self.config
        for mistake, message in (
            ({}, "holds no recording"),
            ({"session": "../model-ave.fif"}, "is not a session"),
            ({"options": {"*": {"patient-details": "omit"}}}, "neutral names"),
            ({"recording": "."}, "no setting `recording`"),
        ):
            self.config = good | mistake
            self.assertIn(message, self.snakemake(status=1))

    def test_slurm_with_a_job_that_is_killed(self) -> None:
        jobs = self.folder / "jobs"
        # With CI set, Snakemake asks for a job's state every second, not every ten.
        self.env |= slurm_mock.install(self.folder) | {"CI": "true"}
        profile = ("--profile", shutil.copytree(WORKFLOW / "slurm", self.folder / "slurm"))
        simulate(self.data / "$(touch ran) {x}.fif", LEFT)
        simulate(self.data / "slow.fif", RIGHT)

        self.env["MOCK_TIMEOUT"] = "slow"
        self.snakemake(*profile, status=1)
        self.assertEqual(self.strongest(), {"$(touch ran) {x}.fif": LEFT})
        (failure,) = self.table("failures.csv")
        self.assertIn("did not finish", failure["error"])

        # This time Slurm keeps no accounts, and has forgotten the job before it is asked.
        del self.env["MOCK_TIMEOUT"]
        self.env |= {"MOCK_SQUEUE": "forgotten", "MOCK_SACCT": "down", "SOURCESCOPE_SLURM_UNKNOWN": "0"}
        self.snakemake(*profile, "--default-resources", "mem_mb=9000", "runtime=90")
        self.assertEqual(self.strongest(), {"$(touch ran) {x}.fif": LEFT, "slow.fif": RIGHT})
        self.assertEqual(self.table("failures.csv"), [])
        asked = [json.loads(job.read_text())["options"] for job in jobs.iterdir()]
        self.assertEqual(
            sorted((job["--cpus-per-task"], job["--mem"], job["--time"]) for job in asked),
            [("2", "4000", "30"), ("2", "4000", "30"), ("2", "9000", "90")],
        )

        self.out = self.out.rename(self.folder / "$(touch ran)")
        self.assertIn("cannot hold '$'", self.snakemake(*profile, status=1))


class GroupTest(WorkflowCase):
    def test_two_contrasts_and_what_is_redone(self) -> None:
        simulate_study(self.data, 3)
        (self.data / "dataset_description.json").write_text("{}")
        (self.data / "participants.tsv").write_text(
            "participant_id\tage\nsub-01\t20\nsub-02\t30\nsub-03\t50\n"
        )
        contrast = {"condition": "task-left", "minus": "task-right", "window": "0.05,0.14"}
        self.config["group"] = {"src": contrast, "age": contrast | {"space": "sensors", "correlate": "age"}}
        self.config["options"] = {"*": {"method": "dspm"}, "sub-02/*": {"bad": ["MEG 001", "MEG 002"]}}
        self.assertEqual(self.jobs_in(self.snakemake()), ["group", "sub-01", "sub-02", "sub-03"])
        self.assertEqual(self.table("failures.csv"), [])
        self.assertFalse((self.out / "peaks.csv").exists())

        # The group's job took the subjects' work as it was.
        stored = list(self.out.glob(f"{DERIVATIVES}/.sourcescope/*/*"))
        prepared = max(path.stat().st_mtime_ns for path in self.out.glob(".cohort/*/*.prepared"))
        self.assertLessEqual(max(path.stat().st_mtime_ns for path in stored), prepared)

        table = self.folder / "own.csv"
        table.write_text("subject,--bad,--bad\nsub-02,MEG 001,MEG 002\n")
        direct = [str(self.data), f"--table={table}", "--method=dspm"]
        direct += [f"--{name}={value}" for name, value in contrast.items()]
        self.assert_as_direct("src", *direct)
        self.assert_as_direct("age", *direct, "--space=sensors", "--correlate=age")
        self.assertIn("Nothing to be done", self.snakemake())

        # One subject's file changes, and leaves it without one of the conditions.
        (self.data / "sub-03/meg/sub-03_task-right_meg.fif").write_text("cut")
        log = self.snakemake(status=1)
        self.assertEqual(self.jobs_in(log), ["group", "sub-03"])
        self.assert_as_direct("src", *direct)
        failures = {(row["contrast"], row["subject"]) for row in self.table("failures.csv")}
        self.assertEqual(failures, {("src", "sub-03"), ("age", "sub-03"), ("age", "")})
        self.assertIn("age: The group has no result.", log)
        self.assertEqual(list(self.out.glob(f"{DERIVATIVES}/**/*desc-age_*")), [])

    def test_conditions_odd_names_and_subjects_that_fail(self) -> None:
        simulate_study(self.folder / "study", 2)
        self.data.mkdir()
        contrast = ("--condition=task-left", "--minus=task-right", "--space=sensors")
        odd = self.data / '-$(touch ran) "{x}", é\'-ave.fif'
        run(CLI, "group", self.folder / "study", *contrast, "--average-out", odd)
        for name in ("b-ave.fif", "crash-ave.fif"):
            shutil.copy(odd, self.data / name)
        (self.data / "cut.fif").write_text("cut")
        program = self.folder / "cli"
        program.write_text(
            f'#!/bin/sh\ncase "$*" in *--prepare=crash*) [ -z "$CRASH" ] || kill -"$CRASH" $$; esac\n'
            f'exec {shlex.quote(str(CLI))} "$@"\n'
        )
        program.chmod(0o755)
        self.config |= {
            "program": str(program),
            "group": {"condition": "task-left", "space": "sensors", "over-time": True, "permutations": 20},
            "options": {"-*": {"bad": "MEG 003"}},
        }
        # A job that is stopped holds the group back, and a subject that crashes is left out.
        self.env["CRASH"] = "15"
        self.snakemake("--cores", "2", "--keep-going", status=1)
        self.assertIn("The group has no result", self.table("failures.csv")[-1]["error"])
        self.env["CRASH"] = "9"
        self.snakemake()
        failures = {row["recording"]: row for row in self.table("failures.csv")}
        self.assertEqual([row["subject"] for row in failures.values()], ["crash", "cut"])
        self.assertIn("signal 9", failures["crash-ave.fif"]["error"])
        self.assertIn("FIF", failures["cut.fif"]["error"])
        (report,) = (json.loads(path.read_text()) for path in self.out.glob("results/group/*.json"))
        self.assertEqual((report["subjects"], report["n_times"]), (2, 150))
        self.assertEqual(report["quality"][0]["bad_channels"], ["MEG 003"])

        # What the machine caused is tried again, and what the file caused is not.
        del self.env["CRASH"]
        self.assertEqual(self.jobs_in(self.snakemake()), ["crash", "group"])
        self.assertIn("Nothing to be done", self.snakemake())
        next(self.out.glob(f"{DERIVATIVES}/sub-b/*/*statmap.tsv")).unlink()
        self.assertEqual(self.jobs_in(self.snakemake("--dry-run")), ["group"])
        shutil.rmtree(self.out / DERIVATIVES)
        self.assertEqual(len(self.jobs_in(self.snakemake("--dry-run"))), 5)

        self.config |= {"match": ["b*", "crash*"], "conditions": ["task-left", "task-right", "absent"]}
        self.assertIn("4 of 6 images", self.snakemake())
        rows = [row for row in self.table("peaks.csv") if row["peak"] == "1"]
        self.assertEqual(
            [(row["condition"], row["head_x_mm"]) for row in rows],
            [("task-left", "-40"), ("task-right", "40")] * 2,
        )
        self.assertEqual([row["condition"] for row in self.table("failures.csv")], ["absent"] * 2)


if __name__ == "__main__":
    unittest.main()
