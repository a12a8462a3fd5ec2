#include "ui/common/appearance.h"

#include <QActionGroup>
#include <QApplication>
#include <QSettings>
#include <QToolTip>
#include <array>

#include "ui/common/flat_style.h"
#include "ui/common/look.h"

namespace sourcescope::ui {
namespace {

constexpr const char* kAppearanceKey = "v1/appearance";

QPalette paletteOf(bool dark) {
  const QColor window = dark ? QColor(36, 39, 45) : QColor(243, 245, 248);
  const QColor base = dark ? QColor(27, 29, 34) : QColor(Qt::white);
  const QColor text = dark ? QColor(226, 229, 234) : QColor(28, 33, 41);
  const QColor faint = dark ? QColor(134, 140, 150) : QColor(128, 135, 146);
  QPalette palette(dark ? QColor(53, 57, 66) : QColor(Qt::white), window);
  for (const auto role :
       {QPalette::WindowText, QPalette::Text, QPalette::ButtonText, QPalette::ToolTipText}) {
    palette.setColor(role, text);
    palette.setColor(QPalette::Disabled, role, faint);
  }
  palette.setColor(QPalette::Base, base);
  palette.setColor(QPalette::ToolTipBase, base);
  palette.setColor(QPalette::AlternateBase, window);
  for (const auto role : {QPalette::Base, QPalette::Button})
    palette.setColor(QPalette::Disabled, role, window);
  // The edges of controls.
  palette.setColor(QPalette::Mid, dark ? QColor(78, 84, 96) : QColor(202, 208, 217));
  palette.setColor(QPalette::PlaceholderText, faint);
  palette.setColor(QPalette::Highlight, dark ? QColor(44, 120, 196) : QColor(20, 108, 184));
  palette.setColor(QPalette::HighlightedText, Qt::white);
  palette.setColor(QPalette::Link, dark ? QColor(120, 185, 245) : QColor(0, 90, 170));
  return palette;
}

void applyAppearance(const QString& id) {
  // Asked before the first theme replaces the desktop's colours.
  static const bool desktopIsDark = QApplication::palette().window().color().lightness() < 128;
  const bool dark = id == "desktop" ? desktopIsDark : id == "dark";
  if (QApplication::style()->objectName() != "flat") QApplication::setStyle(makeFlatStyle());
  QApplication::setPalette(paletteOf(dark));
  QToolTip::setPalette(paletteOf(dark));

  changeLook([&](Look& next) { next.dark = dark; });
}

QString chosenAppearance() {
  return QSettings().value(kAppearanceKey, "desktop").toString();
}

void showTone(QWidget& widget) {
  const ToneColours colours = coloursOf(static_cast<Tone>(widget.property("tone").toInt()));
  QPalette palette;
  if (widget.autoFillBackground()) palette.setColor(QPalette::Window, colours.fill);
  palette.setColor(QPalette::WindowText, colours.ink);
  widget.setPalette(palette);
}

}  // namespace

void applyTheme() {
  applyAppearance(chosenAppearance());
}

QMenu* appearanceMenu(QWidget* parent) {
  auto* menu = new QMenu("&Appearance", parent);
  auto* group = new QActionGroup(menu);
  for (const auto& entry :
       {std::pair("desktop", "&The desktop's"), std::pair("light", "&Light"), std::pair("dark", "&Dark")}) {
    QAction* action = menu->addAction(entry.second, menu, [id = QString(entry.first)] {
      QSettings().setValue(kAppearanceKey, id);
      applyAppearance(id);
    });
    action->setCheckable(true);
    action->setChecked(chosenAppearance() == entry.first);
    group->addAction(action);
  }
  return menu;
}

ToneColours coloursOf(Tone tone) {
  static const std::array<ToneColours, 5> light{{{{230, 233, 238}, {84, 92, 104}},
                                                 {{224, 237, 251}, {18, 62, 108}},
                                                 {{217, 241, 225}, {14, 88, 44}},
                                                 {{255, 234, 196}, {112, 60, 0}},
                                                 {{253, 227, 225}, {138, 22, 16}}}};
  static const std::array<ToneColours, 5> dark{{{{47, 51, 59}, {166, 173, 184}},
                                                {{31, 53, 79}, {182, 214, 248}},
                                                {{27, 64, 43}, {160, 230, 182}},
                                                {{78, 56, 20}, {255, 208, 130}},
                                                {{88, 34, 32}, {255, 186, 180}}}};
  return (look().dark ? dark : light).at(static_cast<size_t>(tone));
}

void setTone(QWidget& widget, Tone tone, bool filled) {
  const QVariant last = widget.property("tone");
  if (last == static_cast<int>(tone) && widget.autoFillBackground() == filled) return;
  if (!last.isValid()) followLook(&widget, [&widget] { showTone(widget); });
  widget.setProperty("tone", static_cast<int>(tone));
  widget.setAutoFillBackground(filled);
  showTone(widget);
}

}  // namespace sourcescope::ui
