#include "core/io/fif/epochs.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/io/common/stored_samples.h"
#include "core/io/fif/events.h"

namespace sourcescope::fif {
namespace {

// The annotations are those of the continuous data, whose samples the events count. Whoever saved a trial in
// a bad span chose to keep it.
void warnOfBadSpans(const Node& block, const std::vector<ListedEvent>& events, Interval trial,
                    Recording& recording) {
  const Tag* rateTag = block.find(TagId::EpochsRawRate);
  const double rate = rateTag != nullptr ? rateTag->number() : recording.samplingRate;
  if (!(rate > 0)) return;
  std::vector<double> times;
  times.reserve(events.size());
  for (const ListedEvent& event : events) times.push_back(static_cast<double>(event.sample) / rate);
  std::ranges::sort(times);
  int spans = 0;
  for (const Node* annotations : block.blocks(BlockId::Annotations)) {
    for (const Event& span : readAnnotations(*annotations).events) {
      const auto next = std::ranges::upper_bound(times, span.onset - trial.to);
      if (marksBadStretch(span) && next != times.end() && *next + trial.from < span.onset + span.duration)
        ++spans;
    }
  }
  if (spans > 0)
    recording.warnings.push_back(
        concat("Bad spans that touch trials which the file keeps: ", spans, ". Those trials are used."));
}

}  // namespace

// The stored times are single precision, so they are put back on their samples.
std::optional<Interval> readBaseline(const Node& block, const TimeAxis& axis) {
  const Tag* from = block.find(TagId::BaselineFrom);
  const Tag* to = block.find(TagId::BaselineTo);
  if (from == nullptr || to == nullptr || !(from->number() < to->number())) return std::nullopt;
  const Index first = axis.nearest(from->number());
  const Index last = axis.nearest(to->number());
  // Cropping may have removed it.
  if (last <= first) return std::nullopt;
  return axis.interval({first, last - first + 1});
}

void readEpochs(const File& file, const Node& block, Measurement& measurement) {
  Recording& recording = measurement.recording;
  const Tag& tag = block.require(TagId::Epoch, "the epochs' samples");
  // After the values come the numbers of samples, channels and epochs, and a 3.
  const Index words = std::ssize(tag.bytes) / 4;
  const Index length = tag.intAt(words - 4);
  const Index channels = tag.intAt(words - 3);
  const Index count = tag.intAt(words - 2);
  if (count == 0) throw InputError("The file has no epochs: all were dropped. Save it again with some.");
  const formats::Encoding encoding = Tag{tag.id, Type{static_cast<int>(tag.type) & 0xFFFF}}.encoding();
  const auto lists = block.blocks(BlockId::Events);
  const std::vector<ListedEvent> events =
      lists.empty() ? std::vector<ListedEvent>() : readEventList(*lists.front());
  const double firstTime = block.intOr(TagId::FirstSample, 0) / recording.samplingRate;
  const Index values = (tag.size - 16) / encoding.width();
  if (std::ssize(events) != count || channels != measurement.calibrations.size() || length < 1 ||
      values / count != channels * length ||
      (!recording.epochs.empty() &&
       (recording.epochs.front().data.cols() != length || recording.epochs.front().firstTime != firstTime))) {
    throwDamaged("its epochs do not match their channels and events");
  }
  const TimeAxis axis{firstTime, recording.samplingRate, length};
  const auto baseline = readBaseline(block, axis);
  const auto stored = formats::storedSamples(
      {{file.input(), tag.offset, encoding, {0, count * length}, length}}, measurement.calibrations);
  for (Index i = 0; i < count; ++i) {
    const double start = static_cast<double>(length * std::ssize(recording.epochs)) / recording.samplingRate;
    recording.events.push_back({start - firstTime, 0, events[i].label, events[i].code});
    recording.epochs.push_back(
        {events[i].label, firstTime, EpochSamples(stored, {i * length, length}), baseline});
  }
  warnOfBadSpans(block, events, {firstTime, axis.end()}, recording);
}

}  // namespace sourcescope::fif
