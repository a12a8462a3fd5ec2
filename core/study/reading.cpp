#include "core/study/reading.h"

#include "core/base/schema.h"
#include "core/io/annotations_file.h"
#include "core/io/open.h"
#include "core/preprocess/triggers.h"
#include "core/study/layout_options.h"
#include "core/study/noise_file.h"

namespace sourcescope {

namespace {

// As in CTF's and BrainVision's files of averages.
bool trialsAreAverages(const Recording& header) {
  return !header.epochs.empty() && std::ranges::any_of(header.conditions, [&](const Evoked& condition) {
    return condition.trials > std::ranges::count(header.epochs, condition.name, &Epoch::name);
  });
}

// In Nihon Kohden's EDF each note's time, such as "+1.140000", is formally an annotation too.
void dropTimeStamps(std::vector<Event>& events) {
  const auto stampOf = [](const Event& event) {
    return event.label.starts_with('+') && event.label.find('.') != std::string::npos
               ? parseNumber(event.label.substr(1))
               : std::nullopt;
  };
  std::set<double> notes;
  for (const Event& event : events) {
    if (!stampOf(event)) notes.insert(event.onset);
  }
  std::erase_if(events, [&](const Event& event) {
    const std::optional<double> time = stampOf(event);
    if (!time) return false;
    const auto note = notes.lower_bound(*time - 1e-6);
    return note != notes.end() && *note < *time + 1e-6;
  });
}

Placement annotateAndPlace(Stream& stream, const RecordingFile& source) {
  Recording& header = stream.header;
  if (source.annotations) {
    // The annotations of epochs count along all of them end to end.
    std::vector<Event> own = header.events;
    applyAnnotations(header, *source.annotations);
    if (!header.continuous) header.events = std::move(own);
  }
  return placeSensors(stream, source.layout);
}

}  // namespace

Stream openUnplaced(const std::string& file, const Job& job) {
  Stream stream = openStream(file, job);
  dropTimeStamps(stream.header.events);
  return stream;
}

Stream withoutAveragedTrials(Stream stream) {
  if (!trialsAreAverages(stream.header)) return stream;
  stream.header.epochs.clear();
  return streamOf(std::move(stream.header));
}

void addOverrides(ChannelOverrides& overrides, const ChannelOverrides& more) {
  overrides.types.insert(more.types.begin(), more.types.end());
  if (overrides.unknownUnit.empty()) overrides.unknownUnit = more.unknownUnit;
}

Stream openRecordingFile(const RecordingFile& source, bool withTriggers, const Job& job) {
  Stream stream = withoutAveragedTrials(openUnplaced(source.file, job));
  annotateAndPlace(stream, source);
  if (withTriggers) namingFile(source.file, [&] { addTriggerEvents(stream, job); });
  return stream;
}

StepContext stepContext(const Job& job, std::shared_ptr<StepMemory> memory) {
  return {job, openNoise, std::move(memory)};
}

Averages averagesOf(const Stream& placed, const std::vector<Event>& marks, const Steps& steps,
                    const EpochSettings& epochs, const StepContext& context) {
  // The components must be those that Review shows, and the marks count samples at the file's own rate.
  const Stream cleaned = withoutMarkedEpochs(preprocessed(placed, cleaningSteps(steps), context), marks);
  return averageEpochs(preprocessed(cleaned, cleaningSteps(steps, false), context), epochs, context.job);
}

Options<DataSettings> dataOptions() {
  const Option<DataSettings> annotations =
      declare({.id = "annotations",
               .title = "Annotations",
               .help = "Events and bad channels in place of the recording's, as Review saves them"},
              values::file("Annotations (*.tsv)"), &DataSettings::annotationsFile);
  return joined({within(&DataSettings::layout, layoutOptions()),
                 {annotations},
                 within(&DataSettings::steps, stepOptions())});
}

Stream OpenedData::processed() const {
  return namingFile(source.file, [&] { return preprocessed(placed, steps, stepContext()); });
}

std::vector<std::string> OpenedData::notes() const {
  std::vector<std::string> lines = describeSteps(steps);
  if (!placement.source.empty()) lines.push_back(layoutNote());
  return lines;
}

std::string OpenedData::layoutNote() const {
  return placement.source.empty()
             ? ""
             : concat("Layout: ", placement.source, "; ", placement.unit, "; ", placement.axes);
}

OpenedData openData(const std::string& file, const DataSettings& settings, std::string_view annotationsOption,
                    const Job& job) {
  OpenedData data;
  data.source = {file, settings.layout};
  data.steps = settings.steps;
  data.placed = openUnplaced(file, job);
  Recording& header = data.placed.header;
  if (!settings.annotationsFile.empty()) {
    header.files.push_back(settings.annotationsFile);
    Annotations& annotations =
        data.source.annotations.emplace(openAnnotations(settings.annotationsFile, header));
    addOverrides(data.source.layout.channels, std::exchange(annotations.channels, {}));
  } else if (std::error_code unreadable; std::filesystem::exists(annotationsPath(header.name), unreadable)) {
    header.warnings.push_back(
        concat(annotationsPath(header.name).string(), " is not used without ", annotationsOption, "."));
  }
  data.placement = annotateAndPlace(data.placed, data.source);
  return data;
}

}  // namespace sourcescope
