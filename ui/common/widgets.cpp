#include "ui/common/widgets.h"
#include <QFileDialog>
#include <QHelpEvent>
#include <QPainter>
#include <QRegularExpression>
#include <QScrollArea>
#include <QTabBar>
#include <QToolButton>
#include <QToolTip>
#include <numeric>

namespace sourcescope::ui {

namespace {

constexpr const char* kUsualSizes = "usualSizes";

class LineLabel : public QLabel {
 protected:
  void paintEvent(QPaintEvent* event) override {
    if (!isCut()) return QLabel::paintEvent(event);
    QPainter painter(this);
    painter.drawText(room(), static_cast<int>(alignment()),
                     fontMetrics().elidedText(text(), Qt::ElideRight, room().width()));
  }

  bool event(QEvent* event) override {
    if (event->type() != QEvent::ToolTip || !isCut() || !toolTip().isEmpty()) return QLabel::event(event);
    QToolTip::showText(static_cast<QHelpEvent*>(event)->globalPos(), "<p>" + text().toHtmlEscaped(), this);
    return true;
  }

 private:
  [[nodiscard]] QRect room() const {
    return contentsRect().adjusted(margin() + std::max(0, indent()), 0, -margin(), 0);
  }
  [[nodiscard]] bool isCut() const { return fontMetrics().horizontalAdvance(text()) > room().width(); }
};

}  // namespace

QLabel* lineLabel(const QString& name) {
  auto* label = new LineLabel;
  label->setObjectName(name);
  label->setProperty("elides", true);
  label->setTextFormat(Qt::PlainText);
  label->setTextInteractionFlags(Qt::TextSelectableByMouse);
  label->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
  return label;
}

QLabel* tonedLabel(const QString& name, Tone tone) {
  QLabel* label = plainLabel(name);
  label->setMargin(4);
  setTone(*label, tone);
  return label;
}

void setBold(QWidget& widget) {
  QFont font = widget.font();
  font.setBold(true);
  widget.setFont(font);
}

void changeFontSize(QWidget& widget, double points) {
  QFont font = widget.font();
  font.setPointSizeF(QFontInfo(font).pointSizeF() + points);
  widget.setFont(font);
}

void setPrimary(QAbstractButton& button) {
  button.setProperty("primary", true);
}

void markAsView(QWidget& widget) {
  widget.setProperty("view", true);
}

bool isView(const QObject* object) {
  return object != nullptr && object->property("view").toBool();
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

QPushButton* buttonOf(const QString& name, const QString& text, const QString& tip,
                      const std::function<void()>& press) {
  auto* button = new QPushButton(text);
  button->setObjectName(name);
  button->setToolTip(tip);
  QObject::connect(button, &QPushButton::clicked, button, press);
  return button;
}

QIcon swatchOf(const QColor& colour) {
  QPixmap square(12, 12);
  square.fill(colour);
  QIcon icon(square);
  icon.addPixmap(square, QIcon::Selected);
  return icon;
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

void addTab(QTabWidget& tabs, const QString& id, QWidget* page, const QString& title, int place) {
  tabs.tabBar()->setTabData(tabs.insertTab(place, page, title), id);
}

std::string tabId(const QTabWidget& tabs, int index) {
  return tabs.tabBar()->tabData(index).toString().toStdString();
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
  setUsualSizes(*split, sizes);
  return split;
}

void setUsualSizes(QSplitter& parts, const QList<int>& sizes) {
  parts.setProperty(kUsualSizes, QVariant::fromValue(sizes));
  // A part that was dragged shut, or stored so, would leave no trace of itself.
  parts.setChildrenCollapsible(false);
  parts.setSizes(sizes);
}

void resetSizes(QSplitter& parts) {
  if (const QVariant usual = parts.property(kUsualSizes); usual.isValid())
    parts.setSizes(usual.value<QList<int>>());
}

QList<int> sizesToKeep(const QSplitter& parts) {
  QList<int> sizes = parts.sizes();
  const auto usual = parts.property(kUsualSizes).value<QList<int>>();
  if (usual.size() != sizes.size()) return sizes;
  const double scale =
      std::accumulate(sizes.begin(), sizes.end(), 0.0) / std::accumulate(usual.begin(), usual.end(), 0.0);
  for (int i = 0; i < parts.count(); ++i) {
    if (parts.widget(i)->isHidden()) sizes[i] = static_cast<int>(scale * usual[i]);
  }
  return sizes;
}

QWidget* scrolling(QWidget* content) {
  auto* area = new QScrollArea;
  QWidget* page = columnOf({content, new QWidget}, 1);
  page->layout()->setContentsMargins(4, 4, 4, 0);
  area->setWidget(page);
  area->setWidgetResizable(true);
  area->setMinimumWidth(200);
  area->setFocusPolicy(Qt::NoFocus);
  area->setFrameShape(QFrame::NoFrame);
  area->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  return area;
}

void foldUnder(QAbstractButton& heading, QWidget& content) {
  content.hide();
  content.setProperty("foldHeading", QVariant::fromValue(&heading));
}

QFormLayout* addFold(QFormLayout& form, const QString& title) {
  auto* heading = new QToolButton;
  heading->setText("▸ " + title);
  heading->setAutoRaise(true);
  auto* content = new QWidget;
  form.addRow(heading);
  form.addRow(content);
  foldUnder(*heading, *content);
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
