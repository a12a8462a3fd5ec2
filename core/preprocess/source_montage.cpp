#include "core/preprocess/source_montage.h"

#include <Eigen/Cholesky>

#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/forward/head_model.h"

namespace sourcescope {
namespace {

struct MontageRegion {
  std::string name;
  Point place;    // as a share of the brain's radius
  Point outward;  // the direction in which its cortex faces
  bool startsGroup = false;
};

// The temporal lobe has cortex that faces down, forwards and sideways, and each gives a field of its own.
std::vector<MontageRegion> montageRegions() {
  const std::vector<MontageRegion> temporal{{"temporal pole", {0.55, 0.4, -0.3}, {0.3, 0.9, -0.3}, true},
                                            {"temporal base", {0.55, 0.1, -0.4}, {0.1, 0, -1}},
                                            {"ant. temporal", {0.78, 0.15, -0.2}, {1, 0.2, -0.2}},
                                            {"post. temporal", {0.74, -0.35, -0.05}, {1, -0.45, 0}}};
  const std::vector<MontageRegion> upper{{"frontal pole", {0.25, 0.76, 0.1}, {0.3, 0.95, 0.1}, true},
                                         {"frontal", {0.45, 0.5, 0.44}, {0.56, 0.62, 0.55}},
                                         {"central", {0.55, 0, 0.58}, {0.7, 0, 0.72}},
                                         {"parietal", {0.44, -0.48, 0.47}, {0.55, -0.6, 0.58}},
                                         {"occipital", {0.25, -0.76, 0.05}, {0.3, -0.95, 0.05}}};
  std::vector<MontageRegion> regions;
  for (const auto* chain : {&temporal, &upper}) {
    for (const double side : {-1, 1}) {
      for (MontageRegion region : *chain) {
        region.name = concat(side < 0 ? "L " : "R ", region.name);
        region.place.x() *= side;
        region.outward.x() *= side;
        regions.push_back(std::move(region));
      }
    }
  }
  regions.insert(regions.end(), {{"Mid frontal", {0, 0.53, 0.6}, {0, 0.66, 0.75}, true},
                                 {"Mid central", {0, 0, 0.8}, {0, 0, 1}},
                                 {"Mid parietal", {0, -0.53, 0.6}, {0, -0.66, 0.75}}});
  return regions;
}

}  // namespace

std::vector<Trace> sourceTraces(const Info& info) {
  constexpr Index kFewestElectrodes = 16;
  // Current along the cortex is allowed for, so that it does not all go to the neighbours.
  constexpr double kSidewaysVariance = 0.1;
  constexpr double kRegularisation = 0.02;
  std::vector<Index> placed = placedChannels(info, Modality::Eeg);
  std::erase_if(placed, [&](Index row) { return info.channels[row].bad; });
  if (std::ssize(placed) < kFewestElectrodes || !shareOneReference(info, placed))
    throw InputError(
        "A source montage needs 16 or more good electrodes with positions, against one reference.");
  const HeadModel head = buildHeadModel(info, Modality::Eeg, {.kind = HeadKind::Berg}, {});
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(head.channels); ++row) {
    if (!info.channels[head.channels[row]].bad) rows.push_back(row);
  }
  const std::vector<MontageRegion> regions = montageRegions();
  Eigen::MatrixXd fields(std::ssize(rows), std::ssize(regions));
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(fields.rows(), fields.rows());
  for (Index i = 0; i < fields.cols(); ++i) {
    const Point position = head.interior.centre + head.interior.radius * regions[i].place;
    Eigen::MatrixXd gain = head.gain(position)(rows, Eigen::all).cast<double>();
    gain.rowwise() -= gain.colwise().mean().eval();
    gain /= (gain * regions[i].outward.normalized()).norm();
    fields.col(i) = gain * regions[i].outward.normalized();
    gram += (1 - kSidewaysVariance) * fields.col(i) * fields.col(i).transpose() +
            kSidewaysVariance * gain * gain.transpose();
  }
  gram.diagonal().array() += kRegularisation * gram.diagonal().mean();
  const Eigen::MatrixXd filters = gram.ldlt().solve(fields);
  std::vector<Trace> traces;
  for (Index i = 0; i < fields.cols(); ++i) {
    Index above = 0;
    const double scale = fields.col(i).maxCoeff(&above) / filters.col(i).dot(fields.col(i));
    Trace trace{.label = regions[i].name,
                .channel = head.channels[rows[above]],
                .startsGroup = i > 0 && regions[i].startsGroup};
    for (Index row = 0; row < fields.rows(); ++row)
      trace.weights.emplace_back(head.channels[rows[row]], static_cast<float>(scale * filters(row, i)));
    traces.push_back(std::move(trace));
  }
  return traces;
}

}  // namespace sourcescope
