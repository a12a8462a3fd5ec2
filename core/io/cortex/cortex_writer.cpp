#include "core/base/text.h"
#include "core/io/cortex/cortex_files.h"
#include "core/io/cortex/gifti_writer.h"
#include "core/io/cortex/hemispheres.h"

namespace sourcescope {
namespace {

void requireMatchingParts(const Cortex& cortex) {
  const auto fits = [&](Index count) { return count == 0 || count == cortex.size(); };
  bool sound = cortex.leftCount > 0 && cortex.leftCount < cortex.size() && fits(cortex.pial.cols()) &&
               fits(cortex.inflated.cols()) && fits(cortex.sphere.cols()) && fits(cortex.depth.size());
  for (const Parcellation& parcellation : cortex.parcellations)
    sound = sound && std::ssize(parcellation.labels) == cortex.size() && !parcellation.names.empty();
  if (!sound) throw std::invalid_argument("The parts of a cortex must match its vertices.");
}

void addHemisphereFiles(OutputSet& files, const Path& folder, const Cortex& cortex, bool left) {
  using cortical::Metadata;
  const Surface white = cortical::hemisphereOf(cortex, left);
  const Index first = left ? 0 : cortex.leftCount;
  const Index count = white.vertices.cols();
  std::vector<std::string> names;
  const auto begin = [&](const std::string& name, Index arrays, const Metadata& metadata,
                         std::span<const std::string> labelNames = {}) {
    names.push_back((left ? "lh." : "rh.") + name);
    return cortical::GiftiWriter(files.add(folder / names.back()),
                                 {left, arrays, metadata, labelNames, false});
  };
  const auto addSurface = [&](const std::string& name, const Points& points, const Metadata& kind,
                              const Metadata& metadata = {}) {
    if (points.size() == 0) return;
    cortical::GiftiWriter writer = begin(name + ".surf.gii", 2, metadata);
    writer.addMesh(points.middleCols(first, count), white.triangles, kind);
    writer.end();
  };
  addSurface("pial", cortex.pial,
             {{"GeometricType", "Anatomical"}, {"AnatomicalStructureSecondary", "Pial"}});
  addSurface("inflated", cortex.inflated, {{"GeometricType", "Inflated"}});
  addSurface("sphere.reg", cortex.sphere, {{"GeometricType", "Spherical"}});
  if (cortex.depth.size() > 0) {
    cortical::GiftiWriter writer = begin("sulc.shape.gii", 1, {});
    writer.addValues("SHAPE", std::span(cortex.depth.data() + first, count), {{"Name", "depth"}});
    writer.end();
  }
  // Numbered, since their order matters and their names may be anything.
  int number = 1000;
  for (const Parcellation& parcellation : cortex.parcellations) {
    cortical::GiftiWriter writer =
        begin(concat("regions", concat(++number).substr(1), ".label.gii"), 1,
              {{std::string(cortical::kOwnName), parcellation.name}}, parcellation.names);
    std::vector<int> keys(count);
    for (Index i = 0; i < count; ++i) keys[i] = parcellation.labels[first + i] + 1;
    writer.addLabels(keys, {{"Name", parcellation.name}});
    writer.end();
  }
  // The list keeps out what an earlier cortex left in the folder.
  addSurface(
      "white", cortex.white, {{"GeometricType", "Anatomical"}, {"AnatomicalStructureSecondary", "GrayWhite"}},
      {{std::string(cortical::kOwnName), cortex.name}, {std::string(cortical::kOwnFiles), join(names, " ")}});
}

}  // namespace

void saveCortex(const Path& folder, const Cortex& cortex) {
  requireMatchingParts(cortex);
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) {
    throw InputError(
        concat(folder.string(), ": The folder cannot be made: ", error.message(), ". Choose another place."));
  }
  OutputSet files({});
  for (const bool left : {true, false}) addHemisphereFiles(files, folder, cortex, left);
  files.commit();
}

}  // namespace sourcescope
