#include "ui/views/brain_globe.h"

#include <numbers>

#include "core/anatomy/anatomy.h"
#include "core/numeric/parallel.h"
#include "ui/views/slice_colours.h"

namespace sourcescope::ui {
namespace {

constexpr int kGlobeRows = 37;
constexpr QSize kGlobePicture(576, 288);

// Between the three vertices that lie most nearly in that direction.
double radiusTowards(const Points& rays, const Eigen::RowVectorXd& radii, const Point& direction) {
  Eigen::RowVectorXd nearness = direction.transpose() * rays;
  double sum = 0;
  double weights = 0;
  for (int i = 0; i < 3; ++i) {
    Index vertex = 0;
    const double weight = 1 / (1.0005 - nearness.maxCoeff(&vertex));
    sum += weight * radii[vertex];
    weights += weight;
    nearness[vertex] = -1;
  }
  return sum / weights;
}

}  // namespace

bool BrainGlobe::suits(const MapPicture& map) {
  return map.anatomy && map.anatomy->sketches[1].vertices.size() > 0 && map.space &&
         map.space->cells() != nullptr && map.scale.coloured;
}

Eigen::Vector3f BrainGlobe::surfaceAt(float round, float down) const {
  const double x = round * (kColumns - 1.001);
  const double y = down * (kGlobeRows - 1.001);
  const Point* first = &corners_[static_cast<int>(y) * kColumns + static_cast<int>(x)];
  const auto along = [share = x - std::floor(x)](const Point* from) -> Point {
    return from[0] + share * (from[1] - from[0]);
  };
  return (along(first) + (y - std::floor(y)) * (along(first + kColumns) - along(first))).cast<float>();
}

void BrainGlobe::wrap(const MapPicture& map) {
  anatomy_ = map.anatomy;
  const Points& vertices = map.anatomy->sketches[1].vertices;
  centre_ = vertices.rowwise().mean();
  const Eigen::RowVectorXd radii = (vertices.colwise() - centre_).colwise().norm();
  const Points rays = (vertices.colwise() - centre_).colwise().normalized();
  corners_.resize(kColumns * kGlobeRows);
  forEachBlock(std::ssize(corners_), kColumns, {}, [&](Index first, Index count) {
    const Index row = first / kColumns;
    const double down = std::numbers::pi * static_cast<double>(row) / (kGlobeRows - 1);
    for (Index column = 0; column < count; ++column) {
      const double round = 2 * std::numbers::pi * static_cast<double>(column) / (kColumns - 1);
      const Point direction(std::sin(down) * std::sin(round), -std::sin(down) * std::cos(round),
                            std::cos(down));
      corners_[first + column] = centre_ + radiusTowards(rays, radii, direction) * direction;
    }
  });
  // The slices' contrast must not change it.
  MapPicture plain = map;
  plain.display = {};
  const SliceColours mri(plain);
  Eigen::MatrixXf greys(kGlobePicture.width(), kGlobePicture.height());
  forEachBlock(greys.cols(), 8, {}, [&](Index first, Index count) {
    for (Index y = first; y < first + count; ++y) {
      for (Index x = 0; x < greys.rows(); ++x) {
        const Eigen::Vector3f at =
            surfaceAt((static_cast<float>(x) + 0.5F) / static_cast<float>(greys.rows()),
                      (static_cast<float>(y) + 0.5F) / static_cast<float>(greys.cols()));
        const Eigen::Vector3f inwards = (centre_.cast<float>() - at).normalized();
        greys(x, y) =
            static_cast<float>(mri.greyAt(at + 0.006F * inwards) + mri.greyAt(at + 0.009F * inwards));
      }
    }
  });
  const float mean = greys.leftCols(greys.cols() * 2 / 3).mean();
  folds_ = QImage(kGlobePicture, QImage::Format_RGB32);
  for (int y = 0; y < folds_.height(); ++y) {
    auto* line = reinterpret_cast<QRgb*>(folds_.scanLine(y));
    for (int x = 0; x < folds_.width(); ++x) {
      const int grey =
          static_cast<int>(std::clamp(195 + 170 * (greys(x, y) / std::max(mean, 1.0F) - 1), 70.0F, 245.0F));
      line[x] = qRgb(grey, grey - 5, grey - 9);
    }
  }
}

QImage BrainGlobe::painted(const MapPicture& map) {
  constexpr int kSteps = 10;
  if (anatomy_.lock() != map.anatomy) wrap(map);
  const SliceColours colours(map);
  const auto threshold = static_cast<float>(map.scale.threshold * map.scale.locatorTop);
  QImage picture = folds_.copy();
  auto* const pixels = reinterpret_cast<QRgb*>(picture.bits());
  // The map is smoother than the folds, and is sought at a ninth as many places.
  const QSize cells = kGlobePicture / 3;
  Eigen::MatrixXf values = Eigen::MatrixXf::Zero(cells.width(), cells.height());
  Eigen::MatrixXf locator = values;
  forEachBlock(cells.height(), 8, {}, [&](Index first, Index count) {
    for (Index y = first; y < first + count; ++y) {
      for (Index x = 0; x < cells.width(); ++x) {
        Eigen::Vector3f at = surfaceAt((static_cast<float>(x) + 0.5F) / static_cast<float>(cells.width()),
                                       (static_cast<float>(y) + 0.5F) / static_cast<float>(cells.height()));
        const Eigen::Vector3f stride =
            static_cast<float>(kDeepest / kSteps) * (centre_.cast<float>() - at).normalized();
        for (int step = 0; step < kSteps; ++step) {
          if (!map.field->mayReach(at += stride, 0.8F * threshold)) continue;
          const MapField::Sample sample = map.field->at(at);
          if (sample.locator <= locator(x, y) || (map.overNoise && sample.overNoise < 1)) continue;
          values(x, y) = sample.value;
          locator(x, y) = sample.locator;
        }
      }
    }
  });
  forEachBlock(kGlobePicture.height(), 24, {}, [&](Index first, Index count) {
    for (Index y = first; y < first + count; ++y) {
      for (Index x = 0; x < kGlobePicture.width(); ++x) {
        if (locator(x / 3, y / 3) == 0) continue;
        const auto at = [&](const Eigen::MatrixXf& nodes) {
          return sampleNodes(nodes, static_cast<float>(x - 1) / 3, static_cast<float>(y - 1) / 3);
        };
        QRgb& pixel = pixels[y * kGlobePicture.width() + x];
        pixel = colours.overlaid({true, at(values), at(locator)}, pixel);
      }
    }
  });
  return picture;
}

}  // namespace sourcescope::ui
