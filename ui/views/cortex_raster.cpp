#include "ui/views/cortex_raster.h"

#include <numbers>
#include "core/geometry/mesh.h"
#include "core/numeric/parallel.h"
#include "ui/views/colours.h"
#include "ui/views/slice_colours.h"

namespace sourcescope::ui {

namespace {

constexpr float kNoHeight = -1e30F;

struct Sightline {
  int side;
  double azimuth;  // of the viewer, in quarter turns from the subject's right towards the front
  double elevation;
  const char* title;
};

std::vector<Sightline> sightlinesOf(CortexSight sight) {
  const Sightline left{-1, 2, 0, "Left, lateral"};
  const Sightline right{1, 0, 0, "Right, lateral"};
  const Sightline leftMedial{-1, 0, 0, "Left, medial"};
  const Sightline rightMedial{1, 2, 0, "Right, medial"};
  switch (sight) {
    case CortexSight::Left:
      return {left};
    case CortexSight::Right:
      return {right};
    case CortexSight::LeftMedial:
      return {leftMedial};
    case CortexSight::RightMedial:
      return {rightMedial};
    case CortexSight::Top:
      return {{0, 3, 1, "From above"}};
    case CortexSight::Bottom:
      return {{0, 1, -1, "From below"}};
    case CortexSight::Front:
      return {{0, 1, 0, "From the front"}};
    case CortexSight::Back:
      return {{0, 3, 0, "From behind"}};
    case CortexSight::Four:
      break;
  }
  return {left, right, leftMedial, rightMedial};
}

// Its rows lead rightwards, downwards and towards the viewer.
Eigen::Matrix3f screenAxes(const Sightline& line, QPointF turn) {
  const double azimuth = line.azimuth * std::numbers::pi / 2 + turn.x();
  const double elevation = line.elevation * std::numbers::pi / 2 + turn.y();
  const Point towards(std::cos(azimuth) * std::cos(elevation), std::sin(azimuth) * std::cos(elevation),
                      std::sin(elevation));
  const Point rightwards(-std::sin(azimuth), std::cos(azimuth), 0);
  Eigen::Matrix3d axes;
  axes << rightwards.transpose(), rightwards.cross(towards).transpose(), towards.transpose();
  return axes.cast<float>();
}

QRgb lit(QRgb colour, float light) {
  const auto part = [&](int value) { return static_cast<int>(static_cast<float>(value) * light); };
  return qRgb(part(qRed(colour)), part(qGreen(colour)), part(qBlue(colour)));
}

// For each vertex: 1 if it has a value, the value, the locator, and the strength over noise.
std::vector<Eigen::Array4f> samplesAtVertices(const CortexPicture& picture, const MapPicture& map) {
  std::vector<Eigen::Array4f> samples(picture.shape->size(), Eigen::Array4f::Zero());
  const bool blended = picture.blends && picture.space == map.space && map.pointValues;
  forEachBlock(std::ssize(samples), 16384, {}, [&](Index first, Index count) {
    for (Index vertex = first; vertex < first + count; ++vertex) {
      if (!blended) {
        const MapField::Sample sample = map.field->at(picture.placed->middle.col(vertex).cast<float>());
        if (sample.inside) samples[vertex] = {1, sample.value, sample.locator, sample.overNoise};
        continue;
      }
      const VertexBlend& blend = (*picture.blends)[vertex];
      for (size_t i = 0; i < blend.points.size(); ++i) {
        const int point = blend.points[i];
        samples[vertex] +=
            blend.weights[i] * Eigen::Array4f(1, (*map.pointValues)[point], (*map.locator)[point],
                                              map.overNoise ? (*map.overNoise)[point] : 2);
      }
    }
  });
  return samples;
}

}  // namespace

void CortexRaster::takeShape(const std::shared_ptr<const Cortex>& shape, CortexSurface surface) {
  if (shape == shape_ && surface == surface_) return;
  shape_ = shape;
  surface_ = surface;
  const bool pial = surface == CortexSurface::Pial && shape->pial.cols() > 0;
  const Points& points = surface == CortexSurface::Inflated ? shape->inflated
                         : pial                             ? shape->pial
                                                            : shape->white;
  positions_ = points.cast<float>();
  normals_ = vertexAreas({{}, points, shape->triangles}).cast<float>();
  boxes_ = {};
  for (Index i = 0; i < positions_.cols(); ++i) {
    normals_.col(i).stableNormalize();
    boxes_.at(i < shape->leftCount ? 0 : 1).extend(Eigen::Vector3f(positions_.col(i)));
  }
  if (surface == CortexSurface::Inflated) {
    const std::array shifts{-0.002F - boxes_[0].max().x(), 0.002F - boxes_[1].min().x()};
    for (Index i = 0; i < positions_.cols(); ++i) positions_(0, i) += shifts.at(i < shape->leftCount ? 0 : 1);
    for (size_t side = 0; side < 2; ++side) boxes_.at(side).translate(Eigen::Vector3f(shifts.at(side), 0, 0));
  }
  // Where the folds are gone, a sharp change of grey must show them.
  const float typical =
      std::max(shape->depth.cwiseAbs().mean(), 1e-20F) * (surface == CortexSurface::Inflated ? 0.3F : 1.5F);
  greys_.resize(positions_.cols());
  for (Index i = 0; i < greys_.size(); ++i)
    greys_[i] = 160 - 32 * std::clamp(shape->depth[i] / typical, -1.0F, 1.0F);
}

void CortexRaster::layOut(CortexSight sight, QPointF turn, double zoom) {
  const std::vector<Sightline> lines = sightlinesOf(sight);
  const int across = lines.size() > 1 ? 2 : 1;
  const QSize each(size().width() / across, size().height() / across);
  const auto boxOf = [&](int side) {
    return side == 0 ? boxes_[0].merged(boxes_[1]) : boxes_.at(side < 0 ? 0 : 1);
  };
  float scale = std::numeric_limits<float>::max();
  for (const Sightline& line : lines) {
    const Eigen::Vector3f extent = screenAxes(line, {}).cwiseAbs() * boxOf(line.side).sizes();
    scale = std::min({scale, 0.92F * static_cast<float>(each.width()) / extent.x(),
                      0.88F * static_cast<float>(each.height()) / extent.y()});
  }
  panels_.clear();
  for (int i = 0; i < std::ssize(lines); ++i) {
    const Sightline& line = lines[i];
    CortexPanel& panel = panels_.emplace_back();
    panel.area = {QPoint(i % 2 * each.width(), i / 2 * each.height()), each};
    panel.side = line.side;
    panel.title = turn.isNull() ? line.title : line.side < 0 ? "Left" : line.side > 0 ? "Right" : "";
    const QPointF middle = QRectF(panel.area).center();
    panel.toPixels.linear() = static_cast<float>(zoom) * scale * screenAxes(line, turn);
    panel.toPixels.translation() = Eigen::Vector3d(middle.x(), middle.y(), 0).cast<float>() -
                                   panel.toPixels.linear() * boxOf(line.side).center();
  }
}

std::vector<CortexRaster::Fragment> CortexRaster::fragmentsOf(const CortexPanel& panel) {
  const Index first = panel.side > 0 ? shape_->leftCount : 0;
  const Index end = panel.side < 0 ? shape_->leftCount : shape_->size();
  Eigen::Matrix3Xf at(3, end);
  for (Index i = first; i < end; ++i) at.col(i) = panel.toPixels * Eigen::Vector3f(positions_.col(i));
  const QRect& area = panel.area;
  const int row = size().width();
  std::vector<Fragment> found(static_cast<size_t>(area.width()) * area.height(), {-1});
  for (const auto corners : shape_->triangles.colwise()) {
    if (corners[0] < first || corners[0] >= end) continue;
    const Eigen::Vector3f a = at.col(corners[0]);
    const Eigen::Vector3f b = at.col(corners[1]) - a;
    const Eigen::Vector3f c = at.col(corners[2]) - a;
    const float twice = b.x() * c.y() - b.y() * c.x();
    if (!(std::abs(twice) > 1e-12F)) continue;
    const auto from = [&](int axis, int least) {
      return static_cast<int>(
          std::ceil(std::max(a[axis] + std::min({0.0F, b[axis], c[axis]}), static_cast<float>(least))));
    };
    const auto to = [&](int axis, int most) {
      return static_cast<int>(
          std::floor(std::min(a[axis] + std::max({0.0F, b[axis], c[axis]}), static_cast<float>(most))));
    };
    for (int y = from(1, area.top()), bottom = to(1, area.bottom()); y <= bottom; ++y) {
      for (int x = from(0, area.left()), right = to(0, area.right()); x <= right; ++x) {
        const float dx = static_cast<float>(x) - a.x();
        const float dy = static_cast<float>(y) - a.y();
        const float u = (dx * c.y() - dy * c.x()) / twice;
        const float v = (dy * b.x() - dx * b.y()) / twice;
        const float height = a.z() + u * b.z() + v * c.z();
        const int pixel = y * row + x;
        if (u < -1e-4F || v < -1e-4F || u + v > 1.0001F || height <= heights_[pixel]) continue;
        heights_[pixel] = height;
        found[(y - area.top()) * area.width() + x - area.left()] = {
            pixel, {corners[0], corners[1], corners[2]}, {1 - u - v, u, v}};
      }
    }
  }
  std::erase_if(found, [](const Fragment& fragment) { return fragment.pixel < 0; });
  // The light comes from over the viewer's left shoulder.
  const Eigen::Vector3f light =
      (panel.toPixels.linear().transpose() * Eigen::Vector3f(-0.25F, -0.35F, 1)).normalized();
  for (Fragment& fragment : found) {
    Eigen::Vector3f normal = Eigen::Vector3f::Zero();
    float grey = 0;
    for (size_t k = 0; k < 3; ++k) {
      normal += fragment.weights[k] * normals_.col(fragment.vertices[k]);
      grey += fragment.weights[k] * greys_[fragment.vertices[k]];
    }
    fragment.light = 0.3F + 0.7F * std::min(1.0F, std::abs(normal.normalized().dot(light)));
    fragment.grey = static_cast<std::uint8_t>(grey);
  }
  return found;
}

void CortexRaster::findBorders(const Parcellation& regions) {
  const int row = size().width();
  for (const Fragment& fragment : fragments_) {
    for (const int next : {fragment.pixel + 1, fragment.pixel + row}) {
      if (next >= std::ssize(fragmentAt_) || fragmentAt_[next] < 0) continue;
      const std::array pair{regions.labels[fragment.nearest()],
                            regions.labels[fragments_[fragmentAt_[next]].nearest()]};
      if (pair[0] != pair[1]) borders_.push_back({fragment.pixel, pair});
    }
  }
}

void CortexRaster::draw(const CortexPicture& picture, const CortexDisplay& display, QPointF turn, double zoom,
                        QSize pixels) {
  bare_ = QImage(pixels, QImage::Format_RGB32);
  bare_.fill(adapted(kDarkBackground));
  heights_.assign(static_cast<size_t>(pixels.width()) * pixels.height(), kNoHeight);
  fragmentAt_.assign(heights_.size(), -1);
  fragments_.clear();
  borders_.clear();
  panels_.clear();
  if (!picture.shape) return;
  takeShape(picture.shape, display.surface);
  layOut(display.sight, turn, zoom);
  std::vector<std::vector<Fragment>> parts(panels_.size());
  forEachBlock(std::ssize(panels_), 1, {}, [&](Index i, Index) { parts[i] = fragmentsOf(panels_[i]); });
  for (const std::vector<Fragment>& part : parts)
    fragments_.insert(fragments_.end(), part.begin(), part.end());
  auto* colours = reinterpret_cast<QRgb*>(bare_.bits());
  for (int i = 0; i < std::ssize(fragments_); ++i) {
    const Fragment& fragment = fragments_[i];
    fragmentAt_[fragment.pixel] = i;
    colours[fragment.pixel] = lit(qRgb(fragment.grey, fragment.grey, fragment.grey), fragment.light);
  }
  outlines_ = display.outlines;
  if (picture.regions) findBorders(*picture.regions);
}

void CortexRaster::paintFindings(QRgb* colours, const CortexPicture& picture, const MapPicture& map) const {
  constexpr double kHalfLine = 0.7 * kMillimetre;
  const SliceColours scale(map);
  forEachBlock(std::ssize(fragments_), 32768, {}, [&](Index first, Index count) {
    for (const Fragment& fragment : std::span(fragments_).subspan(first, count)) {
      Point position = Point::Zero();
      for (size_t k = 0; k < 3; ++k)
        position += fragment.weights[k] * picture.placed->middle.col(fragment.vertices[k]);
      QRgb& colour = colours[fragment.pixel];
      colour = scale.withOverlays(position.cast<float>(), colour);
      for (const Sphere& ball : map.outlined) {
        if (std::abs((position - ball.centre).norm() - ball.radius) < kHalfLine) colour = kDipoleColour.rgb();
      }
    }
  });
}

QImage CortexRaster::painted(const CortexPicture& picture, const MapPicture& map, int marked) const {
  QImage image = bare_.copy();
  auto* colours = reinterpret_cast<QRgb*>(image.bits());
  if (picture.shape && map.space) {
    const std::vector<Eigen::Array4f> samples = samplesAtVertices(picture, map);
    const SliceColours scale(map);
    forEachBlock(std::ssize(fragments_), 32768, {}, [&](Index first, Index count) {
      for (const Fragment& fragment : std::span(fragments_).subspan(first, count)) {
        Eigen::Array4f sum = Eigen::Array4f::Zero();
        for (size_t k = 0; k < 3; ++k) sum += fragment.weights[k] * samples[fragment.vertices[k]];
        if (sum[0] < 0.5F) continue;
        sum /= sum[0];
        const QRgb grey = qRgb(fragment.grey, fragment.grey, fragment.grey);
        const QRgb colour = scale.overlaid({true, sum[1], sum[2], sum[3]}, grey);
        // Colours are shaded less, so that they can still be read from the bar.
        if (colour != grey) colours[fragment.pixel] = lit(colour, 0.45F + 0.55F * fragment.light);
      }
    });
  }
  if (picture.shape && (!map.overlays.empty() || !map.outlined.empty())) paintFindings(colours, picture, map);
  for (const Border& border : borders_) {
    const bool isMarked = marked >= 0 && (border.regions[0] == marked || border.regions[1] == marked);
    if (outlines_)
      colours[border.pixel] = isMarked ? (map.outline ? kTruthColour : kCrosshairColour).rgb()
                                       : lit(colours[border.pixel], 0.62F);
  }
  return image;
}

std::optional<Index> CortexRaster::vertexAt(QPoint pixel) const {
  if (!bare_.rect().contains(pixel)) return std::nullopt;
  const int fragment = fragmentAt_[pixel.y() * size().width() + pixel.x()];
  return fragment < 0 ? std::nullopt : std::optional<Index>(fragments_[fragment].nearest());
}

std::pair<QPointF, bool> CortexRaster::project(const CortexPanel& panel, Index vertex) const {
  const Eigen::Vector3f at = panel.toPixels * Eigen::Vector3f(positions_.col(vertex));
  const QPoint pixel = QPointF(at.x(), at.y()).toPoint();
  const bool shown = panel.area.contains(pixel) && panel.side * (vertex < shape_->leftCount ? -1 : 1) >= 0;
  const float slack = 0.003F * panel.toPixels.linear().row(2).norm();
  return {{at.x(), at.y()}, shown && at.z() > heights_[pixel.y() * size().width() + pixel.x()] - slack};
}

QPointF CortexRaster::middleOf(const CortexPanel& panel, int side) const {
  const Eigen::Vector3f at = panel.toPixels * boxes_.at(side < 0 ? 0 : 1).center();
  return {at.x(), at.y()};
}

}  // namespace sourcescope::ui
