#pragma once

#include <QComboBox>
#include <QLabel>
#include <QSlider>
#include <QTableWidget>
#include <QWidget>

#include "ui/group/group_map.h"

namespace sourcescope::ui {

class DotChart;
class LineChart;

/// The map, the charts and the clusters of a study's result, which share one point, one time and one region.
class GroupResults : public QWidget {
  Q_OBJECT

 public:
  explicit GroupResults(GroupModel& model);

  /// It is laid out apart from the rest.
  [[nodiscard]] QWidget* clusterTable() const;
  void setRadiological(bool radiological);

 private:
  QWidget* toolRow();
  void takeResult();
  void listClusters(const GroupResult& result);
  void chooseCluster(int cluster);
  void choosePoint(Index point);
  void redraw();

  GroupModel& model_;
  GroupMap* map_;
  LineChart* average_;
  DotChart* values_;
  QComboBox* shown_;
  QComboBox* region_;  // its ids are "cluster N", "region N" or "point"
  QSlider* time_;
  QLabel* place_;
  QTableWidget* clusters_;
  std::vector<SourceRegion> regions_;
  std::weak_ptr<const void> space_;  // that `point_` belongs to
  Index point_ = 0;
  bool followsPeak_ = true;  // until the user chooses a place
  bool radiological_ = false;
};

}  // namespace sourcescope::ui
