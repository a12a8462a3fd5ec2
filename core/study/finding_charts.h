#pragma once

#include "core/preprocess/sensor_map.h"
#include "core/study/finding.h"

namespace sourcescope {

// The traces and the field by which a reader judges a spike or a finding, as plain values.

/// Named traces of one type.
struct NamedTraces {
  std::vector<std::string> names;
  std::vector<bool> startsGroup;
  Eigen::MatrixXf values;  ///< Traces × samples, in SI units, each about its own level.
  TimeAxis axis;
  ChannelType type = ChannelType::Eeg;
  std::string title;  ///< Such as the montage.
};

/// So many `seconds` about `time`: in the longitudinal bipolar montage, with the inferior temporal chains if
/// there are any. Without 10-20 electrodes, or `forMeg`, it is of the sensors that are largest at that time.
NamedTraces pageAbout(const Stream& stream, double time, double seconds, bool forMeg);

/// Up to `most` channels of one type that are largest at the sample `peak`, from the most negative to the
/// most positive. EEG is against its average.
NamedTraces largestTraces(const Info& info, const Eigen::MatrixXf& samples, const TimeAxis& axis, Index peak,
                          Index most, bool forMeg);

struct NamedField {
  std::shared_ptr<const SensorMap> map;  ///< Null without positions all round the head.
  Eigen::VectorXf values;                ///< One for each channel.
};

NamedField fieldOf(const Recording& header, const Eigen::VectorXf& sample, ChannelType type);

/// Of a cluster, from up to 100 of its spikes.
struct ClusterCharts {
  NamedTraces average;
  NamedTraces members;  ///< Each spike in the channel that is the `title`.
  NamedField field;
};

ClusterCharts chartsOfSpikes(const Stream& stream, std::vector<double> times, bool forMeg,
                             const Job& job = {});

struct FindingCharts {
  std::optional<NamedTraces>
      page;            ///< Of a typical spike, or of the imaged span; nothing for a file of averages.
  Interval onPage;     ///< What is marked there.
  NamedTraces imaged;  ///< The average, or the span within its band.
  double time = 0;     ///< Of the field, on that axis.
  NamedField field;
};

FindingCharts chartsOfFinding(const Finding& finding, const Job& job = {});

}  // namespace sourcescope
