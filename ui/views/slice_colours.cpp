#include "ui/views/slice_colours.h"

#include "core/anatomy/anatomy.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

SliceColours::SliceColours(const MapPicture& map)
    : anatomy_(map.anatomy),
      field_(map.field.get()),
      overlays_(map.overlays),
      threshold_(static_cast<float>(map.scale.threshold * map.scale.locatorTop)),
      leastOverNoise_(map.overNoise ? 1 : 0),
      floor_(static_cast<float>(map.scale.floor * map.scale.top)),
      top_(map.scale.coloured ? static_cast<float>(map.scale.top) : 0),
      signed_(map.scale.isSigned),
      least_(static_cast<float>(map.scale.least)),
      colours_(map.scale.colours) {
  if (!anatomy_) return;
  useMri(*anatomy_->mri, anatomy_->toMri, map.display);
  opacity_ = static_cast<int>(256 * map.display.opacity);
  dimOutside_ = map.dimsOutside;
}

SliceColours::SliceColours(const Mri& mri, const SliceDisplay& display) {
  useMri(mri, Affine::Identity(), display);
}

void SliceColours::useMri(const Mri& mri, const Affine& toWorld, const SliceDisplay& display) {
  volume_ = &mri.volume;
  toVoxel_ = (mri.volume.toWorld.inverse() * toWorld).cast<float>();
  const double range = mri.intensities.brightest - mri.intensities.air;
  black_ = static_cast<float>(mri.intensities.air + range * (display.level - display.window / 2));
  greysPerUnit_ = static_cast<float>(255 / (range * display.window));
}

QRgb SliceColours::overlaid(const MapField::Sample& sample, QRgb under) const {
  if (!sample.inside || !(top_ > 0) || sample.locator < threshold_ || sample.overNoise < leastOverNoise_ ||
      std::abs(sample.value) < least_)
    return under;
  const QRgb colour =
      mapColour(colours_, signed_, signed_ ? sample.value / top_ : (sample.value - floor_) / (top_ - floor_));
  const auto mix = [&](int above, int below) { return below + (above - below) * opacity_ / 256; };
  return qRgb(mix(qRed(colour), qRed(under)), mix(qGreen(colour), qGreen(under)),
              mix(qBlue(colour), qBlue(under)));
}

QRgb SliceColours::withOverlays(const Eigen::Vector3f& position, QRgb under) const {
  for (const MapOverlay& overlay : overlays_) {
    if (!overlay.field->mayReach(position, overlay.threshold)) continue;
    const MapField::Sample sample = overlay.field->at(position);
    if (!sample.inside || sample.locator < overlay.threshold) continue;
    const auto mix = [](int above, int below) { return (3 * above + 2 * below) / 5; };
    under = qRgb(mix(qRed(overlay.colour), qRed(under)), mix(qGreen(overlay.colour), qGreen(under)),
                 mix(qBlue(overlay.colour), qBlue(under)));
  }
  return under;
}

int SliceColours::greyAt(const Eigen::Vector3f& position) const {
  const float value = volume_->sample(toVoxel_ * position, black_);
  return static_cast<int>(std::min(255.0F, std::max(0.0F, (value - black_) * greysPerUnit_)));
}

QRgb SliceColours::onGrey(const Eigen::Vector3f& position, int grey) const {
  const bool matters = field_ != nullptr && (dimOutside_ || field_->mayReach(position, threshold_));
  const MapField::Sample sample = matters ? field_->at(position) : MapField::Sample();
  if (dimOutside_ && !sample.inside) grey /= 2;
  // The darkest greys are the background, so that the image has no visible edge.
  return withOverlays(position,
                      overlaid(sample, grey > kDarkBackground.blue() ? qRgb(grey, grey, grey)
                                                                     : kDarkBackground.rgb() & RGB_MASK));
}

QRgb SliceColours::at(const Eigen::Vector3f& position) const {
  if (volume_ != nullptr) return onGrey(position, greyAt(position));
  const MapField::Sample sample = field_->at(position);
  return sample.inside ? withOverlays(position, overlaid(sample, brain_)) : 0;
}

// Bone is as dark as air, and must stay dark. Air has nothing bright to its left, to its right or above it.
void SliceColours::fillOnWhite(Sketch& sketch, const Plane& plane) const {
  constexpr int kBright = 45;
  const QRectF area = plane.area();
  const Eigen::Vector3f corner = plane.fromPixel(area.bottomLeft()).cast<float>();
  const Eigen::Vector3f right = plane.fromPixel(area.bottomRight()).cast<float>() - corner;
  const Eigen::Vector3f up = plane.fromPixel(area.topLeft()).cast<float>() - corner;
  constexpr int kNodes = 200;
  constexpr float kLast = kNodes - 1;
  Eigen::MatrixXf greys(kNodes, kNodes);
  for (int y = 0; y < kNodes; ++y) {
    for (int x = 0; x < kNodes; ++x)
      greys(x, y) = static_cast<float>(
          greyAt(corner + (static_cast<float>(x) * right + static_cast<float>(y) * up) / kLast));
  }
  // The brightest that lies beyond each node, on the side where that is least.
  Eigen::MatrixXf enclosed = Eigen::MatrixXf::Constant(kNodes, kNodes, 255);
  for (const int side : {0, 1, 3}) {
    for (int line = 0; line < kNodes; ++line) {
      float brightest = 0;
      for (int step = 0; step < kNodes; ++step) {
        const int along = side % 2 == 0 ? step : kNodes - 1 - step;
        const Index node = side < 2 ? along + kNodes * line : line + kNodes * along;
        brightest = std::max(brightest, greys(node));
        enclosed(node) = std::min(enclosed(node), brightest);
      }
    }
  }
  sketch.raster(area, [&](float x, float y) {
    const Eigen::Vector3f position = corner + x * right + y * up;
    const float cover = std::clamp((sampleNodes(enclosed, kLast * x, kLast * y) - kBright) / 15, 0.0F, 1.0F);
    return cover == 0
               ? qRgba(255, 255, 255, 0)
               : (onGrey(position, greyAt(position)) & RGB_MASK) | (static_cast<QRgb>(255 * cover) << 24U);
  });
}

void SliceColours::fill(Sketch& sketch, const Plane& plane, SliceGreys* kept) const {
  if (onWhite_ && volume_ != nullptr) return fillOnWhite(sketch, plane);
  const QRectF area = plane.area();
  const Eigen::Vector3f corner = plane.fromPixel(area.bottomLeft()).cast<float>();
  const Eigen::Vector3f right = plane.fromPixel(area.bottomRight()).cast<float>() - corner;
  const Eigen::Vector3f up = plane.fromPixel(area.topLeft()).cast<float>() - corner;
  if (kept == nullptr || !anatomy_) {
    sketch.raster(area, [&](float x, float y) { return at(corner + x * right + y * up); });
    return;
  }
  const QSizeF pixels = sketch.pixelsOf(area);
  const auto columns = static_cast<float>(pixels.width());
  const auto rows = static_cast<float>(pixels.height());
  const std::array placing{corner.x(), corner.y(), corner.z(), right.x(), right.y(), right.z(),    up.x(),
                           up.y(),     up.z(),     columns,    rows,      black_,    greysPerUnit_};
  const bool known = kept->placing == placing && kept->anatomy.lock() == anatomy_;
  if (!known)
    *kept = {anatomy_, placing,
             std::vector<std::uint8_t>(static_cast<size_t>(pixels.width() * pixels.height()))};
  sketch.raster(area, [&](float x, float y) {
    const Eigen::Vector3f position = corner + x * right + y * up;
    std::uint8_t& grey =
        kept->values[static_cast<int>(y * rows) * static_cast<int>(columns) + static_cast<int>(x * columns)];
    if (!known) grey = greyAt(position);
    return onGrey(position, grey);
  });
}

}  // namespace sourcescope::ui
