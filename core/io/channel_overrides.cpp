#include "core/io/channel_overrides.h"

#include "core/base/text.h"
#include "core/io/common/channels.h"
#include "core/io/common/positions.h"
#include "core/io/common/stored_samples.h"

namespace sourcescope {
namespace {

void assumeUnit(Stream& stream, const ChannelOverrides& overrides) {
  Recording& header = stream.header;
  const std::vector<ChannelType> suggested = formats::typesFromLabels(header.channels);
  Eigen::VectorXf factors = Eigen::VectorXf::Ones(std::ssize(suggested));
  std::vector<std::string> names;
  for (Index row = 0; row < factors.size(); ++row) {
    Channel& channel = header.channels[row];
    const auto given = overrides.types.find(channel.name);
    const ChannelType type = given == overrides.types.end() ? suggested[row] : given->second;
    if (!channel.otherUnit || !formats::isVoltageType(type)) continue;
    channel.type = type;
    factors[row] = static_cast<float>(formats::applyUnit(channel, overrides.unknownUnit));
    names.push_back(channel.name);
  }
  std::erase_if(header.warnings,
                [](const std::string& warning) { return warning.starts_with(formats::kUnknownUnitWarning); });
  header.warnings.push_back(
      names.empty()
          ? concat("No electrical channel lacks a unit, so ", overrides.unknownUnit, " is not used.")
          : concat("Taken to be in ", overrides.unknownUnit, ", as given: ", listSome(names), "."));
  rescaleChannels(stream, factors);
}

}  // namespace

std::optional<ChannelType> assignableType(std::string_view name) {
  const std::string key = lowerCase(trimmed(name));
  const auto* found = std::ranges::find(kAssignableTypes, std::string_view(key), typeName);
  return found == kAssignableTypes.end() ? std::nullopt : std::optional(*found);
}

bool isVoltageUnit(std::string_view unit) {
  const auto si = formats::siUnit(unit);
  return si && si->name == "V";
}

void applyOverrides(Stream& stream, const ChannelOverrides& overrides) {
  if (!overrides.unknownUnit.empty()) assumeUnit(stream, overrides);
  for (const auto& [name, type] : overrides.types) {
    const auto row = stream.header.findChannel(name);
    if (!row)
      throw InputError(concat("There is no channel \"", name, "\" to give a type. Check its spelling."));
    Channel& channel = stream.header.channels[*row];
    if (formats::hasCoil(channel)) throw InputError(concat(name, " is a MEG sensor, so it keeps its type."));
    if (type == ChannelType::Eeg && channel.otherUnit)
      throw InputError(concat(name, " has no known voltage unit, so it cannot be EEG. State its unit too."));
    channel.type = type;
  }
}

void rescaleChannels(Stream& stream, const Eigen::VectorXf& factors) {
  if (factors.isOnes(0)) return;
  const auto rescale = [factors](Eigen::MatrixXf& data) { data.array().colwise() *= factors.array(); };
  stream.header.changeSamples(rescale);
  stream.samples = changedSamples(stream.samples, rescale);
}

}  // namespace sourcescope
