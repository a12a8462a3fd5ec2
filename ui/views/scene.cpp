#include "ui/views/scene.h"

#include <vtkActor.h>
#include <vtkCamera.h>
#include <vtkCellArray.h>
#include <vtkFloatArray.h>
#include <vtkFlyingEdges3D.h>
#include <vtkImageData.h>
#include <vtkLight.h>
#include <vtkNew.h>
#include <vtkPlaneSource.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkPolyDataMapper.h>
#include <vtkPolyDataNormals.h>
#include <vtkProperty.h>
#include <vtkRenderer.h>
#include <vtkSphereSource.h>
#include <vtkTexture.h>
#include <vtkUnsignedCharArray.h>
#include <Eigen/Geometry>
#include <numbers>

namespace sourcescope::ui {

namespace {

void appendFaces(Shape& shape, vtkPolyData& data, QRgb colour) {
  std::vector<Point> corners;
  for (vtkIdType i = 0; i < data.GetNumberOfPoints(); ++i) corners.emplace_back(data.GetPoint(i));
  const std::vector<long long> added = shape.add(corners, colour);
  vtkIdType count = 0;
  const vtkIdType* ids = nullptr;
  for (data.GetPolys()->InitTraversal(); data.GetPolys()->GetNextCell(count, ids) != 0;) {
    shape.faces.push_back({added[ids[0]], added[ids[1]], added[ids[2]]});
  }
}

std::vector<Point> circlePoints(const Sphere& sphere, const Point& normal, int steps) {
  std::vector<Point> points;
  for (int i = 0; i <= steps; ++i) {
    const Eigen::AngleAxisd turn(2 * std::numbers::pi * i / steps, normal.normalized());
    points.emplace_back(sphere.centre + sphere.radius * (turn * normal.unitOrthogonal()));
  }
  return points;
}

vtkSmartPointer<vtkCellArray> cellsOf(const std::vector<std::vector<long long>>& lists) {
  auto cells = vtkSmartPointer<vtkCellArray>::New();
  for (const auto& list : lists) {
    cells->InsertNextCell(static_cast<int>(list.size()));
    for (const long long id : list) cells->InsertCellPoint(id);
  }
  return cells;
}

void setTexture(vtkActor* actor, const QImage& picture) {
  const QImage bytes = picture.convertToFormat(QImage::Format_RGBA8888);
  const vtkNew<vtkImageData> image;
  image->SetDimensions(bytes.width(), bytes.height(), 1);
  image->AllocateScalars(VTK_UNSIGNED_CHAR, 4);
  std::copy_n(bytes.constBits(), bytes.sizeInBytes(), static_cast<uchar*>(image->GetScalarPointer()));
  if (actor->GetTexture() == nullptr) actor->SetTexture(vtkNew<vtkTexture>());
  actor->GetTexture()->SetInputData(image);
}

vtkSmartPointer<vtkPolyData> polyDataOf(const Shape& shape, bool withNormals) {
  const vtkNew<vtkPoints> points;
  const vtkNew<vtkUnsignedCharArray> colours;
  colours->SetNumberOfComponents(3);
  for (size_t i = 0; i < shape.vertices.size(); ++i) {
    points->InsertNextPoint(shape.vertices[i].data());
    colours->InsertNextTuple3(qRed(shape.colours[i]), qGreen(shape.colours[i]), qBlue(shape.colours[i]));
  }
  auto data = vtkSmartPointer<vtkPolyData>::New();
  data->SetPoints(points);
  data->GetPointData()->SetScalars(colours);
  data->SetVerts(cellsOf(shape.dots));
  data->SetLines(cellsOf(shape.lines));
  data->SetPolys(cellsOf(shape.faces));
  if (!withNormals || shape.faces.empty()) return data;
  const vtkNew<vtkPolyDataNormals> normals;
  normals->SetInputData(data);
  normals->SplittingOff();
  normals->ConsistencyOff();
  normals->Update();
  return normals->GetOutput();
}

}  // namespace

std::vector<long long> Shape::add(const std::vector<Point>& corners, QRgb colour) {
  std::vector<long long> ids;
  for (const Point& corner : corners) {
    ids.push_back(std::ssize(vertices));
    vertices.push_back(corner);
    colours.push_back(colour);
  }
  return ids;
}

void Shape::addSurface(const Surface& surface, QRgb colour) {
  const auto ids = add({surface.vertices.colwise().begin(), surface.vertices.colwise().end()}, colour);
  for (const auto& triangle : surface.triangles.colwise())
    faces.push_back({ids[triangle[0]], ids[triangle[1]], ids[triangle[2]]});
}

void Shape::addBall(const Sphere& sphere, int rings, QRgb colour) {
  const vtkNew<vtkSphereSource> source;
  source->SetCenter(sphere.centre.data());
  source->SetRadius(sphere.radius);
  source->SetPhiResolution(rings);
  source->SetThetaResolution(2 * rings);
  source->Update();
  appendFaces(*this, *source->GetOutput(), colour);
}

void Shape::addCircle(const Sphere& sphere, const Point& normal, QRgb colour) {
  lines.push_back(add(circlePoints(sphere, normal, 64), colour));
}

void Shape::addArrow(const Point& from, const Point& to, QRgb colour) {
  if (from == to) return;
  const Point neck = from + 0.65 * (to - from);
  const auto addTube = [&](const Sphere& start, const Sphere& end) {
    const auto first = add(circlePoints(start, to - from, 10), colour);
    const auto second = add(circlePoints(end, to - from, 10), colour);
    for (size_t i = 1; i < first.size(); ++i)
      faces.push_back({first[i - 1], first[i], second[i], second[i - 1]});
  };
  addBall({from, 4 * kMillimetre}, 6, colour);
  addTube({from, 2.2 * kMillimetre}, {neck, 2.2 * kMillimetre});
  addTube({neck, 5.5 * kMillimetre}, {to, 0.1 * kMillimetre});
}

void Shape::addIsosurface(const Lattice& lattice, const Eigen::VectorXf& values, double level, QRgb colour) {
  // A border of zeros closes the surface at the grid's edge.
  const vtkNew<vtkImageData> volume;
  volume->SetExtent(-1, lattice.shape.x(), -1, lattice.shape.y(), -1, lattice.shape.z());
  volume->SetOrigin(lattice.corner.data());
  volume->SetSpacing(lattice.spacing, lattice.spacing, lattice.spacing);
  volume->AllocateScalars(VTK_FLOAT, 1);
  std::fill_n(static_cast<float*>(volume->GetScalarPointer()), volume->GetNumberOfPoints(), 0.0F);
  auto point = lattice.points.begin();
  for (int z = 0; z < lattice.shape.z(); ++z) {
    for (int y = 0; y < lattice.shape.y(); ++y) {
      auto* row = static_cast<float*>(volume->GetScalarPointer(0, y, z));
      for (int x = 0; x < lattice.shape.x(); ++x, ++point) row[x] = *point >= 0 ? values[*point] : 0;
    }
  }
  const vtkNew<vtkFlyingEdges3D> edges;
  edges->SetInputData(volume);
  edges->SetValue(0, level);
  edges->ComputeNormalsOff();
  edges->Update();
  appendFaces(*this, *edges->GetOutput(), colour);
}

struct Scene::Parts {
  vtkNew<vtkRenderer> renderer;
  std::map<std::string, vtkNew<vtkActor>> actors;
  std::vector<vtkActor*> glass;

  vtkActor* named(const std::string& name, bool isGlass) {
    vtkActor* actor = actors[name];
    if (actor->GetMapper() != nullptr) return actor;
    const vtkNew<vtkPolyDataMapper> mapper;
    mapper->SetColorModeToDirectScalars();
    actor->SetMapper(mapper);
    // Blending in the order of drawing costs a fraction of VTK's sorted pass.
    actor->ForceOpaqueOn();
    for (vtkActor* pane : glass) renderer->RemoveActor(pane);
    if (isGlass) {
      glass.push_back(actor);
    } else {
      renderer->AddActor(actor);
    }
    for (vtkActor* pane : glass) renderer->AddActor(pane);
    return actor;
  }
};

Scene::Scene(VtkStage& stage) : stage_(stage), parts_(std::make_unique<Parts>()) {
  // From above the viewer's left shoulder, which shows a shape better than light from the eye does.
  const vtkNew<vtkLight> light;
  light->SetLightTypeToCameraLight();
  light->SetPosition(-0.35, 0.55, 1);
  parts_->renderer->AddLight(light);
  stage_.add(parts_->renderer);
}

Scene::~Scene() {
  stage_.remove(parts_->renderer);
}

void Scene::set(const std::string& name, const Shape& shape, Style style) {
  vtkActor* actor = parts_->named(name, style == Style::Glass);
  actor->SetVisibility(shape.vertices.empty() ? 0 : 1);
  if (shape.vertices.empty()) return;
  const bool lit = style != Style::Flat && style != Style::Wire;
  actor->GetMapper()->SetInputDataObject(polyDataOf(shape, lit));
  vtkProperty& look = *actor->GetProperty();
  look.SetLighting(lit);
  look.SetAmbient(lit ? 0.42 : 0);
  look.SetDiffuse(lit ? 0.68 : 1);
  look.SetPointSize(2);
  look.SetOpacity(style == Style::Glass ? 0.24 : 1);
  look.SetBackfaceCulling(style == Style::Glass ? 1 : 0);
  look.SetFrontfaceCulling(style == Style::Hollow || style == Style::Wire ? 1 : 0);
  look.SetRepresentation(style == Style::Wire ? VTK_WIREFRAME : VTK_SURFACE);
}

void Scene::setPainted(const std::string& name, const std::vector<Point>& corners, int columns,
                       const QImage& picture) {
  if (picture.isNull()) return set(name, {}, Style::Lit);
  const int rows = static_cast<int>(corners.size()) / columns;
  Shape shape;
  shape.add(corners, qRgb(255, 255, 255));
  const vtkNew<vtkFloatArray> places;
  places->SetNumberOfComponents(2);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      places->InsertNextTuple2(column / (columns - 1.0), row / (rows - 1.0));
      const long long corner = row * columns + column;
      if (row > 0 && column > 0)
        shape.faces.push_back({corner, corner - columns, corner - columns - 1, corner - 1});
    }
  }
  set(name, shape, Style::Lit);
  vtkActor* actor = parts_->named(name, false);
  actor->GetMapper()->GetInput()->GetPointData()->SetTCoords(places);
  setTexture(actor, picture);
  actor->GetTexture()->InterpolateOn();
  actor->GetTexture()->RepeatOff();
}

void Scene::setPicture(const std::string& name, const QImage& picture, const Point& corner,
                       const Point& right, const Point& down) {
  vtkActor* actor = parts_->named(name, false);
  actor->SetVisibility(picture.isNull() ? 0 : 1);
  if (picture.isNull()) return;
  const vtkNew<vtkPlaneSource> plane;
  plane->SetOrigin(corner.data());
  plane->SetPoint1(Point(corner + right).data());
  plane->SetPoint2(Point(corner + down).data());
  plane->Update();
  actor->GetMapper()->SetInputDataObject(plane->GetOutput());
  setTexture(actor, picture);
  actor->GetProperty()->LightingOff();
}

void Scene::look(const Sphere& sphere, const Point& direction, QSizeF size) {
  const double pixelsPerMetre = std::min(size.width(), size.height()) / 2 / sphere.radius;
  const Point right = Point::UnitZ().cross(direction).normalized();
  projection_ << pixelsPerMetre * right.transpose(), -pixelsPerMetre * direction.cross(right).transpose();
  focus_ = sphere.centre;
  middle_ = {size.width() / 2, size.height() / 2};
  const Point eye = focus_ + direction;
  vtkCamera& camera = *parts_->renderer->GetActiveCamera();
  camera.ParallelProjectionOn();
  camera.SetFocalPoint(focus_.data());
  camera.SetPosition(eye.data());
  camera.SetViewUp(0, 0, 1);
  camera.SetParallelScale(middle_.y() / pixelsPerMetre);
  camera.SetClippingRange(0.3, 1.7);
}

QImage Scene::render(QSize pixels, const QColor& background) {
  parts_->renderer->SetBackground(background.redF(), background.greenF(), background.blueF());
  const auto lineWidth = static_cast<float>(std::max(1.0, pixels.height() / std::max(4 * middle_.y(), 1.0)));
  for (const auto& [name, actor] : parts_->actors) actor->GetProperty()->SetLineWidth(lineWidth);
  return stage_.render(parts_->renderer, pixels);
}

QPointF Scene::project(const Point& position) const {
  const Eigen::Vector2d offset = projection_ * (position - focus_);
  return middle_ + QPointF(offset.x(), offset.y());
}

}  // namespace sourcescope::ui
