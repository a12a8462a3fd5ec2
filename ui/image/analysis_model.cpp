#include "ui/image/analysis_model.h"

#include <Eigen/Geometry>
#include <QSettings>

#include "core/base/text.h"
#include "core/study/options.h"
#include "core/study/verdict.h"
#include "ui/common/format.h"
#include "ui/common/look.h"
#include "ui/image/cortex/cortex_engine.h"

namespace sourcescope::ui {

namespace {

bool sameComponents(const ImagingRequest& one, const ImagingRequest& other) {
  const auto inputs = [](const ImagingRequest& request) {
    const AnalysisSettings& settings = request.settings;
    return std::tie(request.source, request.simulation, request.lendSensors, settings.condition,
                    settings.channels, settings.preparation, settings.noiseFile, settings.ica,
                    settings.contrast.minus, settings.contrast.controlFile);
  };
  return inputs(one) == inputs(other);
}

bool differInCursorAlone(const ImagingResult& one, const ImagingResult& other) {
  ImagingRequest moved = one.request;
  moved.cursor = other.request.cursor;
  // A kernel changes with the crosshair.
  const auto isKernel = [](const PaneResult& pane) { return pane.shown.shape.has_value(); };
  return moved == other.request && !one.isProvisional() && !other.isProvisional() &&
         one.image().anatomy == other.image().anatomy && std::ranges::none_of(one.panes, isKernel) &&
         std::ranges::none_of(other.panes, isKernel);
}

bool differInTuningAlone(ImagingRequest one, const ImagingRequest& other) {
  one.settings.time = other.settings.time;
  one.settings.window = other.settings.window;
  for (size_t i = 0; i < std::min(one.panes.size(), other.panes.size()); ++i)
    one.panes[i].method.values = other.panes[i].method.values;
  return one == other;
}

// A move of the crosshair leaves the maps, and so their verdicts, as they were.
void keepVerdicts(const ImagingResult& old, ImagingResult& result) {
  for (size_t i = 0; i < std::min(old.panes.size(), result.panes.size()); ++i) {
    const Reconstruction& before = old.panes[i].image;
    Reconstruction& image = result.panes[i].image;
    if (before.verdict && before.solution == image.solution && before.window == image.window &&
        before.regions == image.regions) {
      adoptVerdict(image, before.verdict);
      if (image.power) result.panes[i].makeField();
    }
  }
}

bool sameQuantity(const PaneResult& one, const PaneResult& other) {
  return one.image.method == other.image.method && one.shown.show == other.shown.show &&
         one.shown.unit == other.shown.unit;
}

// During a drag the next map comes sooner than this, and needs both cores.
void waitForQuiet(const Job& job, std::chrono::milliseconds wait = std::chrono::milliseconds(70)) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, job.stop, wait, [] { return false; });
  job.throwIfStopped();
}

}  // namespace

ShownUnit typedUnitOf(const std::string& unit) {
  return mapUnit(unit, 2e-9);
}

std::vector<Pane> usualPanes() {
  return {{{"sloreta"}}, {{"agmn-rug"}}, {{"lcmv"}}};
}

AnalysisModel::AnalysisModel()
    : RequestModel({kVerdicts, kSpectra, kCortex, kInspection, kSpikes}),
      cortexEngine_(std::make_shared<CortexEngine>()) {
  request_.panes = usualPanes();
  display_.slices.radiological = QSettings().value("radiological").toBool();
  // Times may be written otherwise now.
  followLook(this, [this] { changeDisplay([](Display&) {}); });
}

void AnalysisModel::holdScales(std::vector<std::pair<double, double>> scales) {
  scales_ = std::move(scales);
  changeDisplay([](Display& display) { display.holdScale = true; });
}

bool AnalysisModel::sharesLimits(size_t index) const {
  return pane(index) != nullptr && sameQuantity(*pane(0), *pane(index));
}

TimeFormat AnalysisModel::timeFormat() const {
  return result_ ? TimeFormat::of(*result_->image().recording) : TimeFormat();
}

const PaneResult* AnalysisModel::pane(size_t index) const {
  return result_ && index < result_->panes.size() ? &result_->panes[index] : nullptr;
}

Point AnalysisModel::cursor() const {
  return request_.cursor.value_or(result_ ? result_->cursor : Point::Zero());
}

const SensorMap* AnalysisModel::sensorMap() const {
  if (!result_) return nullptr;
  const std::vector<SensorMap>& maps = *result_->sensorMaps;
  const auto shown = std::ranges::find(maps, display_.sensors, &SensorMap::type);
  return shown == maps.end() ? &maps.front() : &*shown;
}

void AnalysisModel::replaceUnsuitedMethods(ImagingRequest& next) {
  const ContrastSettings& contrast = next.settings.contrast;
  for (size_t i = 0; i < next.visiblePanes && contrast.asksForPower(); ++i) {
    MethodChoice& choice = next.panes[i].method;
    const Method& method = findMethod(choice.id);
    // One that has just been chosen is refused instead.
    if (method.imagesPower || choice.id != request_.panes[i].method.id) continue;
    choice = {contrast.band ? std::string(kBandMethod) : "lcmv"};
    emit reported(qs(
        concat(method.title, " cannot image power, so ", findMethod(choice.id).title, " takes its place.")));
  }
}

void AnalysisModel::propose(ImagingRequest next) {
  replaceUnsuitedMethods(next);
  if (next.simulation.has_value() != request_.simulation.has_value()) {
    for (Pane& pane : next.panes) pane.condition.clear();
  }
  auto& removed = next.settings.ica.removed;
  if (!removed.empty() && removed == request_.settings.ica.removed && !sameComponents(next, request_)) {
    removed.clear();
    emit reported("The components have changed, so none is removed now.");
  }
  RequestModel::propose(std::move(next));
}

void AnalysisModel::askForVerdicts() {
  lane(kVerdicts).cancel();
  if (!givesVerdicts_ || !result_ || result_->isProvisional() ||
      std::ranges::all_of(result_->panes, [](const PaneResult& one) { return one.image.verdict != nullptr; }))
    return;
  run(kVerdicts, [this, asked = result_](const Job& job) {
    waitForQuiet(job);
    return [this, asked, judged = std::make_shared<const ImagingResult>(asked->judged(job))] {
      if (result_ != asked) return;
      result_ = judged;
      // The test of a power comes with its verdict, and changes what is coloured.
      if (std::ranges::any_of(judged->panes,
                              [](const PaneResult& one) { return one.image.power != nullptr; }))
        changeDisplay([](Display&) {});
      emit verdictArrived();
    };
  });
}

void AnalysisModel::wantSpectra(const QObject* view, bool wanted) {
  wantingSpectra_.erase(view);
  if (wanted) wantingSpectra_.insert(view);
  askForSpectra();
}

void AnalysisModel::askForSpectra() {
  lane(kSpectra).cancel();
  if (wantingSpectra_.empty() || !result_) return spectra_.reset();
  const auto deliver = [this](const std::shared_ptr<const SourceSpectra>& spectra, const QString& fault) {
    spectra_ = spectra;
    spectraFault_ = fault;
    emit spectraChanged();
  };
  const auto task = [deliver, asked = result_](const Job& job) {
    waitForQuiet(job);
    return [deliver, spectra = std::make_shared<const SourceSpectra>(
                         sourceSpectra(asked->image(), asked->cursor, job))] { deliver(spectra, {}); };
  };
  run(kSpectra, task,
      [deliver](const std::exception_ptr& error) { deliver(nullptr, describeFailure(error)); });
}

void AnalysisModel::wantCortex(const QObject* view, bool wanted) {
  const bool waited = wantingCortex_.empty();
  wantingCortex_.erase(view);
  if (wanted) wantingCortex_.insert(view);
  if (waited != wantingCortex_.empty()) askForCortex();
}

void AnalysisModel::askForCortex() {
  lane(kCortex).cancel();
  if (wantingCortex_.empty() || !result_) return cortex_.reset();
  const auto deliver = [this](const std::shared_ptr<const CortexResult>& cortex, const QString& fault) {
    cortex_ = cortex;
    cortexFault_ = fault;
    emit cortexChanged();
  };
  const auto task = [deliver, engine = cortexEngine_, asked = result_](const Job& job) {
    waitForQuiet(job);
    return [deliver, cortex = std::make_shared<const CortexResult>(engine->compute(
                         asked->image(), asked->panes.front().settings, asked->cursor, job))] {
      deliver(cortex, {});
    };
  };
  run(kCortex, task,
      [deliver](const std::exception_ptr& error) { deliver(nullptr, describeFailure(error)); });
}

bool AnalysisModel::imagesSpikes() const {
  return result_ && !result_->request.simulation && result_->request.source &&
         result_->request.source->recipe.take == DataPart::Spikes;
}

void AnalysisModel::askForSpikeSources() {
  lane(kSpikes).cancel();
  spikeSources_.reset();
  if (!imagesSpikes()) return spikePipeline_.reset();
  if (!spikePipeline_) spikePipeline_ = std::make_shared<Pipeline>();
  const auto task = [this, pipeline = spikePipeline_, average = result_->request.source->loaded.recording,
                     settings = result_->panes.front().settings](const Job& job) {
    waitForQuiet(job);
    return [this, sources = std::make_shared<const SpikeSources>(
                      sourcesOfSpikes(*pipeline, average, settings, job))] {
      spikeSources_ = sources;
      emit spikeSourcesChanged();
    };
  };
  run(kSpikes, task, [this](const std::exception_ptr& error) {
    spikeSources_ =
        std::make_shared<const SpikeSources>(SpikeSources{.movement = describeFailure(error).toStdString()});
    emit spikeSourcesChanged();
  });
}

AnalysisModel::Computation AnalysisModel::computation() const {
  return imaging(
      {.provisional = allowsProvisional_ && result_ && differInTuningAlone(result_->request, request_)});
}

AnalysisModel::Computation AnalysisModel::imaging(ImagingEngine::Wishes wishes) const {
  if (!request_.source && !request_.simulation) return {};
  wishes.weigh = givesVerdicts_;
  return [engine = engine_, request = request_, wishes](const Job& job) {
    return engine->compute(request, wishes, job);
  };
}

void AnalysisModel::askForExactMaps() {
  const auto exactly = [compute = imaging({.readTemplate = true})](const Job& job) {
    // The provisional map is drawn first.
    waitForQuiet(job, std::chrono::milliseconds(20));
    return compute(job);
  };
  submit(exactly, JobRunner::Urgency::GivesWay);
}

void AnalysisModel::moveCursor(const Point& position) {
  if (!result_) return;
  const SourceSpace& space = *result_->image().space;
  if (frame_.alongMri && !unzoomedFrame().shows(position)) return;
  change([&](ImagingRequest& request) {
    request.cursor =
        frame_.alongMri || space.cover ? position : Point(space.points.col(space.nearest(position)));
  });
}

void AnalysisModel::stepCursor(const Point& direction) {
  const bool onGrid = !result_ || !result_->image().space->cover;
  moveCursor(cursor() + (frame_.alongMri ? kMillimetre
                         : onGrid        ? request_.settings.space.spacing
                                         : 2 * kMillimetre) *
                            direction);
}

SliceFrame AnalysisModel::unzoomedFrame() const {
  return wholeFrame(result_->image().head->scalp, result_->image().anatomy.get(), display_.slices.axes);
}

void AnalysisModel::updateFrame(bool centreOnCursor) {
  if (!result_) return;
  if (centreOnCursor) zoomFocus_ = cursor();
  frame_ = unzoomedFrame();
  frame_.zoomOn(zoomFocus_, display_.slices.zoom);
  if (!centreOnCursor && !frame_.shows(cursor())) updateFrame(true);
}

void AnalysisModel::changeDisplay(const std::function<void(Display&)>& edit) {
  onlyCursorMoved_ = false;
  const double zoom = display_.slices.zoom;
  edit(display_);
  updateFrame(display_.slices.zoom != zoom);
  updateScales(display_.holdScale);
  emit pictureChanged();
}

void AnalysisModel::open(RecordingSource source, AnalysisSettings settings) {
  change([&](ImagingRequest& request) {
    request = {.source = std::make_shared<RecordingSource>(std::move(source)),
               .settings = std::move(settings),
               .panes = request.panes,
               .visiblePanes = request.visiblePanes};
    // Values that suited the old data might keep the new from opening.
    for (Pane& pane : request.panes) pane = {{pane.method.id}};
    if (const MethodChoice asked = std::exchange(request.settings.method, {}); asked != MethodChoice())
      request.panes[0].method = asked;
  });
}

void AnalysisModel::openFile(const std::string& path, AnalysisSettings settings) {
  open({{.source = {path}}}, std::move(settings));
}

void AnalysisModel::openDemo() {
  open({});
}

void AnalysisModel::restore(ImagingRequest request) {
  if (request == request_) return;
  if (request.source || request.simulation) return RequestModel::propose(std::move(request));
  dropResult();
  lastExact_.reset();
  lane(kVerdicts).cancel();
  askForCortex();
  askForSpikeSources();
  onlyCursorMoved_ = false;
  // Without `changeRequested`: the failure on show may be the reason for closing.
  adopt(std::move(request));
  emit pictureChanged();
}

void AnalysisModel::setSimulating(bool simulating) {
  if (simulating == request_.simulation.has_value()) return;
  if (!simulating && !request_.source) {
    openDemo();
    return;
  }
  change([&](ImagingRequest& request) {
    request.cursor.reset();
    if (!simulating) {
      request.simulation.reset();
      request.settings = std::exchange(request.beforeSimulation, {});
      return;
    }
    request.beforeSimulation = std::exchange(
        request.settings, {.channels = request.settings.channels, .space = request.settings.space});
    request.lendSensors = request.source && result_;
    // These belong to the recording's own head.
    request.settings.space.forwardFile.clear();
    if (!request.lendSensors || !request.beforeSimulation.space.forwardFile.empty()) {
      request.settings.space.cortex.clear();
      request.settings.space.constraint = Constraint::Auto;
    }
    if (request.lendSensors) {
      request.settings.anatomy = request.beforeSimulation.anatomy;
      request.settings.head.bem.transFile = request.beforeSimulation.head.bem.transFile;
    }
    Simulation simulation = auditorySimulation();
    simulation.background = 0;
    simulation.backgroundPower = Simulation().backgroundPower;
    simulation.array = Simulation().array;
    for (SimulatedDipole& dipole : simulation.dipoles) {
      if (!request.lendSensors) break;
      const Sphere& head = result_->image().head->scalp;
      const Point place = head.centre + head.radius * Point(std::copysign(0.55, dipole.position.x()), 0, 0.2);
      dipole.position = (place / kMillimetre).array().round() * kMillimetre;
    }
    request.simulation = std::move(simulation);
  });
}

void AnalysisModel::addDipole(const Point& position) {
  if (!result_) return;
  const Point tangential =
      (position - result_->image().head->scalp.centre + Point::Constant(1e-9)).unitOrthogonal();
  change([&](ImagingRequest& request) {
    if (!request.simulation) return;
    std::vector<SimulatedDipole>& dipoles = request.simulation->dipoles;
    // Its own frequency keeps it from being correlated with the others.
    dipoles.push_back({.position = position,
                       .direction = (100 * tangential).array().round() / 100,
                       .moment = dipoles.empty() ? SimulatedDipole().moment : dipoles[0].moment,
                       .frequency = 7.0 + 5.0 * static_cast<double>(dipoles.size())});
  });
}

void AnalysisModel::moveDipole(size_t index, const Point& position) {
  if (!result_ || !result_->image().head->contains(position)) return;
  change([&](ImagingRequest& request) {
    if (request.simulation && index < request.simulation->dipoles.size())
      request.cursor = request.simulation->dipoles[index].position = position;
  });
}

void AnalysisModel::toggleBad(Index row) {
  if (!result_) return;
  const Reconstruction& image = result_->image();
  const std::string& name = image.recording->channels[image.data->channels[row]].name;
  change([&](ImagingRequest& request) {
    Preparation& preparation = request.settings.preparation;
    const bool bad =
        preparation.bad.contains(name) || (image.data->bad[row] && !preparation.good.contains(name));
    (bad ? preparation.bad : preparation.good).erase(name);
    (bad ? preparation.good : preparation.bad).insert(name);
  });
}

void AnalysisModel::rollBack() {
  if (!result_) request_ = {.panes = request_.panes};
  if (!result_ || !lastExact_) return RequestModel::rollBack();
  // A provisional map must never stay.
  request_ = lastExact_->request;
  submit([exact = lastExact_](const Job&) { return *exact; });
  emit requestChanged();
}

void AnalysisModel::updateScales(bool keep) {
  for (size_t i = keep ? scales_.size() : 0; pane(i) != nullptr; ++i) {
    const PaneResult& shown = *pane(i);
    // Some maps swell with noise where the sensors see little, and that must not set the scale of what is
    // shown.
    Eigen::VectorXf locator = shown.locator();
    const Eigen::VectorXf& overNoise = shown.overNoise;
    if (display_.aboveNoise && (overNoise.array() >= 1).any())
      locator = (overNoise.array() < 1).select(0, locator);
    const double locatorTop = locator.maxCoeff();
    const auto passes = locator.array() >= static_cast<float>(display_.threshold * locatorTop);
    scales_.resize(std::max(scales_.size(), i + 1));
    scales_[i] = {passes.select(shown.shown.map.cwiseAbs(), 0).maxCoeff(), locatorTop};
  }
  if (keep || !result_) return;
  // Conditions can be compared only on one scale.
  const std::vector<PaneResult>& panes = result_->panes;
  const std::vector<std::pair<double, double>> own = scales_;
  for (size_t i = 0; i < panes.size(); ++i) {
    for (size_t other = 0; other < panes.size(); ++other) {
      const auto kind = [&](size_t pane) {
        return std::tie(panes[pane].image.method, panes[pane].shown.show, panes[pane].shown.unit,
                        panes[pane].image.isSigned);
      };
      if (kind(i) == kind(other) && panes[i].image.condition != panes[other].image.condition)
        scales_[i] = std::max(scales_[i], own[other]);
    }
  }
}

void AnalysisModel::exchangeLimits(const PaneResult& last, const PaneResult& next) {
  const auto kindOf = [](const PaneResult& one) {
    return std::tuple(one.image.method, one.shown.show, one.shown.unit);
  };
  ColourScale& colours = display_.colours;
  const bool typed = colours.lowest || colours.highest;
  otherLimits_[kindOf(last)] = colours;
  const ColourScale& own = otherLimits_[kindOf(next)];
  colours = {colours.map, own.lowest, own.highest};
  if (own.lowest || own.highest) {
    emit reported("The colour limits that you typed for this kind of map are back.");
  } else if (typed) {
    emit reported("The typed colour limits were those of another kind of map, so this one's are automatic.");
  }
}

void AnalysisModel::accepted(ImagingResult& fresh, const ImagingResult* previous) {
  if (!fresh.isProvisional()) lastExact_.reset();
  if (fresh.isProvisional() && previous != nullptr && !previous->isProvisional())
    lastExact_ = std::make_shared<ImagingResult>(*previous);
  if (previous != nullptr) keepVerdicts(*previous, fresh);
  askForVerdicts();
  askForSpectra();
  // Another head's cortex must not carry this map, even for a moment.
  if (previous != nullptr && previous->image().anatomy != fresh.image().anatomy) cortex_.reset();
  askForCortex();
  const bool newSource = !previous || previous->request.source != fresh.request.source;
  if (newSource || previous->panes.front().settings != fresh.panes.front().settings ||
      previous->request.simulation != fresh.request.simulation)
    askForSpikeSources();
  if (previous != nullptr && !sameQuantity(previous->panes.front(), fresh.panes.front()))
    exchangeLimits(previous->panes.front(), fresh.panes.front());
  updateScales(display_.holdScale && !newSource &&
               std::ranges::equal(previous->panes, fresh.panes, sameQuantity));
  if (!previous || previous->image().data->channels != fresh.image().data->channels)
    display_.pickedRow.reset();
  if (!previous || previous->image().components != fresh.image().components) display_.component.reset();
  if (!previous || previous->image().channels != fresh.image().channels) {
    display_.sensors = fresh.image().channels == ChannelChoice::Grad ? ChannelType::Grad : ChannelType::Mag;
  }
  const SliceFrame framed = frame_;
  updateFrame(false);
  onlyCursorMoved_ = previous && frame_ == framed && differInCursorAlone(*previous, fresh);
  if (fresh.awaitsTemplate && fresh.request == request_) submit(imaging({.readTemplate = true}));
  if (fresh.isProvisional() && fresh.request == request_) askForExactMaps();
  emit pictureChanged();
  if (newSource) emit opened();
}

void AnalysisModel::refused(const ImagingRequest& wanted, const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const NonFiniteError& nonFinite) {
    ImagingRequest mended = wanted;
    for (const std::string& name : nonFinite.channels()) {
      mended.settings.preparation.good.erase(name);
      mended.settings.preparation.bad.insert(name);
    }
    emit failed(describeFailure(error), "Mark them bad and go on", [this, mended] { propose(mended); });
  } catch (...) {
    RequestModel::refused(wanted, error);
  }
}

}  // namespace sourcescope::ui
