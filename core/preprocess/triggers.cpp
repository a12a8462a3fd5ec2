#include "core/preprocess/triggers.h"

#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"

namespace sourcescope {

bool passesUnfiltered(const Channel& channel) {
  const bool auxiliary = channel.type == ChannelType::Misc || channel.type == ChannelType::Resp;
  return channel.type == ChannelType::Stim || (auxiliary && channel.otherUnit);
}

TriggerFinder::TriggerFinder(const Recording& header)
    : settings_(header.triggers), rate_(header.samplingRate) {
  const std::string& channel = settings_.channel;
  std::vector<Index> rows;
  if (!channel.empty()) {
    const auto row = header.findChannel(channel);
    if (!row) throw InputError(concat("There is no trigger channel \"", channel, "\". Check its spelling."));
    rows = {*row};
  }
  for (const char* sum : {"STI101", "STI 014", "STI014"}) {
    if (const auto row = header.findChannel(sum); row && rows.empty()) rows = {*row};
  }
  if (rows.empty()) {
    for (Index row = 0; row < std::ssize(header.channels); ++row) {
      if (header.channels[row].type == ChannelType::Stim) rows.push_back(row);
    }
  }
  for (const Index row : rows) {
    const std::string& name = header.channels[row].name;
    // BioSemi keeps the amplifier's state above 16 bits, and Neuromag's 16th bit reads as a sign.
    const bool sixteenBits = !settings_.mask && (lowerCase(name) == "status" || name == "STI101");
    lines_.push_back({row, name, sixteenBits ? 0xFFFF : -1});
  }
  for (const Event& event : header.events) {
    if (event.label != kGapLabel) continue;
    gapStarts_.insert(std::lround(event.onset * rate_));
    gapEnds_.insert(std::lround((event.onset + event.duration) * rate_));
  }
}

void TriggerFinder::add(Index first, const Eigen::MatrixXf& samples) {
  for (Line& line : lines_) {
    for (Index i = 0; i < samples.cols(); ++i) {
      const float value = samples(line.row, i);
      const std::int64_t code = std::abs(value) < 1e15F ? std::llround(value) & line.mask : 0;
      if (line.runs.empty() || line.runs.back().code != code) line.runs.push_back({first + i, 0, code});
      ++line.runs.back().count;
    }
    if (std::ssize(line.runs) > 2 * limits::kEvents.most)
      throw InputError(
          concat(line.name, " changes too often to be a trigger channel. Give it the type misc."));
  }
}

std::vector<Event> TriggerFinder::events(Warnings* notes) const {
  std::vector<Event> found;
  for (const Line& line : lines_) {
    // The zeros of a gap were not recorded, so a code that holds across it is no new one.
    std::vector<TriggerRun> runs = line.runs;
    for (size_t i = 1; i + 1 < runs.size(); ++i) {
      if (runs[i].code == 0 && gapStarts_.contains(runs[i].first) && gapEnds_.contains(runs[i + 1].first))
        runs[i].code = runs[i - 1].code;
    }
    Warnings inferred;
    for (const TriggerRun& run : decodeTriggers(std::move(runs), settings_, rate_, inferred)) {
      found.push_back({static_cast<double>(run.first) / rate_, static_cast<double>(run.count) / rate_,
                       concat(lines_.size() > 1 ? line.name + ":" : "", run.code), run.code});
    }
    for (const std::string& note : inferred) {
      if (notes != nullptr) notes->push_back(concat("The trigger channel ", line.name, " ", note));
    }
  }
  std::ranges::stable_sort(found, {}, &Event::onset);
  return found;
}

std::vector<Event> findTriggerEvents(const Stream& stream, const Job& job, Warnings* notes) {
  TriggerFinder finder(stream.header);
  if (finder.hasChannels()) {
    forEachPiece(stream, 1, "Finding triggers", job,
                 [&](Index first, const Eigen::MatrixXf& samples) { finder.add(first, samples); });
  }
  return finder.events(notes);
}

void addTriggerEvents(Stream& stream, const Job& job) {
  Recording& header = stream.header;
  if (header.continuous)
    mergeEvents(header.events, findTriggerEvents(stream, job, &header.warnings), header.samplingRate);
}

std::vector<Event> eventsNotAmong(std::vector<Event> events, const std::vector<Event>& known, double rate) {
  const auto keyOf = [&](const Event& event) {
    return std::pair(std::lround(event.onset * rate), event.label);
  };
  std::set<std::pair<long, std::string>> keys;
  std::ranges::transform(known, std::inserter(keys, keys.end()), keyOf);
  std::erase_if(events, [&](const Event& event) { return keys.contains(keyOf(event)); });
  return events;
}

void mergeEvents(std::vector<Event>& events, const std::vector<Event>& more, double rate) {
  std::ranges::move(eventsNotAmong(more, events, rate), std::back_inserter(events));
  std::ranges::stable_sort(events, {}, &Event::onset);
}

}  // namespace sourcescope
