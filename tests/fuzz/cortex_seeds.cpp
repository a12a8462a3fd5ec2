#include "core/io/cortex/cortex_files.h"
#include "core/io/cortex/freesurfer.h"
#include "core/io/cortex/gifti_files.h"
#include "tests/fuzz/seeds.h"
#include "tests/support/cortex_samples.h"

namespace sourcescope::fuzz::cortices {
namespace {

namespace samples = test::cortex_samples;

void requireKept(bool kept, const char* promise) {
  if (!kept) throw std::logic_error(promise);
}

void checkCortex(const Cortex& cortex) {
  const auto fits = [&](Index count) { return count == 0 || count == cortex.size(); };
  requireKept(cortex.triangles.minCoeff() >= 0 && cortex.triangles.maxCoeff() < cortex.size() &&
                  cortex.white.allFinite() && fits(cortex.pial.cols()) && fits(cortex.depth.size()),
              "The parts of a cortex match its vertices.");
  for (const Parcellation& regions : cortex.parcellations) {
    requireKept(std::ssize(regions.labels) == cortex.size() &&
                    std::ranges::max(regions.labels) < std::ssize(regions.names),
                "Each vertex has a region that has a name, or none.");
  }
}

void tryCortex(const Path& path) {
  const StoredCortex stored = openCortex(path);
  checkCortex(stored.cortex);
  requireKept(stored.chosenNormals.cols() == std::ssize(stored.chosen), "Each chosen vertex has a normal.");
}

void tryForward(const Path& path) {
  const StoredForward forward = openForward(path);
  if (forward.cortex) checkCortex(*forward.cortex);
  const Index count = forward.points.cols();
  requireKept(forward.gain.rows() == std::ssize(forward.sensors) &&
                  forward.gain.cols() == count * (forward.fixed ? 1 : 3) &&
                  std::ssize(forward.vertices) == count &&
                  (forward.triangles.size() == 0 || forward.triangles.maxCoeff() < count),
              "A lead field matches its sensors and points.");
}

void tryMniTransform(const Path& path) {
  namingFile(path, [&] { return cortical::readMniTransform(readFile(path)); });
}

Seeds freeSurferSeeds(const Places& /*places*/) {
  const std::string left = samples::triangleFile(samples::ovoid(true));
  const std::string right = samples::triangleFile(samples::ovoid(false));
  return {fileSet({left, right, left, right, samples::curvatureFile(12), samples::oldCurvatureFile(),
                   samples::annotationFile(12), samples::annotationFile(12, false)})};
}

const std::vector<std::string> kGiftiSet{"lh.white.surf.gii",       "rh.white.surf.gii",
                                         "lh.sulc.shape.gii",       "rh.sulc.shape.gii",
                                         "lh.regions001.label.gii", "rh.regions001.label.gii"};

Seeds giftiCortexSeeds(const Places& places) {
  saveCortex(places.scratch / "cortex-seed", samples::wholeCortex());
  Seeds files;
  for (const std::string& name : kGiftiSet)
    files.push_back(storedBytes(places.scratch / "cortex-seed" / name));
  // Without our own marks, the files count as another program's.
  return {fileSet(files), replaceAll(fileSet(files), "Sourcescope", "Other")};
}

Seeds sourceSpaceSeeds(const Places& /*places*/) {
  return {samples::mneForwardFile({.volume = true})};
}

Seeds forwardSeeds(const Places& places) {
  const Path path = places.scratch / "seed-fwd.fif";
  const std::string mixed = samples::mneForwardFile({.frame = Frame::Mri, .volume = true});
  writeFile(path, mixed);
  saveForward(path, openForward(path));
  return {mixed, storedBytes(path), samples::mneForwardFile({.fixed = true}),
          samples::mneForwardFile({.surfaces = false, .volume = true})};
}

const bool kCortexTargets =
    addTargets({{"freesurfer",
                 {"lh.white", "rh.white", "lh.pial", "rh.pial", "lh.sulc", "rh.sulc", "lh.aparc.annot",
                  "rh.aparc.annot"},
                 tryCortex,
                 freeSurferSeeds},
                {"talairach",
                 {"talairach.xfm"},
                 tryMniTransform,
                 [](const Places&) { return Seeds{std::string(samples::kTalairachFile)}; }},
                {"gifti-cortex", kGiftiSet, tryCortex, giftiCortexSeeds},
                {"gifti-values",
                 {"a.func.gii"},
                 [](const Path& path) { openGiftiValues(path); },
                 [](const Places&) { return samples::giftiEncodings(); }},
                {"source-space", {"a-src.fif"}, tryCortex, sourceSpaceSeeds},
                {"forward", {"a-fwd.fif"}, tryForward, forwardSeeds}});

}  // namespace
}  // namespace sourcescope::fuzz::cortices
