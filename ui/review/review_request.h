#pragma once

#include "core/base/cache.h"

#include "core/numeric/spectra.h"
#include "core/preprocess/page.h"
#include "core/preprocess/scanner/cleaner.h"
#include "core/preprocess/sensor_map.h"
#include "core/preprocess/steps.h"
#include "core/study/session/session.h"

// What Review's workers are given and what they return. None of it changes once it is shared.
namespace sourcescope::ui {

/// An open recording.
struct OpenRecording {
  Stream unplaced;  ///< As in the file, so that another layout can be tried.
  LayoutSettings layout;
  Placement placement;
  Stream placed;
  Stream shown;  ///< Always continuous: epochs and averages lie end to end.
  std::shared_ptr<StepMemory> memory = std::make_shared<StepMemory>();

  [[nodiscard]] const Recording& header() const { return shown.header; }
  [[nodiscard]] TimeAxis axis() const { return {0, shown.header.samplingRate, shown.samples->samples()}; }
  [[nodiscard]] double duration() const { return axis().samples > 0 ? axis().time(axis().samples) : 0; }
  [[nodiscard]] bool holdsAverages() const {
    return !placed.header.continuous && placed.header.epochs.empty();
  }
  /// Averages with sensor positions need nothing more.
  [[nodiscard]] bool isImagedAtOnce() const;
  /// The shown events with the file's own channels, and no warnings.
  [[nodiscard]] Recording headerToAnnotate() const;
};

std::shared_ptr<const OpenRecording> makeOpenRecording(Stream unplaced, const LayoutSettings& layout);

/// The removal of the scanner's artifacts, as it was applied in Clean.
struct ScannerStep {
  scanner::CleaningSettings settings;
  /// Its result for these bad channels, or null. Any other is computed.
  std::shared_ptr<const scanner::Cleaning> applied;
  std::vector<bool> bad;
};

/// What is done to the recording before its filter, and so to every average and image of it.
struct ReviewCleaning {
  std::shared_ptr<const ScannerStep> scanner;
  Steps steps;
  /// Where the steps' numbers of components were chosen, if that is known.
  std::shared_ptr<const Decomposition> chosenIn;

  [[nodiscard]] bool isEmpty() const { return !scanner && steps.empty(); }
  bool operator==(const ReviewCleaning&) const = default;
};

/// What the user wants to see. Times are seconds from the first sample.
struct ReviewView {
  std::shared_ptr<const OpenRecording> recording;
  std::vector<bool> bad;
  MontageKind montage = MontageKind::Referential;
  std::string definition;  ///< Of a custom montage.
  FilterSettings filter;
  ReviewCleaning cleaning;
  bool showsCleaned = true;
  bool raw =
      false;  ///< Shows the channels as they were recorded, and keeps the settings above for the way back.
  /// The user's events as they were when a bad span last changed; null while nothing is cleaned.
  std::shared_ptr<const std::vector<Event>> events;
  double start = 0;
  double seconds = 10;
  Index columns = 1200;
  double cursor = 0;
  double reach = 0;  ///< The other end of the marked span; the cursor when there is none.
  size_t trace = 0;  ///< The one that is measured.

  [[nodiscard]] Interval marked() const { return {std::min(cursor, reach), std::max(cursor, reach)}; }
  bool operator==(const ReviewView&) const = default;
};

bool montageFits(const ReviewView& view, const OpenRecording& recording);
/// The filters that a clinical EEG opens with; nothing for any other recording. It reads some samples.
std::optional<FilterSettings> clinicalDefaultsOf(const OpenRecording& recording, const Job& job);
/// The first page, without `bad`. From one continuous recording to the next of its kind, the montage, filters
/// and page length stay where they can. The first `clinical` one gets its defaults, and each its own mains.
ReviewView firstViewOf(const std::shared_ptr<const OpenRecording>& recording, const ReviewView& last,
                       const std::optional<FilterSettings>& clinical);

/// `placed`, which has the user's marks, without the scanner's artifacts if the view removes them.
Stream withoutScanner(const ReviewView& view, Stream placed, const Job& job);

/// A recording after its cleaning.
struct CleanedRecording {
  Stream before;            ///< What the steps were given.
  Stream shown;             ///< On the axis of `OpenRecording::shown`.
  ReviewCleaning cleaning;  ///< With each chosen component by its number in `findings`.
  StepFindings findings;
  std::vector<std::string> notes;
  Warnings warnings;
};

/// The answer to one view.
struct ReviewPicture {
  ReviewView view;
  std::shared_ptr<const CleanedRecording> cleaned;  ///< Null when nothing is cleaned.
  std::shared_ptr<const Stream> stream;             ///< Filtered, with the bad channels marked.
  std::shared_ptr<const Stream> potentials;         ///< The same before any Laplacian.
  std::shared_ptr<const Montage> montage;
  std::shared_ptr<const Page> page;
  std::shared_ptr<const std::vector<SensorMap>> sensorMaps;
  Eigen::VectorXf field;  ///< Each channel at the cursor, less its level nearby; EEG against its average.
  double change = 0;      ///< Of the measured trace, from the marked span's start to its end.
  double swing = 0;       ///< Its peak-to-peak there.

  [[nodiscard]] const Channel& channelOf(const Trace& trace) const {
    return stream->header.channels[trace.channel];
  }
};

/// Redoes only what a change of view touches. One thread at a time may use it.
class ReviewEngine {
 public:
  ReviewPicture compute(const ReviewView& view, const Job& job);

 private:
  template <typename Value>
  using Shared = std::shared_ptr<const Value>;

  Cache<std::tuple<Shared<OpenRecording>, std::vector<bool>, ReviewCleaning, Shared<std::vector<Event>>>,
        Shared<CleanedRecording>, 2>
      cleaned_;
  Cache<std::tuple<Shared<OpenRecording>, std::vector<bool>, FilterSettings, Shared<CleanedRecording>>,
        Stream, 2>
      streams_;
  Cache<Shared<Stream>, Stream> laplacians_;
  Cache<std::tuple<Shared<OpenRecording>, std::vector<bool>, MontageKind, std::string,
                   Shared<CleanedRecording>>,
        Montage>
      montages_;
  Cache<std::pair<Shared<OpenRecording>, std::vector<bool>>, std::vector<SensorMap>> sensorMaps_;
  Cache<std::tuple<Shared<Stream>, Shared<Montage>, SampleRange, Index>, Page> pages_;
};

CleanedRecording cleanForReview(const ReviewView& view, const Job& job);

/// Of the measured trace, over the marked span or else the page.
struct TraceSpectra {
  Trace trace;
  Channel channel;
  Interval spectrumSpan;
  Spectrum spectrum;
  Interval mapSpan;
  Eigen::VectorXd frequencies;  ///< Evenly spaced in their logarithm.
  Eigen::MatrixXf map;
};

TraceSpectra computeSpectra(const ReviewPicture& picture, const Job& job);

}  // namespace sourcescope::ui
