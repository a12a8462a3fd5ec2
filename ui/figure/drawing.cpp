#include "ui/figure/drawing.h"

#include <QPaintEngine>
#include <QPainterPath>

namespace sourcescope::ui {
namespace {

// SVG files cannot clip, and a wide ring would run over the next slice.
QPainterPath partWithin(const QPainterPath& outline, const QRectF& clip) {
  constexpr int kSteps = 360;
  QPainterPath inside;
  bool drawing = false;
  for (int step = 0; step <= kSteps; ++step) {
    const QPointF point = outline.pointAtPercent(1.0 * step / kSteps);
    if (clip.contains(point)) drawing ? inside.lineTo(point) : inside.moveTo(point);
    drawing = clip.contains(point);
  }
  return inside;
}

// QPicture would compress each picture as it is drawn, which takes longer than drawing it.
class Recorder : public QPaintEngine, public QPaintDevice {
 public:
  Recorder(QSize size, Drawing::Strokes& strokes)
      : QPaintEngine(AllFeatures), size_(size), strokes_(strokes) {}

  [[nodiscard]] QPaintEngine* paintEngine() const override { return const_cast<Recorder*>(this); }
  [[nodiscard]] Type type() const override { return User; }
  bool begin(QPaintDevice* /*device*/) override { return true; }
  bool end() override { return true; }
  void updateState(const QPaintEngineState& /*state*/) override {}

  void drawPath(const QPainterPath& path) override {
    const QPainter& from = *painter();
    if (from.hasClipping() && from.brush() == Qt::NoBrush &&
        !from.clipBoundingRect().contains(path.boundingRect()))
      return keep(
          [inside = partWithin(path, from.clipBoundingRect())](QPainter& out) { out.drawPath(inside); });
    keep([path](QPainter& out) { out.drawPath(path); });
  }

  using QPaintEngine::drawPolygon;
  void drawPolygon(const QPointF* points, int count, PolygonDrawMode mode) override {
    const auto isBeyond = [clip = painter()->clipBoundingRect()](const QPointF& point) {
      return !clip.contains(point);
    };
    if (mode == PolylineMode && painter()->hasClipping() && std::all_of(points, points + count, isBeyond))
      return;
    keep([corners = QPolygonF(QList<QPointF>(points, points + count)), mode](QPainter& out) {
      mode == PolylineMode ? out.drawPolyline(corners) : out.drawPolygon(corners);
    });
  }

  void drawImage(const QRectF& place, const QImage& image, const QRectF& part,
                 Qt::ImageConversionFlags /*flags*/) override {
    keep([place, image, part](QPainter& out) { out.drawImage(place, image, part); });
  }

  void drawPixmap(const QRectF& place, const QPixmap& pixmap, const QRectF& part) override {
    drawImage(place, pixmap.toImage(), part, {});
  }

  void drawTextItem(const QPointF& at, const QTextItem& item) override {
    // A screen's coloured fringes have no place in a file.
    QFont font = painter()->font();
    font.setStyleStrategy(QFont::NoSubpixelAntialias);
    keep([at, text = item.text(), font](QPainter& out) {
      out.setFont(font);
      out.drawText(at, text);
    });
  }

 protected:
  [[nodiscard]] int metric(PaintDeviceMetric which) const override {
    if (which == PdmWidth || which == PdmHeight) return which == PdmWidth ? size_.width() : size_.height();
    if (which == PdmDevicePixelRatio) return 1;
    if (which == PdmDevicePixelRatioScaled) return static_cast<int>(devicePixelRatioFScale());
    return which == PdmDepth ? 32 : 96;
  }

 private:
  void keep(std::function<void(QPainter&)> stroke) {
    const QPainter& from = *painter();
    strokes_.emplace_back([stroke = std::move(stroke), pen = from.pen(), brush = from.brush(),
                           placing = from.worldTransform(),
                           clip = from.hasClipping() ? from.clipBoundingRect() : QRectF()](QPainter& out) {
      out.save();
      out.setWorldTransform(placing, true);
      if (!clip.isNull()) out.setClipRect(clip);
      out.setPen(pen);
      out.setBrush(brush);
      stroke(out);
      out.restore();
    });
  }

  QSize size_;
  Drawing::Strokes& strokes_;
};

}  // namespace

void Drawing::add(const std::function<void(QPainter&)>& paint) {
  Recorder recorder(size_, *strokes_);
  QPainter painter(&recorder);
  paint(painter);
}

void Drawing::replay(QPainter& painter, double pixels) const {
  painter.setRenderHints(QPainter::Antialiasing | QPainter::SmoothPixmapTransform |
                         QPainter::LosslessImageRendering);
  painter.scale(pixels / size_.width(), pixels / size_.width());
  for (const auto& stroke : *strokes_) stroke(painter);
}

QImage Drawing::picture(int width) const {
  QImage picture(width, static_cast<int>(1LL * width * size_.height() / size_.width()), QImage::Format_RGB32);
  if (picture.isNull()) throw std::bad_alloc();
  picture.fill(Qt::white);
  QPainter painter(&picture);
  replay(painter, width);
  painter.end();
  return picture;
}

}  // namespace sourcescope::ui
