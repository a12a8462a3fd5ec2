"""The Python package, installed outside the checkout, against the command line and MNE-Python."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
import warnings
from pathlib import Path
from typing import Any

import mne
import numpy as np
import scipy.sparse
import scipy.stats
from product import BUILD, CLI, PROJECT, run

SHARED = Path(os.environ.get("SOURCESCOPE_SHARED", PROJECT.parent / "shared")) / "data"
TEMPORARY = tempfile.TemporaryDirectory()
FOLDER = Path(TEMPORARY.name)
# With SOURCESCOPE_INSTALLED the package is the one that pip has put into this Python.
if "SOURCESCOPE_INSTALLED" not in os.environ:
    run("cmake", "--install", BUILD, "--component", "python", "--prefix", FOLDER / "site")
    sys.path.insert(0, str(FOLDER / "site"))

import sourcescope  # noqa: E402


def command(*arguments: str | Path) -> Any:
    return json.loads(run(CLI, *arguments, "--json", cwd=FOLDER).stdout)


def difference(actual: Any, expected: Any) -> float:
    return float(np.linalg.norm(np.asarray(actual, float) - expected) / np.linalg.norm(expected))


class PackageTest(unittest.TestCase):
    def setUp(self) -> None:
        mne.set_log_level("error")
        warnings.simplefilter("ignore", sourcescope.ResultWarning)

    def shared(self, name: str) -> Path:
        if not SHARED.exists():
            self.assertNotIn("CI", os.environ, "CI is set but ../shared is absent.")
            self.skipTest("../shared is absent.")
        return SHARED / name

    def demo(self) -> Path:
        command(
            "simulate", "--array", "cap-64", "--dipole", "at=-40,0,80 along=1,1,0", "--out", "demo-ave.fif"
        )
        return FOLDER / "demo-ave.fif"


class ImageTest(PackageTest):
    def test_it_lies_outside_the_checkout(self) -> None:
        self.assertFalse(Path(sourcescope.__file__).is_relative_to(PROJECT))
        self.assertTrue(Path(sourcescope.__file__).with_name("py.typed").exists())
        self.assertIn(sourcescope.__version__, run(CLI, "--version").stdout)

    def test_a_file_and_mnes_objects_give_the_command_lines_numbers(self) -> None:
        file, noise = self.shared("audvis/audvis-ave.fif.gz"), self.shared("audvis/audvis-cov.fif")
        flags = ("--method=dspm", "--time=0.093", "--bad=MEG 2443", "--bad=MEG 0113", "--origin=0,0,40")
        report = command(
            "image", file, *flags, "--noise-cov", noise, "--out=map.npy", "--save-session=a.sourcescope"
        )
        expected = np.load(FOLDER / "map.npy")
        options: Any = {
            "method": "dspm",
            "time": np.float64(0.093),
            "bad": ["MEG 2443", "MEG 0113"],
            "origin": (0, 0, 40),
        }
        image = sourcescope.Recording(file).image(noise_cov=noise, **options)
        np.testing.assert_array_equal(image.map, expected)
        peak, listed = image.peaks[0], report["peaks"][0]
        self.assertEqual(
            [list(peak.position), peak.p, peak.radius95],
            [listed[key] for key in ("position", "p", "radius95")],
        )
        self.assertEqual(image.reliable, report["reliable"])
        np.testing.assert_array_equal(image.points[image.map.argmax()], peak.position)
        np.testing.assert_array_equal(sourcescope.Image.from_session(FOLDER / "a.sourcescope").map, expected)

        evoked = mne.read_evokeds(file, proj=False)
        theirs = sourcescope.Recording.from_mne(evoked).image(noise_cov=mne.read_cov(noise), **options)
        self.assertLess(difference(theirs.map, expected), 1e-5)

    def test_courses_lead_fields_and_estimates_agree_with_the_map(self) -> None:
        file = self.demo()
        image = sourcescope.Recording(file).image(method="mne", time=0.1, grid=10, mri="template")
        estimate = image.estimate()
        instant = estimate.data[:, :, np.abs(estimate.times - 0.1).argmin()]
        self.assertLess(difference(np.linalg.norm(instant, axis=1), image.map), 1e-5)
        self.assertLess(difference(image.course(image.points[7]).data, estimate.data[7]), 1e-5)
        # The currents explain the data through the lead field.
        field = np.einsum("cpk,pk->c", image.lead_field().gain, instant)
        data = mne.read_evokeds(file)[0].copy().crop(0.1, 0.1).data[:, 0]
        self.assertGreater(np.corrcoef(field, data)[0, 1], 0.98)
        command(
            "image",
            file,
            "--method=mne",
            "--time=0.1",
            "--grid=10",
            "--mri=template",
            "--out=m.stc",
            "--regions-csv=r.csv",
        )
        stored, ours = mne.read_source_estimate(str(FOLDER / "m-vl.stc")), image.to_mne()
        np.testing.assert_array_equal(ours.data, stored.data)
        np.testing.assert_array_equal(ours.vertices[0], stored.vertices[0])
        self.assertIsInstance(image.to_mne((0.05, 0.1)), mne.VolVectorSourceEstimate)
        table = np.loadtxt(FOLDER / "r.csv", delimiter=",", skiprows=1)
        self.assertLess(difference(image.region_courses().data.T, table[:, 1:]), 1e-6)

    def test_a_cortex_gives_mnes_surface_estimate(self) -> None:
        file, cortex = self.shared("real/n400/sub-01-ave.fif"), self.shared("fsaverage5")
        command("image", file, "--cortex", cortex, "--constraint=fixed", "--time=0.4", "--out=c.stc")
        stored = mne.read_source_estimate(str(FOLDER / "c"))
        ours = (
            sourcescope.Recording(file).image(cortex=cortex, constraint="fixed", time=0.4).to_mne((0.4, 0.4))
        )
        self.assertIsInstance(ours, mne.SourceEstimate)
        np.testing.assert_array_equal(ours.rh_vertno, stored.rh_vertno)
        self.assertLess(difference(ours.data, stored.data), 1e-5)

    def test_cleaned_eeg_and_its_trials_from_a_file_arrays_and_mne(self) -> None:
        file = self.shared("real/fists.edf")
        command("preprocess", file, "--highpass=1", "--reference=average", "--out=clean_raw.fif")
        expected = mne.io.read_raw(FOLDER / "clean_raw.fif").get_data()
        recording = sourcescope.Recording(file, highpass=1, reference="average")
        self.assertLess(difference(recording.read().data, expected), 1e-6)
        self.assertLess(difference(recording.read(2, 3).data, expected[:, 320:480]), 1e-6)

        flags = (
            "--event=T1",
            "--minus=T2",
            "--epoch=-0.5,1",
            "--time=0.3",
            "--grid=10",
            "--reject=eeg=900e-6",
        )
        command("image", file, "--highpass=1", *flags, "--out=trials.npy")
        options: Any = {
            "event": "T1",
            "minus": "T2",
            "epoch": (-0.5, 1),
            "time": 0.3,
            "grid": 10,
            "reject": {"eeg": 900e-6},
        }
        np.testing.assert_array_equal(
            sourcescope.Recording(file, highpass=1).image(**options).map, np.load(FOLDER / "trials.npy")
        )
        plain = sourcescope.Recording(file)
        data = plain.read()
        arrays = sourcescope.Recording.from_array(data.data, 160, data.names, events=plain.events, highpass=1)
        raw = sourcescope.Recording.from_mne(mne.io.read_raw(file), highpass=1)
        for other in (arrays, raw):
            self.assertLess(difference(other.image(**options).map, np.load(FOLDER / "trials.npy")), 1e-4)

    def test_an_average_from_arrays_finds_its_source(self) -> None:
        evoked = mne.read_evokeds(self.demo())[0]
        places = [1e3 * channel["loc"][:3] for channel in evoked.info["chs"]]
        recording = sourcescope.Recording.from_array(
            evoked.data, 1000, evoked.ch_names, positions=places, first_time=evoked.tmin
        )
        self.assertLess(difference(recording.average().data, evoked.data), 1e-7)
        (dipole,) = recording.image(method="dipole", head="sphere", limit="head", time=0.1).dipoles
        self.assertLess(np.linalg.norm(dipole.position - [-40, 0, 80]), 3)

    def test_mistakes_are_named(self) -> None:
        recording = sourcescope.Recording(self.demo())
        mistakes: list[tuple[dict[str, Any], str]] = [
            ({"metod": "dspm"}, "Did you mean method"),
            ({"highpass": 1}, "Give it to Recording"),
            ({"grid": -1}, "grid"),
            ({"time": True}, "not True"),
            ({"window": object()}, "not a object"),
            ({"window": {0.1: 0.2}}, "not a dict"),
        ]
        for options, message in mistakes:
            self.assertRaisesRegex(sourcescope.UsageError, message, recording.image, **options)
        self.assertRaisesRegex(
            sourcescope.InputError, "xff.fif", sourcescope.Recording, os.fsdecode(b"\xff.fif")
        )
        self.assertRaisesRegex(
            ValueError, "a row for each", sourcescope.Recording.from_array, np.ones((3, 9)), 100, ["Cz"]
        )
        self.assertRaises(sourcescope.UsageError, recording.image(grid=20).save, FOLDER / "demo-ave.fif")
        with self.assertWarnsRegex(sourcescope.ResultWarning, "has no setting"):
            recording.image(grid=20, dipoles=2)

    def test_every_option_of_the_command_is_there(self) -> None:
        words = [
            line.split()[0]
            for line in run(CLI, "image", "--help").stdout.splitlines()
            if line.startswith("  --")
        ]
        flags = {word[2:].removesuffix("{yes}").replace("-", "_") for word in words}
        ours = sourcescope.options("recording").keys() | sourcescope.options("image").keys()
        self.assertLessEqual(ours, flags)
        others = {name for name in flags - ours if not name.endswith(("out", "csv"))}
        self.assertEqual(
            others, {"json", "seizure", "out_grid", "save_session", "course", "series", "patient_details"}
        )


class GuestTest(PackageTest):
    def test_other_threads_run_and_ctrl_c_stops_it(self) -> None:
        recording = sourcescope.Recording(self.demo())
        ticks = []

        def interrupt() -> None:
            for tick in range(20):
                time.sleep(0.01)
                ticks.append(tick)
            os.kill(os.getpid(), signal.SIGINT)

        # A shell's background job starts with the signal ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        other = threading.Thread(target=interrupt)
        other.start()
        # It would take hours.
        with self.assertRaises(KeyboardInterrupt):
            recording.image(method="agmn-rug", filters="each", window=(0, 0.39), iterations=1000, grid=2.5)
        other.join()
        self.assertEqual(len(ticks), 20)
        self.assertEqual(list(recording.image(grid=10).peaks[0].position), [-40, 0, 80])

    def test_numpys_threads_and_the_allocator_stay_as_they_are(self) -> None:
        # With its usual settings, glibc maps a first block of 20 MB by itself. The programs tell it not to.
        script = f"""
import ctypes, sys, numpy
sys.path[:0] = {sys.path!r}
blas, libc = ctypes.CDLL("libopenblas.so.0"), ctypes.CDLL(None)
blas.openblas_set_num_threads(2)
import sourcescope
sourcescope.Recording({str(self.demo())!r}).image(grid=20)
class Counts(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in "arena ordblks smblks hblks a b c d e f".split()]
libc.mallinfo2.restype = Counts
before = libc.mallinfo2().hblks
block = numpy.empty(20_000_000, "u1")
print(blas.openblas_get_num_threads(), libc.mallinfo2().hblks - before)
"""
        self.assertEqual(run(sys.executable, "-B", "-c", script).stdout.split(), ["2", "1"])
        self.assertFalse(hasattr(ctypes.CDLL(sourcescope._core.__file__), "openblas_set_num_threads"))


class GroupTest(PackageTest):
    def n400(self, subjects: int = 26, **options: Any) -> sourcescope.GroupResult:
        files: list[Any] = sorted(self.shared("real/n400").glob("*.fif"))[:subjects]
        return sourcescope.group(files, condition="Violation", minus="Control", window=(0.35, 0.6), **options)

    def check_clusters(self, ours: sourcescope.GroupResult, slack: float) -> None:
        tested = np.flatnonzero(ours.values.any(axis=(0, 1)))
        links = scipy.sparse.coo_matrix(
            (np.ones(len(ours.neighbours)), ours.neighbours.T), (ours.t.shape[1],) * 2
        ).tocsr()
        t, clusters, chances, _ = mne.stats.permutation_cluster_1samp_test(
            ours.values[:, :, tested].astype(float),
            adjacency=(links + links.T)[tested][:, tested],
            n_permutations=2000,
            seed=1,
        )
        self.assertLess(np.abs(ours.t[:, tested] - t).max(), 2e-6)
        theirs = {
            frozenset(zip(times, tested[points], strict=True)): p
            for (times, points), p in zip(clusters, chances, strict=True)
        }
        found = {frozenset(zip(*cluster.members, strict=True)): cluster.p for cluster in ours.clusters}
        self.assertEqual(found.keys(), theirs.keys())
        self.assertLessEqual(max(abs(found[members] - p) for members, p in theirs.items()), slack)

    def test_t_and_clusters_equal_mnes(self) -> None:
        # Only the draws differ. With nine subjects both try them all, and count the real one differently.
        self.check_clusters(self.n400(space="sensors"), 0.05)
        self.check_clusters(self.n400(space="sensors", over_time=True), 0.05)
        self.check_clusters(self.n400(9, measure="current", grid=10), 1.01 / 256)

    def test_the_sensors_values_are_mnes(self) -> None:
        ours = self.n400(space="sensors", baseline="none")
        pairs = [mne.read_evokeds(file) for file in sorted(self.shared("real/n400").glob("*.fif"))]
        inside = (pairs[0][0].times >= 0.35) & (pairs[0][0].times <= 0.6)
        expected = np.array([(second.data - first.data)[:, inside].mean(axis=1) for first, second in pairs])
        self.assertLess(difference(ours.values[:, 0], expected), 1e-6)

    def test_other_designs_equal_scipys(self) -> None:
        ages = np.arange(26) * 7 % 26
        rows = "".join(f"{i + 1},{'ab'[i % 3 == 0]},{age}\n" for i, age in enumerate(ages))
        (FOLDER / "traits.csv").write_text("subject,kind,age\n" + rows)
        shared: Any = {"space": "sensors", "table": FOLDER / "traits.csv", "correction": "fdr"}
        groups = self.n400(groups={"kind": ("b", "a")}, **shared)
        values = groups.values[:, 0].astype(float)
        expected = scipy.stats.ttest_ind(values[::3], np.delete(values, np.s_[::3], axis=0))
        self.assertLess(np.abs(groups.t[0] - expected.statistic).max(), 1e-6)
        self.assertLess(np.abs(groups.p[0] - mne.stats.fdr_correction(expected.pvalue)[1]).max(), 1e-6)
        lines = [scipy.stats.linregress(ages, column) for column in values.T]
        trend = self.n400(correlate="age", **shared)
        self.assertLess(difference(trend.t[0], [line.slope / line.stderr for line in lines]), 2e-7)
        self.assertLess(difference(trend.effect[0], [line.slope for line in lines]), 2e-7)

    def test_the_command_gives_the_same_on_one_core(self) -> None:
        ours = self.n400(8, grid=10, correction="tfce")
        files = sorted(self.shared("real/n400").glob("*.fif"))[:8]
        flags = [
            "--condition=Violation",
            "--minus=Control",
            "--window=0.35,0.6",
            "--grid=10",
            "--correction=tfce",
        ]
        one = {min(os.sched_getaffinity(0))}
        words = [str(word) for word in (CLI, "group", *files, *flags, "--out=t.npy", "--p-out=p.npy")]
        subprocess.run(
            words,
            cwd=FOLDER,
            check=True,
            capture_output=True,
            preexec_fn=lambda: os.sched_setaffinity(0, one),
        )
        np.testing.assert_array_equal(ours.t[0], np.load(FOLDER / "t.npy"))
        np.testing.assert_array_equal(ours.p[0], np.load(FOLDER / "p.npy"))


if __name__ == "__main__":
    with TEMPORARY:
        unittest.main()
