"""A recording, from a file, from arrays or from MNE-Python."""

import math
import os
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._image import Image
from ._mne import Scratch
from ._options import encode, takes_options
from ._values import Courses, Doubles, FilePath, courses_of, warn_of


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    type: str
    unit: str
    bad: bool
    position: Doubles | None


@dataclass(frozen=True)
class Condition:
    name: str
    trials: int
    first_time: float
    samples: int


class Event(NamedTuple):
    onset: float
    duration: float
    label: str


def _rows(values: ArrayLike, count: int, what: str) -> list[list[float]]:
    array = np.asarray(values, float)
    if array.shape != (count, 3):
        raise _core.UsageError(f"{what} must have the shape ({count}, 3), not {array.shape}.")
    return array.tolist()  # type: ignore[no-any-return]


class Recording:
    """An open recording, with the stages of its last image. Threads that share one take turns."""

    @takes_options("recording")
    def __init__(self, path: FilePath, **options: Any) -> None:
        """Opens any of the formats. The options say how to read and clean it."""
        scratch = Scratch()
        self._take(_core.Recording.open(os.fsencode(path), encode("recording", options, scratch)), scratch)

    def _take(self, core: _core.Recording, scratch: Scratch) -> "Recording":
        self._core, self._scratch, self._turn = core, scratch, threading.Lock()
        warn_of(self.warnings, 4)
        return self

    @classmethod
    @takes_options("recording")
    def from_mne(cls, data: Any, **options: Any) -> "Recording":
        """From a Raw, an Epochs, an Evoked or a list of those last, which is left as it is."""
        scratch = Scratch()
        core = _core.Recording.open(os.fsencode(scratch.save(data)), encode("recording", options, scratch))
        return cls.__new__(cls)._take(core, scratch)

    @classmethod
    @takes_options("recording")
    def from_array(
        cls,
        data: ArrayLike,
        sampling_rate: float,
        channels: Sequence[str],
        *,
        types: str | Sequence[str] = "eeg",
        positions: ArrayLike | None = None,
        fiducials: ArrayLike | None = None,
        first_time: float | None = None,
        trials: int = 1,
        events: Iterable[tuple[float, float, str]] = (),
        **options: Any,
    ) -> "Recording":
        """From channels × samples, in V, T or T/m. With a `first_time` it is an average of so many trials.

        Positions are millimetres in head coordinates, with NaN for none; `fiducials` are the left ear, the
        nasion and the right ear. EEG without positions is placed by its names. MEG needs the option `layout`.
        """
        samples = np.asarray(data)
        kinds = [types] * len(channels) if isinstance(types, str) else list(types)
        if samples.ndim != 2 or samples.dtype.kind not in "fiu" or len(kinds) != len(channels):
            raise _core.UsageError(
                "Give real numbers as channels × samples, and a name and a type for each channel."
            )
        places = _rows(
            np.full((len(channels), 3), np.nan) if positions is None else positions,
            len(channels),
            "positions",
        )
        described = [
            (name, kind, False, None if all(map(math.isnan, place)) else place)
            for name, kind, place in zip(channels, kinds, places, strict=True)
        ]
        scratch = Scratch()
        core = _core.Recording.from_arrays(
            samples.astype(np.float32),
            sampling_rate,
            described,
            None if first_time is None else ("Average", trials, first_time),
            [(onset, duration, str(label)) for onset, duration, label in events],
            None if fiducials is None else _rows(fiducials, 3, "fiducials"),
            encode("recording", options, scratch),
        )
        return cls.__new__(cls)._take(core, scratch)

    @classmethod
    def from_session(cls, path: FilePath) -> "Recording":
        """The recording of a saved session, as its Clean workspace cleans it, or else as Review shows it."""
        return cls.__new__(cls)._take(_core.Recording.from_session(os.fsencode(path)), Scratch())

    def __repr__(self) -> str:
        content = f"{self.samples} samples" if self.samples else f"{len(self.conditions)} averages"
        return f"<Recording of {len(self.channels)} channels at {self.sampling_rate:g} Hz, {content}>"

    @property
    def sampling_rate(self) -> float:
        return self._core.sampling_rate()

    @property
    def samples(self) -> int:
        """The length of continuous data, else 0."""
        return self._core.samples()

    @property
    def channels(self) -> list[Channel]:
        return [
            Channel(name, kind, unit, bad, None if at is None else np.array(at))
            for name, kind, unit, bad, at in self._core.channels()
        ]

    @property
    def conditions(self) -> list[Condition]:
        """The averages; none for continuous data."""
        return [Condition(*fields) for fields in self._core.conditions()]

    @property
    def events(self) -> list[Event]:
        return [Event(*fields) for fields in self._core.events()]

    @property
    def notes(self) -> list[str]:
        """What the steps found and did."""
        return self._core.notes()

    @property
    def warnings(self) -> list[str]:
        return self._core.warnings()

    def read(self, start: float = 0, stop: float | None = None) -> Courses:
        """The continuous samples after cleaning, from the second `start` up to but without `stop`."""
        first = round(start * self.sampling_rate)
        end = self.samples if stop is None else round(stop * self.sampling_rate)
        if not 0 <= first < end <= self.samples:
            raise _core.UsageError(
                f"The recording has {self.samples / self.sampling_rate:g} s of continuous data."
            )
        return courses_of(self._core.read(first, end - first))

    def average(self, condition: str | None = None) -> Courses:
        """One of the `conditions` after cleaning; by default the first."""
        names = [one.name for one in self.conditions]
        if condition is not None and condition not in names:
            raise _core.UsageError(f"There is no condition {condition!r}. Choose one of {names}.")
        return courses_of(self._core.average(0 if condition is None else names.index(condition)))

    def save(self, path: FilePath) -> None:
        """After cleaning, in the format that the name's ending stands for, and never over an input."""
        warn_of(self._core.save(os.fsencode(path)))

    @takes_options("image")
    def image(self, **options: Any) -> Image:
        """Each call starts from the defaults, and redoes only the stages whose options have changed."""
        with self._turn:
            core = self._core.image(encode("image", options, self._scratch))
        return Image(core, self._scratch)
