#include "core/study/standard_electrodes.h"

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/data/layout/named_electrodes.h"
#include "core/data/layout/standard_positions.h"
#include "core/io/layouts/placement.h"
#include "core/study/head_files.h"

namespace sourcescope {
namespace {

std::shared_ptr<const Recording> placedBy(const Recording& recording, const Layout& layout,
                                          const char* where) {
  auto placed = std::make_shared<Recording>(recording);
  applyLayout(*placed, layout, {.matching = Matching::Name});
  if (where != nullptr)
    placed->warnings.push_back(
        concat("The electrodes have standard positions, which are put on ", where, "."));
  return placed;
}

// In head coordinates.
std::optional<Surface> subjectsScalp(const Recording& recording, AnalysisSettings settings,
                                     AnatomyStage& anatomies, const Job& job) {
  if (AnatomySettings& anatomy = settings.anatomy; anatomy.hasOwnMri()) {
    // Electrodes that were not measured have no say in where the head lies.
    const bool given = anatomy.headToMri || !settings.head.bem.transFile.empty();
    anatomy.alignment =
        given && anatomy.alignment != Alignment::ByFiducials ? Alignment::Keep : Alignment::ByFiducials;
    const auto placed = anatomies.place(recording, settings, job);
    const Tissues* tissues =
        placed->findings && anatomy.scalpFile.empty() ? placed->findings->sound() : nullptr;
    if (tissues == nullptr) return placed->scalp;
    // This one is whole where the image is cropped or defaced.
    Surface scalp = tissues->layers[2].surface("scalp");
    scalp.vertices = placed->toMri.inverse() * scalp.vertices;
    return scalp;
  }
  if (settings.head.bem.files.empty()) return std::nullopt;
  const Conductor conductor = openConductor(recording, settings.head.bem, job);
  return conductor.surfaces.size() > 1 ? std::optional(conductor.surfaces.back()) : std::nullopt;
}

}  // namespace

bool hasStandardElectrodes(const Recording& recording) {
  return !recording.isSimulated() &&
         (hasPositionsOf(recording, sphericalLayout()) || hasPositionsOf(recording, standardLayout()));
}

std::shared_ptr<const Recording> withBuiltInElectrodes(std::shared_ptr<const Recording> recording,
                                                       const Rules& rules) {
  const Layout& wanted = rules.firstEdition() ? sphericalLayout() : standardLayout();
  if (!recording || !hasStandardElectrodes(*recording) || hasPositionsOf(*recording, wanted))
    return recording;
  return placedBy(*recording, wanted, rules.firstEdition() ? nullptr : "the template's scalp");
}

std::shared_ptr<const Recording> withStandardElectrodes(std::shared_ptr<const Recording> recording,
                                                        const AnalysisSettings& settings,
                                                        AnatomyStage& anatomies, const Job& job) {
  recording = withBuiltInElectrodes(std::move(recording), settings.rules);
  if (settings.rules.firstEdition() || !hasStandardElectrodes(*recording)) return recording;
  const auto scalp = subjectsScalp(*recording, settings, anatomies, job);
  if (!scalp) return recording;
  return placedBy(*recording, tenFiveLayout(ScalpShape(scalp->vertices)),
                  "the subject's scalp by the 10-05 rule");
}

}  // namespace sourcescope
