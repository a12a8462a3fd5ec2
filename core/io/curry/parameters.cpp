#include "core/io/curry/parameters.h"

#include <algorithm>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/common/text_numbers.h"
#include "core/io/table.h"

namespace sourcescope::formats::curry {

void Parameters::read(const Path& path, const Job& job) {
  constexpr std::string_view kGroup = "DEVICE_PARAMETERS";
  const std::string content = readText(path);
  std::string name;
  std::vector<std::string>* list = nullptr;
  for (std::string_view rest = content; !rest.empty();) {
    job.throwIfStopped();
    const std::string_view line = takeLine(rest);
    const size_t space = std::min(line.find_first_of(" \t"), line.size());
    const std::string_view first = line.substr(0, space);
    const std::string_view second = trimmed(line.substr(space));
    if (list != nullptr) {
      if (first == name && second.starts_with("END_LIST")) {
        list = nullptr;
      } else {
        list->emplace_back(line);
        limits::require(limits::kTableLines, static_cast<double>(list->size()));
      }
    } else if (second.starts_with("START_LIST")) {
      name = first;
      list = &lists_[name];
      list->clear();
    } else if (second.starts_with("START")) {
      name = first;
      if (sections_.try_emplace(name).second && first.starts_with(kGroup))
        groups_.emplace_back(first.substr(kGroup.size()));
    } else if (const size_t equals = line.find('='); equals != std::string_view::npos) {
      sections_[name][columnKey(trimmed(line.substr(0, equals)))] = trimmed(line.substr(equals + 1));
    }
  }
  if (list != nullptr) throwDamagedFile(concat("it ends within the list ", name));
}

std::string Parameters::text(const std::string& section, std::string_view key) const {
  const auto keys = sections_.find(section);
  if (keys == sections_.end()) return {};
  const auto value = keys->second.find(columnKey(key));
  return value == keys->second.end() ? std::string() : value->second;
}

std::optional<double> Parameters::number(const std::string& section, std::string_view key) const {
  return parseCellNumber(text(section, key));
}

const std::vector<std::string>& Parameters::rows(const std::string& list) const {
  static const std::vector<std::string> none;
  const auto found = lists_.find(list);
  return found == lists_.end() ? none : found->second;
}

std::vector<double> numbersOf(std::string_view row) {
  std::vector<double> numbers;
  for (const std::string& word : splitOnSpace(row)) {
    const auto number = parseCellNumber(word);
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace sourcescope::formats::curry
