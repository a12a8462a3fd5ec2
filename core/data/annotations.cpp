#include "core/data/annotations.h"

#include "core/base/text.h"

namespace sourcescope {
bool Annotations::operator==(const Annotations& other) const {
  const auto fields = [](const Event& event) { return std::tie(event.onset, event.duration, event.label); };
  return badChannels == other.badChannels && channels == other.channels &&
         std::ranges::equal(events, other.events, {}, fields, fields);
}

Annotations annotationsOf(const Recording& header) {
  Annotations annotations;
  std::ranges::remove_copy_if(header.events, std::back_inserter(annotations.events), marksBreak);
  std::vector<std::string>& bad = annotations.badChannels.emplace();
  for (const Channel& channel : header.channels) {
    if (channel.bad) bad.push_back(channel.name);
  }
  return annotations;
}

void applyAnnotations(Recording& header, const Annotations& annotations) {
  // Saved annotations hold labels alone, and the recording knows their codes.
  std::map<std::string, std::optional<std::int64_t>> codes;
  for (const Event& event : header.events) {
    if (event.code) codes.emplace(event.label, event.code);
  }
  std::erase_if(header.events, [](const Event& event) { return !marksBreak(event); });
  for (const Event& event : annotations.events) {
    Event& added = header.events.emplace_back(event);
    if (const auto code = codes.find(event.label); !added.code && code != codes.end())
      added.code = code->second;
  }
  std::ranges::stable_sort(header.events, {}, &Event::onset);
  if (!annotations.badChannels) return;
  for (Channel& channel : header.channels) channel.bad = false;
  for (const std::string& name : *annotations.badChannels) {
    if (const auto row = header.findChannel(name)) {
      header.channels[*row].bad = true;
    } else {
      header.warnings.push_back(
          concat("The annotations mark \"", name, "\" bad, and there is no such channel."));
    }
  }
}

Stream withoutMarkedEpochs(Stream stream, const std::vector<Event>& events) {
  Epochs& epochs = stream.header.epochs;
  if (epochs.empty()) return stream;
  const double rate = stream.header.samplingRate;
  Epochs kept;
  Index end = 0;
  double number = 0;
  for (Epoch& epoch : epochs) {
    epoch.id = epoch.id.value_or(++number);
    const Index first = std::exchange(end, end + epoch.data.cols());
    const auto touches = [&](const Event& event) {
      return std::lround(event.onset * rate) < end &&
             std::lround((event.onset + event.duration) * rate) >= first && marksBadStretch(event);
    };
    if (std::ranges::none_of(events, touches)) kept.push_back(std::move(epoch));
  }
  if (kept.empty()) throw InputError("Every epoch is marked bad. Delete some of those annotations.");
  if (kept.size() < epochs.size())
    stream.header.warnings.push_back(
        concat("Epochs left out as they are marked bad: ", epochs.size() - kept.size(), "."));
  epochs = std::move(kept);
  return streamOf(std::move(stream.header));
}

}  // namespace sourcescope
