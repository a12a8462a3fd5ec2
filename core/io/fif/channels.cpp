#include "core/io/fif/channels.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/positions.h"

namespace sourcescope::fif {
namespace {

// In the order of ChannelType.
constexpr std::array kChannelKinds{
    ChannelKind::Meg,  ChannelKind::Meg,  ChannelKind::Eeg, ChannelKind::RefMeg, ChannelKind::Stim,
    ChannelKind::Eog,  ChannelKind::Ecg,  ChannelKind::Emg, ChannelKind::Resp,   ChannelKind::Misc,
    ChannelKind::Seeg, ChannelKind::Ecog, ChannelKind::Eeg};

struct NumberedUnit {
  int number;
  std::string_view name;
};
constexpr std::array<NumberedUnit, 12> kNumberedUnits{{{kUnitVolt, "V"},
                                                       {kUnitTesla, "T"},
                                                       {kUnitTeslaPerMetre, "T/m"},
                                                       {kUnitVoltPerSquareMetre, "V/m²"},
                                                       {1, "m"},
                                                       {3, "s"},
                                                       {6, "mol"},
                                                       {7, "rad"},
                                                       {101, "Hz"},
                                                       {110, "S"},
                                                       {114, "°C"},
                                                       {210, "px"}}};

// The words of a channel's description.
enum DescriptionWord {
  kKindWord = 2,
  kRangeWord,
  kCalibrationWord,
  kCoilWord,
  kPositionWord,
  kSecondWord = 9,
  kUnitWord = 18,
  kMultiplierWord,
  kNameWord
};

std::string shortName(const Tag& description) {
  constexpr size_t kNameAt = size_t{4} * kNameWord;
  if (description.bytes.size() < kNameAt + kNameLength) throwDamaged("a channel's description is too short");
  return Tag{.bytes = description.bytes.substr(kNameAt, kNameLength)}.text();
}

ChannelType channelType(const Tag& description) {
  const ChannelKind kind{description.intAt(kKindWord)};
  const int unit = description.intAt(kUnitWord);
  if (kind == ChannelKind::Meg) return unit == kUnitTeslaPerMetre ? ChannelType::Grad : ChannelType::Mag;
  if (kind == ChannelKind::Eeg &&
      (unit == kUnitVoltPerSquareMetre || description.intAt(kCoilWord) == kCoilCsd))
    return ChannelType::Csd;
  const auto* found = std::ranges::find(kChannelKinds, kind);
  return found == kChannelKinds.end() ? ChannelType::Misc
                                      : static_cast<ChannelType>(found - kChannelKinds.begin());
}

Channel readChannel(const Tag& tag, const std::string& name) {
  Channel channel;
  channel.name = name;
  channel.type = channelType(tag);
  const Point position = tag.vectorAt(kPositionWord);
  const bool electrode = channel.type == ChannelType::Eeg || channel.type == ChannelType::Csd ||
                         channel.type == ChannelType::Seeg || channel.type == ChannelType::Ecog;
  if (formats::hasCoil(channel)) {
    channel.coil = tag.intAt(kCoilWord) & 0xFFFF;
    channel.compensationGrade = tag.intAt(kCoilWord) >> 16;
    channel.axes << tag.vectorAt(kSecondWord), tag.vectorAt(kSecondWord + 3), tag.vectorAt(kSecondWord + 6);
    if (position.allFinite() && channel.axes.allFinite() && channel.axes.col(2).norm() > 0.5) {
      channel.position = position;
    }
  } else if (electrode && position.allFinite() && !position.isZero(0)) {
    channel.position = position;
  }
  if (const int unit = tag.intAt(kUnitWord); channel.type == ChannelType::Misc && unit != kUnitVolt) {
    const auto* known = std::ranges::find(kNumberedUnits, unit, &NumberedUnit::number);
    channel.otherUnit = known == kNumberedUnits.end() ? "" : known->name;
  }
  return channel;
}

// The power of ten that the unit has. Channels that are no voltage or field hold arbitrary numbers here.
int unitExponent(const Tag& tag, const Channel& channel) {
  const int exponent = tag.intAt(kMultiplierWord);
  const bool physical = channel.type != ChannelType::Stim && channel.type != ChannelType::Misc;
  return physical && exponent >= -18 && exponent <= 18 ? exponent : 0;
}

// Some programs put a unit vector in this place.
std::optional<Point> referencePosition(const Tag& description) {
  const Point position = description.vectorAt(kSecondWord);
  if (position.isZero(0) || !(position.norm() < 0.3)) return std::nullopt;
  return position;
}

// "Fp1-F7" and "Fp1-Ref-F7-Ref" are both divided at their middle dash.
std::array<std::string, 2> anodeAndCathode(const std::string& name) {
  const std::vector<std::string> parts = split(name, '-');
  if (parts.size() < 2) return {name, ""};
  const size_t half = parts.size() / 2;
  const std::string anode = join(std::span(parts).first(half), "-");
  const std::string cathode = join(std::span(parts).subspan(half), "-");
  return {std::string(trimmed(anode)), std::string(trimmed(cathode))};
}

// MNE-Python leaves the position of the amplifier's reference in every description, also after it has formed
// pairs or chosen another reference. So a position that all share counts only for data as they were recorded.
void readReferences(const std::vector<const Tag*>& descriptions, bool rereferenced,
                    std::vector<Channel>& channels) {
  const auto isPair = [&](size_t i) { return descriptions[i]->intAt(kCoilWord) == kCoilBipolar; };
  std::map<std::string, Point> electrodes;
  std::vector<Point> stated;
  for (size_t i = 0; i < channels.size(); ++i) {
    const Channel& channel = channels[i];
    if (channel.type != ChannelType::Eeg) continue;
    if (channel.position)
      electrodes[isPair(i) ? anodeAndCathode(channel.name)[0] : channel.name] = *channel.position;
    if (const auto position = referencePosition(*descriptions[i])) stated.push_back(*position);
  }
  const bool shared =
      std::ranges::all_of(stated, [&](const Point& point) { return point == stated.front(); });
  for (size_t i = 0; i < channels.size(); ++i) {
    Channel& channel = channels[i];
    if (channel.type != ChannelType::Eeg) continue;
    Electrode reference{.position = referencePosition(*descriptions[i])};
    const bool stale = shared && (rereferenced || (isPair(i) && stated.size() > 1));
    if (stale || (!shared && reference.position == channel.position)) reference.position.reset();
    if (isPair(i)) reference.name = anodeAndCathode(channel.name)[1];
    if (const auto found = electrodes.find(reference.name);
        isPair(i) && !reference.position && found != electrodes.end())
      reference.position = found->second;
    if (isPair(i) || reference.position) channel.reference = {reference};
  }
}

// What our writer adds where FIF has no place for it.
void readOwnDetails(const Node& parent, std::vector<Channel>& channels) {
  for (const Node* block : parent.blocks(BlockId::ChannelDetails)) {
    const int index = block->intOr(TagId::ChannelIndex, -1);
    if (index < 0 || index >= std::ssize(channels)) throwDamaged("it describes a channel that it lacks");
    Channel& channel = channels[index];
    if (const Tag* unit = block->find(TagId::UnitName)) channel.otherUnit = unit->text();
    channel.reference.clear();
    for (const Tag& tag : block->tags) {
      if (tag.id == TagId::ReferenceName) channel.reference.push_back({tag.text()});
      if (tag.id == TagId::ReferencePosition && !channel.reference.empty() && tag.vectorAt(0).allFinite())
        channel.reference.back().position = tag.vectorAt(0);
    }
  }
}

}  // namespace

ChannelNames::ChannelNames(const Node& parent) {
  std::vector<std::string> brief;
  for (const Tag& tag : parent.tags) {
    if (tag.id == TagId::ChannelInfo) brief.push_back(shortName(tag));
  }
  limits::require(limits::kChannels, static_cast<double>(brief.size()));
  const auto extended = parent.blocks(BlockId::ChannelInfo);
  if (!extended.empty() && extended.size() != brief.size())
    throwDamaged("its long names do not match its channels");
  whole_ = brief;
  for (size_t i = 0; i < extended.size(); ++i) whole_[i] = extended[i]->textOr(TagId::ChannelName, brief[i]);
  for (const std::string& name : whole_) stated_.emplace(name, name);
  for (size_t i = 0; i < whole_.size(); ++i) {
    stated_.emplace(brief[i], whole_[i]);
    for (const std::string& form : {whole_[i], whole_[i].substr(0, kNameLength - 1)}) {
      std::string& meant = loose_.emplace(replaceAll(form, " ", ""), whole_[i]).first->second;
      if (meant != whole_[i]) meant.clear();
    }
  }
}

const std::string* ChannelNames::find(const std::string& name) const {
  if (const auto found = stated_.find(name); found != stated_.end()) return &found->second;
  const auto found = loose_.find(replaceAll(name, " ", ""));
  return found == loose_.end() || found->second.empty() ? nullptr : &found->second;
}

std::vector<std::string> ChannelNames::listedIn(const Tag& list) const {
  constexpr size_t kMostPieces = 4;
  const std::vector<std::string> pieces = list.names();
  std::vector<std::string> names;
  for (size_t first = 0; first < pieces.size();) {
    const std::string* name = nullptr;
    size_t count = 0;
    while (name == nullptr && count < std::min(kMostPieces, pieces.size() - first))
      name = find(join(std::span(pieces).subspan(first, ++count), ":"));
    names.push_back(name != nullptr ? *name : pieces[first]);
    first += name != nullptr ? count : 1;
  }
  return names;
}

StoredChannels readChannels(const Node& parent, const ChannelNames& names, bool rereferenced,
                            Warnings& warnings) {
  std::vector<const Tag*> descriptions;
  for (const Tag& tag : parent.tags) {
    if (tag.id == TagId::ChannelInfo) descriptions.push_back(&tag);
  }
  const Index count = std::ssize(descriptions);
  if (count == 0 || count != parent.require(TagId::ChannelCount, "the number of channels").intAt())
    throwDamaged("its channels do not match their stated number");
  StoredChannels stored;
  stored.calibrations.resize(count);
  stored.ranges.resize(count);
  std::vector<std::string> multiplied;
  std::vector<std::string> uncalibrated;
  for (Index i = 0; i < count; ++i) {
    const Tag& tag = *descriptions[i];
    const Channel& channel = stored.channels.emplace_back(readChannel(tag, names.whole().at(i)));
    const int exponent = unitExponent(tag, channel);
    if (exponent != 0) multiplied.push_back(concat(channel.name, " (1e", exponent, ")"));
    stored.ranges[i] = tag.floatAt(kRangeWord);
    stored.calibrations[i] = tag.floatAt(kCalibrationWord) * std::pow(10.0, exponent);
    if (!std::isnormal(stored.calibrations[i])) uncalibrated.push_back(channel.name);
  }
  if (!multiplied.empty()) {
    warnings.push_back(
        concat("The unit has a multiplier in ", listSome(multiplied),
               ". It is applied, although MNE-Python ignores it: check the size of the signals."));
  }
  if (!uncalibrated.empty())
    warnings.push_back(concat("The calibration is zero or no number in ", listSome(uncalibrated), "."));
  readReferences(descriptions, rereferenced, stored.channels);
  readOwnDetails(parent, stored.channels);
  std::vector<std::string> unpaired;
  for (const Channel& channel : stored.channels) {
    if (channel.reference.size() == 1 && channel.reference.front() == Electrode{})
      unpaired.push_back(channel.name);
  }
  if (!unpaired.empty()) {
    warnings.push_back(concat("The file does not name the second electrode of the bipolar ",
                              listSome(unpaired), ". Name such channels as in Fp1-F7."));
  }
  return stored;
}

ChannelKind channelKind(ChannelType type) {
  return kChannelKinds.at(static_cast<size_t>(type));
}

int unitNumber(const Channel& channel) {
  const std::string name = unitName(channel);
  const auto* known = std::ranges::find(kNumberedUnits, std::string_view(name), &NumberedUnit::name);
  return known == kNumberedUnits.end() ? kUnitNone : known->number;
}

}  // namespace sourcescope::fif
