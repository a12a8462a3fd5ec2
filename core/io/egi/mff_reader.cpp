#include <map>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/stored_trials.h"
#include "core/io/egi/egi.h"
#include "core/io/format.h"

namespace sourcescope::formats {
namespace egi {
namespace {

constexpr double kMicrosecondTicks = 1e6;
constexpr double kNanosecondTicks = 1e9;

// The net's channels, and under them the physiology box's.
class StackedSignals : public Raw {
 public:
  StackedSignals(std::shared_ptr<const Raw> net, std::shared_ptr<const Raw> box)
      : net_(std::move(net)), box_(std::move(box)) {}
  [[nodiscard]] Index samples() const override { return net_->samples(); }
  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    const Eigen::MatrixXf upper = net_->read(first, count);
    // The box's signal often ends a sample early.
    const Index from = std::min(first, box_->samples());
    const Eigen::MatrixXf lower = box_->read(from, std::min(count, box_->samples() - from));
    Eigen::MatrixXf data = Eigen::MatrixXf::Zero(upper.rows() + lower.rows(), count);
    data.topRows(upper.rows()) = upper;
    data.bottomLeftCorner(lower.rows(), lower.cols()) = lower;
    return data;
  }

 private:
  std::shared_ptr<const Raw> net_;
  std::shared_ptr<const Raw> box_;
};

// What Net Station calls an epoch: a stretch between two pauses, a trial or an average. Times are in ticks.
struct Stretch {
  double begin = 0;
  double end = 0;
  Index firstBlock = 0;
  Index endBlock = 0;
  SampleRange range;
};

// A category's entry for one stretch.
struct Segment {
  std::string category;
  pugi::xml_node node;
  double begin = 0;
  double end = 0;
  double zero = 0;
  bool rejected = false;
  std::optional<Index> averaged;
};

std::optional<Index> averagedTrials(const pugi::xml_node& segment) {
  for (const pugi::xml_node& key : segment.child("keys").children("key")) {
    if (childText(key, "keyCode") == "#seg") return parseCount(childText(key, "data")).value_or(1);
  }
  return childText(segment, "name") == "Average" ? std::optional<Index>(1) : std::nullopt;
}

std::vector<Segment> segmentsOf(const pugi::xml_document& categories) {
  std::vector<Segment> segments;
  for (const pugi::xml_node& category : categories.document_element().children("cat")) {
    const std::string name = childText(category, "name");
    for (const pugi::xml_node& node : category.child("segments").children("seg")) {
      Segment& segment = segments.emplace_back();
      segment.category = name.empty() ? "Unnamed" : name;
      segment.node = node;
      segment.begin = childNumber(node, "beginTime").value_or(0);
      segment.end = childNumber(node, "endTime").value_or(0);
      segment.zero = childNumber(node, "evtBegin").value_or(segment.begin);
      segment.rejected = std::string_view(node.attribute("status").value()) == "bad";
      segment.averaged = averagedTrials(node);
    }
  }
  return segments;
}

// A continuous recording may have categories too, to carry its bad channels.
bool areTrials(const std::vector<Segment>& segments) {
  const auto isTrial = [](const Segment& segment) {
    return segment.averaged || segment.zero != segment.begin;
  };
  const auto asLongAsFirst = [&](const Segment& segment) {
    return segment.end - segment.begin == segments[0].end - segments[0].begin;
  };
  return std::ranges::any_of(segments, isTrial) ||
         (segments.size() > 1 && std::ranges::all_of(segments, asLongAsFirst));
}

class MffReader {
 public:
  MffReader(Path folder, const Job& job) : folder_(std::move(folder)), job_(job) {}

  Stream read() {
    recording_.continuous = true;
    const pugi::xml_document info = openMember(folder_, "info.xml", recording_);
    const auto start = parseIsoTime(childText(info.document_element(), "recordTime"));
    // The first version of the format counts nanoseconds.
    ticks_ = start && start->fractionDigits == 9 ? kNanosecondTicks : kMicrosecondTicks;
    readSignals();
    readStretches();
    const pugi::xml_document categories = openMember(folder_, "categories.xml", recording_);
    const std::vector<Segment> segments = segmentsOf(categories);
    const bool trials = areTrials(segments);
    placeStretches(trials);
    if (start) recording_.startClock = start->clock() + stretches_.front().begin / ticks_;
    std::vector<Event> events = readEventTracks(folder_, start, ticks_, recording_, job_);
    for (const Segment& segment : segments) {
      if (!trials && segment.rejected)
        events.push_back({segment.begin / ticks_, (segment.end - segment.begin) / ticks_, "BAD_segment"});
    }
    placeEvents(std::move(events), trials);
    markBadChannels(segments, trials);
    std::shared_ptr<const Raw> samples = placedSamples(net_, netScale_);
    if (!trials) markPadding(*samples);
    if (box_.channels > 0)
      samples = std::make_shared<StackedSignals>(samples, placedSamples(box_, boxScale_));
    const std::vector<StoredTrial> stored = trials ? trialsOf(segments) : std::vector<StoredTrial>();
    Stream stream{std::move(recording_), samples};
    if (trials) readStoredTrials(stream, stored, job_);
    return stream;
  }

 private:
  void readSignals() {
    pugi::xml_document netInfo;
    pugi::xml_document boxInfo;
    for (int number = 1;; ++number) {
      const std::string name = concat("signal", number, ".bin");
      const auto path = findSibling(folder_ / name, name);
      if (!path) break;
      recording_.files.push_back(path->string());
      pugi::xml_document info = openMember(folder_, concat("info", number, ".xml"), recording_);
      const std::string kind =
          info.document_element().child("generalInformation").child("fileDataType").first_child().name();
      const auto index = [&] { return namingFile(name, [&] { return indexSignalFile(*path, job_); }); };
      if (netNumber_ == 0 && (kind == "EEG" || kind.empty())) {
        net_ = index();
        netNumber_ = number;
        netInfo = std::move(info);
        if (kind.empty()) warn(concat("Nothing says what ", name, " holds. It is taken for EEG in µV."));
      } else if (boxNumber_ == 0 && kind == "PNSData") {
        boxNumber_ = number;
        boxInfo = std::move(info);
        try {
          box_ = index();
        } catch (const InputError& error) {
          warn(concat("The physiological channels are left out. ", error.what()));
        }
      } else {
        warn(concat(name, " (", kind.empty() ? "of no stated kind" : toUtf8(kind), ") is left out."));
      }
    }
    if (netNumber_ == 0) {
      throw InputError(
          "The folder has no signal1.bin with EEG. Copy the whole .mff again; spectra and wavelets are not "
          "read.");
    }
    if (net_.blocks.empty()) throwDamagedFile("its signal has not one whole block of samples");
    requireSamplingRate(net_.rate);
    recording_.samplingRate = net_.rate;
    addNetChannels(folder_, net_.channels, recording_);
    netScale_ = 1e-6 * readGains(netInfo.document_element(), net_.channels, recording_.warnings);
    readFilters(netInfo.document_element(), recording_);
    if (box_.channels > 0 && box_.rate != net_.rate) {
      warn(concat("The physiological channels are left out, since their rate is ", box_.rate, " Hz."));
      box_ = {};
    }
    if (box_.channels == 0) return;
    boxScale_ = addPhysiologyChannels(folder_, box_.channels, recording_);
    boxScale_.array() *= readGains(boxInfo.document_element(), box_.channels, recording_.warnings).array();
  }

  [[nodiscard]] Index samplesIn(const Stretch& stretch) const {
    Index samples = 0;
    for (Index block = stretch.firstBlock; block < std::min(stretch.endBlock, std::ssize(net_.blocks));
         ++block)
      samples += net_.blocks[block].range.count;
    return samples;
  }

  [[nodiscard]] double toSamples(double ticks) const { return ticks / ticks_ * net_.rate; }

  void readStretches() {
    const pugi::xml_document epochs = openMember(folder_, "epochs.xml", recording_);
    const Index blocks = std::ssize(net_.blocks);
    Index next = 0;
    for (const pugi::xml_node& node : epochs.document_element().children("epoch")) {
      Stretch stretch{childNumber(node, "beginTime").value_or(0), childNumber(node, "endTime").value_or(0),
                      parseCount(childText(node, "firstBlock")).value_or(0) - 1,
                      parseCount(childText(node, "lastBlock")).value_or(0)};
      if (stretch.firstBlock != next || stretch.endBlock < next)
        throwDamagedFile("epochs.xml does not list the blocks of samples in their order");
      next = stretch.endBlock;
      stretch.range.count = samplesIn(stretch);
      if (stretch.range.count > 0) stretches_.push_back(stretch);
    }
    if (!stretches_.empty()) chooseTicks(stretches_.front());
    if (next > blocks || net_.cut)
      warn(concat("The data are cut short: ", blocks, " whole blocks are there."));
    if (next < blocks) {
      // A recording that was never closed.
      Stretch rest{
          .begin = stretches_.empty() ? 0 : stretches_.back().end, .firstBlock = next, .endBlock = blocks};
      rest.range.count = samplesIn(rest);
      rest.end = rest.begin + static_cast<double>(rest.range.count) / net_.rate * ticks_;
      if (rest.range.count > 0) stretches_.push_back(rest);
      warn(concat("epochs.xml does not list the last ", blocks - next,
                  " blocks. They are read as if there was no pause."));
    }
    if (stretches_.empty()) throwDamagedFile("it has no samples");
  }

  // Programs that rewrite the clock time change its digits, so the samples have the last word on the unit.
  void chooseTicks(const Stretch& first) {
    const double perSecond = (first.end - first.begin) * net_.rate / static_cast<double>(first.range.count);
    for (const double ticks : {kMicrosecondTicks, kNanosecondTicks}) {
      if (std::abs(perSecond / ticks - 1) < 0.1) ticks_ = ticks;
    }
  }

  void placeStretches(bool trials) {
    Index end = 0;
    Index misfits = 0;
    for (Stretch& stretch : stretches_) {
      const double stated = trials ? 0 : std::max(0.0, toSamples(stretch.begin - stretches_.front().begin));
      limits::require(limits::kSamples, stated);
      stretch.range.first = std::max<Index>(end, std::llround(stated));
      if (stretch.range.first > end) {
        markPause(recording_, {end, stretch.range.first - end});
      } else if (end > 0 && !trials) {
        recording_.events.push_back({static_cast<double>(end) / net_.rate, 0, std::string(kJoinLabel)});
      }
      end = stretch.range.first + stretch.range.count;
      const double excess = toSamples(stretch.end - stretch.begin) - static_cast<double>(stretch.range.count);
      if (stretch.endBlock <= std::ssize(net_.blocks) && std::abs(excess) > 1) ++misfits;
    }
    warnOfPauses(recording_);
    if (misfits > 0)
      warn(concat("The times in epochs.xml do not match the samples of ", misfits,
                  " stretches. Check the events."));
  }

  // Net Station may fill the end of a stretch with zeros. Far from a DC amplifier's level, they would make
  // filters ring.
  void markPadding(const Raw& samples) {
    constexpr Index kFewest = 4;
    Index padded = 0;
    for (const Stretch& stretch : stretches_) {
      job_.throwIfStopped();
      const Index count = std::min<Index>({stretch.range.count, std::lround(net_.rate), Index{1024}});
      const Index end = stretch.range.first + stretch.range.count;
      const Eigen::MatrixXf last = samples.read(end - count, count);
      Index zeros = 0;
      while (zeros < count && last.col(count - 1 - zeros).isZero(0)) ++zeros;
      if (zeros < kFewest || zeros == count) continue;
      const double onset = static_cast<double>(end - zeros) / net_.rate;
      recording_.events.push_back({onset, 0, std::string(kJoinLabel)});
      recording_.events.push_back({onset, static_cast<double>(zeros) / net_.rate, "BAD_PADDING"});
      ++padded;
    }
    if (padded > 0) warn(concat("Stretches that end in zeros (", padded, ") are marked BAD_PADDING there."));
  }

  std::shared_ptr<const Raw> placedSamples(const SignalFile& signal, const Eigen::VectorXd& scale) {
    std::vector<Extent> extents;
    Index missing = 0;
    for (const Stretch& stretch : stretches_) {
      Index at = stretch.range.first;
      const Index end = at + stretch.range.count;
      for (Index block = stretch.firstBlock; block < std::min(stretch.endBlock, std::ssize(signal.blocks));
           ++block) {
        Extent extent = signal.blocks[block];
        extent.range = {at, std::min(extent.range.count, end - at)};
        at += extent.range.count;
        if (extent.range.count > 0) extents.push_back(extent);
      }
      missing += end - at;
    }
    if (missing > 0) warn(concat("The physiological channels lack ", missing, " samples, which are zero."));
    return storedSamples(std::move(extents), scale);
  }

  // An event keeps its time within its stretch, wherever that was put.
  void placeEvents(std::vector<Event> events, bool trials) {
    const double sample = 1 / net_.rate;
    std::vector<Stretch> byTime = stretches_;
    std::ranges::stable_sort(byTime, {}, &Stretch::begin);
    Index outside = 0;
    for (Event& event : events) {
      const auto after =
          std::ranges::upper_bound(byTime, (event.onset + sample / 2) * ticks_, {}, &Stretch::begin);
      const Stretch& stretch = after == byTime.begin() ? *after : *std::prev(after);
      const double within = event.onset - stretch.begin / ticks_;
      const bool beyond = within > static_cast<double>(stretch.range.count) * sample;
      if (within < -sample / 2 || (beyond && (trials || after == byTime.end()))) {
        ++outside;
        continue;
      }
      event.onset = static_cast<double>(stretch.range.first) * sample + within;
      recording_.events.push_back(std::move(event));
    }
    if (outside > 0 && !trials) warn(concat(outside, " events lie outside the samples, and are left out."));
  }

  // A trial's bad channel counts for the recording by Net Station's usual rule: in a fifth of the trials.
  void markBadChannels(const std::vector<Segment>& segments, bool trials) {
    std::vector<Index> times(recording_.channels.size());
    Index kept = 0;
    bool averages = false;
    for (const Segment& segment : segments) {
      if (segment.rejected && trials) continue;
      ++kept;
      averages = averages || segment.averaged;
      for (const pugi::xml_node& list : segment.node.child("channelStatus").children("channels")) {
        const int signal = list.attribute("signalBin").as_int(netNumber_);
        if (std::string_view(list.attribute("exclusion").value()) != "badChannels") continue;
        const Index first = signal == netNumber_ ? 0 : net_.channels;
        const Index count = signal == netNumber_ ? net_.channels : (signal == boxNumber_ ? box_.channels : 0);
        for (const std::string& word : splitOnSpace(singleLine(list.child_value()))) {
          const Index number = parseCount(word).value_or(0);
          if (number >= 1 && number <= count) ++times[first + number - 1];
        }
      }
    }
    std::vector<std::string> seldom;
    for (size_t i = 0; i < times.size(); ++i) {
      Channel& channel = recording_.channels[i];
      channel.bad = times[i] > 0 && (averages || !trials || 5 * times[i] >= kept);
      if (times[i] > 0 && !channel.bad) seldom.push_back(channel.name);
    }
    if (!seldom.empty())
      warn(concat("Marked bad in less than a fifth of the trials, and used in all: ", listSome(seldom), "."));
  }

  std::vector<StoredTrial> trialsOf(const std::vector<Segment>& segments) {
    std::multimap<double, const Segment*> byBegin;
    for (const Segment& segment : segments) byBegin.emplace(segment.begin, &segment);
    std::vector<StoredTrial> trials;
    Index unnamed = 0;
    for (const Stretch& stretch : stretches_) {
      StoredTrial& trial = trials.emplace_back(StoredTrial{"Uncategorised", stretch.range});
      const auto found = byBegin.lower_bound(stretch.begin);
      if (found == byBegin.end() || found->first != stretch.begin) {
        ++unnamed;
        continue;
      }
      const Segment& segment = *found->second;
      byBegin.erase(found);
      trial.name = segment.category;
      trial.firstTime = (segment.begin - segment.zero) / ticks_;
      trial.rejected = segment.rejected;
      trial.averaged = segment.averaged;
    }
    if (unnamed > 0 || !byBegin.empty()) {
      warn(concat("categories.xml does not match the samples: ", unnamed, " trials have no category, and ",
                  byBegin.size(), " of its segments have no samples of their own."));
    }
    return trials;
  }

  void warn(std::string text) { recording_.warnings.push_back(std::move(text)); }

  Path folder_;
  const Job& job_;
  Recording recording_;
  double ticks_ = kMicrosecondTicks;
  SignalFile net_;
  SignalFile box_;
  int netNumber_ = 0;
  int boxNumber_ = 0;
  Eigen::VectorXd netScale_;
  Eigen::VectorXd boxScale_;
  std::vector<Stretch> stretches_;
};

std::vector<Path> findMffFolder(const Path& member) {
  std::error_code error;
  const std::string extension = extensionOf(member);
  if (extension == ".mff" && std::filesystem::is_directory(member, error)) return {member};
  // Exports that were saved into the folder are recordings of their own.
  const std::set<std::string> own{".bin", ".xml", ".xyz", ".plist", ".lch", ".rtf", ".txt", ".mov", ""};
  if (!own.contains(extension)) return {};
  for (const Path& path : {member, std::filesystem::absolute(member, error).lexically_normal()}) {
    for (const Path& around : {path.parent_path(), path.parent_path().parent_path()}) {
      if (extensionOf(around) == ".mff") return {around};
    }
  }
  return {};
}

}  // namespace
}  // namespace egi

FileFormat egiMffFormat() {
  return {.title = "EGI MFF",
          .extensions = {".mff"},
          .companions = {"signal1.bin"},
          .isFolder = true,
          .findMain = egi::findMffFolder,
          .read = [](const Path& path, const Job& job) { return egi::MffReader(path, job).read(); },
          .statesChannelTypes = true};
}

}  // namespace sourcescope::formats
