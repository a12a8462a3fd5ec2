#include "core/study/head_files.h"

#include <Eigen/LU>
#include <algorithm>

#include "core/base/text.h"
#include "core/forward/bem_repair.h"
#include "core/forward/geometry_checks.h"
#include "core/geometry/mesh.h"
#include "core/io/open.h"
#include "core/io/surfaces.h"
#include "core/study/anatomy_files.h"
#include "core/study/kept_heads.h"

namespace sourcescope {
namespace {

Transform surfacesToHead(const Info& recording, const BemSettings& settings, Frame frame) {
  if (frame == Frame::Head) return {};
  if (const auto& given = settings.transform)
    return Transform{Frame::Head, frame, given->leftCols<3>(), given->col(3)}.inverse();
  if (settings.transFile.empty()) {
    if (const auto own = findTransform(recording.transforms, frame, Frame::Head)) return *own;
    throw InputError(
        "The BEM's surfaces are in the MRI's coordinates, and the recording does not say where the head lies "
        "in them. Give the transform with --trans.");
  }
  const auto given = findTransform(openTransforms(settings.transFile), frame, Frame::Head);
  if (given && given->rotation.determinant() > 0) return *given;
  throw InputError(
      concat(settings.transFile,
             ": The file holds no usable transform between the head and the MRI. Choose a -trans.fif file."));
}

// FreeSurfer's files do not say which surface they hold, but the sizes do.
void nameBySize(std::vector<StoredSurface>& stored) {
  std::ranges::stable_sort(stored, {}, [](const StoredSurface& one) { return enclosedVolume(one.surface); });
  const std::array names{"inner skull", "outer skull", "scalp"};
  for (size_t i = 0; i < stored.size(); ++i) stored[i].surface.name = names.at(i);
}

}  // namespace

Conductor openConductor(const Info& recording, const BemSettings& settings, const Job& job) {
  if (settings.files.empty()) {
    throw InputError(
        "A BEM needs the head's surfaces. Give a -bem.fif file or FreeSurfer's surfaces with --bem, or "
        "choose another head model.");
  }
  std::vector<StoredSurface> stored;
  bool named = settings.files.size() == 1;
  for (const std::string& file : settings.files) {
    for (StoredSurface& one : openSurfaces(file, job)) {
      named = named && !one.surface.name.empty();
      if (one.surface.name.empty()) one.surface.name = "BEM";
      namingFile(file, [&] { requireClosedSurface(one.surface); });
      const Transform toHead = surfacesToHead(recording, settings, one.frame);
      one.surface.vertices = (toHead.rotation * one.surface.vertices).colwise() + toHead.translation;
      stored.push_back(std::move(one));
    }
  }
  const std::string files = join(settings.files, ", ");
  const size_t layers = settings.layers.value_or(static_cast<int>(stored.size()));
  if ((stored.size() != 1 && stored.size() != 3) || layers > stored.size()) {
    throw InputError(concat(files,
                            ": A BEM takes one surface for one layer, or the inner skull, outer skull and "
                            "scalp for three. Here there are ",
                            stored.size(), "."));
  }
  if (!named) nameBySize(stored);
  Conductor conductor{.conductivities = layerConductivities(settings, layers)};
  for (size_t i = 0; i < stored.size(); ++i) {
    conductor.surfaces.push_back(std::move(stored[i].surface));
    const double own = stored[i].conductivity.value_or(0);
    if (i < layers && settings.conductivities.empty() && std::isfinite(own) && own > 0)
      conductor.conductivities[i] = own;
  }
  namingFile(files, [&] { conductor.notes = prepareBemSurfaces(conductor.surfaces, job); });
  return conductor;
}

SurfaceLoaders surfacesFromFiles() {
  return {openConductor, templateHead, templateIsInstalled(), keptTransfer};
}

HeadModel makeHeadModel(const Info& recording, Modality modality, const HeadSettings& settings,
                        const Job& job) {
  return buildHeadModel(recording, modality, settings, surfacesFromFiles(), job);
}

}  // namespace sourcescope
