#include "core/preprocess/scanner/gradient.h"

#include <map>
#include <numbers>
#include <set>

#include "core/numeric/linear_algebra.h"
#include "core/platform/memory.h"
#include "core/preprocess/scanner/signals.h"
#include "core/preprocess/scanner/stored.h"

namespace sourcescope::scanner {
namespace {

using Eigen::MatrixXf;
using Eigen::VectorXf;

// Σ weights[k] · the `size` floats at terms[k], in parts that stay in the cache.
void addWeighted(const std::vector<const float*>& terms, const VectorXf& weights, float* sum, Index size) {
  forEachBlock(size, 4096, {}, [&](Index first, Index count) {
    const auto term = [&](Index k) { return weights[k] * VectorXf::Map(terms[k] + first, count); };
    auto part = VectorXf::Map(sum + first, count);
    Index k = 0;
    for (; k + 4 <= weights.size(); k += 4) part += term(k) + term(k + 1) + term(k + 2) + term(k + 3);
    for (; k < weights.size(); ++k) part += term(k);
  });
}

// The `count` samples from the column `place` on, which may have a fraction.
MatrixXf shiftedSamples(const MatrixXf& samples, double place, Index count) {
  const double whole = std::floor(place);
  std::vector<const float*> terms(2 * kShiftReach);
  for (Index k = 0; k < 2 * kShiftReach; ++k)
    terms[k] = samples.col(std::lround(whole) + k - kShiftReach + 1).data();
  MatrixXf shifted = MatrixXf::Zero(samples.rows(), count);
  addWeighted(terms, shiftTaps(place - whole), shifted.data(), shifted.size());
  return shifted;
}

struct AlignedVolume {
  MatrixXf samples;    // with kVolumeMargin on each side, less the level
  VectorXf level;      // each channel's mean
  MatrixXf harmonics;  // channels × the slow cosines and sines
  VectorXf steps;      // a sample of the judges' second differences
};

constexpr Index kVolumeMargin = 2 * kShiftReach;

class ScanTemplates {
 public:
  ScanTemplates(const Stream& stream, Scan scan, std::vector<Index> judges, const TemplateSettings& settings)
      : input_(stream.samples),
        segments_(stream),
        faults_(settings.faults),
        scan_(std::move(scan)),
        judges_(std::move(judges)),
        components_(settings.components),
        length_(std::lround(scan_.period)),
        width_(length_ + 2 * kVolumeMargin),
        neighbours_(settings.volumes),
        aligned_(settings.volumes + 6) {
    requireMemory(
        4.0 * static_cast<double>(width_ * std::ssize(stream.header.channels) * (settings.volumes + 16)),
        "The gradient template", "Average fewer volumes.");
    chooseDonors();
    makeWaves(stream.header.samplingRate);
  }

  void subtract(Index first, MatrixXf& samples, const VectorXf& mask) const {
    const auto ends = [](const Volume& volume) { return volume.present.first + volume.present.count; };
    for (auto volume = std::ranges::upper_bound(scan_.volumes, first, {}, ends);
         volume != scan_.volumes.end() && volume->present.first < first + samples.cols(); ++volume) {
      const Index number = volume - scan_.volumes.begin();
      const Index from = std::max(first, volume->present.first);
      const Index count = std::min(first + samples.cols(), ends(*volume)) - from;
      const auto artifact = artifacts_.get(number, [&] { return artifactOf(number); });
      samples.middleCols(from - first, count) -=
          mask.asDiagonal() * artifact->middleCols(from - volume->present.first, count);
    }
  }

 private:
  // Volumes between two others, whose margins are like the rest; any whole ones if those are too few.
  void chooseDonors() {
    const std::vector<Volume>& volumes = scan_.volumes;
    const auto follows = [&](size_t i) {
      return i > 0 && i < volumes.size() &&
             std::abs(volumes[i].start - volumes[i - 1].start - scan_.period) < kShiftReach &&
             segments_.around(volumes[i].present.first).first <= volumes[i - 1].present.first;
    };
    for (const bool strict : {true, false}) {
      if (donors_.size() >= 3) break;
      donors_.clear();
      for (size_t i = 0; i < volumes.size(); ++i) {
        const bool inner = follows(i) && follows(i + 1) && volumes[i - 1].present.count > kVolumeMargin &&
                           volumes[i + 1].present.count > kVolumeMargin;
        if (volumes[i].whole && (inner || !strict)) donors_.push_back(static_cast<Index>(i));
      }
    }
    // A channel that is faulty most of the time must not take the templates from the others.
    std::map<Index, std::set<Index>> spoiled;
    for (const Fault& fault : faults_) {
      for (const Index donor : donors_) {
        if (fault.touches(readFor(donor))) spoiled[fault.row].insert(donor);
      }
    }
    const size_t fewest = std::max<size_t>(3, donors_.size() / 2);
    for (const auto& entry : spoiled) {
      std::vector<Index> rest;
      std::ranges::set_difference(donors_, entry.second, std::back_inserter(rest));
      if (rest.size() >= fewest) donors_ = rest;
    }
  }

  [[nodiscard]] SampleRange readFor(Index number) const {
    return {std::lround(std::floor(scan_.volumes[number].start)) - kVolumeMargin - kShiftReach,
            width_ + 2 * kShiftReach + 1};
  }

  void makeWaves(double rate) {
    const auto count = static_cast<Index>(std::min({40.0, 0.2 * rate}) * scan_.period / rate);
    waves_.resize(width_, 2 * std::min<Index>(count, 160));
    for (Index k = 0; k < waves_.cols() / 2; ++k) {
      for (Index i = 0; i < width_; ++i) {
        const double angle =
            2 * std::numbers::pi * static_cast<double>((k + 1) * (i - kVolumeMargin)) / scan_.period;
        waves_(i, 2 * k) = static_cast<float>(std::cos(angle));
        waves_(i, 2 * k + 1) = static_cast<float>(std::sin(angle));
      }
    }
  }

  [[nodiscard]] MatrixXf harmonicsOf(const MatrixXf& samples) const {
    const MatrixXf sums =
        samples.middleCols(kVolumeMargin, length_) * waves_.middleRows(kVolumeMargin, length_);
    return sums * static_cast<float>(2 / scan_.period);
  }

  [[nodiscard]] AlignedVolume align(Index number) const {
    constexpr Index kMostSteps = 16384;
    const double start = scan_.volumes[number].start - kVolumeMargin;
    const SampleRange range = readFor(number);
    const Index first = range.first;
    MatrixXf raw = readReflected(*input_, segments_.around(scan_.volumes[number].present.first), range);
    AlignedVolume volume;
    volume.level = VectorXf::Zero(raw.rows());
    const VectorXf offset = raw.col(0);
    raw.colwise() -= offset;
    volume.samples = shiftedSamples(raw, start - static_cast<double>(first), width_);
    for (Index i = 0; i < length_; ++i) volume.level += volume.samples.col(kVolumeMargin + i);
    volume.level /= static_cast<float>(length_);
    volume.samples.colwise() -= volume.level;
    volume.level += offset;
    volume.harmonics = harmonicsOf(volume.samples);
    volume.steps.resize(std::min(kMostSteps, length_ * std::ssize(judges_)));
    for (Index i = 0; i < volume.steps.size(); ++i) {
      const Index row = judges_[i % std::ssize(judges_)];
      const Index column = kVolumeMargin + i * length_ / volume.steps.size();
      volume.steps[i] =
          volume.samples(row, column + 1) - 2 * volume.samples(row, column) + volume.samples(row, column - 1);
    }
    return volume;
  }

  [[nodiscard]] std::shared_ptr<const AlignedVolume> alignedVolume(Index number) const {
    return aligned_.get(number, [&] { return align(number); });
  }

  // The components are sums of the neighbours, so fitting them only changes the neighbours' weights.
  [[nodiscard]] VectorXf weightsFor(Index number,
                                    const std::vector<std::shared_ptr<const AlignedVolume>>& donors) const {
    constexpr double kAboveNoise = 3;
    const Index count = std::ssize(donors);
    VectorXf weights = VectorXf::Constant(count, 1 / static_cast<float>(count));
    if (components_ == 0 || !scan_.volumes[number].whole) return weights;
    MatrixXf steps(donors.front()->steps.size(), count);
    for (Index i = 0; i < count; ++i) steps.col(i) = donors[i]->steps;
    const VectorXf mean = steps * weights;
    steps.colwise() -= mean;
    const MatrixXf gram = steps.transpose() * steps;
    const Eigensystem system = eigensystem(gram.cast<double>());
    VectorXf own = alignedVolume(number)->steps - mean;
    for (const Fault& fault : faults_) {
      if (!fault.touches(readFor(number))) continue;
      const Index judge = std::ranges::find(judges_, fault.row) - judges_.begin();
      for (Index i = judge; judge < std::ssize(judges_) && i < own.size(); i += std::ssize(judges_)) {
        if (fault.touches(
                {readFor(number).first + i * length_ / own.size(), 2 * (kVolumeMargin + kShiftReach)}))
          own[i] = 0;
      }
    }
    const VectorXf products = steps.transpose() * own;
    for (Index k = 0; k < std::min(components_, count / 3); ++k) {
      if (!(system.values[k] > kAboveNoise * system.values[count * 2 / 3] + 1e-30)) break;
      const VectorXf direction = system.vectors.col(k).cast<float>();
      weights += direction * static_cast<float>(direction.dot(products) / system.values[k]);
    }
    return weights;
  }

  // The part of `harmonics` that is no stronger than EEG of the given `variance` would be.
  [[nodiscard]] MatrixXf withinNoise(MatrixXf harmonics, const MatrixXf& variance) const {
    constexpr float kAboveEeg = 3;
    for (Index k = 0; k < harmonics.cols(); k += 2) {
      // Pooled over the judges, and for each channel alone, since one may have far more artifact than the
      // rest.
      const VectorXf noise = variance.col(k) + variance.col(k + 1);
      const VectorXf ratios =
          harmonics.middleCols(k, 2).rowwise().squaredNorm().array() / (noise.array() + 1e-30F);
      float pooled = 0;
      for (const Index row : judges_) pooled += ratios[row] / static_cast<float>(judges_.size());
      harmonics.middleCols(k, 2).array().colwise() *=
          (kAboveEeg / (ratios.array() / 3).max(pooled).max(kAboveEeg)).square();
    }
    return harmonics;
  }

  // What to take out of the template again. The mean and the components are judged apart, since the
  // components bring most of the EEG and little of the slow artifact.
  [[nodiscard]] MatrixXf averagedEeg(const MatrixXf& harmonics, const MatrixXf& drift,
                                     const std::vector<std::shared_ptr<const AlignedVolume>>& donors,
                                     const VectorXf& weights) const {
    const auto count = static_cast<float>(donors.size());
    MatrixXf mean = MatrixXf::Zero(harmonics.rows(), harmonics.cols());
    MatrixXf variance = mean;
    for (const auto& donor : donors) mean += donor->harmonics / count;
    // The artifact changes slowly, so what differs from one volume to the next is EEG.
    for (size_t i = 1; i < donors.size(); ++i)
      variance += (donors[i]->harmonics - donors[i - 1]->harmonics).cwiseAbs2() / (2 * count - 2);
    return withinNoise(mean - drift, variance / count) +
           withinNoise(harmonics - mean, variance * std::max(weights.squaredNorm() - 1 / count, 0.0F));
  }

  // Each channel's drift in a sample. A change of level across a break or a fault is none.
  [[nodiscard]] VectorXf slopeOf(const Index* numbers,
                                 const std::vector<std::shared_ptr<const AlignedVolume>>& donors) const {
    Eigen::ArrayXf rise = Eigen::ArrayXf::Zero(donors.front()->level.size());
    Eigen::ArrayXf span = rise;
    for (size_t i = 1; i < donors.size(); ++i) {
      const SampleRange earlier = scan_.volumes[numbers[i - 1]].present;
      const SampleRange later = scan_.volumes[numbers[i]].present;
      if (segments_.around(later.first).first > earlier.first) continue;
      Eigen::ArrayXf counts = Eigen::ArrayXf::Ones(rise.size());
      for (const Fault& fault : faults_) {
        if (fault.touches({earlier.first, later.first + later.count - earlier.first})) counts[fault.row] = 0;
      }
      rise += counts * (donors[i]->level - donors[i - 1]->level).array();
      span +=
          counts * static_cast<float>(scan_.volumes[numbers[i]].start - scan_.volumes[numbers[i - 1]].start);
    }
    return rise / span.max(1);
  }

  [[nodiscard]] MatrixXf artifactOf(Index number) const {
    std::vector<Index> numbers = donors_;
    std::erase(numbers, number);
    const Index count = std::min(neighbours_, std::ssize(numbers));
    const Index first =
        std::clamp<Index>(std::ranges::lower_bound(numbers, number) - numbers.begin() - count / 2, 0,
                          std::ssize(numbers) - count);
    std::vector<std::shared_ptr<const AlignedVolume>> donors;
    std::vector<const float*> terms;
    for (Index i = first; i < first + count; ++i)
      terms.push_back(donors.emplace_back(alignedVolume(numbers[i]))->samples.data());
    const VectorXf weights = weightsFor(number, donors);
    MatrixXf pattern = MatrixXf::Zero(donors.front()->samples.rows(), width_);
    addWeighted(terms, weights, pattern.data(), pattern.size());
    // An electrode's drift would repeat as a sawtooth.
    const VectorXf slope = slopeOf(&numbers[first], donors);
    const Eigen::RowVectorXf ramp =
        Eigen::RowVectorXf::LinSpaced(width_, -0.5F, 0.5F) * static_cast<float>(width_ - 1);
    MatrixXf harmonics = MatrixXf::Zero(pattern.rows(), waves_.cols());
    for (Index i = 0; i < count; ++i) harmonics += weights[i] * donors[i]->harmonics;
    pattern.noalias() -= slope * ramp;
    pattern.noalias() -=
        averagedEeg(harmonics, slope * harmonicsOf(ramp), donors, weights) * waves_.transpose();
    const Volume& volume = scan_.volumes[number];
    const SampleRange present = volume.present;
    MatrixXf artifact = shiftedSamples(
        pattern, kVolumeMargin + static_cast<double>(present.first) - volume.start, present.count);
    // A channel that has dropped out has no artifact either.
    for (const Fault& fault : faults_) {
      if (!fault.dropout || !fault.touches(present)) continue;
      const Index from = std::max<Index>(fault.range.first - present.first, 0);
      const Index end = std::min(fault.range.first + fault.range.count - present.first, present.count);
      artifact.row(fault.row).segment(from, end - from).setZero();
    }
    return artifact;
  }

  SharedSamples input_;
  Segments segments_;
  std::vector<Fault> faults_;
  Scan scan_;
  std::vector<Index> judges_;
  Index components_;
  Index length_;
  Index width_;
  Index neighbours_;
  std::vector<Index> donors_;
  MatrixXf waves_;
  RecentPieces<AlignedVolume> aligned_;
  RecentPieces<MatrixXf> artifacts_{4};
};

}  // namespace

Stream withoutGradients(const Stream& stream, const std::vector<Scan>& scans, const std::vector<Index>& rows,
                        const std::vector<Index>& judges, const TemplateSettings& settings) {
  VectorXf mask = VectorXf::Zero(std::ssize(stream.header.channels));
  for (const Index row : rows) mask[row] = 1;
  // A scan's templates are large, so only those of the latest two are kept.
  const auto templates = std::make_shared<RecentPieces<std::unique_ptr<ScanTemplates>>>(2);
  return transformed(stream, [=](Index first, MatrixXf& samples) {
    for (Index i = 0; i < std::ssize(scans); ++i) {
      const SampleRange last = scans[i].volumes.back().present;
      if (first >= last.first + last.count ||
          first + samples.cols() <= scans[i].volumes.front().present.first)
        continue;
      const auto scan = templates->get(
          i, [&] { return std::make_unique<ScanTemplates>(stream, scans[i], judges, settings); });
      (*scan)->subtract(first, samples, mask);
    }
  });
}

}  // namespace sourcescope::scanner
