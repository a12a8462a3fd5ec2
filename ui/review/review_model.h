#pragma once

#include "core/detect/spike_marks.h"
#include "core/detect/trend.h"
#include "core/io/annotations_file.h"
#include "core/preprocess/steps.h"
#include "core/study/session/export_record.h"
#include "ui/common/recording_source.h"
#include "ui/common/request_model.h"
#include "ui/review/event_list.h"
#include "ui/review/review_charts.h"
#include "ui/review/trace_scale.h"

namespace sourcescope::ui {

/// How a page is drawn; changing it computes nothing.
struct ReviewDisplay {
  Sensitivities sensitivities;
  bool negativeUp = true;
  bool clock = true;
  int firstTrace = 0;
  int mostTraces = 36;
  bool trends = false;
  bool snaps = true;  ///< A spike that is marked moves to its peak.

  bool operator==(const ReviewDisplay&) const = default;
};

/// What follows the page's filters on the way to an average.
struct AveragingRecipe {
  Steps steps;  ///< Without the cleaning and the filter, which are the page's.

  EpochSettings epochs;

  bool operator==(const AveragingRecipe&) const = default;
};

/// A session's recording, read by a worker and ready to be shown.
struct ResumedReview {
  Reviewing settings;
  std::shared_ptr<const OpenRecording> recording;
  Recording annotated;
  std::vector<Event> triggers;
  std::string annotationsFile;  ///< Empty when saving must not replace the file beside the recording.
  Annotations saved;            ///< That file's, or else the recording's own.
  Warnings warnings;
};

/// Reads the triggers too if the epochs need them, or if `withTriggers`.
ResumedReview prepareReview(const Reviewing& settings, bool withTriggers, const Job& job);

struct StoredAnnotations;

enum class ExportPart { Original, Preprocessed, Marked };

/// The recording under review, what the user wants to see of it, and the latest picture.
class ReviewModel : public RequestModel<ReviewView, ReviewPicture> {
  Q_OBJECT

 public:
  ReviewModel();

  /// Null until something is open.
  [[nodiscard]] const OpenRecording* recording() const { return request_.recording.get(); }
  [[nodiscard]] const ReviewView& view() const { return request_; }
  /// Null until there are traces to draw.
  [[nodiscard]] const ReviewPicture* picture() const {
    return result_ && result_->page ? result_.get() : nullptr;
  }
  [[nodiscard]] const ReviewDisplay& display() const { return display_; }
  [[nodiscard]] const Overview& overview() const { return overview_; }
  [[nodiscard]] const std::shared_ptr<const TraceSpectra>& spectra() const { return spectra_; }
  [[nodiscard]] const Averages* averages() const { return averages_.get(); }
  /// Each is null until it is wanted, and lags behind what it is of.
  [[nodiscard]] const ComponentCharts* componentCharts() const { return componentCharts_.get(); }
  [[nodiscard]] const TrialCharts* trialCharts() const { return trialCharts_.get(); }
  /// The clock at the first sample, if times are shown by it.
  [[nodiscard]] std::optional<double> clock() const;
  [[nodiscard]] bool unsaved() const { return edits_ != savedEdits_; }
  /// Whether the recording, its layout or its page is about to change.
  [[nodiscard]] bool isSettling() const {
    return lane(kOpening).busy() || isPending() || lane(kAveraging).busy();
  }
  [[nodiscard]] bool isOpening() const { return lane(kOpening).busy(); }
  [[nodiscard]] bool isSaving() const { return lane(kSaving).busy(); }
  [[nodiscard]] bool isExporting() const { return exporting_ && worker().busy(); }
  // These need an open recording.
  [[nodiscard]] Annotations annotations() const;
  /// What opens the recording as it is now.
  [[nodiscard]] RecordingFile source() const;
  [[nodiscard]] bool badChannelsChangedSince(const RecordingFile& earlier) const;
  /// Whether `earlier`, a recipe of this recording, is cleaned otherwise than it would be now.
  [[nodiscard]] bool cleaningChangedSince(const Recipe& earlier) const;
  /// The same part of the recording with the marks and the cleaning as they are now.
  [[nodiscard]] RecordingSource renewed(Recipe earlier) const;
  [[nodiscard]] Reviewing settings() const;
  /// `stream`, which is one of the open recording's, with the user's events and bad channels.
  [[nodiscard]] Stream annotated(const Stream& stream) const;

  EventList& events() { return events_; }
  /// Never null.
  [[nodiscard]] const std::shared_ptr<const Suggestions>& suggestions() const { return suggestions_; }
  [[nodiscard]] SpikeMarks spikeMarks() const { return {*suggestions_, events_.events(false)}; }
  void changeSpikes(const std::function<void(SpikeMarks&)>& edit);
  void restoreSuggestions(const std::shared_ptr<const Suggestions>& suggestions);
  /// Annotates the cursor or the marked span. A spike at the cursor first snaps to its peak.
  void addMark(const std::string& label);
  /// Empty until the trends are shown, and while they are computed.
  [[nodiscard]] const std::vector<Spectrogram>& spectrograms() const { return spectrograms_; }
  /// The source, with the page's cleaning and filter.
  [[nodiscard]] Recipe dataRecipe(DataPart take) const;
  /// Gives the recording with its marks and without the scanner's artifacts, on a worker.
  [[nodiscard]] std::function<Stream(const Job&)> beforeSteps() const;
  /// Tells the user if the components' numbers are just being found again.
  bool mustWaitForComponents();
  [[nodiscard]] const AveragingRecipe& recipe() const { return recipe_; }
  void setRecipe(AveragingRecipe recipe);
  /// Averaging or exporting; one at a time.
  [[nodiscard]] const JobRunner& worker() const { return lane(kTasks); }

  void open(const std::string& path);
  void resume(const ResumedReview& review);
  /// Goes back to an earlier layout, montage, cleaning, filter, bad channels and events of this recording.
  /// The page stays.
  void restore(const ReviewView& earlier, const std::vector<Event>& events);
  void close();
  void setLayout(const LayoutSettings& layout);
  /// Sets channels' types or unit. They are saved with the annotations.
  void overrideChannels(const std::function<void(ChannelOverrides&)>& edit);
  void changeDisplay(const std::function<void(ReviewDisplay&)>& edit);
  /// Chooses every sensitivity anew, for the page that is shown.
  void fitSensitivities();
  /// Marks an instant or a span, and turns to it unless it is on the page.
  void goTo(double from, double to);
  /// Sets the page's length, and keeps the time `about` where it is on the screen.
  void zoom(double seconds, double about);
  void toggleBad(Index channel);
  /// Reads the overview and the triggers, unless that is done or under way.
  void survey();
  /// Spectra are computed only while they are looked at.
  void wantSpectra(bool wanted);
  /// Likewise. `event` may be empty, for the commonest.
  void wantComponentCharts(bool wanted, const std::string& event);
  /// Likewise. While they are wanted, the averages follow the recipe and the cleaning. The names may be
  /// empty.
  void wantTrialCharts(bool wanted, const std::string& condition, const std::string& channel);
  /// An edit that throws changes nothing.
  void changeCleaning(const std::function<void(Steps&)>& edit);
  /// Null takes the scanner's cleaning off.
  void setScanner(std::shared_ptr<const ScannerStep> step);
  /// Leaves a trial out of the averages, and out of the image that is made of them.
  void dropTrial(double id);
  void keepAllTrials();

  /// To where they were last saved, or beside the recording, by default. What others have saved there
  /// since is merged in. `then` follows success.
  void saveAnnotations(std::string path = {}, const std::function<void()>& then = {});
  void importAnnotations(const std::string& path);
  void imageMarked();
  /// The dominant rhythm of the marked span, against a quiet span from well before it.
  void imageSeizure();
  /// Images the averages with these settings, and with the epochs' baseline.
  void average(AnalysisSettings settings = {});
  /// The power of the whole recording, or of the marked span, as `settings` say.
  void imagePower(const AnalysisSettings& settings, bool ofMarked);
  void saveAverages(const std::string& path);
  void exportRecording(const std::string& path, ExportPart part);

 signals:
  void opened();
  void closed();
  void restored();
  /// Another recording, or another layout.
  void recordingChanged();
  /// Follows every `requestChanged`.
  void viewChanged();
  void overviewChanged();
  void spectraChanged();
  void averagesChanged();
  void recipeChanged();
  /// An earlier recipe has come back, or one has been set from outside its panel.
  void recipeReplaced();
  void componentChartsChanged();
  void trialChartsChanged();
  /// The averages that are imaged, if they are this recording's, are to be these.
  void trialsDropped(const RecordingSource& source);
  void unsavedChanged();
  /// Saving has brought in somebody else's annotations.
  void merged();
  void imageRequested(const RecordingSource& source, const AnalysisSettings& settings);
  /// Likewise, and the image is to be kept as a finding. Without a `colour` it takes a free one.
  void findingRequested(const RecordingSource& source, const AnalysisSettings& settings,
                        const std::string& name, std::optional<int> colour);
  void suggestionsChanged();
  void spectrogramsChanged();
  void layoutFailed(const QString& message);
  void savingFailed(const QString& message);

 private:
  static constexpr Lane kOpening{"opening"};
  static constexpr Lane kOverview{"overview"};
  static constexpr Lane kSpectra{"spectra"};
  static constexpr Lane kTasks{"tasks"};
  static constexpr Lane kComponents{"components"};
  static constexpr Lane kAveraging{"averaging"};
  static constexpr Lane kTrials{"trials"};
  static constexpr Lane kTrends{"trends"};
  static constexpr Lane kMarks{"marks", Lane::Kind::Committed};
  static constexpr Lane kSaving{"saving", Lane::Kind::Committed};

  [[nodiscard]] Computation computation() const override;
  void propose(ReviewView view) override;
  void accepted(ReviewPicture& fresh, const ReviewPicture* previous) override;
  void rollBack() override;

  void begin(const std::shared_ptr<const OpenRecording>& recording, const Recording& annotated,
             const std::optional<FilterSettings>& clinical = {});
  /// Forgets all that belongs to one recording.
  void clear();
  void announceAll();
  void useRecording(const std::shared_ptr<const OpenRecording>& recording,
                    const std::function<void(ReviewView&)>& edit);
  void addMissingSensitivities();
  void requestSpectra();
  void requestTrends();
  void snapWaitingMarks();
  void requestComponentCharts();
  void requestTrialCharts();
  /// Averages again if the trials are looked at and the averages are out of date.
  void renewAverages();
  [[nodiscard]] Recipe averagingRecipe() const;
  void runAveraging(const Lane& which, const std::function<void(const RecordingSource&)>& then);
  void markEdited();
  void adoptStored(const StoredAnnotations& stored);
  void reportSaved(const std::string& path, const Warnings& lost);
  /// Only at the marked time if `marked`.
  void imageAverages(bool marked);
  /// For what the user has asked for, which dismisses the last failure.
  void runTask(const Lane& which, JobRunner::Task task);
  [[nodiscard]] ExportRecord exportRecord(const std::string& what, OptionTexts options) const;
  [[nodiscard]] Steps preprocessing() const;

  ReviewDisplay display_;
  Sensitivities fitted_;  // those that the user has left alone follow the filters
  Overview overview_;
  bool surveying_ = false;  // this recording, and not the one before
  std::shared_ptr<const TraceSpectra> spectra_;
  bool spectraWanted_ = false;
  AveragingRecipe recipe_;
  std::shared_ptr<const Averages> averages_;
  Recipe averagedBy_;  // that of the averages, or of those under way
  ExportRecord averagesRecord_;
  std::shared_ptr<const ComponentCharts> componentCharts_;
  std::optional<std::string> componentEvent_;  // set while they are wanted
  std::shared_ptr<const TrialCharts> trialCharts_;
  std::optional<std::pair<std::string, std::string>> shownTrials_;  // likewise: the condition and the channel
  bool dropsPending_ = false;  // the next averages replace those that are imaged
  bool exporting_ = false;     // the latest task writes a file
  EventList events_;
  std::shared_ptr<const Suggestions> suggestions_ = std::make_shared<const Suggestions>();
  std::vector<Event> waitingMarks_;  // to be snapped
  std::vector<Spectrogram> spectrograms_;
  std::pair<std::shared_ptr<const OpenRecording>, std::vector<bool>> trendsOf_;  // with its bad channels
  std::string annotationsFile_;
  Annotations saved_;
  int edits_ = 0;
  int savedEdits_ = 0;
  std::shared_ptr<ReviewEngine> engine_ = std::make_shared<ReviewEngine>();  // one worker's alone
};

}  // namespace sourcescope::ui
