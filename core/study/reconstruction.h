#pragma once

#include "core/data/source_estimate.h"
#include "core/inverse/method.h"
#include "core/inverse/trial_power.h"
#include "core/study/settings.h"

namespace sourcescope {

struct Anatomy;
struct SpatialModes;
class NullDistribution;
struct Verdict;

/// Values that replace what the settings would give. Each is optional.
struct GivenInputs {
  std::shared_ptr<const SourceSpace> space;      ///< Replaces the grid and the points file.
  std::optional<int> components;                 ///< 1, 2 or 3; by default the head model's directions.
  std::shared_ptr<const Covariance> covariance;  ///< Replaces the covariance window.
  std::shared_ptr<const Covariance> control;     ///< Replaces the control window.
};

/// A source image with everything that it was made from. It never changes, so threads can share it.
struct Reconstruction {
  std::shared_ptr<const Recording> recording;
  GivenInputs given;
  Index condition = 0;
  std::optional<Index> minus;  ///< With it, `data` holds the difference.
  ChannelChoice channels = ChannelChoice::Meg;
  std::shared_ptr<const HeadModel> head;
  std::shared_ptr<const Anatomy> anatomy;  ///< Null unless the settings name an MRI or the template.
  /// What names the peaks: `anatomy`, else the template that the sources are kept within, else null.
  std::shared_ptr<const Anatomy> regions;
  std::shared_ptr<const SourceSpace> space;
  SourceLimit limit = SourceLimit::HeadModel;  ///< Never Auto.
  Constraint constraint = Constraint::Free;    ///< Likewise.
  std::optional<Box> region;                   ///< What the user confined the grid to.
  bool standardElectrodes = false;             ///< They were placed by their names.
  Rules rules;
  std::shared_ptr<const PreparedData> data;  ///< Without the removed components.
  /// Null unless ICA is enabled. Removed components are among them.
  std::shared_ptr<const Components> components;
  std::shared_ptr<const std::vector<FittedDipole>> componentDipoles;
  std::shared_ptr<const InverseProblem> problem;
  std::shared_ptr<const Trials> trials;
  std::shared_ptr<const Trials> controlTrials;  ///< Of `minus`, or of the control recording; else null.
  std::shared_ptr<const TrialPower> power;      ///< Null when the map is of the average.
  std::shared_ptr<const DataWindow> window;
  std::optional<SampleRange> covariance;  ///< Set when the method uses it, unless it is given.
  std::optional<SampleRange> control;     ///< Likewise.
  const Method* method = nullptr;
  ParameterValues parameters;
  std::shared_ptr<const Solution> solution;

  Eigen::VectorXf map;
  bool isSigned = false;  ///< The map is a contrast, or a current along fixed normals.
  /// What peaks and thresholds follow: the map's magnitude, unless that is a dipole moment.
  Eigen::VectorXf locator;
  std::string unit;
  std::vector<Peak> peaks;  ///< Strongest first.
  std::vector<std::string> notes;
  Warnings warnings;

  // Set by `Pipeline::weigh`. Of an image of power it sets only the first, and the verdict brings
  // `overNoise`.
  bool weighed = false;
  std::shared_ptr<const SpatialModes> modes;
  std::vector<Index> latencies;                   ///< The samples at which responses peak, strongest first.
  std::shared_ptr<const NullDistribution> noise;  ///< Null when there is no noise to judge by.
  Eigen::VectorXf overNoise;  ///< Above 1 at the points that exceed the noise; else empty.

  std::shared_ptr<const Verdict> verdict;  ///< Set by `adoptVerdict`.

  /// The condition, with what it is contrasted with and the band.
  [[nodiscard]] std::string title() const;
  /// Whether the map is the current at one instant, and positive along each point's normal.
  [[nodiscard]] bool isSignedCurrent() const;
  /// The imaged samples. Of a long recording they may be more than `data` holds.
  [[nodiscard]] Interval imagedTimes() const;
  /// `map` as one frame, at the middle of the imaged samples.
  [[nodiscard]] SourceEstimate mapEstimate() const;
  /// The signed components at each sample of `range`, computed on demand, from any thread. A method without
  /// time courses for those samples is an InputError.
  [[nodiscard]] SourceEstimate estimate(SampleRange range) const;
  /// Of a time course: the map's unit, unless that is a ratio of powers.
  [[nodiscard]] std::string signedUnit() const;

  [[nodiscard]] TimeCourse courseAt(Index point, SampleRange range) const {
    return timeCourse(*solution, problem->field(), *data, point, range);
  }
};

/// How far a simulated source is from the peak that stands for it.
struct SourceError {
  double distance = 0;
  bool found = false;  ///< False when no peak is left for it; the distance is then to the nearest.
};

/// Pairs n sources one to one with the n strongest `peaks`, nearest pairs first.
std::vector<SourceError> sourceErrors(const Truth& truth, const std::vector<Peak>& peaks);

}  // namespace sourcescope
