#include "core/preprocess/spatial_change.h"

#include "core/preprocess/segments.h"

namespace sourcescope {

std::vector<Index> brainChannels(const Info& info, bool goodOnly) {
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(info.channels); ++row) {
    const Channel& channel = info.channels[row];
    if ((isMeg(channel.type) || channel.type == ChannelType::Eeg) &&
        !(goodOnly && (channel.bad || channel.interpolated)))
      rows.push_back(row);
  }
  return rows;
}

std::vector<std::string> channelNamesOf(const Info& info, const std::vector<Index>& rows) {
  std::vector<std::string> names;
  names.reserve(rows.size());
  for (const Index row : rows) names.push_back(info.channels[row].name);
  return names;
}

Stream spatiallyChanged(const Stream& stream, const SpatialChange& change) {
  // In double precision, because an amplifier's offset may be thousands of times the signal.
  const auto apply = [own = std::make_shared<const SpatialChange>(change)](Eigen::MatrixXf& data) {
    constexpr Index kInCache = 256;
    for (Index first = 0; first < data.cols(); first += kInCache) {
      auto part = data.middleCols(first, std::min(kInCache, data.cols() - first));
      Eigen::MatrixXd inputs(std::ssize(own->inputs), part.cols());
      for (Index column = 0; column < part.cols(); ++column) {
        for (Index i = 0; i < inputs.rows(); ++i) {
          const float value = part(own->inputs[i], column);
          inputs(i, column) = std::isfinite(value) ? value : 0;
        }
      }
      Eigen::MatrixXd mixed = own->weights * inputs;
      if (own->patterns.size() > 0) mixed = own->patterns * mixed;
      for (Index column = 0; column < part.cols(); ++column) {
        for (Index i = 0; i < mixed.rows(); ++i) {
          float& value = part(own->outputs[i], column);
          value = static_cast<float>(own->replaces ? mixed(i, column) : value - mixed(i, column));
        }
      }
    }
  };
  return wrapSamples(stream, [apply](SharedSamples input, const Segments&) {
    return changedSamples(std::move(input), apply);
  });
}

}  // namespace sourcescope
