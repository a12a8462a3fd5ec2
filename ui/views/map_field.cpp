#include "ui/views/map_field.h"

#include <algorithm>

namespace sourcescope::ui {

MapField::MapField(const SourceSpace& space, const Eigen::VectorXf& values, const Eigen::VectorXf& locator,
                   const Eigen::VectorXf& overNoise) {
  if (space.cells() == nullptr) return;
  const Lattice& lattice = *space.cells();
  // A border of empty cells lets the grid's edge be interpolated too.
  corner_ = (lattice.corner.array() - lattice.spacing).cast<float>();
  last_ = lattice.shape.cast<float>().array() + 1;
  perMetre_ = static_cast<float>(1 / lattice.spacing);
  row_ = lattice.shape.x() + 2;
  slice_ = row_ * (lattice.shape.y() + 2);
  cells_.assign(slice_ * (lattice.shape.z() + 2), Eigen::Array4f::Zero());
  auto point = lattice.points.begin();
  for (int z = 1; z <= lattice.shape.z(); ++z) {
    for (int y = 1; y <= lattice.shape.y(); ++y) {
      for (int x = 1; x <= lattice.shape.x(); ++x, ++point) {
        if (*point >= 0)
          cells_[x + row_ * y + slice_ * z] = {1, values[*point], locator[*point],
                                               overNoise.size() > 0 ? overNoise[*point] : 2};
      }
    }
  }
  ceilings_.resize(cells_.size());
  std::ranges::transform(cells_, ceilings_.begin(), [](const Eigen::Array4f& cell) { return cell[2]; });
  for (const Index step : {Index{1}, row_, slice_}) {
    for (Index i = 0; i + step < std::ssize(ceilings_); ++i)
      ceilings_[i] = std::max(ceilings_[i], ceilings_[i + step]);
  }
}

}  // namespace sourcescope::ui
