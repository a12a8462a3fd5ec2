#include "ui/group/group_results.h"

#include <QHeaderView>
#include <QVBoxLayout>

#include "core/cohort/group_text.h"
#include "ui/common/widgets.h"
#include "ui/group/group_charts.h"

namespace sourcescope::ui {
namespace {

constexpr size_t kMostListedClusters = 30;

QString placeOfPoint(const GroupResult& result, Index point) {
  if (!result.common) return qs(result.sensors->info.channels[point].name);
  const Point position = result.common->space->points.col(point);
  const std::optional<Region> region = result.common->anatomy->locate(position).region;
  return "MNI " + coordinates(position) + " mm" + (region ? ", " + qs(region->title()) : "");
}

}  // namespace

GroupResults::GroupResults(GroupModel& model)
    : model_(model),
      map_(new GroupMap),
      average_(new LineChart),
      values_(new DotChart),
      shown_(comboOf("groupShown", {})),
      region_(comboOf("groupRegion", {})),
      time_(new QSlider(Qt::Horizontal)),
      place_(plainLabel("groupPlace")),
      clusters_(new QTableWidget(0, 5)) {
  average_->setObjectName("grandAverage");
  average_->setAccessibleName("Grand average");
  average_->setToolTip("The grand averages at the sensors. Drag to choose the window.");
  values_->setObjectName("subjectValues");
  values_->setAccessibleName("Each subject");
  values_->setToolTip(
      "Each subject's value. A cluster was chosen by these same values, so its effect looks larger than it "
      "is.");
  region_->setAccessibleName("Region");
  clusters_->setObjectName("groupClusters");
  clusters_->setAccessibleName("Clusters");
  clusters_->setHorizontalHeaderLabels({"Corrected", "Size", "Time", "t", "Largest effect"});
  clusters_->horizontalHeader()->setSectionResizeMode(QHeaderView::ResizeToContents);
  clusters_->horizontalHeader()->setStretchLastSection(true);
  clusters_->verticalHeader()->setDefaultSectionSize(fontMetrics().height() + 5);
  clusters_->setSelectionBehavior(QAbstractItemView::SelectRows);
  clusters_->setSelectionMode(QAbstractItemView::SingleSelection);
  clusters_->setEditTriggers(QAbstractItemView::NoEditTriggers);
  clusters_->setTabKeyNavigation(false);
  clusters_->setWordWrap(false);

  QWidget* chooser = rowOf({new QLabel(" Each subject in"), region_});
  static_cast<QBoxLayout*>(chooser->layout())->setStretch(1, 1);
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins({});
  layout->addWidget(
      splitter(Qt::Horizontal,
               {{columnOf({toolRow(), map_}, 1), 720},
                {splitter(Qt::Vertical, {{average_, 180}, {columnOf({chooser, values_}, 1), 200}}), 370}}));

  connect(&model, &Model::pictureChanged, this, &GroupResults::takeResult);
  connect(map_, &GroupMap::pointChosen, this, &GroupResults::choosePoint);
  connect(shown_, &QComboBox::currentIndexChanged, this, &GroupResults::redraw);
  connect(time_, &QSlider::valueChanged, this, &GroupResults::redraw);
  connect(region_, &QComboBox::currentIndexChanged, this, [this] {
    followsPeak_ = false;
    const QString id = region_->currentData().toString();
    id.startsWith("cluster") ? chooseCluster(id.section(' ', 1).toInt()) : redraw();
  });
  for (const auto signal : {&QTableWidget::cellClicked, &QTableWidget::cellActivated})
    connect(clusters_, signal, this, [this](int row) {
      followsPeak_ = row == 0;
      chooseCluster(row);
    });
  connect(average_, &LineChart::rangeChosen, this, [this](double from, double to) {
    const GroupResult* result = model_.tested();
    if (result == nullptr) return;
    const TimeAxis& axis = result->average.axis;
    model_.changeSettings([&](GroupSettings& settings) {
      settings.analysis.time.reset();
      // Whole milliseconds, on either side of a sample.
      settings.analysis.window = {std::floor(1e3 * axis.time(axis.nearest(from / 1e3))) / 1e3,
                                  std::ceil(1e3 * axis.time(axis.nearest(to / 1e3))) / 1e3};
    });
  });
}

QWidget* GroupResults::clusterTable() const {
  return clusters_;
}

QWidget* GroupResults::toolRow() {
  shown_->setAccessibleName("Map");
  shown_->setMinimumContentsLength(14);
  time_->setObjectName("groupTime");
  time_->setAccessibleName("Time");
  time_->setFixedWidth(150);
  time_->hide();
  place_->setWordWrap(false);
  place_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
  QWidget* row = rowOf({shown_, time_, place_});
  static_cast<QBoxLayout*>(row->layout())->setStretch(2, 1);
  return row;
}

void GroupResults::setRadiological(bool radiological) {
  if (std::exchange(radiological_, radiological) != radiological) redraw();
}

void GroupResults::takeResult() {
  const GroupResult* result = model_.tested();
  if (result == nullptr) {
    clusters_->setRowCount(0);
    return redraw();
  }
  const std::shared_ptr<const void> space =
      result->common ? std::shared_ptr<const void>(result->common) : result->sensors;
  if (std::exchange(space_, space).lock() != space) followsPeak_ = true;
  regions_ = result->regions();
  const AnalysisSettings& analysis = result->study.settings.analysis;
  std::vector<Choice> maps{{"t", "t"}, {"effect", "Effect"}};
  if (result->second.size() > 0 || !result->plan.isOneSample())
    maps.push_back({"first", "Mean of " + analysis.condition});
  if (result->second.size() > 0) maps.push_back({"second", "Mean of " + analysis.contrast.minus});
  if (result->apart.size() > 0) maps.push_back({"apart", "Size of the difference"});
  std::vector<Choice> regions{{"point", result->common ? "The crosshair's point" : "The chosen sensor"}};
  for (size_t i = 0; i < std::min(result->places.size(), kMostListedClusters); ++i)
    regions.push_back({concat("cluster ", i), concat("Cluster ", i + 1)});
  for (size_t i = 0; i < regions_.size(); ++i) regions.push_back({concat("region ", i), regions_[i].name});
  for (const auto& [combo, choices] : {std::pair(shown_, maps), std::pair(region_, regions)}) {
    const QSignalBlocker quiet(combo);
    const QVariant chosen = combo->currentData();
    setItems(*combo, choices);
    combo->setCurrentIndex(std::max(0, combo->findData(chosen)));
  }
  {
    const QSignalBlocker quiet(time_);
    time_->setRange(0, static_cast<int>(result->times.samples - 1));
    time_->setVisible(result->times.samples > 1);
  }
  listClusters(*result);
  if (followsPeak_ && !result->places.empty()) return chooseCluster(0);
  if (followsPeak_) {
    result->inference.effect.cwiseAbs().maxCoeff(&point_);
    point_ %= result->points();
  }
  redraw();
}

void GroupResults::listClusters(const GroupResult& result) {
  clusters_->setColumnHidden(2, result.times.samples == 1);
  clusters_->setRowCount(static_cast<int>(std::min(result.places.size(), kMostListedClusters)));
  for (int row = 0; row < clusters_->rowCount(); ++row) {
    const TestCluster& cluster = result.inference.clusters[row];
    const ClusterPlace& place = result.places[row];
    const QStringList cells{qs(clusterChanceText(result, cluster)), QString::number(cluster.tests.size()),
                            milliseconds(place.span.from, place.span.to),
                            shortNumber(result.inference.t[place.peak]),
                            placeOfPoint(result, place.peak % result.points())};
    QFont weight = font();
    weight.setBold(result.isSignificant(cluster));
    for (int column = 0; column < cells.size(); ++column) {
      auto* item = new QTableWidgetItem(cells[column]);
      item->setFont(weight);
      clusters_->setItem(row, column, item);
    }
  }
}

void GroupResults::chooseCluster(int cluster) {
  const GroupResult* result = model_.tested();
  if (result == nullptr || cluster >= std::ssize(result->places)) return;
  const std::array quiet{QSignalBlocker(region_), QSignalBlocker(time_)};
  point_ = result->places[cluster].peak % result->points();
  time_->setValue(static_cast<int>(result->places[cluster].peak / result->points()));
  region_->setCurrentIndex(cluster + 1);
  clusters_->selectRow(cluster);
  redraw();
}

void GroupResults::choosePoint(Index point) {
  const QSignalBlocker quiet(region_);
  point_ = point;
  followsPeak_ = false;
  region_->setCurrentIndex(0);
  clusters_->clearSelection();
  redraw();
}

void GroupResults::redraw() {
  const GroupResult* result = model_.tested();
  if (result == nullptr) {
    map_->showNothing();
    place_->clear();
    values_->setMessage(" ");
    return average_->setMessage(" ");
  }
  const Index frame = time_->value();
  const Index first = frame * result->points();
  map_->showResult(*model_.result(), static_cast<GroupMap::Shown>(shown_->currentIndex()), frame,
                   radiological_);
  map_->setPoint(point_);
  place_->setText(
      " " +
      (result->times.samples > 1 ? milliseconds(result->times.time(frame), result->times.time(frame)) + ", "
                                 : "") +
      placeOfPoint(*result, point_) + ": t = " + shortNumber(result->inference.t[first + point_]));

  const QString id = region_->currentData().toString();
  const auto number = id.section(' ', 1).toULongLong();
  const std::vector<Index> points = id.startsWith("cluster")  ? result->places[number].points
                                    : id.startsWith("region") ? regions_[number].points
                                                              : std::vector{point_};
  std::vector<int> tests;
  tests.reserve(points.size());
  for (const Index point : points) tests.push_back(static_cast<int>(first + point));
  showSubjectValues(*values_, *result,
                    id.startsWith("cluster") ? result->inference.clusters[number].tests : tests);
  showGrandAverage(*average_, *result, result->common ? std::vector<Index>() : points);
}

}  // namespace sourcescope::ui
