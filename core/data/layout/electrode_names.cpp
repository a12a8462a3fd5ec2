#include "core/data/layout/electrode_names.h"

#include <map>
#include <set>

#include "core/base/text.h"
#include "core/data/layout/standard_positions.h"

namespace sourcescope {
namespace {

struct LabelParts {
  std::string electrode;
  std::string reference;
};

std::string_view withoutPadding(std::string_view text) {
  constexpr std::string_view kPadding = " \t._-:'\"";
  const size_t first = text.find_first_not_of(kPadding);
  if (first == std::string_view::npos) return {};
  // A prime belongs to the name: C3' lies 2 cm behind C3.
  return text.substr(first, text.find_last_not_of(" \t._-:\"") - first + 1);
}

LabelParts partsOfLabel(std::string_view label) {
  label = withoutPadding(label);
  if (label.size() > 3 && lowerCase(label).starts_with("eeg")) label = withoutPadding(label.substr(3));
  size_t cut = label.find_first_of("-:/(");
  if (cut == std::string_view::npos) {
    const size_t gap = label.find_last_of("_ ");
    if (gap != std::string_view::npos && lowerCase(label.substr(gap + 1)) == "ref") cut = gap;
  }
  if (cut == std::string_view::npos) return {std::string(label), ""};
  return {std::string(withoutPadding(label.substr(0, cut))),
          std::string(withoutPadding(label.substr(cut + 1)))};
}

std::string modernSpelling(const std::string& electrode) {
  static const std::map<std::string, std::string> renamed{{"t3", "t7"}, {"t4", "t8"}, {"t5", "p7"},
                                                          {"t6", "p8"}, {"o9", "i1"}, {"o10", "i2"}};
  std::string key = lowerCase(electrode);
  std::erase(key, ' ');
  const auto modern = renamed.find(key);
  return modern == renamed.end() ? key : modern->second;
}

bool isScalpElectrode(const std::string& key) {
  static const std::set<std::string> ears{"a1", "a2", "m1", "m2"};
  return standardPosition(key) && !ears.contains(key);
}

}  // namespace

std::string electrodeKey(std::string_view label) {
  return modernSpelling(partsOfLabel(label).electrode);
}

std::string shortLabel(std::string_view label) {
  return isNumberedLabel(label) ? std::string(label) : partsOfLabel(label).electrode;
}

std::string referencePart(std::string_view label) {
  return partsOfLabel(label).reference;
}

std::vector<std::string> electrodeKeys(const std::vector<Channel>& channels) {
  std::vector<std::string> keys;
  std::vector<size_t> pairs;
  std::set<std::string> references;
  for (const Channel& channel : channels) {
    const LabelParts parts = partsOfLabel(channel.name);
    if (const std::string reference = modernSpelling(parts.reference); isScalpElectrode(reference)) {
      pairs.push_back(keys.size());
      references.insert(reference);
    }
    keys.push_back(modernSpelling(parts.electrode));
  }
  constexpr size_t kFewestForCommonReference = 3;
  if (references.size() > 1 || pairs.size() < kFewestForCommonReference) {
    for (const size_t channel : pairs) keys[channel].clear();
  }
  return keys;
}

bool isNumberedLabel(std::string_view label) {
  static const std::set<std::string> words{"", "eeg", "ch", "chan", "channel", "col", "column", "signal"};
  const std::string text = lowerCase(withoutPadding(label));
  const size_t digits = text.find_last_not_of("0123456789") + 1;
  return digits < text.size() && words.contains(std::string(withoutPadding(text.substr(0, digits))));
}

}  // namespace sourcescope
