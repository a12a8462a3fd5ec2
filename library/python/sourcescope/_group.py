"""A test over subjects."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._mne import Scratch
from ._options import encode, takes_options
from ._values import Doubles, FilePath, Floats, warn_of


@dataclass(frozen=True, eq=False)
class Cluster:
    """Its p is that of the whole. It does not say that any one member is significant."""

    p: float
    significant: bool
    mass: float
    size: int
    members: tuple[NDArray[np.intp], NDArray[np.intp]] = field(repr=False)
    """Times and points, which index the maps."""
    peak: tuple[int, int]
    """The time and the point with the largest effect."""
    name: str
    mni: Doubles | None


@dataclass(frozen=True, eq=False)
class GroupResult:
    """The maps are times × points, and `values` is subjects × times × points, as in MNE-Python's tests."""

    summary: str
    clusters: list[Cluster] = field(repr=False)
    subjects: list[str] = field(repr=False)
    values: Floats = field(repr=False)
    unit: str = field(repr=False)
    t: Floats = field(repr=False)
    effect: Floats = field(repr=False)
    p: Floats = field(repr=False)
    times: Doubles = field(repr=False)
    points: Doubles = field(repr=False)
    """In MNI coordinates; empty at the sensors."""
    channels: list[str] = field(repr=False)
    neighbours: NDArray[np.intp] = field(repr=False)
    """Each pair of neighbouring points once."""
    methods: str = field(repr=False)
    warnings: list[str] = field(repr=False)


@takes_options("group")
def group(*paths: FilePath | Iterable[FilePath], **options: Any) -> GroupResult:
    """Of recordings, folders, a BIDS tree or a table that lists them, or of one session with a study."""
    scratch = Scratch()
    listed = [
        path
        for given in paths
        for path in (given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given])
    ]
    if not all(isinstance(path, str | bytes | os.PathLike) for path in listed):
        raise _core.UsageError("A group is made of files. Save each subject's recording first.")
    files = [os.fsencode(path) for path in listed]
    parts = _core.group(files, encode("group", options, scratch))
    values, subjects = parts.pop("values")
    shape = (len(parts["times"]), values.shape[1] // len(parts["times"]))
    t, effect, p = parts.pop("maps")[0].reshape(3, *shape)
    clusters = []
    for chance, significant, mass, tests, peak, name in parts.pop("clusters"):
        times, points = np.unravel_index(tests, shape)
        at = divmod(peak, shape[1])
        mni = parts["points"][at[1]] if len(parts["points"]) else None
        clusters.append(Cluster(chance, significant, mass, len(tests), (times, points), at, name, mni))
    parts |= {
        "times": np.array(parts["times"]),
        "neighbours": np.array(parts["neighbours"], np.intp).reshape(-1, 2),
    }
    warn_of(parts["warnings"])
    return GroupResult(
        clusters=clusters,
        subjects=subjects,
        values=values.reshape(-1, *shape),
        t=t,
        effect=effect,
        p=p,
        **parts,
    )
