"""Gathers the cohort's tables of peaks and of failures."""

import csv
import re
import sys
from pathlib import Path

from . import files, recordings
from .plan import INDEX, RESULTS

Row = dict[str, str]
BIDS_ORDER = ("sub", "ses", "task", "acq", "run", "proc", "split", "desc")
UNFINISHED = "Its job did not finish. It may have met a limit of time or memory; see the workflow's log."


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


def gather() -> None:
    index = files.load(INDEX)
    peaks: list[Row] = []
    failures: list[Row] = []
    keys: set[str] = set()
    for recording, outcome in index.items():
        entities = recordings.entities(Path(recording))
        about = {f"bids_{key}": value for key, value in entities.items()} | {"recording": recording}
        keys |= entities.keys()
        error = (files.load(Path(outcome)) or {"error": UNFINISHED})["error"]
        if error is None:
            peaks += [about | peak for peak in peaks_in(RESULTS / Path(outcome).parent.name)]
        else:
            failures.append(about | {"error": error})

    ordered = [key for key in BIDS_ORDER if key in keys] + sorted(keys.difference(BIDS_ORDER))
    first = ["recording", *(f"bids_{key}" for key in ordered)]
    last = ["warnings", "folder"]
    own = [heading for row in peaks for heading in row if heading not in last]
    write_table(Path("peaks.csv"), list(dict.fromkeys([*first, "condition", *own, *last])), peaks)
    write_table(Path("failures.csv"), [*first, "error"], failures)
    summary = f"{len(index) - len(failures)} of {len(index)} recordings are in peaks.csv."
    print(summary + (" For the others, see failures.csv." if failures else ""), file=sys.stderr)
