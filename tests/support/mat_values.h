#pragma once

#include "core/base/text.h"
#include "tests/support/vendor_files.h"

// MATLAB's values in version 5 of its format, without their names. The fuzzer has no Qt.
namespace sourcescope::test::mat {

using Value = std::string;
using Fields = std::vector<std::pair<std::string, Value>>;

inline Value array(int kind, const std::vector<int>& sides, const std::string& content, int entries = 0) {
  return matElement(14, matElement(6, packedValues<int>({kind, entries})) +
                            matElement(5, packedValues(sides)) + matElement(1, "") + content);
}

/// `values` are in MATLAB's order, column after column.
inline Value numbers(const std::vector<int>& sides, const std::vector<double>& values) {
  return array(6, sides, matElement(9, packedValues(values)));
}

inline Value row(const std::vector<double>& values) {
  return matNumbers("", values);
}

inline Value number(double value) {
  return row({value});
}

inline Value rows(const std::vector<std::vector<double>>& table) {
  std::vector<double> values;
  values.reserve(table.size() * table.front().size());
  for (size_t column = 0; column < table.front().size(); ++column) {
    for (const auto& line : table) values.push_back(line.at(column));
  }
  return numbers({static_cast<int>(table.size()), static_cast<int>(table.front().size())}, values);
}

inline Value sparse(const std::vector<std::vector<double>>& table) {
  std::vector<int> places;
  std::vector<int> starts{0};
  std::vector<double> values;
  for (size_t column = 0; column < table.front().size(); ++column) {
    for (size_t line = 0; line < table.size(); ++line) {
      if (table[line].at(column) == 0) continue;
      places.push_back(static_cast<int>(line));
      values.push_back(table[line][column]);
    }
    starts.push_back(static_cast<int>(values.size()));
  }
  return array(5, {static_cast<int>(table.size()), static_cast<int>(table.front().size())},
               matElement(5, packedValues(places)) + matElement(5, packedValues(starts)) +
                   matElement(9, packedValues(values)),
               starts.back());
}

inline Value text(const std::string& ascii) {
  return matText("", {ascii.begin(), ascii.end()});
}

inline Value cells(const std::vector<Value>& values) {
  return array(1, {1, static_cast<int>(values.size())}, join(values, ""));
}

/// A cell for each word.
inline Value words(std::string_view list) {
  std::vector<Value> values = splitOnSpace(list);
  for (Value& value : values) value = text(value);
  return cells(values);
}

/// Every element has the fields of the first.
inline Value structures(const std::vector<Fields>& elements) {
  std::string names;
  std::string values;
  for (const auto& field : elements.front()) names.append(field.first).append(32 - field.first.size(), '\0');
  for (const Fields& element : elements) {
    for (const auto& field : element) values += field.second;
  }
  return array(2, {1, static_cast<int>(elements.size())},
               packedValues<int>({0x40005, 32}) + matElement(1, names) + values);
}

inline Value structure(const Fields& fields) {
  return structures(std::vector<Fields>(1, fields));
}

inline Fields with(Fields fields, const Fields& more) {
  for (const auto& field : more) {
    std::erase_if(fields, [&](const auto& old) { return old.first == field.first; });
    fields.push_back(field);
  }
  return fields;
}

inline std::string file(const Fields& variables) {
  std::string bytes = eeglabSet(0, 0, "").substr(0, 128);
  for (const auto& variable : variables) {
    // The empty name follows the flags and the sides.
    const std::string content = variable.second.substr(8);
    const size_t name = 24 + (static_cast<size_t>(static_cast<unsigned char>(content[20])) + 7) / 8 * 8;
    bytes += matElement(
        14, concat(content.substr(0, name), matElement(1, variable.first), content.substr(name + 8)));
  }
  return bytes;
}

}  // namespace sourcescope::test::mat
