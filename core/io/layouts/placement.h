#pragma once

#include "core/data/trigger_settings.h"
#include "core/io/channel_overrides.h"
#include "core/io/layouts/layout_file.h"

namespace sourcescope {

enum class Matching { Name, Order };

/// What `LayoutSettings::file` is for the built-in positions.
inline constexpr std::string_view kStandardLayout = "standard";

/// Where sensors' positions come from, and what else the channels mean. What is unset is inferred, and the
/// placement reports it.
struct LayoutSettings {
  /// By default the BIDS electrodes beside the recording, else its own positions, else the standard ones.
  std::string file;
  std::optional<LengthUnit> unit;
  std::string axes;
  std::optional<Matching> matching;
  ChannelOverrides channels;  ///< They decide which channels are electrodes.
  TriggerSettings triggers;
  std::string projectorFile;  ///< Its projectors join the recording's own.

  bool operator==(const LayoutSettings&) const = default;
};

/// What placing the sensors did, for people.
struct Placement {
  std::string source;  ///< Empty when the recording is as its file has it.
  std::string unit;
  std::string axes;
  std::string origin;
  Matching matching = Matching::Name;
  Index placed = 0;
  std::vector<std::string> unmatchedChannels;
  std::vector<std::string> unusedSensors;
  Warnings warnings;
};

/// Gives the channels their positions, and adds the placement's warnings to the recording's. Channels of the
/// layout's kind that it does not name lose the positions that they had.
Placement placeSensors(Recording& recording, const LayoutSettings& settings = {});
/// The same, after applying `settings.channels`, which may change the samples.
Placement placeSensors(Stream& stream, const LayoutSettings& settings);
Placement applyLayout(Recording& recording, const Layout& layout, const LayoutSettings& settings = {});

/// Whether the name's ending is one that only layouts have.
bool isNamedAsLayout(const Path& path);

}  // namespace sourcescope
