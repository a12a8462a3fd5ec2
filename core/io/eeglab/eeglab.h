#pragma once

#include "core/data/recording.h"
#include "core/io/common/mat_file.h"

// The parts of EEGLAB's structure `EEG`, which is `set` here.
namespace sourcescope::formats::eeglab {

/// Names, types, references and positions. Returns the channels' factors to SI.
Eigen::VectorXd readChannels(const MatValue& set, Index channels, Recording& recording);

/// For `samples` through all the epochs.
void readEvents(const MatValue& set, Index samples, Recording& recording, const Job& job);

/// Each epoch is named after its events at time zero. One that is marked for rejection has no name.
std::vector<std::string> nameEpochs(const MatValue& set, Index trials, Index length, double firstTime,
                                    Recording& recording);

}  // namespace sourcescope::formats::eeglab
