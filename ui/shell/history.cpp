#include "ui/shell/history.h"

namespace sourcescope::ui {

History::History(Workbench bench) : bench_(bench) {
  // One action may change several models, so it is looked at when it is over.
  soon_.setSingleShot(true);
  connect(&soon_, &QTimer::timeout, this, &History::look);
  const auto lookSoon = [this] { soon_.start(0); };
  connect(&bench.imaging, &AnalysisModel::requestChanged, this, lookSoon);
  connect(&bench.review, &ReviewModel::viewChanged, this, lookSoon);
  connect(&bench.review, &ReviewModel::recipeChanged, this, lookSoon);
  connect(&bench.review, &ReviewModel::unsavedChanged, this, lookSoon);
  connect(&bench.review, &ReviewModel::suggestionsChanged, this, lookSoon);
  connect(&bench.findings, &FindingsModel::requestChanged, this, lookSoon);
  connect(&bench.findings, &FindingsModel::textChanged, this, lookSoon);
  connect(&bench.group, &GroupModel::requestChanged, this, lookSoon);
  connect(&bench.cleaning, &CleanModel::requestChanged, this, lookSoon);
  for (const std::vector<JobRunner*>& runners :
       {bench.review.runners(), bench.cleaning.runners(), {&bench.imaging.runner()}}) {
    for (const JobRunner* runner : runners) connect(runner, &JobRunner::busyChanged, this, lookSoon);
  }
  restart();
}

QString History::undoTitle() const {
  return current_ > 0 ? steps_[current_].change.title : QString();
}

QString History::redoTitle() const {
  return current_ + 1 < steps_.size() ? steps_[current_ + 1].change.title : QString();
}

void History::restart() {
  steps_.clear();
  current_ = 0;
  soon_.start(0);
  emit changed();
}

void History::look() {
  if (bench_.isSettling()) return;
  if (steps_.empty()) {
    steps_.push_back({bench_.snapshot()});
    emit restarted();
  } else {
    note();
  }
  emit settled();
}

void History::note() {
  constexpr size_t kMostSteps = 100;
  constexpr int kPauseMilliseconds = 1000;
  if (steps_.empty()) return;
  Step step{bench_.snapshot()};
  step.change = changeBetween(steps_[current_].snapshot, step.snapshot);
  if (step.change.title.isEmpty()) return;
  const bool goesOn = step.change.gradual && steps_[current_].change.gradual &&
                      step.change.title == undoTitle() && sinceNoted_.isValid() &&
                      !sinceNoted_.hasExpired(kPauseMilliseconds);
  steps_.resize(current_ + (goesOn ? 0 : 1));
  // A drag may end where it began.
  if (!changeBetween(steps_.back().snapshot, step.snapshot).title.isEmpty()) {
    steps_.push_back(std::move(step));
    sinceNoted_.start();
  } else {
    sinceNoted_.invalidate();
  }
  if (steps_.size() > kMostSteps) steps_.pop_front();
  current_ = steps_.size() - 1;
  emit changed();
}

void History::goTo(size_t step) {
  current_ = step;
  sinceNoted_.invalidate();
  bench_.restore(steps_[step].snapshot);
  // A model may have made something else of it, and that is no new step.
  steps_[step].snapshot = bench_.snapshot();
  emit changed();
}

void History::undo() {
  note();
  if (current_ > 0) goTo(current_ - 1);
}

void History::redo() {
  note();
  if (current_ + 1 < steps_.size()) goTo(current_ + 1);
}

}  // namespace sourcescope::ui
