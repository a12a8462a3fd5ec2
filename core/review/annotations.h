#pragma once

#include "core/io/channel_overrides.h"
#include "core/io/files.h"

namespace sourcescope {

/// What a reviewer marks. It is kept apart from the recording, which is never changed. Channels have the
/// names that they have in its file, whatever a layout calls them.
struct Annotations {
  std::vector<Event> events;
  std::optional<std::vector<std::string>> badChannels;  ///< Unset when a file does not tell.
  ChannelOverrides channels;

  bool operator==(const Annotations& other) const;
};

/// The file's own events without its breaks, which belong to the samples, and its bad channels.
Annotations annotationsOf(const Recording& header);
/// Replaces just those. A bad channel that the recording lacks gives a warning.
void applyAnnotations(Recording& header, const Annotations& annotations);

/// Without the epochs that a bad stretch among `events` touches, when the epochs lie end to end.
Stream withoutMarkedEpochs(Stream stream, const std::vector<Event>& events);

/// Beside the recording: "night.edf" has "night.edf.annotations.tsv".
Path annotationsPath(const Path& recording);

/// A BIDS events table with two more columns (docs/formats.md).
void saveAnnotations(const Path& path, const Annotations& annotations);

/// Such a table, or the events of any recording, such as a hypnogram. The latter are moved onto the clock of
/// `header` when both have one.
Annotations openAnnotations(const Path& path, const Recording& header);

}  // namespace sourcescope
