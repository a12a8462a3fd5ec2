#include "core/preprocess/scanner/gradient_timing.h"

#include <map>

#include "core/base/text.h"
#include "core/preprocess/scanner/gradient_period.h"
#include "core/preprocess/scanner/matching.h"
#include "core/preprocess/triggers.h"

namespace sourcescope::scanner {
namespace {

constexpr size_t kFewestVolumes = 5;

// Zero outside.
Eigen::VectorXf paddedPart(const Signal& values, Index first, Index count) {
  Eigen::VectorXf part = Eigen::VectorXf::Zero(count);
  const Index from = std::max<Index>(first, 0);
  const Index inside = std::min(first + count, values.size()) - from;
  if (inside > 0) part.segment(from - first, inside) = values.segment(from, inside);
  return part;
}

// Follows one waveform through the steps of a channel between two breaks, which count from the first.
class VolumeTracker {
 public:
  VolumeTracker(const Signal& steps, double period, const Eigen::VectorXf& pattern)
      : steps_(steps), period_(period), pattern_(pattern) {}

  /// Where the waveform fits best within three volumes from `first`.
  [[nodiscard]] std::optional<Index> seek(Index first) const {
    const Index length = pattern_.size();
    const Eigen::VectorXf part = paddedPart(steps_, first, 3 * length);
    if (part.squaredNorm() < 0.5F * pattern_.squaredNorm()) return std::nullopt;
    const Eigen::VectorXf fit = agreement(part, pattern_);
    LocalMaximum best;
    for (Index i = kShiftReach + 1; i < fit.size() - kShiftReach - 1; ++i) {
      if (fit[i] < 0.5F || fit[i] < fit[i - 1] || fit[i] < fit[i + 1]) continue;
      const LocalMaximum maximum = refineMaximum(fit, i);
      if (maximum.value > best.value) best = maximum;
    }
    if (best.value == 0) return std::nullopt;
    return first + std::lround(best.place) - length;
  }

  /// The unbroken row of volumes through the one near `seed`, none of it before the sample `earliest`.
  [[nodiscard]] std::vector<Volume> follow(Index seed, Index earliest) const {
    const auto origin = locate(static_cast<double>(seed));
    if (!origin) return {};
    std::vector<double> starts{*origin};
    const auto extend = [&](double step) {
      while (starts.back() + step > static_cast<double>(earliest) - 2) {
        const auto next = locate(starts.back() + step);
        if (!next) break;
        starts.push_back(*next);
      }
    };
    extend(-period_);
    std::ranges::reverse(starts);
    extend(period_);
    // A volume at either end may be cut short, which spoils its own alignment.
    if (const size_t count = starts.size(); count >= kFewestVolumes) {
      const double step = (starts[count - 2] - starts[1]) / static_cast<double>(count - 3);
      starts.front() = starts[1] - step;
      starts.back() = starts[count - 2] + step;
    }
    const double step = starts.size() > 1 ? starts[1] - starts[0] : period_;
    starts.insert(starts.begin(), starts.front() - step);
    starts.push_back(starts.back() + step);
    return volumesOf(starts, earliest);
  }

 private:
  [[nodiscard]] std::optional<double> locate(double near) const {
    constexpr Index kSearch = 8;
    constexpr Index kReach = kSearch + kShiftReach + 1;
    const Index first = std::lround(near) - kReach;
    const Eigen::VectorXf part = paddedPart(steps_, first, pattern_.size() + 2 * kReach);
    Eigen::VectorXf products(2 * kReach + 1);
    for (Index lag = 0; lag < products.size(); ++lag)
      products[lag] = pattern_.dot(part.segment(lag, pattern_.size()));
    LocalMaximum best;
    for (Index lag = kReach - kSearch; lag <= kReach + kSearch; ++lag) {
      if (products[lag] < products[lag - 1] || products[lag] < products[lag + 1]) continue;
      const LocalMaximum maximum = refineMaximum(products, lag);
      if (maximum.value > best.value) best = maximum;
    }
    const double energy = part.segment(kReach, pattern_.size()).squaredNorm() + pattern_.squaredNorm();
    if (!(2 * best.value > 0.7 * energy)) return std::nullopt;
    return static_cast<double>(first) + best.place;
  }

  // How much subtracting the pattern at `start` lowers the energy, at each sample from the start on.
  [[nodiscard]] Eigen::VectorXf benefit(double start, Index count) const {
    const double first = std::ceil(start);
    const Eigen::VectorXf taps = shiftTaps(first - start);
    Eigen::VectorXf expected = Eigen::VectorXf::Zero(count);
    for (Index k = 0; k < taps.size(); ++k)
      expected += taps[k] * paddedPart(pattern_, k - kShiftReach + 1, count);
    return expected.cwiseProduct(2 * paddedPart(steps_, std::lround(first), count) - expected);
  }

  // The sample at which the artifact stops (`direction` 1) or starts (−1) within two volumes.
  [[nodiscard]] Index findEdge(double earlier, double later, int direction) const {
    const Index first = std::lround(std::ceil(earlier));
    const Index split = std::lround(std::ceil(later)) - first;
    Eigen::VectorXf gains(split + pattern_.size() + 1);
    gains << benefit(earlier, split), benefit(later, pattern_.size() + 1);
    double sum = 0;
    double best = 0;
    Index edge = 0;
    for (Index i = 0; i < gains.size(); ++i) {
      sum += static_cast<double>(direction) * gains[i];
      if (sum > std::exchange(best, std::max(best, sum))) edge = i + 1;
    }
    return first + edge;
  }

  [[nodiscard]] std::vector<Volume> volumesOf(const std::vector<double>& starts, Index earliest) const {
    // The first sample has no step, and a few steps cannot show an edge. A low-pass would spread what they
    // keep.
    constexpr Index kUnsure = 3;
    Index begin = findEdge(starts[0], starts[1], -1);
    Index end = findEdge(starts[starts.size() - 2], starts.back(), 1);
    if (begin <= kUnsure) begin = 0;
    if (end >= steps_.size() - kUnsure) end = steps_.size();
    begin = std::max(begin, earliest);
    std::vector<Volume> volumes;
    for (size_t i = 0; i < starts.size(); ++i) {
      const Index own = std::lround(std::ceil(starts[i]));
      const Index first = std::max(own, begin);
      const Index count =
          std::min<Index>(std::lround(std::ceil(i + 1 < starts.size() ? starts[i + 1] : starts[i] + period_)),
                          end) -
          first;
      if (count <= 0) continue;
      const float share = paddedPart(pattern_, first - own, count).squaredNorm() / pattern_.squaredNorm();
      volumes.push_back({starts[i], {first, count}, share > 0.99F});
    }
    return volumes;
  }

  Signal steps_;
  double period_;
  const Eigen::VectorXf& pattern_;
};

size_t wholeVolumes(const Scan& scan) {
  return std::ranges::count_if(scan.volumes, &Volume::whole);
}

// Every seed that no row has reached yet starts another.
void addVolumes(Scan& scan, const VolumeTracker& tracker, Index offset, const std::vector<Index>& seeds,
                const Job& job) {
  Index reached = 0;
  for (const Index seed : seeds) {
    job.throwIfStopped();
    if (reached > 0 && seed + kShiftReach < reached) continue;
    for (Volume volume : tracker.follow(seed, reached)) {
      reached = volume.present.first + volume.present.count;
      volume.start += static_cast<double>(offset);
      volume.present.first += offset;
      scan.volumes.push_back(volume);
    }
  }
}

// The pattern is the volume at the middle seed, of those whose volume meets no break.
Scan scanFromSeeds(const Eigen::VectorXf& steps, const Segments& segments, double period,
                   const std::vector<Index>& seeds, const Job& job) {
  const auto length = static_cast<Index>(period);
  std::vector<Index> whole = seeds;
  std::erase_if(
      whole, [&](Index seed) { return segments.around(seed + length - 1).first > std::max<Index>(seed, 0); });
  Scan scan{period};
  if (whole.empty()) return scan;
  const Eigen::VectorXf pattern = paddedPart(steps, whole[(whole.size() - 1) / 2], length);
  for (Index first = 0, count = 0; first < steps.size(); first += count) {
    count = segments.around(first).count;
    const VolumeTracker tracker(steps.segment(first, count), period, pattern);
    std::vector<Index> own;
    for (auto seed = std::ranges::lower_bound(seeds, first); seed != seeds.end() && *seed < first + count;
         ++seed)
      own.push_back(*seed - first);
    // Beyond a break the scan may go on at any phase.
    if (own.empty() && count < steps.size()) {
      for (const Index from : {Index{0}, std::max<Index>(count - 3 * length, 0)}) {
        if (const auto seed = tracker.seek(from)) own.push_back(*seed);
      }
    }
    addVolumes(scan, tracker, first, own, job);
  }
  std::vector<double> intervals;
  for (size_t i = 1; i < scan.volumes.size(); ++i)
    intervals.push_back(scan.volumes[i].start - scan.volumes[i - 1].start);
  if (std::abs(median(intervals) - period) < kShiftReach) scan.period = median(intervals);
  return scan;
}

// The energy of each half second.
std::vector<double> frameEnergies(const Eigen::VectorXf& steps, Index frame) {
  std::vector<double> energies;
  for (Index first = 0; first + frame <= steps.size(); first += frame)
    energies.push_back(steps.segment(first, frame).squaredNorm());
  return energies;
}

// Up to 40 s, as loud as can be found. Single bursts count for no more than a scanner's steady noise.
SampleRange loudestStretch(const Eigen::VectorXf& steps, double rate) {
  constexpr Index kFrames = 80;
  const Index frame = std::max(1L, std::lround(rate / 2));
  const std::vector<double> energies = frameEnergies(steps, frame);
  if (std::ssize(energies) <= kFrames) return {0, steps.size()};
  const double cap = quantile(energies, 1 - 20 / static_cast<double>(energies.size()));
  Eigen::VectorXf capped(energies.size());
  std::ranges::transform(energies, capped.begin(),
                         [&](double energy) { return static_cast<float>(std::min(energy, cap)); });
  Index first = 0;
  movingMean(capped, kFrames / 2).segment(kFrames / 2, capped.size() - kFrames).maxCoeff(&first);
  return {first * frame, kFrames * frame};
}

// The part of `stretch` between two breaks that has the most energy.
SampleRange unbrokenPart(const Eigen::VectorXf& steps, const Segments& segments, SampleRange stretch) {
  SampleRange best = stretch;
  float most = 0;
  const Index end = stretch.first + stretch.count;
  for (Index first = stretch.first, count = 0; first < end; first += count) {
    const SampleRange segment = segments.around(first);
    count = std::min(segment.first + segment.count, end) - first;
    const float energy = steps.segment(first, count).squaredNorm();
    if (energy > std::exchange(most, std::max(most, energy))) best = {first, count};
  }
  return best;
}

std::optional<GradientPeriod> periodIn(const Eigen::VectorXf& steps, SampleRange stretch, double rate) {
  // Without its quiet ends, in which nothing repeats.
  const Index frame = std::max(1L, std::lround(rate / 2));
  const std::vector<double> energies = frameEnergies(steps.segment(stretch.first, stretch.count), frame);
  const auto loud = [limit = 0.1 * quantile(energies, 0.9)](double energy) { return energy > limit; };
  const Index first = std::ranges::find_if(energies, loud) - energies.begin() + 1;
  const Index end = energies.rend() - std::find_if(energies.rbegin(), energies.rend(), loud) - 1;
  if (end <= first) return std::nullopt;
  return findGradientPeriod(steps.segment(stretch.first + first * frame, (end - first) * frame), rate);
}

Scan scanFromData(const Eigen::VectorXf& steps, const Segments& segments, double rate,
                  std::optional<double> givenPeriod, const Job& job) {
  const SampleRange loudest = loudestStretch(steps, rate);
  const SampleRange stretch = unbrokenPart(steps, segments, loudest);
  auto period = givenPeriod ? GradientPeriod{*givenPeriod * rate} : periodIn(steps, stretch, rate);
  if (!period && stretch.count < loudest.count) period = periodIn(steps, loudest, rate);
  if (!period) return {};
  Scan best;
  for (Index quarter = 1; quarter <= 3; ++quarter) {
    const Scan scan =
        scanFromSeeds(steps, segments, period->length, {stretch.first + quarter * stretch.count / 4}, job);
    if (wholeVolumes(scan) > wholeVolumes(best)) best = scan;
  }
  if (wholeVolumes(best) < kFewestVolumes) return {};
  // Again, with volumes that start where the scanner did.
  const Index middle = std::ssize(best.volumes) / 2;
  const double shift = static_cast<double>(best.volumes.front().present.first) - best.volumes.front().start;
  const Scan rephased = scanFromSeeds(steps, segments, best.period,
                                      {static_cast<Index>(best.volumes[middle - 1].start + shift)}, job);
  if (wholeVolumes(rephased) >= wholeVolumes(best)) best = rephased;
  best.slice = period->slice;
  return best;
}

Scan scanFromMarkers(const Eigen::VectorXf& steps, const Segments& segments, const std::vector<Event>& events,
                     double rate, const TimingSettings& settings, const Job& job) {
  std::map<std::string, std::vector<Index>> markers;
  for (const Event& event : events) {
    if (settings.marker.empty() || event.label == settings.marker)
      markers[event.label].push_back(std::lround(event.onset * rate));
  }
  if (markers.empty() && !settings.marker.empty())
    throw InputError(
        concat("There is no event labelled \"", settings.marker, "\". The command `events` lists them."));
  Scan best;
  for (auto& [label, samples] : markers) {
    std::ranges::sort(samples);
    const std::vector<double> intervals = intervalsOf({samples.begin(), samples.end()});
    const double usual = median(intervals);
    const auto regular =
        std::ranges::count_if(intervals, [&](double interval) { return std::abs(interval - usual) <= 2; });
    if (samples.size() < kFewestVolumes || (settings.marker.empty() && 2 * regular < std::ssize(intervals)))
      continue;
    GradientPeriod period{settings.period.value_or(usual / rate) * rate};
    // Markers of slices: the data tell after how many the pattern repeats.
    if (!settings.period && period.length < 0.5 * rate)
      period =
          periodIn(steps, unbrokenPart(steps, segments, loudestStretch(steps, rate)), rate).value_or(period);
    if (period.length < 4 * kShiftReach || period.length > 30 * rate) continue;
    const Eigen::VectorXf sample = paddedPart(steps, samples[samples.size() / 2], std::lround(10 * rate));
    if (settings.marker.empty() && !soundsLikeGradients(sample, rate)) continue;
    Scan scan = scanFromSeeds(steps, segments, period.length, samples, job);
    scan.slice = period.slice;
    scan.marker = label;
    if (wholeVolumes(scan) > wholeVolumes(best)) best = scan;
  }
  return wholeVolumes(best) >= kFewestVolumes ? best : Scan{};
}

Eigen::VectorXf stepsOfStrongestChannel(const Stream& stream, const Survey& survey, const Job& job) {
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(survey.health); ++row) {
    if (stream.header.channels[row].type == ChannelType::Eeg && survey.health[row] != Health::Flat)
      rows.push_back(row);
  }
  if (rows.empty()) return {};
  // The very roughest may be a loose electrode.
  const auto sound = [&](Index row) {
    return survey.health[row] == Health::Sound && !stream.header.channels[row].bad;
  };
  if (std::ranges::any_of(rows, sound)) std::erase_if(rows, std::not_fn(sound));
  std::ranges::sort(rows, std::greater(), [&](Index row) { return survey.roughness[row]; });
  const Index row = rows[rows.size() / 4];
  Eigen::VectorXf steps(stream.samples->samples());
  forEachPiece(stream, 1, "Timing the volumes", job, [&](Index first, const Eigen::MatrixXf& samples) {
    steps.segment(first, samples.cols()) = samples.row(row);
  });
  const Segments segments(stream);
  for (Index end = steps.size(); end > 0;) {
    const Index first = segments.around(end - 1).first;
    for (; end > first; --end) steps[end - 1] -= steps[std::max(end - 2, first)];
  }
  return steps;
}

void describeOddVolumes(const Scan& scan, const std::vector<Event>& events, double rate, Warnings& warnings) {
  std::vector<std::string> cut;
  for (const Volume& volume : scan.volumes) {
    if (!volume.whole && static_cast<double>(volume.present.count) > 0.02 * scan.period)
      cut.push_back(formatNumber(static_cast<double>(volume.present.first) / rate, 6) + " s");
  }
  if (!cut.empty() && !scan.slice)
    warnings.push_back(concat("Short volumes, cleaned as far as they go: at ", listSome(cut), "."));
  const Index unmarked =
      static_cast<Index>(wholeVolumes(scan)) - std::ranges::count(events, scan.marker, &Event::label);
  if (!scan.marker.empty() && unmarked > 0)
    warnings.push_back(concat("Volumes without a marker, found in the data: ", unmarked, "."));
}

}  // namespace

GradientTiming findGradientTiming(const Stream& stream, const Survey& survey, const TimingSettings& settings,
                                  const Job& job) {
  constexpr size_t kMostScans = 32;
  const double rate = stream.header.samplingRate;
  std::vector<Event> events = stream.header.events;
  mergeEvents(events, survey.triggers, rate);
  Eigen::VectorXf steps = stepsOfStrongestChannel(stream, survey, job);
  GradientTiming timing;
  const Index frame = std::max(1L, std::lround(rate / 2));
  if (steps.size() < 4 * frame) return timing;
  const double loud = quantile(frameEnergies(steps, frame), 0.95);
  const Segments segments(stream);
  Scan scan = scanFromMarkers(steps, segments, events, rate, settings, job);
  if (scan.volumes.empty() && !settings.marker.empty()) {
    throw InputError(concat("No artifact repeats at ", kFewestVolumes, " or more of the events \"",
                            settings.marker, "\". Choose the scanner's marker, or none."));
  }
  if (scan.volumes.empty()) scan = scanFromData(steps, segments, rate, settings.period, job);
  // What a scan explains is silenced, so that the next search finds another run or sequence.
  while (!scan.volumes.empty() && timing.scans.size() < kMostScans) {
    for (const Volume& volume : scan.volumes)
      steps.segment(volume.present.first, volume.present.count).setZero();
    describeOddVolumes(scan, events, rate, timing.warnings);
    timing.scans.push_back(std::exchange(scan, scanFromData(steps, segments, rate, std::nullopt, job)));
  }
  const std::vector<double> left = frameEnergies(steps, frame);
  const auto isLoud = [&](double energy) { return energy > 0.1 * loud; };
  if (const Index frames = std::ranges::count_if(left, isLoud); frames > 0 && !timing.scans.empty()) {
    timing.warnings.push_back(
        concat(static_cast<double>(frames) / 2,
               " s as loud as the scanner do not repeat with it and stay, first at ",
               static_cast<double>(std::ranges::find_if(left, isLoud) - left.begin()) / 2,
               " s. They are marked as bad spans."));
    const double seconds = static_cast<double>(frame) / rate;
    for (size_t i = 0; i < left.size(); ++i) {
      if (!isLoud(left[i])) continue;
      if (i == 0 || !isLoud(left[i - 1]))
        timing.left.push_back({static_cast<double>(i) * seconds, 0, "BAD_gradient"});
      timing.left.back().duration += seconds;
    }
  }
  return timing;
}

}  // namespace sourcescope::scanner
