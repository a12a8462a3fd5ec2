"""The jobs of a group study."""

import json
import re
import sys
from pathlib import Path
from typing import Any

from . import files
from .files import DERIVATIVES, RESULTS
from .program import Crash, Failure, Stopped
from .study import RECORD, TASK, ask_group

# The options that name a further file to write.
OUTPUT = re.compile(r"--(?:out|[a-z]+-out|[a-z]+-csv|save-session)=(.*)", re.DOTALL)


def prepare(outcome: Path) -> None:
    """One subject's share of each contrast."""
    study, task = files.load(TASK), files.load(outcome.with_name("task.json"))
    for earlier in outcome.parent.glob("*.prepared"):
        earlier.unlink()
    errors, crashed = {}, []
    for label in task["stamps"]:
        try:
            ask_group(study, label, f"--prepare={task['subject']}")
        except Stopped:
            # With an outcome, the group would be tested without this subject.
            sys.exit("The job was stopped.")
        except Failure as failure:
            errors[label] = str(failure)
            crashed += [label] if isinstance(failure, Crash) else []
    # It goes when the derivatives are deleted, and the subject then gets a job of its own again.
    witness = DERIVATIVES / ".cohort" / outcome.parent.name
    files.write(witness, "")
    stamps = {str(witness): files.stamp(str(witness))}
    files.save(outcome, {"task": task, "errors": errors, "crashed": crashed, "stamps": stamps})


def failures_in(report: dict[str, Any], crashes: dict[str, str]) -> list[dict[str, Any]]:
    """The subjects that were not used, and the runs that were not used of the others."""
    failures = [{"subject": name, "error": error} for name, error in crashes.items()]
    for subject in report["quality"]:
        name = subject["id"]
        if "reason" in subject:
            failures.append({"subject": name, "error": subject["reason"]})
        elif subject["used"]:
            start = f"A run of {name} is left out."
            causes = [warning for warning in report.get("warnings", []) if warning.startswith(start)]
            for file in (run["file"] for run in subject["runs"] if not run["used"]):
                error = next((cause for cause in causes if file in cause), start)
                failures.append({"subject": name, "file": file, "error": error})
    return failures


def compute(task: dict[str, Any], label: str) -> dict[str, Any]:
    prepared = {name: files.load(Path(subject["outcome"])) for name, subject in task["subjects"].items()}
    # A subject that brought its own job down would bring this one down too.
    crashes = {name: own["errors"][label] for name, own in prepared.items() if label in own["crashed"]}
    try:
        text = ask_group(task, label, *(f"--leave-out={name}" for name in crashes))
    except Failure as failure:
        return {"error": str(failure), "written": [], "stamps": {}}
    report = json.loads(text)
    # Without a label, the command names the result after the contrast.
    name = re.findall(r"desc-([A-Za-z0-9]+)_", Path(report["derivatives"][0]).name)[0]
    written = [RESULTS / "group" / f"{name}.json"]
    files.write(written[0], text)
    for pattern in (f"group/*desc-{name}_*", f"sub-*/*/*_stat-effect_desc-{name}_*"):
        written += sorted(DERIVATIVES.glob(pattern))
    further = [found[1] for option in task["contrasts"][label] if (found := OUTPUT.fullmatch(option))]
    watched = [*written, *further, DERIVATIVES / "dataset_description.json"]
    return {
        "error": None,
        "summary": report["summary"],
        "failures": failures_in(report, crashes),
        "written": list(map(str, written)),
        "stamps": {str(path): "" for path in watched},
    }


def compare(outcome: Path) -> None:
    """All contrasts in turn. It fails, after trying all, if one has no result."""
    task = files.load(TASK)
    # What earlier files or settings gave, such as the map of a subject that now fails, must not stay.
    kept = (files.load(RECORD) or {"contrasts": {}})["contrasts"]
    earlier = [Path(path) for label in task["contrasts"] for path in kept.get(label, {}).get("written", [])]
    for path in (*outcome.parent.glob("*.compared"), *earlier):
        if path.resolve() != Path(task["session"]).resolve():
            path.unlink(missing_ok=True)
    results: dict[str, Any] = {}
    record = {"task": task, "outcome": str(outcome), "contrasts": results}
    files.save(RECORD, record)
    for label in task["contrasts"]:
        results[label] = compute(task, label)
        # Two contrasts may name the same further file, so the earlier ones' stamps are taken anew.
        for result in results.values():
            result["stamps"] = {path: files.stamp(path) for path in result["stamps"]}
        files.save(RECORD, record)
    if errors := [result["error"] for result in results.values() if result["error"]]:
        sys.exit("\n".join(errors))
    files.write(outcome, "")
