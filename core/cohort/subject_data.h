#pragma once

#include "core/data/recording.h"
#include "core/data/time_axis.h"

namespace sourcescope {

struct TrialCount {
  std::string condition;
  int kept = 0;
  int rejected = 0;
};

struct RunQuality {
  std::string file;
  std::string fault;  ///< Why it is not among the subject's data; else empty.
  std::vector<TrialCount> trials;
  int removedComponents = 0;
};

inline constexpr std::string_view kAveragedAlready =
    "The file holds averages, so the epoch's span and the limits for rejection do not apply.";

struct SubjectQuality {
  std::vector<RunQuality> runs;
  std::vector<std::string> badChannels;  ///< Marked, rebuilt or found faulty.
  /// The field at its strongest over the baseline's, as amplitudes, in the condition with the most trials.
  std::optional<double> snr;

  /// Of all the runs that are used.
  [[nodiscard]] std::vector<TrialCount> trials() const;
  [[nodiscard]] int removedComponents() const;
};

/// A subject's runs, cleaned, averaged and combined.
struct SubjectData {
  std::shared_ptr<const Recording> recording;  ///< Null when no run could be used.
  SubjectQuality quality;
  std::vector<std::string> inputs;  ///< The files whose change would change it.
  std::string stamp;                ///< Of those, and of the settings.
};

struct SubjectVerdict {
  bool reliable = false;
  std::string text;
};

/// One condition's time course in each region, or at each sensor.
struct ConditionCourses {
  std::string condition;
  int trials = 0;
  TimeAxis axis;
  Eigen::MatrixXf values;
};

/// What stands for a subject at the common source points.
struct SourceValues {
  /// A row for each component of each point, and a column for each time that is tested.
  Eigen::MatrixXf first;
  Eigen::MatrixXf second;   ///< Of the condition that is subtracted; may be empty.
  Eigen::MatrixXf apart;    ///< With two strengths, the power of their difference beyond the baseline's.
  Eigen::VectorXf covered;  ///< 1 at the points that the subject's own reach, else 0.
  std::string unit;
  std::string head;  ///< The head model, the anatomy and the kind of sensors, in words.
  std::vector<std::string> notes;
  Warnings warnings;
  std::vector<ConditionCourses> courses;  ///< Only if they were asked for.
};

inline TimeAxis axisOfCondition(const Info& info, const Evoked& condition) {
  return {condition.firstTime, info.samplingRate, condition.data.cols()};
}

/// The columns of `samples`, interpolated linearly at other `times`.
Eigen::MatrixXf samplesAtTimes(const Eigen::MatrixXf& samples, const TimeAxis& axis, const TimeAxis& times);

}  // namespace sourcescope
