#include "ui/findings/finding_pictures.h"

#include "core/anatomy/anatomy.h"
#include "core/study/verdict.h"
#include "ui/common/format.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

MapPicture overlaidFindings(std::span<const ShownFinding> findings, const SliceDisplay& display) {
  MapPicture map;
  if (findings.empty()) return map;
  const Reconstruction& first = findings.front().finding->image;
  map.space = first.space;
  map.scalp = first.head->scalp;
  map.anatomy = first.anatomy;
  map.display = display;
  map.frame = map.unzoomedFrame();
  map.scale.coloured = false;
  for (const ShownFinding& one : findings) {
    const Eigen::VectorXf shares = one.finding->shares();
    const auto field = std::make_shared<const MapField>(*one.finding->image.space, shares, shares);
    if (!map.field) map.field = field;
    if (one.kept.shown)
      map.overlays.push_back(
          {field, static_cast<float>(one.kept.threshold), findingColour(one.kept.colour).rgb()});
  }
  // The first lies on top.
  std::ranges::reverse(map.overlays);
  if (findings.front().kept.shown) map.outlined = confidenceOfFinding(*findings.front().finding);
  return map;
}

MapMarks marksOfFindings(std::span<const ShownFinding> findings) {
  MapMarks marks;
  for (const ShownFinding& one : findings) {
    if (!one.kept.shown) continue;
    if (&one == findings.data()) marks.confidence = confidenceOfFinding(*one.finding);
    const QColor colour = findingColour(one.kept.colour).lighter(150);
    for (const FittedDipole& dipole : one.finding->markers())
      marks.dipoles.push_back({dipole.position, dipole.moment, colour});
    if (const std::optional<SpikeSources>& spikes = one.finding->spikes; spikes) {
      for (const FittedDipole& dipole : spikes->cloud)
        marks.cloud.push_back({dipole.position, dipole.moment, colour});
    }
  }
  return marks;
}

std::vector<Sphere> confidenceOfFinding(const Finding& finding) {
  const Reconstruction& image = finding.image;
  if (image.peaks.empty() || image.verdict->peaks.front().withinNoise()) return {};
  return {{image.peaks.front().position, image.verdict->peaks.front().radius95}};
}

bool shareAnatomy(const Finding& one, const Finding& other) {
  const auto& a = one.image.anatomy;
  const auto& b = other.image.anatomy;
  return a && b ? a->mri->name == b->mri->name &&
                      (a->toMri.matrix() - b->toMri.matrix()).cwiseAbs().maxCoeff() < 1e-4
                : a == b;
}

QString placeOfFinding(const Finding& finding) {
  const Reconstruction& image = finding.image;
  if (image.peaks.empty()) return "No peak";
  const Confidence& confidence = image.verdict->peaks.front();
  const QString doubt = confidence.withinNoise() ? "within the noise; strongest at " : "";
  const Point& position = image.peaks.front().position;
  if (!image.regions || !image.regions->model) return doubt + coordinates(position) + " mm, head coordinates";
  const QString region = qs(regionName(*image.regions, position, &confidence));
  const QString mni = "MNI " + coordinates(image.regions->mniOf(position)) + " mm";
  return region.isEmpty()  ? doubt + mni
         : doubt.isEmpty() ? region + "; " + mni
                           : doubt + mni + " (" + region + ")";
}

}  // namespace sourcescope::ui
