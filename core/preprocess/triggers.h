#pragma once

#include <set>

#include "core/data/stream.h"
#include "core/preprocess/trigger_codes.h"

namespace sourcescope {

/// Triggers, and auxiliary channels in units of their own: codes and readings that no filter should touch.
bool passesUnfiltered(const Channel& channel);

/// Finds events in samples that come piece by piece. Each is labelled with its code (and the channel, if
/// there are several) and lasts while that holds. docs/review.md gives the rules.
class TriggerFinder {
 public:
  explicit TriggerFinder(const Recording& header);

  [[nodiscard]] bool hasChannels() const { return !lines_.empty(); }
  void add(Index first, const Eigen::MatrixXf& samples);
  /// Of all that was added. `notes` gain what had to be inferred.
  [[nodiscard]] std::vector<Event> events(Warnings* notes = nullptr) const;

 private:
  struct Line {
    Index row = 0;
    std::string name;
    std::int64_t mask = -1;
    std::vector<TriggerRun> runs;
  };

  TriggerSettings settings_;
  std::vector<Line> lines_;
  std::set<Index> gapStarts_;
  std::set<Index> gapEnds_;
  double rate_;
};

/// Reads the whole stream, unless it has no trigger channel.
std::vector<Event> findTriggerEvents(const Stream& stream, const Job& job = {}, Warnings* notes = nullptr);

/// Adds those events and notes to a continuous stream's header.
void addTriggerEvents(Stream& stream, const Job& job = {});

/// Those of `events` that no `known` one equals in label and sample.
std::vector<Event> eventsNotAmong(std::vector<Event> events, const std::vector<Event>& known, double rate);
/// Adds those of `more` that are not there yet, and sorts by time.
void mergeEvents(std::vector<Event>& events, const std::vector<Event>& more, double rate);

}  // namespace sourcescope
