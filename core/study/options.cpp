#include "core/study/options.h"

#include "core/base/schema.h"
#include "core/inverse/method.h"
#include "core/study/anatomy_options.h"
#include "core/study/head_options.h"
#include "core/study/space_options.h"

namespace sourcescope {

namespace {

constexpr int kMostIcaComponents = 10000;

Options<AnalysisSettings> timeOptions() {
  using namespace values;
  using Settings = AnalysisSettings;
  return {onlyWhen([](const Settings& settings) { return !settings.window; },
                   declare({.id = "time",
                            .title = "Time",
                            .help = "The instant to image",
                            .unset = "the strongest response",
                            .rivals = {"window"}},
                           number(-1e9, 1e9, "s"), &Settings::time)),
          declare({.id = "window", .title = "Time", .help = "Image the root mean square over these seconds"},
                  interval(), &Settings::window),
          declare({.id = "cov-window",
                   .title = "Covariance window",
                   .help = "A beamformer's samples; --window by default, else from 0 s on (max-contrast: the "
                           "time ± 50 ms)"},
                  interval(), &Settings::covariance),
          declare({.id = "control",
                   .title = "Control window",
                   .help = "The control window, against which power is in decibels. For maximum contrast it "
                           "is the baseline by default"},
                  interval(), &Settings::control)};
}

Options<ContrastSettings> contrastOptions() {
  using namespace values;
  using Settings = ContrastSettings;
  const auto band = custom<FrequencyBand>(
      "LOW,HIGH",
      [](const OptionValue& value) {
        const std::vector<double> ends = value.numbers(2);
        if (!(ends[0] >= 0 && ends[0] < ends[1]))
          value.refuse("the lower frequency and then the higher, in hertz");
        return FrequencyBand{ends[0], ends[1]};
      },
      [](FrequencyBand own) {
        return exactList(std::array{own.low, own.high});
      });
  const Names<Imaged> imaged{{Imaged::Auto, "auto", "Automatic"},
                             {Imaged::Average, "average", "The average"},
                             {Imaged::Power, "power", "The trials' power"}};
  const Names<CovarianceSource> sources{{CovarianceSource::Auto, "auto", "Automatic"},
                                        {CovarianceSource::Trials, "trials", "The trials"},
                                        {CovarianceSource::Average, "average", "The average"}};
  const auto covariance = file("Covariances (*.fif *.fif.gz)");
  static const Names<PowerChange> changes{{PowerChange::Ratio, "ratio", "Ratio"},
                                          {PowerChange::Difference, "difference", "Difference"}};
  return {declare({.id = "minus",
                   .title = "Minus",
                   .help = "The condition or event to contrast with, through one shared filter"},
                  text("NAME"), &Settings::minus),
          declare({.id = "band",
                   .title = "Band",
                   .help = "Image the power in this band of hertz: of the trials, else of the window, else "
                           "of the whole recording. The method is then dics by default",
                   .unit = "Hz"},
                  band, &Settings::band),
          declare({.id = "taper",
                   .title = "Taper",
                   .help = "The share of each piece that is tapered for a band. A little uses most of the "
                           "data, and 1, a Hann taper, lets in least from outside the band",
                   .panel = "trials",
                   .step = 0.25},
                  number(0.05, 1), &Settings::taper),
          declare({.id = "control-file",
                   .title = "Control",
                   .help = "Another recording, against whose power the map is in decibels",
                   .unset = "no recording",
                   .personal = true},
                  file("Recordings (*)"), &Settings::controlFile),
          declare({.id = "power-change",
                   .title = "Power change",
                   .help = "Against a control: the ratio in decibels, which suits DICS, or the root of the "
                           "difference, which suits sLORETA and its kin",
                   .panel = "trials"},
                  oneOf(changes), &Settings::change),
          declare({.id = "image-of",
                   .title = "Image of",
                   .help = "The average, or the power of the single trials. With auto a beamformer images "
                           "the power over a window, and whenever the average holds no response",
                   .panel = "trials"},
                  oneOf(imaged), &Settings::imaged),
          declare({.id = "cov-from",
                   .title = "Covariance of",
                   .help = "What gives a method its covariances. With auto the trials give a beamformer's, "
                           "and the average gives MUSIC's",
                   .panel = "trials"},
                  oneOf(sources), &Settings::covariances),
          declare({.id = "data-cov",
                   .title = "Covariance",
                   .help = "A file with the single trials' covariance, in place of the covariance window",
                   .unset = "no file",
                   .panel = "trials",
                   .personal = true},
                  covariance, &Settings::covarianceFile),
          declare({.id = "control-cov",
                   .title = "Control's",
                   .help = "A file with the control's covariance, for maximum contrast",
                   .unset = "no file",
                   .panel = "trials",
                   .personal = true},
                  covariance, &Settings::controlCovarianceFile)};
}

Options<AnalysisSettings>& registeredImageOptions() {
  using Settings = AnalysisSettings;
  static auto options =
      joined({signalOptions(), icaOptions(), within(&Settings::head, headOptions()),
              within(&Settings::anatomy, anatomyOptions()), timeOptions(),
              within(&Settings::contrast, contrastOptions()), within(&Settings::space, spaceOptions()),
              within(&Settings::regions, regionOptions())});
  return options;
}

// Methods may share a parameter's name and differ in its range, so values are checked once the method is
// known. A session stores them with each pane, so these options have no texts.
void addMethodOptions(Options<AnalysisSettings>& options) {
  std::vector<Choice> ids;
  std::map<std::string, std::vector<std::string>> users;
  for (const Method& method : methods()) {
    ids.push_back({method.id, method.title});
    for (const Setting& parameter : method.parameters) users[parameter.id].push_back(method.id);
  }
  Option<AnalysisSettings>& choice = options.emplace_back();
  choice.about = {.id = "method",
                  .help = "One of " + placeholderFor(ids),
                  .initial = MethodChoice().id,
                  .choices = ids,
                  .placeholder = "METHOD"};
  choice.apply = [](AnalysisSettings& settings, const OptionValue& value) {
    settings.method.id = findMethod(value.text()).id;
  };
  for (const auto& [id, methodIds] : users) {
    const std::string help = concat("For ", listSome(methodIds), "; see the command `methods`");
    Option<AnalysisSettings>& parameter = options.emplace_back();
    parameter.about = {.id = id, .help = help, .kind = Setting::Kind::Text, .placeholder = "VALUE"};
    parameter.apply = [key = id](AnalysisSettings& settings, const OptionValue& value) {
      settings.method.values[key] = value.text();
    };
  }
}

Options<IcaSettings> decompositionOptions() {
  using namespace values;
  const auto enabled = [](const IcaSettings& ica) { return ica.enabled; };
  const auto count = custom<int>(
      "N|auto",
      [](const OptionValue& value) {
        return value.text() == "auto" ? 0 : value.integer(1, kMostIcaComponents);
      },
      [](int number) { return number == 0 ? "auto" : concat(number); });
  Option<IcaSettings> components = declare(
      {.id = "ica-components", .title = "Components", .help = "How many independent components to find"},
      count, &IcaSettings::components);
  // Its presence is what says that ICA is enabled.
  components.texts = [count](const IcaSettings& ica) {
    return std::vector<std::string>(ica.enabled ? 1 : 0, count.write(ica.components));
  };
  Option<IcaSettings> remove =
      declare({.id = "ica-remove",
               .title = "Removed components",
               .help = "Remove these independent components, numbered as the command `ica` lists them"},
              custom<int>(
                  "N,…", [](const OptionValue& value) { return value.integer(1, kMostIcaComponents) - 1; },
                  [](int index) { return concat(index + 1); }),
              &IcaSettings::removed);
  remove.apply = [one = remove.apply](IcaSettings& ica, const OptionValue& value) {
    for (const std::string& part : split(value.text(), ',')) one(ica, {"ica-remove", part});
  };
  return {components,
          onlyWhen(enabled,
                   declare({.id = "ica-seed", .title = "ICA's seed", .help = "Where ICA starts"},
                           integer<std::uint64_t>(0, std::numeric_limits<int>::max()), &IcaSettings::seed)),
          onlyWhen(enabled, remove)};
}

}  // namespace

const Names<ChannelChoice>& channelNames() {
  using enum ChannelChoice;
  static const Names<ChannelChoice> names{{Meg, "meg", "MEG"},
                                          {Mag, "mag", "Magnetometers"},
                                          {Grad, "grad", "Gradiometers"},
                                          {Eeg, "eeg", "EEG"},
                                          {All, "all", "MEG and EEG"}};
  return names;
}

const Names<NoiseModel>& noiseModelNames() {
  using enum NoiseModel;
  static const Names<NoiseModel> names{{Auto, "auto", "Automatic"},
                                       {Empirical, "empirical", "As measured"},
                                       {Shrunk, "shrunk", "Shrunk"},
                                       {Diagonal, "diagonal", "Diagonal"},
                                       {White, "white", "White"}};
  return names;
}

const Names<FaultyChannels>& faultyNames() {
  using enum FaultyChannels;
  static const Names<FaultyChannels> names{
      {Auto, "auto", "Automatic"}, {LeaveOut, "leave-out", "Leave out"}, {Use, "use", "Use"}};
  return names;
}

const Names<Defaults>& defaultsNames() {
  using enum Defaults;
  static const Names<Defaults> names{{First, "1", "The first release's"}, {Second, "2", "Today's"}};
  return names;
}

const Names<Show>& showNames() {
  using enum Show;
  static const Names<Show> names{{Map, "map", "Source map"},
                                 {PointSpread, "point-spread", "Point-spread function"},
                                 {BeamResponse, "beam-response", "Beam response"},
                                 {Bias, "bias", "Location bias"},
                                 {Spread, "spread", "Spread"},
                                 {NoiseGain, "noise-gain", "Noise gain"}};
  return names;
}

const Options<AnalysisSettings>& signalOptions() {
  using namespace values;
  using Settings = AnalysisSettings;
  constexpr auto kPreparation = &Settings::preparation;
  static const Options<Settings> options{
      declare({.id = "defaults",
               .title = "Defaults",
               .help = "The edition of the defaults. The first gives the numbers of the first release",
               .panel = "more"},
              oneOf(defaultsNames()), &Settings::rules, &Rules::defaults),
      declare({.id = "condition",
               .title = "Condition",
               .help = "The condition's name, or its number from 1",
               .unset = "the first"},
              text("NAME"), &Settings::condition),
      declare({.id = "channels", .title = "Channels", .help = "MEG by default, else EEG"},
              oneOf(channelNames()), &Settings::channels),
      declare({.id = "bad", .title = "Bad channel", .help = "Leave a channel out"}, text("NAME"),
              kPreparation, &Preparation::bad),
      declare({.id = "good",
               .title = "Good channel",
               .help = "Use a channel that the file marks bad, or that seems faulty"},
              text("NAME"), kPreparation, &Preparation::good),
      within(kPreparation,
             {declareBaseline<Preparation>("Seconds; by default the average's own, else up to 0")})
          .front(),
      declare({.id = "noise-cov",
               .title = "Noise",
               .help = "A noise covariance, or a recording of an empty room or of rest. Without one, the "
                       "baseline gives the noise",
               .panel = "data",
               .personal = true},
              file("Noise covariances and recordings (*)"), &Settings::noiseFile),
      declare(
          {.id = "noise-model",
           .title = "Noise model",
           .help = "How far the noise covariance is moved towards white noise. The automatic choice allows "
                   "for few samples and for the head model's error, and leaves a covariance file as it is",
           .panel = "data"},
          oneOf(noiseModelNames()), kPreparation, &Preparation::noiseModel),
      declare({.id = "faulty",
               .title = "Faulty channels",
               .help = "Flat, noisy, bridged and popping channels. With auto they are left out"},
              oneOf(faultyNames()), kPreparation, &Preparation::faulty),
      declare({.id = "sensor-group",
               .title = "Sensor groups",
               .help = "Fit to the sensors over this side or region alone",
               .unset = "all sensors"},
              oneOf(sensorGroupNames()), kPreparation, &Preparation::groups),
      declare({.id = "rank",
               .title = "Rank",
               .help = "An upper limit for the data's rank (for MEG, when EEG is imaged with it)",
               .unset = "estimated",
               .panel = "more"},
              integer<Index>(1, 100000), kPreparation, &Preparation::rank)};
  return options;
}

const Options<AnalysisSettings>& icaOptions() {
  static const auto options = [] {
    Options<IcaSettings> own = decompositionOptions();
    for (Option<IcaSettings>& option : own) {
      option.apply = [apply = option.apply](IcaSettings& ica, const OptionValue& value) {
        ica.enabled = true;
        apply(ica, value);
      };
    }
    return within(&AnalysisSettings::ica, own);
  }();
  return options;
}

const Options<AnalysisSettings>& imageOptions() {
  return registeredImageOptions();
}

void registerSetting(Option<AnalysisSettings> option) {
  if (findOption(analysisOptions(), option.about.id) != nullptr)
    throw UsageError(concat("There is a setting named \"", option.about.id, "\" already."));
  registeredImageOptions().push_back(std::move(option));
}

Options<AnalysisSettings> analysisOptions() {
  Options<AnalysisSettings> options = imageOptions();
  addMethodOptions(options);
  return options;
}

const Options<ResolutionSettings>& resolutionOptions() {
  using namespace values;
  using Settings = ResolutionSettings;
  static const auto options = [] {
    Options<Settings> list{
        declare({.id = "show",
                 .title = "Show",
                 .help = "What to compute; by default point-spread, or what a session shows"},
                oneOf(showNames()), &Settings::show),
        declare(
            {.id = "at", .title = "At", .help = "The kernel's source in mm", .unset = "the strongest peak"},
            position(), &Settings::position),
        declare({.id = "orientation",
                 .title = "Orientation",
                 .help = "The direction of the point-spread function's dipole"},
                direction(), &Settings::direction)};
    // The commands differ in what they show by default.
    list.front().about.initial.clear();
    return list;
  }();
  return options;
}

}  // namespace sourcescope
