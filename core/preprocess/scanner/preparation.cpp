#include "core/preprocess/scanner/preparation.h"

#include <set>

#include "core/preprocess/bad_channels.h"
#include "core/preprocess/filter.h"
#include "core/preprocess/resample.h"
#include "core/preprocess/scanner/faults.h"
#include "core/preprocess/scanner/gradient.h"
#include "core/preprocess/scanner/stored.h"
#include "core/preprocess/triggers.h"

namespace sourcescope::scanner {
namespace {

class SamplesOfLength : public Raw {
 public:
  SamplesOfLength(SharedSamples input, Index samples) : input_(std::move(input)), samples_(samples) {}
  [[nodiscard]] Index samples() const override { return samples_; }
  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    return count == 0 ? input_->read(0, 0) : readReflected(*input_, {0, input_->samples()}, {first, count});
  }

 private:
  SharedSamples input_;
  Index samples_;
};

void sortChannels(Preparation& prepared, const Survey& survey) {
  const std::vector<Channel>& channels = prepared.input.header.channels;
  for (Index row = 0; row < std::ssize(channels); ++row) {
    if (channels[row].type != ChannelType::Eeg || survey.health[row] == Health::Flat) continue;
    (channels[row].bad || survey.health[row] != Health::Sound ? prepared.suspect : prepared.sound)
        .push_back(row);
  }
  if (prepared.sound.empty() && prepared.suspect.empty())
    throw InputError("There is no EEG channel that is not flat. Check the channels' types with `info`.");
}

std::string describeScan(const Scan& scan, double rate) {
  const auto whole = static_cast<double>(std::ranges::count_if(scan.volumes, &Volume::whole));
  const std::string what =
      scan.slice ? concat(std::lround(whole * scan.period / *scan.slice), " slices of ",
                          formatNumber(*scan.slice / rate, 7))
                 : concat(std::lround(whole), " volumes of ", formatNumber(scan.period / rate, 7));
  return concat("Gradient artifact: ", what, " s from ",
                formatNumber(static_cast<double>(scan.volumes.front().present.first) / rate, 6),
                " s on, timed by ", scan.marker.empty() ? "the data" : "the marker " + scan.marker,
                scan.slice ? ". The data do not show how many slices make a volume." : "");
}

// Returns the bad spans in which the artifact stays.
std::vector<Event> findScans(Preparation& prepared, const Survey& survey, const Parameters& scanner,
                             const std::string& marker, const Job& job) {
  if (scanner.is("gradient", "off")) return {};
  const TimingSettings wanted{marker, scanner.number("tr")};
  GradientTiming timing = findGradientTiming(prepared.input, survey, wanted, job);
  if (timing.scans.empty()) {
    if (scanner.is("gradient", "on") || wanted.period) {
      throw InputError(
          "No gradient artifact that repeats at least five times was found. Give the scanner's marker or "
          "its exact volume time, or turn gradient removal off.");
    }
    prepared.notes.emplace_back("Gradient artifact: none found");
    return {};
  }
  prepared.scans = std::move(timing.scans);
  std::ranges::copy(timing.warnings, std::back_inserter(prepared.warnings));
  for (const Scan& scan : prepared.scans)
    prepared.notes.push_back(describeScan(scan, prepared.input.header.samplingRate));
  return timing.left;
}

// Sets `base`, `lowPass` and `working`.
void removeGradients(Preparation& prepared, const Survey& survey, const Parameters& scanner,
                     const std::vector<Fault>& faults, const Job& job) {
  constexpr double kWorkingRate = 250;
  constexpr double kUsualLowPass = 70;
  const Stream& input = prepared.input;
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(input.header.channels); ++row) {
    if (!passesUnfiltered(input.header.channels[row]) && survey.health[row] != Health::Flat)
      rows.push_back(row);
  }
  prepared.base = prepared.scans.empty()
                      ? input
                      : withoutGradients(input, prepared.scans, rows, prepared.trusted(),
                                         {scanner.integer("volumes"), scanner.integer("residuals"), faults});
  if (const auto rate = scanner.number("resample")) prepared.base = resampled(prepared.base, *rate);
  const double rate = prepared.base.header.samplingRate;
  prepared.lowPass = scanner.number("lowpass");
  if (scanner.is("lowpass", "auto") && !prepared.scans.empty() && rate > 2.5 * kUsualLowPass)
    prepared.lowPass = kUsualLowPass;
  // The resampler passes 0.4 of its rate, and the low-pass ends a quarter above its edge.
  const double divisor =
      std::max(1.0, std::floor(rate / std::max(kWorkingRate, 3.2 * prepared.lowPass.value_or(0))));
  prepared.working = filtered(resampled(prepared.base, rate / divisor), {.lowPass = prepared.lowPass});
  if (prepared.working.samples != input.samples)
    prepared.working =
        stored(prepared.working,
               prepared.scans.empty() ? "Resampling and filtering" : "Removing the gradient artifact", job);
}

// The jumps that lie in a scan, at the input's rate. A jump that has entered the templates comes back smaller
// in every volume near it, so only a channel's largest count.
std::vector<Fault> jumpsInScans(const Preparation& prepared, const Faults& faults,
                                const std::vector<Fault>& known) {
  std::vector<Fault> jumps;
  jumps.reserve(faults.mends.size());
  for (const Mend& mend : faults.mends) jumps.push_back(mend.fault);
  jumps = rescaled(jumps, prepared.input.header.samplingRate / prepared.working.header.samplingRate, 0);
  std::erase_if(jumps, [&](const Fault& jump) {
    const auto isKnown = [&](const Fault& fault) {
      return fault.row == jump.row && fault.touches(jump.range);
    };
    const auto holds = [&](const Scan& scan) {
      return std::ranges::any_of(scan.volumes,
                                 [&](const Volume& volume) { return jump.touches(volume.present); });
    };
    return std::ranges::any_of(known, isKnown) || std::ranges::none_of(prepared.scans, holds);
  });
  std::vector<float> largest(prepared.input.header.channels.size());
  for (const Fault& jump : jumps) largest[jump.row] = std::max(largest[jump.row], jump.size);
  std::erase_if(jumps, [&](const Fault& jump) { return jump.size < 0.4F * largest[jump.row]; });
  return jumps;
}

// A jump shows only once the gradient artifact is gone, and the templates must then be made again without it.
Faults removeGradientsAroundFaults(Preparation& prepared, const Survey& survey, const Parameters& scanner,
                                   const Job& job) {
  constexpr int kMostRounds = 3;
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(survey.health); ++row) {
    const ChannelType type = prepared.input.header.channels[row].type;
    if (type == ChannelType::Eeg || type == ChannelType::Ecg) rows.push_back(row);
  }
  std::vector<Fault> known = survey.dropouts;
  for (int round = 1;; ++round) {
    removeGradients(prepared, survey, scanner, known, job);
    const double factor = prepared.working.header.samplingRate / prepared.input.header.samplingRate;
    Faults faults = findFaults(prepared.working, rows, rescaled(survey.dropouts, factor, 1), job);
    const std::vector<Fault> jumps = jumpsInScans(prepared, faults, known);
    if (jumps.empty() || round == kMostRounds) return faults;
    known.insert(known.end(), jumps.begin(), jumps.end());
  }
}

// A long bridge is no EEG, and must not be used to predict other channels. What most channels share is no
// reason to part them.
void setFaultyChannelsApart(Preparation& prepared, const Faults& faults) {
  std::set<Index> rows(faults.restless.begin(), faults.restless.end());
  for (const Mend& mend : faults.mends) {
    if (static_cast<double>(mend.fault.range.count) > 0.25 * prepared.working.header.samplingRate)
      rows.insert(mend.fault.row);
  }
  if (2 * rows.size() >= prepared.sound.size()) return;
  for (const Index row : rows) {
    if (std::erase(prepared.sound, row) > 0) prepared.suspect.push_back(row);
  }
}

}  // namespace

Stream resampledTo(const Stream& stream, double rate, Index samples) {
  const Stream result = resampled(stream, rate);
  return {result.header, std::make_shared<SamplesOfLength>(result.samples, samples)};
}

Preparation prepare(const Stream& stream, const Survey& survey, const CleaningSettings& settings,
                    const Job& job) {
  const Parameters scanner(scannerParameters(), settings.scanner);
  Preparation prepared{.input = withBadChannels(withFiniteSamples(stream, survey), settings.bad),
                       .warnings = survey.warnings};
  if (const auto row = stream.header.findChannel(settings.beats.ecg)) {
    ChannelType& type = prepared.input.header.channels[*row].type;
    if (type == ChannelType::Eeg) type = ChannelType::Ecg;
  }
  sortChannels(prepared, survey);
  std::vector<Event> spans = findScans(prepared, survey, scanner, settings.volumeMarker, job);
  const Faults faults = removeGradientsAroundFaults(prepared, survey, scanner, job);
  if (prepared.lowPass) prepared.notes.push_back(concat("Low-pass: ", *prepared.lowPass, " Hz"));
  setFaultyChannelsApart(prepared, faults);
  std::ranges::copy(describeFaults(prepared.working, faults, prepared.warnings), std::back_inserter(spans));
  std::ranges::stable_sort(spans, {}, &Event::onset);
  for (Stream* marked : {&prepared.base, &prepared.working}) {
    if (!spans.empty()) mergeEvents(marked->header.events, spans, stream.header.samplingRate);
  }
  mergeEvents(prepared.working.header.events, survey.triggers, stream.header.samplingRate);
  prepared.modelled = mended(prepared.working, faults.mends);
  return prepared;
}

Stream Preparation::restore(const Stream& cleaned) const {
  const double rate = base.header.samplingRate;
  const Index samples = base.samples->samples();
  if (rate == working.header.samplingRate) return {base.header, cleaned.samples};
  if (lowPass) {
    // Nothing is left above the working rate's band, so the gradient artifact need not be removed again.
    std::vector<Index> unfiltered;
    for (Index row = 0; row < std::ssize(base.header.channels); ++row) {
      if (passesUnfiltered(base.header.channels[row])) unfiltered.push_back(row);
    }
    const auto keep = [unfiltered, original = resampled(input, rate).samples](Index first,
                                                                              Eigen::MatrixXf& values) {
      if (unfiltered.empty()) return;
      const Eigen::MatrixXf kept = original->read(first, values.cols());
      for (const Index row : unfiltered) values.row(row) = kept.row(row);
    };
    return {base.header, transformed(resampledTo(cleaned, rate, samples), keep).samples};
  }
  if (cleaned.samples == working.samples) return base;
  const Stream change =
      transformed(cleaned, [before = working.samples](Index first, Eigen::MatrixXf& values) {
        values -= before->read(first, values.cols());
      });
  return transformed(
      base, [added = resampledTo(change, rate, samples).samples](Index first, Eigen::MatrixXf& values) {
        values += added->read(first, values.cols());
      });
}

}  // namespace sourcescope::scanner
