#include "ui/review/average_panel.h"

#include <QFileDialog>
#include <QListWidget>

#include <QInputDialog>
#include "core/preprocess/event_choice.h"
#include "core/preprocess/reference.h"
#include "core/study/layout_options.h"
#include "ui/common/setting_controls.h"
#include "ui/common/widgets.h"
#include "ui/review/page_controls.h"

namespace sourcescope::ui {

AveragePanel::AveragePanel(ReviewModel& model, QWidget* parent)
    : QWidget(parent),
      model_(model),

      reference_(comboOf("reference", {})),
      labels_(new QListWidget),
      baseline_(new QCheckBox("Baseline")),
      automatic_(new QCheckBox("Choose the limits from the data")),
      merge_(new QPushButton("Merge into one condition…")),
      run_(new QPushButton("Average and image")),
      save_(new QPushButton("Save…")),
      result_(plainLabel("averageResult")) {
  auto* content = new QWidget;
  form_ = compactForm(content);
  QLabel* filter = plainLabel("averageFilter");
  connect(&model, &ReviewModel::viewChanged, filter, [&model, filter] {
    const std::string text = describeFilter(model.view().filter);
    filter->setText(text.empty() ? "none; set it above the traces" : qs(text));
  });
  form_->addRow("Filter", filter);
  addStepRows();
  form_->addRow("Reference", reference_);
  addEpochRows();
  addReadingRows();
  addActions();
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins(0, 0, 3, 3);
  layout->addWidget(columnOf({scrolling(content), result_, rowOf({run_, save_})}, 0));

  connect(reference_, &QComboBox::activated, this, &AveragePanel::store);
  connect(&model, &ReviewModel::recordingChanged, this, &AveragePanel::showReading);
  connect(&model, &ReviewModel::recipeReplaced, this, &AveragePanel::showReading);
  connect(&model, &ReviewModel::averagesChanged, this, &AveragePanel::showAverages);
  connect(&model.events(), &EventList::changed, this, &AveragePanel::showLabels);
  connect(&model.worker(), &JobRunner::busyChanged, this, &AveragePanel::enableActions);
}

void AveragePanel::addStepRows() {
  SettingForm<Steps> steps;
  steps.options = stepOptions();
  steps.current = [this] { return model_.recipe().steps; };
  steps.change = [this](const auto& edit) {
    Steps changed = model_.recipe().steps;
    edit(changed);
    model_.setRecipe({std::move(changed), model_.recipe().epochs});
  };
  steps.follow = [this](QObject* owner, const auto& show) {
    connect(&model_, &ReviewModel::recordingChanged, owner, show);
    connect(&model_, &ReviewModel::recipeReplaced, owner, show);
    show();
  };
  steps.refuse = [this](const QString& message) { emit model_.failed(message); };
  steps.addRows(*form_, "preprocess");
}

void AveragePanel::addReadingRows() {
  SettingForm<LayoutSettings> reading;
  reading.options = layoutOptions();
  reading.current = [this] {
    return model_.recording() != nullptr ? model_.recording()->layout : LayoutSettings{};
  };
  reading.change = [this](const auto& edit) {
    if (model_.recording() == nullptr) return;
    LayoutSettings changed = model_.recording()->layout;
    edit(changed);
    if (changed != model_.recording()->layout) model_.setLayout(changed);
  };
  reading.follow = [this](QObject* owner, const auto& show) {
    connect(&model_, &ReviewModel::recordingChanged, owner, show);
    connect(&model_, &ReviewModel::failed, owner, show);
    show();
  };
  reading.refuse = [this](const QString& message) { emit model_.failed(message); };
  reading.addRows(*form_, "reading");
}

void AveragePanel::addEpochRows() {
  labels_->setObjectName("epochLabels");
  labels_->setFixedHeight(4 * fontMetrics().height() + 16);
  connect(labels_, &QListWidget::itemChanged, this, &AveragePanel::store);
  merge_->setObjectName("mergeEvents");
  connect(merge_, &QPushButton::clicked, this, &AveragePanel::mergeEvents);
  form_->addRow("Events", columnOf({labels_, merge_}, 0));
  QLabel* notes = plainLabel("triggerNotes");
  notes->hide();
  connect(&model_, &ReviewModel::overviewChanged, notes, [this, notes] {
    notes->setText(qs(join(model_.overview().notes, " ")));
    notes->setVisible(!notes->text().isEmpty());
  });
  form_->addRow(notes);
  constexpr std::array kNames{"epochFrom", "epochTo", "baselineFrom", "baselineTo"};
  for (size_t i = 0; i < times_.size(); ++i) {
    QDoubleSpinBox* box = times_.at(i) = new QDoubleSpinBox;
    box->setObjectName(kNames.at(i));
    box->setAccessibleName(QString(i % 2 == 0 ? "Start" : "End") +
                           (i < 2 ? " of the epoch" : " of the baseline"));
    box->setDecimals(0);
    box->setRange(-6e5, 6e5);
    box->setSingleStep(50);
    box->setSuffix(" ms");
    box->setMinimumWidth(60);
    connect(box, &QDoubleSpinBox::valueChanged, this, &AveragePanel::store);
  }
  baseline_->setToolTip(
      "Subtracts the mean of this stretch from each epoch. The stretch also gives the noise.");
  connect(baseline_, &QCheckBox::toggled, this, &AveragePanel::store);
  form_->addRow("Epoch", rowOf({times_[0], times_[1]}));
  form_->addRow(baseline_, rowOf({times_[2], times_[3]}));
  automatic_->setObjectName("automaticLimits");
  automatic_->setToolTip(
      "Rejects the epochs whose peak-to-peak lies far above the usual one. A limit that you set stands.");
  connect(automatic_, &QCheckBox::toggled, this, &AveragePanel::store);
  form_->addRow(automatic_);
  for (const ChannelType type : {ChannelType::Eeg, ChannelType::Mag, ChannelType::Grad, ChannelType::Eog}) {
    auto* limit = new LadderBox("reject-" + qs(typeName(type)), sensorUnit(type).name, 0, 1e7,
                                isMeg(type) ? 3000 : 150);
    connect(limit, &QDoubleSpinBox::valueChanged, this, &AveragePanel::store);
    form_->addRow("Reject " + kindTitle(type), limits_[type] = limit);
  }
}

void AveragePanel::addActions() {
  run_->setObjectName("average");
  save_->setObjectName("saveAverages");
  connect(run_, &QPushButton::clicked, this, [this] { model_.average(); });
  connect(save_, &QPushButton::clicked, this, [this] {
    const QFileInfo source(qs(model_.recording()->header().name));
    const QString path = QFileDialog::getSaveFileName(this, "Save the averages",
                                                      source.dir().filePath(source.baseName() + "-ave.fif"),
                                                      "FIF averages (*.fif *.fif.gz)");
    if (!path.isEmpty() && model_.averages() != nullptr) model_.saveAverages(path.toStdString());
  });
}

void AveragePanel::mergeEvents() {
  // Those that are merged already stay as they are.
  std::vector<std::string> merged;
  std::vector<std::string> parts;
  for (const std::string& label : checkedLabels())
    (conditionNameOf(label, model_.events().events(true)) == label ? parts : merged).push_back(label);
  const QString name =
      QInputDialog::getText(this, "Merge the ticked events", "The condition's name").trimmed().remove('=');
  if (name.isEmpty() || parts.empty()) return;
  AveragingRecipe recipe = model_.recipe();
  merged.push_back(concat(name.toStdString(), "=", join(parts, "+")));
  recipe.epochs.labels = merged;
  model_.setRecipe(std::move(recipe));
  showLabels();
}

void AveragePanel::showReading() {
  if (model_.recording() == nullptr) return;
  const AveragingRecipe recipe = model_.recipe();
  const Recording& header = model_.recording()->placed.header;
  showing_ = true;
  std::vector<Choice> references{{"", "As recorded"}, {std::string(kAverageReference), "Average"}};
  for (const auto& [left, right] : {std::pair("A1", "A2"), std::pair("M1", "M2"), std::pair("TP9", "TP10")}) {
    if (findElectrode(header.channels, left) && findElectrode(header.channels, right))
      references.push_back({concat(left, "\n", right), concat("Mean of ", left, " and ", right)});
  }
  for (const Channel& channel : header.channels) {
    if (channel.type == ChannelType::Eeg) references.push_back({channel.name, channel.name});
  }
  std::vector<std::string> names;
  for (const auto& option : optionsOfStep(recipe.steps, "reference")) names.push_back(option.second);
  const std::string chosen = join(names, "\n");
  const bool hasEeg = references.size() > 2;
  if (std::ranges::count(references, chosen, &Choice::id) == 0)
    references.push_back({chosen, "Mean of " + join(names, ", ")});
  setItems(*reference_, references);
  reference_->setCurrentIndex(reference_->findData(qs(chosen)));
  enableUnless(*reference_, !hasEeg, "The recording has no EEG.");

  Interval span = kUsualEpoch;
  if (!header.epochs.empty()) {
    const TimeAxis own{header.epochs[0].firstTime, header.samplingRate, header.epochs[0].data.cols()};
    span = {std::ceil(1e3 * own.start) / 1e3, std::floor(1e3 * own.end()) / 1e3};
  }
  span = recipe.epochs.span.value_or(span);
  const Interval baseline = recipe.epochs.baseline.value_or(Interval{std::min(span.from, 0.0), 0});
  const std::array seconds{span.from, span.to, baseline.from, baseline.to};
  for (size_t i = 0; i < times_.size(); ++i) times_.at(i)->setValue(1e3 * seconds.at(i));
  baseline_->setChecked(recipe.epochs.subtractBaseline && baseline.to > baseline.from);
  automatic_->setChecked(recipe.epochs.automaticLimits);
  for (const auto& [type, box] : limits_) {
    const bool present = std::ranges::count(header.channels, type, &Channel::type) > 0;
    box->display(recipe.epochs.limits.contains(type) ? recipe.epochs.limits.at(type) * sensorUnit(type).factor
                                                     : 0);
    // Not hidden: Qt 6.4's QFormLayout writes out of bounds if its last rows go and a label wraps.
    enableUnless(*box, !present, "The recording has no such channels.");
    if (present) box->setToolTip("Rejects an epoch in which a good channel's peak-to-peak is greater.");
  }
  showing_ = false;
  showLabels();
  store();
}

void AveragePanel::showLabels() {
  if (model_.recording() == nullptr) return;
  const Recording& placed = model_.recording()->placed.header;
  const std::vector<std::string> chosen = model_.recipe().epochs.labels;
  const QSignalBlocker quiet(labels_);
  labels_->clear();
  const std::vector<Event> events =
      placed.continuous ? model_.events().events(true) : model_.recording()->header().events;
  const std::map<std::string, int> single = countEpochLabels(events);
  std::map<std::string, int> choices = countLabelGroups(events);
  choices.insert(single.begin(), single.end());
  // A session may choose by a part of the labels, or by a code.
  for (const std::string& choice : chosen) {
    if (choices.contains(choice)) continue;
    for (const std::string& label : labelsChosenBy(choice, events)) choices[choice] += single.at(label);
  }
  for (const auto& [label, count] : choices) {
    auto* item = new QListWidgetItem(qs(concat(label, " (", count, ")")), labels_);
    item->setData(Qt::UserRole, qs(label));
    item->setCheckState(std::ranges::count(chosen, label) > 0 ? Qt::Checked : Qt::Unchecked);
  }
  AveragingRecipe recipe = model_.recipe();
  recipe.epochs.labels = checkedLabels();
  model_.setRecipe(std::move(recipe));
  enableActions();
}

std::vector<std::string> AveragePanel::checkedLabels() const {
  std::vector<std::string> checked;
  for (int row = 0; row < labels_->count(); ++row) {
    const QListWidgetItem& item = *labels_->item(row);
    if (item.checkState() == Qt::Checked) checked.push_back(item.data(Qt::UserRole).toString().toStdString());
  }
  return checked;
}

void AveragePanel::store() {
  if (showing_ || model_.recording() == nullptr) return;
  const auto seconds = [&](size_t first) {
    return Interval{times_.at(first)->value() / 1e3, times_.at(first + 1)->value() / 1e3};
  };
  OptionTexts reference;
  for (const QString& name : reference_->currentData().toString().split('\n', Qt::SkipEmptyParts))
    reference.emplace_back("reference", name.toStdString());
  AveragingRecipe recipe;
  recipe.steps = withStep(model_.recipe().steps, "reference", reference);
  recipe.epochs = {.labels = checkedLabels(), .span = seconds(0), .subtractBaseline = baseline_->isChecked()};
  if (baseline_->isChecked()) recipe.epochs.baseline = seconds(2);
  for (const auto& [type, box] : limits_) {
    if (box->value() > 0) recipe.epochs.limits[type] = box->value() / sensorUnit(type).factor;
  }
  recipe.epochs.automaticLimits = automatic_->isChecked();
  recipe.epochs.dropped = model_.recipe().epochs.dropped;
  model_.setRecipe(std::move(recipe));
  for (QDoubleSpinBox* box : {times_[2], times_[3]})
    enableUnless(*box, !baseline_->isChecked(), "The baseline is off.");
  enableActions();
}

void AveragePanel::enableActions() {
  if (model_.recording() == nullptr) return;
  QString why;
  if (model_.recipe().epochs.labels.empty()) why = "Tick the events to average.";
  if (model_.recording()->holdsAverages()) why = "The file holds averages already.";
  if (model_.worker().busy()) why = "Wait for the work under way, or cancel it.";
  enableUnless(*run_, !why.isEmpty(), why);
  enableUnless(*merge_, model_.recipe().epochs.labels.size() < 2, "Tick two or more events.");
  enableUnless(*save_, model_.averages() == nullptr || model_.worker().busy(), "Average first.");
}

void AveragePanel::showAverages() {
  enableActions();
  const Averages* averages = model_.averages();
  result_->setVisible(averages != nullptr);
  if (averages == nullptr) return;
  std::vector<std::string> kept;
  for (const Evoked& condition : averages->recording.conditions)
    kept.push_back(concat(condition.trials, " × ", condition.name));
  result_->setText(qs(concat("Averaged ", listSome(kept), "; rejected ", averages->rejected.size(), ".")));
  for (const auto& [type, limit] : averages->limits) {
    if (!model_.recipe().epochs.limits.contains(type))
      result_->setText(result_->text() + QString(" The limit for %1 is %2 %3.")
                                             .arg(kindTitle(type),
                                                  shortNumber(limit * sensorUnit(type).factor),
                                                  sensorUnit(type).name));
  }
  std::map<std::string, int> reasons;
  for (const RejectedEpoch& epoch : averages->rejected) ++reasons[epoch.reason];
  QString details;
  for (const auto& [reason, count] : reasons)
    details += qs(concat(count, ": ", reason)).toHtmlEscaped() + "<br>";
  result_->setToolTip(details);
}

}  // namespace sourcescope::ui
