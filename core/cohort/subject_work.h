#pragma once

#include "core/cohort/subject_imager.h"
#include "core/cohort/subject_reading.h"
#include "core/cohort/subject_store.h"
#include "core/data/sensor_geometry.h"

namespace sourcescope {

/// The heads that were used last, so that subjects with the same sensors and anatomy share one.
class SharedHeads {
 public:
  using Key = std::tuple<SensorGeometry, AnatomySettings, HeadSettings>;

  std::shared_ptr<SharedHead> of(const Key& key);

 private:
  Cache<Key, std::shared_ptr<SharedHead>, 4> recent_;
};

/// All that is kept of one subject from one result to the next. Each stage is redone only when what it
/// depends on has changed.
class SubjectWork {
 public:
  /// Reads the subject, unless its settings and its files are as they were. `derivatives` may be empty.
  std::shared_ptr<const SubjectData> read(const StudySubject& subject, const GroupSettings& study,
                                          const std::string& derivatives, const Job& job);
  /// The subject's own, as of `read`.
  [[nodiscard]] const AnalysisSettings& settings() const { return settings_; }

  /// The averages, with conditions of these names.
  std::shared_ptr<const Recording> choose(const std::vector<std::string>& conditions);

  SubjectVerdict judge(SharedHeads& heads, const Job& job);

  /// Whether `measure` would need nothing that other subjects share, and so may run beside theirs.
  [[nodiscard]] bool isPrepared(const SourceQuestion& question,
                                const std::shared_ptr<const CommonSpace>& common) const;
  /// Of the chosen conditions. With a `storedAs` they are kept among the derivatives too.
  std::shared_ptr<const SourceValues> measure(const SourceQuestion& question,
                                              const std::shared_ptr<const CommonSpace>& common,
                                              SharedHeads& heads, const std::string& storedAs,
                                              const Job& job);

  /// Of what `forgetSources` frees.
  [[nodiscard]] double bytes() const;
  void forgetSources();

 private:
  using ValuesKey = std::tuple<std::shared_ptr<const Recording>, std::shared_ptr<const CommonSpace>,
                               AnalysisSettings, std::string>;

  SharedHead& headFor(SharedHeads& heads);
  [[nodiscard]] std::string stampWith(const AnalysisSettings& settings) const;

  AnalysisSettings settings_;
  std::tuple<SubjectReading, std::string, std::string>
      reading_;  // with the derivatives and the files' stamps
  std::optional<SubjectStore> store_;
  std::shared_ptr<const SubjectData> data_;
  std::vector<std::string> conditions_;
  std::shared_ptr<const Recording> chosen_;
  Cache<std::pair<std::shared_ptr<const SubjectData>, AnalysisSettings>, SubjectVerdict> verdicts_;
  std::optional<SharedHeads::Key> headKey_;
  std::shared_ptr<SharedHead> head_;
  std::unique_ptr<SubjectImager> imager_;
  Cache<ValuesKey, SourceValues> values_;
  double valueBytes_ = 0;
};

}  // namespace sourcescope
