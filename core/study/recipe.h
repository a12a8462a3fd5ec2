#pragma once

#include "core/preprocess/averaging.h"
#include "core/preprocess/scanner/settings.h"
#include "core/preprocess/steps.h"
#include "core/simulate/scanner.h"
#include "core/study/excerpt.h"
#include "core/study/reading.h"

namespace sourcescope {

/// The times that decide what `loadExcerpt` reads.
struct ExcerptTimes {
  std::optional<double> time;
  std::optional<Interval> window;
  std::optional<Interval> baseline;
  std::optional<Interval> control;
  std::optional<Interval> covariance;

  static ExcerptTimes of(const AnalysisSettings& settings);
  [[nodiscard]] AnalysisSettings asSettings() const;
  bool operator==(const ExcerptTimes&) const = default;
};

/// Which part of a recording is imaged.
enum class DataPart {
  Excerpt,  ///< As the command `image` does: averages whole, and continuous data about `Recipe::about`.
  Marked,   ///< The span with its background, by `loadMarked`.
  Span,     ///< The span alone.
  Average,  ///< Of epochs.
  Whole,    ///< All of it, by `loadWhole`.
  Spikes,   ///< Their average, by `averageSpikes`.
};

/// The spikes of one cluster.
struct SpikeChoice {
  std::string name;
  std::vector<double> times;
  bool accepted = false;  ///< By a person. Otherwise they are the scan's suggestions.

  bool operator==(const SpikeChoice&) const = default;
};

/// How the imaged data are made, step by step. Without a file or a scan they are the demo's.
struct Recipe {
  RecordingFile source;
  std::optional<ScanSimulation> scan;  ///< In place of the file.
  std::optional<scanner::CleaningSettings> cleaning;
  Steps steps;
  DataPart take = DataPart::Excerpt;
  ExcerptTimes about;
  Interval span;
  EpochSettings epochs;
  SpikeChoice spikes;

  bool operator==(const Recipe&) const = default;
};

/// What a recipe gives.
struct Dataset {
  std::shared_ptr<const Recording> recording;
  std::vector<std::string> notes;
  ExcerptTimes asked;
  ExcerptTimes given;  ///< Where what was asked for stands in `recording`.

  Reading reading;
  /// The continuous recording after the steps, of which `recording` is a part; else null.
  std::shared_ptr<const Stream> whole;

  /// With the reading, and with each window that the excerpt had to move in its new place.
  [[nodiscard]] AnalysisSettings placed(AnalysisSettings settings) const;
};

/// The samples nearest to the span's ends, and those between.
Recording loadSpan(const Stream& stream, Interval span, const Job& job = {});

/// After the steps, with epochs end to end. They are cleaned apart and filtered together, as Review shows
/// them.
Stream joinedAfterSteps(const Stream& stream, const Steps& steps, const StepContext& context);

/// For a `recording` that has been made as the recipe says.
Dataset datasetOf(const Recipe& recipe, std::shared_ptr<const Recording> recording);
/// From a `stream` that is opened and, if the recipe says so, free of the scanner's artifacts.
Dataset takePart(const Stream& stream, const Recipe& recipe, const StepContext& context);

Dataset loadDataset(const Recipe& recipe, const Job& job = {});

}  // namespace sourcescope
