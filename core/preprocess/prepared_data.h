#pragma once

#include <optional>
#include <set>
#include "core/base/job.h"
#include "core/data/recording.h"
#include "core/data/time_axis.h"
#include "core/preprocess/bad_channels.h"
#include "core/preprocess/sensor_groups.h"

namespace sourcescope {

enum class ChannelChoice { Meg, Mag, Grad, Eeg, All };

/// How the noise covariance is conditioned (docs/defaults.md).
enum class NoiseModel { Auto, Empirical, Shrunk, Diagonal, White };
/// Own is the covariance that the imaged file holds; Recording is another one, of noise alone.
enum class NoiseSource { Assumed, Baselines, Own, Recording, File };
/// Whether channels that are found to be faulty are left out, besides those that are marked bad.
enum class FaultyChannels { Auto, LeaveOut, Use };

/// The part of a recording to image.
struct Selection {
  Index condition = 0;
  std::vector<Index> channels;  ///< The head model's.
  ChannelChoice choice = ChannelChoice::Meg;
  std::optional<Index> minus;  ///< The condition that is subtracted.
  /// Another recording that the same filter must serve. Its bad channels and its projectors count too.
  const Recording* control = nullptr;
};

struct Preparation {
  std::set<std::string> bad;   ///< Besides those that the file marks.
  std::set<std::string> good;  ///< Used although the file marks them bad, or they seem faulty.
  /// By default the one that the average was made with, else up to time 0; all of a continuous recording.
  std::optional<Interval> baseline;
  bool subtractBaseline = true;
  std::optional<Index> rank;
  NoiseModel noiseModel = NoiseModel::Auto;
  FaultyChannels faulty = FaultyChannels::Auto;
  std::set<SensorGroup> groups;  ///< With any, only their sensors are used.

  bool operator==(const Preparation&) const = default;
};

/// One condition, ready to image. Rows follow `channels`, which are the head model's.
struct PreparedData {
  std::vector<Index> channels;
  std::vector<bool> bad;
  std::vector<Index> used;  ///< The rows that are imaged.
  TimeAxis axis;
  std::optional<SampleRange> baseline;
  Eigen::MatrixXf cleaned;           ///< Without the baseline; the used rows are projected too.
  Eigen::MatrixXd projector;         ///< Channels × channels: what `cleaned` went through.
  Eigen::MatrixXd whitener;          ///< Rank × channels, zero for the channels that are not used.
  Eigen::MatrixXf whitened;          ///< Rank × samples; its noise has about unit variance.
  Eigen::MatrixXf subtracted;        ///< Of a difference: the second condition, whitened likewise.
  double trials = 1;                 ///< The noise is that of an average of so many.
  std::vector<ChannelFault> faults;  ///< Found in the data, whether they are left out or not.
  NoiseSource noiseSource = NoiseSource::Assumed;
  bool baselineIsNoise = false;  ///< False when there is none, or it is a whole continuous recording.
  /// F with F Fᵀ the best estimate of the whitened noise, which conditioning keeps from being white.
  Eigen::MatrixXd noiseFactor;
  Eigen::VectorXd noiseLevels;  ///< For each row, the root mean square noise of its type.
  /// The greatest mean square of a whitened sample in any condition's response.
  double peakPower = 0;
  std::vector<std::string> notes;  ///< What was assumed, for people.
  Warnings warnings;

  [[nodiscard]] Index rank() const { return whitener.rows(); }
  [[nodiscard]] auto samples(SampleRange range) const {
    return whitened.middleCols(range.first, range.count);
  }
  /// From time 0 on, or everything when the data end before that.
  [[nodiscard]] SampleRange response() const;
  /// Of the response, where the whitened field is strongest.
  [[nodiscard]] Index strongestSample() const;
};

/// Picks, corrects, projects and whitens the channels. Without `noise` it comes from the recording itself,
/// else from the baseline, else it is a diagonal of typical values.
PreparedData prepareData(const Recording& recording, const Selection& selection,
                         const Preparation& preparation, const Covariance* noise, const Rules& rules = {},
                         const Job& job = {});

/// The samples of `Preparation::baseline`, or of its default.
std::optional<SampleRange> baselineOf(const Recording& recording, const Evoked& condition,
                                      const Preparation& preparation, const Rules& rules);

}  // namespace sourcescope
