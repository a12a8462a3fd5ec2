#include <cmath>
#include <map>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/data/layout/layout.h"
#include "core/io/common/channels.h"
#include "core/io/common/header_values.h"
#include "core/io/common/passband.h"
#include "core/io/common/patient_field.h"
#include "core/io/common/positions.h"
#include "core/io/edf/edf.h"
#include "core/io/format.h"
#include "core/io/gdf/gdf.h"

namespace sourcescope::formats {
namespace gdf {
namespace {

constexpr Index kBlockBytes = 256;

bool startsAsGdf(std::string_view start) {
  return start.starts_with("GDF ") && start.size() > 5 && start[5] == '.';
}

Signal signalOfType(Index type) {
  using Kind = Signal::Kind;
  if (type >= 1 && type <= 8)
    return {type % 2 == 1 ? Kind::Signed : Kind::Unsigned, Index{1} << ((type - 1) / 2)};
  if (type == 16 || type == 17) return {Kind::Real, type == 16 ? 4 : 8};
  // 255 + n is a signed number of n bits, and 511 + n an unsigned one.
  const Index bits = type - (type > 511 ? 511 : 255);
  if (bits >= 8 && bits <= 64 && bits % 8 == 0) return {type > 511 ? Kind::Unsigned : Kind::Signed, bits / 8};
  throw InputError(concat("GDF's sample type ", type,
                          " cannot be read. Save it with whole bytes for a sample, and at most 64 bits."));
}

// The codes of ISO 11073: a unit, and a decimal prefix in the lowest five bits.
std::string unitOfCode(Index code, const std::string& text) {
  static const std::map<Index, std::string> units{{4256, "V"},  {4274, "mV"}, {4275, "uV"}, {4276, "nV"},
                                                  {4277, "pV"}, {544, "%"},   {2496, "Hz"}, {4288, "Ohm"}};
  const auto found = units.find(code);
  return found == units.end() ? text : found->second;
}

class Reader {
 public:
  Reader(const Path& path, const Job& job)
      : job_(job),
        file_(std::make_shared<const InputFile>(path)),
        head_(file_->start(kBlockBytes), std::endian::little) {}

  Stream read() {
    version_ = startsAsGdf(file_->start(8)) ? parseNumber(head_.text(4, 4)).value_or(0) : 0;
    if (version_ <= 0) throw InputError("This is not a GDF recording. Export it again.");
    if (version_ >= 3)
      throw InputError("Only versions 1 and 2 of GDF are read. Save it as GDF 2, or as EDF.");
    count_ = isFirstVersion() ? head_.at<std::uint32_t>(252) : head_.at<std::uint16_t>(252);
    limits::require(limits::kChannels, static_cast<double>(count_));
    records_.file = file_;
    records_.offset =
        isFirstVersion() ? head_.at<std::int64_t>(184) : kBlockBytes * head_.at<std::uint16_t>(184);
    if (records_.offset < kBlockBytes * (count_ + 1) || records_.offset > file_->size())
      throwDamagedFile("its header is cut short or misstates its length");
    columns_ = file_->fields(kBlockBytes, kBlockBytes * count_, std::endian::little);

    recording_.continuous = true;
    recording_.startClock = clock();
    recording_.patient = patientInField(head_.text(8, isFirstVersion() ? 80 : 66), !isFirstVersion());
    const std::vector<Index> stored = readSignals();
    recording_.samplingRate = static_cast<double>(records_.samples) / recordSeconds();
    requireSamplingRate(recording_.samplingRate);
    inferTypes(recording_.channels);
    std::vector<Passband> bands;
    for (size_t i = 0; i < stored.size(); ++i) {
      calibrate(stored[i], recording_.channels[i], records_.signals[i]);
      bands.push_back(passband(stored[i]));
    }
    applyPassbands(recording_, bands);
    if (!isFirstVersion()) readPositions(stored);
    if (countRecords()) readEventTable(records_, version_, codeNames(), recording_, job_);
    auto source = recordSamples(std::move(records_));
    return {std::move(recording_), std::move(source)};
  }

 private:
  [[nodiscard]] bool isFirstVersion() const { return version_ < 1.9; }

  // A field is stored for all signals in turn, after fields of `before` bytes a signal.
  template <typename Value>
  [[nodiscard]] Value field(Index before, Index signal) const {
    return columns_.at<Value>(before * count_ + signal * static_cast<Index>(sizeof(Value)));
  }
  [[nodiscard]] std::string text(Index before, Index width, Index signal) const {
    return columns_.text(before * count_ + signal * width, width);
  }

  [[nodiscard]] std::optional<double> clock() const {
    if (isFirstVersion()) {
      const auto number = [&](Index at, Index digits) {
        return static_cast<int>(parseCount(head_.text(168 + at, digits)).value_or(0));
      };
      return clockSeconds({number(0, 4), number(4, 2), number(6, 2), number(8, 2), number(10, 2),
                           number(12, 2) + 0.01 * number(14, 2)});
    }
    // Days since the year 0, and 2³²ths of a day, which are 20 µs.
    constexpr double kDaysTo1970 = 719529;
    const double days = head_.at<std::uint32_t>(172);
    if (days == 0) return std::nullopt;
    const double seconds = std::ldexp(86400.0 * head_.at<std::uint32_t>(168), -32);
    return (days - kDaysTo1970) * 86400 + std::round(seconds * 1e4) / 1e4;
  }

  // Version 2.21 replaced the fraction with a real number. Read as one, a fraction is next to zero.
  [[nodiscard]] double recordSeconds() const {
    if (const auto real = head_.at<double>(244); version_ > 2.205 && real > 1e-12) return real;
    const double numerator = head_.at<std::uint32_t>(244);
    const double denominator = head_.at<std::uint32_t>(248);
    if (numerator == 0 || denominator == 0) throwDamagedFile("its records have no duration");
    return numerator / denominator;
  }

  // Returns the header's index of each signal that has samples.
  std::vector<Index> readSignals() {
    std::vector<Index> stored;
    std::vector<std::string> sparse;
    for (Index i = 0; i < count_; ++i) {
      const Index samples = field<std::int32_t>(216, i);
      if (samples < 0) throwDamagedFile("a signal has a negative length");
      if (samples == 0) {
        sparse.push_back(text(0, 16, i));
        continue;
      }
      Signal& signal = records_.signals.emplace_back(signalOfType(field<std::uint32_t>(220, i)));
      signal.samples = samples;
      signal.offset = records_.bytes;
      records_.bytes += samples * signal.width;
      records_.samples = std::max(records_.samples, samples);
      recording_.channels.emplace_back().name = text(0, 16, i);
      stored.push_back(i);
    }
    if (stored.empty()) throw InputError("This GDF file has no sampled signals. Open the one that has them.");
    if (!sparse.empty())
      recording_.warnings.push_back(
          concat("Signals without a regular rate are left out: ", listSome(sparse), "."));
    return stored;
  }

  void calibrate(Index i, Channel& channel, Signal& signal) {
    const auto digital = [&](Index before) {
      return isFirstVersion() ? static_cast<double>(field<std::int64_t>(before, i))
                              : field<double>(before, i);
    };
    const auto least = field<double>(104, i);
    const auto most = field<double>(112, i);
    // Equal ranges may be the whole range of a double, whose width is none.
    const bool same = least == digital(120) && most == digital(128) && least != most;
    const double step = same ? 1 : (most - least) / (digital(128) - digital(120));
    signal.holdsCodes = channel.type == ChannelType::Stim;
    if (!std::isfinite(step) || step == 0) {
      recording_.warnings.push_back(
          concat(channel.name, " has no calibration, and keeps its stored numbers."));
      applyUnit(channel, "");
      return;
    }
    const double factor =
        applyUnit(channel, isFirstVersion() ? text(96, 8, i)
                                            : unitOfCode(field<std::uint16_t>(102, i), text(96, 6, i)));
    signal.scale = factor * step;
    signal.shift = same ? 0 : factor * (least - step * digital(120));
  }

  [[nodiscard]] Passband passband(Index i) const {
    if (!isFirstVersion())
      return {field<float>(208, i), field<float>(204, i), mainsOfNotch(field<float>(212, i))};
    return edf::parsePrefiltering(text(136, 80, i));
  }

  // GDF fixes neither the unit nor the axes of positions.
  void readPositions(const std::vector<Index>& stored) {
    Layout layout;
    for (size_t i = 0; i < stored.size(); ++i) {
      const Index x = 3 * stored[i];
      const Point position(field<float>(224, x), field<float>(224, x + 1), field<float>(224, x + 2));
      LayoutSensor& sensor = layout.sensors.emplace_back();
      sensor.name = recording_.channels[i].name;
      if (recording_.channels[i].type == ChannelType::Eeg && position.allFinite() && position.norm() > 0)
        sensor.position = position;
    }
    placeOwnElectrodes(recording_, layout);
  }

  // False when the place of the table of events is unknown or beyond the end.
  bool countRecords() {
    const auto stated = head_.at<std::int64_t>(236);
    const Index present = (file_->size() - records_.offset) / records_.bytes;
    if (present == 0) throwDamagedFile("it has no whole record of samples");
    const bool whole = stated > 0 && stated <= present;
    records_.count = whole ? stated : present;
    if (stated <= 0) {
      recording_.warnings.push_back(
          concat("The header does not count the records, as if the recording was not "
                 "closed. All ",
                 present, " are read, and there are no events."));
    } else if (!whole) {
      recording_.warnings.push_back(
          concat("The data are cut short: ", present, " of ", stated, " records are there, and no events."));
    }
    return whole;
  }

  // Tagged values may follow the signals' header. Tag 1 describes the user's event codes.
  [[nodiscard]] std::vector<std::string> codeNames() const {
    constexpr size_t kUserCodes = 255;
    std::vector<std::string> names;
    for (Index at = kBlockBytes * (count_ + 1); !isFirstVersion() && at + 4 <= records_.offset;) {
      job_.throwIfStopped();
      const auto word = file_->fields(at, 4, std::endian::little).at<std::uint32_t>(0);
      const Index tag = word & 255;
      const Index length = word >> 8;
      if (tag == 0 || at + 4 + length > records_.offset) break;
      if (tag == 1) {
        const std::string list = file_->read(at + 4, length);
        // The list starts with the empty name of code 0, and ends with another.
        for (size_t from = list.starts_with('\0') ? 1 : 0;
             from < list.size() && list[from] != '\0' && names.size() < kUserCodes;) {
          const size_t end = std::min(list.find('\0', from), list.size());
          names.push_back(toUtf8(list.substr(from, std::min<size_t>(end - from, kBlockBytes))));
          from = end + 1;
        }
      }
      at += 4 + length;
    }
    return names;
  }

  const Job& job_;
  SharedFile file_;
  Fields head_;
  Fields columns_{"", std::endian::little};
  double version_ = 0;
  Index count_ = 0;
  Records records_;
  Recording recording_;
};

}  // namespace
}  // namespace gdf

FileFormat gdfFormat() {
  return {.title = "GDF",
          .extensions = {".gdf"},
          .mimeTypes = {{.name = "application/x-gdf-biosignal",
                         .comment = "GDF recording",
                         .extensions = {".gdf"}}},
          .recognisesStart = gdf::startsAsGdf,
          .read = [](const Path& path, const Job& job) { return gdf::Reader(path, job).read(); }};
}

}  // namespace sourcescope::formats
