#pragma once

#include "core/cohort/subject_data.h"
#include "core/preprocess/sensor_map.h"
#include "core/statistics/neighbours.h"
#include "core/study/settings.h"

namespace sourcescope {

/// One subject at the common sensors.
struct SensorSubject {
  std::vector<ConditionCourses> conditions;  ///< Without their baselines.
  std::string fault;                         ///< Why there are none.
  Warnings warnings;

  [[nodiscard]] const ConditionCourses& named(const std::string& condition) const;
};

/// The channels of one type that more than half of the subjects have, at their mean positions.
struct CommonSensors {
  Info info;
  ChannelType type = ChannelType::Eeg;
  std::shared_ptr<const SensorMap> map;  ///< Of those with positions; null if they are too few.
  Neighbours neighbours;                 ///< A sensor without a position has none.
  std::vector<SensorSubject> subjects;   ///< In the order in which they were given.
  std::string reference;                 ///< Of EEG, in words.
  Warnings warnings;
};

/// A subject's averages, with the settings that apply to them.
using SubjectAverages = std::pair<std::shared_ptr<const Recording>, AnalysisSettings>;

/// A channel that is bad or missing in a subject is rebuilt from that subject's others. It is an InputError
/// if the subjects share no channel.
CommonSensors makeCommonSensors(const std::vector<SubjectAverages>& subjects, const Job& job = {});

}  // namespace sourcescope
