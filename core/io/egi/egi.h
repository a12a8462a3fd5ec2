#pragma once

#include <span>

#include "core/data/recording.h"
#include "core/io/common/stored_samples.h"
#include "core/io/common/xml_text.h"

// What the readers of Net Station's files share.
namespace sourcescope::formats::egi {

/// The port's value in a digital input's code: DIN4, DI12 or D255.
std::optional<std::int64_t> inputValue(std::string_view code);

/// One of an MFF's signalN.bin. Each block holds a stretch of every channel in turn.
struct SignalFile {
  Index channels = 0;
  double rate = 0;
  std::vector<Extent> blocks;  ///< Not yet placed in time.
  bool cut = false;
};

SignalFile indexSignalFile(const Path& path, const Job& job);

/// One of an MFF's XML files, which is added to the recording's files. Empty if it is missing.
pugi::xml_document openMember(const Path& folder, std::string_view name, Recording& recording);

/// The events of all tracks, in seconds from `start`. A duration counts `ticksPerSecond`.
std::vector<Event> readEventTracks(const Path& folder, const std::optional<IsoTime>& start,
                                   double ticksPerSecond, Recording& recording, const Job& job);

/// Names and places the net's channels, which come first.
void addNetChannels(const Path& folder, Index count, Recording& recording);
/// Adds the channels of the physiology box, and returns their factors to SI.
Eigen::VectorXd addPhysiologyChannels(const Path& folder, Index count, Recording& recording);
/// The gains in an infoN.xml; ones where it has none.
Eigen::VectorXd readGains(const pugi::xml_node& dataInfo, Index channels, Warnings& warnings);
void readFilters(const pugi::xml_node& dataInfo, Recording& recording);

}  // namespace sourcescope::formats::egi
