#include "core/cohort/combining.h"

#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/preprocess/event_choice.h"

namespace sourcescope {
namespace {

// `samples` are those of `other`, in the rows of `sum`.
void addAverage(Evoked& sum, const Evoked& other, const Eigen::MatrixXf& samples, double rate) {
  if (sum.data.cols() != samples.cols() || std::abs(sum.firstTime - other.firstTime) * rate > 0.01)
    throw InputError(
        concat("\"", other.name,
               "\" covers other times than the average that it would join. Use one epoch for all."));
  const float share =
      static_cast<float>(other.trials) / static_cast<float>(std::max(sum.trials + other.trials, 1));
  sum.data = (1 - share) * sum.data + share * samples;
  sum.trials += other.trials;
  sum.residuals.clear();
}

void addNoise(std::optional<Covariance>& sum, const std::optional<Covariance>& other) {
  if (!sum)
    sum = other;
  else if (other && other->channels == sum->channels) {
    const double share =
        other->degreesOfFreedom / std::max(1.0, 1.0 * sum->degreesOfFreedom + other->degreesOfFreedom);
    sum->matrix = (1 - share) * sum->matrix + share * other->matrix;
    sum->degreesOfFreedom += other->degreesOfFreedom;
  }
}

// The run's row for each of the subject's channels, or −1.
std::vector<Index> matchChannels(Recording& subject, const Recording& run) {
  constexpr double kNotableShift = 5 * kMillimetre;
  std::vector<Index> rows;
  double shift = 0;
  for (Channel& channel : subject.channels) {
    const Index row = run.findChannel(channel.name).value_or(-1);
    rows.push_back(row >= 0 && run.channels[row].type == channel.type ? row : -1);
    if (rows.back() < 0) {
      channel.bad = true;
      continue;
    }
    const Channel& other = run.channels[row];
    if (!haveOneReference(channel, other) || channel.compensationGrade != other.compensationGrade)
      throw InputError(
          concat(channel.name, " has another reference than in the subject's first run. Give all runs one."));
    channel.bad = channel.bad || other.bad;
    channel.interpolated = channel.interpolated || other.interpolated;
    if (channel.position && other.position)
      shift = std::max(shift, (*channel.position - *other.position).norm());
  }
  if (2 * std::ranges::count(rows, -1) > std::ssize(rows))
    throw InputError(
        "It has other channels than the subject's first run, so they cannot be combined. Leave one of them "
        "out.");
  if (shift > kNotableShift)
    subject.warnings.push_back(
        concat("The sensors lie up to ", std::lround(shift / kMillimetre),
               " mm elsewhere in another run, and the first run's places are used for all."));
  return rows;
}

}  // namespace

void addRun(Recording& subject, const Recording& run) {
  if (std::abs(run.samplingRate / subject.samplingRate - 1) > 1e-6)
    throw InputError(concat("It has ", run.samplingRate, " samples a second, and the subject's first run ",
                            subject.samplingRate, ". Resample all to one rate."));
  Recording sum = subject;
  const std::vector<Index> rows = matchChannels(sum, run);
  const auto inOwnRows = [rows](const Eigen::MatrixXf& samples) {
    Eigen::MatrixXf own = Eigen::MatrixXf::Zero(std::ssize(rows), samples.cols());
    for (Index i = 0; i < own.rows(); ++i) {
      if (rows[i] >= 0) own.row(i) = samples.row(rows[i]);
    }
    return own;
  };
  for (const Evoked& condition : run.conditions) {
    if (const auto same = std::ranges::find(sum.conditions, condition.name, &Evoked::name);
        same != sum.conditions.end()) {
      addAverage(*same, condition, inOwnRows(condition.data), sum.samplingRate);
    } else {
      sum.conditions.emplace_back(condition).data = inOwnRows(condition.data);
    }
  }
  for (Epoch epoch : run.epochs) {
    epoch.data = epoch.data.changed([inOwnRows](Eigen::MatrixXf& samples) { samples = inOwnRows(samples); },
                                    epoch.data.cols());
    sum.epochs.push_back(std::move(epoch));
  }
  addNoise(sum.noise, run.noise);
  // A pattern that one run has lost must leave the others too, or the lead field would suit neither.
  for (const Projector& projector : run.projectors) {
    const auto isSame = [&](const Projector& own) {
      return own.channels == projector.channels && own.vectors.rows() == projector.vectors.rows() &&
             own.vectors.isApprox(projector.vectors, 1e-5);
    };
    if (std::ranges::none_of(sum.projectors, isSame)) sum.projectors.push_back(projector);
  }
  for (const std::string& warning : run.warnings) {
    if (std::ranges::count(sum.warnings, warning) == 0) sum.warnings.push_back(warning);
  }
  subject = std::move(sum);
}

std::shared_ptr<const Recording> withConditions(std::shared_ptr<const Recording> recording,
                                                const std::vector<std::string>& names) {
  std::vector<Event> labels;
  std::vector<std::string> known;
  for (const Evoked& condition : recording->conditions) {
    labels.emplace_back().label = condition.name;
    known.push_back(condition.name);
  }
  std::set<std::string> taken;
  for (const std::string& name : names) {
    const bool exists = std::ranges::count(known, name) > 0;
    const std::set<std::string> parts = exists ? std::set{name} : labelsChosenBy(name, labels);
    if (parts.empty())
      throw InputError(concat("It has no condition \"", name, "\", but only ", listSome(known), "."));
    for (const std::string& part : parts) {
      if (!taken.insert(part).second)
        throw InputError(concat("Both conditions hold \"", part, "\". Choose two that differ."));
    }
    if (exists) continue;
    auto merged = std::make_shared<Recording>(*recording);
    std::erase_if(merged->conditions,
                  [&](const Evoked& condition) { return parts.contains(condition.name); });
    Evoked& sum = merged->conditions.emplace_back();
    for (const Evoked& condition : recording->conditions) {
      if (!parts.contains(condition.name)) continue;
      if (sum.data.size() == 0)
        sum = condition;
      else
        addAverage(sum, condition, condition.data, recording->samplingRate);
    }
    sum.name = name;
    for (Epoch& epoch : merged->epochs) {
      if (parts.contains(epoch.name)) epoch.name = name;
    }
    recording = std::move(merged);
  }
  return recording;
}

}  // namespace sourcescope
