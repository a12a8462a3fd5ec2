#include "core/preprocess/bad_channels.h"

#include <map>
#include <numeric>

#include "core/base/schema.h"
#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/parallel.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/steps.h"

namespace sourcescope {
namespace {

Eigen::VectorXd rowMedians(const Eigen::MatrixXf& samples) {
  Eigen::VectorXd medians(samples.rows());
  forEachBlock(samples.rows(), 16, {}, [&](Index first, Index count) {
    for (Index row = first; row < first + count; ++row)
      medians[row] = median(samples.row(row).cast<double>());
  });
  return medians;
}

// The channels of one type, each with its median taken out.
class Peers {
 public:
  Peers(const Recording& recording, std::vector<Index> channels, const Rules& rules)
      : recording_(recording), channels_(std::move(channels)), outlier_(rules.outlier) {
    gatherSamples();
  }

  void findFaults(std::vector<ChannelFault>& faults) {
    constexpr Index kFewest = 8;
    if (size() < kFewest || samples_.cols() < 4 * kFewest) return;
    findFlat();
    // The reference's noise is in every electrode, and would hide what each has of its own.
    if (isEeg()) {
      for (auto sample : samples_.colwise())
        sample.array() -= static_cast<float>(median(sample.cast<double>()));
    }
    moment_ = secondMoment(samples_);
    if (isEeg()) findBridged();
    findNoisyAndPopping();
    // When so many stand out, it is the comparison that is wrong.
    if (3 * std::ssize(kinds_) > size())
      std::erase_if(kinds_, [](const auto& one) { return one.second != Kind::Flat; });
    for (const auto& [row, kind] : kinds_) faults.push_back({channels_[row], kind});
  }

 private:
  using Kind = ChannelFault::Kind;

  [[nodiscard]] Index size() const { return std::ssize(channels_); }
  [[nodiscard]] bool isEeg() const { return recording_.channels[channels_[0]].type == ChannelType::Eeg; }

  // Of a long recording, evenly spread samples and each channel's two extremes.
  void gatherSamples() {
    constexpr Index kEnough = 4000;
    Index total = 0;
    for (const Evoked& condition : recording_.conditions) total += condition.data.cols();
    const Index stride = (total + kEnough - 1) / kEnough;
    samples_.resize(size(), 0);
    for (const Evoked& condition : recording_.conditions) {
      std::vector<Index> columns;
      for (Index i = 0; i < condition.data.cols(); i += stride) columns.push_back(i);
      Eigen::MatrixXf part = condition.data(channels_, columns);
      if (stride > 1 && recording_.continuous)
        part = condition.data(channels_, withExtremes(columns, condition.data));
      part.colwise() -= rowMedians(part).cast<float>();
      samples_.conservativeResize(Eigen::NoChange, samples_.cols() + part.cols());
      samples_.rightCols(part.cols()) = std::sqrt(static_cast<float>(condition.trials)) * part;
    }
    // Squares of teslas would leave single precision.
    if (samples_.size() > 0 && !samples_.isZero(0)) samples_ /= samples_.cwiseAbs().maxCoeff();
  }

  [[nodiscard]] std::vector<Index> withExtremes(std::vector<Index> columns,
                                                const Eigen::MatrixXf& data) const {
    for (const Index channel : channels_) {
      data.row(channel).minCoeff(&columns.emplace_back());
      data.row(channel).maxCoeff(&columns.emplace_back());
    }
    return columns;
  }

  [[nodiscard]] std::vector<Index> nearest(Index row, Index count) const {
    const auto place = [&](Index other) {
      return recording_.channels[channels_[other]].position.value_or(Point::Zero());
    };
    std::vector<Index> others(size());
    std::iota(others.begin(), others.end(), 0);
    std::erase(others, row);
    std::ranges::partial_sort(others, others.begin() + count, {},
                              [&](Index other) { return (place(other) - place(row)).squaredNorm(); });
    others.resize(count);
    return others;
  }

  void findFlat() {
    const Eigen::VectorXd sizes = samples_.cast<double>().rowwise().norm();
    const double usual = median(sizes);
    for (Index row = 0; row < size(); ++row) {
      if (sizes[row] < usual / (200 * outlier_) && !isOwnReference(recording_.channels[channels_[row]]))
        kinds_[row] = Kind::Flat;
    }
    // The reference is flat by definition. It shows in its neighbours, which are the weakest too.
    if (isEeg() && kinds_.size() == 1 && sizes(nearest(kinds_.begin()->first, 3)).mean() < 0.75 * usual)
      kinds_.clear();
  }

  // Two electrodes in one pool of gel differ by less than any other combination of the channels does.
  void findBridged() {
    const Eigen::VectorXd spectrum = eigensystem(moment_).values;
    const double floor = spectrum[size() / 2];
    if (!(floor > 1e-9 * spectrum[0])) return;
    Eigen::VectorXd least(size());
    for (Index row = 0; row < size(); ++row) {
      const std::vector<Index> near = nearest(row, 6);
      least[row] = (moment_(row, row) + moment_.diagonal()(near).array() - 2 * moment_.col(row)(near).array())
                       .minCoeff();
    }
    const double limit = std::min(floor / outlier_, median(least) / (4 * outlier_ * outlier_));
    for (Index row = 0; row < size(); ++row) {
      if (least[row] < limit) kinds_.emplace(row, Kind::Bridged);
    }
  }

  // A field from the brain, or from the eyes, reaches the neighbours too.
  [[nodiscard]] bool isOnItsOwn(Index row) const {
    constexpr double kSharedPower = 0.4;
    return std::ranges::none_of(nearest(row, 6), [&](Index other) {
      return std::pow(moment_(row, other), 2) > kSharedPower * moment_(row, row) * moment_(other, other);
    });
  }

  void findNoisyAndPopping() {
    const Eigen::VectorXd spreads = rowMedians(samples_.cwiseAbs());
    const double usual = median(spreads);
    if (!(usual > 0)) return;
    Eigen::VectorXf sound = Eigen::VectorXf::Ones(size());
    for (Index row = 0; row < size(); ++row) {
      if (spreads[row] <= outlier_ * usual || !isOnItsOwn(row)) continue;
      kinds_.emplace(row, Kind::Noisy);
      sound[row] = 0;
    }
    for (Index row = 0; row < size(); ++row) {
      Index when = 0;
      const double greatest = samples_.row(row).cwiseAbs().maxCoeff(&when);
      Eigen::VectorXf others = samples_.col(when).cwiseAbs().cwiseProduct(sound);
      others[row] = 0;
      if (greatest > 4 * outlier_ * std::max(usual, spreads[row]) && greatest > outlier_ * others.maxCoeff())
        kinds_.emplace(row, Kind::Popping);
    }
  }

  const Recording& recording_;
  std::vector<Index> channels_;
  double outlier_;
  Eigen::MatrixXf samples_;
  Eigen::MatrixXd moment_;
  std::map<Index, Kind> kinds_;
};

}  // namespace

std::vector<ChannelFault> findFaultyChannels(const Recording& recording, const std::vector<Index>& channels,
                                             const Rules& rules) {
  Eigen::VectorXf sums = Eigen::VectorXf::Zero(std::ssize(recording.channels));
  for (const Evoked& condition : recording.conditions) sums += condition.data.rowwise().sum();
  std::map<ChannelType, std::vector<Index>> byType;
  for (const Index channel : channels) {
    if (std::isfinite(sums[channel])) byType[recording.channels[channel].type].push_back(channel);
  }
  std::vector<ChannelFault> faults;
  for (const auto& entry : byType) Peers(recording, entry.second, rules).findFaults(faults);
  std::ranges::sort(faults, {}, &ChannelFault::channel);
  return faults;
}

std::string describeFaults(const Recording& recording, const std::vector<ChannelFault>& faults) {
  constexpr std::array kWords{"flat", "noisy", "bridged", "popping"};
  std::vector<std::string> parts;
  parts.reserve(faults.size());
  for (const ChannelFault& fault : faults)
    parts.push_back(concat(recording.channels[fault.channel].name, " (",
                           kWords.at(static_cast<size_t>(fault.kind)), ")"));
  return join(parts, ", ");
}

Stream withBadChannels(Stream stream, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    const auto row = stream.header.findChannel(name);
    if (!row) throw InputError(concat("There is no channel named \"", name, "\". Check its spelling."));
    stream.header.channels[*row].bad = true;
  }
  return stream;
}

Stream withoutEmptyChannels(Stream stream) {
  constexpr Index kProbes = 9;
  const Index samples = stream.samples->samples();
  if (samples == 0) return stream;
  std::vector<Channel>& channels = stream.header.channels;
  std::vector<Index> empty;
  for (Index row = 0; row < std::ssize(channels); ++row) {
    if (!channels[row].bad && (isMeg(channels[row].type) || channels[row].type == ChannelType::Eeg))
      empty.push_back(row);
  }
  const size_t good = empty.size();
  for (Index probe = 0; probe < kProbes && !empty.empty(); ++probe) {
    const Eigen::MatrixXf sample = stream.samples->read((samples - 1) * probe / (kProbes - 1), 1);
    std::erase_if(empty, [&](Index row) { return std::isfinite(sample(row, 0)); });
  }
  if (empty.empty() || empty.size() == good) return stream;
  std::vector<std::string> names;
  names.reserve(empty.size());
  for (const Index row : empty) {
    channels[row].bad = true;
    names.push_back(channels[row].name);
  }
  stream.header.warnings.push_back(
      concat("Marked bad and left out, as their samples are NaN or infinite: ", listSome(names), "."));
  return stream;
}

Step badChannelStep() {
  struct Settings {
    std::vector<std::string> names;
  };
  return makeCleaningStep<Settings>(
      "bad",
      {declare({.id = "bad", .title = "Bad channel", .help = "Mark a channel bad"}, values::text("NAME"),
               &Settings::names)},
      [](const Stream& stream, const Settings& settings) { return withBadChannels(stream, settings.names); });
}

}  // namespace sourcescope
