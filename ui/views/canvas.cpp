#include "ui/views/canvas.h"

#include <QGuiApplication>
#include <QPainter>

namespace sourcescope::ui {

Canvas::Canvas(QColor background, int oversampling, QWidget* parent)
    : QWidget(parent), background_(background), oversampling_(oversampling) {
  setAttribute(Qt::WA_OpaquePaintEvent);
  setMinimumSize(60, 60);
  setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
  QFont small = font();
  small.setPixelSize(11);
  setFont(small);
  smoothing_.setInterval(200);
  connect(&smoothing_, &QTimer::timeout, this, [this] {
    if (QGuiApplication::mouseButtons() != Qt::NoButton) return;
    smoothing_.stop();
    invalidate();
  });
}

void Canvas::invalidate() {
  picture_ = {};
  update();
}

QImage Canvas::renderPicture(QSize pixels) {
  return stage_->paint(pixels, background_, [&](vtkContext2D& context) {
    Sketch sketch(context, static_cast<double>(pixels.height()) / height(), height());
    draw(sketch);
    sketch.clip({});
  });
}

void Canvas::paintEvent(QPaintEvent* /*event*/) {
  QPainter painter(this);
  // The screen's ratio, or more for an exported picture.
  const double ratio = painter.deviceTransform().m11();
  const QSize pixels = size() * ratio;
  if (picture_.size() != pixels) {
    // Smooth lines can wait until a drag ends.
    const bool dragging = QGuiApplication::mouseButtons() != Qt::NoButton;
    if (dragging && oversampling_ > 1) smoothing_.start();
    picture_ = renderPicture(pixels * (ratio < 2 && !smoothing_.isActive() ? oversampling_ : 1));
    if (!picture_.isNull())
      picture_ = picture_.scaled(pixels, Qt::IgnoreAspectRatio, Qt::SmoothTransformation);
  }
  if (picture_.isNull()) {
    painter.fillRect(rect(), Qt::white);
    painter.drawText(rect(), Qt::AlignCenter | Qt::TextWordWrap,
                     "This view needs OpenGL 3.2. Install a graphics driver, or Mesa (libgl1-mesa-dri).");
    return;
  }
  painter.drawImage(rect(), picture_);
  painter.setRenderHint(QPainter::Antialiasing);
  painter.setPen(background_.lightness() < 128 ? QColor(220, 224, 230) : QColor(50, 54, 60));
  painter.save();
  annotate(painter);
  painter.restore();
  // Only on the screen, and only once the keyboard has moved the focus.
  if (hasFocus() && window()->testAttribute(Qt::WA_KeyboardFocusChange) && ratio == devicePixelRatioF()) {
    painter.setPen(QPen(palette().color(QPalette::Highlight), 2));
    painter.drawRect(rect().adjusted(1, 1, -1, -1));
  }
}

void drawLabel(QPainter& painter, QPointF anchor, Qt::Alignment alignment, const QString& text) {
  painter.drawText(QRectF(anchor, QSizeF()), static_cast<int>(alignment) | Qt::TextDontClip, text);
}

}  // namespace sourcescope::ui
