#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include "core/base/job.h"
#include "core/data/recording.h"

namespace sourcescope {

/// Where a stretch starts within a trial.
struct Piece {
  Index trial = 0;
  Index first = 0;
};

/// What is behind one condition, at the imaged channels: its single trials, else its average as the only one.
/// Continuous data are one long trial. Several threads may use it at once.
class Trials {
 public:
  /// `rows` are the recording's channels, or −1 for one that it lacks and that reads zero. Epochs and
  /// averages lose their mean over `baseline`.
  Trials(const std::shared_ptr<const Recording>& recording, Index condition, std::vector<Index> rows,
         std::optional<SampleRange> baseline);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Index count() const { return std::ssize(epochs_); }
  [[nodiscard]] Index channels() const { return std::ssize(rows_); }
  [[nodiscard]] const TimeAxis& axis() const { return axis_; }
  [[nodiscard]] bool isContinuous() const { return continuous_; }
  /// How many trials each of these is the average of.
  [[nodiscard]] int averaged() const { return averaged_; }
  [[nodiscard]] double id(Index trial) const { return epochs_[trial].id.value_or(0); }

  /// Evenly spread over `window` in each trial, `length` long and about `step` apart. They cross no break and
  /// touch no bad span.
  [[nodiscard]] std::vector<Piece> pieces(SampleRange window, Index length, Index step) const;

  /// Reads them into memory for the visits to come, unless they are too many.
  void hold(const Job& job) const;
  /// `use` is given channels × `length` samples, without NaN.
  void visit(Piece piece, Index length,
             const std::function<void(const Eigen::Ref<const Eigen::MatrixXf>&)>& use) const;

 private:
  [[nodiscard]] Eigen::MatrixXf read(Index trial, SampleRange range) const;

  std::string name_;
  Epochs epochs_;
  std::vector<Index> rows_;
  std::optional<SampleRange> baseline_;
  TimeAxis axis_;
  std::vector<SampleRange> sound_;
  bool continuous_;
  int averaged_ = 1;
  bool fitsInMemory_ = true;
  mutable std::mutex holding_;
  mutable std::atomic<bool> isHeld_ = false;
  mutable std::vector<Eigen::MatrixXf> held_;
};

}  // namespace sourcescope
