#pragma once

#include "core/base/rules.h"
#include "core/data/recording.h"
#include "core/data/stream.h"

namespace sourcescope {

struct ChannelFault {
  enum class Kind { Flat, Noisy, Bridged, Popping };
  Index channel = 0;
  Kind kind = Kind::Flat;
};

/// Compares each of `channels` with the others of its type, over all conditions, so that these share one
/// filter. Channels that are not finite are passed over.
std::vector<ChannelFault> findFaultyChannels(const Recording& recording, const std::vector<Index>& channels,
                                             const Rules& rules);

/// "T7 (noisy), C3 (bridged)".
std::string describeFaults(const Recording& recording, const std::vector<ChannelFault>& faults);

/// Marks the MEG and EEG channels bad that hold no number at any of several times from start to end.
Stream withoutEmptyChannels(Stream stream);

/// Marks these besides those that the file marks.
Stream withBadChannels(Stream stream, const std::vector<std::string>& names);

}  // namespace sourcescope
