#include "ui/image/coregistration/coregistration_dialog.h"

#include <QFileDialog>
#include <QToolButton>
#include <numbers>
#include "core/anatomy/anatomy.h"
#include "core/io/coregistration_files.h"
#include "core/io/inputs.h"
#include "ui/image/panels/anatomy_panel.h"
#include "ui/image/panels/controls.h"

namespace sourcescope::ui {

namespace {

QPushButton* actionButton(const QString& name, const QString& text, const std::function<void()>& act) {
  auto* button = new QPushButton(text);
  button->setObjectName(name);
  QObject::connect(button, &QPushButton::clicked, act);
  return button;
}

QLabel* stepHeading(const QString& text) {
  QLabel* label = plainLabel({}, text);
  setBold(*label);
  return label;
}

}  // namespace

CoregistrationDialog::CoregistrationDialog(AnalysisModel& model, QWidget* parent)
    : QDialog(parent),
      model_(model),
      distances_(plainLabel("fitDistances")),
      warnings_(plainLabel("fitWarnings")),
      status_(plainLabel("fitStatus")) {
  setObjectName("coregistration");
  setWindowTitle("Coregistration");
  resize(1120, 690);
  warnings_->setMargin(4);
  setTone(*warnings_, Tone::Warning);
  auto* steps = new QWidget;
  QFormLayout* form = compactForm(steps);
  addFiducialRows(*form);
  addFitRows(*form);
  addNudgeRows(*form);
  addFileRows(*form);
  form->addRow(stepHeading("Distances"));
  form->addRow(distances_);
  form->addRow(status_);
  QWidget* panel = scrolling(steps);
  panel->setFixedWidth(370);
  auto* layout = new QHBoxLayout(this);
  layout->setContentsMargins(4, 4, 4, 4);
  layout->addWidget(columnOf({warnings_, views()}, 1), 1);
  layout->addWidget(panel);
  for (QPushButton* button : findChildren<QPushButton*>()) button->setAutoDefault(false);
  connect(&model, &AnalysisModel::failed, status_,
          [this](const QString& message) { status_->setText(message); });
  connect(&model, &AnalysisModel::changeRequested, status_, &QLabel::clear);
  Controls(model).follow(this, [this] { refresh(); });
}

QWidget* CoregistrationDialog::views() {
  auto* box = new QWidget;
  auto* grid = new QGridLayout(box);
  grid->setContentsMargins({});
  grid->setSpacing(2);
  for (int normal = 0; normal < 3; ++normal) {
    auto* slice = new FitSliceView(picture_, normal);
    connect(slice, &FitSliceView::picked, this, &CoregistrationDialog::moveCursor);
    grid->addWidget(slice, normal / 2, normal % 2);
  }
  auto* scalp = new FitScalpView(picture_);
  connect(scalp, &FitScalpView::picked, this, &CoregistrationDialog::moveCursor);
  grid->addWidget(scalp, 1, 1);
  return box;
}

void CoregistrationDialog::addFiducialRows(QFormLayout& form) {
  const Controls controls(model_);
  form.addRow(stepHeading("1. Put the crosshair on each fiducial, and set it"));
  const std::array<std::pair<QString, QString>, 3> rows{
      {{"lpa", "Left ear"}, {"nasion", "Nasion"}, {"rpa", "Right ear"}}};
  for (size_t i = 0; i < rows.size(); ++i) {
    const auto& [name, title] = rows.at(i);
    QLabel* where = plainLabel(name + "Place");
    where->setWordWrap(false);
    where->setMinimumWidth(where->fontMetrics().horizontalAdvance("about −100, −100, −100"));
    controls.follow(where, [this, where, i] {
      const Anatomy* anatomy = model_.result() ? model_.result()->image().anatomy.get() : nullptr;
      if (anatomy != nullptr)
        where->setText((anatomy->fiducials.at(i) ? "" : "about ") +
                       coordinates(anatomy->estimatedFiducials.at(i).value_or(Point::Zero())));
    });
    QPushButton* go = actionButton(name + "Go", "Go to", [this, i] {
      if (picture_.anatomy) moveCursor(picture_.anatomy->estimatedFiducials.at(i).value_or(picture_.cursor));
    });
    QPushButton* set = actionButton(name + "Set", "Set", [this, i] {
      model_.change([&](ImagingRequest& request) {
        // Swapped fiducials are mended one at a time, so the one that stood here gives way.
        for (auto& other : request.settings.anatomy.fiducials) {
          if (other && (*other - picture_.cursor).norm() < 0.04) other.reset();
        }
        request.settings.anatomy.fiducials.at(i) = picture_.cursor;
      });
    });
    for (QPushButton* button : {go, set}) button->setFixedWidth(52);
    form.addRow(title, rowOf({where, go, set}));
  }
  form.addRow(
      "Or a file",
      controls.custom(
          "fiducials", [](const ImagingRequest& request) { return request.settings.anatomy.fiducialsFile; },
          [](ImagingRequest& request, const std::string& path) {
            request.settings.anatomy.fiducialsFile = path;
            request.settings.anatomy.fiducials = {};
          }));
}

void CoregistrationDialog::addFitRows(QFormLayout& form) {
  form.addRow(stepHeading("2. Fit"));
  const auto align = [this](Alignment alignment) {
    return [this, alignment] { adjust([&](AnatomySettings& settings) { settings.alignment = alignment; }); };
  };
  form.addRow(rowOf({actionButton("fitFiducials", "Fit the fiducials", align(Alignment::ByFiducials)),
                     actionButton("fitIcp", "Refine by ICP", align(Alignment::Icp))}));
  Controls(model_).settings().addRow(form, "scalp");
}

void CoregistrationDialog::addNudgeRows(QFormLayout& form) {
  form.addRow(stepHeading("3. Nudge the head points, 1 mm or 1° a click"));
  // For each axis, the names of a step against it and along it.
  const std::array<QStringList, 2> titles{
      QStringList{"Left", "Right", "Back", "Front", "Down", "Up"},
      QStringList{"Nose down", "Nose up", "Lean left", "Lean right", "Face right", "Face left"}};
  auto* box = new QWidget;
  auto* grid = new QGridLayout(box);
  grid->setContentsMargins({});
  grid->setSpacing(2);
  for (int i = 0; i < 12; ++i) {
    const bool turns = i >= 6;
    const Point step = (i % 2 == 0 ? -1 : 1) * Point::Unit(i % 6 / 2);
    auto* button = new QToolButton;
    button->setText(titles.at(i / 6)[i % 6]);
    button->setObjectName("nudge" + button->text().remove(' '));
    button->setAutoRepeat(true);
    button->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
    connect(button, &QToolButton::clicked, this, [this, step, turns] {
      adjust([&](AnatomySettings& settings) {
        Affine toMri = Affine::Identity();
        toMri.affine() = settings.headToMri.value_or(toMri.affine());
        settings.headToMri =
            nudged(toMri, (turns ? 0 : kMillimetre) * step, (turns ? std::numbers::pi / 180 : 0) * step)
                .affine();
      });
    });
    grid->addWidget(button, i % 6 / 2, i % 2 + (turns ? 2 : 0));
  }
  form.addRow(box);
}

void CoregistrationDialog::addFileRows(QFormLayout& form) {
  form.addRow(stepHeading("4. Keep it"));
  const auto choose = [this](const QString& suggestion, void (CoregistrationDialog::*write)(const QString&)) {
    return [this, suggestion, write] {
      const QString path = QFileDialog::getSaveFileName(this, {}, suggestion, "FIF files (*.fif)");
      if (!path.isEmpty()) (this->*write)(path);
    };
  };
  form.addRow(
      rowOf({actionButton("saveTrans", "Save the transform…",
                          choose("subject-trans.fif", &CoregistrationDialog::saveTransform)),
             actionButton("saveFiducials", "Save the fiducials…",
                          choose("subject-fiducials.fif", &CoregistrationDialog::saveMriFiducials))}));
  form.addRow("Transform", makeTransButton(model_, "fitTrans"));
}

void CoregistrationDialog::refresh() {
  auto anatomy = model_.result() ? model_.result()->image().anatomy : nullptr;
  if (anatomy && anatomy->isTemplate) anatomy.reset();
  if (!model_.request().settings.anatomy.hasOwnMri()) hide();
  if (anatomy && (!picture_.anatomy || picture_.anatomy->mri != anatomy->mri)) {
    picture_.frame.surround(anatomy->skin->surface().vertices);
    picture_.frame.reach *= 1.12;
    picture_.cursor = anatomy->estimatedFiducials[1].value_or(picture_.frame.centre);
  }
  picture_.anatomy = anatomy;
  picture_.display = model_.display().slices;
  moveCursor(picture_.cursor);
  if (!anatomy) return;
  std::vector<std::string> lines = describeFit(anatomy->fit);
  if (std::ranges::none_of(anatomy->fiducials, [](const auto& place) { return place.has_value(); }))
    lines.emplace_back("Set the fiducials to see their distances");
  distances_->setText(qs(join(lines, ".\n") + "."));
  warnings_->setText(qs("⚠ " + join(anatomy->warnings, "\n⚠ ")));
  warnings_->setVisible(!anatomy->warnings.empty());
}

void CoregistrationDialog::moveCursor(const Point& position) {
  picture_.cursor = position;
  for (Canvas* view : findChildren<Canvas*>()) view->invalidate();
}

void CoregistrationDialog::adjust(const std::function<void(AnatomySettings&)>& edit) {
  if (!picture_.anatomy) return;
  model_.change([&](ImagingRequest& request) {
    AnatomySettings& settings = request.settings.anatomy;
    // A nudge that is still on its way counts too.
    if (!settings.headToMri || settings.alignment != Alignment::Keep)
      settings.headToMri = picture_.anatomy->toMri.affine();
    settings.alignment = Alignment::Keep;
    edit(settings);
  });
}

void CoregistrationDialog::save(const QString& path, const std::function<void(const Anatomy&)>& write) {
  if (!picture_.anatomy) return;
  const auto task = [this, path, write, anatomy = picture_.anatomy,
                     inputs = model_.result()->inputFiles()](const Job&) {
    requireNotAnInput(path.toStdString(), inputs);
    write(*anatomy);
    return [this, path] { status_->setText("Saved " + path); };
  };
  saver_.submit(task, [this](const std::exception_ptr& error) { status_->setText(describeFailure(error)); });
}

void CoregistrationDialog::saveTransform(const QString& path) {
  save(path, [path](const Anatomy& anatomy) { saveTrans(path.toStdString(), anatomy.trans()); });
}

void CoregistrationDialog::saveMriFiducials(const QString& path) {
  save(path, [path](const Anatomy& anatomy) {
    Fiducials fiducials = anatomy.fiducials;
    for (auto& point : fiducials) {
      if (!point) throw InputError("Set all three fiducials before you save them.");
      point = anatomy.mri->surfaceToWorld.inverse() * *point;
    }
    saveFiducials(path.toStdString(), fiducials);
  });
}

}  // namespace sourcescope::ui
