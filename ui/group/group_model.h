#pragma once

#include "core/cohort/group_engine.h"
#include "ui/common/recording_source.h"
#include "ui/common/request_model.h"
#include "ui/views/cortex_picture.h"

namespace sourcescope::ui {

struct GroupOutcome {
  GroupResult result;
  GroupStudy asked;
  CortexPicture cortex;  ///< Of a test on the template's cortex.
};

/// The study, and its latest result. Work that is cancelled stays, and `resume` goes on from there.
class GroupModel : public RequestModel<GroupStudy, GroupOutcome> {
  Q_OBJECT

 public:
  GroupModel();

  [[nodiscard]] const GroupStudy& study() const { return request_; }
  /// Null unless the latest result has a test.
  [[nodiscard]] const GroupResult* tested() const;
  /// Whether the result is behind the study, and no work is under way.
  [[nodiscard]] bool isStopped() const;
  /// The latest word on a subject, also while the work goes on.
  [[nodiscard]] SubjectReport reportOf(const std::string& id) const;

  /// Recordings, folders, a BIDS tree, or tables.
  void add(const std::vector<std::string>& paths);
  /// A UsageError leaves the settings as they were.
  /// Reads participants.tsv again, and the subjects whose files have changed.
  void refresh();
  void changeSettings(const std::function<void(GroupSettings&)>& edit);
  /// Also takes in files that have changed.
  void resume() { submit(computation()); }
  /// Reads one run as the study does, and then asks for its image.
  void openRun(size_t subject, size_t run);
  /// Gives what computes the present study's result with its time courses, on another worker.
  [[nodiscard]] std::function<GroupResult(const Job&)> withCourses() const;

 signals:
  void imageRequested(const RecordingSource& source, const AnalysisSettings& settings);

 private:
  struct Engine;
  static constexpr Lane kSearch{"search"};
  static constexpr Lane kOpening{"opening"};

  [[nodiscard]] Computation computation() const override;
  void propose(GroupStudy next) override;
  void rollBack() override { emit requestChanged(); }

  std::shared_ptr<Engine> engine_;
};

}  // namespace sourcescope::ui
