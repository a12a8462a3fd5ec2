#include "core/preprocess/scanner/faults.h"

#include <map>

#include "core/base/text.h"
#include "core/preprocess/scanner/signals.h"
#include "core/preprocess/scanner/stored.h"

namespace sourcescope::scanner {
namespace {

// Long enough to hold a heartbeat, so that the usual greatest change in a frame is the pulse artifact's.
constexpr double kFaultFrameSeconds = 2;
constexpr double kJumpSeconds = 0.012;
constexpr double kJumpOverUsual = 6;
constexpr double kLeastJump = 400e-6;

Index endOf(SampleRange range) {
  return range.first + range.count;
}

struct Decay {
  double level = 0;
  double size = 0;
  double samples = 1;

  [[nodiscard]] double at(Index i) const {
    return level + size * std::exp(-static_cast<double>(i) / samples);
  }
};

// An electrode or an amplifier recovers exponentially. A plain step is just a new level.
Decay fitDecay(const Eigen::ArrayXd& values, double rate) {
  const Index count = values.size();
  Decay best{values.head(std::min<Index>(count, std::lround(rate))).mean()};
  const Eigen::ArrayXd centred = values - values.mean();
  double most = 0.3 * centred.square().sum();
  const Eigen::ArrayXd times = Eigen::ArrayXd::LinSpaced(count, 0, static_cast<double>(count - 1));
  const auto attempt = [&](double samples) {
    const Eigen::ArrayXd curve = (times / -samples).max(-50).exp();
    const double product = (curve * centred).sum();
    const double size = product / ((curve - curve.mean()).square().sum() + 1e-30);
    if (size * product <= most || std::abs(size) < kLeastJump / 2) return;
    most = size * product;
    best = {values.mean() - size * curve.mean(), size, samples};
  };
  for (int octave = 0; octave <= 13; ++octave) attempt(std::ldexp(0.01 * rate, octave));
  for (int round = 1; round <= 7 && best.size != 0; ++round) {
    const double middle = best.samples;
    for (const double sign : {-1.0, 1.0}) attempt(middle * std::exp2(std::ldexp(sign, -round)));
  }
  return best;
}

class FaultFinder {
 public:
  FaultFinder(const Stream& stream, const Job& job)
      : stream_(stream),
        segments_(stream),
        rate_(stream.header.samplingRate),
        reach_(std::max(1L, std::lround(kJumpSeconds * rate_))) {
    const Index samples = stream.samples->samples();
    const Index length = std::lround(kFaultFrameSeconds * rate_);
    for (Index first = 0; first < samples; first = endOf(frames_.back()))
      frames_.push_back({first, std::min(length, endOf(segments_.around(first)) - first)});
    changes_.setZero(std::ssize(stream.header.channels), std::ssize(frames_));
    for (Index i = 0; i < changes_.cols(); ++i) {
      job.report("Looking for steps", static_cast<double>(frames_[i].first) / static_cast<double>(samples));
      const Eigen::MatrixXf changes = changesIn(frames_[i]);
      for (const auto& column : changes.colwise()) changes_.col(i) = changes_.col(i).cwiseMax(column);
    }
  }

  /// Nothing if there are too many.
  [[nodiscard]] std::optional<std::vector<Fault>> jumps(Index row) const {
    std::vector<double> changes(changes_.row(row).begin(), changes_.row(row).end());
    std::erase(changes, 0.0);
    const double usual = median(changes);
    const double limit = std::max(kJumpOverUsual * usual, kLeastJump);
    // Where most frames jump, the median is a jump too.
    const double calmLimit = std::max(kJumpOverUsual * quantile(changes, 0.25), kLeastJump);
    if (std::ranges::count_if(changes, [&](double change) { return change > calmLimit; }) >
        std::clamp<Index>(changes_.cols() / 4, 8, 200))
      return std::nullopt;
    std::vector<Fault> found;
    for (Index i = 0; i < changes_.cols(); ++i) {
      if (!(changes_(row, i) > limit)) continue;
      // With the ringing that a filter has put around it.
      const SampleRange range = around(frames_[i], 5 * reach_, 5 * reach_);
      const Eigen::VectorXf sizes = changesIn(range).row(row);
      for (Index k = 0; k < sizes.size(); ++k) {
        if (!(sizes[k] > limit)) continue;
        Index first = k;
        Index last = k;
        for (Index near = std::max<Index>(k - 4 * reach_, 0); near < std::min(k + 4 * reach_, sizes.size());
             ++near) {
          if (!(sizes[near] > 1.5 * usual)) continue;
          first = std::min(first, near);
          last = std::max(last, near);
        }
        found.push_back({row, {range.first + first, last - first + reach_}, sizes[k]});
      }
    }
    return found;
  }

  /// `faults` are those of one row.
  void addMends(std::vector<Fault> faults, std::vector<Mend>& mends, const Job& job) const {
    faults = joined(std::move(faults));
    for (size_t i = 0; i < faults.size(); ++i) {
      job.throwIfStopped();
      Mend mend{faults[i], endOf(segments_.around(endOf(faults[i].range) - 1))};
      if (i + 1 < faults.size()) mend.until = std::min(mend.until, faults[i + 1].range.first);
      const bool follows = i > 0 && mends.back().until == faults[i].range.first &&
                           segments_.around(faults[i].range.first).first < faults[i].range.first;
      fit(mend, follows ? &mends.back() : nullptr);
      mends.push_back(mend);
    }
  }

 private:
  [[nodiscard]] SampleRange around(SampleRange range, Index before, Index after) const {
    const SampleRange segment = segments_.around(range.first);
    const Index first = std::max(range.first - before, segment.first);
    return {first, std::min(endOf(range) + after, endOf(segment)) - first};
  }

  // From each sample to the one `reach_` later.
  [[nodiscard]] Eigen::MatrixXf changesIn(SampleRange range) const {
    const Eigen::MatrixXf samples = stream_.samples->read(range.first, around(range, 0, reach_).count);
    const Index count = std::max<Index>(samples.cols() - reach_, 0);
    return (samples.rightCols(count) - samples.leftCols(count)).cwiseAbs();
  }

  [[nodiscard]] std::vector<Fault> joined(std::vector<Fault> faults) const {
    std::ranges::sort(faults, {}, [](const Fault& fault) { return fault.range.first; });
    std::vector<Fault> all;
    for (const Fault& fault : faults) {
      if (all.empty() || fault.range.first > endOf(all.back().range) + std::lround(0.25 * rate_)) {
        all.push_back(fault);
        continue;
      }
      Fault& last = all.back();
      last.range.count = std::max(last.range.count, endOf(fault.range) - last.range.first);
      last.size = std::max(last.size, fault.size);
      last.dropout = last.dropout || fault.dropout;
    }
    return all;
  }

  [[nodiscard]] Eigen::ArrayXd valuesOf(Index row, Index first, Index end) const {
    if (end <= first) return {};
    return stream_.samples->read(first, end - first).row(row).cast<double>();
  }

  void fit(Mend& mend, const Mend* previous) const {
    const SampleRange range = mend.fault.range;
    Index first = around(range, std::lround(rate_), 0).first;
    if (previous != nullptr) first = std::max(first, endOf(previous->fault.range));
    Eigen::ArrayXd before = valuesOf(mend.fault.row, first, range.first);
    for (Index i = 0; previous != nullptr && i < before.size(); ++i)
      before[i] -= Decay{previous->offset, previous->decaying, previous->decay}.at(
          first + i - endOf(previous->fault.range));
    const Eigen::ArrayXd after =
        valuesOf(mend.fault.row, endOf(range), std::min(mend.until, endOf(range) + std::lround(8 * rate_)));
    const Decay decay = after.size() > 0 ? fitDecay(after, rate_) : Decay{};
    const double level = before.size() > 0 ? before.mean() : decay.level;
    mend.offset = decay.level - level;
    mend.decaying = decay.size;
    mend.decay = decay.samples;
    mend.from = static_cast<float>(before.size() > 0 ? before[before.size() - 1] : level);
    mend.to = static_cast<float>(after.size() > 0 ? after[0] - decay.at(0) + level : level);
  }

  const Stream& stream_;
  Segments segments_;
  double rate_;
  Index reach_;
  std::vector<SampleRange> frames_;
  Eigen::MatrixXf changes_;  // the greatest, by channel and frame
};

// With a margin for filters, and for as long as the recovery is faster than a drift.
Interval spoiledTime(const Mend& mend, const Stream& stream) {
  constexpr double kMargin = 0.1;
  constexpr double kDriftPerSecond = 500e-6;
  const double rate = stream.header.samplingRate;
  const double decay = mend.decay / rate;
  const double recovery = decay * std::log(std::max(std::abs(mend.decaying) / decay / kDriftPerSecond, 1.0));
  return {std::max(static_cast<double>(mend.fault.range.first) / rate - kMargin, 0.0),
          std::min(static_cast<double>(endOf(mend.fault.range)) / rate + recovery + kMargin,
                   static_cast<double>(stream.samples->samples()) / rate)};
}

}  // namespace

Faults findFaults(const Stream& stream, const std::vector<Index>& rows, const std::vector<Fault>& dropouts,
                  const Job& job) {
  const FaultFinder finder(stream, job);
  Faults faults;
  for (const Index row : rows) {
    job.throwIfStopped();
    const auto jumps = finder.jumps(row);
    if (!jumps) faults.restless.push_back(row);
    std::vector<Fault> own = jumps.value_or(std::vector<Fault>());
    for (Fault dropout : dropouts) {
      dropout.range.count = std::min(dropout.range.count, stream.samples->samples() - dropout.range.first);
      if (dropout.row == row && dropout.range.count > 0) own.push_back(dropout);
    }
    finder.addMends(std::move(own), faults.mends, job);
  }
  return faults;
}

Stream mended(const Stream& stream, const std::vector<Mend>& mends) {
  if (mends.empty()) return stream;
  return transformed(stream, [mends](Index first, Eigen::MatrixXf& samples) {
    for (const Mend& mend : mends) {
      const SampleRange range = mend.fault.range;
      const Decay left{mend.offset, mend.decaying, mend.decay};
      for (Index i = std::max(first, range.first); i < std::min(first + samples.cols(), mend.until); ++i) {
        float& value = samples(mend.fault.row, i - first);
        const float share = static_cast<float>(i - range.first + 1) / static_cast<float>(range.count + 1);
        value = i < endOf(range) ? std::lerp(mend.from, mend.to, share)
                                 : static_cast<float>(value - left.at(i - endOf(range)));
      }
    }
  });
}

std::vector<Event> describeFaults(const Stream& stream, const Faults& faults, Warnings& warnings) {
  const std::vector<Channel>& channels = stream.header.channels;
  const double seconds = static_cast<double>(stream.samples->samples()) / stream.header.samplingRate;
  std::map<Index, double> spoiled;
  for (const Mend& mend : faults.mends) {
    const auto [from, to] = spoiledTime(mend, stream);
    spoiled[mend.fault.row] += to - from;
  }
  for (const Index row : faults.restless) spoiled[row] = seconds;
  const auto hopeless = [&](Index row) { return spoiled[row] > seconds / 4; };
  std::vector<Event> spans;
  std::vector<std::string> places;
  for (const Mend& mend : faults.mends) {
    const Channel& channel = channels[mend.fault.row];
    if (channel.bad || hopeless(mend.fault.row)) continue;
    const auto [from, to] = spoiledTime(mend, stream);
    places.push_back(
        concat(channel.name, " from ", formatNumber(from, 6), " to ", formatNumber(to, 6), " s"));
    if (channel.type == ChannelType::Eeg)
      spans.push_back(
          {from, to - from, concat(mend.fault.dropout ? "BAD_dropout/" : "BAD_step/", channel.name)});
  }
  if (!places.empty()) {
    warnings.push_back(concat(
        "Steps, pops or dropouts stay in the data, and in EEG are marked as bad spans: ", listSome(places),
        "."));
  }
  std::vector<std::string> names;
  for (const auto& [row, time] : spoiled) {
    if (hopeless(row) && !channels[row].bad) names.push_back(channels[row].name);
  }
  if (!names.empty()) {
    warnings.push_back(
        concat("Steps, pops or dropouts spoil much of ", listSome(names), ". Mark such channels as bad."));
  }
  return spans;
}

std::vector<Fault> rescaled(std::vector<Fault> faults, double factor, Index margin) {
  for (Fault& fault : faults) {
    const Index first =
        std::max<Index>(std::lround(std::floor(static_cast<double>(fault.range.first) * factor)) - margin, 0);
    fault.range = {first,
                   std::lround(std::ceil(static_cast<double>(endOf(fault.range)) * factor)) + margin - first};
  }
  return faults;
}

}  // namespace sourcescope::scanner
