#pragma once

#include "core/io/scanner_files.h"
#include "core/study/session/export_record.h"
#include "ui/clean/clean_request.h"
#include "ui/common/recording_source.h"
#include "ui/common/request_model.h"

namespace sourcescope::ui {

/// What is being cleaned and how, its preview and its measures.
class CleanModel : public RequestModel<CleanRequest, CleanPicture> {
  Q_OBJECT

 public:
  CleanModel();

  /// Null until the present data have one.
  [[nodiscard]] const CleanPicture* picture() const { return result_.get(); }
  /// They lag behind the picture.
  [[nodiscard]] const CleanCharts* charts() const { return charts_.get(); }
  /// Whether the whole recording has been cleaned with the present settings.
  [[nodiscard]] bool isApplied() const {
    return result_ && appliedFrom_ == result_->cleaning && result_->request.settings == request_.settings &&
           result_->request.sameData(request_);
  }
  [[nodiscard]] const std::shared_ptr<const scanner::Cleaning>& applied() const { return applied_; }
  [[nodiscard]] bool isSettling() const { return isPending(); }
  /// Applying, exporting or imaging; one at a time.
  [[nodiscard]] const JobRunner& worker() const { return lane(kTasks); }

  /// Beats, channel names and the truth are forgotten, and a simulation ends, unless it has the samples of
  /// the last one.
  void setRecording(Stream recording, const RecordingFile& source);
  void dropRecording();
  void cancel() override;

  /// Takes away the beat at `from`, and puts one at `to`; either may be left out.
  void moveBeat(std::optional<double> from, std::optional<double> to);
  void openBeats(const std::string& path);
  void saveBeats(const std::string& path);
  void saveDictionaries(const std::string& path);

  void apply();
  // These need `isApplied`.
  void exportResult(const std::string& path);
  /// The average at the chosen event.
  void imageAverage();
  void imagePage();

 signals:
  void chartsChanged();
  void appliedChanged();
  /// The whole of the reviewed recording has been cleaned with these settings.
  void appliedToReview(const scanner::CleaningSettings& settings);
  void imageRequested(const RecordingSource& source, const AnalysisSettings& settings);

 private:
  static constexpr Lane kCharts{"charts"};
  static constexpr Lane kTasks{"tasks"};

  [[nodiscard]] Computation computation() const override;
  void propose(CleanRequest next) override;
  void accepted(CleanPicture& /*fresh*/, const CleanPicture* /*previous*/) override { showPicture(); }
  void rollBack() override;
  void showPicture();
  /// Runs `write` on the worker, unless `path` is one of the inputs.
  void save(const std::string& path, const std::string& what,
            std::function<Warnings(const ExportRecord&, const Job&)> write);
  /// `recipe` tells what to take from the cleaned recording.
  void requestImage(Recipe recipe);

  std::shared_ptr<const CleanPicture> measured_;  // what the charts are, or will be, of
  std::shared_ptr<const CleanCharts> charts_;
  std::shared_ptr<const scanner::Cleaning> appliedFrom_;
  std::shared_ptr<const scanner::Cleaning> applied_;
  std::string beatsFile_;
  // Each is used by one worker alone.
  std::shared_ptr<CleanEngine> engine_ = std::make_shared<CleanEngine>();
  std::shared_ptr<ChartEngine> chartEngine_ = std::make_shared<ChartEngine>();
};

}  // namespace sourcescope::ui
