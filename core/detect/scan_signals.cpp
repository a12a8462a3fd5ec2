#include "core/detect/scan_signals.h"

#include <atomic>
#include <map>

#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/data/derivation.h"
#include "core/forward/grid.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/parallel.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/clinical_defaults.h"
#include "core/preprocess/projector.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/spatial_change.h"

namespace sourcescope {
namespace {

constexpr double kLeastScanRate = 160;
constexpr double kScanBlockSeconds = 20;
constexpr double kScanMargin = 1.3;
constexpr Index kMostModes = 40;

// The eigenvectors of the columns' second moment that are more than rounding error, strongest first.
Eigen::MatrixXf mainPatterns(const Eigen::MatrixXf& columns, Index most) {
  const Eigensystem system =
      eigensystem(secondMoment(columns / std::max(columns.cwiseAbs().maxCoeff(), 1e-30F)));
  return system.vectors.leftCols(std::min(most, (system.values.array() > 1e-7 * system.values[0]).count()))
      .cast<float>();
}

// Of the right eye. The front row of electrodes says best where the face is.
Point eyeAmong(const std::vector<Electrode>& electrodes) {
  double front = 85 * kMillimetre;
  for (const Electrode& electrode : electrodes)
    front = std::max(front, electrode.position.value_or(Point::Zero()).y());
  return {32 * kMillimetre, front - 20 * kMillimetre, 0};
}

// Each eye is a dipole, and the two move together. The skull smears what lies close.
Eigen::MatrixXd eyeFields(const std::vector<Electrode>& electrodes) {
  const Point right = eyeAmong(electrodes);
  Eigen::MatrixXd fields = Eigen::MatrixXd::Zero(std::ssize(electrodes), 3);
  for (const Point& eye : {right, Point(-right.x(), right.y(), 0)}) {
    for (Index i = 0; i < fields.rows(); ++i) {
      const Point offset = electrodes[i].position.value_or(Point::Zero()) - eye;
      fields.row(i) += offset / std::pow(std::hypot(offset.norm(), 30 * kMillimetre), 3);
    }
  }
  return fields;
}

// Three running means in a row, so that little folds back at the lower rate.
Eigen::MatrixXf decimated(const Eigen::MatrixXf& samples, Index factor, Index count) {
  Eigen::VectorXf taps = Eigen::VectorXf::Zero(3 * factor - 2);
  for (Index i = 0; i < factor; ++i) {
    for (Index k = 0; k < factor; ++k) taps.segment(i + k, factor).array() += 1;
  }
  taps /= taps.sum();
  Eigen::MatrixXf result(samples.rows(), count);
  for (Index i = 0; i < count; ++i)
    result.col(i).noalias() = samples.middleCols(i * factor, taps.size()) * taps;
  return result;
}

void markFlatSamples(ScanBlock& block) {
  const Index count = block.axis.samples;
  Eigen::VectorXd changes = Eigen::VectorXd::Zero(count);
  for (Index i = 1; i < count; ++i)
    changes[i] = (block.sensors.col(i) - block.sensors.col(i - 1)).squaredNorm();
  const double flat = 1e-3 * quantile(changes, 0.5);
  for (Index i = 2; i < count; ++i) {
    if (changes[i] <= flat && changes[i - 1] <= flat) block.live[i] = false;
  }
  const Index reach = std::lround(0.15 * block.axis.rate);
  const std::vector<bool> narrow = block.live;
  for (Index i = 0; i < count; ++i) {
    if (!narrow[i])
      std::fill(block.live.begin() + std::max<Index>(0, i - reach),
                block.live.begin() + std::min(count, i + reach + 1), false);
  }
}

}  // namespace

Eigen::MatrixXf orthonormalTriples(Eigen::MatrixXf columns) {
  for (Index first = 0; first < columns.cols(); first += 3) {
    const float whole = columns.middleCols(first, 3).norm();
    for (Index i = first; i < first + 3; ++i) {
      for (Index k = first; k < i; ++k) columns.col(i) -= columns.col(k).dot(columns.col(i)) * columns.col(k);
      const float size = columns.col(i).norm();
      columns.col(i) *= size > 1e-2F * whole ? 1 / size : 0;
    }
  }
  return columns;
}

// Returns their rows in the head model, and sets the scale of each.
std::vector<Index> ScanSignals::chooseChannels(const std::vector<Index>& modelled, ChannelChoice choice,
                                               const Job& job) {
  constexpr Index kFewestSensors = 8;
  const SampleRange middle = blocks_[blocks_.size() / 2].first;
  const Recording sample = loadStretch(stream_, middle, job.quiet());
  const Eigen::MatrixXf& data = sample.conditions.front().data;
  std::ranges::copy_if(modelled, std::back_inserter(rows_), [&](Index row) {
    const Channel& channel = sample.channels[row];
    const bool other = (choice == ChannelChoice::Mag && channel.type != ChannelType::Mag) ||
                       (choice == ChannelChoice::Grad && channel.type != ChannelType::Grad);
    return !channel.bad && !channel.interpolated && !other;
  });
  std::vector<ChannelFault> faults = findFaultyChannels(sample, rows_, {});
  // Two bridged electrodes still see the brain.
  std::erase_if(faults, [](const ChannelFault& fault) { return fault.kind == ChannelFault::Kind::Bridged; });
  if (!faults.empty() && std::ssize(rows_) - std::ssize(faults) >= kFewestSensors) {
    unscanned = concat("Not scanned, as they seem faulty: ", describeFaults(sample, faults), ".");
    for (const ChannelFault& fault : faults) std::erase(rows_, fault.channel);
  }
  if (std::ssize(rows_) < kFewestSensors)
    throw InputError(
        "Finding spikes needs eight or more good channels with positions. Choose a layout, or mark fewer as "
        "bad.");
  std::map<ChannelType, std::vector<double>> levels;
  for (const Index row : rows_) {
    const double level = (data.row(row).tail(data.cols() - 1) - data.row(row).head(data.cols() - 1))
                             .cast<double>()
                             .cwiseAbs()
                             .mean();
    if (level > 0 && std::isfinite(level)) levels[sample.channels[row].type].push_back(level);
  }
  std::vector<Index> places;
  transform_.setZero(std::ssize(rows_), std::ssize(rows_));
  for (Index i = 0; i < transform_.rows(); ++i) {
    const std::vector<double>& own = levels[sample.channels[rows_[i]].type];
    transform_(i, i) =
        own.empty() ? 1 : static_cast<float>(1 / median(Eigen::VectorXd::Map(own.data(), std::ssize(own))));
    places.push_back(std::ranges::find(modelled, rows_[i]) - modelled.begin());
  }
  return places;
}

ScanSignals::ScanSignals(const Stream& stream, std::optional<ChannelChoice> choice, const Job& job)
    : stream_(withoutEmptyChannels(stream)) {
  const double own = stream.header.samplingRate;
  if (!stream.header.continuous)
    throw InputError("Spikes are found in continuous data, and this file holds epochs or averages.");
  if (own < 100)
    throw InputError(
        "Spikes are too brief for a sampling rate under 100 Hz. Use the recording before it was resampled.");
  job.report("Preparing the scan");
  decimation_ = static_cast<Index>(std::clamp(own / kLeastScanRate, 1.0, 1000.0));
  for (const SampleRange stretch : soundStretches(stream_)) {
    const double length = static_cast<double>(stretch.count) / own;
    const Index parts = length < 2 ? 0 : std::max<Index>(1, std::lround(length / kScanBlockSeconds));
    for (Index part = 0; part < parts; ++part) {
      const Index first = stretch.count * part / parts;
      blocks_.push_back({{stretch.first + first, stretch.count * (part + 1) / parts - first}, stretch});
    }
    seconds_ += parts > 0 ? length : 0;
  }
  if (blocks_.empty())
    throw InputError(
        "Finding spikes needs at least 2 s without a break or a bad span. Open a longer recording.");
  if (const auto mains = findMains(stream_, job)) stream_ = filtered(stream_, {.mains = mains});

  const Recording& header = stream_.header;
  const bool meg = choice != ChannelChoice::Eeg && (!placedChannels(header, Modality::Meg).empty() ||
                                                    (choice && choice != ChannelChoice::All));
  const Modality modality = meg ? Modality::Meg : Modality::Eeg;
  if (placedChannels(header, modality).empty())
    throw InputError(concat("Finding spikes needs ", meg ? "MEG sensors" : "EEG electrodes or MEG sensors",
                            " with positions. Choose a layout, or other channels."));
  const HeadModel head = buildHeadModel(header, modality, {.kind = HeadKind::Sphere}, {}, job.quiet());
  const std::vector<Index> places = chooseChannels(head.channels, choice.value_or(ChannelChoice::All), job);
  const std::vector<std::string> names = channelNamesOf(header, rows_);
  std::vector<Projector> projectors = header.projectors;
  const Derivations derivations = meg ? Derivations() : derivationsOf(header, rows_);
  if (!meg)
    projectors.push_back(shareOneReference(header, head.channels)
                             ? averageReference(names)
                             : Projector{"References", names, derivations.unknown});
  transform_ *= combineProjectors(projectors, names).matrix.cast<float>();

  points = makeGrid(head, 12 * kMillimetre).points;
  const Eigen::MatrixXf fields = orthonormalTriples(transform_ * head.gain(points)(places, Eigen::all));
  modes = mainPatterns(fields, kMostModes);
  lead = orthonormalTriples(modes.transpose() * fields);
  // A distant source gives a uniform field: a potential that is linear in the position, and no gradient.
  Eigen::MatrixXd uniform = Eigen::MatrixXd::Zero(meg ? std::ssize(rows_) : derivations.weights.cols(), 3);
  for (Index i = 0; i < uniform.rows(); ++i) {
    if (!meg) uniform.row(i) = derivations.electrodes[i].position.value_or(Point::Zero());
    if (meg && header.channels[rows_[i]].type == ChannelType::Mag)
      uniform.row(i) = header.channels[rows_[i]].axes.col(2);
  }
  far = orthonormalTriples(transform_ * (meg ? uniform : derivations.weights * uniform).cast<float>());
  eyes = meg ? Eigen::MatrixXf(std::ssize(rows_), 0)
             : orthonormalTriples(transform_ *
                                  (derivations.weights * eyeFields(derivations.electrodes)).cast<float>());
  for (size_t i = 0; i < rows_.size() && !meg; ++i) {
    Point position = header.channels[rows_[i]].position.value_or(Point::Zero());
    position.x() = std::abs(position.x());
    distances.emplace_back((position - eyeAmong(derivations.electrodes)).norm(),
                           (position - head.scalp.centre + head.scalp.radius * Point::UnitY()).norm());
  }
  for (Index row = std::ssize(header.channels) - 1; row >= 0; --row) {
    if (header.channels[row].type == ChannelType::Ecg && !header.channels[row].bad) ecg_ = row;
  }
  notes.push_back(
      concat("Scanned: ", rows_.size(), meg ? " MEG" : " EEG", " channels for ", durationText(seconds_)));
}

ScanBlock ScanSignals::read(SampleRange within, SampleRange own, Index margin) const {
  const Index count = (own.count + decimation_ - 1) / decimation_ + 2 * margin;
  const Index taps = 3 * decimation_ - 2;
  const Index first = own.first - margin * decimation_;
  Eigen::MatrixXf samples =
      readReflected(*stream_.samples, within, {first - taps / 2, (count - 1) * decimation_ + taps});
  if (decimation_ > 1) samples = decimated(samples, decimation_, count);
  ScanBlock block;
  block.axis = {static_cast<double>(first) / stream_.header.samplingRate, rate(), count};
  block.own = {margin, count - 2 * margin};
  if (ecg_ && samples.row(*ecg_).allFinite()) block.ecg = samples.row(*ecg_);
  Eigen::MatrixXf chosen = samples(rows_, Eigen::all);
  block.live.resize(count);
  for (Index i = 0; i < count; ++i) {
    const Index sample = first + i * decimation_;
    const bool finite = std::isfinite(chosen.col(i).sum());
    if (!finite)
      chosen.col(i) = i > 0 ? Eigen::VectorXf(chosen.col(i - 1)) : Eigen::VectorXf::Zero(chosen.rows());
    block.live[i] = finite && sample >= within.first && sample < within.first + within.count;
  }
  // Offsets would cost the products their precision.
  chosen.colwise() -= chosen.col(count / 2).eval();
  block.sensors = transform_ * chosen;
  block.modes = modes.transpose() * block.sensors;
  markFlatSamples(block);
  return block;
}

void ScanSignals::forEachScanBlock(std::string_view step, const Job& job,
                                   const std::function<void(Index, const ScanBlock&)>& use) const {
  constexpr Index kInARow = 4;
  std::atomic<Index> done = 0;
  forEachBlock(blockCount(), kInARow, job, [&](Index first, Index count) {
    for (Index number = first; number < first + count; ++number) {
      job.report(step, static_cast<double>(done++) / static_cast<double>(blockCount()));
      use(number, read(blocks_[number].second, blocks_[number].first, std::lround(kScanMargin * rate())));
    }
  });
}

ScanBlock ScanSignals::around(double time, double reach) const {
  const Index sample = TimeAxis{0, stream_.header.samplingRate, stream_.samples->samples()}.sampleAt(time);
  const auto later =
      std::ranges::upper_bound(blocks_, sample, {}, [](const auto& block) { return block.second.first; });
  SampleRange within = later == blocks_.begin() ? SampleRange() : std::prev(later)->second;
  if (sample >= within.first + within.count) within = Segments(stream_).around(sample);
  return read(within, {sample, 1}, std::lround(reach * rate()));
}

}  // namespace sourcescope
