#include "ui/group/group_map.h"

#include "ui/common/widgets.h"
#include "ui/group/group_charts.h"
#include "ui/views/colour_bar.h"
#include "ui/views/cortex_view.h"
#include "ui/views/map_view.h"
#include "ui/views/topography_view.h"

namespace sourcescope::ui {
namespace {

constexpr const char* kSignificantRegion = "significant";

MapPicture pictureOfGroup(const GroupResult& result, const Eigen::VectorXf& values, bool isT,
                          const std::string& unit) {
  MapPicture map;
  map.space = result.common->space;
  map.anatomy = result.common->anatomy;
  map.values = map.pointValues = std::make_shared<const Eigen::VectorXf>(values);
  map.locator = std::make_shared<const Eigen::VectorXf>(values.cwiseAbs());
  if (!map.space->cortex) map.field = std::make_shared<const MapField>(*map.space, values, *map.locator);
  map.scale.unit = unit;
  map.scale.isSigned = values.minCoeff() < 0 || isT;
  map.scale.top = map.scale.locatorTop =
      std::max<double>(map.locator->maxCoeff(), isT ? 1.5 * result.inference.threshold : 1e-30);
  map.scale.threshold = isT ? result.inference.threshold / map.scale.top : 0.5;
  map.scale.floor = map.scale.threshold;
  map.display.axes = SliceAxes::Mri;
  map.frame = map.unzoomedFrame();
  return map;
}

}  // namespace

GroupMap::GroupMap()
    : slices_(new MapView(MapLayout::Slices)),
      cortex_(new CortexView),
      bar_(new ColourBar),
      sensors_(new TopographyView) {
  setObjectName("groupMap");
  cortexPage_ = rowOf({cortex_, bar_});
  cortexPage_->layout()->setSpacing(0);
  for (QWidget* page : std::initializer_list<QWidget*>{slices_, cortexPage_, sensors_}) addWidget(page);
  const auto choose = [this](const Point& position) {
    if (space_) emit pointChosen(space_->nearest(position));
  };
  connect(slices_, &MapView::crosshairMoved, this, choose);
  connect(cortex_, &CortexView::crosshairMoved, this, choose);
  connect(slices_, &MapView::crosshairStepped, this, [this, choose](const Point& direction) {
    if (space_) choose(space_->points.col(point_) + space_->spacing() * direction);
  });
  connect(sensors_, &TopographyView::sensorClicked, this, &GroupMap::pointChosen);
  cortex_->setMarkedRegion(kSignificantRegion);
}

void GroupMap::showNothing() {
  space_ = nullptr;
  slices_->setMap({});
  setCurrentWidget(slices_);
}

void GroupMap::showResult(const GroupOutcome& outcome, Shown shown, Index frame, bool radiological) {
  const GroupResult& result = outcome.result;
  const Index points = result.points();
  const std::array all{&result.inference.t, &result.inference.effect, &result.first, &result.second,
                       &result.apart};
  const Eigen::VectorXf values = all.at(static_cast<size_t>(shown))->segment(frame * points, points);
  const Eigen::VectorXf significant = result.significantTests().segment(frame * points, points);
  const bool isSlope = (shown == Shown::Effect || shown == Shown::Apart) && !result.plan.isOneSample() &&
                       !result.plan.comparesGroups();
  const std::string per = isSlope ? " per " + result.plan.trait : "";
  if (!result.common) {
    if (!result.sensors->map) return showNothing();
    space_ = nullptr;
    std::set<Index> marked;
    for (Index row = 0; row < points; ++row) {
      if (significant[row] > 0) marked.insert(row);
    }
    const ShownUnit unit = groupUnit(result, 0);
    sensors_->setUnit(shown == Shown::T ? ShownUnit{1, "t"} : ShownUnit{unit.factor, unit.name + qs(per)});
    sensors_->setMarkedRows(std::move(marked));
    sensors_->setFields(result.sensors->map, {{{}, values, values.cwiseAbs().maxCoeff()}});
    return setCurrentWidget(sensors_);
  }
  space_ = result.common->space;
  MapPicture map =
      pictureOfGroup(result, values, shown == Shown::T, shown == Shown::T ? "t" : result.unit + per);
  map.display.radiological = radiological;
  if (space_->cortex) {
    outlineOnCortex(outcome.cortex, significant);
    // It gives the marked region the colour that the slices' outlines have.
    map.outline = std::make_shared<const MapField>();
    cortex_->setMap(map);
    bar_->setScale(map.scale);
    return setCurrentWidget(cortexPage_);
  }
  if (significant.any()) map.outline = std::make_shared<const MapField>(*space_, significant, significant);
  slices_->setMap(map);
  setCurrentWidget(slices_);
}

void GroupMap::outlineOnCortex(CortexPicture picture, const Eigen::VectorXf& significant) {
  // A new outline costs a new drawing of the whole cortex.
  picture.regions = outlines_.get({space_, {significant.begin(), significant.end()}}, [&] {
    Parcellation inside{{}, {}, {kSignificantRegion}};
    for (const int point : space_->pointOf)
      inside.labels.push_back(point >= 0 && significant[point] > 0 ? 0 : -1);
    return inside;
  });
  cortex_->setCortex(picture);
}

void GroupMap::setPoint(Index point) {
  point_ = point;
  if (!space_) return;
  slices_->setCrosshair(space_->points.col(point));
  cortex_->setCrosshair(space_->points.col(point));
}

}  // namespace sourcescope::ui
