"""The workflow's configuration."""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

KEYS = ("session", "recordings", "match", "endings", "options", "conditions", "group", "map", "program")
MAPS = {"nii.gz": "map.nii.gz", "npy": "map.npy", "stc": "map.stc", "gii": "map.gii", "none": None}
# The options of `group` that the workflow gives itself.
RESERVED = ("recipe", "derivatives", "prepare", "list", "json", "help", "desc")

OptionTexts = dict[str, tuple[str, ...]]


class Refusal(Exception):
    """The workflow cannot start. The message gives the cause and the remedy."""


@contextmanager
def refusals_as(error: type[Exception]) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise error(str(refusal)) from None


@dataclass(frozen=True)
class Settings:
    session: Path
    recordings: Path
    match: tuple[str, ...]
    endings: tuple[str, ...]
    folder_endings: tuple[str, ...]
    options: dict[str, OptionTexts]
    conditions: tuple[str, ...]
    contrasts: dict[str, OptionTexts]  # by label, which is empty for a single contrast that has none
    map: str | None
    program: str
    version: str


def texts(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


def option_texts(value: Any) -> tuple[str, ...]:
    if isinstance(value, bool):
        return ("yes" if value else "no",)
    return tuple(os.path.expanduser(text) if text.startswith("~/") else text for text in texts(value))


def arguments_of(options: OptionTexts) -> list[str]:
    return [f"--{name}={value}" for name, values in options.items() for value in values]


def path_of(config: dict[str, Any], key: str) -> Path:
    if not isinstance(config.get(key), str):
        raise Refusal(f"Give `{key}` as a path, in quotes, in cohort.yaml in the current folder.")
    return Path(config[key]).expanduser().absolute()


def option_sets(sets: dict[Any, dict[Any, Any]], key: str) -> dict[str, OptionTexts]:
    if any("patient-details" in options for options in sets.values()):
        raise Refusal(
            f"`patient-details` has no place in `{key}`: the tables and folders name each recording, and "
            "resuming needs the names. Give the recordings neutral names."
        )
    return {
        str(title): {str(name): option_texts(value) for name, value in options.items()}
        for title, options in sets.items()
    }


def options_of(config: dict[str, Any]) -> dict[str, OptionTexts]:
    groups = config.get("options", {})
    if not isinstance(groups, dict) or not all(isinstance(group, dict) for group in groups.values()):
        raise Refusal('`options` must give options for patterns, such as "sub-01/*": {mri: T1.nii.gz}.')
    return option_sets(groups, "options")


def conditions_of(config: dict[str, Any]) -> tuple[str, ...]:
    if "conditions" not in config:
        return ()
    names = config["conditions"] if isinstance(config["conditions"], list) else [config["conditions"]]
    # YAML reads a bare yes, no, on or off as a truth value.
    if not names or any(type(name) not in (str, int) or name == "" for name in names):
        raise Refusal('`conditions` must list names, in quotes, such as ["Left", "Right"].')
    return tuple(dict.fromkeys(texts(names)))


def contrasts_of(config: dict[str, Any]) -> dict[str, OptionTexts]:
    if "group" not in config:
        return {}
    given = config["group"]
    if not isinstance(given, dict) or len({isinstance(value, dict) for value in given.values()}) > 1:
        raise Refusal(
            "`group` must give options, such as {condition: A, minus: B}, or such options for each label."
        )
    labelled = any(isinstance(value, dict) for value in given.values())
    for label in given if labelled else ():
        if not re.fullmatch(r"[A-Za-z0-9]{1,60}", str(label)):
            raise Refusal(f"The label `{label}` in `group` must be up to 60 letters and digits.")
    if not labelled:
        given = {given.get("desc", ""): {name: value for name, value in given.items() if name != "desc"}}
    for options in given.values():
        for name, value in options.items():
            if name in RESERVED:
                raise Refusal(f"Leave `{name}` out of `group`: the workflow sets it.")
            if value is None or isinstance(value, dict):
                raise Refusal(f"Give `{name}` in `group` a value.")
    return option_sets(given, "group")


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
        conditions=conditions_of(config),
        contrasts=contrasts_of(config),
        map=MAPS[kind],
        program=program,
        version=subprocess.run([program, "--version"], capture_output=True, text=True).stdout.strip(),
    )
