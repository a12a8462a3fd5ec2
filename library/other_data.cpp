#include "library/other_data.h"

#include "core/base/limits.h"
#include "core/io/common/channels.h"
#include "core/study/scanner_cleaning.h"
#include "core/study/session/session_file.h"
#include "library/bridge.h"

namespace sourcescope::api {
namespace {

constexpr const char* kArraysName = "The arrays";

Point inMetres(const Position& position) {
  const Point point(position[0], position[1], position[2]);
  if (!point.allFinite()) throw sourcescope::UsageError("A position must be three finite numbers.");
  return point * kMillimetre;
}

std::vector<sourcescope::Channel> channelsOfArrays(const RecordingArrays& arrays) {
  limits::require(limits::kChannels, static_cast<double>(arrays.channels.size()));
  std::vector<sourcescope::Channel> channels;
  std::set<std::string> names;
  for (const Channel& given : arrays.channels) {
    const std::optional<ChannelType> type = formats::typeNamed(given.type);
    if (!type) throw sourcescope::UsageError(concat("There is no channel type \"", given.type, "\"."));
    if (given.name.empty() || !names.insert(given.name).second)
      throw sourcescope::UsageError("Each channel needs a name of its own.");
    if (isMeg(*type) && given.position)
      throw sourcescope::UsageError(
          "A position does not describe a MEG coil. Give the coils with the option layout.");
    channels.push_back({given.name, *type, given.bad});
    if (given.position) channels.back().position = inMetres(*given.position);
  }
  return channels;
}

}  // namespace

OpenedData openArrays(const RecordingArrays& arrays, const DataSettings& settings) {
  const NumberTable& samples = arrays.samples;
  if (samples.rows != arrays.channels.size() || samples.rows == 0 || samples.columns == 0 ||
      samples.values.size() / samples.rows != samples.columns)
    throw sourcescope::UsageError(concat("The samples must have a row for each of the ",
                                         arrays.channels.size(), " channels, and a column for each time."));
  if (!(arrays.samplingRate > 0 && arrays.samplingRate < 1e7))
    throw sourcescope::UsageError("The sampling rate must be a positive number of hertz.");
  if (!settings.annotationsFile.empty())
    throw sourcescope::UsageError("Give the events of arrays with them, and not as annotations.");
  sourcescope::Recording recording;
  recording.name = kArraysName;
  recording.samplingRate = arrays.samplingRate;
  recording.channels = channelsOfArrays(arrays);
  recording.continuous = !arrays.average;
  const Condition average = arrays.average.value_or(Condition{{}, 1});
  if (average.trials < 1 || !std::isfinite(average.firstTime))
    throw sourcescope::UsageError("An average needs a first time, and at least one trial.");
  recording.conditions.push_back(
      {average.name, average.trials, average.firstTime,
       Eigen::Map<const Eigen::MatrixXf>(samples.values.data(), static_cast<Index>(samples.columns),
                                         static_cast<Index>(samples.rows))
           .transpose()});
  for (const RecordedEvent& event : arrays.events) {
    if (!(std::abs(event.onset) + event.duration < 1e10 && event.duration >= 0))
      throw sourcescope::UsageError(concat("The event \"", event.label, "\" has an impossible time."));
    recording.events.push_back({event.onset, event.duration, event.label});
  }
  std::ranges::stable_sort(recording.events, {}, &Event::onset);
  if (const auto& fiducials = arrays.fiducials) {
    for (int i = 0; i < 3; ++i)
      recording.headPoints.push_back({HeadPoint::Kind::Fiducial, i + 1, inMetres(fiducials->at(i))});
  }
  OpenedData data;
  data.source.layout = settings.layout;
  data.steps = settings.steps;
  data.placed = streamOf(std::move(recording));
  data.placement = placeSensors(data.placed, settings.layout);
  return data;
}

OpenedData openSessionRecording(const std::filesystem::path& path) {
  const Session session = openSession(path);
  const CleaningSetup cleaning = session.cleaning.value_or(CleaningSetup());
  const Reviewing review = session.review.value_or(Reviewing());
  if (!session.review && !cleaning.scan)
    throw sourcescope::InputError(path.string() + ": The session holds no recording.");
  const Job job = currentJob();
  OpenedData data;
  data.source = review.source;
  data.placed = cleaning.scan ? simulateScan(*cleaning.scan, job).recording
                              : openRecordingFile(review.source, true, job);
  if (session.cleaning) {
    data.placed = scanner::cleanRecording(data.placed, cleaning.settings, job).result();
  } else {
    if (review.cleaning) data.placed = scanner::cleanRecording(data.placed, *review.cleaning, job).result();
    data.steps = review.steps;
  }
  std::ranges::copy(changedFiles(session, pathsOf(session), job),
                    std::back_inserter(data.placed.header.warnings));
  data.placed.header.files.push_back(path.string());
  return data;
}

}  // namespace sourcescope::api
