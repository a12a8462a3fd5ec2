#pragma once

#include <QImage>
#include <functional>
#include <memory>

class vtkContext2D;
class vtkRenderer;

namespace sourcescope::ui {

/// The one OpenGL context and VTK window in which every view is drawn, off screen. Views keep the picture, so
/// a moving cursor redraws nothing, and shaders are compiled once.
class VtkStage {
 public:
  /// It lives while any view holds it.
  static std::shared_ptr<VtkStage> shared();

  VtkStage();
  ~VtkStage();

  /// False when OpenGL 3.2 is missing; every picture is then null.
  [[nodiscard]] bool usable() const;
  void add(vtkRenderer* renderer);
  void remove(vtkRenderer* renderer);
  /// `renderer` must have been added.
  QImage render(vtkRenderer* renderer, QSize pixels);
  QImage paint(QSize pixels, const QColor& background, const std::function<void(vtkContext2D&)>& draw);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace sourcescope::ui
