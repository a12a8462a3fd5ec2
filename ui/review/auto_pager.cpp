#include "ui/review/auto_pager.h"

#include "ui/common/format.h"
#include "ui/review/trace_scale.h"

namespace sourcescope::ui {

AutoPager::AutoPager(ReviewModel& model) : model_(model) {
  setObjectName("autoPage");
  setCheckable(true);
  setFocusPolicy(Qt::NoFocus);
  setToolTip("Turns the pages by itself (A). [ and ] change the speed, and any other move stops it.");
  changeSpeed(0);
  connect(&timer_, &QTimer::timeout, this, &AutoPager::turn);
  connect(this, &QToolButton::toggled, this, [this](bool on) {
    turnedTo_ = model_.view().start;
    on ? timer_.start() : timer_.stop();
  });
  connect(&model, &ReviewModel::recordingChanged, this, [this] { setChecked(false); });
}

void AutoPager::changeSpeed(int steps) {
  speed_ = std::clamp(stepLadder(speed_, steps), 0.2, 20.0);
  timer_.setInterval(static_cast<int>(1000 / speed_));
  setText(QString("▶ %1/s").arg(shortNumber(speed_)));
}

void AutoPager::turn() {
  if (model_.isPending()) return;
  const double before = model_.view().start;
  if (before == turnedTo_) model_.change([](ReviewView& view) { view.start += view.seconds; });
  turnedTo_ = model_.view().start;
  if (turnedTo_ == before) setChecked(false);
}

void AutoPager::hideEvent(QHideEvent* /*event*/) {
  setChecked(false);
}

}  // namespace sourcescope::ui
