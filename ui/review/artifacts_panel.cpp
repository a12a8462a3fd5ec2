#include "ui/review/artifacts_panel.h"

#include <QCheckBox>
#include <QFormLayout>
#include <QGridLayout>
#include <QLabel>
#include <QListWidget>
#include <QPushButton>

#include "core/preprocess/artifacts/component_step.h"
#include "ui/common/format.h"
#include "ui/common/setting_controls.h"
#include "ui/common/widgets.h"
#include "ui/review/page_controls.h"

namespace sourcescope::ui {
namespace {

SettingForm<Steps> cleaningForm(ReviewModel& model) {
  SettingForm<Steps> form;
  form.options = stepOptions();
  form.current = [&model] { return model.view().cleaning.steps; };
  form.change = [&model](const auto& edit) { model.changeCleaning(edit); };
  form.follow = [&model](QObject* owner, const auto& show) { followReview(model, owner, show); };
  form.refuse = [&model](const QString& message) { emit model.failed(message); };
  return form;
}

// For an option that repeats: whether it has this value among its own.
void setAmong(Steps& steps, const std::string& id, const std::string& value, bool among) {
  const Options<Steps> options = stepOptions();
  const Option<Steps>& option = *findOption(options, id);
  std::vector<std::string> texts = option.texts(steps);
  std::erase(texts, value);
  if (among) texts.push_back(value);
  option.reset(steps);
  for (const std::string& text : texts) option.apply(steps, {id, text});
}

// The file's own stay as they are. A projector that is made anew, or no longer, is not switched off.
void switchMadeProjectorsOn(Steps& steps, const ReviewModel& model) {
  for (const auto& [option, name] : optionsOfStep(steps, "projectors")) {
    if (option == "proj-off" &&
        std::ranges::count(model.recording()->header().projectors, name, &Projector::name) == 0)
      setAmong(steps, option, name, false);
  }
}

// A box for each value of an option that repeats, two in a row.
QWidget* choiceBoxes(ReviewModel& model, const Option<Steps>& option) {
  auto* boxes = new QWidget;
  auto* grid = new QGridLayout(boxes);
  grid->setContentsMargins(8, 0, 0, 0);
  grid->setSpacing(2);
  for (const Choice& choice : option.about.choices) {
    const QString words = qs(choice.id).replace('-', ' ');
    auto* box = new QCheckBox(words.left(1).toUpper() + words.mid(1));
    box->setObjectName(qs(concat(option.about.id, "-", choice.id)));
    box->setToolTip(qs(option.about.help) + ".");
    const int place = grid->count();
    grid->addWidget(box, place / 2, place % 2);
    followReview(model, box, [&model, box, option, id = choice.id] {
      box->setChecked(std::ranges::count(option.texts(model.view().cleaning.steps), id) > 0);
    });
    QObject::connect(box, &QCheckBox::clicked, [&model, name = option.about.id, id = choice.id](bool on) {
      model.changeCleaning([&](Steps& steps) {
        setAmong(steps, name, id, on);
        if (name == "proj-from") switchMadeProjectorsOn(steps, model);
      });
    });
  }
  return boxes;
}

QListWidget* projectorList(ReviewModel& model) {
  auto* list = new QListWidget;
  list->setObjectName("projectors");
  list->setFixedHeight(4 * list->fontMetrics().height() + 16);
  list->setToolTip("Untick a projector to switch it off, in the traces and in every image.");
  followReview(model, list, [&model, list] {
    const ReviewPicture* picture = model.picture();
    if (picture == nullptr) return;
    std::vector<std::string> names =
        picture->cleaned ? picture->cleaned->findings.projectors : std::vector<std::string>();
    if (names.empty())
      std::ranges::transform(picture->view.recording->header().projectors, std::back_inserter(names),
                             &Projector::name);
    const OptionTexts options = optionsOfStep(model.view().cleaning.steps, "projectors");
    const QSignalBlocker quiet(list);
    while (list->count() > std::ssize(names)) delete list->item(list->count() - 1);
    for (int row = 0; row < std::ssize(names); ++row) {
      if (row == list->count()) list->addItem("");
      list->item(row)->setText(qs(names[row]));
      list->item(row)->setCheckState(
          std::ranges::count(options, OptionTexts::value_type("proj-off", names[row])) > 0 ? Qt::Unchecked
                                                                                           : Qt::Checked);
    }
    list->setVisible(!names.empty());
  });
  QObject::connect(list, &QListWidget::itemChanged, [&model](const QListWidgetItem* item) {
    model.changeCleaning([&](Steps& steps) {
      setAmong(steps, "proj-off", item->text().toStdString(), item->checkState() != Qt::Checked);
    });
  });
  return list;
}

QWidget* cleaningNotes(ReviewModel& model) {
  QLabel* notes = plainLabel("cleaningNotes");
  QLabel* warnings = plainLabel("cleaningWarnings");
  warnings->setMargin(3);
  setTone(*warnings, Tone::Warning);
  followReview(model, notes, [&model, notes, warnings] {
    const CleanedRecording* cleaned = model.picture() != nullptr ? model.picture()->cleaned.get() : nullptr;
    notes->setText(cleaned != nullptr ? qs(join(cleaned->notes, "\n")) : "");
    warnings->setText(cleaned != nullptr ? qs(join(cleaned->warnings, "\n")) : "");
    for (QLabel* label : {notes, warnings}) label->setVisible(!label->text().isEmpty());
  });
  return columnOf({warnings, notes}, 1);
}

}  // namespace

QWidget* makeArtifactsPanel(ReviewModel& model, const std::function<void()>& showComponents) {
  const SettingForm<Steps> steps = cleaningForm(model);
  auto* content = new QWidget;
  QFormLayout* form = compactForm(content);
  auto* scanner = new QPushButton("Take off the scanner's cleaning");
  scanner->setObjectName("takeOffScanner");
  followReview(model, scanner,
               [&model, scanner] { scanner->setVisible(model.view().cleaning.scanner != nullptr); });
  QObject::connect(scanner, &QPushButton::clicked, [&model] { model.setScanner(nullptr); });
  auto* components = new QPushButton("Look at the components…");
  components->setObjectName("showComponents");
  QObject::connect(components, &QPushButton::clicked, [&model, showComponents] {
    model.changeCleaning([](Steps& own) {
      ComponentSettings settings = componentSettingsOf(own);
      settings.count = settings.count.value_or(0);
      own = withComponentSettings(own, settings);
    });
    showComponents();
  });
  QWidget* byIca =
      columnOf({new QLabel("Remove by ICA"), choiceBoxes(model, steps.option("remove")), components}, 1);
  followReview(model, byIca, [&model, byIca] {
    enableUnless(*byIca, model.recording() == nullptr || model.recording()->holdsAverages(),
                 "ICA needs continuous data or epochs. For an average, see the Components workspace.");
  });
  form->addRow(columnOf({scanner, byIca}, 1));
  steps.addRows(*form, "cleaning");
  QFormLayout* projectors = addFold(*form, "Projectors");
  projectors->addRow(
      columnOf({new QLabel("Make them from"), choiceBoxes(model, steps.option("proj-from"))}, 1));
  for (const Option<Steps>& option : steps.options) {
    if (option.about.panel == "projectors")
      steps.addRow(*projectors, option.about.id,
                   [&model](Steps& own) { switchMadeProjectorsOn(own, model); });
  }
  QWidget* panel = scrolling(columnOf({content, projectorList(model), cleaningNotes(model)}, 2));
  followReview(model, panel, [&model, panel] { panel->setEnabled(model.picture() != nullptr); });
  return panel;
}

QWidget* makeCleanedSwitch(ReviewModel& model) {
  auto* box = new QCheckBox("Cleaned");
  box->setObjectName("showCleaned");
  followReview(model, box, [&model, box] {
    box->setChecked(!model.view().cleaning.isEmpty() && model.view().showsCleaned);
    enableUnless(*box, model.view().cleaning.isEmpty(),
                 "Nothing is cleaned. Choose on the Artifacts tab what to remove.");
    if (box->isEnabled())
      box->setToolTip(
          "Shows the traces after the cleaning, or before it (C). Averages and images are always cleaned.");
  });
  QObject::connect(box, &QCheckBox::clicked,
                   [&model](bool on) { model.change([&](ReviewView& view) { view.showsCleaned = on; }); });
  return box;
}

}  // namespace sourcescope::ui
