"""Runs sourcescope-cli, never through a shell."""

import signal
import subprocess


class Failure(Exception):
    pass


class Crash(Failure):
    """The program did not get to say what was wrong."""


class Stopped(Crash):
    """It was told to end. Slurm tells a job's processes one by one, so this one may be next."""


def ask(program: str, *arguments: str) -> str:
    done = subprocess.run(
        [program, *arguments, "--json"], capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode < 0:
        kind = Stopped if done.returncode == -signal.SIGTERM else Crash
        raise kind(f"sourcescope-cli was ended by signal {-done.returncode}, perhaps for lack of memory.")
    if done.returncode > 0:
        lines = [line for line in done.stderr.splitlines() if not line.startswith("warning: ")]
        raise Failure(" ".join(lines).removeprefix("error: ") or f"The exit status was {done.returncode}.")
    return done.stdout
