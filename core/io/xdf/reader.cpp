#include <tuple>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/header_values.h"
#include "core/io/common/stored_samples.h"
#include "core/io/common/stored_trials.h"
#include "core/io/format.h"
#include "core/io/xdf/channels.h"
#include "core/io/xdf/timing.h"
#include "core/platform/memory.h"

namespace sourcescope::formats {
namespace xdf {
namespace {

// Samples that lie side by side in the file. Each may or may not have a time, so they are read from the
// first.
struct Piece {
  ByteRange bytes;
  Index stored = 0;
};

class ChunkedSamples : public Raw {
 public:
  ChunkedSamples(SharedFile file, Encoding encoding, Eigen::VectorXd factors, std::vector<Piece> pieces,
                 std::vector<Run> runs)
      : file_(std::move(file)),
        encoding_(encoding),
        factors_(std::move(factors)),
        pieces_(std::move(pieces)),
        runs_(std::move(runs)) {}

  [[nodiscard]] Index samples() const override { return endOfRun(runs_.back()); }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    requireSamples(*this, first, count);
    Eigen::MatrixXf data = Eigen::MatrixXf::Zero(factors_.size(), count);
    Cursor cursor(*file_);
    for (auto run = std::ranges::upper_bound(runs_, first, {}, endOfRun);
         run != runs_.end() && run->range.first < first + count; ++run) {
      const Index from = std::max(first, run->range.first);
      const Index to = std::min(first + count, endOfRun(*run));
      namingFile(file_->path().string(), [&] {
        readStored(cursor, run->stored + from - run->range.first, data, {from - first, to - from});
      });
    }
    return data;
  }

 private:
  static Index endOfRun(const Run& run) { return run.range.first + run.range.count; }

  void readStored(Cursor& cursor, Index first, Eigen::MatrixXf& data, SampleRange columns) const {
    auto piece = std::prev(std::ranges::upper_bound(pieces_, first, {}, &Piece::stored));
    Eigen::VectorXd values(factors_.size());
    for (Index sample = piece->stored; sample < first + columns.count; ++sample) {
      if (piece != pieces_.end() && sample == piece->stored) {
        cursor.moveTo(piece->bytes.offset, piece->bytes.end);
        ++piece;
      }
      cursor.stamp();
      const std::string_view bytes = cursor.take(values.size() * encoding_.width());
      if (sample < first) continue;
      encoding_.decode(bytes, values.data());
      data.col(columns.first + sample - first) = values.cwiseProduct(factors_).cast<float>();
    }
  }

  SharedFile file_;
  Encoding encoding_;
  Eigen::VectorXd factors_;
  std::vector<Piece> pieces_;
  std::vector<Run> runs_;
};

bool holdsMarkers(const Source& source) {
  const std::string type = lowerCase(source.type);
  const bool named = type.find("marker") != std::string::npos || type.starts_with("event") ||
                     type.starts_with("trig") || type.starts_with("stim");
  return source.isText ||
         (source.number && source.rate == 0 && (named || (source.channels == 1 && type.empty())));
}

// EEG before other kinds, and then the most channels and the most data.
const Source& chooseSignal(const std::vector<Source>& sources) {
  const auto merit = [](const Source& source) {
    Index bytes = 0;
    for (const ByteRange& chunk : source.chunks) bytes += chunk.end - chunk.offset;
    // A chunk without samples has only their number.
    const bool usable = source.number && source.rate > 0 && bytes > 5 * std::ssize(source.chunks);
    return std::tuple(usable, lowerCase(source.type) == "eeg", source.channels, bytes);
  };
  const auto best = std::ranges::max_element(sources, {}, merit);
  if (best == sources.end() || !std::get<0>(merit(*best)))
    throw InputError(
        "No stream in it has samples at a regular rate. Check that the EEG was among those recorded.");
  return *best;
}

Event markerOf(const Source& source, std::string_view values) {
  if (source.isText) {
    const std::string label = singleLine(values);
    return {0, 0, label, parseCount(label)};
  }
  std::vector<double> numbers(source.channels);
  Encoding{source.number.value_or(Number::Int8)}.decode(values, numbers.data());
  std::vector<std::string> parts;
  parts.reserve(numbers.size());
  for (const double number : numbers)
    parts.push_back(formatNumber(number, source.number == Number::Float32 ? 7 : 15));
  const std::string label = join(parts, "/");
  return {0, 0, label, parseCount(label)};
}

class FileReader {
 public:
  FileReader(const Path& path, const Job& job)
      : file_(std::make_shared<const InputFile>(path, true, job)), job_(job) {}

  Stream read() {
    const Contents contents = indexChunks(*file_, recording_.warnings, job_);
    const Source& signal = chooseSignal(contents.sources);
    requireSamplingRate(signal.rate);
    recording_.continuous = true;
    recording_.startClock = contents.startClock;
    const Eigen::VectorXd factors = addChannels(signal, recording_);
    const Timeline timeline(indexSamples(signal), signal.rate, job_);
    markBreaks(timeline, signal);
    auto samples = std::make_shared<ChunkedSamples>(file_, Encoding{signal.number.value_or(Number::Int8)},
                                                    factors, std::move(pieces_), timeline.runs());
    const auto isHeard = [](const Source& source) { return holdsMarkers(source) && !source.chunks.empty(); };
    const bool several = std::ranges::count_if(contents.sources, isHeard) > 1;
    std::vector<std::string> leftOut;
    for (const Source& source : contents.sources) {
      if (isHeard(source)) {
        addMarkers(source, several, timeline, samples->samples());
        if (source.offsets.empty() != signal.offsets.empty())
          warn(concat("Only one of \"", source.name, "\" and \"", signal.name,
                      "\" has clock offsets. Check the events' times."));
      } else if (&source != &signal && !holdsMarkers(source)) {
        leftOut.push_back(
            concat("\"", source.name, "\" (", source.type, ", ", source.channels, " channels)"));
      }
    }
    if (!leftOut.empty())
      warn(concat("The stream \"", signal.name, "\" is read. Left out: ", listSome(leftOut), "."));
    return {std::move(recording_), std::move(samples)};
  }

 private:
  // Returns the samples' times.
  std::vector<double> indexSamples(const Source& signal) {
    constexpr Index kPieceBytes = 1 << 16;
    constexpr size_t kBetweenChecks = 1 << 22;
    std::vector<double> times;
    forEachSample(*file_, signal, recording_.warnings, job_,
                  [&](double time, ByteRange place, std::string_view) {
                    if (pieces_.empty() || place.offset != pieces_.back().bytes.end ||
                        place.end - pieces_.back().bytes.offset > kPieceBytes)
                      pieces_.push_back({place, std::ssize(times)});
                    pieces_.back().bytes.end = place.end;
                    times.push_back(time);
                    if (times.size() % kBetweenChecks == 0)
                      requireMemory(32.0 * static_cast<double>(times.size()), "The samples' times",
                                    "Export a shorter stretch.");
                  });
    if (times.empty()) throwDamagedFile("it has not one whole sample");
    toRecorderClock(times, signal);
    return times;
  }

  void toRecorderClock(std::vector<double>& times, const Source& source) {
    if (const Index resets = synchronise(times, source.offsets); resets > 0)
      warn(concat("Resets of the clock of \"", source.name, "\" (", resets,
                  ") are corrected by its offsets."));
  }

  void markBreaks(const Timeline& timeline, const Source& signal) {
    requireSamplingRate(timeline.rate());
    recording_.samplingRate = timeline.rate();
    if (timeline.rate() != signal.rate) {
      warn(concat("The stream announces ", formatNumber(signal.rate, 6), " Hz, but its times give ",
                  formatNumber(timeline.rate(), 6), " Hz, which is used."));
    }
    Index end = 0;
    Index joins = 0;
    for (const Run& run : timeline.runs()) {
      if (run.range.first > end) {
        markPause(recording_, {end, run.range.first - end});
      } else if (end > 0) {
        recording_.events.push_back({static_cast<double>(end) / timeline.rate(), 0, std::string(kJoinLabel)});
        ++joins;
      }
      end = run.range.first + run.range.count;
    }
    warnOfPauses(recording_);
    if (joins > 0)
      warn(concat("The samples' times jump in ", joins,
                  " places, which are marked as joins. Check the events near them."));
  }

  // With several streams of markers, the same text may mean different things.
  void addMarkers(const Source& source, bool withName, const Timeline& timeline, Index samples) {
    std::vector<double> times;
    std::vector<Event> markers;
    forEachSample(
        *file_, source, recording_.warnings, job_, [&](double time, ByteRange, std::string_view values) {
          Event marker = markerOf(source, values);
          if (marker.label.empty()) return;
          if (withName && !marksBadStretch(marker))
            marker.label = concat(source.name.substr(0, 200), "/", marker.label);
          times.push_back(time);
          markers.push_back(std::move(marker));
          limits::require(limits::kEvents, static_cast<double>(recording_.events.size() + markers.size()));
        });
    toRecorderClock(times, source);
    Index outside = 0;
    for (size_t i = 0; i < markers.size(); ++i) {
      const double sample = timeline.sampleAt(times[i]);
      if (sample > -0.5 && sample < static_cast<double>(samples) + 0.5) {
        markers[i].onset = std::max(0.0, sample) / timeline.rate();
        recording_.events.push_back(std::move(markers[i]));
      } else {
        ++outside;
      }
    }
    if (outside > 0)
      warn(concat(outside, " markers of \"", source.name, "\" lie outside the samples, and are left out."));
  }

  void warn(std::string text) { recording_.warnings.push_back(std::move(text)); }

  SharedFile file_;
  const Job& job_;
  Recording recording_;
  std::vector<Piece> pieces_;
};

}  // namespace
}  // namespace xdf

FileFormat xdfFormat() {
  return {.title = "XDF",
          .extensions = {".xdf", ".xdfz", ".xdf.gz"},
          .recognisesStart = [](std::string_view start) { return start.starts_with("XDF:"); },
          .read = [](const Path& path, const Job& job) { return xdf::FileReader(path, job).read(); }};
}

}  // namespace sourcescope::formats
