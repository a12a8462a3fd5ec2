#include "tests/ui/layout_faults.h"

#include <QAbstractButton>
#include <QAbstractSpinBox>
#include <QComboBox>
#include <QLabel>
#include <QLineEdit>
#include <QPushButton>
#include <QScrollArea>
#include <QTabBar>

#include "ui/common/navigation.h"
#include "ui/views/canvas.h"

namespace sourcescope::test {
namespace {

QString nameInFault(const QWidget& widget) {
  QString place;
  for (const QWidget* above = widget.parentWidget(); above != nullptr && place.isEmpty();
       above = above->parentWidget())
    place = above->objectName().startsWith("qt_") ? "" : above->objectName();
  const auto* label = qobject_cast<const QLabel*>(&widget);
  return QString("%1 %2 \"%3\" in %4")
      .arg(widget.metaObject()->className(), widget.objectName(),
           label != nullptr ? label->text().left(40) : ui::titleOf(widget), place);
}

bool cutsItsText(const QWidget& widget) {
  if (const auto* label = qobject_cast<const QLabel*>(&widget)) {
    // One that ends in "…" has the rest in its tool tip, but needs room for a few words.
    if (label->property("elides").toBool()) return label->width() < std::min(label->sizeHint().width(), 100);
    return label->wordWrap() ? label->height() < label->heightForWidth(label->width()) - 1
                             : label->width() < label->sizeHint().width();
  }
  if (const auto* tabs = qobject_cast<const QTabBar*>(&widget))
    return tabs->width() < tabs->sizeHint().width();
  if (const auto* combo = qobject_cast<const QComboBox*>(&widget))
    return combo->width() < combo->fontMetrics().horizontalAdvance(combo->currentText()) + 26;
  if (const auto* box = qobject_cast<const QAbstractSpinBox*>(&widget))
    return box->findChild<QLineEdit*>()->width() < box->fontMetrics().horizontalAdvance(box->text()) + 2;
  const auto* button = qobject_cast<const QAbstractButton*>(&widget);
  if (button == nullptr || (!button->icon().isNull() && qobject_cast<const QPushButton*>(button) == nullptr))
    return false;
  return button->width() < button->fontMetrics().size(Qt::TextShowMnemonic, button->text()).width() +
                               (button->isCheckable() && button->inherits("QCheckBox") ? 16 : 4);
}

// A panel scrolls up and down, but never sideways.
bool sticksOut(const QWidget& widget) {
  bool scrolls = false;
  for (const QWidget* above = widget.parentWidget(); above != nullptr; above = above->parentWidget()) {
    scrolls = scrolls || qobject_cast<const QScrollArea*>(above->parentWidget()) != nullptr;
    const QRect place(widget.mapTo(above, QPoint()), widget.size());
    if (place.left() < 0 || place.right() >= above->width() ||
        (!scrolls && (place.top() < 0 || place.bottom() >= above->height())))
      return true;
    if (above->isWindow()) break;
  }
  return false;
}

QRect placeInSight(const QWidget& widget) {
  QRect place(widget.mapToGlobal(QPoint()), widget.size());
  for (const QWidget* above = widget.parentWidget(); above != nullptr && !above->isWindow();
       above = above->parentWidget())
    place &= QRect(above->mapToGlobal(QPoint()), above->size());
  return place;
}

}  // namespace

QStringList layoutFaultsOf(const QWidget& window) {
  QStringList faults;
  QList<const QWidget*> placed;
  for (const QWidget* widget : window.findChildren<QWidget*>()) {
    if (!widget->isVisible() || widget->window() != &window || widget->objectName() == "readout") continue;
    const bool named = ui::isControl(*widget) || qobject_cast<const ui::Canvas*>(widget) != nullptr;
    if (!named && qobject_cast<const QLabel*>(widget) == nullptr &&
        qobject_cast<const QTabBar*>(widget) == nullptr)
      continue;
    const auto* button = qobject_cast<const QAbstractButton*>(widget);
    if (named && (button != nullptr ? ui::titleOf(*widget) : widget->accessibleName()).isEmpty())
      faults << "No name: " + nameInFault(*widget);
    if (cutsItsText(*widget)) faults << "Cut text: " + nameInFault(*widget);
    if (sticksOut(*widget)) faults << "Sticks out: " + nameInFault(*widget);
    for (const QWidget* other : placed) {
      if (!other->isAncestorOf(widget) && placeInSight(*other).intersects(placeInSight(*widget)))
        faults << "Overlap: " + nameInFault(*widget) + " and " + nameInFault(*other);
    }
    placed << widget;
  }
  return faults;
}

}  // namespace sourcescope::test
