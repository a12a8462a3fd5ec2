#pragma once

#include <map>

#include "core/data/event.h"
#include "core/io/fif/tree.h"

// MNE's two ways to mark times: lists of events, which count samples, and annotations, which count seconds.
namespace sourcescope::fif {

struct ListedEvent {
  Eigen::Index sample = 0;  ///< From the start of the acquisition.
  int code = 0;
  /// The code's name, or the code and any comment, as in "1000/spike".
  std::string label;
  /// Of the text form with four columns.
  std::optional<double> seconds;
};

/// From a block of events.
std::vector<ListedEvent> readEventList(const Node& block);
/// Whether the name is that of a list as text: it ends in .eve, eve.txt or eve.lst.
bool isNamedAsEventText(const Path& path);
/// Rows of sample, (seconds,) code before, code.
std::vector<ListedEvent> parseEventText(std::string_view text);

/// A date's seconds since 1970; nothing for the value that stands for none.
std::optional<double> readDate(const Node& block);

struct StoredAnnotations {
  std::vector<Event> events;
  /// The clock that the onsets count from.
  std::optional<double> origin;
  /// Some of them concern certain channels only.
  bool nameChannels = false;
};
StoredAnnotations readAnnotations(const Node& block);

}  // namespace sourcescope::fif
