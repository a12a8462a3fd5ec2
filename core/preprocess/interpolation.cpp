#include <numbers>

#include "core/base/schema.h"
#include "core/forward/meg_model.h"
#include "core/numeric/linear_algebra.h"
#include "core/preprocess/bad_channels.h"
#include "core/preprocess/projector.h"
#include "core/preprocess/sample_covariance.h"
#include "core/preprocess/spatial_change.h"
#include "core/preprocess/spherical_spline.h"
#include "core/preprocess/steps.h"

namespace sourcescope {
namespace {

// Evenly, along a spiral.
Points pointsOnSphere(const Point& centre, double radius, Index count) {
  const double turn = std::numbers::pi * (3 - std::sqrt(5.0));
  Points points(3, count);
  for (Index i = 0; i < count; ++i) {
    const double z = 1 - static_cast<double>(2 * i + 1) / static_cast<double>(count);
    const double angle = turn * static_cast<double>(i);
    points.col(i) = centre + radius * Point(std::sqrt(1 - z * z) * std::cos(angle),
                                            std::sqrt(1 - z * z) * std::sin(angle), z);
  }
  return points;
}

// The field at `bad` of the weakest currents on a sphere within the head that explain `good` (Hämäläinen and
// Ilmoniemi 1994). The radius, the coils' rule and the truncation are MNE-Python's: one
// eigenvalue more or less changes a channel by several per cent.
Eigen::MatrixXd fieldInterpolation(const Info& info, const std::vector<Index>& good,
                                   const std::vector<Index>& bad, const Point& centre) {
  constexpr double kPowerLeftOut = 1e-4;
  std::vector<Index> all = good;
  all.insert(all.end(), bad.begin(), bad.end());
  double radius = 60 * kMillimetre;
  for (const Index row : all) {
    const auto& position = info.channels[row].position;
    if (!position)
      throw InputError(
          concat("Interpolation needs the position of ", info.channels[row].name, ". Give a layout."));
    // For a child, or for sensors on the scalp.
    radius = std::min(radius, 0.8 * (*position - centre).norm());
  }
  const Eigen::MatrixXd gain = MegModel(MegSensors(info, all, CoilRule::Coarse), centre)
                                   .gain(pointsOnSphere(centre, radius, 2000))
                                   .cast<double>();
  Eigen::VectorXd scales(std::ssize(good));
  for (Index i = 0; i < scales.size(); ++i) scales[i] = 1 / typicalNoise(info.channels[good[i]].type);
  const Eigen::MatrixXd whitener =
      scales.asDiagonal() * combineProjectors(info.projectors, channelNamesOf(info, good)).matrix;
  const Eigen::MatrixXd whitened = whitener * gain.topRows(scales.size());
  const Eigensystem gram = eigensystem(whitened * whitened.transpose());
  Index kept = 1;
  while (kept < gram.values.size() && gram.values.head(kept).sum() < (1 - kPowerLeftOut) * gram.values.sum())
    ++kept;
  const Eigen::MatrixXd basis = gram.vectors.leftCols(kept);
  const Eigen::MatrixXd inverse =
      basis * gram.values.head(kept).cwiseInverse().asDiagonal() * basis.transpose();
  return Eigen::MatrixXd(gain.bottomRows(std::ssize(bad)) * whitened.transpose()) * inverse * whitener;
}

Stream withInterpolatedChannels(const Stream& given) {
  constexpr std::string_view kPurpose = "Interpolation";
  constexpr size_t kFewest = 4;
  Stream stream = withoutEmptyChannels(given);
  const Recording header = stream.header;
  std::vector<std::string> rebuilt;
  for (const bool meg : {true, false}) {
    SpatialChange change{.replaces = true};
    for (const Index row : brainChannels(header, false)) {
      const Channel& channel = header.channels[row];
      if (isMeg(channel.type) == meg && (channel.bad || channel.position))
        (channel.bad ? change.outputs : change.inputs).push_back(row);
    }
    if (change.outputs.empty()) continue;
    if (change.inputs.size() < kFewest)
      throw InputError(concat(kPurpose, " needs at least ", kFewest,
                              " good channels with positions. Give a layout, or mark fewer as bad."));
    const Point centre = splineSphere(header).centre;
    if (meg) {
      change.weights = fieldInterpolation(header, change.inputs, change.outputs, centre);
    } else {
      std::vector<Index> all = change.inputs;
      all.insert(all.end(), change.outputs.begin(), change.outputs.end());
      const Points directions = electrodeDirections(header, all, centre, kPurpose);
      change.weights = splineInterpolation(directions.leftCols(std::ssize(change.inputs)),
                                           directions.rightCols(std::ssize(change.outputs)));
    }
    stream = spatiallyChanged(stream, change);
    for (const Index row : change.outputs) {
      stream.header.channels[row].bad = false;
      stream.header.channels[row].interpolated = true;
      rebuilt.push_back(header.channels[row].name);
    }
    if (4 * change.outputs.size() > change.inputs.size())
      stream.header.warnings.push_back(concat(change.outputs.size(), " channels are interpolated from only ",
                                              change.inputs.size(), ", so the result is rough."));
  }
  stream.header.notes.push_back(rebuilt.empty() ? "Interpolated: none, as no MEG or EEG channel is marked bad"
                                                : "Interpolated: " + join(rebuilt, ", "));
  return stream;
}

}  // namespace

Step interpolationStep() {
  struct Settings {
    bool wanted = false;
  };
  return makeCleaningStep<Settings>(
      "interpolate",
      {declare({.id = "interpolate",
                .title = "Interpolate bad channels",
                .help = "Rebuild the bad MEG and EEG channels from the others",
                .panel = "cleaning",
                .bare = true},
               values::onOff(), &Settings::wanted)},
      [](const Stream& stream, const Settings&) { return withInterpolatedChannels(stream); });
}

}  // namespace sourcescope
