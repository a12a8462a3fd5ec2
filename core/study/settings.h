#pragma once

#include "core/anatomy/settings.h"
#include "core/base/setting.h"
#include "core/data/source_space.h"
#include "core/forward/head_model.h"
#include "core/io/layouts/placement.h"
#include "core/preprocess/components.h"
#include "core/preprocess/steps.h"

namespace sourcescope {

/// How a source may turn about its normal. Auto is Fixed where a file gives only that, else Free.
enum class Constraint { Auto, Free, Loose, Fixed };

/// The user's fsaverage if there is one, else Colin27's cortex.
inline constexpr std::string_view kTemplateCortex = "template";
inline constexpr std::string_view kColinCortex = "colin27";
inline constexpr std::string_view kFsaverageCortex = "fsaverage";

inline bool namesTemplateCortex(std::string_view cortex) {
  return cortex == kTemplateCortex || cortex == kColinCortex || cortex == kFsaverageCortex;
}

/// The first of `forwardFile`, `cortex` and `pointsFile` that is set replaces the grid.
struct SpaceSettings {
  double spacing = 5 * kMillimetre;
  std::optional<Box> region;
  std::string pointsFile;
  SourceLimit limit = SourceLimit::Auto;
  std::string cortex;       ///< A file, a folder, or a template's name.
  int vertices = 8196;      ///< Of the cortex that are sources, in both hemispheres together.
  std::string forwardFile;  ///< Replaces the head model too.
  Constraint constraint = Constraint::Auto;
  double looseness = 0.2;

  [[nodiscard]] bool isGrid() const { return pointsFile.empty() && cortex.empty() && forwardFile.empty(); }
  bool operator==(const SpaceSettings&) const = default;
};

enum class RegionSummary { Mean, Component, Power };

/// The regions whose time courses are given (docs/cortex.md).
struct RegionSettings {
  std::string atlas;  ///< A name or a file. By default the cortex's aparc if it has one, else AAL.
  std::vector<Sphere>
      grown;  ///< Each holds the points within its radius of its centre, along the source space.
  RegionSummary summary = RegionSummary::Mean;

  bool operator==(const RegionSettings&) const = default;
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

/// How power is set against its control. A ratio is greatest where the control is least, which only an
/// adaptive filter makes up for.
enum class PowerChange { Ratio, Difference };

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
  PowerChange change = PowerChange::Ratio;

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
  RegionSettings regions;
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
