#include "core/preprocess/preprocess.h"

#include "core/preprocess/reference.h"
#include "core/preprocess/resample.h"

namespace sourcescope {
namespace {

void addRejectionLimit(EpochSettings& settings, const OptionValue& value) {
  const std::vector<std::string> parts = split(value.text(), '=');
  for (const ChannelType type : {ChannelType::Eeg, ChannelType::Mag, ChannelType::Grad, ChannelType::Eog,
                                 ChannelType::Ecg, ChannelType::Emg, ChannelType::Seeg, ChannelType::Ecog}) {
    if (parts.size() != 2 || parts[0] != typeName(type)) continue;
    const double limit = parseNumber(parts[1]).value_or(0);
    // No sensor gives a volt or a tesla, so such a limit was meant in smaller units.
    if (limit <= 0 || limit >= 1) break;
    settings.limits[type] = limit;
    return;
  }
  value.refuse("a channel type and a limit in V, T or T/m, such as eeg=150e-6");
}

}  // namespace

Stream preprocessed(Stream stream, const PreprocessSettings& settings) {
  for (const std::string& name : settings.bad) {
    const auto row = stream.header.findChannel(name);
    if (!row) throw InputError(concat("There is no channel named \"", name, "\". Check its spelling."));
    stream.header.channels[*row].bad = true;
  }
  stream = filtered(stream, settings.filter);
  if (settings.rate) stream = resampled(stream, *settings.rate);
  return rereferenced(stream, settings.reference);
}

const Options<FilterSettings>& filterOptions() {
  using Value = const OptionValue&;
  static const Options<FilterSettings> options{
      {{"highpass", "HZ", "Keep what lies above this frequency"},
       [](FilterSettings& settings, Value value) { settings.highPass = value.number(1e-3, 1e6); }},
      {{"lowpass", "HZ", "Keep what lies below this frequency"},
       [](FilterSettings& settings, Value value) { settings.lowPass = value.number(1e-3, 1e6); }},
      {{"notch", "HZ,…", "Remove these frequencies, such as 50,100,150"},
       [](FilterSettings& settings, Value value) { settings.notches = value.numbers(0); }}};
  return options;
}

const Options<PreprocessSettings>& preprocessOptions() {
  using Settings = PreprocessSettings;
  using Value = const OptionValue&;
  static const Options<Settings> options = [] {
    Options<Settings> list{
        {{"bad", "NAME", "Mark a channel bad", true},
         [](Settings& settings, Value value) { settings.bad.push_back(value.text()); }},
        {{"resample", "HZ", "The new sampling rate"},
         [](Settings& settings, Value value) { settings.rate = value.number(1e-2, 1e6); }},
        {{"reference", "average|NAME", "The EEG's new reference; repeat it for the mean of several channels",
          true},
         [](Settings& settings, Value value) { settings.reference.push_back(value.text()); }}};
    for (const Option<FilterSettings>& option : filterOptions()) {
      list.push_back({option.about,
                      [&option](Settings& settings, Value value) { option.apply(settings.filter, value); }});
    }
    return list;
  }();
  return options;
}

const Options<EpochSettings>& epochOptions() {
  using Value = const OptionValue&;
  static const Options<EpochSettings> options{
      {{"event", "LABEL", "Average the events with this label; every label by default", true},
       [](EpochSettings& settings, Value value) { settings.labels.push_back(value.text()); }},
      {{"epoch", "A,B", "Seconds from the event; -0.2,0.8 by default"},
       [](EpochSettings& settings, Value value) { settings.span = value.interval(); }},
      {{"baseline", "A,B|none",
        "Seconds whose mean is subtracted and which give the noise; up to 0 by default"},
       [](EpochSettings& settings, Value value) {
         settings.subtractBaseline = value.text() != "none";
         if (settings.subtractBaseline) settings.baseline = value.interval();
       }},
      {{"reject", "TYPE=LIMIT", "Reject epochs over this peak-to-peak, such as eeg=150e-6", true},
       addRejectionLimit},
      {{"cov-window", "A,B", "Seconds that give the data covariance; from 0 on by default"},
       [](EpochSettings& settings, Value value) { settings.dataWindow = value.interval(); }}};
  return options;
}

}  // namespace sourcescope
