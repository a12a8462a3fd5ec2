#include "core/study/lesson_views.h"

#include "core/base/schema.h"
#include "core/inverse/method.h"
#include "core/simulate/arrays.h"
#include "core/simulate/options.h"

namespace sourcescope {

namespace {

const Options<LessonView>& lessonViewOptions() {
  using namespace values;
  using View = LessonView;
  static const Options<View> options{
      declare({.id = "view"},
              oneOf<View::Kind>(
                  {{View::Kind::Head, "head"}, {View::Kind::Scalp, "scalp"}, {View::Kind::Traces, "traces"}}),
              &View::kind),
      declare({.id = "title"}, text("TEXT"), &View::title),
      declare({.id = "sensors"}, oneOf<Modality>({{Modality::Eeg, "eeg"}, {Modality::Meg, "meg"}}),
              &View::sensors),
      declare({.id = "reference"}, text("average|A,B,…"), &View::reference),
      declare({.id = "montage"},
              oneOf<MontageKind>({{MontageKind::Referential, "referential"},
                                  {MontageKind::Longitudinal, "longitudinal"},
                                  {MontageKind::Transverse, "transverse"}}),
              &View::montage),
      declare({.id = "electrodes"}, text("A,B,…"), &View::electrodes),
      declare({.id = "from"},
              oneOf<HeadSide>(
                  {{HeadSide::Behind, "behind"}, {HeadSide::Above, "above"}, {HeadSide::Right, "right"}}),
              &View::sides),
      declare({.id = "method"}, text("ID"), &View::method),
      declare({.id = "draws"}, integer(1, 50), &View::draws),
      declare({.id = "drag"}, onOff(), &View::draggable),
      declare({.id = "measure"},
              oneOf<View::Measure>({{View::Measure::Usual, "usual"},
                                    {View::Measure::None, "none"},
                                    {View::Measure::Difference, "difference"},
                                    {View::Measure::Noise, "noise"}}),
              &View::measure)};
  return options;
}

std::vector<Index> electrodesNamed(const Info& sensors, const std::string& names) {
  if (names.empty()) return placedChannels(sensors, Modality::Eeg);
  const std::vector<std::string> wanted = split(names, ',');
  if (wanted.size() > sensors.channels.size())
    throw InputError("A view names more electrodes than there are.");
  std::vector<Index> rows;
  rows.reserve(wanted.size());
  for (const std::string& name : wanted) {
    const auto row = sensors.findChannel(trimmed(name));
    if (!row || sensors.channels[*row].type != ChannelType::Eeg)
      throw InputError(concat("The sensors have no electrode \"", trimmed(name), "\"."));
    rows.push_back(*row);
  }
  return rows;
}

void checkLessonView(const LessonView& view) {
  using enum LessonView::Kind;
  if (view.simulation.dipoles.empty()) throw UsageError("A view needs a dipole to simulate.");
  if (view.sides.size() > 3) throw UsageError("A head can be seen from three sides at most.");
  if (!view.method.empty()) (void)findMethod(view.method);
  if (view.measure == LessonView::Measure::Difference && view.kind != Scalp)
    throw UsageError("Only a scalp map can measure a difference.");
  if (view.measure == LessonView::Measure::Noise &&
      (view.kind != Traces || view.simulation.baselineSamples < 2))
    throw UsageError("Only traces with a baseline can measure the noise.");
  if (view.kind == Traces && view.sensors != Modality::Eeg) throw UsageError("Traces are of EEG only.");
  const Recording sensors = makeSensorArray(view.simulation.array);
  if (view.kind == Head && view.method.empty()) return;
  if (placedChannels(sensors, view.sensors).empty()) {
    throw UsageError(concat("A view shows ", view.sensors == Modality::Eeg ? "EEG" : "MEG",
                            ", which the array \"", view.simulation.array, "\" lacks."));
  }
  referenceChannels(sensors, view);
  if (view.kind == Traces) montageOf(sensors, view);
}

}  // namespace

LessonView lessonViewFrom(const OptionTexts& options, const Simulation& shared) {
  LessonView view;
  view.simulation = shared;
  if (std::ranges::count(options, "dipole", &OptionTexts::value_type::first) > 0)
    view.simulation.dipoles.clear();
  for (const auto& option : options) {
    if (!applyOption(lessonViewOptions(), view, option.first, option.second) &&
        !applyOption(simulationOptions(), view.simulation, option.first, option.second))
      throw UsageError(concat("There is no option \"", option.first, "\" in a view."));
  }
  if (view.sides.empty()) view.sides = {HeadSide::Behind};
  checkLessonView(view);
  return view;
}

std::vector<Index> referenceChannels(const Info& sensors, const LessonView& view) {
  return electrodesNamed(sensors, view.reference == "average" ? "" : view.reference);
}

Montage montageOf(const Info& sensors, const LessonView& view) {
  const std::vector<Index> shown = electrodesNamed(sensors, view.electrodes);
  if (view.montage != MontageKind::Referential) {
    Montage chains = makeMontage(sensors, view.montage);
    std::erase_if(chains.traces, [&](const Trace& trace) {
      return std::ranges::count(shown, trace.channel) == 0 ||
             std::ranges::count(shown, trace.reference.value_or(-1)) == 0;
    });
    if (chains.traces.empty())
      throw InputError("No trace of the montage joins two of the view's electrodes.");
    return chains;
  }
  const std::string against = view.reference == "average" ? "avg" : replaceAll(view.reference, ",", "+");
  Montage montage;
  montage.traces.reserve(shown.size());
  for (const Index row : shown)
    montage.traces.push_back({concat(sensors.channels[row].name, "-", against), row});
  return montage;
}

}  // namespace sourcescope
