#pragma once

#include "core/data/stream.h"

namespace sourcescope {

/// Triggers, and auxiliary channels in units of their own: codes and readings that no filter should touch.
bool passesUnfiltered(const Channel& channel);

/// Finds events in samples that come piece by piece: one wherever a trigger channel's code rises, labelled
/// with the code (and the channel, if there are several) and lasting while it holds.
class TriggerFinder {
 public:
  /// Without a `channel` it watches the one that sums the others, such as STI101, else every trigger channel.
  explicit TriggerFinder(const Recording& header, const std::string& channel = {});

  [[nodiscard]] bool hasChannels() const { return !lines_.empty(); }
  void add(Index first, const Eigen::MatrixXf& samples);
  [[nodiscard]] const std::vector<Event>& events() const { return events_; }

 private:
  struct Line {
    Index row = 0;
    std::string prefix;
    std::int64_t mask = -1;
    std::optional<std::int64_t> code;
    std::optional<size_t> open;
  };

  std::vector<Line> lines_;
  std::vector<Event> events_;
  double rate_;
};

/// Reads the whole stream, unless it has no trigger channel.
std::vector<Event> findTriggerEvents(const Stream& stream, const std::string& channel = {},
                                     const Job& job = {});

/// Those of `events` that no `known` one equals in label and sample.
std::vector<Event> eventsNotAmong(std::vector<Event> events, const std::vector<Event>& known, double rate);
/// Adds those of `more` that are not there yet, and sorts by time.
void mergeEvents(std::vector<Event>& events, const std::vector<Event>& more, double rate);

}  // namespace sourcescope
