"""Stands in for the Slurm command that its first argument names. A job runs at once, on this machine.

MOCK_SQUEUE and MOCK_SACCT, if set, give those commands' answers: a state, nothing, "forgotten" or "down".
"""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

ERRORS = {
    "forgotten": "slurm_load_jobs error: Invalid job id specified",
    "down": "slurm_load_jobs error: Unable to contact slurm controller (connect failure)",
}


def install(folder: Path) -> dict[str, str]:
    """Returns the variables with which the stand-ins hide the real commands."""
    mocks, jobs = folder / "mocks", folder / "jobs"
    mocks.mkdir()
    jobs.mkdir()
    for name in ("sbatch", "squeue", "sacct", "scancel"):
        command = shlex.join([sys.executable, "-IS", str(Path(__file__).resolve()), name])
        (mocks / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (mocks / name).chmod(0o755)
    return {"PATH": f"{mocks}:{os.environ['PATH']}", "MOCK_JOBS": str(jobs)}


def submit(script: str, options: dict[str, str], jobs: Path) -> None:
    number = str(os.getpid())
    if os.environ.get("MOCK_TIMEOUT", "\0") in options["--output"]:
        state = "TIMEOUT"
    else:
        with open(options["--output"], "w") as log:
            done = subprocess.run([script], stdout=log, stderr=log, env=os.environ | {"SLURM_JOB_ID": number})
        state = "FAILED" if done.returncode else "COMPLETED"
    (jobs / number).write_text(json.dumps({"state": state, "options": options}))
    print(f"{number};mock")


def main(command: str, *words: str) -> None:
    jobs = Path(os.environ["MOCK_JOBS"])
    options = dict(word.partition("=")[::2] for word in words if word.startswith("--"))
    if command == "sbatch":
        submit(words[-1], options, jobs)
    elif (answer := os.environ.get(f"MOCK_{command.upper()}")) in ERRORS:
        sys.exit(ERRORS[answer])
    elif answer is not None:
        print(answer)
    elif command != "scancel":
        print(json.loads((jobs / options["--jobs"]).read_text())["state"])


if __name__ == "__main__":
    main(*sys.argv[1:])
