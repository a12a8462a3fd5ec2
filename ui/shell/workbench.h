#pragma once

#include "ui/clean/clean_model.h"
#include "ui/findings/findings_model.h"
#include "ui/group/group_model.h"
#include "ui/image/analysis_model.h"
#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// The user's work at one moment, without the ways of looking at it. It shares the open data with the models.
struct Snapshot {
  ImagingRequest request;
  ReviewView review;
  std::vector<Event> events;
  CleaningSetup cleaning;
  AveragingRecipe averaging;
  std::shared_ptr<const Suggestions> suggestions;
  std::vector<KeptImage> findings;
  ReportText report;
  GroupStudy study;
};

/// What tells one snapshot from another.
struct Change {
  QString title;         ///< Such as "the time"; empty for no change.
  bool gradual = false;  ///< It comes in many small steps, as from a slider.
};

Change changeBetween(const Snapshot& one, const Snapshot& other);

/// The models that hold the user's work.
struct Workbench {
  AnalysisModel& imaging;
  ReviewModel& review;
  CleanModel& cleaning;
  FindingsModel& findings;
  GroupModel& group;

  /// Whether a change may yet fail and be taken back.
  [[nodiscard]] bool isSettling() const;
  [[nodiscard]] Snapshot snapshot() const;
  /// The pages and the crosshair stay where they are.
  void restore(const Snapshot& snapshot) const;
  /// Without `window` and the marks.
  [[nodiscard]] Session session() const;
  /// The recording that the work is done on; null for none.
  [[nodiscard]] const Recording* subject() const;
  /// Of its files.
  [[nodiscard]] std::vector<FileIdentity> identities() const;
  /// Whether the image is of the file that is under review, and not just of one with its name.
  [[nodiscard]] bool imagesReviewedFile() const;
  /// Every file that has been read.
  [[nodiscard]] std::vector<std::string> files() const;
};

}  // namespace sourcescope::ui
