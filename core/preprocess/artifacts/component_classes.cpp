#include "core/preprocess/artifacts/component_classes.h"

#include <bit>
#include "core/base/text.h"
#include "core/data/sphere_fit.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/artifacts/artifact_shapes.h"

namespace sourcescope {
namespace {

double powerBetween(const Spectrum& spectrum, double from, double to) {
  const auto binOf = [&](double hertz) {
    return std::clamp<Index>(static_cast<Index>(std::ceil(hertz / spectrum.resolution)), 0,
                             spectrum.density.size());
  };
  return spectrum.density.segment(binOf(from), binOf(to) - binOf(from)).sum();
}

double shareBetween(const Spectrum& spectrum, double from, double to) {
  return powerBetween(spectrum, from, to) / spectrum.density.sum();
}

std::string percentText(double share) {
  return concat(std::lround(100 * share), " %");
}

void suggestMains(RecordingComponent& component) {
  for (const double mains : {50.0, 60.0}) {
    const double share = shareBetween(component.spectrum, mains - 1, mains + 1.1) +
                         shareBetween(component.spectrum, 2 * mains - 1, 2 * mains + 1.1);
    if (share < 0.5) continue;
    component.suggested = ComponentClass::Mains;
    component.reason = concat(percentText(share), " of its power lies at ", mains, " Hz and twice that.");
  }
}

}  // namespace

struct ComponentClassifier::MapShape {
  const Channel* strongest = nullptr;
  double amplitude = 0;  // there, for a trace of 1
  double second = 0;     // the next channel's, as a share of it
  double focus = 0;      // the share of its power in the strongest eighth of the channels
  std::optional<Point> direction;
  double symmetry =
      0;  // of the EEG over the forehead: 1 for the same sign on both sides, −1 for opposite ones
};

ComponentClassifier::ComponentClassifier(const Info& info, const TrainingSamples& training,
                                         std::vector<Index> rows)
    : info_(info), rows_(std::move(rows)), rate_(training.rate) {
  for (Index row = 0; row < std::ssize(info.channels); ++row) {
    const Channel& channel = info.channels[row];
    if (channel.bad) continue;
    if (channel.type == ChannelType::Eog)
      eog_.emplace_back(channel.name, training.data.row(row).transpose().stableNormalized());
    if (channel.type == ChannelType::Ecg && beats_.empty())
      beats_ = findHeartbeats(training.data.row(row), rate_);
  }
  std::vector<Point> positions;
  for (const Index row : rows_) {
    if (const auto& position = info.channels[row].position) positions.push_back(*position);
  }
  const auto sphere = fitHeadSized(positions);
  if (!sphere) return;
  directions_.setZero(3, std::ssize(rows_));
  for (Index i = 0; i < directions_.cols(); ++i)
    directions_.col(i) =
        (info.channels[rows_[i]].position.value_or(sphere->centre) - sphere->centre).normalized();
}

ComponentClassifier::MapShape ComponentClassifier::shapeOf(Eigen::VectorXd topography,
                                                           const Eigen::VectorXd& scales) const {
  std::vector<Index> eeg;
  for (Index i = 0; i < topography.size(); ++i) {
    if (info_.channels[rows_[i]].type == ChannelType::Eeg) eeg.push_back(i);
  }
  // The reference adds the same to every electrode.
  if (eeg.size() > 4) topography(eeg).array() -= median(topography(eeg));
  Eigen::VectorXd sizes = topography.cwiseProduct(scales).cwiseAbs();
  Index top = 0;
  sizes.maxCoeff(&top);
  std::sort(sizes.begin(), sizes.end(), std::greater());
  MapShape shape{&info_.channels[rows_[top]], std::abs(topography[top]), sizes[1] / sizes[0],
                 sizes.head(1 + sizes.size() / 8).squaredNorm() / sizes.squaredNorm()};
  if (directions_.cols() == 0 || directions_.col(top).isZero()) return shape;
  shape.direction = directions_.col(top);
  double left = 0;
  double right = 0;
  for (const Index i : eeg) {
    const Point direction = directions_.col(i);
    if (direction.y() > 0.3 && std::abs(direction.x()) > 0.15)
      (direction.x() < 0 ? left : right) += topography[i];
  }
  if (left != 0 || right != 0) shape.symmetry = 2 * left * right / (left * left + right * right);
  return shape;
}

void ComponentClassifier::suggestEyes(RecordingComponent& component, const Eigen::VectorXf& trace,
                                      const MapShape& map) const {
  const double slow = shareBetween(component.spectrum, 0, 7);
  if (slow < 0.5) return;
  double correlation = 0;
  std::string withEog;
  for (const auto& [name, eog] : eog_) {
    const double own = std::abs(eog.dot(trace.normalized()));
    if (own > std::max(correlation, 0.5))
      withEog = concat(" It follows ", name, " (r = ", formatNumber(own, 2), ").");
    correlation = std::max(correlation, own);
  }
  const bool meg = isMeg(map.strongest->type);
  const bool sideways = !meg && map.symmetry < -0.3;
  const std::vector<Index> blinks = findBlinks(trace, rate_);
  const Eigen::VectorXf waveform =
      meanAround(trace.transpose(), blinks, std::lround(0.5 * rate_)).transpose();
  // Size tells a blink from a slow wave, and the neighbours tell it from a pop.
  const bool large =
      meg || (map.second > (map.direction ? 0.05 : 0.15) && map.amplitude * waveform.maxCoeff() > 30e-6);
  const auto facesEyes = [&](double forward) {
    return map.direction && map.direction->y() > forward && (meg || map.direction->z() < 0.4);
  };
  const bool placed = large && (!map.direction || facesEyes(meg ? 0.45 : 0.75));
  const std::string where = concat(", strongest at ", map.strongest->name, ".", withEog);
  if (!blinks.empty() && !sideways && (placed || correlation > 0.7)) {
    component.suggested = ComponentClass::Blink;
    component.reason = concat(blinks.size(), " slow deflections in one direction", where);
    component.waveform = waveform;
  } else if (correlation > 0.7 || (sideways && slow > 0.6 && map.symmetry < -0.7 && facesEyes(0.25))) {
    component.suggested = ComponentClass::EyeMovement;
    component.reason = concat(sideways ? "Slow, and opposite at the two temples" : "Slow", where);
  }
}

void ComponentClassifier::suggestHeart(RecordingComponent& component, const Eigen::VectorXf& trace) const {
  const std::vector<Index> beats = beats_.empty() ? findHeartbeats(trace, rate_) : beats_;
  if (beats.empty()) return;
  const double interval = static_cast<double>(trace.size()) / static_cast<double>(beats.size());
  const Eigen::VectorXf waveform =
      meanAround(trace.transpose(), beats, std::lround(std::min(interval / 2, 0.5 * rate_))).transpose();
  // A mean of n stretches keeps 1 / n of any power by chance.
  const double locked = waveform.squaredNorm() / interval - 1 / static_cast<double>(beats.size());
  if (locked < (beats_.empty() ? 0.2 : 0.12)) return;
  component.suggested = ComponentClass::Heartbeat;
  component.reason = concat(percentText(locked), " of its power repeats ",
                            beats_.empty() ? "with sharp, regular peaks, " : "with the ECG, ",
                            std::lround(60 * rate_ / interval), " times a minute.");
  component.waveform = waveform;
}

void ComponentClassifier::suggestMuscle(RecordingComponent& component, const MapShape& map) const {
  // Between the beta rhythm and the mains, where the brain gives a small share of what it does at 4 to 13 Hz.
  const double top = std::min({47.0, 0.45 * rate_, info_.lowPass.value_or(rate_)});
  constexpr double kBottom = 28;
  if (top < kBottom + 5) return;
  const double ratio = powerBetween(component.spectrum, kBottom, top) / (top - kBottom) /
                       (powerBetween(component.spectrum, 4, 13) / 9);
  if (ratio < 0.6 || map.focus < 0.5) return;
  component.suggested = ComponentClass::Muscle;
  component.reason =
      concat("Its spectrum does not fall: from ", kBottom, " to ", std::lround(top), " Hz it is ",
             formatNumber(ratio, 2), " times as high as from 4 to 13 Hz. It lies close about ",
             map.strongest->name, ".");
}

RecordingComponent ComponentClassifier::describe(const Eigen::VectorXf& trace,
                                                 const Eigen::VectorXd& topography,
                                                 const Eigen::VectorXd& scales) const {
  RecordingComponent component;
  component.spectrum = welchSpectrum(trace.cast<double>(), rate_,
                                     static_cast<Index>(std::bit_ceil(static_cast<size_t>(1.5 * rate_))));
  const MapShape map = shapeOf(topography, scales);
  const auto open = [&] { return component.suggested == ComponentClass::Other; };
  suggestMains(component);
  if (open()) suggestEyes(component, trace, map);
  if (open()) suggestHeart(component, trace);
  if (open()) suggestMuscle(component, map);
  if (!open()) return component;
  if (map.second < 0.25 && rows_.size() >= 8) {
    component.suggested = ComponentClass::OneElectrode;
    component.reason = concat("It is ", formatNumber(1 / std::max(map.second, 0.01), 2),
                              " times as strong at ", map.strongest->name, " as anywhere else.");
  } else {
    component.reason = concat("It is like no artifact, and strongest at ", map.strongest->name, ".");
  }
  return component;
}

}  // namespace sourcescope
