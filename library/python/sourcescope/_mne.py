"""MNE-Python's objects come in through FIF files, which hold all of their coils, frames and projectors."""

import hashlib
import shutil
import sys
import tempfile
import uuid
import weakref
from pathlib import Path
from typing import Any

from . import _core


def is_mne(value: Any) -> bool:
    return any(kind.__module__.startswith("mne.") for kind in type(value).__mro__)


def _write(value: Any, stem: Path) -> Path:
    mne = sys.modules["mne"]
    averages = list(value) if isinstance(value, list | tuple) else [value]
    if averages and all(isinstance(one, mne.Evoked) for one in averages):
        mne.write_evokeds(path := Path(f"{stem}-ave.fif"), averages)
    elif isinstance(value, mne.io.BaseRaw):
        value.save(path := Path(f"{stem}_raw.fif"))
    elif isinstance(value, mne.BaseEpochs):
        # Saving drops the bad trials from the object itself.
        value.copy().save(path := Path(f"{stem}-epo.fif"))
    elif isinstance(value, mne.Covariance):
        value.save(path := Path(f"{stem}-cov.fif"))
    elif isinstance(value, mne.Forward):
        mne.write_forward_solution(path := Path(f"{stem}-fwd.fif"), value)
    elif isinstance(value, mne.SourceSpaces):
        value.save(path := Path(f"{stem}-src.fif"))
    elif isinstance(value, mne.transforms.Transform):
        mne.write_trans(path := Path(f"{stem}-trans.fif"), value)
    elif isinstance(value, mne.bem.ConductorModel) and not value["is_sphere"]:
        mne.write_bem_surfaces(path := Path(f"{stem}-bem.fif"), value["surfs"])
    else:
        raise _core.UsageError(f"MNE-Python's {type(value).__name__} has no place here.")
    return path


class Scratch:
    """Private temporary files, which last as long as this does."""

    def __init__(self) -> None:
        self._folder: Path | None = None

    def save(self, value: Any) -> str:
        if "mne" not in sys.modules:
            raise _core.UsageError(f"A {type(value).__name__} is none of MNE-Python's objects.")
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="sourcescope-"))
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        with sys.modules["mne"].use_log_level("error"):
            path = _write(value, self._folder / uuid.uuid4().hex)
        if path.name.endswith(("_raw.fif", "-epo.fif")):
            return str(path)
        # Stages are cached by their files' names, so an equal object keeps its name and its cache.
        digest = hashlib.sha256(_content(path)).hexdigest()[:16]
        lasting = path.with_name(digest + path.name[32:])
        path.unlink() if lasting.exists() else path.rename(lasting)
        return str(lasting)


def _content(path: Path) -> bytes:
    """The file's tags, without the identifiers that hold the time of writing."""
    data, parts, at = path.read_bytes(), [], 0
    while at + 16 <= len(data):
        kind, size = (int.from_bytes(data[at + offset : at + offset + 4], "big") for offset in (4, 8))
        if kind != 31:
            parts.append(data[at : at + 16 + size])
        at += 16 + size
    return b"".join(parts)
