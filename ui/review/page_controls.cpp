#include "ui/review/page_controls.h"

#include <QListView>
#include <QStandardItemModel>

#include "core/io/table.h"
#include "ui/common/widgets.h"
#include "ui/review/filter_controls.h"
#include "ui/review/montage_dialog.h"

namespace sourcescope::ui {

LadderBox::LadderBox(const QString& name, const QString& unit, double lowest, double highest, double first)
    : first_(first) {
  setObjectName(name);
  setDecimals(4);
  setRange(lowest, highest);
  setSuffix(unit.isEmpty() ? "" : " " + unit);
  if (lowest == 0) setSpecialValueText("off");
  setKeyboardTracking(false);
  setFixedWidth(fontMetrics().horizontalAdvance("0000" + suffix()) + 28);
}

void LadderBox::display(double number) {
  const QSignalBlocker quiet(this);
  if (textFromValue(number) != textFromValue(value())) setValue(number);
}

void LadderBox::stepBy(int steps) {
  interpretText();
  setValue(value() > 0 ? std::max(stepLadder(value(), steps), minimum()) : steps > 0 ? first_ : 0);
}

QString LadderBox::textFromValue(double number) const {
  return qs(formatNumber(number, number >= 1e4 ? 8 : 4));
}

std::optional<double> LadderBox::numberIn(QString text) const {
  text = text.remove(suffix().trimmed()).trimmed();
  return minimum() == 0 && (text.isEmpty() || text == specialValueText())
             ? 0
             : parseCellNumber(text.toStdString());
}

double LadderBox::valueFromText(const QString& text) const {
  return numberIn(text).value_or(value());
}

QValidator::State LadderBox::validate(QString& text, int& /*position*/) const {
  const double number = numberIn(text).value_or(-1);
  return number >= minimum() && number <= maximum() ? QValidator::Acceptable : QValidator::Intermediate;
}

namespace {

QComboBox* montageChoice(ReviewModel& model) {
  QComboBox* combo = comboOf("montage", montageNames().choices());
  combo->setMinimumContentsLength(14);
  const auto show = [&model, combo] { combo->setCurrentIndex(montageNames().placeOf(model.view().montage)); };
  followReview(model, combo, show);
  QObject::connect(&model, &ReviewModel::recordingChanged, combo, [&model, combo] {
    const std::vector<Channel>& channels = model.recording()->header().channels;
    const bool meg = std::ranges::any_of(channels, isMeg, &Channel::type);
    for (const MontageKind kind : montageNames().values()) {
      if (!isMegRegion(kind)) continue;
      static_cast<QListView*>(combo->view())->setRowHidden(montageNames().placeOf(kind), !meg);
      static_cast<QStandardItemModel*>(combo->model())->item(montageNames().placeOf(kind))->setEnabled(meg);
    }
  });
  combo->setMaxVisibleItems(20);
  QObject::connect(combo, &QComboBox::activated, [&model, combo, show](int index) {
    const auto kind = montageNames().values().at(index);
    if (kind == MontageKind::Custom) {
      (new MontageDialog(model, combo))->open();
    } else {
      model.change([&](ReviewView& view) { view.montage = kind; });
    }
    show();
  });
  return combo;
}

QWidget* sensitivityControl(ReviewModel& model) {
  auto* title = new QLabel;
  auto* box = named("Sensitivity", new LadderBox("sensitivity", "fT/cm/mm", 1e-3, 1e7));
  box->setToolTip("For the highlighted trace's kind of channel. The up and down keys change it too.");
  followReview(model, box, [&model, box, title] {
    const auto kind = measuredKind(model);
    box->setEnabled(kind.has_value());
    if (!kind) return;
    title->setText(kindTitle(kind->first));
    if (const QString suffix = " " + kind->second + "/mm"; suffix != box->suffix()) box->setSuffix(suffix);
    box->display(model.display().sensitivities.at(*kind));
  });
  QObject::connect(box, &QDoubleSpinBox::valueChanged, [&model](double value) {
    if (const auto kind = measuredKind(model))
      model.changeDisplay([&](ReviewDisplay& display) { display.sensitivities[*kind] = value; });
  });
  return rowOf({title, box});
}

}  // namespace

QCheckBox* displayCheck(ReviewModel& model, const QString& name, const QString& text,
                        bool ReviewDisplay::*flag) {
  auto* box = new QCheckBox(text);
  box->setObjectName(name);
  box->setChecked(model.display().*flag);
  followReview(model, box, [&model, box, flag] { box->setChecked(model.display().*flag); });
  QObject::connect(box, &QCheckBox::toggled, [&model, flag](bool on) {
    model.changeDisplay([&](ReviewDisplay& display) { display.*flag = on; });
  });
  return box;
}

void followReview(ReviewModel& model, QObject* owner, const std::function<void()>& show) {
  QObject::connect(&model, &ReviewModel::viewChanged, owner, show);
  QObject::connect(&model, &ReviewModel::pictureChanged, owner, show);
  show();
}

std::optional<ScaleKind> measuredKind(const ReviewModel& model) {
  const ReviewPicture* picture = model.picture();
  if (picture == nullptr) return std::nullopt;
  const std::vector<Trace>& traces = picture->montage->traces;
  const auto scaled = [&](const Trace& trace) { return !isFittedToLine(picture->channelOf(trace)); };
  const auto found = scaled(traces[picture->view.trace]) ? traces.begin() + picture->view.trace
                                                         : std::ranges::find_if(traces, scaled);
  return found == traces.end() ? std::nullopt : std::optional(scaleKind(picture->channelOf(*found)));
}

QWidget* makePageControls(ReviewModel& model) {
  auto* seconds = new LadderBox("seconds", "s", 0.01, 1e7);
  seconds->setFixedWidth(seconds->width() + 12);
  followReview(model, seconds, [&model, seconds] { seconds->display(model.view().seconds); });
  QObject::connect(seconds, &QDoubleSpinBox::valueChanged,
                   [&model](double value) { model.zoom(value, model.view().start); });
  auto* traces = new QSpinBox;
  traces->setObjectName("mostTraces");
  traces->setRange(1, 512);
  traces->setValue(model.display().mostTraces);
  traces->setKeyboardTracking(false);
  followReview(model, traces, [&model, traces] {
    if (traces->value() != model.display().mostTraces) traces->setValue(model.display().mostTraces);
  });
  QObject::connect(traces, &QSpinBox::valueChanged, [&model](int count) {
    model.changeDisplay([&](ReviewDisplay& display) { display.mostTraces = count; });
  });
  QCheckBox* clock = displayCheck(model, "clock", "Clock", &ReviewDisplay::clock);
  QObject::connect(&model, &ReviewModel::recordingChanged, clock, [&model, clock] {
    enableUnless(*clock, !model.recording()->header().startClock,
                 "The file does not say when it was recorded.");
  });
  const auto titled = [](const char* title, QWidget* control) { return rowOf({new QLabel(title), control}); };
  QWidget* row = rowOf({titled("Montage", montageChoice(model)), makeFilterControls(model),
                        sensitivityControl(model), titled("Page", seconds), titled("Traces", traces),
                        displayCheck(model, "negativeUp", "Negative up", &ReviewDisplay::negativeUp), clock});
  auto* layout = static_cast<QBoxLayout*>(row->layout());
  layout->setSpacing(12);
  layout->setContentsMargins(6, 3, 6, 1);
  layout->addStretch();
  return row;
}

}  // namespace sourcescope::ui
