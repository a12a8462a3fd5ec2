"""Python's values as the command line's options. What each option takes comes from the settings' schema."""

import difflib
import inspect
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, TypeVar

import numpy as np

from . import _core
from ._mne import Scratch, is_mne

Scope = Literal["recording", "image", "group"]
Function = TypeVar("Function", bound=Callable[..., Any])
_SCOPES = {"recording": (0,), "image": (2, 1), "group": (3,)}


@dataclass(frozen=True)
class Option:
    name: str
    help: str
    form: str
    default: str
    unit: str
    choices: list[str]
    is_switch: bool
    repeats: bool


@cache
def _schema(scope: Scope) -> dict[str, Option]:
    found = [
        Option(name.replace("-", "_"), *rest)
        for part in _SCOPES[scope]
        for name, *rest in _core.options(part)
    ]
    return {option.name: option for option in found}


def options(scope: Scope) -> dict[str, Option]:
    """What `Recording`, `Recording.image` or `group` takes."""
    return dict(_schema(scope))


def takes_options(scope: Scope) -> Callable[[Function], Function]:
    """Shows the options in a function's signature and help, and so in completions."""

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [one for one in signature.parameters.values() if one.kind != one.VAR_KEYWORD]
        known = [option for name, option in _schema(scope).items() if name not in signature.parameters]
        named = [
            inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=None) for option in known
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own + named)
        lines = (f"{option.name} ({option.form}): {option.help}" for option in known)
        function.__doc__ = inspect.cleandoc(function.__doc__ or "") + "\n\nOptions:\n  " + "\n  ".join(lines)
        return function

    return describe


def _is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and not is_mne(value)


def _text(option: Option, value: Any, scratch: Scratch) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if is_mne(value):
        return scratch.save(value)
    if isinstance(value, bool):
        if not option.is_switch:
            raise _core.UsageError(f"{option.name} takes {option.form}, not {value}.")
        return option.choices[value]
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, Mapping) and len(value) == 1 and "=" in option.form:
        ((key, part),) = value.items()
        return f"{key}={_text(option, part, scratch)}"
    # A mapping would lose its values, and a set its order.
    if _is_list(value) and not isinstance(value, Mapping | Set):
        return ",".join(_text(option, part, scratch) for part in value)
    raise _core.UsageError(f"{option.name} takes {option.form}, not a {type(value).__name__}.")


def _each_value(option: Option, value: Any) -> list[Any]:
    if not option.repeats or is_mne(value):
        return [value]
    if isinstance(value, Mapping):
        return [
            f"{key}={'+'.join(map(str, part)) if _is_list(part) else part}" for key, part in value.items()
        ]
    if not _is_list(value):
        return [value]
    parts = list(value)
    # One value of such an option is itself a list of numbers.
    return (
        [parts]
        if "," in option.form and all(isinstance(part, numbers.Real) for part in parts) and parts
        else parts
    )


def encode(scope: Scope, given: Mapping[str, Any], scratch: Scratch) -> list[tuple[str, bytes]]:
    """None stands for an option's default."""
    known = _schema(scope)
    texts = []
    for name, value in given.items():
        if name not in known:
            places: dict[Scope, str] = {"recording": "Recording()", "image": "image()"}
            hints = [
                f"Give it to {place}."
                for other, place in places.items()
                if scope != "group" and name in _schema(other)
            ]
            if name == "out" or name.endswith(("_out", "_csv")):
                hints.insert(0, "Python returns its results, and you choose how to save them.")
            hints += [f"Did you mean {near}?" for near in difflib.get_close_matches(name, known, 1)]
            raise _core.UsageError(" ".join([f"There is no option {name} here.", *hints[:1]]))
        if value is not None:
            option = known[name]
            texts += [
                (name.replace("_", "-"), os.fsencode(_text(option, one, scratch)))
                for one in _each_value(option, value)
            ]
    return texts
