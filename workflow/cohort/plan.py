"""Decides which recordings are still to do.

Snakemake's own test, whether an input is newer, misses a file that is replaced by an older one, and knows
only one file of a recording. So each outcome holds its task and its files' stamps, and a recording without
a current outcome is asked for under a new name.
"""

import hashlib
import sys
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import files, recordings, study
from .files import DERIVATIVES, RESULTS, STATE
from .settings import Refusal, Settings, arguments_of

INDEX = STATE / "index.json"
TABLES = ("peaks.csv", "failures.csv")


@dataclass(frozen=True)
class Plan:
    """The files to ask Snakemake for."""

    outcomes: list[str] = field(default_factory=list)
    prepared: list[str] = field(default_factory=list)  # the subjects' among them
    tables: list[str] = field(default_factory=lambda: list(TABLES))


def is_current(outcome: Any, task: dict[str, Any]) -> bool:
    """A failure never is: its cause may have been a full disk or a missing permission."""
    return (
        isinstance(outcome, dict)
        and outcome["task"] == task
        and outcome["error"] is None
        and files.are_unchanged(outcome["stamps"])
    )


def plan_image(recording: Path, condition: str, digest: str, settings: Settings) -> dict[str, str]:
    """Without a condition, the session's applies."""
    path = settings.recordings / recording
    options = recordings.options_for(recording, settings)
    name = files.identifier(recording.name, str(recording))
    if condition:
        options["condition"] = (condition,)
        name = files.identifier(f"{recording.name[:70]} {condition}", f"{recording}\0{condition}")
    task = {
        "program": settings.program,
        "version": settings.version,
        "session": str(settings.session),
        "session_digest": digest,
        "recording": str(path),
        "sidecars": {sidecar: files.stamp(sidecar) for sidecar in recordings.sidecars(path)},
        "options": arguments_of(options),
        "map": settings.map,
    }
    folder = STATE / name
    files.save(folder / "task.json", task)
    current = (outcome for outcome in folder.glob("*.outcome") if is_current(files.load(outcome), task))
    outcome = next(current, folder / f"{uuid.uuid4().hex}.outcome")
    return {"recording": str(recording), "condition": condition, "outcome": str(outcome)}


def make(settings: Settings) -> Plan:
    """Writes each job's task and the index of all."""
    ours = frozenset(Path(name).resolve() for name in (RESULTS, DERIVATIVES, *TABLES))
    found = recordings.find(settings, ours)
    if not found:
        raise Refusal(f"{settings.recordings} holds no recording. Check `recordings`, `match` and `endings`.")
    for pattern in settings.options:
        if not any(recordings.matches(recording, pattern) for recording in found):
            print(f"warning: The options for {pattern} match no recording.", file=sys.stderr)
    group = study.make(settings, found) if settings.contrasts else None
    digest = hashlib.sha256(settings.session.read_bytes()).hexdigest()
    conditions = settings.conditions or (() if group else ("",))
    images = [plan_image(recording, name, digest, settings) for recording in found for name in conditions]
    files.save(INDEX, {"images": images, "group": group})
    outcomes = [image["outcome"] for image in images]
    if group is None:
        return Plan(outcomes)
    tables = list(TABLES) if images else ["failures.csv"]
    return Plan([*outcomes, *group["prepared"], group["compared"]], group["prepared"], tables)
