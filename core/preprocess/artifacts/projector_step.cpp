#include <map>

#include "core/base/schema.h"
#include "core/numeric/linear_algebra.h"
#include "core/preprocess/artifacts/artifact_shapes.h"
#include "core/preprocess/artifacts/decomposition.h"
#include "core/preprocess/artifacts/training_samples.h"
#include "core/preprocess/bad_channels.h"
#include "core/preprocess/projector.h"
#include "core/preprocess/spatial_change.h"
#include "core/preprocess/steps.h"

namespace sourcescope {
namespace {

// Signal-space projection (Uusitalo and Ilmoniemi 1997).
struct ProjectorSettings {
  std::set<ComponentClass> artifacts;
  std::string emptyRoom;
  std::optional<int> count;
  std::set<std::string> off;
  bool applyAll = false;
};

// For each type of channel, the `count` strongest patterns of a second moment between all channels.
std::vector<Projector> strongestPatterns(const Info& info, const std::vector<Index>& rows,
                                         const Eigen::MatrixXd& moment, const std::string& source,
                                         int count) {
  std::map<ChannelType, std::vector<Index>> byType;
  for (const Index row : rows) byType[info.channels[row].type].push_back(row);
  std::vector<Projector> projectors;
  for (const auto& [type, own] : byType) {
    if (count >= std::ssize(own))
      throw InputError(concat(count, " projectors would leave nothing of ", own.size(), " ", typeName(type),
                              " channels. Choose fewer."));
    const Eigensystem patterns = eigensystem(moment(own, own));
    for (int i = 0; i < count && patterns.values[i] > 0; ++i)
      projectors.push_back({concat(source, "-", typeName(type), "-", i + 1), channelNamesOf(info, own),
                            patterns.vectors.col(i).transpose()});
  }
  return projectors;
}

// From an EOG or ECG channel that shows them, else from the independent component that does.
std::vector<Index> artifactTimes(const Stream& stream, const TrainingSamples& training, ComponentClass kind,
                                 const StepContext& context) {
  const bool blinks = kind == ComponentClass::Blink;
  const auto find = [&](const Eigen::VectorXf& trace) {
    return blinks ? findBlinks(trace, training.rate) : findHeartbeats(trace, training.rate);
  };
  std::vector<Index> times;
  for (Index row = 0; row < training.data.rows(); ++row) {
    const Channel& channel = stream.header.channels[row];
    if (channel.bad || channel.type != (blinks ? ChannelType::Eog : ChannelType::Ecg)) continue;
    if (std::vector<Index> own = find(training.data.row(row)); own.size() > times.size())
      times = std::move(own);
  }
  if (!times.empty()) return times;
  const auto found = decompose(stream, {}, context);
  const auto component = std::ranges::find(found->components, kind, &RecordingComponent::suggested);
  if (component == found->components.end()) return {};
  return find(found->traces(training.data).row(component - found->components.begin()));
}

struct ArtifactMoment {
  size_t events = 0;
  Eigen::MatrixXd moment;
};

void addArtifactProjectors(const Stream& stream, ComponentClass kind, int count, Recording& header,
                           const StepContext& context) {
  const std::string& name = componentClassNames().of(kind).id;
  const auto artifact = context.remembered<ArtifactMoment>(stream, name, [&] {
    const TrainingSamples training = trainingSamplesOf(stream, context.job);
    const std::vector<Index> times = artifactTimes(stream, training, kind, context);
    const Index reach = std::lround((kind == ComponentClass::Blink ? 0.2 : 0.08) * training.rate);
    Eigen::MatrixXd moment = secondMoment(meanAround(training.data, times, reach));
    return ArtifactMoment{times.size(), std::move(moment)};
  });
  if (artifact->events == 0) {
    header.warnings.push_back(concat("No ", name, " were found, so no projector is made of them."));
    return;
  }
  header.notes.push_back(concat("Projectors from the mean of ", artifact->events, " ", name));
  std::ranges::move(strongestPatterns(header, brainChannels(header, true), artifact->moment, name, count),
                    std::back_inserter(header.projectors));
}

void addEmptyRoomProjectors(const Stream& stream, const std::string& file, int count, Recording& header,
                            const StepContext& context) {
  if (!context.openNoise) throw std::logic_error("These steps were given no way to open an empty room.");
  const auto noise = context.remembered<Covariance>(stream, "room " + file,
                                                    [&] { return context.openNoise(file, context.job); });
  std::vector<Index> rows;
  std::vector<Index> places;
  for (const Index row : brainChannels(header, true)) {
    const std::string& name = header.channels[row].name;
    const Index place = std::ranges::find(noise->channels, name) - noise->channels.begin();
    if (!isMeg(header.channels[row].type) || place == std::ssize(noise->channels) ||
        std::ranges::count(noise->badChannels, name) > 0)
      continue;
    rows.push_back(row);
    places.push_back(place);
  }
  if (rows.empty())
    throw InputError(
        concat(file, " has none of this recording's MEG channels. Choose an empty room of the same system."));
  Eigen::MatrixXd moment = Eigen::MatrixXd::Zero(std::ssize(header.channels), std::ssize(header.channels));
  moment(rows, rows) = noise->matrix(places, places);
  std::ranges::move(strongestPatterns(header, rows, moment, "empty-room", count),
                    std::back_inserter(header.projectors));
}

Stream withoutPatterns(const Stream& stream, const std::vector<Projector>& projectors, bool meg) {
  std::vector<Index> rows = brainChannels(stream.header, true);
  std::erase_if(rows, [&](Index row) { return isMeg(stream.header.channels[row].type) != meg; });
  const Projection projection = combineProjectors(projectors, channelNamesOf(stream.header, rows));
  if (projection.removed == 0) return stream;
  const Eigen::MatrixXd basis = eigensystem(projection.matrix).vectors.rightCols(projection.removed);
  return spatiallyChanged(stream, {rows, basis.transpose(), basis, rows});
}

Stream withProjectors(const Stream& given, const ProjectorSettings& settings, const StepContext& context) {
  const Stream stream = withoutEmptyChannels(given);
  Stream result = stream;
  Recording& header = result.header;
  const size_t own = header.projectors.size();
  if (!settings.emptyRoom.empty())
    addEmptyRoomProjectors(stream, settings.emptyRoom, settings.count.value_or(3), header, context);
  for (const ComponentClass kind : settings.artifacts)
    addArtifactProjectors(stream, kind, settings.count.value_or(1), header, context);

  std::vector<std::string> names;
  std::vector<Projector> applied;
  for (const Projector& projector : header.projectors) {
    if (!settings.off.contains(projector.name) && (settings.applyAll || names.size() >= own))
      applied.push_back(projector);
    names.push_back(projector.name);
  }
  if (context.findings != nullptr) context.findings->projectors = names;
  for (const std::string& name : settings.off) {
    if (std::ranges::count(names, name) == 0)
      throw InputError(concat(
          "There is no projector \"", name, "\". ",
          names.empty() ? "The recording has none." : concat("Choose one of: ", join(names, ", "), ".")));
  }
  const auto isOff = [&](const Projector& projector) { return settings.off.contains(projector.name); };
  std::erase_if(header.projectors, isOff);
  if (header.noise) std::erase_if(header.noise->projectors, isOff);
  std::erase_if(names, [&](const std::string& name) { return settings.off.contains(name); });
  header.notes.push_back(concat("Projectors in use: ", names.empty() ? "none" : join(names, ", ")));
  if (!settings.off.empty())
    header.notes.back() +=
        "; switched off: " + join(std::vector(settings.off.begin(), settings.off.end()), ", ");
  // Each modality by itself, so that rounding error cannot carry volts into teslas.
  for (const bool meg : {true, false}) result = withoutPatterns(result, applied, meg);
  return result;
}

}  // namespace

Step projectorStep() {
  using namespace values;
  using Settings = ProjectorSettings;
  const Names<ComponentClass> artifacts{{ComponentClass::Blink, "blinks"},
                                        {ComponentClass::Heartbeat, "heartbeats"}};
  return makeCleaningStep<Settings>(
      "projectors",
      {declare({.id = "proj-from",
                .title = "Projectors from",
                .help = "Project out the mean field of this artifact"},
               oneOf(artifacts), &Settings::artifacts),
       declare({.id = "proj-empty-room",
                .title = "Empty room",
                .help = "Project out the strongest fields of this recording of an empty room",
                .panel = "projectors"},
               file("Recordings and covariances (*)"), &Settings::emptyRoom),
       declare({.id = "proj-count",
                .title = "How many",
                .help = "Projectors for each of those and each type of channel; 1 for an artifact and 3 for "
                        "a room by default",
                .unset = "automatic",
                .panel = "projectors"},
               integer(1, 100), &Settings::count),
       declare({.id = "proj-off",
                .title = "Projector switched off",
                .help = "Switch off the projector of this name"},
               text("NAME"), &Settings::off),
       declare({.id = "apply-proj",
                .title = "Apply the file's projectors to the traces",
                .help = "Apply the recording's own and the imported projectors to the samples, and not only "
                        "in imaging",
                .panel = "projectors",
                .bare = true},
               onOff(), &Settings::applyAll)},
      withProjectors);
}

}  // namespace sourcescope
