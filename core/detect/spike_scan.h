#pragma once

#include "core/data/stream.h"
#include "core/detect/spike.h"
#include "core/preprocess/prepared_data.h"

namespace sourcescope {

// Finding spikes in a continuous recording (docs/spikes.md). Its annotations play no part, but for bad spans.
// `channels` are MEG by default if there is any, else EEG.

struct SpikeScan {
  Suggestions suggestions;
  std::vector<std::string> notes;
  Warnings warnings;
};

/// The clusters are numbered from 1, by their size at the usual sensitivity.
SpikeScan scanForSpikes(const Stream& stream, std::optional<ChannelChoice> channels = {},
                        const Job& job = {});

/// Those like the spikes that peak at `times`, all in cluster 1.
SpikeScan findSimilarSpikes(const Stream& stream, const std::vector<double>& times,
                            std::optional<ChannelChoice> channels = {}, const Job& job = {});

/// Of the spikes at `times`, those of the smaller of two kinds.
std::vector<double> splitSpikes(const Stream& stream, const std::vector<double>& times,
                                std::optional<ChannelChoice> channels = {}, const Job& job = {});

}  // namespace sourcescope
