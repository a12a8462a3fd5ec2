#pragma once

#include "core/study/session/session.h"
#include "core/study/spike_sources.h"

namespace sourcescope {

/// A kept image with all that a report says of it. It never changes, so threads can share it.
struct Finding {
  Imaging imaging;
  Dataset data;
  AnalysisSettings settings;  ///< As the pipeline had them.
  Reconstruction image;       ///< With its verdict.
  std::optional<SpikeSources> spikes;

  /// The fitted dipoles, or else the strongest peak without a moment.
  [[nodiscard]] std::vector<FittedDipole> markers() const;
  /// One value for each source point, which is 1 at the maximum.
  [[nodiscard]] Eigen::VectorXf shares() const;
  /// What was imaged, as in "9 accepted spikes, 27 a minute, averaged and imaged at half-rise (−36 ms)."
  [[nodiscard]] std::string subjectText() const;
  /// Empty unless some of its spikes have since been rejected or unmarked.
  [[nodiscard]] std::string outdatedText(const SpikeMarks& marks) const;
  /// How, as a paragraph.
  [[nodiscard]] std::string methodsText() const;
};

/// A finding under the name and the colour that it has now.
struct ShownFinding {
  KeptImage kept;
  std::shared_ptr<const Finding> finding;
};

/// The data that `imaging` describes: its recipe's, or its simulation.
Dataset loadImagedData(const Imaging& imaging, const Job& job = {});

/// Images the first pane of `imaging`, whose data are `data`. Like the window, it shows the template unless
/// an MRI or none is named.
Finding makeFinding(const Imaging& imaging, Dataset data, Pipeline& pipeline, const Job& job = {});

/// Those that a session keeps or, if it keeps none, its image.
std::vector<KeptImage> findingsOf(const Session& session);

/// Of those that are shown.
std::vector<ShownFinding> makeFindings(const std::vector<KeptImage>& kept, const Job& job = {});

struct SpikeStudy {
  std::vector<SpikeCluster> clusters;
  std::vector<ShownFinding> findings;  ///< Each has the name of its cluster.
  Warnings warnings;                   ///< On those that could not be imaged.
};

/// Images the first `most` of the `clusters` at `phase`, or else at their usual one. `imaging` holds the
/// recipe of `placed`, and the settings. A cluster of one or two suggestions is not shown, unless it is the
/// largest.
SpikeStudy imageClusters(std::vector<SpikeCluster> clusters, const Stream& placed, const Imaging& imaging,
                         std::optional<SpikePhase> phase, size_t most, const Job& job = {});

/// The recording under review with its suggestions, the findings, and the first of them as the image.
Session sessionOfSpikes(const Imaging& imaging, const SpikeStudy& study, const Suggestions& suggestions,
                        const Stream& placed);

}  // namespace sourcescope
