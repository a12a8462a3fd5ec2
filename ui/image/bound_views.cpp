#include "ui/image/bound_views.h"

#include "core/base/text.h"
#include "core/study/exports.h"
#include "ui/image/map_values.h"
#include "ui/image/time_tools.h"

namespace sourcescope::ui {

namespace {

// Runs `show` now, and at each of the model's signals while `view` lives.
template <typename Update, typename... Signal>
void showAt(AnalysisModel& model, QWidget* view, const Update& show, Signal... when) {
  (QObject::connect(&model, when, view, show), ...);
  show();
}

std::vector<Point> simulatedPositions(const ImagingRequest& request) {
  std::vector<Point> positions;
  if (!request.simulation) return positions;
  for (const SimulatedDipole& dipole : request.simulation->dipoles) positions.push_back(dipole.position);
  return positions;
}

std::vector<Channel> imagedSensors(const Reconstruction& image) {
  std::vector<Channel> sensors;
  for (size_t row = 0; row < image.data->channels.size(); ++row)
    sensors.emplace_back(image.recording->channels[image.data->channels[row]]).bad = image.data->bad[row];
  return sensors;
}

// The field at the imaged time; in a window, when it is strongest. A dipole fit adds its model and residual.
std::vector<TopographyView::Field> fieldsOf(const ImagingResult& result, const TimeFormat& format) {
  const Reconstruction& image = result.image();
  const SampleRange range = image.window->range;
  const Index offset = result.fieldSample - range.first;
  const double time = image.data->axis.time(range.first + offset);
  const Eigen::VectorXf measured = image.data->cleaned.col(range.first + offset);
  const Eigen::MatrixXf& modelled = image.solution->modelled;
  // No one instant shows the power, and the field may belong to another source.
  if (image.power) return {{"Not imaged: " + format.text(time), measured}};
  if (modelled.cols() != range.count) return {{format.text(time), measured}};
  return {{"Measured, " + format.text(time), measured},
          {"Modelled", modelled.col(offset)},
          {"Residual", measured - modelled.col(offset)}};
}

HeadPicture headPictureOf(const AnalysisModel& model) {
  HeadPicture picture;
  const auto& result = model.result();
  if (!result) return picture;
  picture.map = mapPictureOf(model, 0);
  picture.marks = mapMarksOf(model, 0);
  picture.sensorMap = {result->sensorMaps, model.sensorMap()};
  picture.fieldSurface = {result->fieldSurfaces,
                          &result->fieldSurfaces->at(model.sensorMap() - result->sensorMaps->data())};
  picture.field = result->image().data->cleaned.col(result->fieldSample);
  picture.picked = model.display().pickedRow;
  return picture;
}

SensorTraces sensorTracesOf(const AnalysisModel& model) {
  SensorTraces traces;
  if (!model.result()) return traces;
  const auto& data = model.result()->image().data;
  traces.values = {data, &data->cleaned};
  traces.axis = data->axis;
  traces.type = model.sensorMap()->type;
  traces.rows = model.sensorMap()->rows;
  traces.bad = data->bad;
  traces.names = model.sensorMap()->names;
  traces.format = model.timeFormat();
  return traces;
}

TimeMarks timeMarksOf(const AnalysisModel& model) {
  TimeMarks marks;
  if (!model.result()) return marks;
  const ImagingResult& result = *model.result();
  marks.imaged = result.image().window->range;
  marks.baseline = samplesInUse(result, TimeTool::Baseline);
  marks.covariance = samplesInUse(result, TimeTool::Covariance);
  marks.control = samplesInUse(result, TimeTool::Control);
  marks.latencies = result.image().latencies;
  // The cursor is the request's, so that it does not wait for the map.
  const AnalysisSettings& wanted = model.request().settings;
  marks.isWindow = wanted.window || (result.image().power && !wanted.time);
  marks.cursor = wanted.time.value_or(result.image().data->axis.time(marks.imaged.first));
  return marks;
}

void showVoxel(VoxelView& view, const PaneResult& pane, const Point& cursor, const TimeFormat& format) {
  const Reconstruction& image = pane.image;
  const std::vector<FittedDipole>& dipoles = image.solution->dipoles;
  if (pane.shown.shape && pane.shown.shape->width) {
    view.setProfiles(*pane.shown.shape);
  } else if (!dipoles.empty() && dipoles.front().course.cols() > 1) {
    const FittedDipole& nearest = *std::ranges::min_element(
        dipoles, {}, [&](const FittedDipole& dipole) { return (dipole.position - cursor).norm(); });
    const SampleRange range = image.window->range;
    view.setCourse({range, nearest.course.cast<float>()}, image.data->axis, range, std::string(kMomentUnit),
                   format, dipoles.size() > 1 ? "The nearest dipole" : "The dipole");
  } else if (!dipoles.empty() && dipoles.front().time != dipoles.back().time) {
    view.setGoodness(dipoles, format);
  } else if (pane.course.range.count > 1) {
    view.setCourse(pane.course, image.data->axis, image.window->range, courseUnit(image), format,
                   "At the crosshair");
  } else {
    view.setNoCourse();
  }
}

void showTuning(TuningView& view, const PaneResult& pane) {
  const Solution& solution = *pane.image.solution;
  const double regularisation = solution.regularisation.value_or(0);
  if (pane.curve && pane.curve->norm[0] > 0) {
    view.setCurve(*pane.curve, regularisation);
  } else if (solution.spectrum.size() > 0) {
    const bool hasSubspace = pane.image.method->findParameter("subspace") != nullptr;
    const auto channels = static_cast<double>(pane.image.data->used.size());
    view.setSpectrum({solution.spectrum, solution.subspace, hasSubspace, regularisation / channels});
  } else {
    view.setNothingToTune();
  }
}

}  // namespace

MapView* makeMapView(AnalysisModel& model, size_t pane, std::optional<MapLayout> fixedLayout) {
  auto* view = new MapView(fixedLayout);
  view->setMap(mapPictureOf(model, pane));
  QObject::connect(&model, &Model::pictureChanged, view, [&model, view, pane] {
    if (!model.onlyCursorMoved()) view->setMap(mapPictureOf(model, pane));
  });
  const auto showMarks = [&model, view, pane] { view->setMarks(mapMarksOf(model, pane)); };
  showAt(model, view, showMarks, &Model::pictureChanged, &AnalysisModel::verdictArrived,
         &AnalysisModel::spikeSourcesChanged);
  // While a long job runs, the slices still follow the crosshair.
  const auto showRequest = [&model, view] {
    view->setCrosshair(model.cursor());
    view->setHandles(simulatedPositions(model.request()));
    view->setPlacing(model.request().simulation && model.givesVerdicts());
  };
  showAt(model, view, showRequest, &Model::pictureChanged, &Model::requestChanged);

  QObject::connect(view, &MapView::crosshairMoved, &model, &AnalysisModel::moveCursor);
  QObject::connect(view, &MapView::crosshairStepped, &model, &AnalysisModel::stepCursor);
  QObject::connect(view, &MapView::handleDragged, &model, &AnalysisModel::moveDipole);
  QObject::connect(view, &MapView::doubleClicked, &model, &AnalysisModel::addDipole);
  QObject::connect(view, &MapView::zoomChosen, &model, [&model](double zoom) {
    model.changeDisplay([&](Display& display) { display.slices.zoom = zoom; });
  });
  return view;
}

VoxelView* makeVoxelView(AnalysisModel& model, size_t pane) {
  auto* view = new VoxelView;
  const auto show = [&model, view, pane] {
    if (model.pane(pane) != nullptr)
      showVoxel(*view, *model.pane(pane), model.result()->cursor, model.timeFormat());
    if (view->parentWidget() != nullptr) view->setVisible(!view->isEmpty());
  };
  showAt(model, view, show, &Model::pictureChanged);
  return view;
}

HeadView* makeHeadView(AnalysisModel& model) {
  auto* view = new HeadView;
  using Drawn = std::pair<std::shared_ptr<const HeadModel>, std::shared_ptr<const PreparedData>>;
  const auto show = [&model, view, drawn = std::make_shared<Drawn>()] {
    const Reconstruction* image = model.result() ? &model.result()->image() : nullptr;
    const Drawn wanted = image != nullptr ? Drawn(image->head, image->data) : Drawn();
    const bool sameHead = std::exchange(*drawn, wanted) == wanted;
    if (!sameHead)
      view->setHead(wanted.first, image != nullptr ? imagedSensors(*image) : std::vector<Channel>());
    if (!sameHead || !model.onlyCursorMoved()) view->setPicture(headPictureOf(model));
    view->setCrosshair(model.cursor());
  };
  showAt(model, view, show, &Model::pictureChanged);
  QObject::connect(view, &HeadView::sensorPicked, &model, [&model](std::optional<Index> row) {
    model.changeDisplay([&](Display& display) { display.pickedRow = row; });
  });
  return view;
}

HeadView* makeHeadViewAsIn(AnalysisModel& model, const QWidget& window) {
  HeadView* view = makeHeadView(model);
  const auto* choice = window.findChild<QWidget*>("headContent");
  if (const auto* shown = choice != nullptr ? qobject_cast<HeadView*>(choice->parent()) : nullptr) {
    view->setContent(shown->content());
    view->copySight(*shown);
  }
  return view;
}

TopographyView* makeTopographyView(AnalysisModel& model) {
  auto* view = new TopographyView;
  view->setToolTip("Click a sensor to mark it bad or good.");
  const auto show = [&model, view] {
    if (model.result())
      view->setFields({model.result()->sensorMaps, model.sensorMap()},
                      fieldsOf(*model.result(), model.timeFormat()), model.display().fieldTop);
  };
  showAt(model, view, show, &Model::pictureChanged);
  QObject::connect(view, &TopographyView::sensorClicked, &model, &AnalysisModel::toggleBad);
  return view;
}

TuningView* makeTuningView(AnalysisModel& model) {
  auto* view = new TuningView;
  const auto show = [&model, view] {
    if (model.pane(0) != nullptr) showTuning(*view, *model.pane(0));
  };
  showAt(model, view, show, &Model::pictureChanged);
  const auto setter = [&model](const char* parameter) {
    return [&model, parameter](double value) {
      model.change([&](ImagingRequest& request) {
        request.panes[0].method.values[parameter] = formatNumber(value, 3);
      });
    };
  };
  QObject::connect(view, &TuningView::regularisationChosen, &model, setter("reg"));
  QObject::connect(view, &TuningView::subspaceChosen, &model, setter("subspace"));
  return view;
}

ButterflyView* makeButterflyView(AnalysisModel& model) {
  auto* view = new ButterflyView;
  const auto show = [&model, view] {
    view->setTraces(sensorTracesOf(model));
    view->setMarks(timeMarksOf(model));
  };
  showAt(model, view, show, &Model::pictureChanged, &Model::requestChanged);
  QObject::connect(view, &ButterflyView::timeChosen, &model, [&model](double seconds) {
    model.change([&](ImagingRequest& request) {
      request.settings.time = seconds;
      request.settings.window.reset();
    });
  });
  QObject::connect(view, &ButterflyView::intervalChosen, &model, [&model](TimeTool tool, Interval interval) {
    model.change([&](ImagingRequest& request) { intervalSetting(request.settings, tool) = interval; });
  });
  return view;
}

}  // namespace sourcescope::ui
