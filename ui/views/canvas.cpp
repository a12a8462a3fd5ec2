#include "ui/views/canvas.h"

#include <QBackingStore>
#include <QElapsedTimer>
#include <QGuiApplication>
#include <QPaintEngine>
#include <QPainter>

namespace sourcescope::ui {

namespace {

// For how long views have been drawing since the event loop last ran, in milliseconds.
qint64 spentInTurn() {
  static QElapsedTimer turn;
  if (turn.isValid()) return turn.elapsed();
  turn.start();
  QMetaObject::invokeMethod(
      qApp, [] { turn.invalidate(); }, Qt::QueuedConnection);
  return 0;
}

// Each kind of mark compiles a shader when it is first drawn. Drawn one by one at the start, they do not hold
// up the first picture together.
void compileShaders(const std::weak_ptr<VtkStage>& stage, int kind = 0) {
  constexpr int kKinds = 4;
  constexpr int kSide = 8;
  if (kind == kKinds) return;
  QTimer::singleShot(1, qApp, [stage, kind] {
    if (stage.expired()) return;
    stage.lock()->paint({kSide, kSide}, Qt::white, [kind](vtkContext2D& context) {
      Sketch sketch(context, 1, kSide);
      if (kind < 2) sketch.line({0, 0}, {kSide, kSide}, Qt::black, 1 + kind);
      if (kind == 2) sketch.disc({4, 4}, 3, Qt::black);
      if (kind == 3) sketch.raster({0, 0, kSide, kSide}, [](float, float) { return qRgb(0, 0, 0); });
    });
    compileShaders(stage, kind + 1);
  });
}

}  // namespace

Canvas::Canvas(QColor background, int oversampling, QWidget* parent)
    : QWidget(parent), background_(background), oversampling_(oversampling) {
  if (stage_.use_count() == 1) compileShaders(stage_);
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
  outdated_ = true;
  update();
}

QImage Canvas::renderPicture(QSize pixels) {
  return stage_->paint(pixels, background_, [&](vtkContext2D& context) {
    Sketch sketch(context, static_cast<double>(pixels.height()) / height(), height());
    draw(sketch);
    sketch.clip({});
  });
}

bool Canvas::awaitTurn() {
  constexpr int kTurnMilliseconds = 8;
  // During a drag the map may fill every turn.
  constexpr int kMostWaits = 3;
  const qint64 spent = spentInTurn();
  const bool early = turn_ == Turn::Last ? waits_ == 0 || spent > 0 : spent > kTurnMilliseconds;
  if (!early || turn_ == Turn::First || waits_ == kMostWaits) return false;
  ++waits_;
  update();
  return true;
}

void Canvas::hideEvent(QHideEvent* /*event*/) {
  paintedAt_ = {};
}

void Canvas::paintEvent(QPaintEvent* /*event*/) {
  QPainter painter(this);
  // The screen's ratio, or more for an exported picture.
  const double ratio = painter.deviceTransform().m11();
  const QSize pixels = size() * ratio;
  const bool onScreen =
      backingStore() != nullptr && painter.paintEngine()->paintDevice() == backingStore()->paintDevice();
  const QRect place(mapTo(window(), QPoint()), size());
  const bool inPlace = onScreen && std::exchange(paintedAt_, place) == place;
  if (outdated_ || picture_.size() != pixels) {
    if (onScreen && awaitTurn()) {
      // In place, the window still holds the last picture with its text.
      if (inPlace) return;
      painter.fillRect(rect(), background_);
      painter.drawImage(rect(), picture_);
      return;
    }
    outdated_ = false;
    // Smooth lines can wait until a drag ends.
    const bool dragging = QGuiApplication::mouseButtons() != Qt::NoButton;
    if (dragging && oversampling_ > 1) smoothing_.start();
    picture_ = renderPicture(pixels * (ratio < 2 && !smoothing_.isActive() ? oversampling_ : 1));
    if (!picture_.isNull())
      picture_ = picture_.scaled(pixels, Qt::IgnoreAspectRatio, Qt::SmoothTransformation);
  }
  if (onScreen) waits_ = 0;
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
