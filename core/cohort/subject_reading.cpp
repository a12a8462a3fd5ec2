#include "core/cohort/subject_reading.h"

#include "core/cohort/combining.h"
#include "core/cohort/subject_recipe.h"
#include "core/cohort/subject_store.h"
#include "core/inverse/method.h"
#include "core/io/annotations_file.h"
#include "core/preprocess/bad_channels.h"
#include "core/preprocess/event_choice.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/triggers.h"
#include "core/study/imaged_epochs.h"

namespace sourcescope {
namespace {

bool isBrainSensor(const Channel& channel) {
  return isMeg(channel.type) || channel.type == ChannelType::Eeg;
}

// One run may hold one condition, and the next run the other.
EpochSettings epochsAmong(EpochSettings epochs, const Stream& stream) {
  const std::vector<Event> events = endToEnd(stream).header.events;
  std::vector<std::string> present = epochs.labels;
  std::erase_if(present, [&](const std::string& label) { return labelsChosenBy(label, events).empty(); });
  if (!present.empty()) epochs.labels = std::move(present);
  return epochs;
}

Recording averageRun(const SubjectRun& run, const SubjectReading& reading, RunQuality& quality,
                     const Job& job) {
  const Recipe recipe = recipeOfRun(reading.settings, run.file);
  const Stream stream = openRecordingFile(recipe.source, true, job);
  StepFindings findings;
  StepContext context = stepContext(job);
  context.findings = &findings;
  Averages averages = namingFile(run.file, [&] {
    if (stream.header.continuous || !stream.header.epochs.empty())
      return averagesOf(stream, recipe.source.annotations.value_or(Annotations()).events, recipe.steps,
                        epochsAmong(recipe.epochs, stream), context);
    Averages own;
    own.recording = preprocessed(stream, recipe.steps, context).header;
    if (const EpochSettings& epochs = recipe.epochs;
        epochs.span || epochs.automaticLimits || !epochs.limits.empty())
      own.recording.warnings.emplace_back(kAveragedAlready);

    return own;
  });
  Recording& recording = averages.recording;
  if (recording.conditions.empty() || std::ranges::none_of(recording.channels, isBrainSensor))
    throw InputError(run.file + ": It holds no average of MEG or EEG.");
  if (recipe.source.annotations)
    recording.notes.push_back("Annotations: " + annotationsPath(run.file).string());
  const auto named = [&](const std::string& label) {
    return run.part.empty() ? label : concat(run.part, "/", label);
  };
  for (Evoked& condition : recording.conditions) {
    const auto rejected = std::ranges::count(averages.rejected, condition.name, &RejectedEpoch::label);
    condition.name = named(condition.name);
    condition.residuals.clear();
    quality.trials.push_back({condition.name, condition.trials, static_cast<int>(rejected)});
  }
  if (!reading.keepsTrials) recording.epochs.clear();
  for (Epoch& epoch : recording.epochs) {
    if (!epoch.name.empty()) epoch.name = named(epoch.name);
  }
  quality.removedComponents = static_cast<int>(findings.removed.size());
  return std::move(recording);
}

void averageRuns(SubjectData& data, const SubjectReading& reading, const Job& job) {
  std::shared_ptr<Recording> sum;
  for (const SubjectRun& run : reading.runs) {
    RunQuality& quality = data.quality.runs.emplace_back();
    quality.file = run.file;
    try {
      Recording own = averageRun(run, reading, quality, job);
      if (sum)
        namingFile(run.file, [&] { addRun(*sum, own); });
      else
        sum = std::make_shared<Recording>(std::move(own));
    } catch (const InputError& error) {
      quality.fault = error.what();
    }
  }
  data.recording = std::move(sum);
}

// A fault may have been the disk's, and have passed.
bool failedRunNowReads(const SubjectData& data, const SubjectReading& reading, const Job& job) {
  for (size_t i = 0; i < std::min(data.quality.runs.size(), reading.runs.size()); ++i) {
    if (data.quality.runs[i].fault.empty()) continue;
    try {
      RunQuality unused;
      Recording sum = *data.recording;
      addRun(sum, averageRun(reading.runs[i], reading, unused, job));
      return true;
    } catch (const InputError&) {  // It is named already.
    }
  }
  return false;
}

std::optional<double> responseOverBaseline(const Recording& recording, const AnalysisSettings& settings,
                                           const std::vector<std::string>& bad) {
  const Evoked& condition = conditionWithMostTrials(recording);
  const std::optional<SampleRange> baseline =
      baselineOf(recording, condition, settings.preparation, settings.rules);
  if (!baseline || baseline->count < 3) return std::nullopt;
  double greatest = 0;
  for (const ChannelType type : {ChannelType::Mag, ChannelType::Grad, ChannelType::Eeg}) {
    std::vector<Index> rows;
    for (Index row = 0; row < condition.data.rows(); ++row) {
      const Channel& channel = recording.channels[row];
      if (channel.type == type && std::ranges::count(bad, channel.name) == 0 &&
          condition.data.row(row).allFinite())
        rows.push_back(row);
    }
    if (rows.size() < 2) continue;
    Eigen::MatrixXd field = condition.data(rows, Eigen::all).cast<double>();
    field.colwise() -= Eigen::VectorXd(field.middleCols(baseline->first, baseline->count).rowwise().mean());
    if (type == ChannelType::Eeg) field.rowwise() -= Eigen::RowVectorXd(field.colwise().mean());
    const Eigen::VectorXd power = field.colwise().squaredNorm();
    const double noise = power.segment(baseline->first, baseline->count).mean();
    if (noise > 0)
      greatest = std::max(
          greatest,
          power.tail(power.size() - axisOfCondition(recording, condition).nearest(0)).maxCoeff() / noise);
  }
  return greatest > 0 ? std::optional(std::sqrt(greatest)) : std::nullopt;
}

void assessSubject(SubjectData& data, const AnalysisSettings& settings) {
  const Recording& recording = *data.recording;
  const std::vector<Index> faulty = faultyRows(recording, settings);
  for (Index row = 0; row < std::ssize(recording.channels); ++row) {
    const Channel& channel = recording.channels[row];
    const bool marked =
        (channel.bad && !settings.preparation.good.contains(channel.name)) || channel.interpolated;
    if (isBrainSensor(channel) && (marked || std::ranges::count(faulty, row) > 0))
      data.quality.badChannels.push_back(channel.name);
  }
  data.quality.snr = responseOverBaseline(recording, settings, data.quality.badChannels);
}

}  // namespace

SubjectReading SubjectReading::of(const StudySubject& subject, const GroupSettings& settings) {
  SubjectReading reading;
  std::ranges::copy_if(subject.runs, std::back_inserter(reading.runs), &SubjectRun::included);
  reading.settings.layout = settings.layout;
  reading.settings.steps = settings.steps;
  reading.settings.epochs = settings.epochs;
  addSubtractedEvent(reading.settings.epochs, settings.analysis.contrast.minus);

  reading.settings.analysis.preparation = settings.analysis.preparation;
  reading.settings.analysis.rules = settings.analysis.rules;
  reading.keepsTrials =
      settings.analysis.contrast.asksForPower() ||
      (settings.space == GroupSpace::Sources && findMethod(settings.analysis.method.id).usesCovariance);
  return reading;
}

SubjectData glanceAtSubject(const SubjectReading& reading, const Job& job) {
  SubjectData data;
  std::set<std::string> files;
  std::string parts;
  for (const SubjectRun& run : reading.runs) {
    parts += concat(run.part, ": ", run.file, "\n");
    files.insert({run.file, annotationsPath(run.file).string()});
    try {
      for (const std::string& file :
           openRecordingFile({run.file, reading.settings.layout}, false, job).header.files)
        files.insert(file);
    } catch (const InputError&) {  // Reading it will name the fault.
    }
  }
  data.inputs.assign(files.begin(), files.end());
  data.stamp = stampOfSettings(reading.settings) + parts;
  for (const std::string& file : files) data.stamp += stampOfFile(file);
  return data;
}

SubjectData readSubject(const SubjectReading& reading, const SubjectStore* store, const Job& job) {
  SubjectData data = glanceAtSubject(reading, job);
  // The store holds no trials.
  if (reading.keepsTrials) store = nullptr;
  if (store == nullptr || !store->loadAverages(data, job) || failedRunNowReads(data, reading, job)) {
    data.quality = {};
    averageRuns(data, reading, job);
    if (store != nullptr && data.recording) {
      store->saveAverages(data);
      // They are read back, so that the first result has the same numbers as all later ones.
      store->loadAverages(data, job);
    }
  }
  if (data.recording) assessSubject(data, reading.settings.analysis);
  return data;
}

std::vector<Index> faultyRows(const Recording& recording, const AnalysisSettings& settings) {
  const FaultyChannels choice = settings.preparation.faulty;
  if (choice == FaultyChannels::Use || (choice == FaultyChannels::Auto && settings.rules.firstEdition()))
    return {};
  std::vector<Index> candidates;
  for (Index row = 0; row < std::ssize(recording.channels); ++row) {
    const Channel& channel = recording.channels[row];
    if (isBrainSensor(channel) && !channel.bad && !channel.interpolated) candidates.push_back(row);
  }
  std::vector<Index> rows;
  for (const ChannelFault& fault : findFaultyChannels(recording, candidates, settings.rules)) {
    if (!settings.preparation.good.contains(recording.channels[fault.channel].name))
      rows.push_back(fault.channel);
  }
  return rows;
}

const Evoked& conditionWithMostTrials(const Recording& recording) {
  return *std::ranges::max_element(recording.conditions, {}, &Evoked::trials);
}

}  // namespace sourcescope
