"""MNE-Python's side of scripts/benchmark; tests/bench/versus/main.cpp is the other.

Usage: python tests/peer/peer_jobs.py JOB FOLDER REPEATS

It prints the seconds of each repeat, after one to warm up, and writes FOLDER/peer.npy. The job "inputs"
writes what both sides read. Each function below prepares a job and returns the part that is timed.
"""

import gzip
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import mne
import nibabel
import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.spatial
from mne.minimum_norm import apply_inverse, make_inverse_operator

Timed = Callable[[], np.ndarray]

SHARED = Path(os.environ.get("SOURCESCOPE_SHARED", Path(__file__).resolve().parents[3] / "shared")) / "data"
AUDVIS = SHARED / "audvis"
CENTRE = np.array([0, 0, 0.04])
TIME = 0.093
CORES = len(os.sched_getaffinity(0))


def write_points(path: Path, points: np.ndarray) -> None:
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, 1e3 * points, "%.6g", "\t", header="x\ty\tz", comments="")


def head_to_mri() -> mne.Transform:
    trans = mne.read_trans(AUDVIS / "audvis-trans.fif")
    return (
        trans
        if trans["from"] == mne.io.constants.FIFF.FIFFV_COORD_HEAD
        else mne.transforms.invert_transform(trans)
    )


def write_subject(folder: Path) -> None:
    """audvis comes without a cortex, so this is fsaverage5's, shrunk into its skull."""
    surfaces = folder / "small" / "surf"
    surfaces.mkdir(parents=True, exist_ok=True)
    for short, side in (("lh", "left"), ("rh", "right")):
        for name in ("white", "sphere"):
            packed = (SHARED / "fsaverage5" / f"{name}_{side}.gii.gz").read_bytes()
            points, triangles = nibabel.GiftiImage.from_bytes(gzip.decompress(packed)).agg_data()
            placed = 0.88 * points + [0, 12, 24] if name == "white" else points
            mne.write_surface(surfaces / f"{short}.{name}", placed, triangles, overwrite=True)


def cortex_sources(folder: Path, spacing: str) -> mne.SourceSpaces:
    write_subject(folder)
    return mne.setup_source_space("small", spacing, subjects_dir=folder, add_dist="patch")


def deep_cortex_sources(folder: Path) -> mne.SourceSpaces:
    """The two programs measure the distance to the skull differently, so no point may be near it."""
    sources = cortex_sources(folder, "oct6")
    skull = mne.read_bem_surfaces(AUDVIS / "sample-1280-1280-1280-bem.fif")[-1]
    for side in sources:
        points = side["rr"][side["vertno"]]
        clear = scipy.spatial.KDTree(skull["rr"]).query(points)[0] > 0.008
        side["vertno"] = side["vertno"][clear & mne.surface._CheckInside(skull)(points)]
        side["inuse"] = np.isin(np.arange(side["np"]), side["vertno"]).astype(int)
        side["nuse"] = len(side["vertno"])
    return sources


def write_inputs(folder: Path) -> None:
    cube = np.mgrid[-25:26, -25:26, -25:26].reshape(3, -1).T
    distance = np.linalg.norm(cube, axis=1)
    write_points(folder / "points.tsv", CENTRE + 0.005 * cube[(distance > 0) & (distance <= 15)])

    skull = mne.read_bem_surfaces(AUDVIS / "sample-1280-1280-1280-bem.fif")[-1]
    lattice = CENTRE + 0.004 * cube
    in_mri = mne.transforms.apply_trans(head_to_mri(), lattice)
    depth = scipy.spatial.KDTree(skull["rr"]).query(in_mri)[0]
    inside = mne.surface._CheckInside(skull)(in_mri)
    write_points(folder / "skull" / "points.tsv", lattice[np.sort(np.argsort(-depth * inside)[:14000])])

    # MNE-Python chooses vertices on the sphere, and the shared subject has only the registered one.
    (folder / "subject" / "surf").mkdir(parents=True)
    for side in ("lh", "rh"):
        for name, own in (("white", "white"), ("sphere", "sphere.reg")):
            (folder / f"subject/surf/{side}.{name}").symlink_to(
                SHARED.resolve() / f"subject/surf/{side}.{own}"
            )
    deep_cortex_sources(folder).save(folder / "small-src.fif")

    noise = 1e-5 * np.random.default_rng(1).standard_normal((64, 3600 * 500), dtype=np.float32)
    mne.io.RawArray(noise, mne.create_info(64, 500, "eeg")).save(folder / "hour_raw.fif")


def auditory(kind: str = "meg") -> mne.Evoked:
    evoked = mne.read_evokeds(AUDVIS / "audvis-ave.fif.gz", "Right Auditory", baseline=(None, 0), proj=False)
    evoked.info["bads"] = ["MEG 2443"]
    return evoked.pick(kind).apply_proj()


def noise_covariance() -> mne.Covariance:
    return mne.read_cov(AUDVIS / "audvis-cov.fif")


def source_space(points: np.ndarray) -> mne.SourceSpaces:
    return mne.setup_volume_source_space(pos={"rr": points, "nn": np.tile([0.0, 0, 1], (len(points), 1))})


def read_points(folder: Path) -> np.ndarray:
    return np.loadtxt(folder / "points.tsv", skiprows=1) / 1e3


def sphere_forward(info: mne.Info, sources: mne.SourceSpaces) -> mne.Forward:
    return mne.make_forward_solution(info, None, sources, mne.make_sphere_model(CENTRE, None), eeg=False)


def minimum_norm_step(folder: Path, method: str) -> Timed:
    evoked = auditory().crop(TIME, TIME)
    forward = sphere_forward(evoked.info, source_space(read_points(folder)))
    operator = make_inverse_operator(evoked.info, forward, noise_covariance(), loose=1, depth=None)
    return lambda: apply_inverse(evoked, operator, 1 / 9, method).data


def file_to_map(folder: Path) -> Timed:
    return lambda: minimum_norm_step(folder, "dSPM")()


def loose_map(folder: Path, sources: mne.SourceSpaces, model: mne.bem.ConductorModel) -> np.ndarray:
    evoked = auditory().crop(TIME, TIME)
    forward = mne.make_forward_solution(evoked.info, head_to_mri(), sources, model, eeg=False, mindist=3)
    operator = make_inverse_operator(evoked.info, forward, noise_covariance(), loose=0.2, depth=0.8)
    estimate = apply_inverse(evoked, operator, 1 / 9, "dSPM")
    estimate.save(folder / "peer", overwrite=True)
    return np.asarray(estimate.data)


def file_to_cortex(folder: Path) -> Timed:
    """The cortex is another person's, which changes nothing in the work."""

    def image() -> np.ndarray:
        sources = mne.setup_source_space(
            "subject", "oct6", subjects_dir=folder, add_dist="patch", n_jobs=CORES
        )
        return loose_map(folder, sources, mne.make_sphere_model(CENTRE, None))

    return image


def file_to_sources(folder: Path) -> Timed:
    def image() -> np.ndarray:
        skull = mne.read_bem_surfaces(AUDVIS / "sample-1280-1280-1280-bem.fif")[-1:]
        return loose_map(
            folder, mne.read_source_spaces(folder / "small-src.fif"), mne.make_bem_solution(skull)
        )

    return image


def lead_field(folder: Path) -> Timed:
    info, sources = auditory().info, source_space(read_points(folder))
    return lambda: sphere_forward(info, sources)["sol"]["data"][:, ::10]


def lcmv_step(folder: Path) -> Timed:
    # With fewer samples than dimensions, MNE-Python would drop some of those at random.
    evoked = auditory()
    forward = sphere_forward(evoked.info, source_space(read_points(folder)))
    count = len(evoked.times)
    moment = mne.Covariance(evoked.data @ evoked.data.T / count, evoked.ch_names, ["MEG 2443"], [], count)
    noise = noise_covariance()
    noise["data"] = noise.data / evoked.nave
    evoked.crop(TIME, TIME)

    def step() -> np.ndarray:
        options = {"pick_ori": "max-power", "reduce_rank": True, "depth": None, "rank": {"meg": 302}}
        filters = mne.beamformer.make_lcmv(evoked.info, forward, moment, 0.05, noise, **options)
        return np.abs(mne.beamformer.apply_lcmv(evoked, filters).data)

    return step


def tangential_problem(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """The whitened lead field as points × 2 × rank, and one whitened sample."""
    evoked, points = auditory().crop(TIME, TIME), read_points(folder)
    gain = sphere_forward(evoked.info, source_space(points))["sol"]["data"]
    whitener, names = mne.cov.compute_whitener(noise_covariance(), evoked.info, pca=True)
    rows = mne.pick_channels(evoked.ch_names, names, ordered=True)
    data = np.sqrt(evoked.nave) * whitener @ evoked.data[rows, 0]
    radial = (points - CENTRE) / np.linalg.norm(points - CENTRE, axis=1, keepdims=True)
    east = np.cross([0, 0, 1], radial)
    east[np.linalg.norm(east, axis=1) < 1e-6] = [0, 1, 0]
    east /= np.linalg.norm(east, axis=1, keepdims=True)
    rank = len(data)
    cartesian = (whitener @ gain[rows]).reshape(rank, -1, 3)
    lead = np.einsum("mpx,pax->pam", cartesian, np.stack([np.cross(east, radial), east], axis=1), order="C")
    return lead, data


def agmn_rug(folder: Path) -> Timed:
    """MNE-Python has none, so this is the paper's eqs. 25 and 31 in NumPy, on two columns a point."""
    lead, data = tangential_problem(folder)
    rank = len(data)
    columns = lead.reshape(-1, rank)
    squares = np.square(lead).sum(axis=2)
    norms = np.sqrt(squares.sum(axis=1, keepdims=True))

    def recursion() -> np.ndarray:
        power = np.ones_like(squares)
        for _ in range(8):
            scaled = columns * np.sqrt(power * rank / np.vdot(power, squares)).reshape(-1, 1)
            filtered = (columns @ scipy.linalg.inv(scaled.T @ scaled + np.eye(rank))).reshape(lead.shape)
            forms = np.einsum("pam,pbm->pab", filtered, lead)
            power = np.square(norms * np.linalg.solve(forms, (filtered @ data)[..., None])[..., 0])
        return np.sqrt(power.sum(axis=1))

    return recursion


def champagne(folder: Path) -> Timed:
    """The same passes as ours in NumPy, dropping the same points as it goes."""
    lead, sample = tangential_problem(folder)
    rank = len(sample)
    data = sample * np.sqrt(rank) / np.linalg.norm(sample)
    all_strengths = np.square(lead).sum(axis=(1, 2))

    def learn() -> np.ndarray:
        kept, own, strengths = np.arange(len(lead)), lead, all_strengths
        variances = rank / len(lead) / strengths
        for passes in range(31):
            scaled = (own * np.sqrt(variances)[:, None, None]).reshape(-1, rank)
            filtered = own.reshape(-1, rank) @ scipy.linalg.inv(scaled.T @ scaled + 0.5 * np.eye(rank))
            wanted = np.square(filtered @ data).reshape(-1, 2).sum(axis=1)
            if passes == 30:
                break
            growth = np.sqrt(wanted / np.einsum("pam,pam->p", filtered.reshape(own.shape), own))
            variances = variances * growth
            stays = (growth >= 1) | (variances * strengths >= 1e-3 * (variances * strengths).max())
            if not stays.all():
                kept, own, strengths, variances = kept[stays], own[stays], strengths[stays], variances[stays]
        amplitudes = np.zeros(len(lead))
        amplitudes[kept] = variances * np.sqrt(strengths * wanted)
        return amplitudes

    return learn


def dipole(_: Path) -> Timed:
    evoked, noise = auditory(), noise_covariance()
    first = np.abs(evoked.times - 0.05).argmin()
    evoked.crop(evoked.times[first], evoked.times[first + 99])
    sphere = mne.make_sphere_model(CENTRE, 0.09)
    return lambda: mne.fit_dipole(evoked, noise, sphere, n_jobs=CORES)[0].gof / 100


def bem(folder: Path) -> Timed:
    info, trans = auditory("eeg").info, head_to_mri()
    surfaces = mne.read_bem_surfaces(AUDVIS / "sample-1280-1280-1280-bem.fif")
    sources = source_space(mne.transforms.apply_trans(trans, read_points(folder / "skull")))

    def solve() -> np.ndarray:
        forward = mne.make_forward_solution(info, trans, sources, mne.make_bem_solution(surfaces), meg=False)
        return forward["sol"]["data"][:, ::10]

    return solve


def band_pass(folder: Path) -> Timed:
    samples = mne.io.read_raw_fif(folder / "hour_raw.fif").get_data()
    return lambda: mne.filter.filter_data(samples, 500, 1, 40)[:, ::101]


def optimal_basis_set(folder: Path) -> Timed:
    raw = mne.io.read_raw_fif(folder / "scan_raw.fif", preload=True).pick("eeg")
    beats = np.loadtxt(folder / "beats.tsv", skiprows=1, usecols=0)
    # MNE-Python centres its windows on the times that it is given, and ours start 40 ms before the beat.
    beats = (beats + np.median(np.diff(beats)) / 2 - 0.04)[:-1]
    clean = mne.preprocessing.apply_pca_obs
    return lambda: raw.get_data() - clean(raw, raw.ch_names, qrs_times=beats, n_components=3).get_data()


def permutations(folder: Path, enhanced: bool) -> Timed:
    values, ends = np.load(folder / "values.npy").T.copy(), np.load(folder / "neighbours.npy").astype(int)
    # Points that too few subjects reach have no values, and so no t.
    tested = np.flatnonzero(values.any(axis=0))
    links = scipy.sparse.coo_array(
        (np.ones(ends.shape[1]), tuple(ends)), shape=(values.shape[1],) * 2
    ).tocsr()
    adjacency = (links + links.T)[tested][:, tested]

    def work() -> np.ndarray:
        scores, clusters, _, _ = mne.stats.permutation_cluster_1samp_test(
            values[:, tested],
            threshold={"start": 0, "step": 0.2} if enhanced else None,
            n_permutations=100 if enhanced else 2000,
            adjacency=adjacency,
            n_jobs=CORES,
            seed=1,
        )
        result = np.zeros(values.shape[1])
        if enhanced:
            result[tested] = np.abs(scores)
        for (members,) in () if enhanced else clusters:
            result[tested[members]] = scores[members].sum()
        return result

    return work


JOBS: dict[str, Callable[[Path], Timed]] = {
    "map-alone": file_to_map,
    "file-to-map": file_to_map,
    "file-to-cortex": file_to_cortex,
    "file-to-sources": file_to_sources,
    "lead-field": lead_field,
    "dspm-step": lambda folder: minimum_norm_step(folder, "dSPM"),
    "lcmv-step": lcmv_step,
    "eloreta": lambda folder: minimum_norm_step(folder, "eLORETA"),
    "agmn-rug": agmn_rug,
    "champagne": champagne,
    "dipole": dipole,
    "bem": bem,
    "band-pass": band_pass,
    "obs": optimal_basis_set,
    "clusters": lambda folder: permutations(folder, False),
    "tfce": lambda folder: permutations(folder, True),
}


def main(job: str, folder: Path, repeats: int) -> None:
    mne.set_log_level("error")
    if job == "inputs":
        write_inputs(folder)
        return
    work = JOBS[job](folder)
    result = work()
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        print(time.perf_counter() - start)
    np.save(folder / "peer.npy", result)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]))
