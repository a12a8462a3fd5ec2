#include <map>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/besa/besa.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/stored_samples.h"
#include "core/io/common/stored_trials.h"
#include "core/io/common/text_numbers.h"
#include "core/io/format.h"
#include "core/io/table.h"

namespace sourcescope::formats {
namespace besa {
namespace {

// One header with its samples. A file may hold several.
struct Sweep {
  std::string name;
  double rate = 0;
  double firstTime = 0;
  bool hasDaytime = false;
  std::vector<std::string> labels;
  Eigen::MatrixXf data;  // In µV.
};

bool startsSweep(std::string_view line) {
  const std::string start = lowerCase(line.substr(0, 10));
  return start.starts_with("npts") || start == "timepoints";
}

// "Npts= 200  TSB= -100 SegmentName= two words". The name is last, and takes the rest.
std::map<std::string, std::string> headerFields(std::string_view line) {
  std::map<std::string, std::string> fields;
  for (size_t equals = line.find('='); equals != std::string_view::npos; equals = line.find('=')) {
    const std::vector<std::string> before = splitOnSpace(line.substr(0, equals));
    const std::string key = before.empty() ? "" : lowerCase(before.back());
    line = trimmed(line.substr(equals + 1));
    const size_t end = key == "segmentname" ? line.size() : std::min(line.find_first_of(" \t"), line.size());
    fields[key] = line.substr(0, end);
    line.remove_prefix(end);
  }
  return fields;
}

// An .avr has the channels one after another, and a .mul a line for each sample.
Eigen::MatrixXf arrangeValues(const std::vector<float>& values, Index channels, Index samples,
                              bool multiplexed, Warnings& warnings) {
  const Index count = std::ssize(values);
  if (multiplexed && count < channels * samples) {
    samples = soundSamples(count, channels, samples, warnings);
  } else if (count != channels * samples) {
    throwDamagedFile(concat("its header announces ", channels, " channels of ", samples,
                            " samples, and there are ", count, " values"));
  }
  if (multiplexed) return Eigen::Map<const Eigen::MatrixXf>(values.data(), channels, samples);
  return Eigen::Map<const Eigen::MatrixXf>(values.data(), samples, channels).transpose();
}

Sweep takeSweep(std::string_view& text, Warnings& warnings, const Job& job) {
  auto fields = headerFields(takeLine(text));
  const bool multiplexed = fields.contains("timepoints");
  const auto number = [&](const char* avr, const char* mul, double usual) {
    const auto field = fields.find(multiplexed ? mul : avr);
    if (field == fields.end()) return usual;
    const auto value = parseCellNumber(field->second);
    if (!value) throwDamagedFile(concat("its header has no number for ", field->first));
    return *value;
  };
  Sweep sweep;
  sweep.name = fields["segmentname"];
  sweep.hasDaytime = fields.contains("time");
  sweep.firstTime = number("tsb", "beginsweep[ms]", 0) / 1000;
  const double interval = number("di", "samplinginterval[ms]", 0);
  sweep.rate = interval > 0 ? 1000 / interval : 0;
  requireSamplingRate(sweep.rate);
  const double bins = number("sb", "bins/uv", 1);
  if (bins == 0) throwDamagedFile("its scale is zero");
  if (multiplexed && !fields.contains("bins/uv"))
    warnings.emplace_back("The header gives no Bins/uV, so the values are taken for µV.");
  const Index samples = parseCount(fields[multiplexed ? "timepoints" : "npts"]).value_or(0);
  limits::require(limits::kSamples, static_cast<double>(samples));
  if (samples == 0) throwDamagedFile("its header gives no number of samples");
  // The old header of an .avr has neither the number of channels nor their labels.
  const auto stated = parseCount(fields[multiplexed ? "channels" : "nchan"]);
  if (stated || multiplexed) sweep.labels = splitOnSpace(takeLine(text));
  std::vector<float> values;
  for (std::string_view rest = text; !rest.empty(); text = rest) {
    const std::string_view line = takeLine(rest);
    if (startsSweep(line)) break;
    const Index before = std::ssize(values);
    appendNumbers(line, 0, values, job);
    const Index width = std::ssize(values) - before;
    if (multiplexed && width > 0 && !rest.empty() && width != stated.value_or(width))
      throwDamagedFile(concat("a line has ", width, " values for ", stated.value_or(0), " channels"));
  }
  const Index channels =
      stated.value_or(multiplexed ? std::ssize(sweep.labels) : std::ssize(values) / samples);
  limits::require(limits::kChannels, static_cast<double>(channels));
  if (channels == 0) throwDamagedFile("it has not one whole channel");
  if (!sweep.labels.empty() && std::ssize(sweep.labels) != channels) {
    warnings.push_back(
        concat("The file's ", sweep.labels.size(), " labels for ", channels, " channels are not used."));
    sweep.labels.clear();
  }
  sweep.labels.resize(channels);
  sweep.data = arrangeValues(values, channels, samples, multiplexed, warnings) / static_cast<float>(bins);
  return sweep;
}

// Nothing says so outright. BESA gives a stretch of raw data its time of day; other programs' is just long.
bool isRawStretch(const Sweep& sweep) {
  constexpr double kLongestAverage = 10;
  return sweep.firstTime >= 0 &&
         (sweep.hasDaytime || static_cast<double>(sweep.data.cols()) > kLongestAverage * sweep.rate);
}

Stream readExport(const Path& path, const Job& job) {
  const std::string content = decodeText(readFile(path, job));
  std::string_view text = trimmed(content);
  if (!startsSweep(text))
    throw InputError(
        "This is no BESA export: it starts with neither Npts= nor TimePoints=. Export it again.");
  Recording recording;
  std::vector<Sweep> sweeps;
  std::vector<StoredTrial> trials;
  Index total = 0;
  while (!text.empty()) {
    job.report("Reading", 1 - static_cast<double>(text.size()) / static_cast<double>(content.size()));
    sweeps.push_back(takeSweep(text, recording.warnings, job));
    const Sweep& sweep = sweeps.back();
    if (sweep.labels != sweeps[0].labels || sweep.rate != sweeps[0].rate)
      throw InputError("Its segments differ in their channels or rate. Export each to a file of its own.");
    trials.push_back(
        {sweep.name.empty() ? "Average" : sweep.name, {total, sweep.data.cols()}, sweep.firstTime, false, 1});
    total += sweep.data.cols();
  }
  recording.samplingRate = sweeps[0].rate;
  recording.continuous = true;
  for (const std::string& label : sweeps[0].labels) recording.channels.push_back({label});
  describeChannels(path, recording);
  Eigen::MatrixXf data(sweeps[0].data.rows(), total);
  for (size_t i = 0; i < sweeps.size(); ++i)
    data.middleCols(trials[i].range.first, trials[i].range.count) = sweeps[i].data;
  for (Index i = 0; i < data.rows(); ++i) {
    const Channel& channel = recording.channels[i];
    if (!channel.otherUnit && channel.type != ChannelType::Stim) data.row(i) *= 1e-6F;
  }
  Stream stream{std::move(recording), samplesInMemory(std::move(data))};
  if (!std::ranges::all_of(sweeps, isRawStretch)) {
    readStoredTrials(stream, trials, job);
    return stream;
  }
  for (size_t i = 1; i < trials.size(); ++i) {
    stream.header.events.push_back(
        {static_cast<double>(trials[i].range.first) / sweeps[0].rate, 0, std::string(kJoinLabel)});
  }
  readEventFile(path, stream.header, job);
  return stream;
}

std::vector<Path> findExports(const Path& member) {
  const std::string extension = extensionOf(member);
  // An .elp beside a KIT recording is that one's.
  if ((extension != ".elp" && extension != ".ela" && extension != ".evt") ||
      findWithEnding(member, {".con", ".sqd"}))
    return {};
  return noneOrOne(findWithEnding(member, {".avr", ".mul"}));
}

}  // namespace
}  // namespace besa

FileFormat besaFormat() {
  return {.title = "BESA",
          .extensions = {".avr", ".mul"},
          .findMain = besa::findExports,
          .read = besa::readExport,
          .statesChannelTypes = true};
}

}  // namespace sourcescope::formats
