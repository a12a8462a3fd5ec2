#include "core/data/atlas.h"

#include <algorithm>

#include "core/base/text.h"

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

int Atlas::numberAt(const Point& voxel) const {
  const auto offset = grid_.nearest(voxel);
  return offset ? numbers_[*offset] : 0;
}

std::vector<std::uint8_t> Atlas::numbersOn(const Volume& grid) const {
  const Affine toVoxel = grid_.toWorld.inverse() * grid.toWorld;
  std::vector<std::uint8_t> numbers;
  for (int z = 0; z < grid.shape.z(); ++z) {
    for (int y = 0; y < grid.shape.y(); ++y) {
      for (int x = 0; x < grid.shape.x(); ++x)
        numbers.push_back(static_cast<std::uint8_t>(numberAt(toVoxel * Point(x, y, z))));
    }
  }
  return numbers;
}

bool Atlas::isNearGrey(const Point& mni, double reach) const {
  const Affine toVoxel = grid_.toWorld.inverse();
  for (int i = 0; i < 27; ++i) {
    const Point direction = Eigen::Vector3i((i + 1) % 3 - 1, (i / 3 + 1) % 3 - 1, (i / 9 + 1) % 3 - 1)
                                .cast<double>()
                                .normalized();
    if (numberAt(toVoxel * (mni + reach * direction)) != 0) return true;
  }
  return false;
}

std::map<std::string, double> Atlas::sharesAround(const Point& mni, double radius) const {
  constexpr int kSteps = 6;
  constexpr double kSquaredSigmas = 7.81;  // 95 % of a normal distribution in three dimensions
  const Affine toVoxel = grid_.toWorld.inverse();
  std::map<int, double> weights;
  double total = 0;
  for (int z = -kSteps; z <= kSteps; ++z) {
    for (int y = -kSteps; y <= kSteps; ++y) {
      for (int x = -kSteps; x <= kSteps; ++x) {
        const Point offset = Point(x, y, z) / kSteps;
        const int number = offset.norm() > 1 ? 0 : numberAt(toVoxel * (mni + radius * offset));
        if (!labels_.contains(number)) continue;
        const double weight = std::exp(-kSquaredSigmas * offset.squaredNorm() / 2);
        weights[number] += weight;
        total += weight;
      }
    }
  }
  std::map<std::string, double> shares;
  for (const auto& [number, weight] : weights) shares[labels_.at(number)] = weight / total;
  return shares;
}

}  // namespace sourcescope
