#include "core/anatomy/lobes.h"

#include <array>

#include "core/base/text.h"

namespace sourcescope {
namespace {

using Shares = std::map<std::string, double>;
// Of the weight about a position, for a name to stand for it.
constexpr double kMostOfIt = 0.75;
// A gyrus and a side are what a surgeon acts on, so they must be surer.
constexpr double kNearlyAll = 0.9;

std::vector<std::pair<std::string, double>> largestFirst(const Shares& shares) {
  std::vector<std::pair<std::string, double>> sorted(shares.begin(), shares.end());
  std::ranges::stable_sort(sorted, std::greater(), &std::pair<std::string, double>::second);
  return sorted;
}

// Empty unless one or two lobes hold most of the weight.
std::string lobesName(const Shares& lobes) {
  const auto sorted = largestFirst(lobes);
  if (sorted[0].second >= kMostOfIt) return sorted[0].first;
  if (sorted.size() < 2 || sorted[0].second + sorted[1].second < kMostOfIt) return {};
  std::string first = sorted[0].first;
  if (first.ends_with(" lobe") && sorted[1].first.ends_with(" lobe")) first.resize(first.rfind(' '));
  return concat(first, " or ", sorted[1].first);
}

}  // namespace

// By the first word of an AAL label. The strip on both banks of the central sulcus is one place to a
// clinician.
std::string lobeOf(const std::string& label) {
  static const std::map<std::string, std::string> lobes = [] {
    const std::map<std::string, std::string> members{
        {"frontal lobe", "Frontal Supp Olfactory Rectus"},
        {"central region", "Precentral Postcentral Rolandic Paracentral"},
        {"parietal lobe", "Parietal SupraMarginal Angular Precuneus"},
        {"temporal lobe", "Temporal Heschl Hippocampus ParaHippocampal Amygdala Fusiform"},
        {"occipital lobe", "Occipital Calcarine Cuneus Lingual"},
        {"insula", "Insula"},
        {"cingulate", "Cingulum"},
        {"cerebellum", "Cerebelum Vermis"}};
    std::map<std::string, std::string> byWord;
    for (const auto& [lobe, words] : members) {
      for (const std::string& word : splitOnSpace(words)) byWord[word] = lobe;
    }
    return byWord;
  }();
  const auto found = lobes.find(label.substr(0, label.find('_')));
  return found == lobes.end() ? "deep nuclei" : found->second;
}

std::string nameWithin(const Atlas& atlas, const Point& mni, double radius) {
  const Shares regions = atlas.sharesAround(mni, radius);
  if (regions.empty()) return {};
  if (const auto first = largestFirst(regions).front(); first.second >= kNearlyAll)
    return Region{first.first}.title();
  Shares lobes;
  double left = 0;
  double right = 0;
  for (const auto& [label, share] : regions) {
    lobes[lobeOf(label)] += share;
    if (label.ends_with("_L")) left += share;
    if (label.ends_with("_R")) right += share;
  }
  std::string name = lobesName(lobes);
  if (std::max(left, right) >= kNearlyAll)
    return concat(left > right ? "Left " : "Right ", name.empty() ? "hemisphere" : name);
  if (name.empty()) return name;
  name[0] = static_cast<char>(name[0] - 'a' + 'A');
  return name + ", either side";
}

}  // namespace sourcescope
