"""Images one recording."""

from pathlib import Path
from typing import Any

from . import files
from .files import RESULTS
from .program import Failure, ask
from .settings import MAPS

# How the names of maps start. A hemisphere has a file of its own.
MAP_FILES = (*filter(None, MAPS.values()), "map-lh.", "map-rh.", "map-vl.")


def run_task(task: dict[str, Any], folder: Path, began: int) -> dict[str, str]:
    """Returns the stamps of all that was read and written."""
    folder.mkdir(parents=True, exist_ok=True)
    outputs = {"--peaks-csv": folder / "peaks.csv"} | ({"--out": folder / task["map"]} if task["map"] else {})
    options = [*task["options"], *(f"{option}={path}" for option, path in outputs.items())]
    report = ask(task["program"], "run", task["session"], "--recording", task["recording"], *options)
    files.write(folder / "report.json", report)
    record = files.load(folder / "peaks.csv.settings.json")
    if record is None:
        raise Failure("The record of its settings could not be written. Check that the disk has room.")
    # The task holds the session's content, so saving it again unchanged redoes nothing.
    inputs = {task["recording"], *record.get("inputs", ())} - {task["session"]}
    stamps = {path: files.stamp(path, unchanged_since=began) for path in sorted(inputs)}
    written = [f"{path}{ending}" for path in outputs.values() for ending in ("", ".settings.json")]
    written += [str(path) for path in sorted(folder.glob("map-[lrv][hl].*"))]
    return stamps | {path: files.stamp(path) for path in (*written, str(folder / "report.json"))}


def image(outcome: Path) -> None:
    task = files.load(outcome.with_name("task.json"))
    folder = RESULTS / outcome.parent.name
    # What an earlier session or file gave must not pass for this one's result.
    earlier = [path for name in ("peaks.csv", "report.json", *MAP_FILES) for path in folder.glob(f"{name}*")]
    for path in (*outcome.parent.glob("*.outcome"), *earlier):
        path.unlink(missing_ok=True)
    # The file system's clock, which on a cluster is not this machine's.
    outcome.with_name("began").touch()
    began = outcome.with_name("began").stat().st_mtime_ns
    try:
        files.save(outcome, {"task": task, "error": None, "stamps": run_task(task, folder, began)})
    except Failure as failure:
        files.save(outcome, {"task": task, "error": str(failure)})
