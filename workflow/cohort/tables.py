"""Gathers the cohort's tables of peaks and of failures."""

import csv
import re
import sys
from pathlib import Path
from typing import Any

from . import files, recordings, study
from .files import RESULTS
from .plan import INDEX

Row = dict[str, str]
BIDS_ORDER = ("sub", "ses", "task", "acq", "run", "proc", "split", "desc")
UNFINISHED = "Its job did not finish. It may have met a limit of time or memory; see the workflow's log."
NOT_COMPARED = "It was not computed, since a job did not finish. Any files of it are from an earlier run."
CLOSED = "The folder cannot be searched. Check its permissions."


def cell(text: str) -> str:
    """As in Sourcescope's own tables, what a spreadsheet would compute gets an apostrophe in front."""
    if re.match(r"\s*[-=+@]", text) and not re.fullmatch(r"-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text


def write_table(path: Path, headings: list[str], rows: list[Row]) -> None:
    lines = [headings, *([row.get(heading, "") for heading in headings] for row in rows)]
    files.write(path, "".join(",".join(map(cell, line)) + "\n" for line in lines))


def peaks_in(folder: Path) -> list[Row]:
    report = files.load(folder / "report.json")
    with (folder / "peaks.csv").open(encoding="utf-8", errors="replace", newline="") as table:
        # A recording without a peak still gets its row.
        peaks = list(csv.DictReader(table)) or [{}]
    shared = {
        "condition": report["condition"],
        "warnings": " ".join(report["warnings"]),
        "folder": str(folder),
    }
    return [peak | shared for peak in peaks]


def about(recording: str) -> Row:
    entities = recordings.entities(Path(recording))
    return {"recording": recording} | {f"bids_{key}": value for key, value in entities.items()}


def gather_images(images: list[dict[str, str]]) -> tuple[list[Row], list[Row]]:
    """The peaks and the failures."""
    peaks: list[Row] = []
    failures: list[Row] = []
    for image in images:
        outcome, own = Path(image["outcome"]), about(image["recording"])
        error = (files.load(outcome) or {"error": UNFINISHED})["error"]
        if error is None:
            peaks += [own | peak for peak in peaks_in(RESULTS / outcome.parent.name)]
        else:
            failures.append(own | {"condition": image["condition"], "error": error})
    return peaks, failures


def failures_of_preparing(task: dict[str, Any], label: str) -> list[dict[str, Any]]:
    failures = []
    for name, subject in task["subjects"].items():
        outcome = files.load(Path(subject["outcome"]))
        if label in subject["runs"] and (error := outcome["errors"].get(label) if outcome else UNFINISHED):
            failures.append({"subject": name, "error": error})
    return failures


def gather_study(group: dict[str, Any]) -> list[Row]:
    """Prints each contrast's finding, and returns the failures."""
    task, record = files.load(study.TASK), files.load(study.RECORD)
    results = record["contrasts"] if record and record["outcome"] == group["compared"] else {}
    rows = [about(folder) | {"error": CLOSED} for folder in group["closed"]]
    for label in task["contrasts"]:
        result = results.get(label, {"error": NOT_COMPARED})
        for failure in failures_of_preparing(task, label) if result["error"] else result["failures"]:
            shared = {"subject": failure["subject"], "contrast": label, "error": failure["error"]}
            runs = task["subjects"][failure["subject"]]["recordings"]
            rows += [about(name) | shared for file, name in runs.items() if failure.get("file", file) == file]
        if result["error"]:
            rows.append({"contrast": label, "error": f"The group has no result. {result['error']}"})
        finding = rows[-1]["error"] if result["error"] else result["summary"]
        print(f"{label}: {finding}" if label else finding, file=sys.stderr)
    if rows:
        print("For what the group study lacks, see failures.csv.", file=sys.stderr)
    return rows


def gather() -> None:
    index = files.load(INDEX)
    images, group = index["images"], index["group"]
    peaks, failures = gather_images(images)
    by_condition = any(image["condition"] for image in images)
    if images:
        what = "images" if by_condition else "recordings"
        summary = f"{len(images) - len(failures)} of {len(images)} {what} are in peaks.csv."
        print(summary + (" For the others, see failures.csv." if failures else ""), file=sys.stderr)
    if group:
        failures += gather_study(group)

    keys = {key.removeprefix("bids_") for row in peaks + failures for key in row if key.startswith("bids_")}
    ordered = [key for key in BIDS_ORDER if key in keys] + sorted(keys.difference(BIDS_ORDER))
    first = ["recording", *(f"bids_{key}" for key in ordered)]
    if images:
        last = ["warnings", "folder"]
        own = [heading for row in peaks for heading in row if heading not in last]
        write_table(Path("peaks.csv"), list(dict.fromkeys([*first, "condition", *own, *last])), peaks)
    which = (["condition"] if by_condition else []) + (["subject", "contrast"] if group else [])
    write_table(Path("failures.csv"), [*first, *which, "error"], failures)
