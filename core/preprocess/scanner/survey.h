#pragma once

#include "core/data/stream.h"

namespace sourcescope::scanner {

enum class Health {
  Sound,
  Flat,
  Saturated,  ///< It rests on its least or greatest value again and again.
  Broken,     ///< It has NaN or infinite samples.
};

/// A stretch in which one channel shows no EEG.
struct Fault {
  Index row = 0;
  SampleRange range;
  float size = 0;        ///< Of its greatest jump.
  bool dropout = false;  ///< The samples are NaN or do not change.

  [[nodiscard]] bool touches(SampleRange other) const {
    return range.first < other.first + other.count && other.first < range.first + range.count;
  }
};

/// What one reading of a whole recording finds.
struct Survey {
  std::vector<Health> health;
  Eigen::VectorXf means;      ///< Of the finite samples.
  Eigen::VectorXd roughness;  ///< The sum of squared steps from sample to sample.
  std::vector<Event> triggers;
  Warnings warnings;
  std::vector<Fault> dropouts;  ///< Of the EEG channels that are not flat, by row.
};

Survey surveyChannels(const Stream& stream, const Job& job);

/// Each sample that is not finite becomes its channel's mean, or 0 on a trigger channel.
Stream withFiniteSamples(const Stream& stream, const Survey& survey);

}  // namespace sourcescope::scanner
