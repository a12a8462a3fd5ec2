#pragma once

#include "core/cohort/group_result.h"

namespace sourcescope {

/// What a caller wants beyond the test.
struct GroupWishes {
  bool verdicts = false;
  bool courses = false;
  /// With it, and with the study's folder of derivatives, each subject's source values are kept there.
  std::string storedAs;
  /// Told of each subject as it is read and judged, on the computing thread.
  std::function<void(const SubjectReport&)> onSubject;
};

/// Turns a study into its result, redoing only what has changed since the last. What it has done stays when a
/// job is stopped. One thread at a time may use it.
class GroupEngine {
 public:
  /// Enough for the slider to follow some dozens of subjects: an eighth of the memory, and at most 1 GB.
  static double usualBudget();

  /// Subjects' lead fields are kept within `budget` bytes. The other subjects' are computed for each result.
  explicit GroupEngine(double budget = 0);
  ~GroupEngine();

  /// A subject that cannot be used is named in its report, and a test that cannot be made in the result's
  /// `fault`.
  GroupResult compute(const GroupStudy& study, const GroupWishes& wishes = {}, const Job& job = {});

 private:
  struct Memory;
  class Computation;

  std::unique_ptr<Memory> memory_;
};

}  // namespace sourcescope
