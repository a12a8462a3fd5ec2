"""Which files are a cohort's recordings, and what BIDS says of them."""

import os
import re
import sys
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from .settings import OptionTexts, Settings

# MNE-Python's names for FIF files that hold no samples.
OTHER_FIF = re.compile(
    r"(^|[-_])(annot|bem|bem-sol|cov|eve|fiducials|fwd|head|head-\w+|ica|inv|morph|proj|src|trans)\.fif(\.gz)?$"
)
OTHER_BIDS = re.compile(r"_(acq-calibration|acq-crosstalk|task-noise)_|_markers\.|^sub-emptyroom_")
# Endings that other files have too: how a recording starts, or the header that lies beside it.
SIGNATURES = {
    ".eeg": re.compile(rb"\A(EEG-[12]|QI-403A|DAE-2100|0 {7})"),
    ".lay": re.compile(rb"(?i)\[\0?F\0?i\0?l\0?e\0?I\0?n\0?f\0?o"),
    ".raw": re.compile(rb"\A\0\0\0[\x02-\x07]"),
    ".trc": re.compile(rb"(?is)\A(.{0,24}micromed|.{176}ORDER)"),
}
HEADERS = {".data": ".head", ".dat": ".dap"}


def entities(path: Path) -> dict[str, str]:
    """The key-value pairs of a BIDS name. A 4D recording has them in its folder's name."""
    name = path.parent.name if path.name.lower().endswith(",rfdc") else path.name
    if not name.startswith("sub-"):
        return {}
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_.]+)", name))


@cache
def names_in(folder: Path) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except OSError:
        return []


def sidecars(recording: Path) -> list[str]:
    """Its annotations, and the BIDS files that could apply to it, so that a new one is noticed."""
    own = entities(recording).items()
    found = [f"{recording}.annotations.tsv"]
    for folder in recording.parents[:5] if own else ():
        for name in names_in(folder):
            given = {pair for pair in re.findall(r"(?:^|_)([a-z]+)-([^_.]+)", name) if pair[0] != "space"}
            if (
                re.search(r"(channels|events|electrodes)\.tsv$|(eg|coordsystem)\.json$", name)
                and given <= own
            ):
                found.append(str(folder / name))
    return found


def continues_another(path: Path) -> bool:
    """Whether it is a later part of a split FIF file, which is read with the first."""
    if part := re.fullmatch(r"(.*)-([1-9]\d*)(\.fif(\.gz)?)", path.name):
        number = int(part[2])
        if path.with_name(part[1] + part[3]).exists() and (
            number == 1 or path.with_name(f"{part[1]}-{number - 1}{part[3]}").exists()
        ):
            return True
    return entities(path).get("split", "1").lstrip("0") != "1"


def start_of(path: Path, count: int) -> bytes | None:
    """Nothing for a file that cannot be read, which must show among the failures."""
    if not os.path.isfile(path):
        return None
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError:
        return None


def has_beside(path: Path, *endings: str) -> bool:
    wanted = {(path.stem + ending).lower() for ending in endings}
    return any(name.lower() in wanted for name in names_in(path.parent))


def only_shares_an_ending(path: Path) -> bool:
    """Whether it has a main file's ending, but by its content or its companions is something else."""
    ending = path.suffix.lower()
    if ending in HEADERS:
        return not has_beside(path, HEADERS[ending])
    if ending not in SIGNATURES:
        return False
    start = start_of(path, 1 << 16)
    return start is not None and not SIGNATURES[ending].search(start)


def walk(folder: Path, settings: Settings, above: frozenset[Path]) -> Iterator[Path]:
    if folder.resolve() in above:
        return
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError:
        # It may hold recordings, so it must show among the failures.
        yield folder
        return
    for path in paths:
        if os.path.isdir(path) and not path.name.lower().endswith(settings.folder_endings):
            yield from walk(path, settings, above | {folder.resolve()})
        elif path.name.lower().endswith(settings.endings):
            yield path


def matches(recording: Path, pattern: str) -> bool:
    return str(recording) == pattern or fnmatchcase(str(recording), pattern)


def options_for(recording: Path, settings: Settings) -> OptionTexts:
    chosen: OptionTexts = {}
    for pattern, options in settings.options.items():
        if matches(recording, pattern):
            chosen |= options
    return chosen


def find(settings: Settings, results: frozenset[Path]) -> list[Path]:
    """Relative to the cohort's folder. Nothing that is one of `results`, or in one, counts."""
    root = settings.recordings
    is_bids = (root / "dataset_description.json").exists()
    found = []
    for path in walk(root, settings, results):
        relative = path.relative_to(root)
        if path in results:
            continue
        if is_bids and (
            not relative.parts[0].startswith("sub-")
            or "ieeg" in relative.parts
            or OTHER_BIDS.search(path.name)
        ):
            continue
        if not any(matches(relative, pattern) for pattern in settings.match):
            continue
        if str(relative) not in settings.match and (
            OTHER_FIF.search(path.name.lower()) or continues_another(path)
        ):
            print(f"note: By its name, {str(relative)!r} is no recording of its own.", file=sys.stderr)
        elif str(relative) not in settings.match and only_shares_an_ending(path):
            # The samples of a recording that is found by its header need no note.
            is_samples = path.suffix.lower() in (".eeg", ".dat")
            if not (is_samples and has_beside(path, ".vhdr", ".ahdr", ".set", ".lay")):
                print(f"note: {str(relative)!r} is no recording in a format that is read.", file=sys.stderr)
        else:
            found.append(relative)
    return found
