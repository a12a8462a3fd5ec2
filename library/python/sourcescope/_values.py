"""What the other modules share."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

FilePath = str | os.PathLike[str]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]


class ResultWarning(UserWarning):
    """A reason to doubt a recording or a result. Each is in the object's `warnings` too."""


def warn_of(texts: Iterable[str], depth: int = 3) -> None:
    for text in texts:
        warnings.warn(text, ResultWarning, stacklevel=depth)


@dataclass(frozen=True, eq=False)
class Courses:
    """Values against time, which is the last axis. `names` are those of the rows, where they have any."""

    data: Floats
    times: Doubles
    names: list[str]
    unit: str
    step: float


def courses_of(parts: tuple[tuple[Floats, list[str]], float, float, str]) -> Courses:
    (data, names), first, step, unit = parts
    return Courses(data, first + step * np.arange(data.shape[-1], dtype=np.float64), names, unit, step)
