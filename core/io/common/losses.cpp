#include "core/io/common/losses.h"

#include <algorithm>
#include "core/base/text.h"
#include "core/io/common/channels.h"
#include "core/io/common/marker_events.h"
#include "core/io/common/positions.h"
#include "core/io/common/stated_references.h"

namespace sourcescope::formats {
namespace {

// Whether reading the labels and units back gives the same types.
bool labelsTellTypes(const std::vector<Channel>& channels) {
  std::vector<Channel> read = channels;
  inferTypes(read);
  for (size_t i = 0; i < read.size(); ++i) applyUnit(read[i], unitName(channels[i]));
  return std::ranges::equal(read, channels, {}, &Channel::type, &Channel::type);
}

// Whether a code can be found again from its event's label.
bool labelsTellCodes(const std::vector<Event>& events) {
  return std::ranges::all_of(events, [](const Event& event) {
    const auto code = event.code;
    return !code || stimulusCode(event.label) == code ||
           std::ranges::count(split(event.label, '/'), concat(*code)) > 0;
  });
}

// A reference that all channels share changes no image. Formats that hold events also hold its name.
bool keepsReferences(const Recording& recording, Holds holds) {
  if (!hasSeveralReferences(recording)) return true;
  const std::vector<std::string> texts = referenceTexts(recording);
  for (size_t i = 0; i < texts.size(); ++i) {
    const Channel& channel = recording.channels[i];
    if (channel.type != ChannelType::Eeg || channel.reference.empty()) continue;
    if (texts[i].empty() || (holds < Holds::Events && referenceAfterDash(channel.name).empty())) return false;
  }
  return true;
}

}  // namespace

void warnOfJoinedEpochs(const Export& out) {
  if (out.stream.header.epochs.empty()) return;
  out.warnings.push_back(
      concat("The ", out.stream.header.epochs.size(), " epochs are written end to end. A name ",
             "that ends in -epo.fif keeps them apart, and -ave.fif gives their averages."));
}

void warnOfLosses(const Export& out, Holds holds) {
  const Recording& recording = out.stream.header;
  const auto placed = [&](bool coils) {
    return std::ranges::any_of(recording.channels, [&](const Channel& channel) {
      return channel.position && hasCoil(channel) == coils;
    });
  };
  std::vector<std::string> lost;
  const auto note = [&](bool present, Holds needed, const char* what) {
    if (present && holds < needed) lost.emplace_back(what);
  };
  note(true, Holds::Names, "channel names and the sampling rate");
  note(!recording.events.empty(), Holds::Events, "events");
  note(placed(false), Holds::Electrodes, "electrode positions");
  note(holds >= Holds::Events && !labelsTellCodes(recording.events), Holds::Everything, "the events' codes");
  note(recording.startClock.has_value(), Holds::Events, "the start time");
  note(recording.highPass || recording.lowPass, Holds::Events, "the filter band");
  note(!keepsReferences(recording, holds), Holds::Everything, "each channel's reference");
  note(holds >= Holds::Electrodes && std::ranges::any_of(recording.channels,
                                                         [](const Channel& channel) {
                                                           return channel.position &&
                                                                  (channel.type == ChannelType::Seeg ||
                                                                   channel.type == ChannelType::Ecog);
                                                         }),
       Holds::Everything, "the positions of implanted electrodes");
  note(recording.activeShielding, Holds::Everything, "the note that MaxShield was on");
  note(placed(true), Holds::Everything, "MEG sensor positions");
  note(!labelsTellTypes(recording.channels), Holds::Everything, "channel types");
  note(std::ranges::any_of(recording.channels, &Channel::bad), Holds::Everything, "marks of bad channels");
  note(!recording.headPoints.empty(), Holds::Everything, "head points");
  note(!recording.projectors.empty(), Holds::Everything, "projectors");
  note(!recording.compensations.empty(), Holds::Everything, "reference weights");
  note(recording.isSimulated(), Holds::Everything, "the note that the data are simulated");
  if (!lost.empty())
    out.warnings.push_back(concat("The format cannot hold ", join(lost, ", "), ". FIF can."));
  warnOfJoinedEpochs(out);
  if (recording.continuous || !recording.epochs.empty() || recording.conditions.size() < 2) return;
  out.warnings.push_back(concat("Only the first of ", recording.conditions.size(), " conditions, \"",
                                recording.conditions.front().name, "\", is written."));
}

}  // namespace sourcescope::formats
