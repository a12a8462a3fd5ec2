#include "core/detect/trend.h"

#include "core/numeric/parallel.h"
#include "core/numeric/spectra.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/reference.h"
#include "core/preprocess/sensor_groups.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

std::vector<std::pair<std::string, std::vector<Index>>> sidesOf(const Info& info) {
  constexpr size_t kMostSensors = 8;
  std::vector<Index> good = brainChannels(info, true);
  if (good.empty()) throw InputError("A spectrogram needs a good MEG or EEG channel.");
  std::erase_if(good, [&, type = info.channels[good.front()].type](Index row) {
    return info.channels[row].type != type;
  });
  std::vector<std::pair<std::string, std::vector<Index>>> sides{{"Left", {}}, {"Right", {}}};
  try {
    const std::set<Index> left = channelsInGroups(info, {SensorGroup::Left});
    const std::set<Index> right = channelsInGroups(info, {SensorGroup::Right});
    for (const Index row : good) {
      if (left.contains(row) != right.contains(row)) sides[left.contains(row) ? 0 : 1].second.push_back(row);
    }
  } catch (const InputError&) {
    // Without positions there are no sides, which the title then says.
    sides[0].second.clear();
  }
  if (sides[0].second.empty() || sides[1].second.empty()) sides = {{"All", good}};
  for (auto& side : sides) {
    const std::vector<Index> all = std::exchange(side.second, {});
    const size_t count = std::min(all.size(), kMostSensors);
    for (size_t i = 0; i < count; ++i) side.second.push_back(all[i * all.size() / count]);
  }
  return sides;
}

}  // namespace

std::vector<Spectrogram> spectrogramsOf(const Stream& stream, Index columns, const Job& job) {
  const double rate = stream.header.samplingRate;
  const Index samples = stream.samples->samples();
  const Index window = 2 * std::lround(std::min(rate, 1e9) / Spectrogram::kResolution / 2);
  if (window < 8 || samples < window) throw InputError("The recording is too short for a spectrogram.");
  const auto sides = sidesOf(stream.header);
  const std::vector<Index> eeg = goodEegChannels(stream.header.channels);
  const bool lessAverage =
      stream.header.channels[sides[0].second[0]].type == ChannelType::Eeg && eeg.size() > 2;
  columns = std::min(columns, 4 * samples / window);
  const Index rows = std::min(Spectrogram::kFrequencies, window / 2);
  std::vector<Eigen::MatrixXd> powers(sides.size(),
                                      Eigen::MatrixXd::Zero(Spectrogram::kFrequencies, columns));
  forEachBlock(columns, 8, job, [&](Index from, Index count) {
    job.report("Computing the spectrogram", static_cast<double>(from) / static_cast<double>(columns));
    for (Index column = from; column < from + count; ++column) {
      const Index length = std::max(window, samples / columns);
      const Index first =
          std::clamp<Index>(samples * (2 * column + 1) / (2 * columns) - length / 2, 0, samples - length);
      Eigen::MatrixXf data = stream.samples->read(first, length);
      if (lessAverage) data.rowwise() -= data(eeg, Eigen::all).colwise().mean().eval();
      for (size_t side = 0; side < sides.size(); ++side) {
        for (const Index row : sides[side].second) {
          const Eigen::VectorXd density = welchSpectrum(data.row(row).cast<double>(), rate, window).density;
          if (density.size() > rows)
            powers[side].col(column).head(rows) +=
                density.segment(1, rows) / static_cast<double>(sides[side].second.size());
        }
      }
    }
  });
  const double usual = quantile(powers.front().topRows(rows).reshaped(), 0.5);
  std::vector<Spectrogram> spectrograms;
  for (size_t side = 0; side < sides.size(); ++side) {
    const Eigen::ArrayXXf decibels =
        (10 * (powers[side].array() / (usual > 0 ? usual : powers.front().maxCoeff())).log10()).cast<float>();
    spectrograms.push_back({sides[side].first, decibels.isFinite().select(decibels, std::nanf(""))});
  }
  return spectrograms;
}

}  // namespace sourcescope
