"""Checks MRI coordinates, exported volumes and transforms against MNE-Python and nibabel.

Usage: python tests/peer/anatomy.py build/bin/sourcescope-cli ../shared/data/audvis
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import mne
import nibabel as nib
import numpy as np
from nibabel.affines import apply_affine
from numpy.typing import NDArray

Array = NDArray[np.float64]


def run(cli: str, command: str, folder: Path, *options: object) -> Any:
    words = [cli, command, folder / "audvis-ave.fif.gz", "--json", *options]
    return json.loads(subprocess.run([str(w) for w in words], capture_output=True, check=True).stdout)


def check(name: str, millimetres: float, limit: float) -> None:
    print(f"{name}: {millimetres:.4f} mm")
    if not millimetres < limit:
        sys.exit(f"That is not under {limit} mm.")


def in_scanner(folder: Path, head: Array, trans: Path) -> Array:
    """Head millimetres as MNE-Python places them in the scanner's RAS."""
    with tempfile.TemporaryDirectory() as subjects:
        (Path(subjects) / "s" / "mri").mkdir(parents=True)
        (Path(subjects) / "s" / "mri" / "T1.mgz").symlink_to(folder.resolve() / "T1.mgz")
        return np.asarray(mne.head_to_mri(head / 1e3, "s", mne.read_trans(trans), subjects, kind="ras"))


def maximum_of(path: Path) -> Array:
    image: Any = nib.load(path)
    voxel = np.unravel_index(np.argmax(image.get_fdata()), image.shape)[:3]
    return np.asarray(apply_affine(image.affine, voxel))


def copies_of(mri: Path, out: Path) -> list[Path]:
    """The MRI as nibabel stores it in other formats and axis orders."""
    image: Any = nib.load(mri)
    paths = [mri]
    for name, kind, order in (
        ("sform.nii.gz", nib.Nifti1Image, [[0, -1], [2, -1], [1, 1]]),
        ("qform.nii", nib.Nifti1Image, [[2, 1], [0, -1], [1, -1]]),
        ("second.nii", nib.Nifti2Image, [[1, -1], [2, 1], [0, -1]]),
        ("turned.mgz", nib.MGHImage, [[1, 1], [0, 1], [2, -1]]),
    ):
        turned = nib.Nifti1Image(image.get_fdata(dtype=np.float32), image.affine).as_reoriented(order)
        copy: Any = kind(turned.get_fdata(dtype=np.float32), turned.affine)
        if name == "qform.nii":
            copy.set_qform(turned.affine, 1)
            copy.set_sform(None, 0)
        paths.append(out / name)
        nib.save(copy, paths[-1])
    return paths


def check_images(cli: str, folder: Path, out: Path) -> None:
    trans = folder / "audvis-trans.fif"
    print("Head (-55, 5, 55) is", in_scanner(folder, np.array([-55.0, 5, 55]), trans).round(3))
    options = ["--condition", "Right Auditory", "--bad", "MEG 2443", "--time", 0.093, "--trans", trans]
    options += ["--noise-cov", folder / "audvis-cov.fif", "--out", out / "map.nii.gz"]
    for mri in copies_of(folder / "T1.mgz", out):
        peaks = run(cli, "image", folder, *options, "--mri", mri)["peaks"]
        expected = in_scanner(folder, np.array([p["position"] for p in peaks]), trans)
        errors = np.linalg.norm(expected - [p["mri"] for p in peaks], axis=1)
        check(f"{mri.name}, peaks", errors.max(), 0.5)
        check(
            f"{mri.name}, maximum", float(np.linalg.norm(maximum_of(out / "map.nii.gz") - expected[0])), 0.5
        )
    for name, more, limit in (
        ("Series", ["--series", "0.093,0.094"], 0.5),
        ("On the MRI's 3 mm voxels", ["--out-grid", "mri"], 3),
    ):
        run(cli, "image", folder, *options, "--mri", folder / "T1.mgz", *more)
        check(name, float(np.linalg.norm(maximum_of(out / "map.nii.gz") - expected[0])), limit)


def check_coregistration(cli: str, folder: Path, out: Path) -> None:
    info = mne.io.read_info(folder / "audvis-ave.fif.gz")
    points = 1e3 * np.array([point["r"] for point in info["dig"][3:]])
    supplied = in_scanner(folder, points, folder / "audvis-trans.fif")
    scalp = mne.read_bem_surfaces(folder / "sample-head.fif")[0]
    fiducials = ["--fiducials", folder / "sample-fiducials.fif"]
    trans = out / "fitted-trans.fif"
    for name, options in (
        ("Supplied transform", ["--trans", folder / "audvis-trans.fif", "--align", "keep", *fiducials]),
        ("Supplied fiducials", fiducials),
        ("Supplied fiducials and scalp", [*fiducials, "--scalp", folder / "sample-head.fif"]),
        ("Estimated fiducials", []),
    ):
        fit = run(cli, "coregister", folder, "--mri", folder / "T1.mgz", "--out", trans, *options)
        saved = in_scanner(folder, points, trans)
        stated = apply_affine(np.vstack([fit["head_to_mri"], [0, 0, 0, 1]]), points)
        print(f"\n{name}: slack {fit['slack']:.1f}, fiducials {fit.get('fiducial_distances')}")
        check("The saved file against the report", np.abs(saved - stated).max(), 0.01)
        check("Median distance", fit["median_distance"], 2)
        moved = mne.transforms.apply_trans(mne.read_trans(trans), points / 1e3)
        nearest = mne.surface._project_onto_surface(moved, scalp, project_rrs=True)[2]
        median = 1e3 * np.median(np.linalg.norm(moved - nearest, axis=1))
        print(f"By MNE-Python, from FreeSurfer's scalp: {median:.2f} mm")
        print(f"From the supplied transform: {np.linalg.norm(saved - supplied, axis=1).mean():.1f} mm")


if __name__ == "__main__":
    mne.set_log_level("error")
    with tempfile.TemporaryDirectory() as scratch:
        check_images(sys.argv[1], Path(sys.argv[2]), Path(scratch))
        check_coregistration(sys.argv[1], Path(sys.argv[2]), Path(scratch))
