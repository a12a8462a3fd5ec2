#include "ui/common/navigation.h"

#include <QAbstractButton>
#include <QAbstractItemView>
#include <QAbstractSpinBox>
#include <QApplication>
#include <QComboBox>
#include <QFormLayout>
#include <QHeaderView>
#include <QLabel>
#include <QLineEdit>
#include <QPlainTextEdit>
#include <QScrollArea>
#include <QSlider>
#include <QStackedWidget>
#include <QTabBar>
#include <QTabWidget>
#include <QTextEdit>

namespace sourcescope::ui {
namespace {

QString withoutMnemonic(QString text) {
  return text.replace(QRegularExpression("&(.)"), "\\1").remove(QRegularExpression("^[▸▾ ]+|[…: ]+$"));
}

// The label of its row in a form, or the one just before it in a row or column.
QString labelBefore(const QWidget& widget) {
  QLayout* layout = widget.parentWidget() != nullptr ? widget.parentWidget()->layout() : nullptr;
  if (layout == nullptr) return {};
  const QWidget* before = nullptr;
  if (const auto* form = qobject_cast<QFormLayout*>(layout)) {
    before = form->labelForField(const_cast<QWidget*>(&widget));
  } else if (const int place = layout->indexOf(&widget); place > 0) {
    before = layout->itemAt(place - 1)->widget();
  }
  const auto* label = qobject_cast<const QLabel*>(before);
  // A named label shows a value or a message.
  return label != nullptr && label->objectName().isEmpty() ? withoutMnemonic(label->text()) : QString();
}

class ControlNamer : public QObject {
 public:
  using QObject::QObject;

 protected:
  bool eventFilter(QObject* watched, QEvent* event) override {
    if (event->type() != QEvent::Show || !watched->isWidgetType()) return false;
    auto* widget = static_cast<QWidget*>(watched);
    // A button's text may change, and is its name already.
    if (widget->accessibleName().isEmpty() && isControl(*widget) &&
        qobject_cast<QAbstractButton*>(widget) == nullptr)
      widget->setAccessibleName(titleOf(*widget));
    return false;
  }
};

QTabWidget* tabsOfPage(const QWidget& page) {
  const auto* stack = qobject_cast<QStackedWidget*>(page.parentWidget());
  return stack != nullptr ? qobject_cast<QTabWidget*>(stack->parentWidget()) : nullptr;
}

QAbstractButton* headingOfFold(const QWidget& content) {
  return content.property("foldHeading").value<QAbstractButton*>();
}

}  // namespace

QString titleOf(const QWidget& control) {
  if (!control.accessibleName().isEmpty()) return control.accessibleName();
  if (const auto* button = qobject_cast<const QAbstractButton*>(&control))
    return button->text().contains(QRegularExpression(R"(\p{L})")) ? withoutMnemonic(button->text())
                                                                   : QString();
  if (QString own = labelBefore(control); !own.isEmpty()) return own;
  // Several controls may share one row of a form.
  if (QString shared = control.parentWidget() != nullptr ? labelBefore(*control.parentWidget()) : QString();
      !shared.isEmpty())
    return shared;
  const auto* edit = qobject_cast<const QLineEdit*>(&control);
  return edit != nullptr ? withoutMnemonic(edit->placeholderText()) : QString();
}

void nameControlsByTheirLabels() {
  static const auto* const namer = [] {
    auto* made = new ControlNamer(qApp);
    qApp->installEventFilter(made);
    return made;
  }();
  static_cast<void>(namer);
}

bool isControl(const QWidget& widget) {
  const auto takesInput = [](const QWidget* one) {
    return std::ranges::any_of(std::array{&QAbstractButton::staticMetaObject, &QComboBox::staticMetaObject,
                                          &QAbstractSpinBox::staticMetaObject, &QLineEdit::staticMetaObject,
                                          &QSlider::staticMetaObject, &QAbstractItemView::staticMetaObject,
                                          &QTextEdit::staticMetaObject, &QPlainTextEdit::staticMetaObject},
                               [one](const QMetaObject* kind) { return one->metaObject()->inherits(kind); });
  };
  if (!takesInput(&widget)) return false;
  for (const QWidget* above = widget.parentWidget(); above != nullptr; above = above->parentWidget()) {
    if (takesInput(above) || qobject_cast<const QTabBar*>(above) != nullptr) return false;
  }
  return true;
}

bool canReveal(const QWidget& widget) {
  for (const QWidget* part = &widget; !part->isWindow(); part = part->parentWidget()) {
    if (const QTabWidget* tabs = tabsOfPage(*part)) {
      if (!tabs->isTabEnabled(tabs->indexOf(part))) return false;
    } else if (part->isHidden() && part->testAttribute(Qt::WA_WState_ExplicitShowHide) &&
               headingOfFold(*part) == nullptr) {
      return false;
    }
  }
  return true;
}

void reveal(QWidget& widget) {
  for (QWidget* part = &widget; !part->isWindow(); part = part->parentWidget()) {
    if (QTabWidget* tabs = tabsOfPage(*part)) tabs->setCurrentWidget(part);
    if (QAbstractButton* heading = headingOfFold(*part); heading != nullptr && part->isHidden())
      heading->click();
  }
  // Scrolling needs the places that the widgets are about to get.
  QCoreApplication::sendPostedEvents(nullptr, QEvent::LayoutRequest);
  for (QWidget* part = &widget; !part->isWindow(); part = part->parentWidget()) {
    if (auto* area = qobject_cast<QScrollArea*>(part)) area->ensureWidgetVisible(&widget);
  }
  // Its frame then shows where the user has arrived.
  widget.window()->setAttribute(Qt::WA_KeyboardFocusChange);
  widget.setFocus(Qt::TabFocusReason);
}

QWidget* revealControl(const QWidget& from, const QString& name) {
  QList<QWidget*> named = from.window()->findChildren<QWidget*>(name);
  named.removeIf([&](const QWidget* one) {
    return one->window() != from.window() || !isControl(*one) || !canReveal(*one);
  });
  if (named.isEmpty()) return nullptr;
  // Of several, Image has the one with all its companions.
  const auto* image = from.window()->findChild<QWidget*>("imageWorkspace");
  QWidget* found = std::ranges::max(named, {}, [&](const QWidget* one) {
    return std::pair(one->isVisible(), image != nullptr && image->isAncestorOf(one));
  });
  reveal(*found);
  return found;
}

}  // namespace sourcescope::ui
