#include <map>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/header_values.h"
#include "core/io/common/stored_trials.h"
#include "core/io/egi/egi.h"
#include "core/io/format.h"

namespace sourcescope::formats {
namespace egi {
namespace {

// Each sample holds the channels, and then a state for each code of events. Odd versions are segmented.
class SimpleBinaryReader {
 public:
  SimpleBinaryReader(const Path& path, const Job& job)
      : file_(std::make_shared<const InputFile>(path)), job_(job) {}

  Stream read() {
    readHeader();
    const Index rows = channels_ + std::ssize(codes_);
    const Index sampleBytes = rows * encoding_.width();
    const Index room = file_->size() - at_;
    std::vector<Extent> extents;
    std::vector<StoredTrial> trials;
    if (segmented_) {
      const Index bytes = kSegmentHeader + length_ * sampleBytes;
      const Index whole = std::min(segments_, room / bytes);
      if (whole < 1 || length_ < 1) throwDamagedFile("it has not one whole segment");
      if (whole < segments_)
        warn(concat("The data are cut short: ", whole, " of ", segments_, " segments are there."));
      for (Index i = 0; i < whole; ++i) {
        const Index category = next<std::int16_t>();
        if (category < 1 || category > std::ssize(categories_))
          throwDamagedFile(concat("segment ", i + 1, " has category ", category, " of ", categories_.size()));
        extents.push_back({file_, at_ + 4, encoding_, {i * length_, length_}});
        trials.push_back({categories_[category - 1], extents.back().range});
        at_ += bytes - 2;
      }
      if (whole == segments_) warnOfRest();
    } else {
      const Index samples = soundSamples(room, sampleBytes, length_, recording_.warnings);
      extents.push_back({file_, at_, encoding_, {0, samples}});
      at_ += samples * sampleBytes;
      if (samples == length_) warnOfRest();
    }
    for (const Extent& extent : extents) readEvents(extent);
    if (segmented_) findTimeZero(trials);
    auto samples =
        changedSamples(storedSamples(std::move(extents), Eigen::VectorXd::Constant(rows, scale_)),
                       [kept = channels_](Eigen::MatrixXf& data) { data = data.topRows(kept).eval(); });
    Stream stream{std::move(recording_), std::move(samples)};
    if (segmented_) readStoredTrials(stream, trials, job_);
    return stream;
  }

 private:
  static constexpr Index kSegmentHeader = 6;

  template <typename Value>
  Index next() {
    const auto value = file_->fields(at_, sizeof(Value), encoding_.order).at<Value>(0);
    at_ += sizeof(Value);
    return value;
  }

  std::string nextText(Index length) {
    at_ += length;
    return singleLine(file_->read(at_ - length, length));
  }

  void readHeader() {
    encoding_.order = file_->start(1)[0] == 0 ? std::endian::big : std::endian::little;
    const Index version = file_->size() < 4 ? 0 : next<std::int32_t>();
    if (version < 2 || version > 7) {
      throw InputError(
          "This is not an EGI simple binary file, although other programs use the ending .raw too. Export it "
          "as "
          "EDF or FIF.");
    }
    segmented_ = version % 2 == 1;
    encoding_.number = std::array{Number::Int16, Number::Float32, Number::Float64}.at(version / 2 - 1);
    std::array<int, 6> date{};
    for (int& part : date) part = static_cast<int>(next<std::int16_t>());
    const double second = date[5] + static_cast<double>(next<std::int32_t>()) / 1000;
    recording_.startClock = clockSeconds({date[0], date[1], date[2], date[3], date[4], second});
    recording_.samplingRate = static_cast<double>(next<std::uint16_t>());
    requireSamplingRate(recording_.samplingRate);
    channels_ = next<std::uint16_t>();
    limits::require(limits::kChannels, static_cast<double>(channels_));
    if (channels_ == 0) throwDamagedFile("it has no channels");
    at_ += 2;  // The board's gain, which the range includes.
    const Index bits = next<std::uint16_t>();
    const Index range = next<std::uint16_t>();
    if (bits > 32) throwDamagedFile(concat("its converter has ", bits, " bits"));
    if (bits > 0 && range > 0) scale_ *= std::ldexp(static_cast<double>(range), -static_cast<int>(bits));
    if ((bits > 0) != (range > 0))
      warn("The header gives only one of the amplifier's range and bits, so the values are taken for µV.");
    if (segmented_) {
      categories_.resize(next<std::uint16_t>());
      for (std::string& name : categories_) name = nextText(next<std::uint8_t>());
      std::ranges::replace(categories_, std::string(), std::string("Unnamed"));
      segments_ = next<std::uint16_t>();
    }
    length_ = next<std::uint32_t>();
    codes_.resize(next<std::uint16_t>());
    for (std::string& code : codes_) code = nextText(4);
    for (Index i = 1; i <= channels_; ++i) recording_.channels.push_back({concat("E", i), ChannelType::Eeg});
    recording_.continuous = true;
  }

  void warnOfRest() {
    if (at_ < file_->size())
      warn(concat(file_->size() - at_,
                  " bytes follow the samples that the header announces, and are not read."));
  }

  // An event lasts while its state is set.
  void readEvents(const Extent& extent) {
    if (codes_.empty()) return;
    const Index width = encoding_.width();
    const Index sampleBytes = (channels_ + std::ssize(codes_)) * width;
    const Index piece = 1 + (Index{1} << 20) / sampleBytes;
    std::vector<double> states(codes_.size());
    std::vector<Index> since(codes_.size(), -1);
    const auto finish = [&](size_t code, Index end) {
      if (since[code] >= 0) addEvent(codes_[code], {extent.range.first + since[code], end - since[code]});
      since[code] = -1;
    };
    for (Index first = 0; first < extent.range.count; first += piece) {
      const Index offset = extent.offset + first * sampleBytes;
      job_.report("Reading events", static_cast<double>(offset) / static_cast<double>(file_->size()));
      const Index count = std::min(piece, extent.range.count - first);
      const std::string bytes = file_->read(offset, count * sampleBytes);
      for (Index i = 0; i < count; ++i) {
        encoding_.decode(
            std::string_view(bytes).substr(i * sampleBytes, sampleBytes).substr(channels_ * width),
            states.data());
        for (size_t code = 0; code < states.size(); ++code) {
          if (states[code] == 0) {
            finish(code, first + i);
          } else if (since[code] < 0) {
            since[code] = first + i;
          }
        }
      }
    }
    for (size_t code = 0; code < states.size(); ++code) finish(code, extent.range.count);
  }

  void addEvent(const std::string& code, SampleRange range) {
    const double onset = static_cast<double>(range.first) / recording_.samplingRate;
    const double duration = range.count > 1 ? static_cast<double>(range.count) / recording_.samplingRate : 0;
    // An "epoch-marked" file starts each stretch with this code.
    if (code != "epoc") {
      recording_.events.push_back({onset, duration, code.empty() ? "event" : code, inputValue(code)});
    } else if (range.first > 0 && !segmented_) {
      recording_.events.push_back({onset, 0, std::string(kJoinLabel)});
    }
    limits::require(limits::kEvents, static_cast<double>(recording_.events.size()));
  }

  // The header does not give it. The events that the segments were cut around lie at one place in all.
  void findTimeZero(std::vector<StoredTrial>& trials) {
    struct Place {
      Index segments = 0;
      Index last = -1;
      bool stated = false;
    };
    std::map<Index, Place> places;
    for (const Event& event : recording_.events) {
      const Index sample = std::llround(event.onset * recording_.samplingRate);
      Place& place = places[sample % length_];
      if (std::exchange(place.last, sample) != sample) ++place.segments;
      place.stated = place.stated || event.label == "tim0";
    }
    std::erase_if(places, [&](const auto& entry) { return entry.second.segments < std::ssize(trials); });
    if (places.empty()) {
      warn("The file does not say where time 0 lies in its segments, so they start at 0.");
      return;
    }
    auto chosen = std::ranges::find_if(places, [](const auto& entry) { return entry.second.stated; });
    if (chosen == places.end()) {
      chosen = places.begin();
      warn(concat("The file does not say where time 0 lies. It is put ", chosen->first,
                  " samples into the segments, where all have an event."));
    }
    for (StoredTrial& trial : trials)
      trial.firstTime = static_cast<double>(-chosen->first) / recording_.samplingRate;
  }

  void warn(std::string text) { recording_.warnings.push_back(std::move(text)); }

  SharedFile file_;
  const Job& job_;
  Recording recording_;
  Encoding encoding_;
  Index at_ = 0;
  bool segmented_ = false;
  Index channels_ = 0;
  Index segments_ = 0;
  Index length_ = 0;
  double scale_ = 1e-6;
  std::vector<std::string> categories_;
  std::vector<std::string> codes_;
};

}  // namespace
}  // namespace egi

FileFormat egiBinaryFormat() {
  return {.title = "EGI simple binary",
          .extensions = {".raw"},
          .read = [](const Path& path, const Job& job) { return egi::SimpleBinaryReader(path, job).read(); },
          .statesChannelTypes = true};
}

}  // namespace sourcescope::formats
