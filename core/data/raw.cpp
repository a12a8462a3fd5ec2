#include "core/data/raw.h"

#include <stdexcept>

namespace sourcescope {

namespace {

class ComputedSamples : public Raw {
 public:
  ComputedSamples(Index samples, std::function<Eigen::MatrixXf(Index, Index)> read)
      : samples_(samples), read_(std::move(read)) {}

  [[nodiscard]] Index samples() const override { return samples_; }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    if (first < 0 || count < 0 || first + count > samples_) throw std::out_of_range("No such samples.");
    return read_(first, count);
  }

 private:
  Index samples_;
  std::function<Eigen::MatrixXf(Index, Index)> read_;
};

}  // namespace

std::shared_ptr<const Raw> computedSamples(Index samples, std::function<Eigen::MatrixXf(Index, Index)> read) {
  return std::make_shared<ComputedSamples>(samples, std::move(read));
}

std::shared_ptr<const Raw> samplesInMemory(Eigen::MatrixXf data) {
  const Index samples = data.cols();
  return computedSamples(samples, [held = std::move(data)](Index first, Index count) -> Eigen::MatrixXf {
    return held.middleCols(first, count);
  });
}

std::shared_ptr<const Raw> changedSamples(std::shared_ptr<const Raw> source,
                                          std::function<void(Eigen::MatrixXf&)> change) {
  const Index samples = source->samples();
  return computedSamples(samples,
                         [input = std::move(source), apply = std::move(change)](Index first, Index count) {
                           Eigen::MatrixXf data = input->read(first, count);
                           apply(data);
                           return data;
                         });
}

}  // namespace sourcescope
