"""The Slurm profile on a real Slurm. scripts/check-slurm runs this; the ordinary tests do not."""

import json
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from cohort_test import WORKFLOW, WorkflowCase, simulate_study
from private_slurm import PrivateSlurm, stop, wait_for
from product import CLI, run

CONTRAST = {"condition": "task-left", "minus": "task-right", "window": "0.05,0.14"}


class RealSlurmTest(WorkflowCase):
    slurm: PrivateSlurm

    @classmethod
    def setUpClass(cls) -> None:
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="slurm-")))
        cls.slurm = cls.enterClassContext(PrivateSlurm(folder))

    def setUp(self) -> None:
        super().setUp()
        self.addCleanup(self.slurm.cancel_all)
        # With CI set, Snakemake asks for a job's state every second, not every ten.
        self.env = self.slurm.env | {
            "XDG_CACHE_HOME": self.env["XDG_CACHE_HOME"],
            "CI": "true",
            "SOURCESCOPE_SLURM_UNKNOWN": "5",
        }
        self.profile = shutil.copytree(WORKFLOW / "slurm", self.folder / "slurm")
        # While `hold` exists, sub-02's job writes its number into it and hangs.
        self.hold = self.folder / "hold"
        hold, program = shlex.quote(str(self.hold)), self.folder / "cli"
        program.write_text(
            f'#!/bin/sh\ncase "$*" in *--prepare=sub-02*) [ ! -e {hold} ] || echo "$SLURM_JOB_ID" >{hold}\n'
            f'  while [ -e {hold} ]; do sleep 0.2; done; esac\nexec {shlex.quote(str(CLI))} "$@"\n'
        )
        program.chmod(0o755)
        self.config |= {"program": str(program), "group": {"tasks": CONTRAST}}
        simulate_study(self.data, 3)

    def start(self) -> tuple[subprocess.Popen[bytes], str]:
        """Returns Snakemake, and the job of sub-02 once that hangs."""
        self.hold.write_text("")
        (self.out / "cohort.yaml").write_text(json.dumps(self.config))
        with (self.folder / "log").open("wb") as log:
            command = ["snakemake", f"--snakefile={WORKFLOW}/Snakefile", f"--profile={self.profile}"]
            process = subprocess.Popen(command, cwd=self.out, env=self.env, stdout=log, stderr=log)
        self.addCleanup(stop, process)
        return process, wait_for("the job of sub-02", lambda: self.hold.read_text().strip())

    def finish(self, process: subprocess.Popen[bytes], status: int) -> str:
        ended = process.wait(180)
        log = (self.folder / "log").read_text()
        self.assertEqual(ended, status, log)
        return log

    def freeze(self, process: subprocess.Popen[bytes]) -> None:
        """Snakemake then misses how a job ends."""
        process.send_signal(signal.SIGSTOP)
        self.addCleanup(process.send_signal, signal.SIGCONT)
        # A question that was under way is answered first.
        time.sleep(3)

    def assert_complete(self) -> None:
        self.assertEqual(self.table("failures.csv"), [])
        self.assert_as_direct("tasks", self.data, *(f"--{name}={value}" for name, value in CONTRAST.items()))

    def assert_only_one_is_lost(self) -> None:
        self.assertEqual([row["subject"] for row in self.table("failures.csv")], ["sub-02", "sub-02", ""])
        self.assertTrue(all("did not finish" in row["error"] for row in self.table("failures.csv")))

    def test_a_cancelled_job_and_the_run_that_follows(self) -> None:
        process, job = self.start()
        asked = self.slurm.ask("squeue", "--noheader", f"--jobs={job}", "--format=%C %m %l")
        self.assertEqual(asked, "2 4000M 30:00")
        run("scancel", job, env=self.env)
        self.finish(process, 1)
        self.assert_only_one_is_lost()

        self.hold.unlink()
        self.assertEqual(self.jobs_in(self.snakemake("--profile", self.profile)), ["group", "sub-02"])
        self.assert_complete()
        self.assertIn("Nothing to be done", self.snakemake("--profile", self.profile))

    def test_a_job_that_is_killed_and_forgotten(self) -> None:
        process, job = self.start()
        self.freeze(process)
        run("scancel", "--full", "--signal=KILL", job, env=self.env)
        wait_for("Slurm to forget the job", lambda: not self.slurm.knows(job), 180)
        process.send_signal(signal.SIGCONT)
        self.assertIn(f"job {job} has been unknown", self.finish(process, 1))
        self.assert_only_one_is_lost()

    def test_an_outage_and_a_job_that_ends_well_and_is_forgotten(self) -> None:
        process, job = self.start()
        self.slurm.stop_controller()
        wait_for("a vain question", (self.out / f".cohort/slurm/{job}.unreachable").exists)
        # For longer than a job may be unknown.
        time.sleep(8)
        self.slurm.start_controller()
        self.freeze(process)
        self.hold.unlink()
        wait_for("Slurm to forget the job", lambda: not self.slurm.knows(job), 180)
        process.send_signal(signal.SIGCONT)
        self.finish(process, 0)
        self.assert_complete()


if __name__ == "__main__":
    # The daemons are stopped on these signals too.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        unittest.main()
    finally:
        RealSlurmTest.doClassCleanups()
