#include "ui/image/panels/simulator_panel.h"

#include <QToolButton>
#include "core/simulate/arrays.h"
#include "core/simulate/options.h"
#include "ui/image/panels/head_sketch.h"
#include "ui/image/panels/lesson_dialog.h"

namespace sourcescope::ui {

SimulatorPanel::SimulatorPanel(AnalysisModel& model, QWidget* parent)
    : QWidget(parent), model_(model), controls_(model) {
  QFormLayout* outer = compactForm(this);
  auto* simulating = new QCheckBox("Simulate");
  simulating->setObjectName("simulate");
  simulating->setToolTip(
      "Images simulated dipoles in place of the recording, which comes back when this is cleared.");
  connect(simulating, &QCheckBox::clicked, &model, &AnalysisModel::setSimulating);
  auto* save = new QPushButton("Save as FIF…");
  connect(save, &QPushButton::clicked, this, &SimulatorPanel::saveRequested);
  outer->addRow(rowOf({simulating, save}));

  auto* settings = new QWidget;
  outer->addRow(settings);
  QFormLayout* form = compactForm(settings);
  form->addRow(buttonOf("saveLesson", "Save as a lesson…",
                        "Writes this simulation and its method as a lesson for Learn.",
                        [this] { askToSaveLesson(model_, this); }));
  form->addRow(arrayChoice());
  form->addRow(dipoleChoice());
  form->addRow(dipoleTurner());
  addDipoleSettings(*form);
  addNoiseSettings(*form);
  controls_.follow(this, [this, simulating, save, settings] {
    const bool off = !model_.request().simulation;
    simulating->setChecked(!off);
    for (QWidget* widget : std::array<QWidget*, 2>{save, settings})
      enableUnless(*widget, off, "Tick Simulate first.");
  });
}

Simulation SimulatorPanel::simulationIn(const ImagingRequest& request) {
  return request.simulation.value_or(Simulation{.dipoles = {{}}});
}

SimulatedDipole SimulatorPanel::dipoleIn(const ImagingRequest& request) const {
  const std::vector<SimulatedDipole> dipoles = simulationIn(request).dipoles;
  return dipoles[std::min(selected_, dipoles.size() - 1)];
}

void SimulatorPanel::editDipole(ImagingRequest& request,
                                const std::function<void(SimulatedDipole&)>& edit) const {
  if (!request.simulation) return;
  Simulation& simulation = *request.simulation;
  SimulatedDipole& dipole = simulation.dipoles.at(selected_);
  const Wave before = dipole.wave;
  edit(dipole);
  // An evoked response's few tenths of a second would hold no rhythm.
  constexpr double kSeizureSeconds = 4;
  if (dipole.wave == Wave::Seizure && before != Wave::Seizure)
    simulation.samples = std::max(simulation.samples, static_cast<Index>(kSeizureSeconds * simulation.rate));
}

QComboBox* SimulatorPanel::arrayChoice() {
  std::vector<Choice> arrays = sensorArrays();
  arrays.insert(arrays.begin(), {"", "The open recording's sensors"});
  return named("Sensor array",
               controls_.choice(
                   "array", arrays,
                   [arrays](const ImagingRequest& request) {
                     if (request.lendSensors || !request.simulation) return 0;
                     return static_cast<int>(
                         std::ranges::find(arrays, request.simulation->array, &Choice::id) - arrays.begin());
                   },
                   [this, arrays](ImagingRequest& request, int index) {
                     if (!request.simulation) return;
                     if (index == 0 && !request.source)
                       emit model_.failed("No recording is open to lend its sensors.", {}, {});
                     request.lendSensors = index == 0 && request.source;
                     if (index > 0) request.simulation->array = arrays[index].id;
                     request.settings.channels.reset();
                     request.settings.preparation = {};
                   }));
}

QWidget* SimulatorPanel::dipoleChoice() {
  QComboBox* combo = named("Dipole", comboOf("dipole", {}));
  auto* add = new QToolButton;
  add->setObjectName("addDipole");
  add->setText("Add");
  add->setToolTip(
      "Adds a dipole at the crosshair; so does a double click on a slice. Drag a ring to move one.");
  auto* remove = new QToolButton;
  remove->setObjectName("removeDipole");
  remove->setText("Remove");
  controls_.follow(combo, [this, combo, remove] {
    const std::vector<SimulatedDipole> dipoles = simulationIn(model_.request()).dipoles;
    // The dipole that was just added or dragged becomes the one on show.
    const auto changed = static_cast<size_t>(std::ranges::mismatch(dipoles, seen_).in1 - dipoles.begin());
    selected_ = std::min(changed < dipoles.size() ? changed : selected_, dipoles.size() - 1);
    seen_ = dipoles;
    std::vector<Choice> names;
    for (size_t i = 1; i <= dipoles.size(); ++i) names.push_back({"", concat("Dipole ", i)});
    setItems(*combo, names);
    const QSignalBlocker quiet(combo);
    combo->setCurrentIndex(static_cast<int>(selected_));
    enableUnless(*remove, dipoles.size() < 2, "A simulation needs one dipole.");
  });
  connect(combo, &QComboBox::currentIndexChanged, this, [this](int index) {
    selected_ = index;
    model_.change([&](ImagingRequest& request) { request.cursor = dipoleIn(request).position; });
    emit model_.requestChanged();
  });
  connect(add, &QToolButton::clicked, this, [this] { model_.addDipole(model_.cursor()); });
  connect(remove, &QToolButton::clicked, this, [this] {
    model_.change([&](ImagingRequest& request) {
      if (request.simulation)
        request.simulation->dipoles.erase(request.simulation->dipoles.begin() +
                                          static_cast<Index>(selected_));
    });
  });
  return rowOf({combo, add, remove});
}

QWidget* SimulatorPanel::dipoleTurner() {
  QWidget* heads = rowOf({});
  heads->setFixedHeight(120);
  for (const HeadSide side : {HeadSide::Behind, HeadSide::Above}) {
    auto* head = new HeadSketch(side);
    head->allow(false, true);
    heads->layout()->addWidget(head);
    controls_.follow(head, [this, head] {
      if (model_.result())
        head->setContent({model_.result()->image().head->scalp, {dipoleIn(model_.request())}});
    });
    connect(head, &HeadSketch::turned, this, [this](const Point& direction) {
      model_.change([&](ImagingRequest& request) {
        editDipole(request, [&](SimulatedDipole& dipole) { dipole.direction = direction; });
      });
    });
  }
  return heads;
}

void SimulatorPanel::addDipoleSettings(QFormLayout& form) {
  const auto dipole = controls_.form<SimulatedDipole>(
      dipoleOptions(), [this](const ImagingRequest& request) { return dipoleIn(request); },
      [this](ImagingRequest& request, const auto& edit) { editDipole(request, edit); });
  for (const Option<SimulatedDipole>& part : dipole.options) {
    QWidget* control = dipole.addRow(form, part.about.id);
    if (part.about.id == "fold") {
      controls_.follow(control, [this, control] {
        enableUnless(*control, !dipoleIn(model_.request()).area, "Only a patch can be folded.");
      });
    }
    if (part.about.id != "correlation") continue;
    controls_.follow(control, [this, control] {
      enableUnless(*control, selected_ == 0, "It is the correlation with the first dipole.");
    });
  }
}

void SimulatorPanel::addNoiseSettings(QFormLayout& form) {
  const auto simulation = controls_.form<Simulation>(simulationOptions(), simulationIn,
                                                     [](ImagingRequest& request, const auto& edit) {
                                                       if (request.simulation) edit(*request.simulation);
                                                     });
  simulation.addRows(form, "noise");
  simulation.addRows(*addFold(form, "More"), "more");
}

}  // namespace sourcescope::ui
