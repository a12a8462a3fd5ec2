#pragma once

#include <QTimer>
#include <QToolButton>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// A button that turns the pages by itself while it is down. It waits for each page, so that none is skipped.
class AutoPager : public QToolButton {
  Q_OBJECT

 public:
  explicit AutoPager(ReviewModel& model);

  /// By `steps` along 1, 1.5, 2, 3, 5, 7, 10 pages a second.
  void changeSpeed(int steps);

 protected:
  void hideEvent(QHideEvent* event) override;

 private:
  void turn();

  ReviewModel& model_;
  QTimer timer_;
  double speed_ = 1;
  double turnedTo_ = 0;
};

}  // namespace sourcescope::ui
