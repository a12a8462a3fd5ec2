#pragma once

#include "core/artifact/settings.h"
#include "core/io/layouts/placement.h"
#include "core/preprocess/preprocess.h"
#include "core/preprocess/stretch.h"
#include "core/review/annotations.h"
#include "core/simulate/scanner.h"

namespace sourcescope {

/// A recording as the user has annotated it.
struct Source {
  std::string file;
  LayoutSettings layout;
  /// Replace the file's events and bad channels. The channels' types are the layout's.
  std::optional<Annotations> annotations;

  bool operator==(const Source&) const = default;
};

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
enum class Take {
  Excerpt,  ///< As the command `image` does: averages whole, and continuous data about `DataRecipe::about`.
  Marked,   ///< The span with its background, by `loadMarked`.
  Span,     ///< The span alone.
  Average,  ///< Of epochs.
};

/// How the imaged data are made, step by step. Without a file or a scan they are the demo's.
struct DataRecipe {
  Source source;
  std::optional<ScanSimulation> scan;  ///< In place of the file.
  std::optional<artifact::CleaningSettings> cleaning;
  PreprocessSettings preprocess;
  Take take = Take::Excerpt;
  ExcerptTimes about;
  Interval span;
  EpochSettings epochs;

  bool operator==(const DataRecipe&) const = default;
};

/// What a recipe gives.
struct TakenData {
  std::shared_ptr<const Recording> recording;
  std::vector<std::string> notes;
  ExcerptTimes asked;
  ExcerptTimes given;  ///< Where what was asked for stands in `recording`.

  /// With each window that the excerpt had to move in its new place.
  [[nodiscard]] AnalysisSettings placed(AnalysisSettings settings) const;
};

/// Drops what only looks like events or epochs: Nihon Kohden's time stamps, and trials that are averages.
Stream withoutPseudoEvents(Stream stream);

/// Where both say something, `overrides` stand.
void addOverrides(ChannelOverrides& overrides, const ChannelOverrides& more);

/// With its sensors placed and its annotations applied; `withTriggers` reads it all for their events.
Stream openSource(const Source& source, bool withTriggers, const Job& job = {});

/// The samples nearest to the span's ends, and those between.
Recording loadSpan(const Stream& stream, Interval span, const Job& job = {});

/// For a `recording` that has been made as the recipe says.
TakenData takenBy(const DataRecipe& recipe, std::shared_ptr<const Recording> recording);
TakenData takeData(const DataRecipe& recipe, const Job& job = {});

}  // namespace sourcescope
