#pragma once

#include "core/data/stream.h"
#include "core/preprocess/montage.h"

namespace sourcescope {

/// Traces to draw. Where there are more samples than the screen has columns, each run of `step` samples gives
/// two points: its least and its greatest value, in the order of their coming. So no spike is lost at any
/// zoom.
struct Page {
  SampleRange range;
  Index step = 1;
  Eigen::MatrixXf values;  ///< Traces × points; NaN where a run has no number.
  Eigen::VectorXf middle;  ///< Each trace's median, which is drawn on its line.

  /// The sample, perhaps between two, at which a point is drawn.
  [[nodiscard]] double sampleOf(Index point) const;
};

/// Gathers a page from consecutive pieces of traces, so that it never holds more than the points.
class PageBuilder {
 public:
  PageBuilder(Index traces, SampleRange range, Index columns);
  void add(const Eigen::MatrixXf& traces);
  [[nodiscard]] Page finish();

 private:
  void closeRun();

  Page page_;
  Index seen_ = 0;
  Eigen::ArrayXf least_;
  Eigen::ArrayXf greatest_;
  Eigen::ArrayXf rising_;  // 1 where the greatest value came last
};

Page makePage(const Stream& stream, const Montage& montage, SampleRange range, Index columns,
              const Job& job = {});

/// What one reading of a whole recording finds.
struct Overview {
  /// For each run of samples, the greatest peak-to-peak among the good MEG and EEG channels, each as a
  /// multiple of what is usual for it.
  Eigen::VectorXf activity;
  Index step = 1;
  std::vector<Event> triggers;
  Warnings notes;  ///< On how the triggers were read.
};

Overview makeOverview(const Stream& stream, Index columns, const Job& job = {});

}  // namespace sourcescope
