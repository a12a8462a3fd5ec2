#pragma once

#include "core/io/files.h"
#include "core/study/group_study.h"

namespace sourcescope {

/// What one row of participants.tsv, or of a study's own table, says. Paths are absolute.
struct SubjectRow {
  std::string subject;
  std::string file;
  std::string part;
  std::optional<bool> included;
  OptionTexts own;
  std::map<std::string, std::string> traits;
};

/// Without `withOptions` every column but the subject's is a trait. Every InputError names the file.
std::vector<SubjectRow> openSubjectTable(const Path& path, bool withOptions = true);

/// Whether it is a table with the columns that list a study's files.
bool listsRecordings(const Path& path);

/// Whether subjects may differ in this option. They may not in what is tested, or in how.
bool mayDifferBySubject(const std::string& option);

/// The row's options replace the subject's of the same names.
void applySubjectRow(StudySubject& subject, const SubjectRow& row);

/// Gives each subject its rows, and warns of rows that name nobody.
Warnings applySubjectTable(std::vector<StudySubject>& subjects, const Path& table);

/// Whether two spellings name one subject, as "sub-01", "01" and a spreadsheet's "1" do.
bool namesSameSubject(std::string_view one, std::string_view other);

}  // namespace sourcescope
