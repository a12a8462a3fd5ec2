#include "ui/views/canvas.h"

#include "ui/common/look.h"
#include "ui/common/widgets.h"
#include "ui/views/readout.h"

#include <QBackingStore>
#include <QElapsedTimer>
#include <QGuiApplication>
#include <QHoverEvent>
#include <QLayout>
#include <QPaintEngine>
#include <QPainter>
#include <QScopedValueRollback>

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
  setAttribute(Qt::WA_Hover);
  markAsView(*this);
  setFocusPolicy(Qt::TabFocus);
  followLook(this, [this] { invalidate(); });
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
  return stage_->paint(pixels, adapted(background_), [&](vtkContext2D& context) {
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

Reversal Canvas::reversalFor(bool dark) const {
  return dark == (background_.lightness() < 128) ? Reversal::None
         : dark                                  ? Reversal::ToDark
                                                 : Reversal::ToLight;
}

void Canvas::annotateInInk(QPainter& painter) {
  painter.save();
  painter.setRenderHint(QPainter::Antialiasing);
  painter.setBrush(Qt::NoBrush);
  painter.setPen(adapted(background_.lightness() < 128 ? QColor(220, 224, 230) : QColor(50, 54, 60)));
  annotate(painter);
  painter.restore();
}

void Canvas::print(QPainter& painter, const Print& how) {
  const ReversedDrawing drawing(how.ground == Ground::Mixed ? Reversal::None
                                                            : reversalFor(how.ground == Ground::Black));
  const QScopedValueRollback crosshair(showsCrosshair_, how.crosshair);
  painter.save();
  painter.setClipRect(rect());
  // Hinted letters keep their places only at the screen's size.
  QFont unhinted = font();
  unhinted.setHintingPreference(QFont::PreferNoHinting);
  painter.setFont(unhinted);
  painter.setRenderHints(QPainter::Antialiasing | QPainter::SmoothPixmapTransform);
  // A figure of one ground has filled it already.
  if (how.ground == Ground::Mixed) painter.fillRect(rect(), background_);
  if (isSketched()) {
    Sketch sketch(painter, how.scale);
    draw(sketch);
  } else {
    painter.drawImage(rect(), renderPicture(size() * how.scale));
  }
  annotateInInk(painter);
  painter.restore();
}

bool Canvas::event(QEvent* event) {
  if (event->type() == QEvent::HoverMove && QGuiApplication::mouseButtons() == Qt::NoButton) {
    const QPointF pixel = static_cast<QHoverEvent*>(event)->position();
    showReadout(*this, pixel.toPoint(), valuesAt(pixel));
  }
  if (event->type() == QEvent::HoverEnter || event->type() == QEvent::HoverMove) return true;
  // After any of these, the values may be those of another picture.
  for (const QEvent::Type ending :
       {QEvent::HoverLeave, QEvent::MouseButtonPress, QEvent::KeyPress, QEvent::Wheel, QEvent::Hide}) {
    if (event->type() == ending) showReadout(*this, {}, {});
  }
  return event->type() == QEvent::HoverLeave || QWidget::event(event);
}

void Canvas::hideEvent(QHideEvent* /*event*/) {
  paintedAt_ = {};
}

void Canvas::paintEvent(QPaintEvent* /*event*/) {
  const ReversedDrawing drawing(look().dark ? reversalFor(true) : Reversal::None);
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
      painter.fillRect(rect(), adapted(background_));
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
    painter.fillRect(rect(), palette().base());
    painter.drawText(rect(), Qt::AlignCenter | Qt::TextWordWrap,
                     "This view needs OpenGL 3.2. Install a graphics driver, or Mesa (libgl1-mesa-dri).");
    return;
  }
  painter.drawImage(rect(), picture_);
  annotateInInk(painter);
  // Only on the screen, and only once the keyboard has moved the focus.
  if (hasFocus() && window()->testAttribute(Qt::WA_KeyboardFocusChange) && ratio == devicePixelRatioF()) {
    painter.setPen(QPen(palette().color(QPalette::Highlight), 2));
    painter.drawRect(rect().adjusted(1, 1, -1, -1));
  }
}

void printView(QWidget& view, QSize size, QPainter& painter, const Print& how) {
  view.setFixedSize(size);
  // A hidden widget is not told of its size.
  QResizeEvent resized(size, size);
  QCoreApplication::sendEvent(&view, &resized);
  if (auto* canvas = qobject_cast<Canvas*>(&view)) return canvas->print(painter, how);
  if (view.layout() != nullptr) view.layout()->setGeometry(view.rect());
  for (Canvas* part : view.findChildren<Canvas*>(Qt::FindDirectChildrenOnly)) {
    if (part->isHidden() && part->testAttribute(Qt::WA_WState_ExplicitShowHide)) continue;
    painter.translate(part->pos());
    part->print(painter, how);
    painter.translate(-part->pos());
  }
}

void drawLabel(QPainter& painter, QPointF anchor, Qt::Alignment alignment, const QString& text) {
  painter.drawText(QRectF(anchor, QSizeF()), static_cast<int>(alignment) | Qt::TextDontClip, text);
}

}  // namespace sourcescope::ui
