#include "ui/figure/frames.h"

#include <QTimer>
#include <condition_variable>

#include "ui/figure/figure.h"
#include "ui/views/scalp_disc.h"

namespace sourcescope::ui {
namespace {

struct Handover {
  std::mutex mutex;
  std::condition_variable_any changed;
  bool wanted = false;
  std::optional<Drawing> frame;
  std::exception_ptr error;
  double progress = 0;
};

// Lives on the GUI thread for as long as a worker holds its handover.
class FrameSource : public QObject {
 public:
  /// With no `steps`, it draws `shown` as it stands.
  FrameSource(AnalysisModel* shown, std::vector<ImagingRequest> steps, FigureSettings settings, double scale,
              QWidget& owner)
      : QObject(&owner),
        own_(shown == nullptr ? std::make_unique<AnalysisModel>() : nullptr),
        model_(shown == nullptr ? *own_ : *shown),
        steps_(std::move(steps)),
        settings_(std::move(settings)),
        scale_(scale),
        window_(*owner.window()),
        measuring_(own_ && settings_.over == FilmOver::Time) {
    if (own_) own_->allowProvisional(false);
    if (own_) connect(own_.get(), &Model::failed, this, [this](const QString& message) { fault_ = message; });
    connect(&ticker_, &QTimer::timeout, this, [this] { tick(); });
    ticker_.start(2);
  }

  AnalysisModel& model() { return model_; }

  Frames frames() {
    return [handover = handover_](const Job& job) {
      std::unique_lock lock(handover->mutex);
      handover->wanted = true;
      while (!handover->changed.wait_for(lock, job.stop, std::chrono::milliseconds(50),
                                         [&] { return !handover->wanted; }))
        job.report("Drawing", handover->progress);
      if (handover->error) std::rethrow_exception(handover->error);
      return std::exchange(handover->frame, std::nullopt);
    };
  }

 private:
  void tick() {
    if (handover_.use_count() == 1) {
      ticker_.stop();
      return deleteLater();
    }
    std::unique_lock lock(handover_->mutex);
    if (!handover_->wanted) return;
    handover_->progress = static_cast<double>(done_) / static_cast<double>(2 * steps_.size() + 1);
    lock.unlock();
    std::optional<Drawing> frame;
    std::exception_ptr error;
    try {
      if (!advance(frame)) return;
    } catch (...) {
      error = std::current_exception();
    }
    lock.lock();
    handover_->frame = std::move(frame);
    handover_->error = error;
    handover_->wanted = false;
    handover_->changed.notify_all();
  }

  // False while there is more to wait for.
  bool advance(std::optional<Drawing>& frame) {
    if (!fault_.isEmpty()) throw InputError(fault_.toStdString());
    if (next_ == std::max<size_t>(steps_.size(), 1)) return true;
    if (own_ && !std::exchange(asked_, true)) model_.restore(steps_[next_]);
    // A film has no verdict, which would change with every frame, and needs one only to colour a power.
    const bool judges = !own_ || (model_.result() && model_.result()->image().power) ||
                        std::ranges::count(settings_.views, FigureView::Cortex) > 0;
    if (model_.isPending() || (judges && model_.isJudging())) return false;
    if (!model_.result()) throw InputError("The image was closed before it was drawn.");
    if (!figure_ && !measuring_) {
      figure_.emplace(model_, settings_, window_, !own_);
      return false;
    }
    if (figure_) frame = figure_->drawMore(scale_);
    if (figure_ && !frame) return false;
    asked_ = false;
    ++next_;
    done_ += settings_.over == FilmOver::Time ? 1 : 2;

    if (measuring_) measure();
    return frame.has_value();
  }

  void measure() {
    tops_.resize(model_.result()->panes.size());
    for (size_t pane = 0; pane < tops_.size(); ++pane)
      tops_[pane] = std::max(tops_[pane], model_.scale(pane));
    const SensorMap& map = *model_.sensorMap();
    const Eigen::VectorXf field = model_.result()->image().data->cleaned.col(model_.result()->fieldSample);
    fieldTop_ = std::max(fieldTop_, largestWithinSensors(map, map.interpolate(field)));
    if (next_ < steps_.size()) return;
    model_.changeDisplay([this](Display& display) { display.fieldTop = fieldTop_; });
    model_.holdScales(tops_);
    measuring_ = false;
    next_ = 0;
  }

  std::unique_ptr<AnalysisModel> own_;
  AnalysisModel& model_;
  std::vector<ImagingRequest> steps_;
  FigureSettings settings_;
  double scale_;
  const QWidget& window_;
  bool measuring_;  // the first pass through time finds the scale
  std::optional<Figure> figure_;
  std::vector<std::pair<double, double>> tops_;
  float fieldTop_ = 0;
  size_t next_ = 0;
  size_t done_ = 0;
  bool asked_ = false;
  QString fault_;
  std::shared_ptr<Handover> handover_ = std::make_shared<Handover>();
  QTimer ticker_;
};

std::vector<ImagingRequest> stepsThroughTime(const ImagingRequest& first, const Reconstruction& image,
                                             const FigureSettings& settings) {
  const TimeAxis& axis = image.data->axis;
  if (image.power)
    throw UsageError(
        "A map of power has no single time. Make the film over the regularisation, or image the average.");
  const Interval span = settings.span.value_or(axis.interval(image.data->response()));
  const Index from = axis.nearest(span.from);
  const Index samples = axis.nearest(span.to) - from;
  if (samples < 1)
    throw UsageError(concat("The film's times must span two samples or more between ",
                            formatNumber(axis.start, 6), " and ", formatNumber(axis.end(), 6), " s."));
  std::vector<ImagingRequest> steps(std::min<Index>(settings.frames, samples + 1), first);
  for (Index i = 0; i < std::ssize(steps); ++i) {
    steps[i].settings.window.reset();
    steps[i].settings.time = axis.time(
        from + std::lround(static_cast<double>(i * samples) / static_cast<double>(steps.size() - 1)));
  }
  return steps;
}

std::vector<ImagingRequest> stepsThroughRegularisation(const ImagingRequest& first,
                                                       const FigureSettings& settings) {
  const auto hasOne = [](const Pane& pane) {
    return findMethod(pane.method.id).findParameter("reg") != nullptr;
  };
  if (!hasOne(first.panes.front()))
    throw UsageError(findMethod(first.panes.front().method.id).title +
                     " has no regularisation. Make the film over time.");
  const Interval range = settings.regularisations;
  std::vector<ImagingRequest> steps(settings.frames, first);
  for (int i = 0; i < settings.frames; ++i) {
    for (Pane& pane : steps[i].panes) {
      if (hasOne(pane))
        pane.method.values["reg"] =
            formatNumber(range.from * std::pow(range.to / range.from, i / (settings.frames - 1.0)), 3);
    }
  }
  return steps;
}

}  // namespace

Frames stillOf(AnalysisModel& model, const FigureSettings& settings, double scale, QWidget& owner) {
  return (new FrameSource(&model, {}, settings, scale, owner))->frames();
}

Frames filmOf(const AnalysisModel& model, const FigureSettings& settings, double scale, QWidget& owner) {
  ImagingRequest first = model.result()->request;
  first.cursor = model.result()->cursor;
  std::vector<ImagingRequest> steps = settings.over == FilmOver::Time
                                          ? stepsThroughTime(first, model.result()->image(), settings)
                                          : stepsThroughRegularisation(first, settings);
  auto* source = new FrameSource(nullptr, std::move(steps), settings, scale, owner);
  // The first result resets the type of sensor.
  const auto copyDisplay = [source, display = model.display()] {
    source->model().changeDisplay([&](Display& own) {
      own = display;
      own.holdScale = false;
    });
  };
  QObject::connect(&source->model(), &AnalysisModel::opened, source, copyDisplay);
  return source->frames();
}

}  // namespace sourcescope::ui
