#include "core/trust/surrogates.h"

#include <numbers>

#include "core/base/text.h"
#include "core/numeric/parallel.h"
#include "core/preprocess/sample_covariance.h"

namespace sourcescope {
namespace {

constexpr Index kLongestDraw = 256;
constexpr Index kShortestBaseline = 12;

Index dividedUp(Index count, Index by) {
  return (count + by - 1) / by;
}

// Whichever time is imaged, it was or could have been picked from all of these.
SampleRange searchedSamples(const PreparedData& data) {
  const Index all = data.axis.samples;
  if (!data.baselineIsNoise || !data.baseline) return data.response();
  const SampleRange before{0, data.baseline->first};
  const SampleRange after{before.count + data.baseline->count, all - before.count - data.baseline->count};
  if (after.count >= std::max<Index>(2, before.count)) return after;
  return before.count >= 2 ? before : SampleRange{0, all};
}

// Samples that are skipped add chances only as far as they differ from their neighbours.
double repeatsFor(Index searched, Index drawn, Index stride, const Eigen::MatrixXf& noise) {
  const double independent = 2 * effectiveSamples(noise) / static_cast<double>(noise.cols());
  const double perDrawn =
      std::clamp(independent * static_cast<double>(stride), 1.0, static_cast<double>(stride));
  return perDrawn * std::max(1.0, static_cast<double>(searched) / static_cast<double>(drawn * stride));
}

// Random sums of the residuals are to Gaussian noise what flipping the trials' signs is to two values. They
// keep whatever the noise does over time: drift, bursts of alpha, a blink.
std::optional<Surrogates> fromResiduals(const PreparedData& data,
                                        const std::vector<Eigen::MatrixXf>& residuals, bool subtractBaseline,
                                        const SpatialModes& modes, const Job& job) {
  const SampleRange range = searchedSamples(data);
  const Index stride = dividedUp(range.count, kLongestDraw);
  const Index length = dividedUp(range.count, stride);
  const Eigen::MatrixXf whitener = data.whitener.cast<float>();
  const Eigen::MatrixXf toModes = modes.fromWhitened.cast<float>();
  Eigen::MatrixXf pooled(data.rank(), length * std::ssize(residuals));
  Eigen::MatrixXf last;
  for (Index i = 0; i < std::ssize(residuals); ++i) {
    const Eigen::MatrixXf own = residuals[i](data.channels, Eigen::all);
    last = whitener * Eigen::MatrixXf(own.array().isFinite().select(own, 0));
    if (const auto& baseline = data.baseline; baseline && subtractBaseline)
      last.colwise() -= last.middleCols(baseline->first, baseline->count).rowwise().mean().eval();
    pooled.middleCols(i * length, length) = last(Eigen::all, Eigen::seqN(range.first, length, stride));
  }
  // Trials that are copies of each other differ by rounding error alone.
  if (!(pooled.norm() > 1e-4 * std::sqrt(pooled.size()))) return std::nullopt;
  Surrogates draws{"the differences between the trials"};
  draws.factor = secondMomentFactor(pooled, job);
  draws.stride = stride;
  draws.repeats =
      repeatsFor(range.count, length, stride, toModes * last.middleCols(range.first, range.count));
  draws.draw = [groups = Eigen::MatrixXf(toModes * pooled), length](Index number) {
    Random random(number);
    const Index count = groups.cols() / length;
    Eigen::MatrixXf sum = Eigen::MatrixXf::Zero(groups.rows(), length);
    for (Index i = 0; i < count; ++i)
      sum += static_cast<float>(random.normal() / std::sqrt(count)) * groups.middleCols(i * length, length);
    return sum;
  };
  return draws;
}

// Row k is the cosine with k + 1 half periods, of unit length.
Eigen::MatrixXf cosines(Index samples) {
  const auto count = static_cast<double>(samples);
  return Eigen::MatrixXf::NullaryExpr(samples - 1, samples, [&](Index k, Index i) {
    return static_cast<float>(
        std::sqrt(2 / count) *
        std::cos(std::numbers::pi * static_cast<double>((k + 1) * (2 * i + 1)) / (2 * count)));
  });
}

// The α of a spectrum that falls as 1 / f^α at its slow end, from white noise to a random walk.
double spectralSlope(const Eigen::MatrixXf& waves) {
  const Index count = std::min<Index>(16, waves.cols());
  Eigen::ArrayXd frequency = Eigen::ArrayXd::LinSpaced(count, 1, static_cast<double>(count)).log();
  frequency -= frequency.mean();
  const Eigen::ArrayXd power =
      waves.leftCols(count).colwise().squaredNorm().cast<double>().array().max(1e-30).log();
  return std::clamp(-(frequency * power).sum() / frequency.square().sum(), 0.0, 2.0);
}

// Each wave of a draw is a random mixture of the baseline's waves of about that frequency, so alpha stays
// occipital and drift frontal. A draw then loses the mean of its own baseline, as the data did.
Surrogates fromBaseline(const PreparedData& data, SampleRange range, const SpatialModes& modes,
                        const Job& job) {
  constexpr Index kLongestBaseline = 64;
  const Index searched = searchedSamples(data).count;
  const Index stride =
      std::clamp<Index>(dividedUp(searched, kLongestDraw), dividedUp(range.count, kLongestBaseline),
                        std::max(dividedUp(range.count, kLongestBaseline), range.count / 32));
  const Index count = dividedUp(range.count, stride);
  const Index length = count + std::min(kLongestDraw, dividedUp(searched, stride));
  const Eigen::MatrixXf whitened = withoutMean(data.samples(range));
  const Eigen::MatrixXf baseline = modes.fromWhitened.cast<float>() * whitened;
  const Eigen::MatrixXf waves =
      Eigen::MatrixXf(baseline(Eigen::all, Eigen::seqN(0, count, stride))) * cosines(count).transpose();
  const double slope = spectralSlope(waves);
  const Eigen::ArrayXd own = Eigen::ArrayXd::LinSpaced(count - 1, 1, static_cast<double>(count - 1));
  Eigen::MatrixXf weights(count - 1, length - 1);
  for (Index wave = 0; wave < weights.cols(); ++wave) {
    const double frequency = static_cast<double>((wave + 1) * count) / static_cast<double>(length);
    const Eigen::ArrayXd near =
        (-((own - std::max(frequency, 1.0)) / (1 + 0.15 * frequency)).square() / 2).exp();
    weights.col(wave) =
        (near > 0.01).select(near / near.sum() * (own / frequency).pow(slope), 0).sqrt().cast<float>();
  }
  Surrogates draws{"the baseline"};
  draws.factor = secondMomentFactor(whitened, job);
  draws.baseline = count;
  draws.observed.resize(baseline.rows(), length);
  const Eigen::MatrixXf response =
      data.whitened(Eigen::all, Eigen::seqN(searchedSamples(data).first, length - count, stride));
  draws.observed.leftCols(count) = baseline(Eigen::all, Eigen::seqN(0, count, stride));
  draws.observed.rightCols(length - count) = modes.fromWhitened.cast<float>() * response;
  draws.stride = stride;
  draws.repeats = repeatsFor(searched, length - count, stride, baseline);
  draws.draw = [waves, weights, count, basis = cosines(length)](Index number) -> Eigen::MatrixXf {
    Random random(number);
    Eigen::MatrixXf mixture = weights;
    for (float& weight : mixture.reshaped()) weight *= weight > 0 ? static_cast<float>(random.normal()) : 0;
    const Eigen::MatrixXf drawn = (waves * mixture) * basis;
    return drawn.colwise() - drawn.leftCols(count).rowwise().mean();
  };
  return draws;
}

// A covariance says nothing of time. Independent samples give noise the most chances of a peak.
Surrogates fromCovariance(const PreparedData& data, const SpatialModes& modes) {
  const Index searched = searchedSamples(data).count;
  const Index length = std::min(kLongestDraw, searched);
  const Eigen::MatrixXd inModes = modes.fromWhitened * data.noiseFactor;
  const Eigensystem noise = eigensystem(inModes * inModes.transpose());
  Surrogates draws{"the covariance"};
  draws.factor = data.noiseFactor;
  draws.repeats = static_cast<double>(searched) / static_cast<double>(length);
  draws.draw = [root = Eigen::MatrixXd(noise.vectors * noise.values.cwiseMax(0).cwiseSqrt().asDiagonal()),
                length](Index number) -> Eigen::MatrixXf {
    Random random(number);
    return (root * random.normals(root.cols(), length)).cast<float>();
  };
  return draws;
}

}  // namespace

std::optional<Surrogates> makeSurrogates(const PreparedData& data,
                                         const std::vector<Eigen::MatrixXf>& residuals, bool subtractBaseline,
                                         const SpatialModes& modes, const Job& job) {
  if (!residuals.empty()) {
    if (auto draws = fromResiduals(data, residuals, subtractBaseline, modes, job)) return draws;
  }
  if (data.noiseSource == NoiseSource::Assumed) return std::nullopt;
  SampleRange baseline = data.baselineIsNoise ? data.baseline.value_or(SampleRange{}) : SampleRange{};
  // The default one ends on the first sample of the response.
  if (baseline.count > 0 && baseline.first + baseline.count - 1 == data.response().first) --baseline.count;
  if (baseline.count >= kShortestBaseline && withoutMean(data.samples(baseline)).norm() > 1e-3)
    return fromBaseline(data, baseline, modes, job);
  if (data.noiseSource == NoiseSource::Baselines) return std::nullopt;
  return fromCovariance(data, modes);
}

std::optional<Surrogates> permutedSurrogates(const PreparedData& data, const Trials& first,
                                             const Trials& second, const SpatialModes& modes,
                                             const Job& job) {
  constexpr Index kAtOnce = 64;
  if (first.count() < 2 || second.count() < 2) return std::nullopt;
  const SampleRange range = searchedSamples(data);
  const Index stride = dividedUp(range.count, kLongestDraw);
  const Index length = dividedUp(range.count, stride);
  const Index total = first.count() + second.count();
  Eigen::VectorXf labels = Eigen::VectorXf::Constant(total, -1 / static_cast<float>(second.count()));
  labels.head(first.count()).setConstant(1 / static_cast<float>(first.count()));
  Eigen::MatrixXf weights(total, Surrogates::kDraws);
  Random random(1);
  for (auto draw : weights.colwise()) draw = random.shuffled(labels);

  const Eigen::MatrixXf toModes = (modes.fromWhitened * data.whitener).cast<float>();
  const Index size = toModes.rows();
  Eigen::MatrixXf drawn = Eigen::MatrixXf::Zero(size * length, Surrogates::kDraws);
  Eigen::MatrixXd moment = Eigen::MatrixXd::Zero(size, size);
  Eigen::VectorXd mean = Eigen::VectorXd::Zero(size * length);
  Eigen::MatrixXf example;
  first.hold(job);
  second.hold(job);
  for (Index done = 0; done < total; done += kAtOnce) {
    job.report("Permuting the trials", static_cast<double>(done) / static_cast<double>(total));
    Eigen::MatrixXf trials(size * length, std::min(kAtOnce, total - done));
    forEachBlock(trials.cols(), 1, job, [&](Index i, Index) {
      const Index trial = done + i;
      const bool inFirst = trial < first.count();
      (inFirst ? first : second)
          .visit({inFirst ? trial : trial - first.count(), range.first}, range.count,
                 [&](const auto& samples) {
                   const Eigen::MatrixXf inModes = toModes * samples;
                   for (Index column = 0; column < length; ++column)
                     trials.col(i).segment(column * size, size) = inModes.col(column * stride);
                   if (trial == 0) example = inModes;
                 });
    });
    drawn.noalias() += trials * weights.middleRows(done, trials.cols());
    mean += trials.cast<double>().rowwise().sum() / static_cast<double>(total);
    moment += secondMoment(Eigen::MatrixXf::Map(trials.data(), size, length * trials.cols())) *
              (static_cast<double>(trials.cols()) / static_cast<double>(total));
  }
  // The spread about the mean of all the trials does not depend on how they are dealt out.
  const Eigen::MatrixXd means = Eigen::MatrixXd::Map(mean.data(), size, length);
  const Eigen::MatrixXd spread = moment - means * means.transpose() / static_cast<double>(length);
  if (!(spread.trace() > 1e-8 * moment.trace())) return std::nullopt;
  Surrogates draws{concat("the ", total, " trials dealt out to the two conditions at random")};
  draws.factor = solveLeastSquares(modes.fromWhitened, squareRootFactor(spread / data.trials));
  draws.stride = stride;
  draws.repeats = repeatsFor(range.count, length, stride, example);
  draws.draw = [drawn, size, length](Index number) -> Eigen::MatrixXf {
    return Eigen::MatrixXf::Map(drawn.col(number).data(), size, length);
  };
  return draws;
}

}  // namespace sourcescope
