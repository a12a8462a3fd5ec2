#include "core/preprocess/scanner/survey.h"

#include "core/base/text.h"
#include "core/preprocess/scanner/stored.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/triggers.h"

namespace sourcescope::scanner {
namespace {

struct ChannelTally {
  float least = std::numeric_limits<float>::infinity();
  float greatest = -std::numeric_limits<float>::infinity();
  float previous = 0;
  Index atLeast = 0;
  Index atGreatest = 0;
  Index finite = 0;
  double sum = 0;
  double roughness = 0;
  Index shortestRest = 0;
  Index seen = 0;
  Index resting = 0;  // the latest samples that are NaN, or repeat the one before
  bool lost = false;  // whether any of them is NaN
  std::vector<SampleRange> rests;

  void endRest() {
    constexpr size_t kMostRests = 1000;
    if ((lost || resting >= shortestRest) && rests.size() < kMostRests)
      rests.push_back({seen - resting, resting});
    resting = 0;
    lost = false;
  }

  void add(float value) {
    const bool number = std::isfinite(value);
    if (!number || value == previous) {
      ++resting;
      lost = lost || !number;
    } else if (resting > 0) {
      endRest();
    }
    ++seen;
    if (!number) return;
    if (value <= least) atLeast = std::exchange(least, value) == value ? atLeast + 1 : 1;
    if (value >= greatest) atGreatest = std::exchange(greatest, value) == value ? atGreatest + 1 : 1;
    const double step = value - std::exchange(previous, value);
    if (finite++ > 0) roughness += step * step;
    sum += value;
  }

  [[nodiscard]] Health health(Index samples) const {
    if (finite < samples) return Health::Broken;
    if (least == greatest) return Health::Flat;
    // Zeros fill the gaps in a recording.
    const Index clipped = (least != 0 ? atLeast : 0) + (greatest != 0 ? atGreatest : 0);
    return clipped >= std::max<Index>(20, samples / 10000) ? Health::Saturated : Health::Sound;
  }
};

Warnings healthWarnings(const std::vector<Channel>& channels, const std::vector<Health>& health) {
  Warnings warnings;
  const auto tell = [&](Health state, const char* what) {
    std::vector<std::string> names;
    for (size_t i = 0; i < channels.size(); ++i) {
      const bool matters = channels[i].type == ChannelType::Eeg || state == Health::Broken;
      if (health[i] == state && matters) names.push_back(channels[i].name);
    }
    if (!names.empty()) warnings.push_back(concat(what, listSome(names), "."));
  };
  tell(Health::Flat, "Flat, and left as they are: ");
  tell(Health::Saturated, "Saturated, so cleaned apart from the others and unreliable where they clip: ");
  tell(Health::Broken, "NaN or infinite samples are replaced by the channel's mean in ");
  return warnings;
}

// The zeros of a gap are no fault of a channel. They alone fill a segment.
void addDropouts(const Segments& segments, Index row, const ChannelTally& tally,
                 std::vector<Fault>& dropouts) {
  for (const SampleRange rest : tally.rests) {
    const SampleRange segment = segments.around(rest.first + rest.count / 2);
    if (segment.count > rest.count + 1 || segment.count == tally.seen)
      dropouts.push_back({row, rest, 0, true});
  }
}

}  // namespace

Survey surveyChannels(const Stream& stream, const Job& job) {
  const std::vector<Channel>& channels = stream.header.channels;
  const Index count = std::ssize(channels);
  std::vector<ChannelTally> tallies(
      count, {.shortestRest = std::max(25L, std::lround(0.2 * stream.header.samplingRate))});
  TriggerFinder triggers(stream.header);
  forEachPiece(stream, 1, "Checking the channels", job, [&](Index first, const Eigen::MatrixXf& samples) {
    triggers.add(first, samples);
    forEachBlock(count, 16, job, [&](Index from, Index some) {
      std::vector<ChannelTally> own(tallies.begin() + from, tallies.begin() + from + some);
      for (const auto& sample : samples.colwise()) {
        for (Index i = 0; i < some; ++i) own[i].add(sample[from + i]);
      }
      std::ranges::copy(own, tallies.begin() + from);
    });
  });
  Survey survey{{}, Eigen::VectorXf::Zero(count), Eigen::VectorXd(count), triggers.events()};
  const Segments segments(stream);
  for (Index i = 0; i < count; ++i) {
    ChannelTally& tally = tallies[i];
    tally.endRest();
    survey.health.push_back(tally.health(stream.samples->samples()));
    if (channels[i].type == ChannelType::Eeg && survey.health[i] != Health::Flat)
      addDropouts(segments, i, tally, survey.dropouts);
    survey.roughness[i] = tally.roughness;
    if (tally.finite > 0 && channels[i].type != ChannelType::Stim)
      survey.means[i] = static_cast<float>(tally.sum / static_cast<double>(tally.finite));
  }
  survey.warnings = healthWarnings(channels, survey.health);
  return survey;
}

Stream withFiniteSamples(const Stream& stream, const Survey& survey) {
  if (std::ranges::count(survey.health, Health::Broken) == 0) return stream;
  return transformed(stream, [means = survey.means](Index, Eigen::MatrixXf& samples) {
    for (auto sample : samples.colwise()) sample = sample.array().isFinite().select(sample, means);
  });
}

}  // namespace sourcescope::scanner
