#pragma once

#include "core/data/stream.h"

namespace sourcescope {

/// Stands for all the good EEG channels in a list of reference channels.
inline constexpr std::string_view kAverageReference = "average";

/// A channel by its name or, if that is unique, by its electrode ("T7" finds "EEG T3-Ref").
std::optional<Index> findElectrode(const std::vector<Channel>& channels, const std::string& name);

std::vector<Index> goodEegChannels(const std::vector<Channel>& channels);

/// Subtracts the mean of the `reference` channels from every EEG channel, as the samples are read.
/// Channels without numbers are marked bad first.
Stream rereferenced(const Stream& stream, const std::vector<std::string>& reference);

}  // namespace sourcescope
