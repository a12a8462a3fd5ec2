#pragma once

#include <memory>
#include <optional>
#include <utility>
#include "ui/common/model.h"

namespace sourcescope::ui {

/// What the user wants, and the latest result. Controls change the request, and a worker computes its result.
/// The newest request wins. One that fails or is cancelled is rolled back to the last that had a result, so
/// the controls always come to describe the picture.
template <typename Request, typename Result>
class RequestModel : public Model {
 public:
  [[nodiscard]] const Request& request() const { return request_; }
  /// Null until there is one. It lags behind the request while that is pending.
  [[nodiscard]] const std::shared_ptr<const Result>& result() const { return result_; }

  /// An `edit` that throws changes nothing.
  void change(const std::function<void(Request&)>& edit) {
    Request next = request_;
    edit(next);
    propose(std::move(next));
  }

 protected:
  /// Runs on the worker, so it must own all that it uses. It refuses a request by throwing.
  using Computation = std::function<Result(const Job&)>;

  using Model::Model;

  /// For the present request; empty when that asks for nothing.
  [[nodiscard]] virtual Computation computation() const = 0;

  /// Decides what becomes of an edit. A model may correct `next` before it adopts it.
  virtual void propose(Request next) {
    if (next == request_) return;
    emit changeRequested();
    adopt(std::move(next));
  }

  /// `fresh` has just replaced `previous`, which may be null. It may be completed until `pictureChanged` is
  /// emitted, which is this function's duty.
  virtual void accepted(Result& /*fresh*/, const Result* /*previous*/) { emit pictureChanged(); }

  /// Tells the user why `wanted` has been rolled back.
  virtual void refused(const Request& /*wanted*/, const std::exception_ptr& error) {
    emit failed(describeFailure(error));
  }

  void rollBack() override {
    if (answered_) request_ = *answered_;
    emit requestChanged();
  }

  void adopt(Request next) {
    request_ = std::move(next);
    submit(computation());
    emit requestChanged();
  }

  /// Computes the present request's result.
  void submit(Computation compute, JobRunner::Urgency urgency = JobRunner::Urgency::Usual) {
    if (!compute) return;
    const auto task = [this, asked = request_, compute = std::move(compute)](const Job& job) {
      return [this, asked, fresh = std::make_shared<Result>(compute(job))] {
        answered_ = asked;
        const auto previous = std::exchange(result_, fresh);
        accepted(*fresh, previous.get());
      };
    };
    const auto onFailure = [this](const std::exception_ptr& error) {
      const Request wanted = request_;
      rollBack();
      refused(wanted, error);
    };
    runner().submit(task, onFailure, urgency);
  }

  /// Drops the result and any that is on its way. There is then nothing to roll back to.
  void dropResult() {
    runner().cancel();
    result_.reset();
    answered_.reset();
  }

  Request request_{};
  std::shared_ptr<const Result> result_;

 private:
  std::optional<Request> answered_;
};

}  // namespace sourcescope::ui
