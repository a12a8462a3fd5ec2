// Nicolet's export as the EPILEPSIAE database has it: multiplexed samples in .data, described by .head.
#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/common/keyed_lines.h"
#include "core/io/common/stored_samples.h"
#include "core/io/format.h"
#include "core/io/table.h"

namespace sourcescope::formats {
namespace nicolet {
namespace {

std::vector<Channel> channelsOf(const KeyedLines& head) {
  std::string names = head.value("", "elec_names");
  if (names.starts_with('[') && names.ends_with(']')) names = names.substr(1, names.size() - 2);
  if (names.empty()) throwDamagedFile("its .head has no elec_names");
  limits::require(limits::kChannels, static_cast<double>(std::ranges::count(names, ',') + 1));
  std::vector<Channel> channels;
  for (const std::string& name : split(names, ',')) channels.emplace_back().name = trimmed(name);
  const Index stated = parseCount(head.value("", "num_channels")).value_or(std::ssize(channels));
  if (stated != std::ssize(channels))
    throwDamagedFile(concat("its .head counts ", stated, " channels and names ", channels.size()));
  inferTypes(channels);
  return channels;
}

std::optional<double> clockOf(const std::string& stamp) {
  const std::vector<int> parts = digitGroups(stamp, 5);
  const double second = parseCellNumber(stamp.substr(stamp.rfind(':') + 1)).value_or(-1);
  return clockSeconds({parts[0], parts[1], parts[2], parts[3], parts[4], second});
}

Index sampleCount(Index bytes, Index frame, std::optional<Index> stated, Warnings& warnings) {
  if (!stated || bytes / frame <= *stated) return soundSamples(bytes, frame, stated, warnings);
  if (bytes % frame != 0) {
    throwDamagedFile(concat("its .head describes ", *stated * frame, " bytes, and there are ", bytes));
  }
  warnings.push_back(concat("The .head counts ", *stated, " samples, but the file holds ", bytes / frame,
                            ". All are read. Check that the two files belong together."));
  return bytes / frame;
}

Stream readStream(const Path& path, const Job& job) {
  const auto file = std::make_shared<const InputFile>(path);
  const auto headPath = findWithEnding(path, {".head"});
  if (!headPath) {
    throw InputError(
        "If this is a Nicolet recording, the .head that describes it is missing. Put it in the same folder.");
  }
  const KeyedLines head(namingFile(headPath->filename().string(), [&] { return readText(*headPath); }), job);
  Recording recording;
  recording.continuous = true;
  recording.files.push_back(headPath->string());
  recording.channels = channelsOf(head);
  recording.samplingRate = parseCellNumber(head.value("", "sample_freq")).value_or(0);
  requireSamplingRate(recording.samplingRate);
  recording.startClock = clockOf(head.value("", "start_ts"));

  const double microvolts = parseCellNumber(head.value("", "conversion_factor")).value_or(0);
  if (microvolts == 0) throwDamagedFile("its .head has no conversion_factor");
  const std::string width = head.value("", "sample_bytes");
  if (!width.empty() && width != "2" && width != "4")
    throw InputError(concat("Nicolet samples of ", width, " bytes cannot be read. Export it as EDF."));
  const Encoding encoding{width == "4" ? Number::Int32 : Number::Int16};
  const Index channels = std::ssize(recording.channels);
  const Index samples = sampleCount(file->size(), channels * encoding.width(),
                                    parseCount(head.value("", "num_samples")), recording.warnings);
  auto source = storedSamples({{file, 0, encoding, {0, samples}}},
                              Eigen::VectorXd::Constant(channels, microvolts * 1e-6));
  return {std::move(recording), std::move(source)};
}

std::vector<Path> findSamples(const Path& member) {
  if (extensionOf(member) != ".head") return {};
  return noneOrOne(findWithEnding(member, {".data"}));
}

}  // namespace
}  // namespace nicolet

FileFormat nicoletFormat() {
  return {.title = "Nicolet",
          .extensions = {".data"},
          .companions = {".head"},
          .findMain = nicolet::findSamples,
          .read = nicolet::readStream};
}

}  // namespace sourcescope::formats
