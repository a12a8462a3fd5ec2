#include "core/preprocess/artifacts/training_samples.h"

#include "core/base/error.h"
#include "core/numeric/parallel.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/filter.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

std::vector<SampleRange> trainingPieces(const Stream& stream, Index merged) {
  constexpr double kPieceSeconds = 10;
  constexpr double kMostSeconds = 600;
  constexpr Index kMostValues = 40'000'000;
  const double rate = stream.header.samplingRate;
  const Index longest = merged * std::max<Index>(1, std::lround(kPieceSeconds * rate) / merged);
  std::vector<SampleRange> all;
  Index total = 0;
  for (const SampleRange& stretch : soundStretches(stream)) {
    for (Index done = 0; stretch.count - done >= merged; done += longest) {
      all.push_back({stretch.first + done, std::min(longest, stretch.count - done) / merged * merged});
      total += all.back().count;
    }
  }
  const Index most = std::min<Index>(std::lround(kMostSeconds * rate),
                                     merged * kMostValues / std::ssize(stream.header.channels));
  if (total <= most) return all;
  std::vector<SampleRange> chosen(std::max<Index>(1, std::ssize(all) * most / total));
  for (size_t i = 0; i < chosen.size(); ++i) chosen[i] = all[i * all.size() / chosen.size()];
  return chosen;
}

// A second in which a lead was pulled would get components of its own, at the expense of the blinks.
void silenceWildSeconds(TrainingSamples& training, const std::vector<Index>& rows) {
  constexpr double kWildPower = 1000;
  const Index length = std::max<Index>(1, std::lround(training.rate));
  const Index count = training.data.cols() / length;
  if (count < 3) return;
  Eigen::MatrixXd powers(std::ssize(rows), count);
  for (Index i = 0; i < count; ++i) {
    const Eigen::VectorXd all =
        training.data.middleCols(i * length, length).cast<double>().rowwise().squaredNorm();
    powers.col(i) = all(rows);
  }
  for (auto channel : powers.rowwise()) channel /= std::max(median(channel), 1e-300);
  for (Index i = 0; i < count; ++i) {
    if (median(powers.col(i)) > kWildPower) training.data.middleCols(i * length, length).setZero();
  }
}

}  // namespace

Stream highPassedCopy(const Stream& stream) {
  constexpr double kHighPass = 1;
  const Stream joined = endToEnd(stream);
  return filtered(joined, {.highPass = kHighPass});
}

TrainingSamples trainingSamplesOf(const Stream& stream, const Job& job) {
  if (!stream.header.continuous && stream.header.epochs.empty())
    throw InputError(
        "The file holds averages, in which blinks and heartbeats cannot be found. Clean the continuous "
        "recording or its epochs.");
  const std::vector<Index> rows = brainChannels(stream.header, true);
  if (rows.size() < 2)
    throw InputError("Finding artifacts needs at least two good MEG or EEG channels. Mark fewer as bad.");
  const Stream copy = highPassedCopy(stream);
  const Index merged = std::max<Index>(1, static_cast<Index>(copy.header.samplingRate / 250));
  const std::vector<SampleRange> pieces = trainingPieces(copy, merged);
  std::vector<Index> starts{0};
  for (const SampleRange& piece : pieces) starts.push_back(starts.back() + piece.count / merged);
  TrainingSamples training;
  training.rate = copy.header.samplingRate / static_cast<double>(merged);
  training.data.setZero(std::ssize(copy.header.channels), starts.back());
  if (training.seconds() < 2)
    throw InputError(
        "Less than two seconds lie outside the bad spans, which is too little to find artifacts in. Use a "
        "longer recording.");
  job.report("Reading for the artifacts");
  // Neighbouring pieces share the filter's blocks.
  forEachBlock(std::ssize(pieces), (std::ssize(pieces) + 3) / 4, job, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
      job.throwIfStopped();
      Eigen::MatrixXf samples = copy.samples->read(pieces[i].first, pieces[i].count);
      if (!std::isfinite(samples.sum())) samples = samples.array().isFinite().select(samples, 0);
      for (Index column = 0; column < samples.cols(); ++column)
        training.data.col(starts[i] + column / merged) += samples.col(column) / static_cast<float>(merged);
    }
  });
  silenceWildSeconds(training, rows);
  return training;
}

}  // namespace sourcescope
