#include "ui/image/panels/head_panel.h"

#include <QFileDialog>
#include "ui/image/panels/anatomy_panel.h"
#include "ui/image/panels/controls.h"
#include "ui/image/panels/sources_panel.h"

namespace sourcescope::ui {

namespace {

// One FreeSurfer surface stands for those beside it.
std::vector<std::string> surfacesAt(const std::string& path) {
  if (path.empty()) return {};
  return {path.ends_with(".surf") ? QFileInfo(qs(path)).path().toStdString() : path};
}

using HeadForm = SettingForm<AnalysisSettings>;

QWidget* settingGroup(const HeadForm& settings, std::string_view panel) {
  auto* group = new QWidget;
  settings.addRows(*compactForm(group), panel);
  return group;
}

QWidget* shellSettings(const HeadForm& settings) {
  auto* group = new QWidget;
  QFormLayout* form = compactForm(group);
  form->setRowWrapPolicy(QFormLayout::WrapAllRows);
  // The conductivities follow the radii's number, so that a shell can be added or removed in one step.
  settings.addRow(*form, "shell-radii", [](AnalysisSettings& all) {
    Shells& shells = all.head.shells;
    shells.conductivities.resize(shells.radii.size(), shells.conductivities.back());
  });
  settings.addRows(*form, "shells");
  return group;
}

QWidget* bemSettings(const HeadForm& settings) {
  auto* group = new QWidget;
  QFormLayout* form = compactForm(group);
  form->setRowWrapPolicy(QFormLayout::WrapAllRows);
  settings.addRow(*form, "layers", [](AnalysisSettings& all) { all.head.bem.conductivities.clear(); });
  settings.addRows(*form, "bem");
  return group;
}

}  // namespace

QWidget* makeHeadPanel(AnalysisModel& model) {
  const Controls controls(model);
  auto* panel = new QWidget;
  QFormLayout* form = compactForm(panel);
  const HeadForm settings = controls.settings();
  QWidget* kind = settings.control("head");
  form->addRow(kind);
  QWidget* sphere = settingGroup(settings, "sphere");
  QWidget* shells = shellSettings(settings);
  QWidget* overlap = settingGroup(settings, "overlap");
  QWidget* bem = bemSettings(settings);
  for (QWidget* group : {sphere, shells, overlap, bem}) form->addRow(group);
  form->addRow(plainLabel({}, "With an MRI, choose its transform, then its surfaces:"));
  form->addRow("Transform",
               controls.custom(
                   "trans", [](const ImagingRequest& request) { return request.settings.head.bem.transFile; },
                   useTransform));
  form->addRow(
      "Surfaces",
      controls.custom(
          "bem", [](const ImagingRequest& request) { return join(request.settings.head.bem.files, ", "); },
          [](ImagingRequest& request, const std::string& path) {
            HeadSettings& head = request.settings.head;
            head.bem.files = surfacesAt(path);
            if (head.kind != HeadKind::Overlapping) head.kind = path.empty() ? HeadKind::Auto : HeadKind::Bem;
          }));
  form->addRow(makeSourcesPanel(model));
  controls.follow(panel, [&model, form, kind, sphere, shells, overlap, bem] {
    enableUnless(*kind, !model.request().settings.space.forwardFile.empty(),
                 "The forward solution replaces the head model.");
    const HeadSettings& head = model.request().settings.head;
    const HeadModel* made = model.result() ? model.result()->image().head.get() : nullptr;
    const bool isBem = head.kind == HeadKind::Bem || head.kind == HeadKind::FittedBem ||
                       head.kind == HeadKind::TemplateBem || head.kind == HeadKind::MriBem ||
                       (head.kind == HeadKind::Auto && made != nullptr && made->skull != nullptr);
    const bool noEeg = made == nullptr || !made->eeg;
    enableUnless(*sphere,
                 made != nullptr && made->skull != nullptr && !head.bem.files.empty() &&
                     head.kind != HeadKind::FittedBem && !head.origin && !head.radius,
                 "The surfaces give the head's place and size.");
    form->setRowVisible(shells, !isBem);
    form->setRowVisible(overlap, head.kind == HeadKind::Overlapping);
    form->setRowVisible(bem, isBem);
    for (QWidget* group : {shells, overlap})
      enableUnless(*group, noEeg, "These matter only when EEG is imaged.");
  });
  return scrolling(panel);
}

}  // namespace sourcescope::ui
