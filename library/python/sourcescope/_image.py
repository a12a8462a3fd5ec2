"""A source image."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._values import Courses, Doubles, FilePath, Floats, courses_of, warn_of


@dataclass(frozen=True, eq=False)
class Peak:
    position: Doubles
    value: float
    time: float
    p: float | None
    """The chance that noise alone gives a peak this strong; None if there is no noise to judge by."""
    radius95: float
    """Millimetres within which a focal source lies with 95 % confidence."""
    mni: Doubles | None
    mri: Doubles | None
    region: str


@dataclass(frozen=True, eq=False)
class Dipole:
    position: Doubles
    moment: Doubles
    time: float
    goodness: float


@dataclass(frozen=True)
class Doubt:
    id: str
    reason: str
    remedy: str


@dataclass(frozen=True)
class Verdict:
    reliable: bool
    text: str
    doubts: list[Doubt]


@dataclass(frozen=True, eq=False)
class LeadField:
    """`gain` is channels × points × (x, y, z), per A·m."""

    gain: Floats
    channels: list[str]


def _place(position: list[float] | None) -> Doubles | None:
    return None if position is None else np.array(position)


class Image:
    """What `Recording.image` gives. It never changes, outlives its recording, and threads can share it."""

    def __init__(self, core: _core.Image, keeps: object = None) -> None:
        self._core = core
        self._keeps = keeps
        warn_of(self.warnings, 4)

    @classmethod
    def from_session(cls, path: FilePath) -> "Image":
        """The first pane's map of a saved session, or of the record beside an export."""
        return cls(_core.Image.from_session(os.fsencode(path)))

    def __repr__(self) -> str:
        return f"<Image of {len(self.map)} points in {self.unit}, {self.times[0]:g} to {self.times[1]:g} s>"

    @cached_property
    def map(self) -> Floats:
        """One value for each point."""
        return self._core.map()

    @cached_property
    def points(self) -> Doubles:
        return self._core.points()

    @cached_property
    def mni_points(self) -> Doubles | None:
        """None when neither an MRI nor the template is in use."""
        points = self._core.mni_points()
        return points if len(points) else None

    @property
    def unit(self) -> str:
        return self._core.unit()

    @property
    def times(self) -> tuple[float, float]:
        """The first and the last second that the map is of."""
        first, last = self._core.times()
        return first, last

    @property
    def warnings(self) -> list[str]:
        return self._core.warnings()

    @property
    def notes(self) -> list[str]:
        """What was inferred or chosen by default."""
        return self._core.findings()[4]

    @cached_property
    def peaks(self) -> list[Peak]:
        """The strongest first."""
        return [
            Peak(np.array(position), value, time, p, radius, _place(mni), _place(mri), region)
            for position, value, time, p, radius, mni, mri, region in self._core.findings()[0]
        ]

    @cached_property
    def verdict(self) -> Verdict:
        _, reliable, text, doubts, _ = self._core.findings()
        return Verdict(reliable, text, [Doubt(*doubt) for doubt in doubts])

    @property
    def reliable(self) -> bool:
        return self.verdict.reliable

    @property
    def dipoles(self) -> list[Dipole]:
        return [Dipole(np.array(at), np.array(moment), *rest) for at, moment, *rest in self._core.dipoles()]

    def estimate(self, window: tuple[float, float] | None = None) -> Courses:
        """The signed estimate: points × (x, y, z) × times, or points × times if orientations are fixed."""
        flat = courses_of(self._core.estimate(*(window or (-1e9, 1e9))))
        if len(flat.data) == len(self.map):
            return flat
        return replace(flat, data=flat.data.reshape(len(self.map), 3, -1))

    def course(self, position: ArrayLike) -> Courses:
        """The estimate's x, y and z at the nearest point."""
        return courses_of(self._core.course(np.asarray(position, float).reshape(3).tolist()))

    def region_courses(self) -> Courses:
        """A row for each region of the options `atlas` and `grow`."""
        return courses_of(self._core.region_courses())

    def lead_field(self) -> LeadField:
        gain, channels = self._core.lead_field()
        return LeadField(gain.reshape(len(channels), -1, 3), channels)

    def to_mne(self, window: tuple[float, float] | None = None, subject: str | None = None) -> Any:
        """MNE-Python's source estimate of the map or, with a window, of the signed estimate in it."""
        import mne

        vertices = [np.array(side, int) for side in self._core.vertices()]
        data, first, step = self.map[:, None], sum(self.times) / 2, 1e-3
        if window is not None:
            signed = self.estimate(window)
            data, first, step = signed.data, signed.times[0], signed.step
        kinds = {
            (2, 2): mne.SourceEstimate,
            (2, 3): mne.VectorSourceEstimate,
            (1, 2): mne.VolSourceEstimate,
            (1, 3): mne.VolVectorSourceEstimate,
        }
        return kinds[len(vertices), data.ndim](data.copy(), vertices, first, step, subject=subject)

    def save(self, path: FilePath) -> None:
        """As .nii.gz, .npy, .stc or .gii, with the record of its settings beside it."""
        self._core.save(os.fsencode(path))
