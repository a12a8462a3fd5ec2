#pragma once

#include "core/data/recording.h"
#include "core/io/common/mat_file.h"

// The parts of one of FieldTrip's data structures, which is `data` here.
namespace sourcescope::formats::fieldtrip {

struct Trial {
  double firstTime = 0;
  Eigen::MatrixXf samples;  ///< Channels × samples, as stored.
};

/// The trials of a raw or timelock structure, or its average as one trial.
struct Trials {
  std::vector<Trial> all;
  double samplingRate = 0;
  bool averaged = false;
  int averagedTrials = 1;
};

Trials readTrials(const MatValue& data, Index channels, Warnings& warnings, const Job& job);

/// Types, sensors and references for channels that have their names. Returns their factors to SI, for which
/// `trials` are consulted where the file states no unit.
Eigen::VectorXf describeChannels(const MatValue& data, const Trials& trials, Recording& recording);
/// For channels that have their types.
void placeSensors(const MatValue& elec, const MatValue& grad, Recording& recording);

/// An event at a sample of the original recording, counted from 1.
struct Mark {
  double sample = 0;
  double samples = 0;
  Event event;
};

/// The events and artifacts of `data`, its `cfg` and the file's other `variables`, sorted. The filters in
/// `cfg` go to the recording.
std::vector<Mark> readHistory(const MatValue& data, const MatValue& variables, Recording& recording,
                              const Job& job);

}  // namespace sourcescope::formats::fieldtrip
