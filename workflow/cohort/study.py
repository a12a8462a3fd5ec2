"""Plans a group study: a job for each subject, and then one for all contrasts.

As for recordings, work without a current outcome is asked for under a new name. The command `group` says
who the subjects are, and gives each a stamp of its files and settings.
"""

import csv
import io
import json
import os
import re
import sys
import uuid
from pathlib import Path
from typing import Any

from . import files, recordings
from .files import DERIVATIVES, STATE
from .program import Failure, ask
from .settings import OptionTexts, Refusal, Settings, arguments_of

FOLDER = STATE / "group"
TASK = FOLDER / "task.json"
RECORD = FOLDER / "record.json"
# A table's relative paths start in its own folder, so this one cannot lie with the rest of the state.
OWN_OPTIONS = Path(".cohort-options.tsv")
# Given for the whole study, these would yield to the files that `group` finds beside a recording.
FOUND_BY_CONVENTION = ("mri", "trans", "noise-cov")
# What the reader of tables changes: line ends, two signs of typography, and bytes that are not UTF-8.
LOST_IN_TABLES = re.compile("[\r\u00a0\u2212\ud800-\udfff]")
OF_THE_MACHINE = re.compile(
    r"\bmemory\b|cannot be (written|made|opened|read|searched):|No space left|quota exceeded"
)


def may_pass(error: str | None) -> bool:
    """Whether the cause may lie in the machine, so that the same files deserve another try."""
    return OF_THE_MACHINE.search(error or "") is not None


def shared_options(own: list[OptionTexts]) -> OptionTexts:
    """What all recordings agree in is the study's, since subjects may not differ in every option."""
    return {
        name: values
        for name, values in own[0].items()
        if all(options.get(name) == values for options in own)
        and (name not in FOUND_BY_CONVENTION or values == ("template",))
    }


def write_own_options(own: dict[Path, OptionTexts]) -> None:
    names = sorted({name for options in own.values() for name in options})
    columns = [
        (name, place)
        for name in names
        for place in range(max(len(options.get(name, ())) for options in own.values()))
    ]
    text = io.StringIO()
    table = csv.writer(text, delimiter="\t", lineterminator="\n")
    table.writerow(["file", *(f"--{name}" for name, _ in columns)])
    for path, options in own.items():
        row = [str(path), *("".join(options.get(name, ())[place : place + 1]) for name, place in columns)]
        if found := LOST_IN_TABLES.search("".join(row)):
            raise Refusal(
                f"{str(path)!r} cannot have `options` in a group study: rename what holds {found[0]!r}."
            )
        table.writerow(row)
    files.write(OWN_OPTIONS, text.getvalue())


def contrasts_of(settings: Settings, found: list[Path]) -> dict[str, list[str]]:
    """The options of `group` for each label."""
    own = {
        settings.recordings / recording: recordings.options_for(recording, settings) for recording in found
    }
    shared = shared_options(list(own.values()))
    own = {
        path: rest
        for path, options in own.items()
        if (rest := {name: values for name, values in options.items() if name not in shared})
    }
    if own:
        write_own_options(own)
    return {
        label: [
            f"--recipe={settings.session}",
            f"--derivatives={DERIVATIVES}",
            *([f"--desc={label}"] if label else []),
            *arguments_of(shared | options),
            *([f"--table={OWN_OPTIONS}"] if own else []),
        ]
        for label, options in settings.contrasts.items()
    }


def ask_group(task: dict[str, Any], label: str, *options: str) -> str:
    return ask(task["program"], "group", *task["files"], *task["contrasts"][label], *options)


def list_subjects(task: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """By subject and then by label, what `group` says of each subject that a contrast includes."""
    subjects: dict[str, dict[str, Any]] = {}
    warnings: list[str] = []
    for label in task["contrasts"]:
        try:
            listing = json.loads(ask_group(task, label, "--list"))
        except Failure as failure:
            where = f"`{label}` in `group`" if label else "`group`"
            raise Refusal(f"Correct {where}, or `options`, in cohort.yaml: {failure}") from None
        warnings += listing.get("warnings", [])
        for subject in listing["subjects"]:
            if subject["included"]:
                subjects.setdefault(subject["id"], {})[label] = subject
    for warning in dict.fromkeys(warnings):
        print(f"warning: {warning}", file=sys.stderr)
    for name in subjects:
        if not name.startswith("sub-") and f"sub-{name}" in subjects:
            raise Refusal(f"The subjects {name!r} and {'sub-' + name!r} would share a folder. Rename one.")
    return subjects


def plan_subject(name: str, listed: dict[str, Any], settings: Settings) -> dict[str, Any]:
    folder = STATE / files.identifier(name, f"subject\0{name}")
    task = {
        "subject": name,
        "program": settings.program,
        "version": settings.version,
        "stamps": {label: subject["stamp"] for label, subject in listed.items()},
    }
    files.save(folder / "task.json", task)

    def is_current(outcome: Any) -> bool:
        return (
            isinstance(outcome, dict)
            and outcome["task"] == task
            and not any(map(may_pass, outcome["errors"].values()))
            and files.are_unchanged(outcome["stamps"])
        )

    current = (outcome for outcome in folder.glob("*.prepared") if is_current(files.load(outcome)))
    runs = [run["file"] for run in next(iter(listed.values()))["runs"]]
    return {
        "outcome": str(next(current, folder / f"{uuid.uuid4().hex}.prepared")),
        "recordings": {run: os.path.relpath(run, settings.recordings) for run in runs},
        "traits": {label: subject["traits"] for label, subject in listed.items()},
        "runs": {label: subject["runs"] for label, subject in listed.items()},
    }


def is_compared(record: Any, task: dict[str, Any]) -> bool:
    return (
        isinstance(record, dict)
        and record["task"] == task
        and os.path.exists(record["outcome"])
        and all(
            result["error"] is None
            and not any(may_pass(failure["error"]) for failure in result["failures"])
            and files.are_unchanged(result["stamps"])
            for result in record["contrasts"].values()
        )
    )


def make(settings: Settings, found: list[Path]) -> dict[str, Any]:
    """Writes the subjects' tasks and the group's, and returns the study's part of the index."""
    closed = [
        recording
        for recording in found
        if os.path.isdir(settings.recordings / recording)
        and not recording.name.lower().endswith(settings.folder_endings)
    ]
    found = [recording for recording in found if recording not in closed]
    if not found:
        raise Refusal(f"{settings.recordings / closed[0]} cannot be searched. Check its permissions.")
    task: dict[str, Any] = {
        "program": settings.program,
        "session": str(settings.session),
        "files": [str(settings.recordings / recording) for recording in found],
        "contrasts": contrasts_of(settings, found),
    }
    subjects = {name: plan_subject(name, listed, settings) for name, listed in list_subjects(task).items()}
    task["subjects"] = subjects
    files.save(TASK, task)
    record = files.load(RECORD)
    return {
        "prepared": [subject["outcome"] for subject in subjects.values()],
        "compared": record["outcome"]
        if is_compared(record, task)
        else f"{FOLDER}/{uuid.uuid4().hex}.compared",
        "closed": list(map(str, closed)),
    }
