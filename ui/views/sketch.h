#pragma once

#include <Eigen/Core>
#include <QColor>
#include <QImage>
#include <QPolygonF>
#include <QRectF>
#include <functional>
#include <span>

class QPainter;
class vtkContext2D;

namespace sourcescope::ui {

/// Draws in a widget's coordinates: with VTK for the screen, which keeps VTK's headers out of the views, or
/// as lines for a figure. Its colours are `adapted`, except those of a raster.
class Sketch {
 public:
  /// `scale` is pixels for each unit of the widget, whose height is `height`.
  Sketch(vtkContext2D& context, double scale, double height)
      : context_(&context), scale_(scale), height_(height) {}
  Sketch(QPainter& painter, double scale) : painter_(&painter), scale_(scale) {}

  [[nodiscard]] double scale() const { return scale_; }
  /// A width of 0 is one pixel, which is much the fastest.
  void polyline(std::span<const QPointF> points, const QColor& colour, double width = 0);
  /// Each two points are one line.
  void segments(std::span<const QPointF> ends, const QColor& colour, double width = 0);
  void line(QPointF from, QPointF to, const QColor& colour, double width = 0);
  void rectangle(const QRectF& area, const QColor& colour);
  void disc(QPointF centre, double radius, const QColor& colour);
  void circle(QPointF centre, double radius, const QColor& colour, double width = 1);
  /// How many pixels `raster` asks for, each at its middle.
  [[nodiscard]] QSize pixelsOf(const QRectF& area) const {
    return (area.size() * scale_).toSize().expandedTo({0, 0});
  }
  /// Fills `area` with `colourAt(x, y)`, whose arguments run from 0 to 1, rightwards and upwards.
  /// Several threads call it at once.
  void raster(const QRectF& area, const std::function<QRgb(float x, float y)>& colourAt);
  /// The lines where `nodes`, indexed (x, y) and spanning `area`, cross `levels`; only where `shown(x, y)`.
  void contours(const QRectF& area, const Eigen::MatrixXf& nodes, std::span<const double> levels,
                const QColor& colour, const std::function<bool(float x, float y)>& shown);
  /// Limits drawing to `area`; a null one lifts the limit.
  void clip(const QRectF& area);

 private:
  [[nodiscard]] std::vector<float> toPixels(std::span<const QPointF> points) const;
  void setStyle(const QColor& line, double width, const QColor& fill = Qt::transparent);

  [[nodiscard]] QPolygonF clipped(std::span<const QPointF> points) const;
  void rasterWithVtk(const QRectF& area, const QImage& picture);

  vtkContext2D* context_ = nullptr;
  QPainter* painter_ = nullptr;
  double scale_;
  double height_ = 0;
  QRectF clip_;
};

/// Bilinear, at fractional indices that are clamped to the matrix.
float sampleNodes(const Eigen::MatrixXf& nodes, float x, float y);

}  // namespace sourcescope::ui
