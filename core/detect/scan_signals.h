#pragma once

#include "core/data/stream.h"
#include "core/preprocess/prepared_data.h"

namespace sourcescope {

/// Some seconds of the scanned channels, at the scan's rate.
struct ScanBlock {
  TimeAxis axis;            ///< With the margins.
  SampleRange own;          ///< Without them.
  Eigen::MatrixXf sensors;  ///< Projected, and each type on one scale.
  Eigen::MatrixXf modes;    ///< The same in the patterns that a brain can make.
  Eigen::VectorXf ecg;      ///< Empty without an ECG.
  /// False where the recording is flat, not a number or over, and for a moment around that.
  std::vector<bool> live;
};

/// A recording as the detectors see it: the good channels of one kind without the mains, at 160 to 320 Hz,
/// with the fields that a brain, the eyes and the heart would give. Several threads may read it.
class ScanSignals {
 public:
  /// MEG if there is any, else EEG. What cannot be scanned is an InputError.
  ScanSignals(const Stream& stream, std::optional<ChannelChoice> choice, const Job& job);

  [[nodiscard]] double rate() const { return stream_.header.samplingRate / static_cast<double>(decimation_); }
  [[nodiscard]] double seconds() const { return seconds_; }
  [[nodiscard]] const std::string& channelName(Index sensor) const {
    return stream_.header.channels[rows_[sensor]].name;
  }

  /// Calls `use` on all cores for blocks of about 20 s, which cover all but the breaks and the bad spans.
  void forEachScanBlock(std::string_view step, const Job& job,
                        const std::function<void(Index number, const ScanBlock&)>& use) const;
  [[nodiscard]] Index blockCount() const { return std::ssize(blocks_); }
  /// From `reach` before `time` to as long after it. Its `own` is the sample at that time.
  [[nodiscard]] ScanBlock around(double time, double reach) const;

  Eigen::MatrixXf modes;  ///< Sensors × orthonormal patterns.
  Eigen::MatrixXf lead;   ///< Modes × (x, y, z for each point of a coarse grid).
  Points points;          ///< That grid.
  Eigen::MatrixXf eyes;   ///< Sensors × orthonormal patterns; none for MEG.
  Eigen::MatrixXf far;    ///< Likewise, for a source far from the head.
  /// For each EEG sensor, its distance from the nearer eye, and from the back of the head. Empty for MEG.
  std::vector<std::pair<double, double>> distances;
  std::string unscanned;  ///< As in `Suggestions`.
  std::vector<std::string> notes;
  Warnings warnings;

 private:
  std::vector<Index> chooseChannels(const std::vector<Index>& modelled, ChannelChoice choice, const Job& job);
  [[nodiscard]] ScanBlock read(SampleRange within, SampleRange own, Index margin) const;

  Stream stream_;
  Index decimation_ = 1;
  double seconds_ = 0;
  std::vector<Index> rows_;
  std::optional<Index> ecg_;
  Eigen::MatrixXf transform_;                                // from `rows_` to a block's sensors
  std::vector<std::pair<SampleRange, SampleRange>> blocks_;  // each with the stretch that it lies in
};

/// Each three columns made orthonormal. One that the others already hold becomes zero.
Eigen::MatrixXf orthonormalTriples(Eigen::MatrixXf columns);

}  // namespace sourcescope
