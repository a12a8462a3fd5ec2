#include "ui/views/readout.h"

#include <QLabel>
#include <QPointer>

#include "ui/common/widgets.h"

namespace sourcescope::ui {

void showReadout(QWidget& view, QPoint pixel, const QString& text) {
  // A tool tip would come late, and hide the view's own.
  static QPointer<QLabel> label;
  static const QWidget* shownFor = nullptr;
  if (text.isEmpty()) {
    if (label && shownFor == &view) label->hide();
    return;
  }
  QWidget* window = view.window();
  if (!label) {
    label = tonedLabel("readout", Tone::Info);
    label->setWordWrap(false);
    label->setMargin(3);
    label->setAttribute(Qt::WA_TransparentForMouseEvents);
  }
  if (label->parentWidget() != window) label->setParent(window);
  shownFor = &view;
  label->setText(text);
  label->adjustSize();
  constexpr int kGap = 14;
  const QPoint at = view.mapTo(window, pixel);
  const bool fits = at.x() + kGap + label->width() <= window->width();
  label->move(std::max(0, fits ? at.x() + kGap : at.x() - kGap - label->width()),
              std::max(0, at.y() - kGap / 2 - label->height()));
  label->show();
  label->raise();
}

}  // namespace sourcescope::ui
