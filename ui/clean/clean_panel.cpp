#include "ui/clean/clean_panel.h"

#include <QFileDialog>

#include "core/io/open.h"
#include "core/io/scanner_files.h"
#include "core/preprocess/averaging.h"
#include "core/simulate/options.h"
#include "ui/clean/clean_fields.h"
#include "ui/common/setting_controls.h"
#include "ui/common/widgets.h"

namespace sourcescope::ui {

namespace {

void addCleanHeading(QFormLayout& form, const QString& title) {
  QLabel* heading = plainLabel({}, title);
  setBold(*heading);
  heading->setContentsMargins(0, form.rowCount() > 0 ? 6 : 0, 0, 0);
  form.addRow(heading);
}

QString anyTime() {
  return {};
}

using PathUse = std::function<void(const std::string&)>;

std::function<void()> askingToOpen(QWidget* parent, const QString& filter, const PathUse& use) {
  return [=] {
    const QString path = QFileDialog::getOpenFileName(parent, {}, {}, filter + ";;All files (*)");
    if (!path.isEmpty()) use(path.toStdString());
  };
}

std::function<void()> askingToSave(QWidget* parent, const QString& suggestion, const QString& filter,
                                   const PathUse& use) {
  return [=] {
    const QString path = QFileDialog::getSaveFileName(parent, {}, suggestion, filter);
    if (!path.isEmpty()) use(path.toStdString());
  };
}

QString formatFilters(const std::vector<FileFormat>& formats) {
  QStringList filters;
  for (const FileFormat& format : formats)
    filters << qs(concat(format.title, " (*", join(format.extensions, " *"), ")"));
  return filters.join(";;");
}

// It chooses a file, and then offers to drop it.
QPushButton* cleanFileButton(CleanModel& model, const QString& name, const QString& unset,
                             const QString& filter, const std::function<std::string&(CleanRequest&)>& file) {
  const auto present = [&model, file] {
    CleanRequest request = model.request();
    return qs(file(request));
  };
  const auto use = [&model, file](const std::string& path) {
    model.change([&](CleanRequest& request) { file(request) = path; });
  };
  auto* button = new QPushButton;
  button->setObjectName(name);
  button->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  followCleaning(model, button, [button, present, unset] {
    button->setText(present().isEmpty() ? unset : "× " + QFileInfo(present()).fileName().replace("&", "&&"));
  });
  QObject::connect(button, &QPushButton::clicked, button,
                   [present, use, ask = askingToOpen(button, filter, use)] {
                     if (present().isEmpty()) {
                       ask();
                     } else {
                       use({});
                     }
                   });
  return button;
}

QWidget* simulationFields(CleanModel& model) {
  SettingForm<ScanSimulation> scan;
  scan.options = scanOptions();
  scan.current = [&model] { return model.request().simulation.value_or(ScanSimulation{}); };
  scan.change = [&model](const auto& edit) {
    model.change([&](CleanRequest& request) {
      if (request.simulation) edit(*request.simulation);
    });
  };
  scan.follow = [&model](QObject* owner, const auto& show) { followCleaning(model, owner, show); };
  scan.refuse = [&model](const QString& message) { emit model.failed(message); };
  auto* fields = new QWidget;
  QFormLayout* form = addFold(*compactForm(fields), "Simulation");
  for (const auto& [panel, kind] :
       {std::pair("paper", ScanKind::Paper), std::pair("scanner", ScanKind::Scanner)}) {
    for (QWidget* field : scan.addRows(*form, panel)) {
      followCleaning(model, field, [form, field, only = kind, now = scan.current] {
        form->setRowVisible(field, now().kind == only);
      });
    }
  }
  scan.addRows(*form, "both");
  return fields;
}

void addCleanData(QFormLayout& form, CleanModel& model) {
  const auto choices = [&model] {
    std::vector<Choice> list{{"scanner", "Simulated: pulse artifact"},
                             {"gradients", "Simulated: with gradients"},
                             {"paper", "Simulated: the paper's signal"}};
    if (model.request().recording)
      list.insert(list.begin(), {"file", recordingTitle(model.request().recording->header).toStdString()});
    return list;
  };
  const auto chosen = [&model]() -> std::string {
    const auto& simulation = model.request().simulation;
    if (!simulation) return "file";
    if (simulation->kind == ScanKind::Paper) return "paper";
    return simulation->gradient > 0 ? "gradients" : "scanner";
  };
  QComboBox* data = named(
      "Data to clean",
      makeCleanChoice(model, "cleanData", choices, chosen, [](CleanRequest& request, const std::string& id) {
        request = {.recording = request.recording,
                   .settings = {.method = request.settings.method, .values = request.settings.values},
                   .source = request.source};
        if (id != "file")
          request.simulation = {.kind = id == "paper" ? ScanKind::Paper : ScanKind::Scanner,
                                .gradient = id == "gradients" ? 100.0 : 0};
      }));
  data->setPlaceholderText("Choose simulated data");
  QWidget* simulation = simulationFields(model);
  QPushButton* truth =
      cleanFileButton(model, "cleanTruth", "Compare with known EEG…", "Recordings (*)",
                      [](CleanRequest& request) -> std::string& { return request.truthFile; });
  addCleanHeading(form, "Data");
  for (QWidget* row : std::initializer_list<QWidget*>{data, simulation, truth}) form.addRow(row);
  followCleaning(model, data, [&model, simulation, truth] {
    simulation->setVisible(model.request().simulation.has_value());
    truth->setVisible(model.request().recording && !model.request().simulation);
  });
}

// Of the data that are being cleaned, even while there is no picture of them.
const Recording* cleanedHeader(const CleanModel& model) {
  if (model.picture() != nullptr) return &model.picture()->header();
  return model.request().recording && !model.request().simulation ? &model.request().recording->header
                                                                  : nullptr;
}

void addCleanGradients(QFormLayout& form, CleanModel& model) {
  const auto markers = [&model] {
    std::vector<Choice> list{{"", "Automatic"}};
    if (const Recording* header = cleanedHeader(model)) {
      for (const auto& counted : countEpochLabels(header->events))
        list.push_back({counted.first, counted.first});
    }
    return list;
  };
  addCleanHeading(form, "Gradient artifact");
  form.addRow("Marker",
              makeCleanChoice(
                  model, "volumeMarker", markers, [&model] { return model.request().settings.volumeMarker; },
                  [](CleanRequest& request, const std::string& id) { request.settings.volumeMarker = id; }));
  form.addRow(makeParameterFields(model, scanner::scannerParameters(), &scanner::CleaningSettings::scanner));
}

void addCleanBeats(QFormLayout& form, CleanModel& model) {
  // No channel has this name.
  static const std::string kOwnBeats = "\n";
  const auto sources = [&model] {
    std::vector<Choice> list{{"", "Automatic"}, {std::string(scanner::kNoEcg), "The EEG alone"}};
    if (model.request().settings.beats.given) list.push_back({kOwnBeats, "Your own beats"});
    if (const Recording* header = cleanedHeader(model)) {
      for (const bool eeg : {false, true}) {
        for (const Channel& channel : header->channels) {
          if ((channel.type == ChannelType::Eeg) == eeg) list.push_back({channel.name, channel.name});
        }
      }
    }
    return list;
  };
  const auto chosen = [&model] {
    return model.request().settings.beats.given ? kOwnBeats : model.request().settings.beats.ecg;
  };
  addCleanHeading(form, "Heartbeats");
  form.addRow("From", makeCleanChoice(model, "beatSource", sources, chosen,
                                      [](CleanRequest& request, const std::string& id) {
                                        if (id != kOwnBeats) request.settings.beats = {.ecg = id};
                                      }));
  QWidget* parent = form.parentWidget();
  const QString filter = "Beats (*.txt *.tsv)";
  form.addRow(rowOf(
      {makeCleanButton(
           model, "openBeats", "Open…", anyTime,
           askingToOpen(parent, filter, [&model](const std::string& path) { model.openBeats(path); })),
       makeCleanButton(
           model, "saveBeats", "Save…",
           [&model] { return model.picture()->cleaning->beats->times.empty() ? "There are no beats." : ""; },
           askingToSave(parent, "beats.txt", filter,
                        [&model](const std::string& path) { model.saveBeats(path); }))}));
}

void addCleanMethod(QFormLayout& form, CleanModel& model) {
  addCleanHeading(form, "Pulse artifact");
  QComboBox* methods =
      named("Method for the pulse artifact",
            makeCleanChoice(
                model, "cleanMethod", scanner::pulseMethodChoices,
                [&model] { return model.request().settings.method; },
                [](CleanRequest& request, const std::string& id) { request.settings.method = id; }));
  form.addRow(methods);
  const QString filter = "Dictionaries (*.json)";
  for (const scanner::PulseMethod& method : scanner::pulseMethods()) {
    QWidget* fields = makeParameterFields(model, method.parameters, &scanner::CleaningSettings::values);
    if (method.id == "ksvd") {
      fields = columnOf(
          {fields,
           cleanFileButton(
               model, "openDictionary", "Use a saved dictionary…", filter,
               [](CleanRequest& request) -> std::string& { return request.settings.dictionaryFile; }),
           makeCleanButton(
               model, "saveDictionary", "Save the dictionary…",
               [&model] {
                 return model.picture()->cleaning->pulse.dictionaries ? "" : "It is not learned yet.";
               },
               askingToSave(methods, "dictionary.json", filter,
                            [&model](const std::string& path) { model.saveDictionaries(path); }))},
          0);
    }
    form.addRow(fields);
    followCleaning(model, fields, [&model, &method, &form, fields, methods] {
      form.setRowVisible(fields, model.request().settings.method == method.id);
      if (model.request().settings.method == method.id) methods->setToolTip(qs(method.help));
    });
  }
}

QWidget* cleanActions(CleanModel& model) {
  const auto unapplied = [&model] { return model.isApplied() ? "" : "Apply the cleaning first."; };
  QPushButton* apply = makeCleanButton(
      model, "applyCleaning", "Apply to the whole recording",
      [&model] {
        if (model.picture()->request != model.request()) return "Wait for the preview.";
        return model.isApplied() ? "It is applied." : "";
      },
      [&model] { model.apply(); });
  QPushButton* save =
      makeCleanButton(model, "exportCleaned", "Export…", unapplied,
                      askingToSave(apply, "cleaned.fif", formatFilters(writableFormats()),
                                   [&model](const std::string& path) { model.exportResult(path); }));
  QPushButton* average = makeCleanButton(
      model, "imageCleanedErp", "Image ERP",
      [&model, unapplied] { return model.picture()->event.empty() ? "There are no events." : unapplied(); },
      [&model] { model.imageAverage(); });
  QPushButton* page =
      makeCleanButton(model, "imageCleanedPage", "Image page", unapplied, [&model] { model.imagePage(); });
  QWidget* actions = columnOf({apply, rowOf({save, average, page})}, 0);
  actions->layout()->setContentsMargins(4, 2, 4, 2);
  return actions;
}

}  // namespace

QWidget* makeCleanPanel(CleanModel& model) {
  auto* page = new QWidget;
  QFormLayout* form = compactForm(page);
  addCleanData(*form, model);
  addCleanMethod(*form, model);
  addCleanBeats(*form, model);
  addCleanGradients(*form, model);
  return columnOf({scrolling(page), cleanActions(model)}, 0);
}

}  // namespace sourcescope::ui
