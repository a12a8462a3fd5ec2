// Our side of scripts/benchmark; tests/peer/peer_jobs.py is the other, and describes the jobs.
// Usage: versus_jobs JOB FOLDER REPEATS. It prints the seconds of each repeat and writes FOLDER/ours.npy.
#include <chrono>
#include <iostream>

#include "core/base/text.h"
#include "core/cohort/group_engine.h"
#include "core/cohort/study_opening.h"
#include "core/io/npy.h"
#include "core/io/open.h"
#include "core/io/points_table.h"
#include "core/preprocess/filter.h"
#include "core/statistics/clusters.h"
#include "core/study/head_files.h"
#include "core/study/pipeline.h"
#include "core/study/scanner_cleaning.h"
#include "tests/support/files.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

/// Does the timed work for a repeat's number, and returns what turns its result into a matrix.
using TimedWork = std::function<std::function<Eigen::MatrixXd()>(int repeat)>;

auto laterAsDouble(Eigen::MatrixXf result) {
  return [result = std::move(result)]() -> Eigen::MatrixXd { return result.cast<double>(); };
}

AnalysisSettings versusSettings(const Path& folder, MethodChoice method) {
  return {.condition = "Right Auditory",
          .preparation = {.bad = {"MEG 2443"}},
          .noiseFile = sharedData("audvis/audvis-cov.fif"),
          .head = {.origin = Point(0, 0, 0.04), .radius = 0.09},
          .space = {.pointsFile = folder / "points.tsv"},
          .time = 0.093,
          .covariance = Interval{-1, 1},
          .method = std::move(method)};
}

// No two repeats share a value, so nothing comes from a cache. The last is number 0.
TimedWork regularisationStep(const AnalysisSettings& settings, double value) {
  return [pipeline = std::make_shared<Pipeline>(), settings, value](int repeat) {
    AnalysisSettings moved = settings;
    moved.method.values["reg"] = formatExact(value * (1 + 0.01 * repeat));
    return laterAsDouble(pipeline->image(audvis(), moved).map);
  };
}

// Only the work that the peer does: no start of a process, and no verdict.
TimedWork fileToMap(const Path& folder) {
  return [settings = versusSettings(folder, {"dspm", {{"depth", "0"}}})](int) {
    const auto recording =
        std::make_shared<const Recording>(openRecording(sharedData("audvis/audvis-ave.fif.gz")));
    return laterAsDouble(Pipeline().image(recording, settings).map);
  };
}

TimedWork leadField(const Path& folder, Modality modality, const HeadSettings& head) {
  return [points = openPoints(folder / "points.tsv"), recording = audvis(), modality, head](int) {
    return [gain = cartesianGain(makeHeadModel(*recording, modality, head), points)]() -> Eigen::MatrixXd {
      return gain(Eigen::all, Eigen::seq(0, Eigen::last, 10)).cast<double>();
    };
  };
}

TimedWork dipoleFit(const Path& folder) {
  AnalysisSettings settings = versusSettings(folder, {"dipole", {{"motion", "moving"}}});
  settings.space = {.limit = SourceLimit::HeadModel};
  const TimeAxis axis{audvis()->conditions[0].firstTime, audvis()->samplingRate, 1000};
  settings.window = axis.interval({axis.nearest(0.05), 100});
  return [settings](int) {
    return [solution = Pipeline().image(audvis(), settings).solution] {
      Eigen::MatrixXd goodness(solution->dipoles.size(), 1);
      std::ranges::transform(solution->dipoles, goodness.data(), &FittedDipole::goodness);
      return goodness;
    };
  };
}

TimedWork bandPass(const Path& folder) {
  return [stream = streamOf(openRecording(folder / "hour_raw.fif"))](int) {
    const Stream passed = filtered(stream, {.highPass = 1, .lowPass = 40});
    return [all = passed.samples->read(0, passed.samples->samples())]() -> Eigen::MatrixXd {
      return all(Eigen::all, Eigen::seq(0, Eigen::last, 101)).cast<double>();
    };
  };
}

// With beat detection, which the peer is spared.
TimedWork optimalBasisSet(const Path& folder) {
  return [stream = streamOf(openRecording(folder / "scan_raw.fif"))](int) {
    const Stream cleaned = scanner::cleanRecording(stream, {.method = "obs"}).result();
    return [stream, after = cleaned.samples->read(0, cleaned.samples->samples())]() -> Eigen::MatrixXd {
      return (stream.samples->read(0, after.cols()) - after).topRows(32).cast<double>();
    };
  };
}

// The peer tests the same values with the same neighbours. The result is each point's cluster mass, or its
// TFCE.
TimedWork permutations(const Path& folder, InferenceSettings settings) {
  Warnings unused;
  const OptionTexts options{
      {"condition", "Violation"}, {"minus", "Control"}, {"window", "0.35,0.6"}, {"measure", "current"}};
  const auto study = std::make_shared<GroupResult>(
      GroupEngine().compute(openStudy({.paths = {sharedData("real/n400")}, .options = options}, unused)));
  const std::vector<Neighbours::Pair> pairs = study->neighbours().pairs();
  Eigen::MatrixXd ends(2, pairs.size());
  for (Index i = 0; i < ends.cols(); ++i) ends.col(i) << pairs[i].first, pairs[i].second;
  saveNpyMatrix(folder / "neighbours.npy", ends);
  saveNpyMatrix(folder / "values.npy", study->values.cast<double>());
  return [study, settings](int) {
    return [study, settings,
            result = infer(study->values, study->neighbours(), {}, settings)]() -> Eigen::MatrixXd {
      if (settings.correction == Correction::Tfce)
        return ClusterEnhancement(study->neighbours(), result.t.size()).scores(result.t).cast<double>();
      Eigen::VectorXd masses = Eigen::VectorXd::Zero(result.t.size());
      for (const TestCluster& cluster : result.clusters) masses(cluster.tests).setConstant(cluster.mass);
      return masses;
    };
  };
}

TimedWork prepareJob(const std::string& job, const Path& folder) {
  if (job == "map-alone") return fileToMap(folder);
  if (job == "lead-field") return leadField(folder, Modality::Meg, versusSettings(folder, {}).head);
  if (job == "dspm-step")
    return regularisationStep(versusSettings(folder, {"dspm", {{"depth", "0"}}}), 1.0 / 9);
  if (job == "lcmv-step") return regularisationStep(versusSettings(folder, {"lcmv"}), 0.05);
  if (job == "eloreta") return regularisationStep(versusSettings(folder, {"eloreta"}), 1.0 / 9);
  if (job == "agmn-rug" || job == "champagne") return regularisationStep(versusSettings(folder, {job}), 1);
  if (job == "dipole") return dipoleFit(folder);
  if (job == "band-pass") return bandPass(folder);
  if (job == "clusters") return permutations(folder, {});
  if (job == "tfce") return permutations(folder, {.correction = Correction::Tfce, .permutations = 100});
  if (job == "obs") return optimalBasisSet(folder);
  if (job == "bem") {
    return leadField(folder / "skull", Modality::Eeg,
                     {.kind = HeadKind::Bem,
                      .bem = {.files = {sharedData("audvis/sample-1280-1280-1280-bem.fif")},
                              .transFile = sharedData("audvis/audvis-trans.fif")}});
  }
  throw UsageError("There is no job " + job);
}

void runJob(const std::string& job, const Path& folder, int repeats) {
  const TimedWork work = prepareJob(job, folder);
  work(repeats);
  for (int repeat = repeats - 1; repeat >= 0; --repeat) {
    const auto start = std::chrono::steady_clock::now();
    const auto result = work(repeat);
    std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() << '\n';
    if (repeat == 0) saveNpyMatrix(folder / "ours.npy", result());
  }
}

}  // namespace
}  // namespace sourcescope::test

int main(int argc, char** argv) {
  try {
    if (argc != 4) throw sourcescope::UsageError("Usage: versus_jobs JOB FOLDER REPEATS");
    sourcescope::initialiseCompute();
    sourcescope::test::runJob(argv[1], argv[2], std::stoi(argv[3]));
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
