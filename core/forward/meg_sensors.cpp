#include "core/forward/meg_sensors.h"

#include <algorithm>

#include "core/base/text.h"

namespace sourcescope {

MegSensors::MegSensors(const Info& recording, std::span<const Index> channels, CoilRule rule)
    : compensation_(std::ssize(channels), 0) {
  const auto addCoil = [&](const Channel& channel) {
    coils_.push_back({channel.axes.col(2), coilPoints(channel, rule)});
  };
  const int grade = channels.empty() ? 0 : recording.channels[channels.front()].compensationGrade;
  for (const Index index : channels) {
    const Channel& channel = recording.channels[index];
    if (channel.compensationGrade != grade) {
      throw InputError(concat("Channel ", channel.name, " has compensation grade ", channel.compensationGrade,
                              " and others have ", grade, ". Export the recording with one grade."));
    }
    addCoil(channel);
  }
  if (grade == 0) return;

  const auto found = std::ranges::find(recording.compensations, grade, &Compensation::grade);
  if (found == recording.compensations.end()) {
    throw InputError(concat("The data have compensation grade ", grade, ", but the file lacks its weights. ",
                            "Export it with the reference channels."));
  }
  for (const std::string& name : found->references) {
    const auto reference = recording.findChannel(name);
    if (!reference) {
      throw InputError(concat("The compensation needs reference channel ", name, ", which the file lacks. ",
                              "Export it with the reference channels."));
    }
    addCoil(recording.channels[*reference]);
  }
  compensation_.setZero(std::ssize(channels), found->weights.cols());
  for (Index i = 0; i < std::ssize(channels); ++i) {
    const auto sensor = std::ranges::find(found->sensors, recording.channels[channels[i]].name);
    if (sensor == found->sensors.end()) continue;
    compensation_.row(i) = found->weights.row(sensor - found->sensors.begin()).cast<float>();
  }
}

Eigen::MatrixXf MegSensors::compensate(const Eigen::MatrixXf& coilReadings) const {
  Eigen::MatrixXf readings = coilReadings.topRows(channels());
  if (compensation_.cols() > 0)
    readings.noalias() -= compensation_ * coilReadings.bottomRows(compensation_.cols());
  return readings;
}

}  // namespace sourcescope
