#include "core/data/stream.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/platform/memory.h"

namespace sourcescope {
namespace {

Index samplesPerPiece(const Stream& stream) {
  constexpr Index kValues = Index{1} << 20;
  return std::max<Index>(1, kValues / std::max<Index>(1, std::ssize(stream.header.channels)));
}

Recording withSamples(const Stream& stream, SampleRange range, const Job& job) {
  const Index channels = std::ssize(stream.header.channels);
  requireMemory(8.0 * static_cast<double>(range.count) * static_cast<double>(channels), "The recording",
                "Use a shorter stretch of it.");
  Eigen::MatrixXf data(channels, range.count);
  job.report("Reading");
  forEachBlock(range.count, samplesPerPiece(stream), job, [&](Index first, Index count) {
    data.middleCols(first, count) = stream.samples->read(range.first + first, count);
  });
  Recording recording = stream.header;
  recording.continuous = true;
  recording.epochs.clear();
  recording.conditions.clear();
  recording.conditions.push_back({.name = "Continuous", .data = std::move(data)});
  return recording;
}

}  // namespace

Stream streamOf(Recording recording) {
  if (!recording.epochs.empty()) {
    auto joined = joinedEpochs(recording.epochs, std::ssize(recording.channels));
    return {std::move(recording), std::move(joined)};
  }
  Eigen::MatrixXf data(std::ssize(recording.channels), 0);
  if (!recording.conditions.empty() && !recording.continuous) {
    data = recording.conditions.front().data;
  } else if (!recording.conditions.empty()) {
    data = std::move(recording.conditions.front().data);
    recording.conditions.clear();
  }
  return {std::move(recording), samplesInMemory(std::move(data))};
}

Recording loadStretch(const Stream& stream, SampleRange range, const Job& job) {
  if (range.first < 0 || range.count < 1 || range.first + range.count > stream.samples->samples()) {
    throw InputError(concat("Samples ", range.first, " to ", range.first + range.count - 1,
                            " are not among the recording's ", stream.samples->samples(),
                            ". Choose a stretch inside it."));
  }
  Recording recording = withSamples(stream, range, job);
  const double start = static_cast<double>(range.first) / recording.samplingRate;
  const double length = static_cast<double>(range.count) / recording.samplingRate;
  recording.conditions.front().firstTime = start;
  if (recording.startClock) *recording.startClock += start;
  for (Event& event : recording.events) event.onset -= start;
  // Half a sample keeps an event on the first sample from being lost to rounding.
  const double slack = 0.5 / recording.samplingRate;
  std::erase_if(recording.events, [&](const Event& event) {
    return event.onset >= length - slack || event.onset + event.duration < -slack;
  });
  return recording;
}

Recording loadAll(const Stream& stream, const Job& job) {
  if (stream.header.continuous) return withSamples(stream, {0, stream.samples->samples()}, job);
  Recording recording = stream.header;
  requireMemory(
      4.0 * static_cast<double>(stream.samples->samples()) * static_cast<double>(recording.channels.size()),
      "The epochs", "Export fewer of them.");
  for (Epoch& epoch : recording.epochs) {
    job.throwIfStopped();
    epoch.data = epoch.data.read();
  }
  return recording;
}

void forEachPiece(const Stream& stream, Index unit, std::string_view step, const Job& job,
                  const std::function<void(Index first, const Eigen::MatrixXf& samples)>& use) {
  const Index total = stream.samples->samples();
  const Index piece = std::max<Index>(1, samplesPerPiece(stream) / unit) * unit;
  for (Index first = 0; first < total; first += piece) {
    job.report(step, static_cast<double>(first) / static_cast<double>(total));
    use(first, stream.samples->read(first, std::min(piece, total - first)));
  }
}

}  // namespace sourcescope
