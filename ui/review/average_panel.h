#pragma once

#include <QWidget>

#include "ui/review/review_model.h"

class QCheckBox;
class QComboBox;
class QDoubleSpinBox;
class QFormLayout;
class QLabel;
class QListWidget;
class QPushButton;

namespace sourcescope::ui {

class LadderBox;

/// From the continuous recording, as it is filtered on the page, to averages and their sources.
class AveragePanel : public QWidget {
  Q_OBJECT

 public:
  explicit AveragePanel(ReviewModel& model, QWidget* parent = nullptr);

 private:
  void addStepRows();
  void addReadingRows();
  void addEpochRows();
  void addActions();
  void showReading();
  void showLabels();
  void showAverages();
  void mergeEvents();
  /// Hands the controls' values to the model.
  void store();
  void enableActions();
  [[nodiscard]] std::vector<std::string> checkedLabels() const;

  ReviewModel& model_;
  QFormLayout* form_;

  QComboBox* reference_;
  QListWidget* labels_;
  std::array<QDoubleSpinBox*, 4> times_{};  // the epoch's ends, then the baseline's
  QCheckBox* baseline_;
  std::map<ChannelType, LadderBox*> limits_;
  QCheckBox* automatic_;
  QPushButton* merge_;
  QPushButton* run_;
  QPushButton* save_;
  QLabel* result_;
  bool showing_ = false;
};

}  // namespace sourcescope::ui
