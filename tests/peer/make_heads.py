"""Write the heads on which `sourcescope-cli phantom` compares the EEG models.

Usage: make_heads.py SHARED_DATA OUT. Each head is NAME-ave.fif (electrodes only) and
NAME-bem.fif (in head coordinates).
"""

import sys
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mesh = tuple[Array, NDArray[np.int64]]
SURFACE_IDS = (1, 3, 4)  # inner skull, outer skull, scalp


def write_head(stem: Path, meshes: list[Mesh], electrodes: Array, skull: float) -> None:
    surfaces = [
        {
            "id": number,
            "sigma": sigma,
            "coord_frame": FIFF.FIFFV_COORD_HEAD,
            "np": len(vertices),
            "ntri": len(triangles),
            "rr": vertices,
            "tris": triangles,
        }
        for number, sigma, (vertices, triangles) in zip(
            SURFACE_IDS, (0.3, skull, 0.3), meshes, strict=True
        )
    ]
    mne.write_bem_surfaces(f"{stem}-bem.fif", surfaces[::-1], overwrite=True)
    info = mne.create_info(len(electrodes), 1000.0, "eeg")
    positions = dict(zip(info.ch_names, electrodes, strict=True))
    info.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"))
    evoked = mne.EvokedArray(np.zeros((len(electrodes), 2)), info)
    evoked.save(f"{stem}-ave.fif", overwrite=True)


def in_head(surface: dict[str, Any], trans: Path) -> Array:
    to_head = mne.transforms.invert_transform(mne.read_trans(trans))
    return np.asarray(mne.transforms.apply_trans(to_head, surface["rr"]))


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def radii_towards(directions: Array, offsets: Array) -> Array:
    """How far a dense surface reaches in each direction."""
    nearest = np.argsort(-directions @ unit(offsets).T, axis=1)[:, :3]
    return np.asarray(np.linalg.norm(offsets, axis=1)[nearest].mean(1, keepdims=True))


def main(shared: Path, out: Path) -> None:
    mne.set_log_level("ERROR")
    out.mkdir(parents=True, exist_ok=True)
    audvis = shared / "audvis"
    stored = mne.read_bem_surfaces(audvis / "sample-1280-1280-1280-bem.fif")[::-1]
    meshes = [(in_head(s, audvis / "audvis-trans.fif"), s["tris"]) for s in stored]
    channels = mne.io.read_info(audvis / "audvis-ave.fif.gz")["chs"]
    cap = np.array([c["loc"][:3] for c in channels if c["kind"] == FIFF.FIFFV_EEG_CH])
    for name, scale, skull in (
        ("long", (0.92, 1.08, 1.0), 0.006),
        ("round", (1.1, 0.92, 0.95), 0.015),
    ):
        stretched = [(vertices * scale, triangles) for vertices, triangles in meshes]
        write_head(out / name, stretched, cap * scale, skull)

    ico = mne.surface._get_ico_surface(3)
    rays, triangles = unit(ico["rr"]), ico["tris"]
    montage = mne.channels.make_standard_montage("biosemi64")
    towards = unit(np.array(list(montage.get_positions()["ch_pos"].values())))
    centre = np.array([0.0, 0.012, 0.04])
    balls = [(centre + 0.09 * share * rays, triangles) for share in (0.9, 0.95, 1.0)]
    write_head(out / "sphere", balls, centre + 0.09 * towards, 0.006)

    # MNE-Python ships no outer skull for fsaverage: it is put halfway, at most 7 mm out.
    folder = Path(mne.__file__).parent / "data" / "fsaverage"
    brain, skin = (
        in_head(mne.read_bem_surfaces(folder / file)[0], folder / "fsaverage-trans.fif")
        - centre
        for file in ("fsaverage-inner_skull-bem.fif", "fsaverage-head.fif")
    )
    inner, scalp = radii_towards(rays, brain), radii_towards(rays, skin)
    outer = inner + np.minimum((scalp - inner) / 2, 0.007)
    layers = [(centre + radii * rays, triangles) for radii in (inner, outer, scalp)]
    cap = centre + radii_towards(towards, skin) * towards
    write_head(out / "fsaverage", layers, cap, 0.006)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
