#include "ui/views/voxel_view.h"

#include <QPainter>
#include <map>
#include "ui/common/format.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

VoxelView::VoxelView(QWidget* parent) : ChartView(2, parent) {
  setObjectName("voxel");
  setAccessibleName("Time course");
}

void VoxelView::clear() {
  curves_.clear();
  marks_.clear();
  setLegend({});
}

void VoxelView::setNoCourse() {
  clear();
  setMessage("No time course with these settings");
}

void VoxelView::setProfiles(const KernelShape& shape) {
  clear();
  double reach = 0;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Profile& profile = shape.profiles.at(axis);
    if (profile.values.empty()) continue;
    curves_.push_back({Eigen::VectorXd::Map(profile.values.data(), std::ssize(profile.values)).cast<float>(),
                       profile.offsets.front() / kMillimetre, profile.offsets.back() / kMillimetre,
                       kSeriesColours.at(axis)});
    reach = std::max({reach, -curves_.back().from, curves_.back().to});
  }
  reach = std::min(reach, 60.0);
  setLegend({{"x", kSeriesColours[0]}, {"y", kSeriesColours[1]}, {"z", kSeriesColours[2]}});
  setAxes({-reach, reach, "From the crosshair (mm)"}, {0, 1, "Kernel (of its peak)"});
}

void VoxelView::setCourse(const TimeCourse& course, const TimeAxis& axis, SampleRange imaged,
                          const std::string& siUnit, const TimeFormat& format, const QString& where) {
  clear();
  const Interval span = axis.interval(course.range);
  const Eigen::VectorXf amplitude = course.vectors.cast<double>().colwise().norm().cast<float>();
  const ShownUnit unit = mapUnit(siUnit, amplitude.maxCoeff());
  const auto factor = static_cast<float>(unit.factor);
  const Eigen::Vector3f direction = course.direction(imaged).cast<float>();
  curves_ = {
      {factor * amplitude, 1e3 * span.from, 1e3 * span.to, QColor(175, 180, 188)},
      {factor * course.vectors.transpose() * direction, 1e3 * span.from, 1e3 * span.to, kSeriesColours[0]}};
  const Interval marked = axis.interval(imaged);
  marks_ = {1e3 * marked.from, 1e3 * marked.to};
  setToolTip("The source along its main direction (blue), and its amplitude (grey).");
  setAxes(ChartAxis::ofTime(span, format),
          {1.05 * std::min(0.0F, curves_[1].values.minCoeff()), 1.05 * curves_[0].values.maxCoeff(),
           QString("%1 (%2)").arg(where, unit.name)});
}

void VoxelView::setGoodness(const std::vector<FittedDipole>& dipoles, const TimeFormat& format) {
  clear();
  std::map<double, double> byTime;
  for (const FittedDipole& dipole : dipoles) byTime[1e3 * dipole.time] = 100 * dipole.goodness;
  Curve curve{Eigen::VectorXf(byTime.size()), byTime.begin()->first, byTime.rbegin()->first,
              kSeriesColours[0]};
  Index i = 0;
  for (const auto& entry : byTime) curve.values[i++] = static_cast<float>(entry.second);
  setAxes(ChartAxis::ofTime({curve.from / 1e3, curve.to / 1e3}, format), {0, 100, "Goodness of fit (%)"});
  curves_ = {std::move(curve)};
}

QString VoxelView::valuesAt(QPointF pixel) const {
  if (!isOnPlot(pixel)) return {};
  const double x = xAt(pixel.x());
  const auto valueOf = [x](const Curve& curve) {
    const double share =
        curve.to > curve.from ? std::clamp((x - curve.from) / (curve.to - curve.from), 0.0, 1.0) : 0;
    return curve.values[std::lround(share * static_cast<double>(curve.values.size() - 1))];
  };
  const auto nearest = std::ranges::min_element(
      curves_, {}, [&](const Curve& curve) { return std::abs(valueOf(curve) - yAt(pixel.y())); });
  return nearest == curves_.end() ? QString()
                                  : withUnit(xAxis(), x) + ": " + withUnit(yAxis(), valueOf(*nearest));
}

void VoxelView::drawData(Sketch& sketch) {
  for (const Curve& curve : curves_)
    sketch.polyline(trace(curve.values, curve.from, curve.to), curve.colour, 1.4);
}

void VoxelView::annotateData(QPainter& painter) {
  for (const double mark : marks_) drawVertical(painter, mark, kSeriesColours[1]);
}

}  // namespace sourcescope::ui
