#include "ui/panels/controls.h"

#include <QFileDialog>
#include <QRegularExpression>
#include <QScrollArea>
#include <QToolButton>

namespace sourcescope::ui {

void Controls::follow(QObject* owner, const std::function<void()>& show) const {
  QObject::connect(&model_, &AnalysisModel::workChanged, owner, show);
  QObject::connect(&model_, &AnalysisModel::pictureChanged, owner, show);
  QObject::connect(&model_, &AnalysisModel::verdictArrived, owner, show);
  show();
}

QComboBox* Controls::choice(const QString& name, const std::vector<Choice>& choices, const Get<int>& get,
                            const Set<int>& set) const {
  QComboBox* combo = comboOf(name, choices);
  follow(combo, [&model = model_, combo, get] {
    const QSignalBlocker quiet(combo);
    combo->setCurrentIndex(get(model.work()));
  });
  QObject::connect(combo, &QComboBox::currentIndexChanged, [&model = model_, set](int index) {
    model.change([&](Work& work) { set(work, index); });
  });
  return combo;
}

QDoubleSpinBox* Controls::number(const QString& name, const Range& range, const Get<double>& get,
                                 const Set<double>& set) const {
  auto* box = new QDoubleSpinBox;
  box->setObjectName(name);
  box->setDecimals(range.decimals);
  box->setRange(range.lowest, range.highest);
  box->setSingleStep(range.step);
  box->setSuffix(range.unit.isEmpty() ? "" : " " + range.unit);
  box->setKeyboardTracking(false);
  box->setMinimumWidth(56);
  follow(box, [&model = model_, box, get] {
    const QSignalBlocker quiet(box);
    // Setting an equal value would discard what is being typed.
    const double value = get(model.work());
    if (box->textFromValue(value) != box->textFromValue(box->value())) box->setValue(value);
  });
  QObject::connect(box, &QDoubleSpinBox::valueChanged, [&model = model_, set](double value) {
    model.change([&](Work& work) { set(work, value); });
  });
  return box;
}

QCheckBox* Controls::check(const QString& name, const QString& text, const Get<bool>& get,
                           const Set<bool>& set) const {
  auto* box = new QCheckBox(text);
  box->setObjectName(name);
  follow(box, [&model = model_, box, get] { box->setChecked(get(model.work())); });
  QObject::connect(box, &QCheckBox::clicked,
                   [&model = model_, set](bool on) { model.change([&](Work& work) { set(work, on); }); });
  return box;
}

QLineEdit* Controls::typed(const QString& name, const QString& placeholder, const Get<std::string>& get,
                           const Set<const OptionValue&>& set) const {
  auto* edit = new QLineEdit;
  edit->setObjectName(name);
  edit->setPlaceholderText(placeholder);
  const auto show = [&model = model_, edit, get] {
    const QString text = qs(get(model.work()));
    if (edit->isModified() || text == edit->text()) return;
    edit->setText(text);
    edit->setCursorPosition(0);
  };
  follow(edit, show);
  QObject::connect(edit, &QLineEdit::editingFinished, [&model = model_, edit, name, set, show] {
    if (!edit->isModified()) return;
    edit->setModified(false);
    try {
      model.change([&](Work& work) {
        set(work, {name.toStdString(), edit->text().trimmed().toStdString()});
      });
    } catch (const UsageError& error) {
      emit model.failed(qs(error.what()).replace(QRegularExpression("^--"), "The setting "), {}, {});
    }
    show();
  });
  return edit;
}

QWidget* Controls::file(const QString& name, const QString& unset, const QString& filter,
                        const Get<std::string>& get, const Set<std::string>& set) const {
  auto* choose = new QPushButton;
  choose->setObjectName(name);
  choose->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  auto* clear = new QToolButton;
  clear->setText("×");
  follow(choose, [&model = model_, choose, clear, get, unset] {
    const QString path = qs(get(model.work()));
    choose->setText(path.isEmpty() ? unset : QFileInfo(path).fileName().replace("&", "&&"));
    choose->setToolTip(path.isEmpty() ? "Choose a file" : "<p>" + path.toHtmlEscaped());
    clear->setVisible(!path.isEmpty() && clear->parent() != nullptr);
  });
  QObject::connect(choose, &QPushButton::clicked, [&model = model_, choose, filter, set] {
    const QString path = QFileDialog::getOpenFileName(choose, {}, {}, filter + ";;All files (*)");
    if (!path.isEmpty()) model.change([&](Work& work) { set(work, path.toStdString()); });
  });
  QObject::connect(clear, &QToolButton::clicked,
                   [&model = model_, set] { model.change([&](Work& work) { set(work, ""); }); });
  return rowOf({choose, clear});
}

QLabel* plainLabel(const QString& name, const QString& text) {
  auto* label = new QLabel;
  label->setObjectName(name);
  label->setTextFormat(Qt::PlainText);
  label->setText(text);
  label->setWordWrap(true);
  label->setTextInteractionFlags(Qt::TextSelectableByMouse);
  return label;
}

QComboBox* comboOf(const QString& name, const std::vector<Choice>& choices) {
  auto* combo = new QComboBox;
  combo->setObjectName(name);
  combo->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
  combo->setMinimumContentsLength(7);
  combo->setMaxVisibleItems(30);
  setItems(*combo, choices);
  return combo;
}

void setItems(QComboBox& combo, const std::vector<Choice>& choices) {
  bool same = combo.count() == std::ssize(choices);
  for (int i = 0; same && i < combo.count(); ++i) same = combo.itemText(i) == qs(choices[i].title);
  if (same) return;
  const QSignalBlocker quiet(combo);
  combo.clear();
  for (const Choice& choice : choices) combo.addItem(qs(choice.title), qs(choice.id));
}

QFormLayout* compactForm(QWidget* owner) {
  auto* form = new QFormLayout(owner);
  form->setContentsMargins({});
  form->setSpacing(4);
  form->setFieldGrowthPolicy(QFormLayout::AllNonFixedFieldsGrow);
  return form;
}

QWidget* rowOf(std::initializer_list<QWidget*> widgets) {
  auto* row = new QWidget;
  auto* layout = new QHBoxLayout(row);
  layout->setContentsMargins({});
  layout->setSpacing(4);
  for (QWidget* widget : widgets) layout->addWidget(widget);
  return row;
}

QWidget* columnOf(std::initializer_list<QWidget*> widgets, int stretched) {
  QWidget* column = rowOf(widgets);
  auto* layout = static_cast<QBoxLayout*>(column->layout());
  layout->setDirection(QBoxLayout::TopToBottom);
  layout->setSpacing(2);
  layout->setStretch(stretched, 1);
  return column;
}

QSplitter* splitter(Qt::Orientation orientation, std::initializer_list<std::pair<QWidget*, int>> parts) {
  auto* split = new QSplitter(orientation);
  QList<int> sizes;
  for (const auto& [widget, share] : parts) {
    split->addWidget(widget);
    // Larger than any screen, so that the proportions hold.
    sizes << 10 * share;
  }
  split->setSizes(sizes);
  return split;
}

QWidget* scrolling(QWidget* content) {
  auto* area = new QScrollArea;
  QWidget* page = columnOf({content, new QWidget}, 1);
  page->layout()->setContentsMargins(4, 4, 4, 0);
  area->setWidget(page);
  area->setWidgetResizable(true);
  area->setFrameShape(QFrame::NoFrame);
  area->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  return area;
}

QFormLayout* addFold(QFormLayout& form, const QString& title) {
  auto* heading = new QToolButton;
  heading->setText("▸ " + title);
  heading->setAutoRaise(true);
  auto* content = new QWidget;
  form.addRow(heading);
  form.addRow(content);
  content->hide();
  QObject::connect(heading, &QToolButton::clicked, [heading, content, title] {
    content->setVisible(content->isHidden());
    heading->setText((content->isHidden() ? "▸ " : "▾ ") + title);
  });
  return compactForm(content);
}

void enableUnless(QWidget& widget, bool disabled, const QString& why) {
  widget.setEnabled(!disabled);
  widget.setToolTip(disabled ? why : "");
}

std::string listText(std::span<const double> values, double factor) {
  std::vector<std::string> parts;
  for (const double value : values) parts.push_back(formatNumber(factor * value + 0.0, 6));
  return join(parts, ", ");
}

}  // namespace sourcescope::ui
