#include "ui/image/panels/data_panel.h"

#include <QFileInfo>
#include <QListWidget>
#include <QMenu>
#include <QScrollBar>
#include "core/study/options.h"
#include "ui/common/bands.h"
#include "ui/common/privacy.h"
#include "ui/image/panels/controls.h"

namespace sourcescope::ui {

namespace {

QListWidget* conditionList(AnalysisModel& model) {
  auto* list = new QListWidget;
  list->setObjectName("conditions");
  list->setAccessibleName("Condition");
  list->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  list->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  Controls(model).follow(list, [&model, list, listed = std::weak_ptr<const Recording>()]() mutable {
    if (!model.result()) return;
    const Reconstruction& image = model.result()->image();
    const QSignalBlocker quiet(list);
    if (std::exchange(listed, image.recording).lock() != image.recording) {
      list->clear();
      for (const Evoked& condition : image.recording->conditions) {
        list->addItem(qs(condition.name) +
                      (condition.trials > 1 ? QString(" (%1 trials)").arg(condition.trials) : ""));
      }
      list->setFixedHeight(std::clamp(list->count(), 1, 5) * list->sizeHintForRow(0) + 6);
    }
    if (model.request().settings.condition == model.result()->request.settings.condition)
      list->setCurrentRow(static_cast<int>(image.condition));
  });
  QObject::connect(list, &QListWidget::currentRowChanged, [&model](int row) {
    if (row < 0) return;
    const Recording& recording = *model.result()->image().recording;

    model.change([&](ImagingRequest& request) {
      std::string& minus = request.settings.contrast.minus;
      // Choosing the one that is subtracted turns the contrast round.
      if (!minus.empty() && findCondition(recording, minus) == row)
        minus = conditionSetting(recording, findCondition(recording, request.settings.condition));
      request.settings.condition = conditionSetting(recording, row);
    });
  });
  return list;
}

QComboBox* minusChoice(AnalysisModel& model) {
  QComboBox* combo = comboOf("minus", {});
  Controls(model).follow(combo, [&model, combo] {
    if (!model.result()) return;
    const Reconstruction& image = model.result()->image();
    std::vector<Choice> choices = conditionChoices(*image.recording, "Nothing");
    choices.erase(choices.begin() + 1 + image.condition);
    setItems(*combo, choices);
    enableUnless(*combo, choices.size() == 1,
                 "There is no other condition. Average several kinds of event in Review.");
    if (model.request() == model.result()->request)
      combo->setCurrentIndex(
          image.minus ? combo->findData(qs(conditionSetting(*image.recording, *image.minus))) : 0);
  });
  QObject::connect(combo, &QComboBox::activated, [&model, combo] {
    model.change([&](ImagingRequest& request) {
      request.settings.contrast.minus = combo->currentData().toString().toStdString();
    });
  });
  return combo;
}

BandBox* bandChoice(AnalysisModel& model) {
  auto* box = new BandBox("No band");
  const auto show = [&model, box] { box->display(model.request().settings.contrast.band); };
  Controls(model).follow(box, show);
  QObject::connect(box, &BandBox::chosen, [&model, box, show] {
    try {
      model.change([&](ImagingRequest& request) { request.settings.contrast.band = box->band(); });
    } catch (const UsageError& error) {
      emit model.failed(qs(error.what()), {}, {});
    }
    show();
  });
  return box;
}

// Only the choices that make a difference for this recording.
QComboBox* channelChoice(AnalysisModel& model) {
  QComboBox* combo = comboOf("channels", {});
  Controls(model).follow(combo, [&model, combo] {
    if (!model.result()) return;
    const Reconstruction& image = model.result()->image();
    const auto has = [&](ChannelType type) {
      return std::ranges::any_of(image.recording->channels,
                                 [&](const Channel& one) { return one.type == type && one.position; });
    };
    const bool meg = has(ChannelType::Mag) || has(ChannelType::Grad);
    const bool both = has(ChannelType::Mag) && has(ChannelType::Grad);
    const std::map<ChannelChoice, bool> offered{{ChannelChoice::Meg, meg},
                                                {ChannelChoice::Mag, both},
                                                {ChannelChoice::Grad, both},
                                                {ChannelChoice::Eeg, has(ChannelType::Eeg)},
                                                {ChannelChoice::All, meg && has(ChannelType::Eeg)}};
    std::vector<Choice> choices;
    for (const ChannelChoice choice : channelNames().values()) {
      if (offered.at(choice)) choices.push_back(channelNames().of(choice));
    }
    setItems(*combo, choices);
    const QSignalBlocker quiet(combo);
    combo->setCurrentIndex(combo->findData(
        qs(channelNames().of(model.request().settings.channels.value_or(image.channels)).id)));
  });
  QObject::connect(combo, &QComboBox::currentIndexChanged, [&model, combo] {
    model.change([&](ImagingRequest& request) {
      request.settings.channels =
          channelNames().read({"channels", combo->currentData().toString().toStdString()});
    });
  });
  return combo;
}

QPushButton* groupChoice(AnalysisModel& model) {
  QPushButton* button =
      buttonOf("sensor-group", "", "Fits to the sensors over the ticked sides or regions alone.", [] {});
  button->setMenu(new QMenu(button));
  button->setAccessibleName("Sensors");
  button->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  const auto change = [&model](const std::function<void(std::set<SensorGroup>&)>& edit) {
    model.change([&](ImagingRequest& request) { edit(request.settings.preparation.groups); });
  };
  button->menu()->addAction("All sensors", button,
                            [change] { change([](auto& groups) { groups.clear(); }); });
  button->menu()->addSeparator();
  for (const SensorGroup group : sensorGroupNames().values()) {
    QAction* action =
        button->menu()->addAction(qs(sensorGroupNames().of(group).title), button, [change, group] {
          change([&](auto& groups) {
            if (!groups.insert(group).second) groups.erase(group);
          });
        });
    action->setCheckable(true);
    Controls(model).follow(action, [&model, action, group] {
      action->setChecked(model.request().settings.preparation.groups.contains(group));
    });
  }
  Controls(model).follow(button, [&model, button] {
    const std::set<SensorGroup>& groups = model.request().settings.preparation.groups;
    button->setText(groups.empty()       ? "All"
                    : groups.size() == 1 ? qs(sensorGroupNames().of(*groups.begin()).title)
                                         : QString("%1 groups").arg(groups.size()));
  });
  return button;
}

QListWidget* badChannelList(AnalysisModel& model) {
  auto* list = new QListWidget;
  list->setObjectName("badChannels");
  list->setAccessibleName("Bad channels");
  list->setFixedHeight(130);
  list->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  list->setToolTip("Ticked channels are left out. Type a name to find it, and Space to tick it.");
  Controls(model).follow(list, [&model, list, listed = std::weak_ptr<const PreparedData>()]() mutable {
    if (!model.result() || model.result()->request != model.request()) return;
    const Reconstruction& image = model.result()->image();
    // A tick that was refused leaves the data as they were.
    if (std::exchange(listed, image.data).lock() == image.data && !list->property("ticked").toBool()) return;
    const QSignalBlocker quiet(list);
    list->setProperty("ticked", false);
    const int count = static_cast<int>(image.data->channels.size());
    while (list->count() > count) delete list->item(count);
    for (int row = 0; row < count; ++row) {
      if (row == list->count()) list->addItem("");
      list->item(row)->setText(qs(image.recording->channels[image.data->channels[row]].name));
      list->item(row)->setCheckState(image.data->bad[row] ? Qt::Checked : Qt::Unchecked);
    }
  });
  QObject::connect(list, &QListWidget::itemChanged, [&model, list](const QListWidgetItem* item) {
    list->setProperty("ticked", true);
    model.change([&](ImagingRequest& request) {
      const bool bad = item->checkState() == Qt::Checked;
      Preparation& preparation = request.settings.preparation;
      (bad ? preparation.good : preparation.bad).erase(item->text().toStdString());
      (bad ? preparation.bad : preparation.good).insert(item->text().toStdString());
    });
  });
  return list;
}

void addRareSettings(QFormLayout& form, const Controls& controls) {
  form.addRow(controls.check(
      "subtractBaseline", "Subtract the baseline",
      [](const ImagingRequest& request) { return request.settings.preparation.subtractBaseline; },
      [](ImagingRequest& request, bool on) { request.settings.preparation.subtractBaseline = on; }));
  controls.settings().addRows(form, "more");
}

}  // namespace

std::string conditionSetting(const Recording& recording, Index condition) {
  const std::string& name = recording.conditions[condition].name;
  return !name.empty() && findCondition(recording, name) == condition ? name : concat(condition + 1);
}

std::vector<Choice> conditionChoices(const Recording& recording, const std::string& none) {
  std::vector<Choice> choices{{"", none}};
  for (Index i = 0; i < std::ssize(recording.conditions); ++i)
    choices.push_back({conditionSetting(recording, i), recording.conditions[i].name});
  return choices;
}

QWidget* makeDataPanel(AnalysisModel& model) {
  const Controls controls(model);
  auto* panel = new QWidget;
  QFormLayout* form = compactForm(panel);
  QLabel* name = plainLabel("recordingName");
  setBold(*name);
  name->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
  const auto showName = [&model, name] {
    if (!model.result()) return;
    const Recording& recording = *model.result()->image().recording;
    name->setText(keepsPatientDetails() || recording.isSimulated() ? recordingTitle(recording)
                                                                   : "The file's name is hidden");
  };
  controls.follow(name, showName);
  followPatientDetails(name, showName);
  form->addRow(name);
  form->addRow(conditionList(model));
  form->addRow("Minus", minusChoice(model));
  form->addRow("Band", bandChoice(model));
  controls.settings().addRow(*form, "control-file");
  form->addRow("Channels", channelChoice(model));
  form->addRow("Sensors", groupChoice(model));
  controls.settings().addRows(*form, "data");
  QWidget* grid = panel->findChild<QWidget*>("grid");
  controls.follow(grid, [&model, grid] {
    enableUnless(*grid, !model.request().settings.space.isGrid(),
                 "The sources are not on a grid. See the Head tab.");
  });
  addFold(*form, "Bad channels")->addRow(badChannelList(model));
  controls.settings().addRows(*addFold(*form, "Trials and covariances"), "trials");
  addRareSettings(*addFold(*form, "More"), controls);
  return scrolling(panel);
}

}  // namespace sourcescope::ui
