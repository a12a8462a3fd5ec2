#include <charconv>
#include <cmath>
#include <map>

#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/file_set.h"
#include "core/io/common/marker_events.h"
#include "core/io/common/stated_references.h"
#include "core/io/edf/edf.h"

namespace sourcescope::formats::edf {
namespace {

constexpr size_t kNumberWidth = 8;
constexpr size_t kLabelWidth = 16;

std::string decimalText(double value, int decimals) {
  std::array<char, 340> buffer{};
  std::string text(
      buffer.begin(),
      std::to_chars(buffer.begin(), buffer.end(), value + 0.0, std::chars_format::fixed, decimals).ptr);
  if (decimals > 0) text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

// The nearest number of eight characters that is not below `value`, or not above it.
std::string boundText(double value, bool upper) {
  if (value == 0) return "0";
  for (int exponent = static_cast<int>(std::floor(std::log10(std::abs(value)))) - 7;; ++exponent) {
    const double step = std::pow(10.0, exponent);
    const double digits = upper ? std::ceil(value / step) : std::floor(value / step);
    std::string text = decimalText(digits * step, std::max(0, -exponent));
    if (text.size() > kNumberWidth && (std::abs(value) < 1e-3 || std::abs(value) >= 1e7)) {
      text = concat(std::llround(digits), "E", exponent);
    }
    if (text.size() <= kNumberWidth) return text;
  }
}

// The header holds printable ASCII only.
std::string headerField(std::string_view text, size_t width) {
  std::string field;
  for (const unsigned char byte : text) {
    if ((byte & 0xC0U) != 0x80U) field += byte < 32 || byte > 126 ? '_' : static_cast<char>(byte);
  }
  field.resize(width, ' ');
  return field;
}

// Other programs know a derivation only from the label. But a reference is left out rather than cut, since
// "FC1" of "FC10" is another electrode.
std::string labelOf(std::string name, const std::string& reference) {
  if (!reference.empty() && referenceAfterDash(name).empty() && !name.ends_with("-" + reference))
    name += "-" + reference;
  const auto fits = [&] { return trimmed(headerField(name, name.size())).size() <= kLabelWidth; };
  if (fits() || referenceAfterDash(name).empty()) return name;
  if (name.starts_with("EEG ")) name.erase(0, 4);
  return fits() ? name : name.substr(0, name.find('-'));
}

std::string prefilteringOf(const Info& info) {
  std::vector<std::string> parts;
  if (const auto high = info.highPass) parts.push_back(concat("HP:", decimalText(*high, 6), "Hz"));
  if (const auto low = info.lowPass) parts.push_back(concat("LP:", decimalText(*low, 6), "Hz"));
  // "N:" would claim a notch filter.
  if (const auto mains = info.mains) parts.push_back(concat("Mains:", decimalText(*mains, 3), "Hz"));
  return join(parts, " ");
}

struct RecordShape {
  Index samples = 0;
  Index count = 1;
  std::string duration = "0";
  double rate = 0;
};

// The rate is samples ÷ a duration of eight characters. Best are records that give the true rate; then those
// that need no padding; then those of about a second.
RecordShape chooseShape(double rate, Index total) {
  const double tolerance = std::clamp(0.001 / static_cast<double>(total), 1e-12, 1e-7);
  const double mostRecords = std::max(1e5, 4 * static_cast<double>(total) / rate);
  RecordShape best;
  std::tuple<double, bool, double> lowest{INFINITY, true, 0};
  for (Index samples = 1; samples <= std::clamp<Index>(std::llround(10 * rate), 1, 200'000); ++samples) {
    const double exact = static_cast<double>(samples) / rate;
    const std::string text =
        decimalText(exact, std::max(0, 7 - static_cast<int>(decimalText(exact, 0).size())));
    const double duration = parseNumber(text).value_or(0);
    const Index count = (total + samples - 1) / samples;
    if (duration <= 0 || text.size() > kNumberWidth || static_cast<double>(count) > mostRecords) continue;
    const std::tuple cost{std::max(std::abs(duration / exact - 1), tolerance), total % samples != 0,
                          std::abs(std::log(duration))};
    if (cost >= lowest) continue;
    lowest = cost;
    best = {samples, count, text, static_cast<double>(samples) / duration};
  }
  if (best.samples == 0) throw InputError(concat("EDF cannot hold a rate of ", rate, " Hz. Write FIF."));
  return best;
}

struct Range {
  std::string unit;
  std::string low;
  std::string high;
  double zero = 0;  // The value, in SI units, of the lowest stored number.
  double step = 1;
};

class Writer {
 public:
  explicit Writer(const Export& out)
      : out_(out),
        header_(out.stream.header),
        width_(extensionOf(out.path) == ".bdf" ? 3 : 2),
        lowest_(-(Index{1} << (8 * width_ - 1))),
        levels_(static_cast<double>(-2 * lowest_ - 1)) {}

  void write() {
    if (header_.channels.size() > 9998) throw InputError("EDF holds at most 9998 channels. Write FIF.");
    OutputFile& file = out_.files.add(out_.path);
    events_ = eventsToWrite(out_.stream);
    chooseStart();
    if (!header_.channels.empty()) {
      chooseRecords();
      chooseRanges();
      chooseLabels();
    }
    packAnnotations();
    file.append(mainHeader() + signalHeader());
    if (header_.channels.empty()) file.append(annotationsOf(0));
    forEachPiece(out_.stream, std::max<Index>(1, shape_.samples), "Writing", out_.job,
                 [&](Index first, const Eigen::MatrixXf& data) { file.append(recordsOf(first, data)); });
  }

 private:
  void chooseStart() {
    if (!header_.startClock) return;
    const CivilTime time = civilTime(*header_.startClock);
    if (time.year < 1985 || time.year > 2084) {
      out_.warnings.emplace_back("EDF holds dates from 1985 to 2084 only, so the start time is left out.");
      return;
    }
    start_ = time;
    if (!header_.channels.empty()) origin_ = time.second - std::floor(time.second);
  }

  void chooseRecords() {
    const Index total = out_.stream.samples->samples();
    shape_ = chooseShape(header_.samplingRate, total);
    if (std::abs(shape_.rate / header_.samplingRate - 1) * static_cast<double>(total) > 0.01) {
      out_.warnings.push_back(concat("The sampling rate is stored as ", formatNumber(shape_.rate, 12),
                                     " Hz, not ", formatNumber(header_.samplingRate, 12), " Hz."));
    }
    const Index padding = shape_.count * shape_.samples - total;
    if (padding == 0) return;
    events_.push_back({static_cast<double>(total) / shape_.rate, static_cast<double>(padding) / shape_.rate,
                       std::string(kGapLabel)});
    out_.warnings.push_back(
        concat("The last record is filled with ", padding, " more samples, marked ", kGapLabel, "."));
  }

  [[nodiscard]] Range rangeOf(const Channel& channel, double low, double high, bool whole) const {
    Range range{.unit = unitName(channel)};
    if (low > high) low = high = 0;
    // Codes are stored as they are, or at least one step apart.
    const auto least = static_cast<double>(lowest_);
    if (whole && channel.type == ChannelType::Stim && high - low <= levels_) {
      if (low >= least && high <= least + levels_) low = least;
      return {range.unit, decimalText(low, 0), decimalText(low + levels_, 0), low, 1};
    }
    double factor = 1;
    if (range.unit == "V" && std::max(-low, high) < 9) {
      range.unit = "uV";
      factor = 1e-6;
    }
    if (low == high) high = low + (low == 0 ? factor : std::abs(low));
    range.low = boundText(low / factor, false);
    range.high = boundText(high / factor, true);
    range.zero = factor * parseNumber(range.low).value_or(0);
    range.step = (factor * parseNumber(range.high).value_or(0) - range.zero) / levels_;
    return range;
  }

  void chooseRanges() {
    const Index channels = std::ssize(header_.channels);
    Eigen::ArrayXf low = Eigen::ArrayXf::Constant(channels, INFINITY);
    Eigen::ArrayXf high = -low;
    std::vector<char> whole(channels);
    for (Index i = 0; i < channels; ++i)
      whole[i] = static_cast<char>(header_.channels[i].type == ChannelType::Stim);
    Index notFinite = 0;
    forEachPiece(out_.stream, 1, "Measuring", out_.job, [&](Index, const Eigen::MatrixXf& data) {
      for (Index sample = 0; sample < data.cols(); ++sample) {
        for (Index i = 0; i < channels; ++i) {
          const float value = std::isfinite(data(i, sample)) ? data(i, sample) : (++notFinite, 0.0F);
          low[i] = std::min(low[i], value);
          high[i] = std::max(high[i], value);
          if (whole[i] != 0 && (value != std::floor(value) || std::abs(value) > 8e6F)) whole[i] = 0;
        }
      }
    });
    std::vector<std::string> coarse;
    for (Index i = 0; i < channels; ++i) {
      const Channel& channel = header_.channels[i];
      ranges_.push_back(rangeOf(channel, low[i], high[i], whole[i] != 0));
      if (channel.type == ChannelType::Eeg && ranges_.back().step > 0.5e-6) coarse.push_back(channel.name);
    }
    const auto warn = [&](bool needed, const std::string& text) {
      if (needed) out_.warnings.push_back(text);
    };
    warn(notFinite > 0, concat(notFinite, " NaN or infinite samples are written as zero."));
    warn(!coarse.empty(), concat("Steps are larger than 0.5 µV in ", listSome(coarse), ". FIF keeps more."));
  }

  void chooseLabels() {
    references_ = referenceTexts(header_);
    const bool several = hasSeveralReferences(header_);
    std::vector<std::string> renamed;
    std::vector<std::string> unreferenced;
    for (size_t i = 0; i < references_.size(); ++i) {
      const std::string& name = header_.channels[i].name;
      std::string& reference = references_[i];
      const std::string label = labelOf(name, several ? reference : "");
      labels_.emplace_back(trimmed(headerField(label, kLabelWidth)));
      if (!labels_.back().starts_with(name)) renamed.push_back(name);
      const bool derived = !referenceAfterDash(name).empty() || (several && !reference.empty());
      if (!derived) continue;
      if (label.find('-') == std::string::npos) unreferenced.push_back(name);
      if (reference.empty() && label != name) reference = referenceAfterDash(name);
    }
    if (!renamed.empty()) {
      out_.warnings.push_back(
          concat("Labels hold 16 ASCII characters, which changes ", listSome(renamed), "."));
    }
    if (!unreferenced.empty()) {
      out_.warnings.push_back(concat("The labels have no room for the reference of ", listSome(unreferenced),
                                     ". It is in the transducer's field, which other programs do not use."));
    }
  }

  [[nodiscard]] std::string onsetText(double seconds) const {
    return (seconds + origin_ < 0 ? "-" : "+") + decimalText(std::abs(seconds + origin_), 7);
  }

  // Any record may hold any annotation, so they are spread evenly, which keeps every record short.
  void packAnnotations() {
    size_t longest = 0;
    for (const Event& event : events_) {
      std::string label = event.label;
      std::ranges::replace_if(
          label, [](char c) { return c == '\0' || c == kTextEnd || c == kDurationMark; }, ' ');
      const size_t record = (&event - events_.data()) * shape_.count / events_.size();
      std::string& list = lists_[static_cast<Index>(record)];
      list += onsetText(event.onset);
      if (event.duration > 0) list += kDurationMark + decimalText(event.duration, 7);
      list += kTextEnd + label + kTextEnd + '\0';
      longest = std::max(longest, list.size());
    }
    constexpr Index kRoomForStart = 24;
    annotationSamples_ = (static_cast<Index>(longest) + kRoomForStart) / width_ + 1;
  }

  [[nodiscard]] std::string annotationsOf(Index record) const {
    const double start = static_cast<double>(record) * parseNumber(shape_.duration).value_or(0);
    std::string bytes = onsetText(start) + kTextEnd + kTextEnd + '\0';
    if (const auto found = lists_.find(record); found != lists_.end()) bytes += found->second;
    bytes.resize(annotationSamples_ * width_, '\0');
    return bytes;
  }

  [[nodiscard]] std::string family() const { return width_ == 3 ? "BDF" : "EDF"; }

  [[nodiscard]] std::string mainHeader() const {
    const CivilTime time = start_.value_or(CivilTime{.year = 1985});
    const auto triple = [](long a, long b, long c) {
      return concat(zeroPadded(a, 2), ".", zeroPadded(b, 2), ".", zeroPadded(c, 2));
    };
    const std::string_view month =
        std::string_view("JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC").substr(3 * (time.month - 1), 3);
    const std::string date = start_ ? concat(zeroPadded(time.day, 2), "-", month, "-", time.year) : "X";
    const Index signals = std::ssize(header_.channels) + 1;
    return concat(width_ == 3 ? "\xFF"
                                "BIOSEMI"
                              : "0       ",
                  headerField("X X X X", 80),
                  headerField(concat("Startdate ", date, " X X ", kOwnEquipment), 80),
                  triple(time.day, time.month, time.year % 100),
                  triple(time.hour, time.minute, static_cast<long>(time.second)),
                  headerField(concat((signals + 1) * kHeaderBlock), 8), headerField(family() + "+C", 44),
                  headerField(concat(shape_.count), 8), headerField(shape_.duration, 8),
                  headerField(concat(signals), 4));
  }

  [[nodiscard]] std::string signalHeader() const {
    constexpr std::array<size_t, 10> kWidths{kLabelWidth, 80, 8, 8, 8, 8, 8, 80, 8, 32};
    std::array<std::string, kWidths.size()> columns;
    const auto add = [&](const std::string& label, const Range& range, Index samples,
                         const std::string& transducer, const std::string& filters) {
      const std::array<std::string, kWidths.size()> cells{
          label,           transducer,           range.unit, range.low,      range.high,
          concat(lowest_), concat(-lowest_ - 1), filters,    concat(samples)};
      for (size_t i = 0; i < cells.size(); ++i) columns.at(i) += headerField(cells.at(i), kWidths.at(i));
    };
    for (size_t i = 0; i < ranges_.size(); ++i) {
      Range range = ranges_[i];
      if (range.unit.starts_with("µ")) range.unit.replace(0, std::string_view("µ").size(), "u");
      range.unit = replaceAll(range.unit, "²", "2");
      add(labels_[i], range, shape_.samples,
          references_[i].empty() ? "" : concat(kReferenceField, references_[i]),
          header_.channels[i].type == ChannelType::Stim ? "" : prefilteringOf(header_));
    }
    add(family() + " Annotations", {.low = "-1", .high = "1"}, annotationSamples_, "", "");
    return join(columns, "");
  }

  [[nodiscard]] std::string recordsOf(Index first, const Eigen::MatrixXf& data) const {
    std::string bytes;
    for (Index start = 0; start < data.cols(); start += shape_.samples) {
      size_t at = bytes.size();
      bytes.resize(at + data.rows() * shape_.samples * width_);
      for (Index row = 0; row < data.rows(); ++row) {
        const Range& range = ranges_[row];
        for (Index i = start; i < start + shape_.samples; ++i) {
          const float value = data(row, std::min(i, data.cols() - 1));
          const double level = ((std::isfinite(value) ? value : 0) - range.zero) / range.step;
          const Index stored = lowest_ + std::lrint(std::clamp(level, 0.0, levels_));
          for (Index byte = 0; byte < width_; ++byte) bytes[at++] = static_cast<char>(stored >> (8 * byte));
        }
      }
      bytes += annotationsOf((first + start) / shape_.samples);
    }
    return bytes;
  }

  const Export& out_;
  const Recording& header_;
  Index width_;
  Index lowest_;
  double levels_;
  std::optional<CivilTime> start_;
  double origin_ = 0;  // The header's start is in whole seconds; the first record comes this much later.
  RecordShape shape_;
  std::vector<Range> ranges_;
  std::vector<std::string> labels_;
  std::vector<std::string> references_;
  std::vector<Event> events_;
  std::map<Index, std::string> lists_;
  Index annotationSamples_ = 0;
};

}  // namespace

void writeStream(const Export& out) {
  Writer(out).write();
}

}  // namespace sourcescope::formats::edf
