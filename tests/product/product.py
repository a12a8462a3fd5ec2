"""What the tests of the delivered programs share."""

import os
import subprocess
from collections.abc import Mapping
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SOURCESCOPE_BUILD", PROJECT / "build"))
WINDOW = BUILD / "bin/sourcescope"
CLI = BUILD / "bin/sourcescope-cli"


def run(
    *command: str | Path, status: int = 0, env: Mapping[str, str] | None = None, cwd: Path | None = None
) -> subprocess.CompletedProcess[str]:
    """Runs a command, and fails with its output unless it ends with `status`."""
    done = subprocess.run(command, env=env, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode != status:
        raise AssertionError(f"{command} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done
