#include "ui/common/flat_style.h"

#include <QPainter>
#include <QProxyStyle>
#include <QStyleOption>
#include <QWidget>

namespace sourcescope::ui {
namespace {

QColor blended(const QColor& from, const QColor& to, float share) {
  return QColor::fromRgbF(std::lerp(from.redF(), to.redF(), share),
                          std::lerp(from.greenF(), to.greenF(), share),
                          std::lerp(from.blueF(), to.blueF(), share));
}

void drawBox(QPainter& painter, const QRect& place, const QBrush& fill, const QColor& edge,
             double radius = 4) {
  painter.save();
  painter.setRenderHint(QPainter::Antialiasing);
  painter.setPen(edge);
  painter.setBrush(fill);
  painter.drawRoundedRect(QRectF(place).adjusted(0.5, 0.5, -0.5, -0.5), radius, radius);
  painter.restore();
}

bool isPrimary(const QStyleOption& option, const QWidget* widget) {
  const auto* button = qstyleoption_cast<const QStyleOptionButton*>(&option);
  return option.state.testFlag(QStyle::State_Enabled) &&
         ((widget != nullptr && widget->property("primary").toBool()) ||
          (button != nullptr && button->features.testFlag(QStyleOptionButton::DefaultButton)));
}

QColor edgeOf(const QStyleOption& option) {
  return option.state.testFlag(QStyle::State_HasFocus) ? option.palette.highlight().color()
                                                       : option.palette.mid().color();
}

void drawButtonFace(const QStyleOption& option, QPainter& painter, bool primary, bool edged) {
  const QColor accent = option.palette.highlight().color();
  QColor fill = primary ? accent : edged ? option.palette.button().color() : option.palette.window().color();
  const bool down = option.state.testAnyFlags(QStyle::State_Sunken | QStyle::State_On);
  if (down || option.state.testFlags(QStyle::State_MouseOver | QStyle::State_Enabled))
    fill = blended(fill, primary ? QColor(Qt::black) : accent, down ? 0.26F : 0.11F);
  drawBox(painter, option.rect, fill, primary || !edged ? fill : option.palette.mid().color());
}

void drawTick(const QStyleOption& option, QPainter& painter) {
  const bool on = !option.state.testFlag(QStyle::State_Off);
  const QColor accent = option.state.testFlag(QStyle::State_Enabled) ? option.palette.highlight().color()
                                                                     : option.palette.mid().color();
  drawBox(painter, option.rect, on ? accent : option.palette.base().color(),
          on ? accent : option.palette.placeholderText().color(), 3);
  if (!on) return;
  const QRectF box = option.rect;
  const auto at = [&](double x, double y) {
    return box.topLeft() + QPointF(x * box.width(), y * box.height());
  };
  painter.save();
  painter.setRenderHint(QPainter::Antialiasing);
  painter.setPen(QPen(Qt::white, 1.8, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
  painter.drawPolyline(option.state.testFlag(QStyle::State_NoChange)
                           ? QPolygonF({at(0.27, 0.5), at(0.73, 0.5)})
                           : QPolygonF({at(0.25, 0.52), at(0.43, 0.7), at(0.76, 0.3)}));
  painter.restore();
}

void drawChevron(QPainter& painter, const QRect& place, bool up, const QColor& colour) {
  const double rise = up ? -1.5 : 1.5;
  painter.save();
  painter.setRenderHint(QPainter::Antialiasing);
  painter.setPen(QPen(colour, 1.3, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
  painter.drawPolyline(QPolygonF({{-3, -rise}, {0, rise}, {3, -rise}}).translated(QRectF(place).center()));
  painter.restore();
}

class FlatStyle : public QProxyStyle {
 public:
  FlatStyle() : QProxyStyle("Fusion") { setObjectName("flat"); }

  void drawPrimitive(PrimitiveElement element, const QStyleOption* option, QPainter* painter,
                     const QWidget* widget) const override {
    switch (element) {
      case PE_PanelButtonCommand:
        return drawButtonFace(*option, *painter, isPrimary(*option, widget), true);
      case PE_PanelButtonTool:
        return drawButtonFace(*option, *painter, false, !option->state.testFlag(State_AutoRaise));
      case PE_FrameLineEdit:
        return drawBox(*painter, option->rect, Qt::NoBrush, edgeOf(*option), 3);
      case PE_Frame:
        return drawBox(*painter, option->rect, Qt::NoBrush, edgeOf(*option), 0);
      case PE_IndicatorCheckBox:
      case PE_IndicatorItemViewItemCheck:
        return drawTick(*option, *painter);
      case PE_FrameTabWidget:
        return painter->fillRect(option->rect.adjusted(0, 1, 0, 2 - option->rect.height()),
                                 option->palette.mid());
      case PE_FrameTabBarBase:
        return painter->fillRect(option->rect.adjusted(0, option->rect.height() - 1, 0, 0),
                                 option->palette.mid());
      case PE_FrameFocusRect:
        if (option->state.testFlag(State_KeyboardFocusChange))
          drawBox(*painter, option->rect, Qt::NoBrush,
                  isPrimary(*option, widget) ? QColor(Qt::white) : option->palette.link().color(), 3);
        return;
      default:
        QProxyStyle::drawPrimitive(element, option, painter, widget);
    }
  }

  void drawControl(ControlElement element, const QStyleOption* option, QPainter* painter,
                   const QWidget* widget) const override {
    const QRect& place = option->rect;
    const auto* button = qstyleoption_cast<const QStyleOptionButton*>(option);
    if (element == CE_PushButtonLabel && button != nullptr && isPrimary(*option, widget)) {
      QStyleOptionButton onAccent = *button;
      onAccent.palette.setColor(QPalette::ButtonText, Qt::white);
      QProxyStyle::drawControl(element, &onAccent, painter, widget);
    } else if (element == CE_TabBarTabShape) {
      const bool chosen = option->state.testFlag(State_Selected);
      if (chosen || option->state.testFlags(State_MouseOver | State_Enabled))
        painter->fillRect(place.adjusted(0, 2, 0, -1),
                          blended(option->palette.window().color(), option->palette.highlight().color(),
                                  chosen ? 0.14F : 0.07F));
      if (chosen) painter->fillRect(place.adjusted(0, place.height() - 3, 0, 0), option->palette.highlight());
    } else if (element == CE_Splitter) {
      if (option->state.testFlag(State_MouseOver)) painter->fillRect(place, option->palette.mid());
    } else if (element == CE_HeaderSection || element == CE_HeaderEmptyArea) {
      painter->fillRect(place, option->palette.window());
      painter->fillRect(place.adjusted(0, place.height() - 1, 0, 0), option->palette.mid());
    } else if (element == CE_ToolBar || element == CE_MenuBarEmptyArea) {
      painter->fillRect(place, option->palette.window());
    } else if (element == CE_MenuBarItem) {
      // Fusion rules off the menu bar under each item.
      painter->save();
      painter->setClipRect(place.adjusted(0, 0, 0, -1));
      QProxyStyle::drawControl(element, option, painter, widget);
      painter->restore();
    } else {
      QProxyStyle::drawControl(element, option, painter, widget);
    }
  }

  void drawComplexControl(ComplexControl control, const QStyleOptionComplex* option, QPainter* painter,
                          const QWidget* widget) const override {
    const QColor ink = option->palette.buttonText().color();
    if (control == CC_ComboBox) {
      drawBox(*painter, option->rect, option->palette.button(), edgeOf(*option));
      drawChevron(*painter, subControlRect(control, option, SC_ComboBoxArrow, widget), false, ink);
    } else if (control == CC_SpinBox) {
      drawBox(*painter, option->rect, option->palette.base(), edgeOf(*option));
      for (const SubControl arrow : {SC_SpinBoxUp, SC_SpinBoxDown}) {
        if (const QRect place = subControlRect(control, option, arrow, widget); place.isValid())
          drawChevron(*painter, place, arrow == SC_SpinBoxUp, ink);
      }
    } else {
      QProxyStyle::drawComplexControl(control, option, painter, widget);
    }
  }

  int pixelMetric(PixelMetric metric, const QStyleOption* option, const QWidget* widget) const override {
    return metric == PM_TabBarTabHSpace ? 16 : QProxyStyle::pixelMetric(metric, option, widget);
  }

  int styleHint(StyleHint hint, const QStyleOption* option, const QWidget* widget,
                QStyleHintReturn* result) const override {
    if (hint == SH_EtchDisabledText || hint == SH_DialogButtonBox_ButtonsHaveIcons) return 0;
    return QProxyStyle::styleHint(hint, option, widget, result);
  }
};

}  // namespace

QStyle* makeFlatStyle() {
  return new FlatStyle;
}

}  // namespace sourcescope::ui
