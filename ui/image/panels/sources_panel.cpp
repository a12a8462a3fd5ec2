#include "ui/image/panels/sources_panel.h"

#include <QComboBox>
#include <QFormLayout>
#include "core/study/cortex_stage.h"
#include "core/study/template_cortices.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/image/panels/controls.h"

namespace sourcescope::ui {

namespace {

constexpr const char* kOtherSources = "file";

// A grid has no normals, so its orientations are free.
void keepConstraintPossible(AnalysisSettings& settings) {
  if (settings.space.isGrid()) settings.space.constraint = Constraint::Auto;
}

QComboBox* sourcesChoice(AnalysisModel& model) {
  QComboBox* combo = comboOf("sources", {});
  combo->setAccessibleName("Sources");
  Controls(model).follow(combo, [&model, combo, mri = std::string(), subject = std::string(),
                                 usual = templateCortexInUse()]() mutable {
    const AnalysisSettings& settings = model.request().settings;
    if (std::exchange(mri, settings.anatomy.mri) != settings.anatomy.mri)
      subject = settings.anatomy.hasOwnMri() ? subjectFolderOf(mri) : "";
    std::vector<Choice> choices{{"", "A grid in the brain"},
                                {std::string(kTemplateCortex), "The template's cortex"}};
    if (!subject.empty()) choices.push_back({subject, "The subject's cortex"});
    const SpaceSettings& space = settings.space;
    std::string current = space.cortex == usual ? std::string(kTemplateCortex) : space.cortex;
    if (!space.forwardFile.empty() || (current.empty() && !space.isGrid()) ||
        std::ranges::count(choices, current, &Choice::id) == 0) {
      current = kOtherSources;
      choices.push_back({current, !space.forwardFile.empty()     ? "The forward solution's"
                                  : space.cortex.empty()         ? "A table of points"
                                  : space.cortex == kColinCortex ? "Colin27's cortex"
                                                                 : "The chosen cortex"});
    }
    setItems(*combo, choices);
    combo->setCurrentIndex(combo->findData(qs(current)));
  });
  QObject::connect(combo, &QComboBox::activated, [&model, combo] {
    const std::string chosen = combo->currentData().toString().toStdString();
    if (chosen == kOtherSources) return;
    model.change([&](ImagingRequest& request) {
      SpaceSettings& space = request.settings.space;
      space.cortex = chosen;
      space.pointsFile.clear();
      space.forwardFile.clear();
      keepConstraintPossible(request.settings);
    });
  });
  return combo;
}

}  // namespace

QWidget* makeSourcesPanel(AnalysisModel& model) {
  const Controls controls(model);
  const SettingForm<AnalysisSettings> settings = controls.settings();
  auto* panel = new QWidget;
  QFormLayout* form = compactForm(panel);
  form->addRow("Sources", sourcesChoice(model));
  QWidget* constraint = settings.addRow(*form, "constraint");
  QFormLayout* more = addFold(*form, "Cortex and forward solution");
  settings.addRow(*more, "cortex", [](AnalysisSettings& all) {
    all.space.forwardFile.clear();
    keepConstraintPossible(all);
  });
  QWidget* vertices = settings.addRow(*more, "vertices");
  SettingLink loose = settings.link(settings.option("loose"));
  loose.get = [&model] { return formatExact(model.request().settings.space.looseness); };
  QWidget* looseness = addSettingRow(*more, settings.option("loose").about, loose);
  settings.addRow(*more, "fwd", [](AnalysisSettings& all) { all.space.constraint = Constraint::Auto; });
  controls.follow(panel, [&model, constraint, vertices, looseness] {
    const SpaceSettings& space = model.request().settings.space;
    enableUnless(*constraint, space.isGrid(), "A grid has no normals. Put the sources on a cortex.");
    enableUnless(*vertices, space.cortex.empty() || !space.forwardFile.empty(),
                 "Put the sources on a cortex.");
    enableUnless(*looseness, space.constraint != Constraint::Loose, "Choose loose orientations.");
  });
  return panel;
}

}  // namespace sourcescope::ui
