#include "ui/views/slice_frame.h"

#include "core/anatomy/anatomy.h"

namespace sourcescope::ui {

void SliceFrame::surround(const Points& scalp) {
  const Points vertices = toAxes * scalp;
  const double top = vertices.row(2).maxCoeff();
  const double base = top - 0.8 * (vertices.row(0).maxCoeff() - vertices.row(0).minCoeff());
  Eigen::AlignedBox3d box;
  for (const auto vertex : vertices.colwise()) {
    if (vertex.z() >= base) box.extend(vertex);
  }
  reach = box.sizes().maxCoeff() / 2;
  centre = box.center();
  centre.z() = top - 0.86 * reach;
}

void SliceFrame::zoomOn(const Point& position, double zoom) {
  const Point focus = toAxes * position;
  centre = focus + (centre - focus) / (zoom * zoom);
  reach /= zoom;
}

bool SliceFrame::shows(const Point& position) const {
  return (toAxes * position - centre).cwiseAbs().maxCoeff() < reach;
}

SliceFrame wholeFrame(const Sphere& scalp, const Anatomy* anatomy, SliceAxes axes) {
  SliceFrame frame{.centre = scalp.centre, .reach = scalp.radius};
  if (anatomy == nullptr) return frame;
  frame.alongMri = axes == SliceAxes::Mri || (axes == SliceAxes::Automatic && !anatomy->isTemplate);
  if (frame.alongMri) {
    frame.name = anatomy->isTemplate ? "MNI" : "MRI";
    frame.toAxes = anatomy->toMri;
    frame.fromAxes = frame.toAxes.inverse();
  }
  frame.surround(anatomy->scalp.vertices);
  return frame;
}

const Names<MapLayout>& mapLayoutNames() {
  using enum MapLayout;
  static const Names<MapLayout> names{{Slices, "slices", "Three slices"},
                                      {AxialMosaic, "axial", "Axial mosaic"},
                                      {CoronalMosaic, "coronal", "Coronal mosaic"},
                                      {SagittalMosaic, "sagittal", "Sagittal mosaic"},
                                      {GlassBrain, "glass-brain", "Glass brain"}};
  return names;
}

const Names<SliceAxes>& sliceAxesNames() {
  using enum SliceAxes;
  static const Names<SliceAxes> names{
      {Automatic, "auto", "Automatic"}, {Head, "head", "The head's"}, {SliceAxes::Mri, "mri", "The MRI's"}};
  return names;
}

const Names<bool>& conventionNames() {
  static const Names<bool> names{{false, "neurological", "Neurological (L on the left)"},
                                 {true, "radiological", "Radiological (L on the right)"}};
  return names;
}

}  // namespace sourcescope::ui
