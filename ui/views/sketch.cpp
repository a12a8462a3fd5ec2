#include "ui/views/sketch.h"

#include <vtkBrush.h>
#include <vtkCellArray.h>
#include <vtkContext2D.h>
#include <vtkContextDevice2D.h>
#include <vtkFlyingEdges2D.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkPen.h>
#include <vtkPolyData.h>
#include <QPainter>
#include <algorithm>
#include <array>
#include <numbers>

#include "core/numeric/parallel.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

std::vector<float> Sketch::toPixels(std::span<const QPointF> points) const {
  std::vector<float> pixels;
  pixels.reserve(2 * points.size());
  for (const QPointF& point : points) {
    pixels.push_back(static_cast<float>(scale_ * point.x()));
    pixels.push_back(static_cast<float>(scale_ * (height_ - point.y())));
  }
  return pixels;
}

// SVG files cannot clip.
QPolygonF Sketch::clipped(std::span<const QPointF> points) const {
  QPolygonF inside(QList<QPointF>(points.begin(), points.end()));
  for (QPointF& point : inside) {
    if (!clip_.isEmpty())
      point = {std::clamp(point.x(), clip_.left(), clip_.right()),
               std::clamp(point.y(), clip_.top(), clip_.bottom())};
  }
  return inside;
}

void Sketch::setStyle(const QColor& line, double width, const QColor& fill) {
  const QColor pen = adapted(line);
  const QColor brush = adapted(fill);
  if (painter_ != nullptr) {
    painter_->setPen(pen.alpha() == 0
                         ? QPen(Qt::NoPen)
                         : QPen(pen, std::max(width, 0.6), Qt::SolidLine, Qt::FlatCap, Qt::RoundJoin));
    painter_->setBrush(brush.alpha() == 0 ? QBrush() : QBrush(brush));
    return;
  }
  context_->GetPen()->SetColorF(pen.redF(), pen.greenF(), pen.blueF(), pen.alphaF());
  context_->GetPen()->SetLineType(pen.alpha() == 0 ? vtkPen::NO_PEN : vtkPen::SOLID_LINE);
  context_->GetPen()->SetWidth(static_cast<float>(std::max({1.0, scale_ / 2, width * scale_})));
  context_->GetBrush()->SetColorF(brush.redF(), brush.greenF(), brush.blueF(), brush.alphaF());
}

void Sketch::polyline(std::span<const QPointF> points, const QColor& colour, double width) {
  if (points.size() < 2) return;
  setStyle(colour, width);
  if (painter_ != nullptr) return painter_->drawPolyline(clipped(points));
  context_->DrawPoly(toPixels(points).data(), static_cast<int>(points.size()));
}

void Sketch::segments(std::span<const QPointF> ends, const QColor& colour, double width) {
  if (ends.size() < 2) return;
  setStyle(colour, width);
  if (painter_ != nullptr) return painter_->drawLines(clipped(ends));
  context_->DrawLines(toPixels(ends).data(), static_cast<int>(ends.size()));
}

void Sketch::line(QPointF from, QPointF to, const QColor& colour, double width) {
  polyline(std::array{from, to}, colour, width);
}

void Sketch::rectangle(const QRectF& area, const QColor& colour) {
  setStyle(Qt::transparent, 0, colour);
  if (painter_ != nullptr) return painter_->drawRect(area);
  context_->DrawQuad(
      toPixels(std::array{area.topLeft(), area.topRight(), area.bottomRight(), area.bottomLeft()}).data());
}

namespace {

std::vector<QPointF> ring(QPointF centre, double radius) {
  const int corners = std::clamp(static_cast<int>(4 * radius), 10, 96);
  std::vector<QPointF> points;
  for (int i = 0; i <= corners; ++i) {
    const double angle = 2 * std::numbers::pi * i / corners;
    points.push_back(centre + radius * QPointF(std::cos(angle), std::sin(angle)));
  }
  return points;
}

}  // namespace

void Sketch::disc(QPointF centre, double radius, const QColor& colour) {
  setStyle(Qt::transparent, 0, colour);
  if (painter_ != nullptr) return painter_->drawEllipse(centre, radius, radius);
  const std::vector<QPointF> points = ring(centre, radius);
  context_->GetDevice()->DrawPolygon(toPixels(points).data(), static_cast<int>(points.size()));
}

void Sketch::circle(QPointF centre, double radius, const QColor& colour, double width) {
  polyline(ring(centre, radius), colour, width);
}

void Sketch::raster(const QRectF& area, const std::function<QRgb(float, float)>& colourAt) {
  const int columns = pixelsOf(area).width();
  const int rows = pixelsOf(area).height();
  if (columns < 1 || rows < 1) return;
  QImage picture(columns, rows, QImage::Format_RGBA8888);
  uchar* const start = picture.bits();
  forEachBlock(rows, 8, {}, [&](Index first, Index count) {
    for (Index row = first; row < first + count; ++row) {
      // VTK's rows run upwards.
      uchar* bytes = start + 4 * columns * (painter_ != nullptr ? rows - 1 - row : row);
      for (int column = 0; column < columns; ++column) {
        const QRgb colour = colourAt((static_cast<float>(column) + 0.5F) / static_cast<float>(columns),
                                     (static_cast<float>(row) + 0.5F) / static_cast<float>(rows));
        for (const int part : {qRed(colour), qGreen(colour), qBlue(colour), qAlpha(colour)}) *bytes++ = part;
      }
    }
  });
  painter_ != nullptr ? painter_->drawImage(area, picture) : rasterWithVtk(area, picture);
}

void Sketch::rasterWithVtk(const QRectF& area, const QImage& picture) {
  const vtkNew<vtkImageData> image;
  image->SetDimensions(picture.width(), picture.height(), 1);
  image->AllocateScalars(VTK_UNSIGNED_CHAR, 4);
  std::copy_n(picture.constBits(), picture.sizeInBytes(), static_cast<uchar*>(image->GetScalarPointer()));
  context_->GetBrush()->SetColorF(1, 1, 1, 1);
  const std::vector<float> corner = toPixels(std::array{area.bottomLeft()});
  context_->DrawImage(std::round(corner[0]), std::round(corner[1]), image);
}

void Sketch::contours(const QRectF& area, const Eigen::MatrixXf& nodes, std::span<const double> levels,
                      const QColor& colour, const std::function<bool(float, float)>& shown) {
  const vtkNew<vtkImageData> image;
  image->SetDimensions(static_cast<int>(nodes.rows()), static_cast<int>(nodes.cols()), 1);
  image->SetSpacing(1.0 / static_cast<double>(nodes.rows() - 1), 1.0 / static_cast<double>(nodes.cols() - 1),
                    1);
  image->AllocateScalars(VTK_FLOAT, 1);
  std::copy_n(nodes.data(), nodes.size(), static_cast<float*>(image->GetScalarPointer()));
  const vtkNew<vtkFlyingEdges2D> squares;
  squares->SetInputData(image);
  for (size_t i = 0; i < levels.size(); ++i) squares->SetValue(static_cast<int>(i), levels[i]);
  squares->Update();
  vtkPolyData& found = *squares->GetOutput();
  std::vector<QPointF> ends;
  vtkIdType count = 0;
  const vtkIdType* ids = nullptr;
  for (found.GetLines()->InitTraversal(); found.GetLines()->GetNextCell(count, ids) != 0;) {
    const Eigen::Vector3d from(found.GetPoint(ids[0]));
    const Eigen::Vector3d to(found.GetPoint(ids[1]));
    if (!shown(static_cast<float>(from.x() + to.x()) / 2, static_cast<float>(from.y() + to.y()) / 2))
      continue;
    for (const auto& end : {from, to})
      ends.push_back(area.bottomLeft() + QPointF(end.x() * area.width(), -end.y() * area.height()));
  }
  segments(ends, colour);
}

void Sketch::clip(const QRectF& area) {
  clip_ = area;
  if (painter_ != nullptr) return;
  context_->GetDevice()->EnableClipping(!area.isNull());
  if (area.isNull()) return;
  const QRect box =
      QRectF(scale_ * QPointF(area.left(), height_ - area.bottom()), scale_ * area.size()).toAlignedRect();
  std::array<int, 4> extent{box.x(), box.y(), box.width(), box.height()};
  context_->GetDevice()->SetClipping(extent.data());
}

float sampleNodes(const Eigen::MatrixXf& nodes, float x, float y) {
  x = std::clamp(x, 0.0F, static_cast<float>(nodes.rows() - 1));
  y = std::clamp(y, 0.0F, static_cast<float>(nodes.cols() - 1));
  const auto left = static_cast<Eigen::Index>(x);
  const auto low = static_cast<Eigen::Index>(y);
  const Eigen::Index right = std::min(left + 1, nodes.rows() - 1);
  const Eigen::Index high = std::min(low + 1, nodes.cols() - 1);
  const float across = x - static_cast<float>(left);
  const float below = nodes(left, low) + across * (nodes(right, low) - nodes(left, low));
  const float above = nodes(left, high) + across * (nodes(right, high) - nodes(left, high));
  return below + (y - static_cast<float>(low)) * (above - below);
}

}  // namespace sourcescope::ui
