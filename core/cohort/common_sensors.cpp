#include "core/cohort/common_sensors.h"

#include <numeric>

#include "core/cohort/subject_reading.h"
#include "core/data/derivation.h"
#include "core/data/stream.h"

#include "core/data/sphere_fit.h"
#include "core/preprocess/steps.h"

namespace sourcescope {
namespace {

ChannelType commonType(const std::vector<SubjectAverages>& subjects) {
  const ChannelChoice choice = subjects.front().second.channels.value_or(ChannelChoice::All);
  if (choice == ChannelChoice::Eeg) return ChannelType::Eeg;
  if (choice == ChannelChoice::Mag) return ChannelType::Mag;
  if (choice == ChannelChoice::Grad) return ChannelType::Grad;
  for (const ChannelType type : {ChannelType::Mag, ChannelType::Grad}) {
    const auto has = [&](const SubjectAverages& subject) {
      return std::ranges::count(subject.first->channels, type, &Channel::type) > 0;
    };
    if (2 * std::ranges::count_if(subjects, has) > std::ssize(subjects)) return type;
  }
  return choice == ChannelChoice::Meg ? ChannelType::Mag : ChannelType::Eeg;
}

std::vector<Channel> channelsOfMost(const std::vector<SubjectAverages>& subjects, ChannelType type) {
  struct Tally {
    size_t subjects = 0;
    double placed = 0;
    Point sum = Point::Zero();
  };
  std::vector<Channel> channels;
  std::map<std::string, Tally> tallies;
  for (const SubjectAverages& subject : subjects) {
    for (const Channel& channel : subject.first->channels) {
      if (channel.type != type) continue;
      Tally& tally = tallies[lowerCase(channel.name)];
      if (tally.subjects++ == 0) channels.push_back(channel);
      tally.placed += channel.position ? 1 : 0;
      tally.sum += channel.position.value_or(Point::Zero());
    }
  }
  const auto isRare = [&](const Channel& channel) {
    return 2 * tallies[lowerCase(channel.name)].subjects <= subjects.size();
  };
  if (std::ranges::all_of(channels, isRare))
    throw InputError(concat("No ", typeName(type),
                            " channel is in most of the subjects. Choose another kind of channel, or compare "
                            "them at the sources."));
  std::erase_if(channels, isRare);
  for (Channel& channel : channels) {
    channel.bad = channel.interpolated = false;
    if (const Tally& tally = tallies[lowerCase(channel.name)]; tally.placed > 0)
      channel.position = tally.sum / tally.placed;
  }
  return channels;
}

// The subject's row for each common channel. Those that it lacks are added as bad ones.
std::vector<Index> addMissingChannels(Recording& recording, const std::vector<Channel>& common,
                                      SensorSubject& subject) {
  std::map<std::string, Index> known;
  for (Index row = 0; row < std::ssize(recording.channels); ++row) {
    if (recording.channels[row].type == common.front().type)
      known[lowerCase(recording.channels[row].name)] = row;
  }
  if (known.empty()) throw InputError(concat("It has no ", typeName(common.front().type), " channels."));
  const std::vector<Electrode> reference = recording.channels[known.begin()->second].reference;
  std::vector<Index> rows;
  std::vector<std::string> missing;
  for (const Channel& channel : common) {
    const auto own = known.find(lowerCase(channel.name));
    rows.push_back(own != known.end() ? own->second : std::ssize(recording.channels));
    if (own != known.end()) continue;
    missing.push_back(channel.name);
    Channel& added = recording.channels.emplace_back(channel);
    added.bad = true;
    added.reference = reference;
  }
  for (Evoked& condition : recording.conditions) {
    condition.data.conservativeResizeLike(
        Eigen::MatrixXf::Zero(std::ssize(recording.channels), condition.data.cols()));
    for (Index row = 0; row < condition.data.rows(); ++row) {
      if (condition.data.row(row).allFinite()) continue;
      condition.data.row(row).setZero();
      recording.channels[row].bad = true;
    }
  }
  if (!missing.empty())
    subject.warnings.push_back(
        concat("At the sensors, rebuilt since it lacks them: ", listSome(missing), "."));
  return rows;
}

void alignSubject(SensorSubject& subject, const SubjectAverages& given, const std::vector<Channel>& common,
                  const Job& job) {
  const AnalysisSettings& settings = given.second;
  Recording recording = *given.first;
  recording.epochs.clear();
  recording.noise.reset();
  recording.warnings.clear();
  for (const Index row : faultyRows(recording, settings)) recording.channels[row].bad = true;
  const std::vector<Index> rows = addMissingChannels(recording, common, subject);
  for (Index row = 0; row < std::ssize(recording.channels); ++row) {
    Channel& channel = recording.channels[row];
    if (settings.preparation.good.contains(channel.name)) channel.bad = false;
    // A bad channel that is not wanted need not be rebuilt.
    if (channel.bad && std::ranges::count(rows, row) == 0) channel.type = ChannelType::Misc;
  }
  // What ICA removed is gone already, and projecting its pattern out would take the brain's share of it too.
  std::erase_if(recording.projectors,
                [](const Projector& projector) { return projector.name.starts_with("ICA "); });
  OptionTexts steps;
  if (!recording.projectors.empty()) steps.emplace_back("apply-proj", "yes");
  if (std::ranges::any_of(rows, [&](Index row) { return recording.channels[row].bad; }))
    steps.emplace_back("interpolate", "yes");
  if (!steps.empty())
    recording = preprocessed(streamOf(std::move(recording)), stepsFrom(steps), {job}).header;
  std::ranges::copy(recording.warnings, std::back_inserter(subject.warnings));
  for (const Evoked& condition : recording.conditions) {
    Eigen::MatrixXf samples = condition.data(rows, Eigen::all);
    if (const auto baseline = baselineOf(recording, condition, settings.preparation, settings.rules);
        baseline && settings.preparation.subtractBaseline)
      samples.colwise() -=
          Eigen::VectorXf(samples.middleCols(baseline->first, baseline->count).rowwise().mean());
    subject.conditions.push_back(
        {condition.name, condition.trials, axisOfCondition(recording, condition), std::move(samples)});
  }
}

// Potentials against different references differ by more than any effect.
void shareReference(CommonSensors& common, const std::vector<SubjectAverages>& subjects) {
  std::set<std::string> references;
  for (const SubjectAverages& subject : subjects) {
    const std::vector<Index> rows = eegChannels(*subject.first);
    if (rows.empty()) continue;
    if (!shareOneReference(*subject.first, rows)) {
      common.reference = "the recordings' own derivations";
      return;
    }
    std::vector<std::string> names;
    for (const Electrode& electrode : subject.first->channels[rows.front()].reference)
      names.push_back(electrode.name);
    references.insert(names.empty()                    ? "the recordings' own reference"
                      : 2 * names.size() > rows.size() ? "the average reference"
                                                       : "the reference " + join(names, " and "));
  }
  common.reference = references.size() == 1 ? *references.begin() : "the average reference";
  if (common.reference != "the average reference") return;
  if (references.size() > 1)
    common.warnings.emplace_back("The subjects' references differ, so all are given the average reference.");
  for (SensorSubject& subject : common.subjects) {
    for (ConditionCourses& condition : subject.conditions)
      condition.values.rowwise() -= Eigen::RowVectorXf(condition.values.colwise().mean());
  }
}

void placeCommonSensors(CommonSensors& common) {
  const std::vector<Channel>& channels = common.info.channels;
  common.neighbours = Neighbours(std::ssize(channels), {});
  Points positions(3, std::ssize(channels));
  std::vector<Index> rows;
  for (const Channel& channel : channels) {
    if (!channel.position) continue;
    positions.col(std::ssize(rows)) = *channel.position;
    rows.push_back(&channel - channels.data());
  }
  if (rows.size() < channels.size())
    common.warnings.push_back(
        concat(channels.size() - rows.size(),
               " of the sensors have no position, and so no neighbours. Give a layout."));
  if (rows.size() < 4) return;
  positions.conservativeResize(3, std::ssize(rows));
  Recording placed;
  placed.channels = channels;
  std::vector<Index> all(channels.size());
  std::iota(all.begin(), all.end(), 0);
  const std::vector<Point> sites(positions.colwise().begin(), positions.colwise().end());
  const Point centre = fitSphere(sites).value_or(Sphere{Point(0, 0, 0.04)}).centre;
  common.map = std::make_shared<const SensorMap>(
      makeSensorMaps(placed, all, std::vector<bool>(all.size()), centre).front());
  std::vector<Neighbours::Pair> pairs = neighboursAmongSensors(common.map->positions, positions).pairs();
  for (Neighbours::Pair& pair : pairs) pair = {rows[pair.first], rows[pair.second]};
  common.neighbours = Neighbours(std::ssize(channels), std::move(pairs));
}

}  // namespace

const ConditionCourses& SensorSubject::named(const std::string& condition) const {
  return conditions.at(std::ranges::find(conditions, condition, &ConditionCourses::condition) -
                       conditions.begin());
}

CommonSensors makeCommonSensors(const std::vector<SubjectAverages>& subjects, const Job& job) {
  CommonSensors common;
  common.type = commonType(subjects);
  common.info.channels = channelsOfMost(subjects, common.type);
  for (const SubjectAverages& given : subjects) {
    job.report("Matching the sensors",
               static_cast<double>(common.subjects.size()) / static_cast<double>(subjects.size()));
    SensorSubject& subject = common.subjects.emplace_back();
    try {
      alignSubject(subject, given, common.info.channels, job.quiet());
    } catch (const InputError& error) {
      subject = {.fault = error.what()};
    }
  }
  if (common.type == ChannelType::Eeg)
    shareReference(common, subjects);
  else if (std::ranges::any_of(subjects,
                               [](const SubjectAverages& subject) { return !subject.first->isSimulated(); }))
    common.warnings.emplace_back(
        "Heads lie differently in a helmet, which blurs a group's field at the sensors. The sources allow "
        "for that.");
  placeCommonSensors(common);
  return common;
}

}  // namespace sourcescope
