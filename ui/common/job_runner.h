#pragma once

#include <QElapsedTimer>
#include <QObject>
#include <QTimer>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <optional>
#include <thread>
#include "core/base/job.h"

namespace sourcescope::ui {

/// Runs jobs on a worker thread, one at a time. The newest request wins: it replaces a waiting one, and stops
/// the running one unless that finishes within a moment, so that pictures keep coming during a drag.
class JobRunner : public QObject {
  Q_OBJECT

 public:
  /// Runs on the worker; what it returns runs on the GUI thread.
  using Task = std::function<std::function<void()>(const Job&)>;
  /// Runs on the GUI thread, and only for the newest request.
  using OnFailure = std::function<void(const std::exception_ptr&)>;

  explicit JobRunner(QObject* parent = nullptr);
  /// Stops the running job and waits for it.
  ~JobRunner() override;

  enum class Urgency {
    Usual,
    GivesWay,  ///< The next request stops it at once, as one that only refines the last picture.
  };

  void submit(Task task, OnFailure onFailure, Urgency urgency = Urgency::Usual);
  /// Nothing more is delivered from the requests made so far.
  void cancel();
  [[nodiscard]] bool busy() const { return running_; }

 signals:
  void busyChanged(bool busy);
  void progressed(const QString& step, double fraction);

 private:
  struct Request {
    Task task;
    OnFailure onFailure;
    Urgency urgency = Urgency::Usual;
  };

  void startWaiting();
  void finish(const std::function<void()>& deliver, const std::exception_ptr& error,
              const OnFailure& onFailure);
  void serve(const std::stop_token& closing);

  // The GUI thread's.
  std::optional<Request> waiting_;
  bool running_ = false;
  bool cancelled_ = false;
  bool givesWay_ = false;
  std::stop_source stop_;
  QElapsedTimer sinceStart_;
  QTimer patience_;

  std::mutex mutex_;
  std::condition_variable_any handedOver_;
  std::function<void()> next_;
  std::jthread worker_;  // last, so that it is joined before the rest goes
};

/// What to tell the user about a job's failure.
QString describeFailure(const std::exception_ptr& error);

}  // namespace sourcescope::ui
