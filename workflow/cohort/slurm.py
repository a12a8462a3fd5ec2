"""The notes by which slurm/status judges a job that Slurm has forgotten."""

import os
import shutil
from pathlib import Path

from . import files
from .files import STATE

NOTES = STATE / "slurm"


def note_success(outcome: Path) -> None:
    """The note names the outcome, which Snakemake deletes if the job is stopped at its very end."""
    if (number := os.environ.get("SLURM_JOB_ID", "")).isdigit():
        files.write(NOTES / f"{number}.done", f"{outcome}\n")


def forget_jobs() -> None:
    """Slurm may give an earlier job's number to a new one."""
    shutil.rmtree(NOTES, ignore_errors=True)
