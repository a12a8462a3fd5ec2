#include "core/study/layout_options.h"

#include <charconv>

#include "core/base/schema.h"
#include "core/base/text.h"
#include "core/data/layout/layout_frame.h"

namespace sourcescope {

namespace {

std::string axesFrom(const OptionValue& value) {
  std::string axes = value.text();
  for (char& letter : axes) letter = letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter;
  if (!isAxesCode(axes)) value.refuse("one each of R or L, A or P, and S or I, such as ALS");
  return axes;
}

std::string voltageUnitFrom(const OptionValue& value) {
  if (!isVoltageUnit(value.text())) value.refuse("a voltage unit, such as uV");
  return value.text();
}

int maskFrom(const OptionValue& value) {
  const bool hexadecimal = lowerCase(value.text()).starts_with("0x");
  const std::string digits = value.text().substr(hexadecimal ? 2 : 0);
  int mask = 0;
  const char* end = digits.data() + digits.size();
  if (std::from_chars(digits.data(), end, mask, hexadecimal ? 16 : 10).ptr != end || mask <= 0)
    value.refuse("a whole number above 0, such as 255 or 0xFF");
  return mask;
}

std::pair<std::string, ChannelType> typedChannelFrom(const OptionValue& value) {
  const size_t equals = value.text().rfind('=');
  const auto type = assignableType(value.text().substr(equals + 1));
  if (equals == std::string::npos || !type) value.refuse("a channel and its type, such as X1=ecg");
  return {value.text().substr(0, equals), *type};
}

}  // namespace

const Names<LengthUnit>& lengthUnitNames() {
  using enum LengthUnit;
  static const Names<LengthUnit> names{{Metre, "m", "Metres"},
                                       {Centimetre, "cm", "Centimetres"},
                                       {Millimetre, "mm", "Millimetres"},
                                       {LengthUnit::Sphere, "sphere", "No size: scale to a typical head"}};
  return names;
}

const Options<LayoutSettings>& layoutOptions() {
  using namespace values;
  using Settings = LayoutSettings;
  const auto asItIs = [](const std::string& value) { return value; };
  static const Options<Settings> options{
      declare({.id = "layout",
               .title = "Layout",
               .help = "Sensor positions: a layout file, or the built-in 10-05 positions",
               .personal = true},
              file("Layouts (*)", {{std::string(kStandardLayout)}}), &Settings::file),
      declare({.id = "layout-unit", .title = "Unit", .help = "The layout's unit", .unset = "inferred"},
              oneOf(lengthUnitNames()), &Settings::unit),
      declare({.id = "layout-axes",
               .title = "Axes",
               .help = "Where the layout's x, y and z point",
               .unset = "inferred"},
              custom<std::string>("RAS|ALS|…", axesFrom, asItIs), &Settings::axes),
      declare({.id = "layout-match",
               .title = "Match",
               .help = "By name, or in order where there are no names, by default"},
              oneOf<Matching>({{Matching::Name, "name"}, {Matching::Order, "order"}}), &Settings::matching),
      declare({.id = "channel-type",
               .title = "Channel type",
               .help = "What a channel is: eeg, eog, ecg, emg, resp, stim, seeg, ecog or misc"},
              custom<std::pair<std::string, ChannelType>>(
                  "NAME=TYPE", typedChannelFrom,
                  [](const auto& channel) { return concat(channel.first, "=", typeName(channel.second)); }),
              &Settings::channels, &ChannelOverrides::types),
      declare({.id = "unknown-unit",
               .title = "Unknown unit",
               .help = "The unit of the electrical channels for which the file gives no known one"},
              custom<std::string>("uV|mV|V", voltageUnitFrom, asItIs), &Settings::channels,
              &ChannelOverrides::unknownUnit),
      declare({.id = "trigger",
               .title = "Trigger channel",
               .help = "The channel whose codes are events",
               .unset = "the summing one, else all",
               .panel = "reading"},
              text("NAME"), &Settings::triggers, &TriggerSettings::channel),
      declare({.id = "trigger-edge",
               .title = "Trigger edge",
               .help = "Which steps of the trigger channel are events",
               .panel = "reading"},
              oneOf<TriggerEdge>({{TriggerEdge::Auto, "auto", "Automatic"},
                                  {TriggerEdge::Rising, "rising", "Rising"},
                                  {TriggerEdge::Falling, "falling", "Falling"},
                                  {TriggerEdge::Change, "change", "Every change"}}),
              &Settings::triggers, &TriggerSettings::edge),
      declare({.id = "trigger-mask",
               .title = "Trigger mask",
               .help = "The bits that hold the code, such as 255 or 0xFF",
               .unset = "all but stuck bits",
               .panel = "reading"},
              custom<int>("BITS", maskFrom, [](int mask) { return std::to_string(mask); }),
              &Settings::triggers, &TriggerSettings::mask),
      declare({.id = "trigger-min-duration",
               .title = "Shortest trigger",
               .help = "Briefer codes are no events",
               .unset = "automatic",
               .panel = "reading",
               .step = 0.001},
              number(0, 10, "s"), &Settings::triggers, &TriggerSettings::leastDuration),
      declare({.id = "proj",
               .title = "Projectors",
               .help = "Projectors besides the recording's own, from MNE's -proj.fif",
               .panel = "reading",
               .personal = true},
              file("Projectors (*.fif *.fif.gz)"), &Settings::projectorFile)};
  return options;
}

}  // namespace sourcescope
