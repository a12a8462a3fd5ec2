#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/stored_samples.h"
#include "core/io/common/stored_trials.h"
#include "core/io/common/text_numbers.h"
#include "core/io/curry/parameters.h"
#include "core/io/format.h"
#include "core/io/table.h"

namespace sourcescope::formats {
namespace curry {
namespace {

// Curry 7's main file is its header, since many formats end in .dat. From Curry 8 on it is the .cdt.
class SetReader {
 public:
  SetReader(Path path, const Job& job)
      : path_(std::move(path)), job_(job), old_(extensionOf(path_) == ".dap") {}

  Stream read() {
    recording_.continuous = true;
    const Path data = readHeaders();
    readRateAndClock();
    const Index channels = count("NumChannels").value_or(0);
    limits::require(limits::kChannels, static_cast<double>(channels));
    if (channels == 0) throwDamagedFile("its header gives no number of channels");
    const Eigen::VectorXd factors = addChannels(parameters_, channels, recording_);
    trials_ = std::max<Index>(1, count("NumTrials").value_or(1));
    limits::require(limits::kEvents, static_cast<double>(trials_));
    const bool text = word("DataFormat") == "ascii" || word("DataByteOrder") == "ascii";
    const std::shared_ptr<const Raw> samples =
        text ? textSamples(data, factors) : binarySamples(data, factors);
    readEvents(samples->samples());
    const std::vector<StoredTrial> trials = describeTrials();
    Stream stream{std::move(recording_), samples};
    if (!trials.empty()) readStoredTrials(stream, trials, job_);
    return stream;
  }

 private:
  static constexpr const char* kData = "DATA_PARAMETERS";

  [[nodiscard]] std::string word(std::string_view key) const {
    return lowerCase(parameters_.text(kData, key));
  }
  [[nodiscard]] double number(std::string_view key) const {
    return parameters_.number(kData, key).value_or(0);
  }
  [[nodiscard]] std::optional<Index> count(std::string_view key) const { return parseCount(word(key)); }

  void readMember(const Path& path, Parameters& into) {
    recording_.files.push_back(path.string());
    namingFile(path.filename().string(), [&] { into.read(path, job_); });
  }

  // Returns the data file.
  Path readHeaders() {
    const auto header = old_ ? path_ : findWithEnding(path_, {".cdt.dpa", ".cdt.dpo", ".dpa", ".dpo"});
    const auto data = old_ ? findWithEnding(path_, {".dat"}) : path_;
    if (!header) throw InputError("Its header (.cdt.dpa or .cdt.dpo) is missing. Put it in the same folder.");
    if (!data) throw InputError("Its data file (.dat) is missing. Put it in the same folder.");
    recording_.files.push_back(data->string());
    readMember(*header, parameters_);
    if (const auto sensors = findWithEnding(path_, {".rs3"}); sensors && old_)
      readMember(*sensors, parameters_);
    if (word("DataGuid") == "{2912e8d8-f5c8-4e25-a8e7-a1385967da09}")
      throw InputError("The samples are compressed. Save the recording in Curry in its raw float format.");
    if (number("FrequencyDomain") != 0)
      throw InputError("The file holds spectra. Export the waveforms from Curry.");
    return *data;
  }

  void readRateAndClock() {
    const double interval = number("SampleTimeUsec");
    double rate = number("SampleFreqHz");
    // Either may be rounded. Curry itself goes by the interval.
    if (interval > 0 && std::abs(rate * interval / 1e6 - 1) > 1e-3) {
      if (rate > 0)
        warn(concat("The header gives both ", rate, " Hz and ", interval,
                    " µs between samples. The latter is used."));
      rate = 1e6 / interval;
    }
    requireSamplingRate(rate);
    recording_.samplingRate = rate;
    const auto part = [&](std::string_view key) {
      return static_cast<int>(std::clamp(number(key), -1.0, 1e5));
    };
    recording_.startClock =
        clockSeconds({part("StartYear"), part("StartMonth"), part("StartDay"), part("StartHour"),
                      part("StartMin"), number("StartSec") + number("StartMillisec") / 1000});
    if (!recording_.startClock && part("StartYear") > 0)
      warn("The header's start time does not exist, and is not used.");
  }

  [[nodiscard]] bool byChannel() const { return word("DataSampOrder").starts_with("chan"); }

  // Settles the number and length of the trials, given how many values the data file has.
  void fitToValues(Index values, Index channels) {
    const Index present = values / channels;
    const Index stated = count("NumSamples").value_or(0);
    length_ = stated > 0 ? stated : present / trials_;
    limits::require(limits::kSamples, static_cast<double>(length_) * static_cast<double>(trials_));
    const Index expected = length_ * trials_;
    if (byChannel() && trials_ == 1 && values != expected * channels) {
      throwDamagedFile(concat("its header announces ", expected * channels,
                              " values, one channel after another, and there are ", values));
    }
    if (byChannel() && trials_ > 1)
      warn("The channels are taken to follow each other within each trial. Check the waveforms.");
    if (trials_ == 1 && present > expected && values % channels == 0) {
      // The header of a recording that was not closed lags behind.
      warn(concat("The header announces ", expected, " samples, and all ", present,
                  " that are there are read."));
      length_ = present;
    } else if (values > expected * channels) {
      warn(concat(values - expected * channels,
                  " values follow those that the header announces, and are not read."));
    }
    const Index sound = soundSamples(values, channels, length_ * trials_, recording_.warnings);
    if (trials_ == 1) length_ = sound;
    trials_ = sound / length_;
    if (trials_ == 0) throwDamagedFile("it has not one whole trial");
  }

  std::shared_ptr<const Raw> binarySamples(const Path& path, const Eigen::VectorXd& factors) {
    const std::string format = word("DataFormat");
    const std::string order = word("DataByteOrder");
    const bool big = order == "motorola" || order == "sun";
    if ((format != "float" && format != "6") || (!big && order != "intel" && !order.empty())) {
      throw InputError(concat("Samples of the format \"", format, "\" in the byte order \"", order,
                              "\" are not read. Save the recording in Curry in its raw float format."));
    }
    const auto file =
        namingFile(path.filename().string(), [&] { return std::make_shared<const InputFile>(path); });
    fitToValues(file->size() / 4, factors.size());
    const Encoding encoding{Number::Float32, big ? std::endian::big : std::endian::little};
    return storedSamples({{file, 0, encoding, {0, length_ * trials_}, byChannel() ? length_ : 1}}, factors);
  }

  std::shared_ptr<const Raw> textSamples(const Path& path, const Eigen::VectorXd& factors) {
    const std::string text = decodeText(readFile(path, job_));
    std::string_view rest = text;
    for (Index line = count("NumLinesSkip").value_or(0); line > 0 && !rest.empty(); --line) takeLine(rest);
    const Index skipped = count("NumColumnsSkip").value_or(0);
    std::vector<float> values;
    while (!rest.empty()) appendNumbers(takeLine(rest), skipped, values, job_);
    const Index channels = factors.size();
    fitToValues(std::ssize(values), channels);
    const Index run = byChannel() ? length_ : 1;
    Eigen::MatrixXf data(channels, length_ * trials_);
    for (Index i = 0; i < data.size(); ++i) {
      const Index channel = i / run % channels;
      data(channel, i / run / channels * run + i % run) = static_cast<float>(factors[channel] * values[i]);
    }
    return samplesInMemory(std::move(data));
  }

  void readEvents(Index samples) {
    const auto path =
        old_ ? findWithEnding(path_, {".cef", ".ceo"}) : findWithEnding(path_, {".cdt.cef", ".cdt.ceo"});
    if (!path) return;
    Parameters lists;
    try {
      readMember(*path, lists);
    } catch (const InputError& error) {
      warn(concat("The events are left out. ", error.what()));
      return;
    }
    const std::vector<std::string>& rows = lists.rows("NUMBER_LIST");
    const std::vector<std::string>& remarks = lists.rows("REMARK_LIST");
    Index unusable = 0;
    for (size_t i = 0; i < rows.size(); ++i) {
      job_.throwIfStopped();
      if (rows[i].empty()) continue;
      // The sample, a spare, the type, a spare, and the first and last sample.
      const std::vector<double> row = numbersOf(rows[i]);
      if (row.size() < 3 || row[0] < 0 || row[0] > static_cast<double>(samples) || std::abs(row[2]) > 1e15) {
        ++unusable;
        continue;
      }
      const std::int64_t type = std::llround(row[2]);
      const std::string label = i < remarks.size() && !remarks[i].empty() ? remarks[i] : concat(type);
      Event event{row[0] / recording_.samplingRate, 0, label, type};
      if (row.size() > 5 && row[5] > row[4]) {
        const double first = marksBadStretch(event) ? row[4] : row[0];
        event.onset = first / recording_.samplingRate;
        event.duration = std::max(0.0, row[5] - first) / recording_.samplingRate;
      }
      recording_.events.push_back(std::move(event));
    }
    if (unusable > 0)
      warn(concat(unusable, " events are damaged or lie outside the samples, and are left out."));
  }

  // None for continuous data.
  std::vector<StoredTrial> describeTrials() {
    const std::vector<std::string>& labels = parameters_.rows("EPOCH_LABELS");
    const std::vector<std::string>& rows = parameters_.rows("EPOCH_INFORMATION");
    const double firstTime = number("TriggerOffsetUsec") / 1e6;
    std::vector<StoredTrial> trials;
    std::vector<std::string> types;
    std::map<std::string, std::set<std::string>> labelsOfType;
    std::map<std::string, std::set<std::string>> typesOfLabel;
    for (Index i = 0; i < trials_; ++i) {
      // The trials averaged, the trials in all, the type, and whether it is accepted.
      const std::vector<double> row = numbersOf(i < std::ssize(rows) ? rows[i] : "");
      StoredTrial& trial = trials.emplace_back();
      trial.name = i < std::ssize(labels) ? labels[i] : "";
      trial.range = {i * length_, length_};
      trial.firstTime = firstTime;
      trial.rejected = row.size() > 3 && row[3] == 0;
      if (!row.empty() && row[0] > 1) trial.averaged = std::llround(std::min(row[0], 1e9));
      types.push_back(row.size() > 2 ? formatExact(row[2]) : trial.name);
      labelsOfType[types.back()].insert(trial.name);
      typesOfLabel[trial.name].insert(types.back());
    }
    if (count("NumTrials").value_or(1) <= 1 && !trials[0].averaged && firstTime >= 0) return {};
    for (Index i = 0; i < trials_; ++i) {
      // The type is the condition. A label names it only if the two go together.
      std::string& name = trials[i].name;
      const bool together = typesOfLabel[name].size() == 1 && labelsOfType[types[i]].size() == 1;
      if (name.empty() || (!trials[i].averaged && !together)) name = types[i].empty() ? "Average" : types[i];
    }
    return trials;
  }

  void warn(std::string text) { recording_.warnings.push_back(std::move(text)); }

  Path path_;
  const Job& job_;
  bool old_;
  Parameters parameters_;
  Recording recording_;
  Index trials_ = 1;
  Index length_ = 0;
};

std::vector<Path> findCurrySet(const Path& member) {
  const std::string extension = extensionOf(member);
  if (extension == ".dat") return noneOrOne(findWithEnding(member, {".dap"}));
  if (!std::set<std::string>{".rs3", ".cef", ".ceo", ".dpa", ".dpo"}.contains(extension)) return {};
  if (extensionOf(member.stem()) == ".cdt") return noneOrOne(findSibling(member, member.stem().string()));
  if (extension.starts_with(".dp")) return noneOrOne(findWithEnding(member, {".cdt"}));
  if (const auto header = findWithEnding(member, {".dap"})) return {*header};
  throw InputError(
      "The .dap that this file belongs to is missing. Keep the files of a Curry recording together.");
}

}  // namespace
}  // namespace curry

FileFormat curryFormat() {
  return {.title = "Curry",
          .extensions = {".cdt", ".dap"},
          .companions = {".dpa", ".dpo", ".rs3", ".cef", ".ceo"},
          .findMain = curry::findCurrySet,
          .read = [](const Path& path, const Job& job) { return curry::SetReader(path, job).read(); }};
}

}  // namespace sourcescope::formats
