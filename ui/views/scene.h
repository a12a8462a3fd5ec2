#pragma once

#include <QColor>
#include <QPointF>
#include <map>
#include "core/data/source_space.h"
#include "core/geometry/surface.h"
#include "core/geometry/transform.h"
#include "ui/views/vtk_stage.h"

namespace sourcescope::ui {

/// Coloured lines and faces in head coordinates.
struct Shape {
  std::vector<Point> vertices;
  std::vector<QRgb> colours;  ///< One a vertex.
  std::vector<std::vector<long long>> dots;
  std::vector<std::vector<long long>> lines;
  std::vector<std::vector<long long>> faces;

  std::vector<long long> add(const std::vector<Point>& corners, QRgb colour);
  void addSurface(const Surface& surface, QRgb colour);
  void addBall(const Sphere& sphere, int rings, QRgb colour);
  void addCircle(const Sphere& sphere, const Point& normal, QRgb colour);
  void addArrow(const Point& from, const Point& to, QRgb colour);
  /// Where `values`, one a point of `lattice`, cross `level`.
  void addIsosurface(const Lattice& lattice, const Eigen::VectorXf& values, double level, QRgb colour);
};

/// Named shapes under a camera that orbits a point.
class Scene {
 public:
  /// Hollow draws the far side only: what is inside stays in view without the cost of transparency.
  /// Glass is translucent, and drawn last in the order in which it was first set.
  enum class Style { Flat, Lit, Hollow, Wire, Glass };

  explicit Scene(VtkStage& stage);
  ~Scene();
  Scene(const Scene&) = delete;
  Scene& operator=(const Scene&) = delete;

  void set(const std::string& name, const Shape& shape, Style style);
  /// A lit surface over a grid of `columns` corners a row, with `picture` stretched across it. A null
  /// `picture` hides it.
  void setPainted(const std::string& name, const std::vector<Point>& corners, int columns,
                  const QImage& picture);
  /// A parallelogram from its top left corner. Clear pixels leave holes, and a null `picture` hides it.
  void setPicture(const std::string& name, const QImage& picture, const Point& corner, const Point& right,
                  const Point& down);
  /// Looks at `sphere` from `direction`, with z up, and fills a view of `size` with it.
  void look(const Sphere& sphere, const Point& direction, QSizeF size);
  QImage render(QSize pixels, const QColor& background);
  /// In a view of the size last given to `look`.
  [[nodiscard]] QPointF project(const Point& position) const;

 private:
  struct Parts;
  VtkStage& stage_;
  std::unique_ptr<Parts> parts_;
  Eigen::Matrix<double, 2, 3> projection_ = Eigen::Matrix<double, 2, 3>::Zero();
  Point focus_ = Point::Zero();
  QPointF middle_;
};

}  // namespace sourcescope::ui
