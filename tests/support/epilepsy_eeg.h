#pragma once

#include <numbers>

#include "core/base/text.h"
#include "core/data/layout/matching.h"
#include "core/data/layout/standard_positions.h"
#include "core/data/stream.h"
#include "core/io/layouts/placement.h"
#include "core/numeric/random.h"
#include "core/study/head_files.h"

namespace sourcescope::test {

/// A simulated EEG of 38 electrodes at 256 Hz, whose background comes from a hundred dipoles. A test adds
/// what it needs.
class EpilepsyEeg {
 public:
  static constexpr double kRate = 256;
  static inline const Point kLeftTemporal{-0.052, 0.005, 0.035};
  static inline const Point kRightFrontal{0.03, 0.045, 0.085};

  explicit EpilepsyEeg(double seconds)
      : recording{{.name = "simulated", .samplingRate = kRate, .startClock = 1.5e9}, true} {
    for (const std::string& name :
         splitOnSpace("Fp1 F7 T7 P7 O1 Fp2 F8 T8 P8 O2 F3 C3 P3 F4 C4 P4 Fz Cz Pz F9 T9 P9 F10 T10 P10 FC5 "
                      "FC1 FC2 FC6 CP5 CP1 CP2 CP6 AF3 AF4 PO3 PO4 Oz"))
      recording.channels.push_back({name, ChannelType::Eeg});
    applyLayout(recording, standardLayout());
    Random random(3);
    Eigen::MatrixXd patterns(std::ssize(recording.channels), 100);
    for (auto pattern : patterns.colwise())
      pattern = field(Point(0, 0.01, 0.06) + 0.045 * random.inBall(), random.direction());
    Eigen::MatrixXd courses = random.normals(patterns.cols(), std::lround(seconds * kRate));
    for (Index i = 1; i < courses.cols(); ++i) courses.col(i) += 0.92 * courses.col(i - 1);
    const Eigen::MatrixXd samples =
        0.8e-6 * patterns * courses + 1e-6 * random.normals(patterns.rows(), courses.cols());
    recording.conditions.push_back({.data = samples.cast<float>()});
  }

  /// Against the average, and 1 at its largest.
  [[nodiscard]] Eigen::VectorXd field(const Point& position, const Point& direction) const {
    static const HeadModel head = makeHeadModel(recording, Modality::Eeg, {.kind = HeadKind::FittedBem});
    Eigen::VectorXd own = head.gain(position).cast<double>() * direction;
    own.array() -= own.mean();
    return own / own.cwiseAbs().maxCoeff();
  }

  /// `wave` gives volts at the seconds from `time`, from `reach` before it to as long after.
  void add(const Eigen::VectorXd& pattern, double time, double reach,
           const std::function<double(double)>& wave) {
    Eigen::MatrixXf& data = recording.conditions.front().data;
    const TimeAxis axis{0, kRate, data.cols()};
    for (Index i = axis.nearest(time - reach); i <= axis.nearest(time + reach); ++i)
      data.col(i).head(pattern.size()) += (wave(axis.time(i) - time) * pattern).cast<float>();
  }

  static double bump(double time, double width) { return std::exp(-0.5 * std::pow(time / width, 2)); }

  /// Of 100 µV and a standard deviation of 15 ms, negative above the source, every `period` from `first` on.
  std::vector<double> addSpikes(const Point& source, double first, double period) {
    std::vector<double> times;
    const Eigen::VectorXd pattern = field(source, source - Point(0, 0.01, 0.04));
    for (int i = 0;
         (first + i * period + 1) * kRate < static_cast<double>(recording.conditions.front().data.cols());
         ++i)
      add(pattern, times.emplace_back(first + i * period), 0.3,
          [](double time) { return -100e-6 * bump(time, 0.015); });
    return times;
  }

  /// A rhythm of 6 Hz that grows over its first `seconds` to 60 µV, and lasts as long again.
  void addSeizure(const Point& source, double onset, double seconds) {
    add(field(source, Point::UnitX()), onset + seconds, seconds, [=](double time) {
      return 60e-6 * std::min(1.0, 0.5 + (time + seconds) / seconds / 2) *
             std::sin(12 * std::numbers::pi * time);
    });
  }

  [[nodiscard]] Stream stream() const { return streamOf(recording); }

  Recording recording;
};

}  // namespace sourcescope::test
