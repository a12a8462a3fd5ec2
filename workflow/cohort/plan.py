"""Decides which recordings are still to do.

Snakemake's own test, whether an input is newer, misses a file that is replaced by an older one, and knows
only one file of a recording. So each outcome holds its task and its files' stamps, and a recording without
a current outcome is asked for under a new name.
"""

import hashlib
import os
import re
import sys
import uuid
from pathlib import Path
from typing import Any

from . import files, recordings
from .settings import Refusal, Settings

STATE = Path(".cohort")
INDEX = STATE / "index.json"
RESULTS = Path("results")


def identifier(recording: Path) -> str:
    """Readable, unique, and safe in a shell and in Snakemake's patterns."""
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", recording.name).strip("-")[:100]
    return f"{plain}-{hashlib.sha256(os.fsencode(recording)).hexdigest()[:10]}"


def options_for(recording: Path, settings: Settings) -> list[str]:
    chosen: dict[str, tuple[str, ...]] = {}
    for pattern, options in settings.options.items():
        if recordings.matches(recording, pattern):
            chosen |= options
    return [f"--{name}={value}" for name, values in chosen.items() for value in values]


def is_current(outcome: Any, task: dict[str, Any]) -> bool:
    """A failure never is: its cause may have been a full disk or a missing permission."""
    return (
        isinstance(outcome, dict)
        and outcome["task"] == task
        and outcome["error"] is None
        and all(files.stamp(path) == stamp for path, stamp in outcome["stamps"].items())
    )


def make(settings: Settings) -> list[str]:
    """Writes each recording's task and the index of all, and returns the outcomes to ask for."""
    ours = frozenset(Path(name).resolve() for name in (RESULTS, "peaks.csv", "failures.csv"))
    found = recordings.find(settings, ours)
    if not found:
        raise Refusal(f"{settings.recordings} holds no recording. Check `recordings`, `match` and `endings`.")
    for pattern in settings.options:
        if not any(recordings.matches(recording, pattern) for recording in found):
            print(f"warning: The options for {pattern} match no recording.", file=sys.stderr)
    digest = hashlib.sha256(settings.session.read_bytes()).hexdigest()
    index = {}
    for recording in found:
        path = settings.recordings / recording
        task = {
            "program": settings.program,
            "version": settings.version,
            "session": str(settings.session),
            "session_digest": digest,
            "recording": str(path),
            "sidecars": {name: files.stamp(name) for name in recordings.sidecars(path)},
            "options": options_for(recording, settings),
            "map": settings.map,
        }
        folder = STATE / identifier(recording)
        files.save(folder / "task.json", task)
        current = (outcome for outcome in folder.glob("*.outcome") if is_current(files.load(outcome), task))
        index[str(recording)] = str(next(current, folder / f"{uuid.uuid4().hex}.outcome"))
    files.save(INDEX, index)
    return list(index.values())
