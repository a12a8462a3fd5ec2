#include "core/inverse/trial_power.h"

#include <numbers>

#include "core/base/text.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/parallel.h"
#include "core/preprocess/sample_covariance.h"

namespace sourcescope {
namespace {

// The numbers of the Fourier frequencies of so many samples that lie in the band.
SampleRange binsIn(FrequencyBand band, Index samples, double rate) {
  const double seconds = static_cast<double>(samples) / rate;
  const Index first = std::max<Index>(1, static_cast<Index>(std::ceil(band.low * seconds - 1e-9)));
  const Index last = std::min(samples / 2, static_cast<Index>(std::floor(band.high * seconds + 1e-9)));
  return {first, last - first + 1};
}

Eigen::MatrixXf taperedWaves(TaperedBand band, Index length, double rate) {
  const SampleRange bins = binsIn(band, length, rate);
  const auto size = static_cast<double>(length);
  const Eigen::ArrayXd fromEnd = 1 - Eigen::ArrayXd::LinSpaced(length, -1, 1).abs();
  const Eigen::ArrayXd taper = (std::numbers::pi / 2 * (fromEnd / band.taper).min(1)).sin().square();
  const Eigen::ArrayXd turns = Eigen::ArrayXd::LinSpaced(length, 0, 2 * std::numbers::pi * (size - 1) / size);
  Eigen::MatrixXd waves(length, 2 * bins.count);
  for (Index i = 0; i < bins.count; ++i) {
    const Index bin = bins.first + i;
    // One-sided, so that a sine of amplitude a gives a² / 2.
    const double scale = std::sqrt((2 * bin == length ? 1 : 2) / (size * taper.square().sum()));
    waves.col(2 * i) = scale * taper * (static_cast<double>(bin) * turns).cos();
    waves.col(2 * i + 1) = scale * taper * (static_cast<double>(bin) * turns).sin();
  }
  // The same as taking each piece's mean out first.
  return (waves.rowwise() - waves.colwise().mean()).cast<float>();
}

}  // namespace

double secondsNeeded(FrequencyBand band) {
  return std::max(1 / (band.low > 0 ? band.low : band.high), 1 / (band.high - band.low));
}

std::string bandText(FrequencyBand band) {
  return concat(band.low, " to ", band.high, " Hz");
}

bool PowerEstimator::suits(const std::optional<TaperedBand>& band, Index samples, double rate) {
  if (!band) return samples >= 2;
  return samples >= 4 && binsIn(*band, samples, rate).count > 0 &&
         (band->low == 0 || band->low * static_cast<double>(samples) > 0.999 * rate);
}

PowerEstimator::PowerEstimator(std::span<const TrialWindow> windows, const std::optional<TaperedBand>& band) {
  constexpr double kContinuousPiece = 2;
  const double rate = windows.front().trials->axis().rate;
  length_ =
      std::ranges::min(windows, {}, [](const TrialWindow& window) { return window.range.count; }).range.count;
  const bool continuous =
      std::ranges::all_of(windows, [](const TrialWindow& window) { return window.trials->isContinuous(); });
  // Only a window at the same times as its control has lost the same share of its slow waves with the
  // baseline.
  centred_ = windows.front().trials->isContinuous() || windows.front().range != windows.back().range;
  if (band && band->high > rate / 2)
    throw InputError(concat("The band ", bandText(*band), " reaches above ", rate / 2,
                            " Hz, the Nyquist frequency of these data. Choose a lower band, or data with a "
                            "higher sampling rate."));
  if (band && !suits(band, length_, rate)) {
    const bool ofControl = windows.front().range.count > length_;
    throw InputError(concat(ofControl ? "The control window" : "The window", " of ",
                            formatNumber(static_cast<double>(length_) / rate, 3),
                            " s is too short for the band ", bandText(*band), ". Make it at least ",
                            std::ceil(100 * secondsNeeded(*band)) / 100,
                            " s long, or choose a higher or wider band."));
  }
  if (centred_ && length_ < 2)
    throw InputError("One sample has no power about its mean. Choose longer windows.");
  const Index longest =
      std::max<Index>(4, std::lround(rate * std::max(kContinuousPiece, band ? 2 * secondsNeeded(*band) : 0)));
  if (continuous && length_ >= 2 * longest) length_ = longest;
  if (band) basis_ = taperedWaves(*band, length_, rate);
}

std::vector<Piece> PowerEstimator::piecesOf(const TrialWindow& window) const {
  std::vector<Piece> pieces = window.trials->pieces(window.range, length_, std::max<Index>(1, length_ / 2));
  if (pieces.empty())
    throw InputError(concat(
        "No stretch of ", formatNumber(static_cast<double>(length_) / window.trials->axis().rate, 3),
        " s in the window is free of bad spans and breaks. Choose another window, or unmark some spans."));
  return pieces;
}

Eigen::MatrixXf PowerEstimator::factorOf(const Trials& trials, Piece piece) const {
  Eigen::MatrixXf factor;
  trials.visit(piece, length_, [&](const Eigen::Ref<const Eigen::MatrixXf>& samples) {
    if (basis_.size() > 0) {
      factor.noalias() = samples * basis_;
    } else {
      factor = (centred_ ? withoutMean(samples) : Eigen::MatrixXf(samples)) /
               std::sqrt(static_cast<float>(length_));
    }
  });
  return factor;
}

Eigen::MatrixXd PowerEstimator::momentOf(const Trials& trials, std::span<const Piece> pieces,
                                         const Job& job) const {
  // A fixed number of parts, added in order, keeps the result the same on any number of cores.
  const Index count = std::ssize(pieces);
  const Index parts = count * width() > 20'000 ? 8 : 2;
  const Index partSize = (count + parts - 1) / parts;
  const Index atOnce = std::max<Index>(1, 1024 / width());
  std::vector<Eigen::MatrixXd> sums(parts);
  forEachBlock(count, partSize, job, [&](Index first, Index size) {
    Eigen::MatrixXd& sum = sums[first / partSize];
    for (Index done = 0; done < size; done += atOnce) {
      job.throwIfStopped();
      Eigen::MatrixXf factors(trials.channels(), std::min(atOnce, size - done) * width());
      for (Index i = 0; i * width() < factors.cols(); ++i)
        factors.middleCols(i * width(), width()) = factorOf(trials, pieces[first + done + i]);
      Eigen::MatrixXd own = secondMoment(factors);
      own *= static_cast<double>(factors.cols()) / static_cast<double>(count);
      if (done > 0) own += sum;
      sum = std::move(own);
    }
  });
  for (Index i = 1; i * partSize < count; ++i) sums[0] += sums[i];
  return std::move(sums[0]);
}

WhitenedPower TrialPower::pooled() const {
  if (!control) return active;
  WhitenedPower both{active.window};
  both.samples = active.samples + control->samples;
  both.independentSamples = active.independentSamples + control->independentSamples;
  const double share = activeShare();
  both.moment = share * active.moment + (1 - share) * control->moment;
  return both;
}

std::vector<Piece> activePieces(std::vector<Piece> pieces, Index length, const TrialWindow& active,
                                const std::optional<TrialWindow>& control) {
  if (!control || control->trials != active.trials) return pieces;
  // The default windows share the sample at 0 s.
  std::erase_if(pieces, [&](Piece piece) {
    return piece.first + 1 < control->range.first + control->range.count &&
           piece.first + length > control->range.first + 1;
  });
  return pieces;
}

TrialPower measurePower(const PreparedData& data, const TrialWindow& active,
                        const std::optional<TrialWindow>& control, const std::optional<TaperedBand>& band,
                        const Job& job) {
  std::vector<TrialWindow> windows{active};
  if (control) windows.push_back(*control);
  const PowerEstimator estimator(windows, band);
  const std::vector<Piece> own =
      activePieces(estimator.piecesOf(active), estimator.length(), active, control);
  if (own.empty())
    throw InputError(
        "The imaged window and the control window overlap, so there is no contrast. Move them apart.");
  const std::vector<std::vector<Piece>> pieces{own,
                                               control ? estimator.piecesOf(*control) : std::vector<Piece>()};
  for (const TrialWindow& window : windows) window.trials->hold(job);
  job.report(band ? "Cross-spectra" : "Covariance of the trials");
  const Eigen::MatrixXd whitener = std::sqrt(active.trials->averaged() / data.trials) * data.whitener;
  std::vector<WhitenedPower> powers(windows.size());
  forEachBlock(std::ssize(windows), 1, job, [&](Index i, Index) {
    const Trials& trials = *windows[i].trials;
    powers[i].window = windows[i];
    powers[i].moment = whitener * estimator.momentOf(trials, pieces[i], job) * whitener.transpose();
    powers[i].samples = std::ssize(pieces[i]) * estimator.width();
    // A taper makes neighbouring frequencies alike, as a filter does neighbouring samples.
    const double share = band ? 1 - band->taper / 2
                              : effectiveSamples(withoutMean(whitener.cast<float>() *
                                                             estimator.factorOf(trials, pieces[i].front()))) /
                                    static_cast<double>(estimator.width());
    powers[i].independentSamples = share * static_cast<double>(powers[i].samples);
  });
  TrialPower power{.band = band, .pieceLength = estimator.length()};
  power.active = std::move(powers.front());
  if (control) power.control = std::move(powers.back());
  return power;
}

}  // namespace sourcescope
