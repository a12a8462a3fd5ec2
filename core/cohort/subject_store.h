#pragma once

#include "core/base/job.h"
#include "core/cohort/subject_data.h"
#include "core/io/files.h"

namespace sourcescope {

inline constexpr int kSubjectRecordVersion = 1;

/// Letters and digits alone, as BIDS wants. Other texts get a checksum, so that no two share a label.
std::string bidsLabel(std::string_view text);

/// Such as "sub-01".
std::string subjectFolderName(const std::string& subject);

/// Keeps one subject's work in a folder of derivatives. Each part is stored with the stamp of all that it was
/// made from, and is found again only with that stamp. A part that is damaged counts as absent.
class SubjectStore {
 public:
  SubjectStore(Path root, const std::string& subject);

  /// Where a file of the subject belongs: FOLDER/sub-01/eeg/sub-01_`ending`. Makes the folder.
  [[nodiscard]] Path placeFor(const Info& recording, const std::string& ending) const;
  /// Those of the files that `placeFor` named which have `part` in their names.
  void removeMaps(const std::string& part) const;

  /// Gives `data` its recording and the quality of its runs.
  bool loadAverages(SubjectData& data, const Job& job) const;
  void saveAverages(const SubjectData& data) const;

  [[nodiscard]] std::optional<SubjectVerdict> loadVerdict(const std::string& stamp) const;
  void saveVerdict(const std::string& stamp, const SubjectVerdict& verdict) const;

  /// `name` tells one contrast from another.
  [[nodiscard]] std::optional<SourceValues> loadValues(const std::string& name,
                                                       const std::string& stamp) const;
  void saveValues(const std::string& name, const std::string& stamp, const SourceValues& values) const;

 private:
  [[nodiscard]] Path placeOfRecord(const std::string& name) const;

  Path root_;
  std::string label_;
};

/// An InputError that names it if it cannot be made.
void makeFolder(const Path& folder);

}  // namespace sourcescope
