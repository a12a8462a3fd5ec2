#include "ui/common/setting_controls.h"

#include <QCheckBox>
#include <QComboBox>
#include <QDoubleSpinBox>
#include <QFileDialog>
#include <QLineEdit>
#include <QPushButton>
#include <QRegularExpression>
#include <QSlider>
#include <QToolButton>
#include "core/io/table.h"
#include "ui/common/icons.h"
#include "ui/common/widgets.h"

namespace sourcescope::ui {

namespace {

QString capitalised(const std::string& text) {
  const QString whole = qs(text);
  return whole.left(1).toUpper() + whole.mid(1);
}

// What `link` refuses is reported, and the control then shows the value that stays.
auto taker(const Setting& setting, const SettingLink& link, const std::function<void()>& show) {
  return [title = qs(setting.title), link, show](const std::string& text) {
    try {
      link.set(text);
    } catch (const UsageError& error) {
      link.refuse(qs(error.what()).replace(QRegularExpression(R"(^--\S+)"), "“" + title + "”"));
    }
    show();
  };
}

// Shows the digits that a number has, whatever its size. Without a value it stands just below its range.
class NumberBox : public QDoubleSpinBox {
 public:
  explicit NumberBox(const Setting& setting) : step_(setting.step), lowest_(setting.lowest) {
    setDecimals(setting.kind == Setting::Kind::Integer ? 0 : 9);
    const std::string none = setting.choices.empty() ? setting.unset : setting.choices.front().title;
    setRange(none.empty() ? lowest_ : lowest_ > 0 ? 0 : lowest_ - step_, setting.highest);
    setSpecialValueText(capitalised(none));
    setSuffix(setting.unit.empty() ? "" : qs(" " + setting.unit));
    setKeyboardTracking(false);
    setMinimumWidth(56);
  }

  [[nodiscard]] bool isUnset() const { return !specialValueText().isEmpty() && value() == minimum(); }

  void stepBy(int steps) override {
    interpretText();
    const double next =
        isUnset() && steps > 0 ? std::max(lowest_, minimum() + steps * step_) : value() + steps * step_;
    setValue(next < lowest_ ? minimum() : next);
  }

  [[nodiscard]] QString textFromValue(double number) const override {
    return qs(formatNumber(number, decimals() == 0 ? 10 : 7));
  }
  [[nodiscard]] double valueFromText(const QString& text) const override {
    return numberIn(text).value_or(value());
  }

  QValidator::State validate(QString& text, int& /*position*/) const override {
    const auto number = numberIn(text);
    return number && *number >= minimum() && *number <= maximum() ? QValidator::Acceptable
                                                                  : QValidator::Intermediate;
  }

 private:
  [[nodiscard]] std::optional<double> numberIn(QString text) const {
    if (text != specialValueText()) text = text.remove(suffix().trimmed()).trimmed();
    if (!specialValueText().isEmpty() && (text.isEmpty() || text == specialValueText())) return minimum();
    return parseCellNumber(text.toStdString());
  }

  double step_;
  double lowest_;
};

QWidget* numberControl(const Setting& setting, const SettingLink& link) {
  auto* box = new NumberBox(setting);
  const auto show = [box, get = link.get] {
    const QSignalBlocker quiet(box);
    const double value = parseNumber(get()).value_or(box->minimum());
    // Setting an equal value would discard what is being typed.
    if (box->textFromValue(value) != box->textFromValue(box->value())) box->setValue(value);
  };
  link.follow(box, show);
  const std::string none = setting.choices.empty() ? "" : setting.choices.front().id;
  QObject::connect(box, &QDoubleSpinBox::valueChanged, box,
                   [box, none, take = taker(setting, link, show)](double value) {
                     take(box->isUnset() ? none : formatExact(value));
                   });
  return box;
}

QWidget* choiceControl(const Setting& setting, const SettingLink& link) {
  std::vector<Choice> choices = setting.choices;
  if (setting.initial.empty()) choices.insert(choices.begin(), {"", "Automatic"});
  QComboBox* combo = comboOf({}, choices);
  const auto show = [combo, get = link.get] {
    const QSignalBlocker quiet(combo);
    combo->setCurrentIndex(combo->findData(qs(get())));
  };
  link.follow(combo, show);
  QObject::connect(combo, &QComboBox::currentIndexChanged, combo, [combo, take = taker(setting, link, show)] {
    take(combo->currentData().toString().toStdString());
  });
  return combo;
}

QWidget* switchControl(const Setting& setting, const SettingLink& link) {
  auto* box = new QCheckBox(qs(setting.title));
  const auto show = [box, get = link.get, on = setting.choices.back().id] { box->setChecked(get() == on); };
  link.follow(box, show);
  QObject::connect(box, &QCheckBox::clicked, box,
                   [choices = setting.choices, take = taker(setting, link, show)](bool on) {
                     take((on ? choices.back() : choices.front()).id);
                   });
  return box;
}

// Lists of numbers are stored to the last digit, which nobody wants to read.
QString readable(const std::string& text) {
  std::vector<double> numbers;
  for (const std::string& part : split(text, ',')) {
    const auto number = parseNumber(part);
    if (!number) return qs(text);
    numbers.push_back(*number);
  }
  return qs(numbers.size() > 1 ? listText(numbers) : text);
}

QWidget* textControl(const Setting& setting, const SettingLink& link) {
  auto* edit = new QLineEdit;
  const bool coordinates = setting.placeholder.starts_with('X');
  const QString form = qs(setting.placeholder).toLower().replace(",", ", ");
  edit->setPlaceholderText(
      setting.unset.empty() ? form : capitalised(setting.unset) + (coordinates ? ": " + form : ""));
  const auto show = [edit, get = link.get] {
    const QString text = readable(get());
    if (edit->isModified() || text == edit->text()) return;
    edit->setText(text);
    edit->setCursorPosition(0);
  };
  link.follow(edit, show);
  QObject::connect(edit, &QLineEdit::editingFinished, edit, [edit, take = taker(setting, link, show)] {
    if (!edit->isModified()) return;
    edit->setModified(false);
    take(edit->text().trimmed().toStdString());
  });
  return edit;
}

// A button that chooses a file, and one that clears it.
QWidget* fileControl(const Setting& setting, const SettingLink& link) {
  auto* choose = new QPushButton;
  choose->setObjectName(qs(setting.id));
  choose->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  auto* clear = new QToolButton;
  clear->setText("×");
  clear->setAccessibleName(qs(setting.title) + ": none");
  choose->setAccessibleName(qs(setting.title));
  QWidget* row = rowOf({choose, clear});
  const auto show = [choose, clear, setting, get = link.get] {
    const QString path = setting.namesFile(get()) ? qs(get()) : "";
    const QString unset = setting.unset.empty() ? "Choose a file" : capitalised(setting.unset);
    choose->setText(path.isEmpty() ? unset + "…" : QFileInfo(path).fileName().replace("&", "&&"));
    choose->setToolTip("<p>" + (path.isEmpty() ? qs(setting.help) + "." : path).toHtmlEscaped());
    clear->setVisible(!path.isEmpty());
  };
  link.follow(choose, show);
  const auto take = taker(setting, link, show);
  QObject::connect(choose, &QPushButton::clicked, choose, [choose, take, filter = qs(setting.fileFilter)] {
    const QString path = QFileDialog::getOpenFileName(choose, {}, {}, filter + ";;All files (*)");
    if (!path.isEmpty()) take(path.toStdString());
  });
  if (setting.takesFolder) {
    auto* folder = new QToolButton;
    folder->setObjectName(qs(setting.id) + "Folder");
    folder->setIcon(iconOf("open"));
    folder->setAccessibleName(qs(setting.title) + ": choose a folder");
    folder->setToolTip("Choose a folder.");
    static_cast<QBoxLayout*>(row->layout())->insertWidget(1, folder);
    QObject::connect(folder, &QToolButton::clicked, folder, [folder, take] {
      const QString path = QFileDialog::getExistingDirectory(folder);
      if (!path.isEmpty()) take(path.toStdString());
    });
  }
  QObject::connect(clear, &QToolButton::clicked, clear, [take] { take({}); });
  return row;
}

}  // namespace

QWidget* makeSettingControl(const Setting& setting, const SettingLink& link) {
  using Kind = Setting::Kind;
  if (setting.kind == Kind::File) return fileControl(setting, link);
  QWidget* control = setting.isNumber()             ? numberControl(setting, link)
                     : setting.kind == Kind::Choice ? choiceControl(setting, link)
                     : setting.kind == Kind::Switch ? switchControl(setting, link)
                                                    : textControl(setting, link);
  control->setObjectName(qs(setting.id));
  control->setAccessibleName(qs(setting.title));
  control->setToolTip("<p>" + qs(setting.help).toHtmlEscaped() + ".");
  return control;
}

QWidget* makeSettingSlider(const Setting& setting, const SettingLink& link) {
  constexpr int kStepsPerDecade = 40;
  auto* slider = new QSlider(Qt::Horizontal);
  slider->setObjectName(qs(setting.id + "Slider"));
  slider->setAccessibleName(qs(setting.title));
  const auto stepOf = [](double value) {
    return static_cast<int>(std::lround(kStepsPerDecade * std::log10(std::clamp(value, 1e-6, 1e2))));
  };
  slider->setRange(stepOf(setting.lowest), stepOf(setting.highest));
  slider->setPageStep(kStepsPerDecade / 2);
  slider->setTickInterval(kStepsPerDecade);
  slider->setTickPosition(QSlider::TicksBelow);
  link.follow(slider, [slider, stepOf, get = link.get] {
    const QSignalBlocker quiet(slider);
    if (const std::optional<double> value = parseNumber(get())) slider->setValue(stepOf(*value));
  });
  QObject::connect(slider, &QSlider::valueChanged, slider, [setting, set = link.set](int step) {
    set(formatNumber(std::clamp(std::pow(10, static_cast<double>(step) / kStepsPerDecade), setting.lowest,
                                setting.highest),
                     3));
  });
  return slider;
}

QWidget* addSettingRow(QFormLayout& form, const Setting& setting, const SettingLink& link) {
  QWidget* control = makeSettingControl(setting, link);
  if (setting.kind == Setting::Kind::Switch) {
    form.addRow(control);
  } else {
    const bool unitInTitle = !setting.isNumber() && !setting.unit.empty();
    form.addRow(qs(unitInTitle ? concat(setting.title, " (", setting.unit, ")") : setting.title), control);
  }
  return control;
}

}  // namespace sourcescope::ui
