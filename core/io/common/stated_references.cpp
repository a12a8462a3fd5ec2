#include "core/io/common/stated_references.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/base/text.h"
#include "core/data/layout/electrode_names.h"
#include "core/data/layout/standard_positions.h"

namespace sourcescope::formats {
namespace stated_references {
namespace {

// A mean of more electrodes than this is an average reference.
constexpr size_t kMostListed = 4;

using Names = std::vector<std::string>;

bool namesNoElectrode(std::string_view text) {
  static const std::set<std::string> words{"",
                                           "na",
                                           "none",
                                           "unknown",
                                           "ref",
                                           "reference",
                                           "common",
                                           "commonreference",
                                           "cms",
                                           "cmsdrl",
                                           "bipolar",
                                           "average",
                                           "avg",
                                           "av",
                                           "car",
                                           "avgref",
                                           "averagereference",
                                           "commonaverage"};
  return words.contains(columnKey(text));
}

bool isStandardElectrode(const std::string& name) {
  const std::string key = lowerCase(name);
  return key == "a1" || key == "a2" || key == "m1" || key == "m2" ||
         (referenceAfterDash(name).empty() && standardPosition(electrodeKey(name)));
}

// "Left mastoid", "linked ears" and the like.
Names earsOrMastoids(const Names& words) {
  std::string letter;
  bool left = false;
  bool right = false;
  bool both = false;
  for (const std::string& original : words) {
    const std::string word = lowerCase(original);
    if (word.starts_with("mastoid")) letter = "M";
    if (word == "ear" || word == "ears" || word.starts_with("earlobe")) letter = "A";
    left = left || word == "left";
    right = right || word == "right";
    both = both || word == "linked" || word == "both" || word == "mastoids" || word == "ears" ||
           word == "earlobes";
    if (word.starts_with("ipsi") || word.starts_with("contra")) return {};
  }
  if (letter.empty()) return {};
  if (left != right) return {letter + (left ? "1" : "2")};
  return left || both ? Names{letter + "1", letter + "2"} : Names{};
}

// The electrodes whose mean the text names; none if it says anything else.
Names electrodesIn(const std::string& text, const std::set<std::string>& channels) {
  if (channels.contains(text)) return {text};
  static const std::set<std::string> fillers{"and", "linked", "mean",   "average", "of",       "electrode",
                                             "at",  "on",     "placed", "single",  "reference"};
  std::string spaced = replaceAll(text, ")/2", " ");
  std::ranges::replace_if(
      spaced, [](char c) { return std::string_view("+,;&/()[]").find(c) != std::string_view::npos; }, ' ');
  const Names words = splitOnSpace(spaced);
  Names names;
  for (const std::string& word : words) {
    if (fillers.contains(lowerCase(word))) continue;
    if (!channels.contains(word) && !isStandardElectrode(word)) return earsOrMastoids(words);
    names.push_back(word);
  }
  return names.size() > kMostListed ? Names{} : names;
}

std::array<double, 3> keyOf(const Point& point) {
  return {point.x(), point.y(), point.z()};
}

}  // namespace
}  // namespace stated_references

std::string referenceAfterDash(std::string_view label) {
  if (lowerCase(label).starts_with("eeg-")) label.remove_prefix(4);
  const size_t dash = label.find('-');
  if (dash == std::string_view::npos) return {};
  const std::string_view rest = trimmed(label.substr(dash + 1));
  // A number tells channels of one name apart.
  return stated_references::namesNoElectrode(rest) || parseNumber(rest) ? "" : std::string(rest);
}

void applyStatedReferences(Info& info, const std::vector<std::string>& texts) {
  using namespace stated_references;
  std::set<std::string> channels;
  for (const Channel& channel : info.channels) channels.insert(channel.name);
  std::vector<Names> stated(texts.size());
  std::set<std::string> different;
  bool known = true;
  for (size_t i = 0; i < texts.size(); ++i) {
    if (info.channels[i].type != ChannelType::Eeg) continue;
    if (!namesNoElectrode(texts[i])) {
      stated[i] = electrodesIn(texts[i], channels);
      known = known && !stated[i].empty();
      if (stated[i].empty()) stated[i] = {texts[i]};
    }
    different.insert(lowerCase(join(stated[i], "+")));
  }
  if (different.size() == 1 && !known) return;
  for (size_t i = 0; i < texts.size(); ++i) {
    if (stated[i].empty()) continue;
    Channel& channel = info.channels[i];
    channel.reference.clear();
    for (const std::string& name : stated[i]) channel.reference.push_back({.name = name});
    const std::string ending = concat("-", join(stated[i], "+"));
    if (different.size() > 1 && referenceAfterDash(channel.name).empty() && !channel.name.ends_with(ending) &&
        channels.insert(channel.name + ending).second) {
      channel.name += ending;
    }
  }
}

std::vector<std::string> referenceTexts(const Info& info) {
  using namespace stated_references;
  std::map<std::array<double, 3>, std::string> placed;
  for (const Channel& channel : info.channels) {
    if (const auto& position = channel.position) placed.emplace(keyOf(*position), shortLabel(channel.name));
  }
  std::vector<std::string> texts(info.channels.size());
  for (size_t i = 0; i < texts.size(); ++i) {
    const Channel& channel = info.channels[i];
    if (channel.type != ChannelType::Eeg || channel.reference.size() > kMostListed) continue;
    Names names;
    for (const Electrode& electrode : channel.reference) {
      std::string name = electrode.name;
      if (name.empty() && channel.reference.size() == 1) name = referenceAfterDash(channel.name);
      if (const auto& position = electrode.position; position && name.empty())
        name = placed[keyOf(*position)];
      names.push_back(std::move(name));
    }
    if (std::ranges::count(names, "") == 0) texts[i] = join(names, "+");
  }
  return texts;
}

bool hasSeveralReferences(const Info& info) {
  const Channel* first = nullptr;
  for (const Channel& channel : info.channels) {
    if (channel.type != ChannelType::Eeg) continue;
    if (first == nullptr) first = &channel;
    if (channel.reference != first->reference) return true;
  }
  return false;
}

}  // namespace sourcescope::formats
