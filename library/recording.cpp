

#include "core/study/imaged_epochs.h"
#include "core/study/pipeline.h"
#include "library/bridge.h"
#include "library/excerpt_cache.h"
#include "library/options.h"
#include "library/other_data.h"

namespace sourcescope::api {
namespace {

// Any option's value may name a file.
void addOptions(ExportRecord& record, const Options& options) {
  for (const auto& option : options) {
    record.options.emplace_back(option);
    addInput(record, option.second);
  }
}

}  // namespace

struct Recording::State {
  struct Loaded {
    Stream withEvents;
    std::shared_ptr<const sourcescope::Recording> recording;
  };

  /// Runs the steps on `data`.
  void open(const Options& options) {
    stream = namingFile(data.placed.header.name,
                        [&] { return preprocessed(data.placed, data.steps, stepContext(currentJob())); });
    notes = data.notes();
    for (const std::string& file : stream.header.files) addInput(record, file);
    addOptions(record, options);
    for (const sourcescope::Channel& channel : stream.header.channels) {
      channels.push_back({channel.name, std::string(typeName(channel.type)), unitName(channel), channel.bad});
      if (channel.position) channels.back().position = inMillimetres(*channel.position);
    }
    for (const Evoked& condition : stream.header.conditions)
      conditions.push_back({condition.name, condition.trials, condition.firstTime,
                            static_cast<size_t>(condition.data.cols())});
  }

  /// As the command `image` cuts them.
  std::shared_ptr<const Loaded> averagesFor(const EpochSettings& epochs, AnalysisSettings& settings) {
    Recipe recipe;
    recipe.epochs = epochs;
    if (epochs.labels.empty() && !settings.condition.empty() && stream.header.continuous)
      recipe.epochs.labels = {settings.condition};
    recipe.epochs.baseline = settings.preparation.baseline;
    recipe.epochs.subtractBaseline = settings.preparation.subtractBaseline;
    recipe.source = data.source;
    recipe.steps = data.steps;
    // A bad channel must reject no trials.
    for (const std::string& name : settings.preparation.bad)
      applyOption(stepOptions(), recipe.steps, "bad", name);
    takeAverages(recipe, settings);
    return namingFile(stream.header.name, [&] {
      auto made = averages.get(recipe, [&] {
        OpenedData input = data;
        addTriggersIfNeeded(input, recipe.epochs, currentJob());
        Dataset taken = takePart(input.placed, recipe, stepContext(currentJob()));
        return Loaded{std::move(input.placed), std::move(taken.recording)};
      });
      nameConditions(settings, recipe, made->withEvents, *made->recording);
      return made;
    });
  }

  [[nodiscard]] TimeCourses coursesOf(const Eigen::MatrixXf& samples, double firstTime) const {
    std::vector<std::string> names;
    names.reserve(channels.size());
    for (const Channel& channel : channels) names.push_back(channel.name);
    return {tableOf(samples, std::move(names)), firstTime, 1 / stream.header.samplingRate};
  }

  OpenedData data;
  Stream stream;
  std::vector<Channel> channels;
  std::vector<Condition> conditions;
  std::vector<std::string> notes;
  ExportRecord record{.what = "map, by the library"};
  ExcerptCache excerpts;
  Cache<Recipe, Loaded> averages;
  Pipeline pipeline;
  Cache<std::shared_ptr<const SourceSpace>, std::vector<Position>> points;
};

std::string version() {
  return SOURCESCOPE_VERSION;
}

Recording::Recording(std::unique_ptr<State> state) : state_(std::move(state)) {}

Recording::Recording(const std::filesystem::path& path, const Options& options)
    : state_(std::make_unique<State>()) {
  withPublicErrors([&] {
    startLibrary();
    state_->data = openData(path.string(), readingSettings(options), "the option annotations", currentJob());
    state_->open(options);
  });
}

Recording Recording::fromArrays(const RecordingArrays& arrays, const Options& options) {
  return withPublicErrors([&] {
    startLibrary();
    auto state = std::make_unique<State>();
    state->data = openArrays(arrays, readingSettings(options));
    state->open(options);
    return Recording(std::move(state));
  });
}

Recording Recording::fromSession(const std::filesystem::path& path) {
  return withPublicErrors([&] {
    startLibrary();
    auto state = std::make_unique<State>();
    state->data = openSessionRecording(path);
    state->open({});
    return Recording(std::move(state));
  });
}

Recording::Recording(Recording&& other) noexcept = default;
Recording& Recording::operator=(Recording&& other) noexcept = default;
Recording::~Recording() = default;

double Recording::samplingRate() const {
  return state_->stream.header.samplingRate;
}

const std::vector<Channel>& Recording::channels() const {
  return state_->channels;
}

const std::vector<Condition>& Recording::conditions() const {
  return state_->conditions;
}

std::size_t Recording::samples() const {
  return state_->stream.header.continuous ? state_->stream.samples->samples() : 0;
}

const std::vector<std::string>& Recording::warnings() const {
  return state_->stream.header.warnings;
}

std::vector<std::string> Recording::notes() const {
  std::vector<std::string> all = state_->notes;
  std::ranges::copy(state_->stream.header.notes, std::back_inserter(all));
  return all;
}

std::vector<RecordedEvent> Recording::events() const {
  std::vector<RecordedEvent> all;
  for (const Event& event : state_->stream.header.events)
    all.push_back({event.onset, event.duration, event.label});
  return all;
}

TimeCourses Recording::read(std::size_t first, std::size_t count) const {
  return withPublicErrors([&] {
    if (first > samples() || count > samples() - first || count == 0)
      throw sourcescope::UsageError(
          concat("The recording has ", samples(), " continuous samples. Read some of those."));
    const Stream& stream = state_->stream;
    const sourcescope::Recording stretch = namingFile(stream.header.name, [&] {
      return loadStretch(stream, {static_cast<Index>(first), static_cast<Index>(count)}, currentJob());
    });
    return state_->coursesOf(stretch.conditions.front().data, stretch.conditions.front().firstTime);
  });
}

TimeCourses Recording::average(std::size_t condition) const {
  if (condition >= conditions().size())
    throw UsageError(concat("The recording has ", conditions().size(), " averages."));
  const Evoked& own = state_->stream.header.conditions[condition];
  return state_->coursesOf(own.data, own.firstTime);
}

std::vector<std::string> Recording::save(const std::filesystem::path& path) const {
  return withPublicErrors([&] {
    ExportRecord record = state_->record;
    record.what = "recording, by the library";
    return exportStream(path, state_->stream, record, currentJob());
  });
}

Image Recording::image(const Options& options) {
  return withPublicErrors([&] {
    const Job job = currentJob();
    const auto [epochs, ofImage] = takeEpochOptions(options);
    auto made = std::make_shared<Image::State>();
    AnalysisSettings& settings = made->settings = imagingSettings(ofImage);
    settings.reading = {state_->data.source.layout, state_->data.steps};
    const bool averages = epochs || (state_->stream.header.continuous && !settings.contrast.minus.empty());
    const auto recording = averages
                               ? state_->averagesFor(epochs.value_or(EpochSettings()), settings)->recording
                               : state_->excerpts.load(state_->stream, settings, job);
    Reconstruction& image = made->image = state_->pipeline.image(recording, settings, job);
    state_->pipeline.weigh(image, settings, job);
    image.notes.insert(image.notes.begin(), state_->notes.begin(), state_->notes.end());
    if (!averages)
      image.notes.insert(image.notes.begin(), state_->excerpts.notes().begin(),
                         state_->excerpts.notes().end());
    made->points = state_->points.get(image.space, [&] { return pointsOf(*image.space); });
    made->map.assign(image.map.begin(), image.map.end());
    made->record = state_->record;
    made->record.inUse = settingRows(image, settings);
    addOptions(made->record, options);
    return Image(std::move(made));
  });
}

}  // namespace sourcescope::api
