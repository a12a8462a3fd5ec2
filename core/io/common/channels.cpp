#include "core/io/common/channels.h"

#include <algorithm>
#include <array>
#include <map>

#include "core/base/text.h"
#include "core/io/table.h"

namespace sourcescope::formats {
namespace {

constexpr std::string_view kDigits = "0123456789";

struct TypeWords {
  ChannelType type;
  std::string_view anywhere;  // Within a word.
  std::string_view whole;     // A whole word, but for a number at its end.
};

constexpr std::array kTypeWords{
    TypeWords{ChannelType::Ecg, "ecg ekg", "heart"},
    TypeWords{ChannelType::Eog, "eog", "loc roc eye veo heo"},
    TypeWords{ChannelType::Emg, "emg", "chin leg lleg rleg submental tibialis"},
    TypeWords{ChannelType::Stim, "trigger marker",
              "status trig trg sti stim stimulus event events mark mkr ttl uppt utrg"},
    TypeWords{ChannelType::Resp, "flow thora abdom respirat", "resp thor abd abdo chest nasal breath"},
    TypeWords{ChannelType::Seeg, "seeg", "dbs"},
    TypeWords{ChannelType::Ecog, "ecog", ""},
    TypeWords{ChannelType::Misc, "pleth photic accel gyro",
              "misc exg aux dc x bip spo sao osat pulse ppg hr gsr eda temp acc erg ergo snore ibi bursts "
              "suppr light audio mic position counter battery gnd"}};

std::vector<std::string> wordsOf(std::string_view label) {
  std::string text = lowerCase(label);
  for (char& letter : text) {
    if (std::string_view("-_.:,;/()[]+").find(letter) != std::string_view::npos) letter = ' ';
  }
  return splitOnSpace(text);
}

std::optional<ChannelType> typeOfWords(const std::vector<std::string>& words) {
  for (const TypeWords& entry : kTypeWords) {
    const std::vector<std::string> parts = splitOnSpace(entry.anywhere);
    const std::vector<std::string> wholes = splitOnSpace(entry.whole);
    for (const std::string& word : words) {
      const auto within = [&](const std::string& part) { return word.find(part) != std::string::npos; };
      if (std::ranges::any_of(parts, within) ||
          std::ranges::count(wholes, word.substr(0, word.find_last_not_of(kDigits) + 1)) > 0) {
        return entry.type;
      }
    }
  }
  // The sleep laboratories' names for the two eye leads.
  if (words.size() == 2 && (words[0] == "e1" || words[0] == "e2") && (words[1] == "m1" || words[1] == "m2")) {
    return ChannelType::Eog;
  }
  return std::nullopt;
}

// Fp1, FCC5h, POz, B32, 17, EEG 003 and Channel 4.
bool namesElectrode(const std::vector<std::string>& words) {
  if (words.empty()) return false;
  std::string_view word = words.front() == "pol" && words.size() > 1 ? words[1] : words.front();
  if (word.starts_with("eeg") || word.starts_with("chan") || word == "ch") return true;
  const size_t letters = std::min(word.find_first_not_of("abcdefghijklmnopqrstuvwxyz"), word.size());
  if (letters == word.size()) return word.size() <= 4 && word.ends_with('z');
  if (word.ends_with('h')) word.remove_suffix(1);
  return letters <= 4 && word.find_first_not_of(kDigits, letters) == std::string_view::npos;
}

}  // namespace

bool isVoltageType(ChannelType type) {
  return type != ChannelType::Stim && type != ChannelType::Misc && type != ChannelType::Resp &&
         type != ChannelType::Csd;
}

std::vector<ChannelType> typesFromLabels(const std::vector<Channel>& channels) {
  std::vector<std::optional<ChannelType>> known;
  for (const Channel& channel : channels) {
    const std::vector<std::string> words = wordsOf(channel.name);
    known.push_back(typeOfWords(words));
    if (!known.back() && namesElectrode(words)) known.back() = ChannelType::Eeg;
  }
  const bool someElectrode = std::ranges::count(known, std::optional(ChannelType::Eeg)) > 0;
  std::vector<ChannelType> types;
  types.reserve(known.size());
  for (const auto& type : known) {
    types.push_back(type.value_or(someElectrode ? ChannelType::Misc : ChannelType::Eeg));
  }
  return types;
}

void inferTypes(std::vector<Channel>& channels) {
  const std::vector<ChannelType> types = typesFromLabels(channels);
  for (size_t i = 0; i < channels.size(); ++i) channels[i].type = types[i];
}

std::optional<ChannelType> typeNamed(std::string_view name) {
  const std::string key = columnKey(name);
  if (key == "eeg") return ChannelType::Eeg;
  if (key == "csd") return ChannelType::Csd;
  if (key == "other" || key == "ref" || key == "pupil" || key == "eyegaze") return ChannelType::Misc;
  return typeOfWords({key});
}

std::optional<SiUnit> siUnit(std::string_view unit) {
  std::string key = columnKey(unit);
  // The micro sign, Greek mu in both cases, and mu in Shift JIS after it was read as Latin-1.
  for (const auto& [from, to] : {std::pair{"\u00B5", "u"},
                                 {"\u03BC", "u"},
                                 {"\u039C", "u"},
                                 {"\u0083\u00CA", "u"},
                                 {"micro", "u"},
                                 {"milli", "m"},
                                 {"nano", "n"},
                                 {"volts", "v"},
                                 {"volt", "v"},
                                 {"tesla", "t"},
                                 {"²", "2"},
                                 {"^2", "2"}}) {
    key = replaceAll(key, from, to);
  }
  constexpr std::array<std::pair<std::string_view, double>, 6> kPrefixes{
      {{"", 1}, {"m", 1e-3}, {"u", 1e-6}, {"n", 1e-9}, {"p", 1e-12}, {"f", 1e-15}}};
  for (const auto& [prefix, factor] : kPrefixes) {
    if (!key.starts_with(prefix)) continue;
    const std::string base = key.substr(prefix.size());
    if (base == "v") return SiUnit{factor, "V"};
    if (base == "t") return SiUnit{factor, "T"};
    if (base == "tm") return SiUnit{factor, "T/m"};
    if (base == "tcm") return SiUnit{100 * factor, "T/m"};
    if (base == "vm2") return SiUnit{factor, "V/m²"};
    if (base == "vcm2") return SiUnit{1e4 * factor, "V/m²"};
    if (base == "vmm2") return SiUnit{1e6 * factor, "V/m²"};
  }
  return std::nullopt;
}

double applyUnit(Channel& channel, std::string_view unit) {
  channel.otherUnit.reset();
  const auto si = siUnit(unit);
  const bool magnetic = si && si->name.starts_with('T');
  if (si && si->name == "V/m²") {
    channel.type = ChannelType::Csd;
  } else if (magnetic) {
    channel.type = si->name == "T" ? ChannelType::Mag : ChannelType::Grad;
  } else if (channel.type == ChannelType::Stim) {
    return 1;
  }
  if (si) return si->factor;
  channel.otherUnit = lowerCase(unit) == "n/a" ? "" : unit;
  if (channel.type == ChannelType::Eeg) channel.type = ChannelType::Misc;
  return 1;
}

void warnOfUnknownUnits(Recording& recording) {
  const std::vector<ChannelType> suggested = typesFromLabels(recording.channels);
  std::vector<std::string> names;
  for (size_t i = 0; i < suggested.size(); ++i) {
    const Channel& channel = recording.channels[i];
    if (!channel.otherUnit || !isVoltageType(suggested[i])) continue;
    names.push_back(
        concat(channel.name, " (", channel.otherUnit->empty() ? "no unit" : *channel.otherUnit, ")"));
  }
  if (names.empty()) return;
  recording.warnings.push_back(
      concat(kUnknownUnitWarning, listSome(names),
             ". These values are as stored, and are not used as EEG until you state their unit."));
}

void makeNamesUnique(Recording& recording) {
  std::map<std::string, int> counts;
  int number = 0;
  for (Channel& channel : recording.channels) {
    ++number;
    if (channel.name.empty()) channel.name = concat("Channel ", number);
    ++counts[channel.name];
  }
  std::map<std::string, int> next;
  std::vector<std::string> renamed;
  for (Channel& channel : recording.channels) {
    const std::string original = channel.name;
    if (counts[original] == 1) continue;
    while (counts.contains(channel.name)) channel.name = concat(original, "-", next[original]++);
    counts[channel.name] = 1;
    renamed.push_back(channel.name);
  }
  if (!renamed.empty()) {
    recording.warnings.push_back(concat("Channels with duplicate labels are now ", listSome(renamed), "."));
  }
}

}  // namespace sourcescope::formats
