#include "ui/image/panels/anatomy_panel.h"

#include <QSettings>
#include <QSlider>
#include "core/anatomy/anatomy.h"
#include "ui/image/coregistration/coregistration_dialog.h"
#include "ui/image/panels/controls.h"
#include "ui/image/panels/mri_chooser.h"
#include "ui/image/panels/result_panels.h"

namespace sourcescope::ui {

namespace {

const Anatomy* shownAnatomy(const AnalysisModel& model) {
  return model.result() ? model.result()->image().anatomy.get() : nullptr;
}

QSlider* percentSlider(AnalysisModel& model, const QString& name, int lowest, int highest,
                       double SliceDisplay::*field) {
  auto* slider = new QSlider(Qt::Horizontal);
  slider->setObjectName(name);
  slider->setRange(lowest, highest);
  Controls(model).follow(slider, [&model, slider, field] {
    const QSignalBlocker quiet(slider);
    slider->setValue(static_cast<int>(std::lround(100 * model.display().slices.*field)));
    enableUnless(*slider, field != &SliceDisplay::zoom && shownAnatomy(model) == nullptr, "No MRI is shown.");
  });
  QObject::connect(slider, &QSlider::valueChanged, [&model, field](int percent) {
    model.changeDisplay([&](Display& display) { display.slices.*field = percent / 100.0; });
  });
  return slider;
}

template <typename Value>
QComboBox* displayChoice(AnalysisModel& model, const QString& name, const Names<Value>& names,
                         Value SliceDisplay::*field) {
  QComboBox* combo = comboOf(name, names.choices());
  Controls(model).follow(combo, [&model, &names, combo, field] {
    const QSignalBlocker quiet(combo);
    combo->setCurrentIndex(names.placeOf(model.display().slices.*field));
  });
  QObject::connect(combo, &QComboBox::currentIndexChanged, [&model, &names, field](int index) {
    model.changeDisplay([&](Display& display) { display.slices.*field = names.values().at(index); });
  });
  return combo;
}

void addDisplayRows(QFormLayout& form, AnalysisModel& model) {
  QComboBox* convention = displayChoice(model, "convention", conventionNames(), &SliceDisplay::radiological);
  convention->setAccessibleName("Left and right");
  QObject::connect(convention, &QComboBox::activated,
                   [](int index) { QSettings().setValue("radiological", index == 1); });
  auto* surfaces = new QCheckBox("Draw the head model");
  surfaces->setObjectName("headSurfaces");
  QObject::connect(surfaces, &QCheckBox::clicked, [&model](bool on) {
    model.changeDisplay([&](Display& display) { display.slices.surfaces = on; });
  });
  Controls(model).follow(surfaces, [&model, surfaces] {
    const Anatomy* anatomy = shownAnatomy(model);
    surfaces->setChecked(model.display().slices.surfaces);
    enableUnless(*surfaces,
                 anatomy == nullptr || anatomy->isTemplate || model.result()->image().head->surfaces.empty(),
                 "This needs the subject's MRI, and a head model with surfaces.");
  });
  form.addRow(surfaces);
  form.addRow(convention);
  form.addRow("Axes", displayChoice(model, "sliceAxes", sliceAxesNames(), &SliceDisplay::axes));
  form.addRow("Opacity", percentSlider(model, "opacity", 0, 100, &SliceDisplay::opacity));
  form.addRow("Level", percentSlider(model, "level", 0, 120, &SliceDisplay::level));
  form.addRow("Window", percentSlider(model, "window", 5, 200, &SliceDisplay::window));
  form.addRow("Zoom", percentSlider(model, "zoom", 100, 600, &SliceDisplay::zoom));
}

QString placeText(const AnalysisModel& model) {
  if (!model.result()) return {};
  QStringList parts{"Head " + coordinates(model.cursor())};
  const Anatomy* anatomy = shownAnatomy(model);
  if (anatomy == nullptr) return parts[0] + " mm";
  const Place place = anatomy->locate(model.cursor());
  if (!anatomy->isTemplate) parts << "MRI " + coordinates(place.mri);
  if (place.mni) parts << (anatomy->isTemplate ? "MNI " : "MNI ≈ ") + coordinates(*place.mni);
  parts.back() += " mm";
  if (place.mni) parts.prepend(place.region ? qs(place.region->title()) : "No named region");
  return parts.join("  ·  ");
}

}  // namespace

void useMri(ImagingRequest& request, const std::string& path) {
  // The transform belongs to the last MRI too, unless a BEM still needs it.
  if (request.settings.anatomy.hasOwnMri() && path.empty() && request.settings.head.bem.files.empty())
    request.settings.head.bem.transFile.clear();
  request.settings.anatomy = {path};
}

void useTransform(ImagingRequest& request, const std::string& path) {
  request.settings.head.bem.transFile = path;
  request.settings.anatomy.headToMri.reset();
  request.settings.anatomy.alignment = Alignment::Auto;
}

QWidget* makeTransButton(AnalysisModel& model, const QString& name) {
  QWidget* control = Controls(model).custom(
      "trans",
      [](const ImagingRequest& request) {
        return request.settings.anatomy.headToMri ? "" : request.settings.head.bem.transFile;
      },
      useTransform);
  control->findChild<QPushButton*>()->setObjectName(name);
  return control;
}

QWidget* makeAnatomyPanel(AnalysisModel& model) {
  const Controls controls(model);
  auto* panel = new QWidget;
  QFormLayout* form = compactForm(panel);
  const SettingForm<AnalysisSettings> settings = controls.settings();
  SettingLink mri = settings.link(settings.option("mri"));
  mri.set = [&model, panel](const std::string& path) { chooseMri(model, *panel, path); };
  addSettingRow(*form, settings.option("mri").about, mri);
  QCheckBox* useTemplate = controls.check(
      "useTemplate", "Without one, show the template",
      [](const ImagingRequest& request) { return request.settings.anatomy.mri != kNoMri; },
      [](ImagingRequest& request, bool on) { request.settings.anatomy = {std::string(on ? "" : kNoMri)}; });
  form->addRow(useTemplate);
  QWidget* trans = makeTransButton(model, "mriTrans");
  form->addRow("Transform", trans);
  auto* coregister = new QPushButton("Coregister…");
  coregister->setObjectName("coregister");
  QObject::connect(coregister, &QPushButton::clicked, [&model, panel] {
    auto* dialog = panel->findChild<CoregistrationDialog*>();
    if (dialog == nullptr) dialog = new CoregistrationDialog(model, panel);
    dialog->show();
    dialog->raise();
  });
  form->addRow(coregister);
  controls.settings().addRows(*form, "anatomy");
  QWidget* mask = controls.settings().addRow(*form, "brain-mask");
  addDisplayRows(*form, model);
  controls.follow(panel, [&model, useTemplate, trans, coregister, mask] {
    const bool own = model.request().settings.anatomy.hasOwnMri();
    enableUnless(*useTemplate, own, "The subject's MRI is shown.");
    for (QWidget* widget : std::initializer_list<QWidget*>{trans, coregister, mask})
      enableUnless(*widget, !own, "Choose the subject's MRI first. The template is fitted automatically.");
  });
  return scrolling(panel);
}

QWidget* makePlaceBar(AnalysisModel& model) {
  QComboBox* layout = displayChoice(model, "mapLayout", mapLayoutNames(), &SliceDisplay::layout);
  layout->setMinimumContentsLength(11);
  layout->setAccessibleName("Arrangement of the slices");
  QLabel* place = lineLabel("cursorPlace");
  Controls(model).follow(place, [&model, place] { place->setText(placeText(model)); });
  QWidget* bar = rowOf({layout, place, makeCursorValue(model)});
  static_cast<QBoxLayout*>(bar->layout())->setStretchFactor(place, 1);
  return bar;
}

}  // namespace sourcescope::ui
