#include "ui/image/notes.h"

#include <QAbstractButton>
#include <QComboBox>
#include <QRegularExpression>

#include "core/anatomy/anatomy.h"
#include "core/study/verdict.h"
#include "ui/common/navigation.h"
#include "ui/views/butterfly_view.h"

namespace sourcescope::ui {
namespace {

Remedy goingTo(const QString& label, const QString& control) {
  return {control + "Remedy", label, [control](AnalysisModel&, const QWidget& from) {
            if (auto* button = qobject_cast<QAbstractButton*>(revealControl(from, control))) button->click();
          }};
}

Remedy draggingFor(const QString& label, TimeTool tool) {
  return {"timeToolRemedy", label, [tool](AnalysisModel& model, const QWidget& from) {
            if (auto* tools = qobject_cast<QComboBox*>(revealControl(from, "timeTool")))
              tools->setCurrentIndex(static_cast<int>(tool));
            emit model.reported("Drag over the traces, or type the two times.");
          }};
}

Remedy comparingWith(const QString& label, const std::string& method) {
  return {"compareRemedy", label, [method](AnalysisModel& model, const QWidget& from) {
            revealControl(from, "paneCount");
            model.change([&](ImagingRequest& request) {
              request.panes[1] = {{request.panes[0].method.id == method ? "sloreta" : method}};
            });
          }};
}

Remedy treatingFaulty(const QString& label, FaultyChannels how) {
  return {"toggleFaulty", label, [how](AnalysisModel& model, const QWidget&) {
            const Reconstruction& image = model.result()->image();
            model.change([&](ImagingRequest& request) {
              request.settings.preparation.faulty = how;
              for (const ChannelFault& fault : image.data->faults)
                request.settings.preparation.good.erase(image.recording->channels[fault.channel].name);
            });
          }};
}

Remedy takingTodaysDefaults() {
  return {"todaysDefaults", "Use today's defaults", [](AnalysisModel& model, const QWidget&) {
            model.change([](ImagingRequest& request) {
              request.settings.rules.defaults = request.beforeSimulation.rules.defaults = Defaults::Second;
            });
            model.changeDisplay([](Display& display) {
              display.aboveNoise = Display().aboveNoise;
              display.dipoleScan = Display().dipoleScan;
            });
          }};
}

Remedy keepingToTheBrain() {
  return {"brainRemedy", "Keep to the brain", [](AnalysisModel& model, const QWidget&) {
            model.change([](ImagingRequest& request) { request.settings.space.limit = SourceLimit::Brain; });
          }};
}

// The core writes every span of time in milliseconds.
QString withTimesIn(const TimeFormat& format, QString text) {
  static const QRegularExpression span(R"(([\d.e+]+) to ([\d.e+]+) ms)");
  const QRegularExpressionMatch found = span.match(text);
  if (!format.continuous || !found.hasMatch()) return text;
  return text.replace(found.capturedStart(), found.capturedLength(),
                      format.text(found.captured(1).toDouble() / 1e3, found.captured(2).toDouble() / 1e3));
}

struct KindOfNote {
  std::vector<const char*> phrases;
  Stage stage;
  std::optional<Remedy> remedy;
};

// The gravest first: what can put a source on the wrong side, then what moves it, then what blurs it.
std::vector<KindOfNote> kindsOfNotes(bool ownMri) {
  using enum Stage;
  const Remedy layout = goingTo("Give a layout…", "layout");
  const Remedy placing = ownMri ? goingTo("Coregister…", "coregister") : goingTo("Give the MRI…", "mri");
  return {
      {{"do not lie where their names say", "fiducials seem swapped"}, Recording, layout},
      {{"fiducials are swapped", "turned or upside down"}, Head, placing},
      {{"different patient numbers"}, Head, goingTo("Give the MRI…", "mri")},
      {{"physiologically impossible"}, Recording, goingTo("See the traces", "montage")},
      {{"first release"}, Method, takingTodaysDefaults()},
      {{"Used although they seem faulty"},
       Cleaning,
       treatingFaulty("Leave them out", FaultyChannels::LeaveOut)},
      {{"Consider marking as bad", "times as noisy"}, Cleaning, goingTo("Mark bad channels", "badChannels")},
      {{"peak lies outside the brain"}, Head, keepingToTheBrain()},
      {{"head points", "digitised fiducials", "estimated fiducials", "only through MNI"}, Head, placing},
      {{"no electrode positions", "want of a position", "Check their positions", "have standard positions"},
       Recording,
       layout},
      {{"Left out as faulty"}, Cleaning, treatingFaulty("Use them", FaultyChannels::Use)},
      {{"Without a baseline"}, Trials, draggingFor("Set a baseline", TimeTool::Baseline)},
      {{"Too few samples", "Widen the window"},
       Trials,
       draggingFor("Widen the window", TimeTool::Covariance)},
      {{"control windows share"}, Trials, draggingFor("Move the control", TimeTool::Control)},
      {{"has no band"}, Method, goingTo("Choose a band", "band")},
      {{"Raise the regularisation", "L-curve has no corner"},
       Method,
       goingTo("Set the regularisation", "regSlider")},
      {{"Fit fewer dipoles", "dipoles are fitted"}, Method, goingTo("Fit fewer dipoles", "dipoles")},
      {{"larger signal subspace"}, Method, goingTo("Set the subspace", "subspace")},
      {{"fixed orientations may mislead"}, Head, goingTo("Set the orientations", "constraint")},
      {{"head model", "BEM", "sphere", "template"}, Head, goingTo("Go to the head model", "head")},
      {{"noise", "aseline", "trials"}, Trials, goingTo("Go to the noise", "noise-model")},
      {{"rojector", "ilter"}, Cleaning, std::nullopt}};
}

}  // namespace

QString Note::brief() const {
  static const QRegularExpression firstEnd(R"((?<=\w\w|[)%])(\. (?=\p{Lu})|; ))");
  const qsizetype end = text.indexOf(firstEnd);
  return end < 0 || (warns && !remedy) ? text : text.left(end) + (text[end] == '.' ? "." : "…");
}

std::vector<Note> notesOf(const AnalysisModel& model) {
  if (!model.result()) return {};
  static const std::array allKinds{kindsOfNotes(false), kindsOfNotes(true)};
  const std::vector<KindOfNote>& kinds =
      allKinds.at(model.result()->request.settings.anatomy.hasOwnMri() ? 1 : 0);
  std::vector<std::pair<std::ptrdiff_t, Note>> ranked;
  const auto add = [&](const std::string& text, bool warns, Stage otherwise) {
    Note note{withTimesIn(model.timeFormat(), qs(text)), warns, otherwise};
    if (std::ranges::any_of(ranked, [&](const auto& known) { return known.second.text == note.text; }))
      return;
    const auto kind = std::ranges::find_if(kinds, [&](const KindOfNote& one) {
      return std::ranges::any_of(one.phrases,
                                 [&](const char* phrase) { return text.find(phrase) != std::string::npos; });
    });
    if (kind != kinds.end()) {
      note.stage = kind->stage;
      note.warns = warns || (kind->remedy && kind->remedy->id == "todaysDefaults");
      if (note.warns) note.remedy = kind->remedy;
    }
    // Nothing says that a warning of an unknown kind is harmless, so it follows the gravest.
    constexpr std::ptrdiff_t kRankOfUnknown = 4;
    ranked.emplace_back(!note.warns           ? std::ssize(kinds)
                        : kind == kinds.end() ? kRankOfUnknown
                                              : kind - kinds.begin(),
                        std::move(note));
  };
  for (size_t i = 0; const PaneResult* pane = model.pane(i); ++i) {
    const Reconstruction& image = pane->image;
    if (!pane->refusal.empty()) add(pane->refusal, true, Stage::Method);
    for (const std::string& warning : image.warnings)
      add(warning, true,
          std::ranges::count(image.solution->warnings, warning) > 0 ? Stage::Method
          : std::ranges::count(image.head->warnings, warning) > 0   ? Stage::Head
                                                                    : Stage::Recording);
    // The last is then the verdict, which has a place of its own.
    for (const std::string& note : std::span(image.notes).first(image.notes.size() - (image.verdict ? 1 : 0)))
      add(note, false, Stage::Recording);
  }
  // The layout and the image each name the channels that have no position.
  if (std::ranges::any_of(ranked,
                          [](const auto& known) { return known.second.text.contains("want of a position"); }))
    std::erase_if(ranked, [](const auto& known) { return known.second.text.contains(": No position for"); });
  std::ranges::stable_sort(ranked, {}, &decltype(ranked)::value_type::first);
  std::vector<Note> notes;
  notes.reserve(ranked.size());
  for (auto& entry : ranked) notes.push_back(std::move(entry.second));
  return notes;
}

std::optional<Remedy> remedyOfVerdict(const Reconstruction& image) {
  if (!image.verdict || image.verdict->reliable()) return std::nullopt;
  const std::string& doubt = image.verdict->doubts.front().id;
  if (image.verdict->doubts.front().remedy.starts_with("Raise the regularisation"))
    return goingTo("Set the regularisation", "regSlider");
  if (doubt == "artifact" || doubt == "within-noise" || doubt == "no-peak")
    return image.latencies.empty() || image.power ? std::nullopt
                                                  : std::optional(goingTo("Next response", "nextLatency"));
  if (doubt == "no-noise")
    return image.power ? draggingFor("Set a control", TimeTool::Control)
                       : draggingFor("Set a baseline", TimeTool::Baseline);
  if (doubt == "poor-fit" || doubt == "edge") return goingTo("Check the channels", "badChannels");
  if (doubt == "regularisations-disagree") return goingTo("Try the regularisation", "regSlider");
  if (doubt == "methods-disagree") return comparingWith("Compare methods", "sloreta");
  if (doubt == "uncertain-position" && !image.power) return comparingWith("Compare with a dipole", "dipole");
  return std::nullopt;
}

std::vector<std::string> knownNotePhrases() {
  std::vector<std::string> phrases;
  for (const KindOfNote& kind : kindsOfNotes(false))
    phrases.insert(phrases.end(), kind.phrases.begin(), kind.phrases.end());
  return phrases;
}

}  // namespace sourcescope::ui
