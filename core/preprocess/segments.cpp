#include "core/preprocess/segments.h"

#include <algorithm>

#include "core/base/text.h"

namespace sourcescope {

Segments::Segments(const Stream& stream) : Segments(stream.samples->samples()) {
  const auto total = static_cast<double>(edges_.back());
  const auto breakAt = [&](double seconds) {
    edges_.push_back(std::lround(std::clamp(seconds * stream.header.samplingRate, 0.0, total)));
  };
  for (const Event& event : stream.header.events) {
    if (marksBreak(event)) breakAt(event.onset);
    if (event.label == kGapLabel) breakAt(event.onset + event.duration);
  }
  std::ranges::sort(edges_);
}

SampleRange Segments::around(Index sample) const {
  const auto next = std::upper_bound(edges_.begin() + 1, edges_.end() - 1, sample);
  return {*(next - 1), *next - *(next - 1)};
}

std::vector<SampleRange> soundStretches(const Stream& stream) {
  const Segments segments(stream);
  const Index samples = stream.samples->samples();
  const auto sampleOf = [&](double seconds) {
    return std::lround(std::clamp(seconds * stream.header.samplingRate, 0.0, static_cast<double>(samples)));
  };
  std::vector<std::pair<Index, Index>> bad{{samples, samples}};
  for (const Event& event : stream.header.events) {
    if (marksBadStretch(event))
      bad.emplace_back(sampleOf(event.onset), sampleOf(event.onset + event.duration));
  }
  std::ranges::sort(bad);
  std::vector<SampleRange> stretches;
  Index at = 0;
  for (const auto& [from, to] : bad) {
    while (at < from) {
      const SampleRange segment = segments.around(at);
      stretches.push_back({at, std::min(from, segment.first + segment.count) - at});
      at += stretches.back().count;
    }
    at = std::max(at, to);
  }
  return stretches;
}

Stream endToEnd(const Stream& stream) {
  if (stream.header.continuous) return stream;
  Recording recording = stream.header;
  if (recording.epochs.empty()) {
    for (const Evoked& average : recording.conditions)
      recording.epochs.push_back({average.name, average.firstTime, average.data});
  }
  Stream joined = streamOf(std::move(recording));
  Recording& header = joined.header;
  header.events.clear();
  Index first = 0;
  for (const Epoch& epoch : header.epochs) {
    const double start = static_cast<double>(first) / header.samplingRate;
    const double last = static_cast<double>(epoch.data.cols() - 1) / header.samplingRate;
    if (first > 0) header.events.push_back({start, 0, std::string(kJoinLabel)});
    header.events.push_back({start + std::clamp(-epoch.firstTime, 0.0, last), 0, epoch.name});
    first += epoch.data.cols();
  }
  header.continuous = true;
  header.startClock.reset();
  header.epochs.clear();
  header.conditions.clear();
  return joined;
}

Stream wrapSamples(const Stream& stream, const std::function<SharedSamples(SharedSamples, Segments)>& wrap) {
  if (stream.header.continuous) return {stream.header, wrap(stream.samples, Segments(stream))};
  Recording recording = stream.header;
  recording.changeSamples([wrap](Eigen::MatrixXf& data) {
    const SharedSamples wrapped = wrap(samplesInMemory(data), Segments(data.cols()));
    data = wrapped->read(0, wrapped->samples());
  });
  return streamOf(std::move(recording));
}

Eigen::MatrixXf readReflected(const Raw& source, SampleRange segment, SampleRange wanted) {
  const Index start = segment.first;
  const Index last = start + segment.count - 1;
  const Index wantedLast = wanted.first + wanted.count - 1;
  if (wanted.first >= start && wantedLast <= last) return source.read(wanted.first, wanted.count);
  const Index from = std::clamp(std::min(wanted.first, 2 * last - wantedLast), start, last);
  const Index to = std::clamp(std::max(wantedLast, 2 * start - wanted.first), start, last);
  const Eigen::MatrixXf real = source.read(from, to - from + 1);
  Eigen::MatrixXf padded(real.rows(), wanted.count);
  for (Index sample = wanted.first; sample <= wantedLast; ++sample) {
    const Index edge = std::clamp(sample, start, last);
    const Index mirror = std::clamp(2 * edge - sample, start, last);
    padded.col(sample - wanted.first) = real.col(edge - from);
    if (edge != sample) padded.col(sample - wanted.first) += real.col(edge - from) - real.col(mirror - from);
  }
  return padded;
}

}  // namespace sourcescope
