#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/data/raw.h"
#include "core/data/time_axis.h"

namespace sourcescope {

/// One trial's samples. They stay in the file, or in the recording that they were cut from, until they are
/// read, so trials need not fit in memory. Copies share them, and several threads may read at once.
class EpochSamples {
 public:
  EpochSamples() = default;
  /// Holds them in memory.
  template <typename Derived>
  EpochSamples(const Eigen::MatrixBase<Derived>& data)  // NOLINT(google-explicit-constructor)
      : source_(samplesInMemory(data)), range_{0, data.cols()}, heldValues_(data.size()) {}
  EpochSamples(std::shared_ptr<const Raw> source, SampleRange range)
      : source_(std::move(source)), range_(range) {}

  [[nodiscard]] Index cols() const { return range_.count; }
  [[nodiscard]] Index heldValues() const { return heldValues_; }
  /// Channels × samples.
  [[nodiscard]] Eigen::MatrixXf read() const { return read({0, range_.count}); }
  [[nodiscard]] Eigen::MatrixXf read(SampleRange part) const {
    return source_->read(range_.first + part.first, part.count);
  }
  /// `change` is given the whole trial at each read, and leaves `samples` of it.
  [[nodiscard]] EpochSamples changed(std::function<void(Eigen::MatrixXf&)> change, Index samples) const;

 private:
  std::shared_ptr<const Raw> source_;
  SampleRange range_;
  Index heldValues_ = 0;
};

/// A single trial.
struct Epoch {
  std::string name;  ///< That of the condition which is its average; empty when it belongs to none.
  double firstTime = 0;
  EpochSamples data;
  std::optional<Interval> baseline;  ///< The one that was subtracted, if the file says.
  /// What `--drop` calls it: the time of its event or, in a file of epochs, its number from 1.
  std::optional<double> id;
};

using Epochs = std::vector<Epoch>;

/// The samples of all, end to end.
std::shared_ptr<const Raw> joinedEpochs(const Epochs& epochs, Index channels);

/// Those that the condition `name` is the average of.
Epochs epochsNamed(const Epochs& epochs, const std::string& name);

}  // namespace sourcescope
