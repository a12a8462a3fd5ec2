#pragma once

#include "core/anatomy/settings.h"
#include "core/base/setting.h"
#include "core/data/source_space.h"
#include "core/forward/head_model.h"
#include "core/io/layouts/placement.h"
#include "core/preprocess/components.h"
#include "core/preprocess/steps.h"

namespace sourcescope {

struct SpaceSettings {
  double spacing = 5 * kMillimetre;
  std::optional<Box> region;
  std::string pointsFile;  ///< Replaces the grid.
  SourceLimit limit = SourceLimit::Auto;

  bool operator==(const SpaceSettings&) const = default;
};

struct MethodChoice {
  std::string id = "sloreta";
  ParameterValues values;

  bool operator==(const MethodChoice&) const = default;
};

/// What a map is of: the average, which holds what is locked to the event, or the power of the single trials.
enum class Imaged { Auto, Average, Power };

/// Where a method's covariances come from, unless a file gives them.
enum class CovarianceSource { Auto, Trials, Average };

/// What is compared, and in which band (docs/contrasts.md).
struct ContrastSettings {
  std::string minus;  ///< A condition, as `AnalysisSettings::condition`.
  std::optional<FrequencyBand> band;
  double taper = 0.25;  ///< As `TaperedBand::taper`.
  std::string controlFile;
  Imaged imaged = Imaged::Auto;
  CovarianceSource covariances = CovarianceSource::Auto;
  std::string covarianceFile;
  std::string controlCovarianceFile;

  /// Whether it leaves no doubt that power is imaged.
  [[nodiscard]] bool asksForPower() const { return band || !controlFile.empty() || imaged == Imaged::Power; }

  bool operator==(const ContrastSettings&) const = default;
};

/// How the imaged recording was read, and so how its control is.
struct Reading {
  LayoutSettings layout;
  Steps steps;

  bool operator==(const Reading&) const = default;
};

/// Everything that decides a source image, besides the recording. What is unset has a default that the
/// image reports.
struct AnalysisSettings {
  std::string condition;                  ///< A name, or a number from 1; the first by default.
  std::optional<ChannelChoice> channels;  ///< MEG if there is any, else EEG.
  Preparation preparation;
  std::string noiseFile;
  IcaSettings ica;
  HeadSettings head;
  SpaceSettings space;
  std::optional<double> time;      ///< By default that of the strongest response.
  std::optional<Interval> window;  ///< Replaces the time.
  std::optional<Interval>
      covariance;                   ///< By default the window, else from 0 on (a contrast: about the time).
  std::optional<Interval> control;  ///< By default the baseline.
  MethodChoice method;
  AnatomySettings anatomy;
  Rules rules;
  ContrastSettings contrast;
  Reading reading;  ///< No option sets it: it comes with the data.

  bool operator==(const AnalysisSettings&) const = default;
};

/// What a view shows of a method: its map of the data, or a property of its filter.
enum class Show { Map, PointSpread, BeamResponse, Bias, Spread, NoiseGain };

struct ResolutionSettings {
  Show show = Show::Map;
  std::optional<Point> position;   ///< Of a kernel; the strongest peak by default.
  std::optional<Point> direction;  ///< Of the point-spread function's dipole.

  bool operator==(const ResolutionSettings&) const = default;
};

}  // namespace sourcescope
