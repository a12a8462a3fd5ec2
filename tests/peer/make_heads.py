"""Write the heads on which `sourcescope-cli phantom` compares the EEG models.

Usage: make_heads.py SHARED_DATA OUT. Each head is NAME-ave.fif (electrodes only) and
NAME-bem.fif (in head coordinates).
"""

import sys
from pathlib import Path
from typing import Any

import mne
import nibabel
import numpy as np
from mne.io.constants import FIFF
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates

Array = NDArray[np.float64]
Mesh = tuple[Array, NDArray[np.int64]]
SURFACE_IDS = (1, 3, 4)  # inner skull, outer skull, scalp
TEMPLATES = Path("/usr/share/mricron/templates")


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
        for number, sigma, (vertices, triangles) in zip(SURFACE_IDS, (0.3, skull, 0.3), meshes, strict=True)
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


def layers_between(inner: Array, scalp: Array) -> list[Array]:
    """Templates have no outer skull: it is put halfway, at most 7 mm out."""
    return [inner, inner + np.minimum((scalp - inner) / 2, 0.007), scalp]


def reach_in(volume: str, level: float, centre: Array, rays: Array) -> Array:
    """The last point above `level` on each ray, averaged with the rays beside it."""
    image = nibabel.Nifti1Image.from_filename(TEMPLATES / volume)
    steps = np.arange(0.0, 0.16, 0.0005)
    places = 1e3 * (centre + steps[:, None, None] * rays)
    voxels = mne.transforms.apply_trans(np.linalg.inv(image.affine), places)
    values = map_coordinates(image.get_fdata(), voxels.T, order=1)
    last = ((values > level) * steps).max(axis=1, keepdims=True)
    weights = np.exp(100 * (rays @ rays.T - 1))
    return np.asarray(weights @ last / weights.sum(axis=1, keepdims=True))


def write_colin(shared: Path, stem: Path, ball: Mesh, names: list[str]) -> None:
    rays, triangles = ball
    layout = shared / "layouts" / "colin27_1005.elc"
    montage = mne.channels.read_custom_montage(layout, head_size=None)
    to_head = mne.channels.compute_native_head_t(montage)
    centre = np.array([0.0, -0.018, 0.005])
    fluid = 0.002
    inner = reach_in("ch2bet.nii.gz", 1, centre, rays) + fluid
    scalp = np.maximum(reach_in("ch2.nii.gz", 30, centre, rays), inner + 0.008)
    meshes = [
        (mne.transforms.apply_trans(to_head, centre + radii * rays), triangles)
        for radii in layers_between(inner, scalp)
    ]
    positions = montage.get_positions()["ch_pos"]
    towards = unit(np.array([positions[name] for name in names]) - centre)
    cap = centre + radii_towards(towards, scalp * rays) * towards
    write_head(stem, meshes, mne.transforms.apply_trans(to_head, cap), 0.006)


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

    folder = Path(mne.__file__).parent / "data" / "fsaverage"
    brain, skin = (
        in_head(mne.read_bem_surfaces(folder / file)[0], folder / "fsaverage-trans.fif") - centre
        for file in ("fsaverage-inner_skull-bem.fif", "fsaverage-head.fif")
    )
    layers = layers_between(radii_towards(rays, brain), radii_towards(rays, skin))
    cap = centre + radii_towards(towards, skin) * towards
    write_head(out / "fsaverage", [(centre + r * rays, triangles) for r in layers], cap, 0.006)
    write_colin(shared, out / "colin27", (rays, triangles), montage.ch_names)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
