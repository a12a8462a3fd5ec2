#pragma once

#include "core/base/option.h"
#include "core/preprocess/montage.h"
#include "core/simulate/simulation.h"

namespace sourcescope {

/// Where the viewer of a sketched head stands.
enum class HeadSide { Behind, Above, Right };

/// A picture in a lesson that is no source map; its keys are in docs/lessons.md.
struct LessonView {
  enum class Kind { Head, Scalp, Traces };
  /// What the caption states. By default it is a head's error, a map's extremes or the traces' peak.
  enum class Measure { Usual, None, Difference, Noise };

  Kind kind = Kind::Scalp;
  std::string title;
  Modality sensors = Modality::Eeg;
  std::string reference = "average";  ///< Or electrodes, separated by commas.
  MontageKind montage = MontageKind::Referential;
  std::string electrodes;  ///< Those of a referential montage, likewise; all by default.
  std::vector<HeadSide> sides;
  std::string method;  ///< Whose estimates a head shows.
  int draws = 1;       ///< Of the noise, each with its estimate.
  bool draggable = false;
  Measure measure = Measure::Usual;
  Simulation simulation;

  bool operator==(const LessonView&) const = default;
};

/// Any option of the simulator among `options` changes this view's copy of `shared`.
LessonView lessonViewFrom(const OptionTexts& options, const Simulation& shared);

/// The channels whose mean is the view's reference. An unknown electrode is an InputError.
std::vector<Index> referenceChannels(const Info& sensors, const LessonView& view);
/// For samples that already have the view's reference.
Montage montageOf(const Info& sensors, const LessonView& view);

}  // namespace sourcescope
