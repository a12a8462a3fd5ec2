#pragma once

#include "core/detect/spike_average.h"
#include "core/detect/spike_marks.h"
#include "core/study/pipeline.h"
#include "core/study/recipe.h"

namespace sourcescope {

// From spikes and seizures to their sources (docs/spikes.md).

/// `recipe`, made to average the cluster. Without a filter of its own it gets `usualFilter`.
Recipe spikeRecipe(Recipe recipe, const SpikeCluster& cluster, const FilterSettings& usualFilter);

/// The source at one phase of an averaged spike.
struct PhaseSource {
  SpikePhase phase = SpikePhase::Peak;
  double time = 0;
  std::optional<Point> position;  ///< Nothing when the map has no peak.
  std::string region;             ///< Empty when none can be named.
  bool aboveNoise = false;
};

struct SpikeSources {
  std::array<PhaseSource, 3> phases;
  bool moves = false;
  std::string movement;  ///< In a sentence or two.
  /// One for each single spike that a dipole fits, at the imaged instant. Its `time` is the spike's in the
  /// recording.
  std::vector<FittedDipole> cloud;
  Index tried = 0;  ///< Spikes that were fitted, well or not.

  /// Half-rise, unless that lies within the noise and the peak does not.
  [[nodiscard]] const PhaseSource& usualPhase() const {
    return phases.at(!phases[1].aboveNoise && phases[2].aboveNoise ? 2 : 1);
  }
  /// "7 of 9 single spikes fit a dipole, a median of 12 mm from their centre."
  [[nodiscard]] std::string cloudText() const;
};

/// Of an image of `averageSpikes`, with the `settings` that `pipeline` is to make it by.
SpikeSources sourcesOfSpikes(Pipeline& pipeline, const std::shared_ptr<const Recording>& average,
                             AnalysisSettings settings, const Job& job = {});

/// What images a seizure unless another method is named.
inline constexpr std::string_view kSeizureMethod = "sloreta";

/// Sets the window, the band, the control and the baseline that image the seizure in `span` of `processed`.
/// Returns what to tell of them.
std::pair<std::vector<std::string>, Warnings> planSeizure(AnalysisSettings& settings, const Stream& processed,
                                                          Interval span, const Job& job = {});

}  // namespace sourcescope
