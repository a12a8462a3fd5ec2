#include "ui/common/job_runner.h"

#include <algorithm>
#include <utility>

namespace sourcescope::ui {

namespace {

constexpr qint64 kPatienceMilliseconds = 250;

}  // namespace

JobRunner::JobRunner(QObject* parent)
    : QObject(parent), worker_([this](const std::stop_token& closing) { serve(closing); }) {
  patience_.setSingleShot(true);
  connect(&patience_, &QTimer::timeout, this, [this] { stop_.request_stop(); });
}

JobRunner::~JobRunner() {
  stop_.request_stop();
}

void JobRunner::submit(Task task, OnFailure onFailure, Urgency urgency) {
  waiting_ = {std::move(task), std::move(onFailure), urgency};
  if (running_) {
    if (givesWay_) stop_.request_stop();
    if (!patience_.isActive())
      patience_.start(static_cast<int>(std::max<qint64>(0, kPatienceMilliseconds - sinceStart_.elapsed())));
    return;
  }
  startWaiting();
  emit busyChanged(true);
}

void JobRunner::cancel() {
  waiting_.reset();
  cancelled_ = true;
  stop_.request_stop();
}

void JobRunner::startWaiting() {
  running_ = waiting_.has_value();
  if (!waiting_) return;
  cancelled_ = false;
  givesWay_ = waiting_->urgency == Urgency::GivesWay;
  stop_ = {};
  sinceStart_.start();
  const auto onProgress = [this](std::string_view step, double fraction) {
    QMetaObject::invokeMethod(this, [this, text = QString::fromUtf8(step.data(), std::ssize(step)),
                                     fraction] { emit progressed(text, fraction); });
  };
  const std::scoped_lock lock(mutex_);
  next_ = [this, request = std::move(*waiting_), job = Job{stop_.get_token(), onProgress}]() mutable {
    std::function<void()> deliver;
    std::exception_ptr error;
    try {
      deliver = request.task(job);
    } catch (const Cancelled&) {
      // Whoever stopped it already knows.
    } catch (...) {
      error = std::current_exception();
    }
    // The worker keeps no copy, so what the callbacks hold is released on the GUI thread.
    request.task = nullptr;
    QMetaObject::invokeMethod(
        this, [this, deliver = std::move(deliver), error = std::move(error),
               onFailure = std::move(request.onFailure)] { finish(deliver, error, onFailure); });
  };
  waiting_.reset();
  handedOver_.notify_one();
}

void JobRunner::finish(const std::function<void()>& deliver, const std::exception_ptr& error,
                       const OnFailure& onFailure) {
  if (deliver && !cancelled_) deliver();
  if (error && !cancelled_ && !waiting_) onFailure(error);
  patience_.stop();
  startWaiting();
  if (!running_) emit busyChanged(false);
}

void JobRunner::serve(const std::stop_token& closing) {
  std::unique_lock lock(mutex_);
  while (handedOver_.wait(lock, closing, [this] { return static_cast<bool>(next_); })) {
    const std::function<void()> work = std::exchange(next_, nullptr);
    lock.unlock();
    work();
    lock.lock();
  }
}

QString describeFailure(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const std::bad_alloc&) {
    return "There is not enough memory. Use a coarser grid or less data.";
  } catch (const std::exception& known) {
    return QString::fromUtf8(known.what());
  } catch (...) {
    return "The work failed for an unknown reason.";
  }
}

}  // namespace sourcescope::ui
