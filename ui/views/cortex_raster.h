#pragma once

#include <QImage>
#include <QRectF>
#include "ui/views/cortex_picture.h"
#include "ui/views/map_picture.h"

namespace sourcescope::ui {

/// One view of one or both hemispheres.
struct CortexPanel {
  QRect area;    ///< In pixels.
  int side = 0;  ///< −1 for the left hemisphere, 1 for the right, and 0 for both.
  QString title;
  Eigen::Affine3f toPixels = Eigen::Affine3f::Identity();  ///< Rightwards, downwards and towards the viewer.
};

/// What each pixel shows of a cortex. Software OpenGL takes a tenth of a second for a cortex's triangles, and
/// a new map changes none of this. So they are drawn once, here, and each map only colours the pixels again.
class CortexRaster {
 public:
  /// `turn` is added to the sight's azimuth and elevation, in radians.
  void draw(const CortexPicture& picture, const CortexDisplay& display, QPointF turn, double zoom,
            QSize pixels);
  /// `marked` is the region to be outlined in colour, or −1.
  [[nodiscard]] QImage painted(const CortexPicture& picture, const MapPicture& map, int marked) const;

  [[nodiscard]] QSize size() const { return bare_.size(); }
  [[nodiscard]] const std::vector<CortexPanel>& panels() const { return panels_; }
  [[nodiscard]] std::optional<Index> vertexAt(QPoint pixel) const;
  /// Where a vertex lies in a panel, and whether nothing hides it there.
  [[nodiscard]] std::pair<QPointF, bool> project(const CortexPanel& panel, Index vertex) const;
  /// The middle of the hemisphere on `side`.
  [[nodiscard]] QPointF middleOf(const CortexPanel& panel, int side) const;

 private:
  struct Fragment {
    int pixel = 0;
    std::array<int, 3> vertices{};
    std::array<float, 3> weights{};
    float light = 1;
    std::uint8_t grey = 0;  // before the light

    [[nodiscard]] int nearest() const {
      return vertices.at(std::ranges::max_element(weights) - weights.begin());
    }
  };
  struct Border {
    int pixel = 0;
    std::array<int, 2> regions{};
  };

  void takeShape(const std::shared_ptr<const Cortex>& shape, CortexSurface surface);
  void layOut(CortexSight sight, QPointF turn, double zoom);
  [[nodiscard]] std::vector<Fragment> fragmentsOf(const CortexPanel& panel);
  void findBorders(const Parcellation& regions);
  void paintFindings(QRgb* colours, const CortexPicture& picture, const MapPicture& map) const;

  std::shared_ptr<const Cortex> shape_;
  CortexSurface surface_ = CortexSurface::Inflated;
  Eigen::Matrix3Xf positions_;
  Eigen::Matrix3Xf normals_;
  Eigen::VectorXf greys_;
  std::array<Eigen::AlignedBox3f, 2> boxes_;  // of the left hemisphere and the right

  std::vector<CortexPanel> panels_;
  std::vector<float> heights_;  // of each pixel
  std::vector<int> fragmentAt_;
  std::vector<Fragment> fragments_;
  std::vector<Border> borders_;
  bool outlines_ = true;
  QImage bare_;
};

}  // namespace sourcescope::ui
