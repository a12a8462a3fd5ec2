#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/io/common/header_values.h"
#include "core/io/common/timed_stretches.h"
#include "core/io/nihon_kohden/nihon_kohden.h"

namespace sourcescope::formats::nihon_kohden {
namespace {

constexpr size_t kLogEntryBytes = 45;
constexpr size_t kLogTextBytes = 20;
// This many places further on in the table of contents, a page continues each entry's text and times.
constexpr Index kContinuation = 22;

std::string logPage(const InputFile& file, Index entry) {
  const Index address = listedAddress(file, entry);
  if (address == 0) return {};
  const Index count = file.fields(address + 18, 1, std::endian::little).at<std::uint8_t>(0);
  return file.read(address + 20, count * static_cast<Index>(kLogEntryBytes));
}

// An entry has two times: the seconds recorded so far, which stand still in a pause, and the clock.
class LogTimes {
 public:
  explicit LogTimes(const std::vector<Block>& blocks) : several_(blocks.size() > 1) {
    double recorded = 0;
    for (const Block& block : blocks) {
      byRecorded_[recorded] = &block;
      recorded += block.seconds();
      if (block.clock) byClock_[*block.clock] = &block;
    }
  }

  [[nodiscard]] std::optional<double> onset(std::string_view entry, std::string_view more) const {
    const auto number = [](std::string_view digits) { return parseCount(digits).value_or(-1'000'000); };
    const auto fraction = [&](size_t at) {
      return more.empty() ? 0 : 1e-6 * static_cast<double>(parseCount(more.substr(at, 6)).value_or(0));
    };
    const Index recorded =
        3600 * number(entry.substr(20, 2)) + 60 * number(entry.substr(22, 2)) + number(entry.substr(24, 2));
    const auto byRecorded = within(byRecorded_, static_cast<double>(recorded) + fraction(24));
    const auto clock = clockOfDigits(entry.substr(27, 12));
    const double clockFraction = fraction(34) > 0 ? fraction(34) : fraction(24);
    const auto byClock = clock ? within(byClock_, *clock + clockFraction) : std::nullopt;
    return byClock && (several_ || !byRecorded) ? byClock : byRecorded;
  }

 private:
  using Starts = std::map<double, const Block*>;

  static std::optional<double> within(const Starts& starts, double time) {
    const auto after = starts.upper_bound(time);
    if (after == starts.begin()) return std::nullopt;
    const double since = time - std::prev(after)->first;
    const Block& block = *std::prev(after)->second;
    if (!block.onset || since > block.seconds()) return std::nullopt;
    return *block.onset + since;
  }

  bool several_;
  Starts byRecorded_;
  Starts byClock_;
};

std::string logText(std::string_view entry, std::string_view more) {
  const auto text = [](std::string_view part) {
    return part.substr(0, std::min(part.find('\0'), kLogTextBytes));
  };
  const std::string label = toUtf8(trimmed(concat(text(entry), text(more))));
  return label.empty() ? "comment" : label;
}

}  // namespace

void readLog(const Path& path, const std::vector<Block>& blocks, Recording& recording, const Job& job) {
  const InputFile file(path);
  if (!hasSignature(file.start(16))) throw InputError("It is not Nihon Kohden's.");
  const LogTimes times(blocks);
  const Index pages = listedCount(file);
  Index stray = 0;
  for (Index page = 0; page < pages; ++page) {
    job.throwIfStopped();
    const std::string entries = logPage(file, page);
    std::string continued;
    try {
      if (pages <= kContinuation) continued = logPage(file, page + kContinuation);
    } catch (const InputError&) {
      recording.warnings.emplace_back("The log is cut short, so some of its times are whole seconds only.");
    }
    for (size_t at = 0; at < entries.size(); at += kLogEntryBytes) {
      const std::string entry = entries.substr(at, kLogEntryBytes);
      const std::string more = continued.size() == entries.size() ? continued.substr(at, kLogEntryBytes) : "";
      if (const auto onset = times.onset(entry, more)) {
        recording.events.push_back({*onset, 0, logText(entry, more)});
      } else {
        ++stray;
      }
    }
  }
  warnOfStrayMarks(stray, recording.warnings);
}

}  // namespace sourcescope::formats::nihon_kohden
