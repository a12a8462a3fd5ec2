"""Where files go, writing whole ones, and noticing changed ones."""

import hashlib
import json
import os
import re
import uuid
from pathlib import Path
from typing import Any

STATE = Path(".cohort")
RESULTS = Path("results")
DERIVATIVES = Path("derivatives/sourcescope")


def identifier(name: str, key: str) -> str:
    """Readable as `name`, unique as `key`, and safe in a shell and in Snakemake's patterns."""
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:100]
    return f"{plain}-{hashlib.sha256(os.fsencode(key)).hexdigest()[:10]}"


def write(path: Path, text: str) -> None:
    """Whole or not at all. The bytes of a name that is not UTF-8 become escapes."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        temporary.write_bytes(text.encode(errors="backslashreplace"))
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def save(path: Path, content: Any) -> None:
    """As JSON. A file that already says so keeps its time, which Snakemake goes by."""
    if load(path) != content:
        write(path, json.dumps(content, indent=1) + "\n")


def load(path: Path) -> Any:
    """None for a file that is absent or damaged."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


def stamp(path: str, unchanged_since: int | None = None) -> str:
    """Differs once the file, or any file within the folder, has changed.

    One that changed after `unchanged_since`, perhaps while it was read, gets a stamp that never recurs.
    """

    def of(file: str) -> str:
        try:
            status = os.stat(file)
        except OSError:
            return "absent"
        if unchanged_since is not None and status.st_ctime_ns > unchanged_since:
            return "changing"
        return f"{status.st_size} {status.st_mtime_ns}"

    if not os.path.isdir(path):
        return of(path)
    inside = [os.path.join(folder, name) for folder, _, names in os.walk(path) for name in names]
    return "; ".join(f"{os.path.relpath(file, path)} {of(file)}" for file in sorted(inside))


def are_unchanged(stamps: dict[str, str]) -> bool:
    return all(stamp(path) == earlier for path, earlier in stamps.items())
