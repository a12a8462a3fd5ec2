#include <mutex>

#include "core/study/pipeline.h"
#include "library/bridge.h"
#include "library/excerpt_cache.h"
#include "library/options.h"

namespace sourcescope::api {
namespace {

std::vector<Position> pointsOf(const SourceSpace& space) {
  std::vector<Position> points(space.size());
  for (Index i = 0; i < space.size(); ++i) points[i] = inMillimetres(space.points.col(i));
  return points;
}

// Absolute, in case the working directory changes.
void addInput(ExportRecord& record, const std::string& file) {
  std::error_code unusable;
  const std::string path = std::filesystem::absolute(file, unusable).string();
  if (std::filesystem::exists(path, unusable) && std::ranges::count(record.inputs, path) == 0)
    record.inputs.push_back(path);
}

// Any option's value may name a file.
void addOptions(ExportRecord& record, const Options& options) {
  for (const auto& option : options) {
    record.options.emplace_back(option);
    addInput(record, option.second);
  }
}

}  // namespace

struct Recording::State {
  Stream stream;
  std::vector<Channel> channels;
  std::vector<Condition> conditions;
  std::vector<std::string> notes;
  ExportRecord record{.what = "map, by the library"};
  Reading reading;
  ExcerptCache excerpts;
  Pipeline pipeline;
  Cache<std::shared_ptr<const SourceSpace>, std::vector<Position>> points;
};

std::string version() {
  return SOURCESCOPE_VERSION;
}

Recording::Recording(const std::filesystem::path& path, const Options& options)
    : state_(std::make_unique<State>()) {
  static std::once_flag once;
  std::call_once(once, initialiseCompute);
  Stream& stream = state_->stream;
  withPublicErrors([&] {
    const OpenedData data = openData(path.string(), readingSettings(options), "the option annotations");
    stream = data.processed();
    state_->notes = data.notes();
    state_->reading = {data.source.layout, data.steps};
  });
  for (const std::string& file : stream.header.files) addInput(state_->record, file);
  addOptions(state_->record, options);
  for (const sourcescope::Channel& channel : stream.header.channels) {
    state_->channels.push_back(
        {channel.name, std::string(typeName(channel.type)), unitName(channel), channel.bad});
    if (channel.position) state_->channels.back().position = inMillimetres(*channel.position);
  }
  for (const Evoked& condition : stream.header.conditions) {
    state_->conditions.push_back(
        {condition.name, condition.trials, condition.firstTime, static_cast<size_t>(condition.data.cols())});
  }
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

Image Recording::image(const Options& options) {
  return withPublicErrors([&] {
    AnalysisSettings settings = imagingSettings(options);
    settings.reading = state_->reading;
    const auto& excerpt = state_->excerpts.load(state_->stream, settings);
    auto made = std::make_shared<Image::State>();
    Reconstruction& image = made->image = state_->pipeline.image(excerpt, settings);
    state_->pipeline.weigh(image, settings);
    image.notes.insert(image.notes.begin(), state_->notes.begin(), state_->notes.end());
    image.notes.insert(image.notes.begin(), state_->excerpts.notes().begin(), state_->excerpts.notes().end());
    made->points = state_->points.get(image.space, [&] { return pointsOf(*image.space); });
    made->map.assign(image.map.begin(), image.map.end());
    made->record = state_->record;
    made->record.inUse = settingRows(image, settings);
    addOptions(made->record, options);
    return Image(std::move(made));
  });
}

}  // namespace sourcescope::api
