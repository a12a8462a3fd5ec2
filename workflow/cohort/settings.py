"""The workflow's configuration."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

KEYS = ("session", "recordings", "match", "endings", "options", "map", "program")
MAPS = {"nii.gz": "map.nii.gz", "npy": "map.npy", "stc": "map.stc", "gii": "map.gii", "none": None}


class Refusal(Exception):
    """The workflow cannot start. The message gives the cause and the remedy."""


@dataclass(frozen=True)
class Settings:
    session: Path
    recordings: Path
    match: tuple[str, ...]
    endings: tuple[str, ...]
    folder_endings: tuple[str, ...]
    options: dict[str, dict[str, tuple[str, ...]]]
    map: str | None
    program: str
    version: str


def texts(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


def option_texts(value: Any) -> tuple[str, ...]:
    return tuple(os.path.expanduser(text) if text.startswith("~/") else text for text in texts(value))


def path_of(config: dict[str, Any], key: str) -> Path:
    if not isinstance(config.get(key), str):
        raise Refusal(f"Give `{key}` as a path, in quotes, in cohort.yaml in the current folder.")
    return Path(config[key]).expanduser().absolute()


def options_of(config: dict[str, Any]) -> dict[str, dict[str, tuple[str, ...]]]:
    groups = config.get("options", {})
    if not isinstance(groups, dict) or not all(isinstance(group, dict) for group in groups.values()):
        raise Refusal('`options` must give options for patterns, such as "sub-01/*": {mri: T1.nii.gz}.')
    if any("patient-details" in group for group in groups.values()):
        raise Refusal(
            "`patient-details` has no place in `options`: the tables and folders name each recording, and "
            "resuming needs the names. Give the recordings neutral names."
        )
    return {
        str(pattern): {str(name): option_texts(value) for name, value in group.items()}
        for pattern, group in groups.items()
    }


def find_program(config: dict[str, Any]) -> str:
    workflow = Path(__file__).resolve().parents[1]
    # The one that was installed or built with this workflow comes before any other.
    places = [f"{workflow}/../../../bin/sourcescope-cli", f"{workflow}/../build/bin/sourcescope-cli"]
    for place in (
        [os.path.expanduser(str(config["program"]))] if "program" in config else [*places, "sourcescope-cli"]
    ):
        if found := shutil.which(place):
            return os.path.realpath(found)
    raise Refusal("sourcescope-cli was not found. Give its path as `program` in cohort.yaml.")


def formats_of(program: str) -> list[dict[str, Any]]:
    done = subprocess.run([program, "formats", "--json"], capture_output=True)
    try:
        return list(json.loads(done.stdout)["formats"])
    except (ValueError, KeyError, TypeError):
        raise Refusal(
            f"{program} does not list its formats. Give the sourcescope-cli that came with this workflow as "
            "`program` in cohort.yaml."
        ) from None


def endings_of(formats: list[dict[str, Any]], quality: str) -> tuple[str, ...]:
    return tuple(ending for entry in formats if entry[quality] for ending in entry["reads"])


def require_session(path: Path) -> None:
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}. Correct `session` in cohort.yaml.") from None
    except ValueError:
        content = None
    if not isinstance(content, dict) or content.get("format") != "sourcescope-session":
        raise Refusal(f"{path} is not a session. Save one in the window, or with `image --save-session`.")


def require_plain_folder() -> None:
    """Snakemake puts the results folder's path into a cluster's commands without quoting it fully."""
    if found := re.search(r"""[$`"'\\{}\x00-\x1f]""", os.getcwd()):
        raise Refusal(
            f"On a cluster, the results folder's path cannot hold {found[0]!r}. Use another folder."
        )


def read(config: dict[str, Any]) -> Settings:
    if unknown := sorted(map(str, config.keys() - KEYS)):
        raise Refusal(f"There is no setting `{unknown[0]}`. The settings are {', '.join(KEYS)}.")
    session, recordings = path_of(config, "session"), path_of(config, "recordings")
    require_session(session)
    if not recordings.is_dir():
        raise Refusal(f"{recordings} is not a folder. Correct `recordings` in cohort.yaml.")
    kind = str(config.get("map", "nii.gz"))
    if kind not in MAPS:
        raise Refusal(f"`map` must be one of {', '.join(MAPS)}.")
    program = find_program(config)
    formats = formats_of(program)
    endings = config.get("endings", endings_of(formats, "searched_in_cohorts"))
    return Settings(
        session=session.parent.resolve() / session.name,
        recordings=recordings.resolve(),
        match=texts(config.get("match", "*")),
        endings=tuple(ending.lower() for ending in texts(endings)),
        folder_endings=endings_of(formats, "folder"),
        options=options_of(config),
        map=MAPS[kind],
        program=program,
        version=subprocess.run([program, "--version"], capture_output=True, text=True).stdout.strip(),
    )
