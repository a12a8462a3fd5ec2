#include "core/preprocess/scanner/cleaner.h"

#include "core/preprocess/scanner/stored.h"

namespace sourcescope::scanner {
namespace {

void requireCleanable(const Stream& stream) {
  constexpr double kLowestRate = 50;
  constexpr double kShortest = 2;
  const double rate = stream.header.samplingRate;
  if (!stream.header.continuous)
    throw InputError("Scanner artifacts are removed before epochs are cut. Open the continuous recording.");
  if (rate < kLowestRate || static_cast<double>(stream.samples->samples()) < kShortest * rate) {
    throw InputError(concat("Cleaning needs at least ", kShortest, " s at ", kLowestRate,
                            " Hz or more, and this is ", stream.samples->samples(), " samples at ", rate,
                            " Hz. Open the whole recording."));
  }
}

Stream withoutPulses(const Stream& stream, const PulseProblem& problem, const PulseEstimate& estimate) {
  if (!estimate.artifact) return stream;
  const double rate = problem.stream.header.samplingRate;
  std::vector<SampleRange> gaps;
  for (const Event& event : problem.stream.header.events) {
    if (event.label == kGapLabel)
      gaps.push_back({std::lround(event.onset * rate), std::lround(event.duration * rate)});
  }
  return transformed(stream, [model = estimate.artifact, rows = problem.rows(), gaps](
                                 Index first, Eigen::MatrixXf& samples) {
    Signals found = model({first, samples.cols()});
    if (!found.allFinite())
      throw InputError("The samples are too extreme to be cleaned. Check the recording's units.");
    for (const SampleRange gap : gaps) {
      const Index from = std::max<Index>(gap.first - first, 0);
      const Index count = std::min(gap.first + gap.count - first, found.rows()) - from;
      if (count > 0) found.middleRows(from, count).setZero();
    }
    for (Index i = 0; i < samples.cols(); ++i) {
      for (Index k = 0; k < found.cols(); ++k) samples(rows[k], i) -= found(i, k);
    }
  });
}

void describeCleaning(Cleaning& cleaning) {
  const Beats& beats = *cleaning.beats;
  cleaning.notes = cleaning.prepared->notes;
  cleaning.warnings = cleaning.prepared->warnings;
  std::ranges::copy(beats.warnings, std::back_inserter(cleaning.warnings));
  cleaning.notes.push_back(beats.source.empty()
                               ? "Heartbeats: none found"
                               : concat("Heartbeats: ", beats.times.size(), ", ",
                                        std::lround(beats.heartRate()), " a minute, ",
                                        beats.source == "given" ? "as given" : "from " + beats.source));
  if (beats.artifactFound) {
    cleaning.notes.push_back(
        concat("Pulse artifact: ", std::lround(100 * beats.lockedShare), " % of the power from 2 to 25 Hz"));
  } else if (cleaning.method->id != "none") {
    cleaning.warnings.push_back(concat(
        "No pulse artifact was found",
        std::ssize(beats.times) < kFewestBeats ? ", and no steady heartbeat" : "",
        cleaning.pulse.artifact ? ". What this method removes is probably EEG." : ", so none is removed."));
  }
  std::ranges::copy(cleaning.pulse.notes, std::back_inserter(cleaning.notes));
}

}  // namespace

Cleaning Cleaner::clean(const std::shared_ptr<const Stream>& stream, const CleaningSettings& settings,
                        const Job& job) {
  Cleaning cleaning{.method = &findPulseMethod(settings.method)};
  const Parameters parameters(cleaning.method->parameters, settings.values);
  return namingFile(stream->header.name, [&] {
    requireCleanable(*stream);
    const auto survey = surveys_.get(stream->samples, [&] { return surveyChannels(*stream, job); });
    // An EEG channel that is named as the ECG is no longer cleaned as EEG.
    auto retyped = stream->header.findChannel(settings.beats.ecg);
    if (retyped && stream->header.channels[*retyped].type != ChannelType::Eeg) retyped.reset();
    cleaning.prepared =
        preparations_.get({stream, settings.bad, settings.scanner, settings.volumeMarker, retyped}, [&] {
          memory_ = {};
          return prepare(*stream, *survey, settings, job);
        });
    const Preparation& prepared = *cleaning.prepared;
    cleaning.beats = beats_.get({cleaning.prepared, settings.beats}, [&] {
      return findBeats(prepared.modelled, prepared.trusted(), settings.beats, job);
    });
    PulseProblem problem{prepared.modelled,       prepared.sound, prepared.suspect, cleaning.beats,
                         settings.dictionaryFile, &memory_,       loadDictionaries_};
    cleaning.pulse =
        *estimates_.get({cleaning.beats, settings.method, parameters.all(), settings.dictionaryFile},
                        [&] { return cleaning.method->estimate(problem, parameters, job); });
    cleaning.after = withoutPulses(prepared.working, problem, cleaning.pulse);
    describeCleaning(cleaning);
    return cleaning;
  });
}

Cleaning applied(Cleaning cleaning, const Job& job) {
  if (!cleaning.pulse.artifact) return cleaning;
  cleaning.after = namingFile(cleaning.after.header.name,
                              [&] { return stored(cleaning.after, "Removing the pulse artifact", job); });
  return cleaning;
}

}  // namespace sourcescope::scanner
