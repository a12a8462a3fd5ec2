#include "core/io/cortex/parcellations.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"

namespace sourcescope::cortical {
namespace {

std::string withoutSide(std::string name, bool left) {
  const std::string side = left ? "lh" : "rh";
  for (const std::string& start : {concat("ctx-", side, "-"), concat("ctx_", side, "_"), side + ".",
                                   side + "_", side + "-", side.substr(0, 1) + "_"}) {
    if (lowerCase(name).starts_with(start)) name.erase(0, start.size());
  }
  if (name.ends_with("-" + side)) name.resize(name.size() - 3);
  return name;
}

bool namesNoRegion(const std::string& name) {
  std::string letters = lowerCase(name);
  std::erase_if(letters,
                [](char letter) { return std::string_view(" _-.?").find(letter) != std::string_view::npos; });
  return letters.empty() || letters.starts_with("unknown") ||
         letters.find("medialwall") != std::string::npos || letters == "corpuscallosum" ||
         letters == "background" || letters == "unlabeled" || letters == "none";
}

// For each key that is a region the index of its name.
std::map<int, int> addRegionNames(const VertexLabels& labels, bool left, std::vector<std::string>& names) {
  const std::set<int> used(labels.keys.begin(), labels.keys.end());
  std::map<std::string, std::vector<int>> keysByName;
  for (const auto& [key, stated] : labels.names) {
    const std::string name = withoutSide(stated, left);
    if (used.contains(key) && !namesNoRegion(name)) keysByName[name].push_back(key);
  }
  std::map<int, int> regions;
  for (const auto& [name, keys] : keysByName) {
    for (const int key : keys) regions[key] = static_cast<int>(names.size());
    names.push_back(name + (left ? "-lh" : "-rh"));
  }
  return regions;
}

}  // namespace

Parcellation joinLabels(const std::string& name, const std::array<VertexLabels, 2>& sides) {
  const bool own = sides[0].metadata.contains(kOwnName) && sides[0].names == sides[1].names;
  Parcellation parcellation;
  parcellation.name = own ? valueOf(sides[0].metadata, kOwnName) : name;
  std::map<int, int> regions;
  for (const auto& [key, stated] : sides[0].names) {
    if (!own || key == 0) continue;
    regions[key] = static_cast<int>(parcellation.names.size());
    parcellation.names.push_back(stated);
  }
  for (const bool left : {true, false}) {
    const VertexLabels& labels = sides.at(left ? 0 : 1);
    if (!own) regions = addRegionNames(labels, left, parcellation.names);
    for (const int key : labels.keys) {
      const auto region = regions.find(key);
      parcellation.labels.push_back(region == regions.end() ? -1 : region->second);
    }
  }
  return parcellation;
}

}  // namespace sourcescope::cortical
