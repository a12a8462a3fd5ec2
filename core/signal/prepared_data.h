#pragma once

#include <optional>
#include <set>
#include "core/compute/job.h"
#include "core/data/recording.h"
#include "core/data/time_axis.h"

namespace sourcescope {

enum class ChannelChoice { Meg, Mag, Grad, Eeg, All };

/// The part of a recording to image.
struct Selection {
  Index condition = 0;
  std::vector<Index> channels;  ///< The head model's.
  ChannelChoice choice = ChannelChoice::Meg;
};

struct Preparation {
  std::set<std::string> bad;         ///< Besides those that the file marks.
  std::set<std::string> good;        ///< Used although the file marks them bad.
  std::optional<Interval> baseline;  ///< By default up to time 0; all of a continuous recording.
  bool subtractBaseline = true;
  std::optional<Index> rank;

  bool operator==(const Preparation&) const = default;
};

/// One condition, ready to image. Rows follow `channels`, which are the head model's.
struct PreparedData {
  std::vector<Index> channels;
  std::vector<bool> bad;
  std::vector<Index> used;  ///< The rows that are imaged.
  TimeAxis axis;
  std::optional<SampleRange> baseline;
  Eigen::MatrixXf cleaned;    ///< Without the baseline; the used rows are projected too.
  Eigen::MatrixXd projector;  ///< Channels × channels: what `cleaned` went through.
  Eigen::MatrixXd whitener;   ///< Rank × channels, zero for the channels that are not used.
  Eigen::MatrixXf whitened;   ///< Rank × samples; its noise has unit variance.
  Index strongestSample = 0;
  std::vector<std::string> notes;  ///< What was assumed, for people.
  Warnings warnings;

  [[nodiscard]] Index rank() const { return whitener.rows(); }
  [[nodiscard]] auto samples(SampleRange range) const {
    return whitened.middleCols(range.first, range.count);
  }
  /// From time 0 on, or everything when the data end before that.
  [[nodiscard]] SampleRange response() const;
  void findStrongestSample();
};

/// Picks, corrects, projects and whitens the channels. Without `noise` it comes from the recording itself,
/// else from the baseline, else it is a diagonal of typical values.
PreparedData prepareData(const Recording& recording, const Selection& selection,
                         const Preparation& preparation, const NoiseCovariance* noise, const Job& job = {});

}  // namespace sourcescope
