#include "core/preprocess/epoch_options.h"

#include "core/base/schema.h"

namespace sourcescope {

namespace {

std::pair<ChannelType, double> rejectionLimitFrom(const OptionValue& value) {
  const std::vector<std::string> parts = split(value.text(), '=');
  for (const ChannelType type : {ChannelType::Eeg, ChannelType::Mag, ChannelType::Grad, ChannelType::Eog,
                                 ChannelType::Ecg, ChannelType::Emg, ChannelType::Seeg, ChannelType::Ecog}) {
    if (parts.size() != 2 || parts[0] != typeName(type)) continue;
    const double limit = parseNumber(parts[1]).value_or(0);
    // No sensor gives a volt or a tesla, so such a limit was meant in smaller units.
    if (limit > 0 && limit < 1) return {type, limit};
  }
  value.refuse("a channel type and a limit in V, T or T/m, such as eeg=150e-6, or auto");
}

Option<EpochSettings> rejectionOption() {
  using namespace values;
  using Settings = EpochSettings;
  Option<Settings> option = declare(
      {.id = "reject",
       .title = "Reject",
       .help =
           "Reject epochs over this peak-to-peak, such as eeg=150e-6; auto takes the limits from the data"},
      custom<std::pair<ChannelType, double>>(
          "TYPE=LIMIT|auto", rejectionLimitFrom,
          [](const auto& limit) { return concat(typeName(limit.first), "=", formatExact(limit.second)); }),
      &Settings::limits);
  option.apply = [limit = option.apply](Settings& settings, const OptionValue& value) {
    if (value.text() != "auto") return limit(settings, value);
    settings.automaticLimits = true;
  };
  option.texts = [limits = option.texts](const Settings& settings) {
    std::vector<std::string> texts = limits(settings);
    if (settings.automaticLimits) texts.emplace_back("auto");
    return texts;
  };
  option.reset = [](Settings& settings) {
    settings.limits.clear();
    settings.automaticLimits = false;
  };
  return option;
}

}  // namespace

const Options<EpochSettings>& epochOptions() {
  using namespace values;
  using Settings = EpochSettings;
  static const Options<Settings> options{
      declare({.id = "event",
               .title = "Events",
               .help = "Average the events with this label, this part of a label, or this code. NAME=A+B "
                       "merges events into one condition",
               .unset = "every label"},
              text("LABEL"), &Settings::labels),
      declare({.id = "epoch",
               .title = "Epoch",
               .help = "Seconds from the event",
               .unset = intervalText(kUsualEpoch)},
              interval(), &Settings::span),
      declareBaseline<Settings>(
          "Seconds whose mean is subtracted and which give the noise; up to 0 by default"),
      rejectionOption(),
      declare({.id = "drop",
               .title = "Dropped trial",
               .help = "Leave out the trial whose event is at this second or, in a file of epochs, that has "
                       "this number"},
              number(-1e9, 1e10), &Settings::dropped),
      declare({.id = "cov-window",
               .title = "Covariance window",
               .help = "Seconds that give the data covariance",
               .unset = "from 0 on"},
              interval(), &Settings::dataWindow)};
  return options;
}

}  // namespace sourcescope
