#include "core/preprocess/clinical_defaults.h"

#include <map>

#include "core/base/text.h"
#include "core/numeric/spectra.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/montage.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

// The power at `frequency` over that a few hertz to either side.
double lineProminence(const Spectrum& spectrum, double frequency) {
  const auto at = [&](double hertz) {
    return spectrum
        .density[std::min<Index>(std::lround(hertz / spectrum.resolution), spectrum.density.size() - 1)];
  };
  const double around = (at(frequency - 5) + at(frequency - 3) + at(frequency + 3) + at(frequency + 5)) / 4;
  return around > 0 ? at(frequency) / around : 0;
}

}  // namespace

bool isClinicalEeg(const Recording& header) {
  constexpr size_t kMostMissing = 2;
  // BrainVision's samples end in .eeg too, but such a recording is named after its header.
  const bool clinicalFormat =
      std::ranges::any_of(std::array{".edf", ".rec", ".eeg", ".trc", ".lay", ".data"},
                          [&](const char* ending) { return lowerCase(header.name).ends_with(ending); });
  if (!clinicalFormat || !header.continuous || std::ranges::any_of(header.channels, isMeg, &Channel::type))
    return false;
  try {
    return makeMontage(header, MontageKind::Longitudinal).missing.size() <= kMostMissing;
  } catch (const InputError&) {
    return false;
  }
}

std::optional<double> findMains(const Stream& stream, const Job& job) {
  constexpr Index kPieces = 5;
  constexpr Index kMostChannels = 32;
  constexpr double kProminent = 4;
  const double rate = stream.header.samplingRate;
  const Index samples = stream.samples->samples();
  const Index second = std::lround(std::min(rate, 1e9));
  const std::vector<Index> rows = brainChannels(stream.header, true);
  if (rate < 112 || rate > 1e5 || samples < second || rows.empty()) return std::nullopt;
  const Index length = std::min(4 * second, samples);
  std::map<double, std::vector<double>> prominences;
  for (Index piece = 0; piece < kPieces; ++piece) {
    job.throwIfStopped();
    const Eigen::MatrixXf data =
        stream.samples->read((samples - length) * (2 * piece + 1) / (2 * kPieces), length);
    for (size_t i = 0; i < rows.size(); i += 1 + rows.size() / kMostChannels) {
      const Spectrum spectrum = welchSpectrum(data.row(rows[i]).cast<double>(), rate, second);
      for (const double mains : {50, 60}) {
        if (spectrum.density.size() > 0 && mains + 6 <= rate / 2)
          prominences[mains].push_back(lineProminence(spectrum, mains));
      }
    }
  }
  std::optional<double> found;
  double highest = kProminent;
  for (const auto& [mains, list] : prominences) {
    // A few bad electrodes are enough to spoil a page.
    const double prominence = quantile(Eigen::VectorXd::Map(list.data(), std::ssize(list)), 0.8);
    if (prominence <= highest) continue;
    highest = prominence;
    found = mains;
  }
  return found;
}

FilterSettings clinicalFilter(const Stream& stream, const Job& job) {
  constexpr double kHighCut = 70;
  FilterSettings filter;
  if (stream.header.samplingRate > 2) filter.timeConstant = 0.3;
  if (stream.header.samplingRate > 2.2 * kHighCut) filter.highCut = kHighCut;
  filter.mains = findMains(stream, job);
  return filter;
}

}  // namespace sourcescope
