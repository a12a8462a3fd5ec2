#include "core/data/epochs.h"

#include <algorithm>

namespace sourcescope {

EpochSamples EpochSamples::changed(std::function<void(Eigen::MatrixXf&)> change, Index samples) const {
  const auto readChanged = [original = *this, apply = std::move(change)](Index first,
                                                                         Index count) -> Eigen::MatrixXf {
    Eigen::MatrixXf whole = original.read();
    apply(whole);
    if (count == whole.cols()) return whole;
    return whole.middleCols(first, count);
  };
  EpochSamples result(computedSamples(samples, readChanged), {0, samples});
  result.heldValues_ = heldValues_;
  return result;
}

std::shared_ptr<const Raw> joinedEpochs(const Epochs& epochs, Index channels) {
  std::vector<EpochSamples> parts;
  std::vector<Index> starts{0};
  for (const Epoch& epoch : epochs) {
    parts.push_back(epoch.data);
    starts.push_back(starts.back() + epoch.data.cols());
  }
  return computedSamples(starts.back(), [parts, starts, channels](Index first, Index count) {
    Eigen::MatrixXf joined(channels, count);
    for (Index at = first; at < first + count;) {
      const Index part = std::ranges::upper_bound(starts, at) - starts.begin() - 1;
      const Index taken = std::min(starts[part + 1], first + count) - at;
      joined.middleCols(at - first, taken) = parts[part].read({at - starts[part], taken});
      at += taken;
    }
    return joined;
  });
}

Epochs epochsNamed(const Epochs& epochs, const std::string& name) {
  Epochs named;
  std::ranges::copy_if(epochs, std::back_inserter(named),
                       [&](const Epoch& epoch) { return epoch.name == name; });
  return named;
}

}  // namespace sourcescope
