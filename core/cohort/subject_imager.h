#pragma once

#include "core/cohort/common_space.h"
#include "core/cohort/morph.h"
#include "core/cohort/subject_data.h"
#include "core/study/group_study.h"
#include "core/study/pipeline.h"

namespace sourcescope {

/// What subjects with the same sensors and anatomy share. One thread at a time may use it.
struct SharedHead {
  std::shared_ptr<ForwardCache> forward = std::make_shared<ForwardCache>();
  Cache<std::pair<std::shared_ptr<const SourceSpace>, std::shared_ptr<const SourceSpace>>, Morph> morphs;
};

struct SourceQuestion {
  AnalysisSettings settings;  ///< With the window or the time.
  GroupMeasure measure = GroupMeasure::Strength;
  std::optional<TimeAxis> times;  ///< Set when each sample is tested.
  bool withCourses = false;

  /// 3 for currents that may point anywhere, else 1.
  [[nodiscard]] int components() const;
};

/// Turns one subject's averages into values at the common points. It keeps the whitened lead field, so that
/// another window, method or regularisation is quick. Different imagers may measure at once.
class SubjectImager {
 public:
  SubjectImager(std::shared_ptr<const Recording> recording, const AnalysisSettings& settings,
                std::shared_ptr<const CommonSpace> common, SharedHead& head, const Job& job);

  [[nodiscard]] bool serves(const std::shared_ptr<const Recording>& recording,
                            const AnalysisSettings& settings,
                            const std::shared_ptr<const CommonSpace>& common) const;
  /// An estimate of what it keeps.
  [[nodiscard]] double bytes() const;

  SourceValues measure(const SourceQuestion& question, const Job& job);

 private:
  [[nodiscard]] std::vector<ConditionCourses> courses(double scale, const Job& job) const;

  std::shared_ptr<const Recording> recording_;
  AnalysisSettings settings_;  // without the times and the method
  std::shared_ptr<const CommonSpace> common_;
  Pipeline pipeline_;
  Reconstruction image_;
  std::shared_ptr<const Morph> morph_;
  std::string head_;
};

/// Of the strongest response in the condition with the most trials, by the default method. It tells of the
/// recording and its head, whatever the group is asked.
AnalysisSettings verdictSettings(const Recording& recording, AnalysisSettings settings);
SubjectVerdict judgeSubject(const std::shared_ptr<const Recording>& recording,
                            const AnalysisSettings& settings, SharedHead& head, const Job& job);

}  // namespace sourcescope
