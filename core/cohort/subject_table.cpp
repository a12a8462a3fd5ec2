#include "core/cohort/subject_table.h"

#include "core/base/text.h"
#include "core/io/table.h"
#include "core/io/table_cell.h"

namespace sourcescope {
namespace {

std::optional<size_t> subjectColumn(const TableRow& header) {
  return header.find({"participantid", "subject", "subjectid", "participant", "id"});
}

std::optional<size_t> fileColumn(const TableRow& header) {
  return header.find({"file", "recording"});
}

// Any option may be named with its dashes. Without them "method" or "time" is more likely a trait.
const Option<GroupSettings>* optionOfColumn(const std::string& heading) {
  const std::string name =
      replaceAll(replaceAll(lowerCase(withoutFormulaGuard(heading)), "_", "-"), " ", "-");
  if (name.starts_with("--")) {
    if (!mayDifferBySubject(name.substr(2)))
      throw InputError(concat("The column ", heading, " is no option in which subjects may differ."));
    return findOption(groupOptions(), name.substr(2));
  }
  const Option<GroupSettings>* option = findOption(groupOptions(), name);
  const bool ofOne =
      name == "bad" || name == "good" || name == "drop" || name == "cortex" || name == "remove-component";
  return option != nullptr && (option->about.personal || ofOne) ? option : nullptr;
}

void addOwnOption(SubjectRow& row, const Setting& about, const std::string& cell, const Path& folder) {
  const bool lists =
      about.repeats && about.kind != Setting::Kind::File && about.placeholder.find(',') == std::string::npos;
  for (const std::string& part : lists ? split(replaceAll(cell, ";", ","), ',') : std::vector{cell}) {
    const std::string text(trimmed(part));
    if (!text.empty())
      row.own.emplace_back(about.id,
                           about.namesFile(text) ? (folder / text).lexically_normal().string() : text);
  }
}

bool isIncluded(const std::string& cell) {
  const std::string word = lowerCase(cell);
  if (word == "yes" || word == "true" || word == "1") return true;
  if (word == "no" || word == "false" || word == "0") return false;
  throw UsageError(concat("The column include must say yes or no, not \"", cell, "\"."));
}

SubjectRow subjectRowOf(const TableRow& header, const TableRow& cells, const Path& folder, bool withOptions) {
  SubjectRow row;
  for (size_t column = 0; column < header.cells.size(); ++column) {
    const std::string& heading = header.cells[column];
    const std::string cell(withoutFormulaGuard(cells.cell(column)));
    const Option<GroupSettings>* option = withOptions ? optionOfColumn(heading) : nullptr;
    if (cell.empty() || lowerCase(cell) == "n/a" || heading.empty()) continue;
    if (column == subjectColumn(header)) {
      row.subject = cell;
    } else if (withOptions && column == fileColumn(header)) {
      row.file = (folder / cell).lexically_normal().string();
    } else if (withOptions && column == header.find({"session"})) {
      row.part = cell;
    } else if (withOptions && column == header.find({"include", "included"})) {
      row.included = isIncluded(cell);
    } else if (option != nullptr) {
      addOwnOption(row, option->about, cell, folder);
    } else {
      row.traits[heading] = cell;
    }
  }
  if (row.subject.empty() && row.file.empty()) throw UsageError("It names neither a subject nor a file.");
  settingsFrom(groupOptions(), row.own);
  return row;
}

std::string_view bareLabel(std::string_view id) {
  if (id.starts_with("sub-")) id.remove_prefix(4);
  if (id.find_first_not_of("0123456789") == std::string_view::npos)
    id.remove_prefix(std::min(id.find_first_not_of('0'), id.size()));
  return id;
}

}  // namespace

std::vector<SubjectRow> openSubjectTable(const Path& path, bool withOptions) {
  return namingFile(path, [&] {
    const std::string text = readText(path);
    const std::optional<Table> table = parseTable(
        text, [&](const TableRow& row) { return subjectColumn(row) || (withOptions && fileColumn(row)); });
    if (!table) throw InputError("It has no column participant_id, subject or file. Add a row of headings.");
    limits::require(kSubjects, static_cast<double>(table->rows.size()));
    limits::require({1000, "columns", "Check that it is the right file."},
                    static_cast<double>(table->header.cells.size()));
    std::vector<SubjectRow> rows;
    std::map<std::pair<std::string, std::string>, std::pair<std::string, size_t>> stated;
    for (const TableRow& cells : table->rows) {
      try {
        rows.push_back(
            subjectRowOf(table->header, cells, std::filesystem::absolute(path).parent_path(), withOptions));
        const SubjectRow& row = rows.back();
        for (const auto& [name, value] : row.traits) {
          const auto& first = stated.try_emplace({row.subject, name}, value, cells.line).first->second;
          if (!row.subject.empty() && first.first != value)
            throw UsageError(concat("The ", name, " of ", row.subject, " is ", value, ", but ", first.first,
                                    " in line ", first.second, ". A subject has one value of a trait."));
        }

      } catch (const UsageError& error) {
        throw InputError(concat("Line ", cells.line, ": ", error.what()));
      }
    }
    return rows;
  });
}

bool listsRecordings(const Path& path) {
  constexpr std::uintmax_t kLargest = 20'000'000;
  const std::string ending = lowerCase(path.extension().string());
  std::error_code unreadable;
  if ((ending != ".tsv" && ending != ".csv" && ending != ".txt") ||
      std::filesystem::file_size(path, unreadable) > kLargest)
    return false;
  try {
    const std::string text = readText(path);
    return findTable(text,
                     [](const TableRow& row) {
                       return fileColumn(row) || row.find({"participantid", "subject"});
                     })
        .has_value();
  } catch (const InputError&) {
    return false;  // As a recording, it will be named with its fault.
  }
}

bool mayDifferBySubject(const std::string& option) {
  const std::vector<std::string> shared = splitOnSpace(
      "space measure over-time groups correlate correction alpha cluster-p permutations seed condition minus "
      "time window band method");
  return findOption(groupOptions(), option) != nullptr && std::ranges::count(shared, option) == 0;
}

void applySubjectRow(StudySubject& subject, const SubjectRow& row) {
  std::erase_if(subject.own, [&](const auto& option) {
    // The bad channels of a subject's runs add up.
    if (option.first == "bad" && !row.file.empty()) return std::ranges::count(row.own, option) > 0;
    return std::ranges::count(row.own, option.first, &OptionTexts::value_type::first) > 0;
  });
  subject.own.insert(subject.own.end(), row.own.begin(), row.own.end());
  for (const auto& [name, text] : row.traits) subject.traits[name] = text;
  if (row.file.empty() && row.included) subject.included = *row.included;
  for (SubjectRun& run : subject.runs) {
    if (run.file != row.file) continue;
    run.included = row.included.value_or(run.included);
    if (!row.part.empty()) run.part = row.part;
  }
}

Warnings applySubjectTable(std::vector<StudySubject>& subjects, const Path& table) {
  std::vector<std::string> unknown;
  for (const SubjectRow& row : openSubjectTable(table)) {
    auto subject = std::ranges::find(subjects, row.subject, &StudySubject::id);
    if (subject == subjects.end())
      subject = std::ranges::find_if(subjects, [&](const StudySubject& one) {
        return row.subject.empty() ? std::ranges::count(one.runs, row.file, &SubjectRun::file) > 0
                                   : namesSameSubject(one.id, row.subject);
      });
    if (subject == subjects.end()) {
      unknown.push_back(row.subject.empty() ? row.file : row.subject);
    } else {
      applySubjectRow(*subject, row);
    }
  }
  if (unknown.empty()) return {};
  return {concat(table.string(), ": The study has no ", listSome(unknown), ".")};
}

bool namesSameSubject(std::string_view one, std::string_view other) {
  return bareLabel(one) == bareLabel(other);
}

}  // namespace sourcescope
