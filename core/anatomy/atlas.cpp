#include "core/anatomy/atlas.h"

#include <algorithm>

#include "core/io/table.h"
#include "core/text.h"

namespace sourcescope {

std::string Region::title() const {
  static const std::map<std::string, std::string> qualifiers{
      {"Sup", "superior"},   {"Mid", "middle"},     {"Inf", "inferior"},      {"Ant", "anterior"},
      {"Post", "posterior"}, {"Med", "medial"},     {"Medial", "medial"},     {"Orb", "orbital"},
      {"Oper", "opercular"}, {"Tri", "triangular"}, {"Supp", "supplementary"}};
  static const std::map<std::string, std::string> spellings{
      {"Cerebelum", "cerebellum"}, {"Cingulum", "cingulate"}, {"Heschl", "Heschl's gyrus"},
      {"Crus1", "crus 1"},         {"Crus2", "crus 2"},       {"Rectus", "gyrus rectus"}};
  std::vector<std::string> parts = split(replaceAll(label, "Rolandic_Oper", "Rolandic_operculum"), '_');
  std::vector<std::string> words;
  if (parts.size() > 1 && (parts.back() == "L" || parts.back() == "R")) {
    words.emplace_back(parts.back() == "L" ? "left" : "right");
    parts.pop_back();
  }
  for (const std::string& part : parts) {
    if (qualifiers.contains(part)) words.push_back(qualifiers.at(part));
  }
  for (const std::string& part : parts) {
    if (!qualifiers.contains(part))
      words.push_back(spellings.contains(part) ? spellings.at(part) : lowerCase(part));
  }
  std::string text = join(words, " ");
  if (!text.empty() && text[0] >= 'a' && text[0] <= 'z') text[0] = static_cast<char>(text[0] - 'a' + 'A');
  return distance > 0 ? concat(text, " (", std::ceil(distance / kMillimetre - 1e-6), " mm away)") : text;
}

Atlas::Atlas(Volume numbers, std::string_view names)
    : grid_(std::move(numbers)), numbers_(grid_.values.size()) {
  std::ranges::transform(grid_.values, numbers_.begin(), [](float value) {
    return static_cast<std::uint8_t>(std::clamp(value, 0.0F, 255.0F));
  });
  grid_.values = std::vector<float>();
  for (const std::string& line : split(names, '\n')) {
    const std::vector<std::string> words = splitOnSpace(trimmed(line));
    const double number = words.size() < 2 ? 0 : parseNumber(words[0]).value_or(0);
    if (number >= 1 && number <= 255) labels_[static_cast<int>(number)] = words[1];
  }
}

std::optional<Region> Atlas::regionAt(const Point& mni) const {
  constexpr double kReach = 10 * kMillimetre;
  const Point voxel = grid_.toWorld.inverse() * mni;
  const auto labelAt = [&](const Point& step) {
    const auto offset = grid_.nearest(voxel + step);
    return offset && numbers_[*offset] != 0 ? labels_.find(numbers_[*offset]) : labels_.end();
  };
  if (const auto label = labelAt(Point::Zero()); label != labels_.end()) return Region{label->second};
  const int reach = static_cast<int>(kReach / grid_.voxelSize().minCoeff());
  std::optional<Region> nearest;
  double least = kReach * kReach;
  for (int z = -reach; z <= reach; ++z) {
    for (int y = -reach; y <= reach; ++y) {
      for (int x = -reach; x <= reach; ++x) {
        const double square = (grid_.toWorld.linear() * Point(x, y, z)).squaredNorm();
        if (square >= least) continue;
        const auto label = labelAt(Point(x, y, z));
        if (label == labels_.end()) continue;
        least = square;
        nearest = {label->second, std::sqrt(square)};
      }
    }
  }
  return nearest;
}

}  // namespace sourcescope
