#include "ui/image/imaging_request.h"

#include "core/anatomy/anatomy.h"
#include "core/anatomy/template_head.h"
#include "core/study/anatomy_files.h"
#include "core/study/standard_electrodes.h"
#include "core/study/verdict.h"

namespace sourcescope::ui {

Imaging imagingOf(const ImagingRequest& request) {
  Imaging imaging{.simulation = request.simulation,
                  .lendSensors = request.simulation && request.lendSensors,
                  .settings = request.settings,
                  .beforeSimulation = request.simulation ? request.beforeSimulation : AnalysisSettings{},
                  .panes = request.panes,
                  .cursor = request.cursor,
                  .direction = request.direction};
  imaging.settings.method = {};
  if (request.source) imaging.data = request.source->recipe;
  return imaging;
}

namespace {

// A point's chance and its value in the map need not agree. Masked point by point, a map could then lose its
// strong side and keep the weak one. So all that lies downhill of a point that stands out is kept too, as far
// down as the weakest such point.
Eigen::VectorXf withSlopes(const SourceSpace& space, const Eigen::VectorXf& locator,
                           Eigen::VectorXf overNoise) {
  std::vector<Index> reached;
  float weakest = std::numeric_limits<float>::infinity();
  for (Index point = 0; point < overNoise.size(); ++point) {
    if (overNoise[point] >= 1) weakest = std::min(weakest, locator[point]);
  }
  for (Index point = 0; point < overNoise.size(); ++point) {
    if (overNoise[point] < 1 && locator[point] >= weakest) reached.push_back(point);
  }
  // From the top down, so that each point's higher neighbours have been decided.
  std::ranges::sort(reached, std::greater(), [&](Index point) { return locator[point]; });
  for (const Index point : reached) {
    if (space.anyNeighbour(
            point, [&](Index other) { return overNoise[other] >= 1 && locator[other] >= locator[point]; }))
      overNoise[point] = 1.1F;
  }
  return overNoise;
}

}  // namespace

void PaneResult::makeField() {
  overNoise =
      shown.show == Show::Map ? withSlopes(*image.space, image.locator, image.overNoise) : Eigen::VectorXf();
  field = MapField(*coloured, shown.map, locator(), overNoise);
}

ImagingResult ImagingResult::judged(const Job& job) const {
  ImagingResult result = *this;
  for (PaneResult& pane : result.panes) {
    if (pane.image.verdict || !pane.image.weighed) continue;
    adoptVerdict(pane.image, std::make_shared<Verdict>(judge(pane.image, job)));
    if (pane.image.power) pane.makeField();
  }
  return result;
}

Imaging ImagingResult::firstPane() const {
  Imaging imaging = imagingOf(request);
  imaging.panes = {{request.panes.front().method, panes.front().shown.show}};
  imaging.settings.anatomy.mri = panes.front().settings.anatomy.mri;
  if (direction) imaging.direction = direction;
  imaging.cursor = image().space->points.col(image().space->nearest(cursor));
  return imaging;
}

Dataset ImagingEngine::dataFor(const ImagingRequest& request, const Job& job) {
  Dataset data;
  if (request.source && (!request.simulation || request.lendSensors)) {
    RecordingSource& source = *request.source;
    if (!source.loaded.recording)
      source.loaded = source.load ? source.load(job) : loadDataset(source.recipe, job);
    data = source.loaded;
  }
  if (!request.simulation) return data;
  const Simulation& simulation = *request.simulation;
  const Rules& rules = request.settings.rules;
  data.recording =
      *lent_.get({data.recording, rules}, [&] { return withBuiltInElectrodes(data.recording, rules); });
  return {simulations_.get({simulation, data.recording},
                           [&] { return simulate(simulation, data.recording.get(), {}, {}, job); })};
}

bool ImagingResult::isProvisional() const {
  return std::ranges::any_of(panes, [](const PaneResult& pane) { return pane.image.solution->provisional; });
}

std::vector<std::string> ImagingResult::inputFiles() const {
  std::vector<std::string> files = pathsOf({imagingOf(request)});
  for (const std::string& file : image().recording->files) {
    if (std::ranges::count(files, file) == 0) files.push_back(file);
  }
  return files;
}

std::string ImagingEngine::whyNoTemplate(const Job& job) {
  if (!templateFault_.empty()) return templateFault_;
  try {
    templateHead(job);
  } catch (const InputError& error) {
    // Damaged files are not read again at every change.
    if (templateIsInstalled()) templateFault_ = error.what();
    return error.what();
  }
  return {};
}

// A simulation, or a measured skull without its MRI, has sources beyond the brain that is shown. They are
// searched, but colour over the skull or the eyes would mislead.
std::shared_ptr<const SourceSpace> ImagingEngine::colouredSpace(const PaneResult& pane) {
  const Reconstruction& image = pane.image;
  const bool chosen = pane.settings.space.limit != SourceLimit::Auto || !pane.settings.space.isGrid();
  if (chosen || image.rules.firstEdition() || image.limit != SourceLimit::HeadModel ||
      pane.shown.show != Show::Map || !image.anatomy || !image.anatomy->model)
    return image.space;
  return brains_.get({image.space, image.anatomy}, [&] {
    SourceSpace space = *image.space;
    if (!space.lattice) return space;
    for (int& point : space.lattice->points) {
      if (point >= 0 && !image.anatomy->inBrain(space.points.col(point))) point = -1;
    }
    return space;
  });
}

// Each file, and each condition that a pane has to itself, keeps its own stages, so going back redoes
// nothing.
Pipeline& ImagingEngine::pipelineFor(const ImagingRequest& request, size_t pane, const Dataset& data) {
  const std::string name =
      concat(request.simulation ? "" : data.recording->name, "\n", request.panes[pane].condition);
  study_.add(name, request.source && !request.simulation ? request.source->recipe : Recipe(), data);
  return study_.pipeline(name);
}

void ImagingEngine::showPanes(ImagingResult& result, const Dataset& data, const Job& job) {
  const ImagingRequest& request = result.request;
  const Index point = result.image().space->nearest(result.cursor);
  const auto show = [&](size_t index) {
    PaneResult& pane = result.panes[index];
    const Reconstruction& image = pane.image;
    Pipeline& pipeline = pipelineFor(request, index, data);
    try {
      pane.shown = pipeline.resolution(image,
                                       {request.panes[index].show, image.space->points.col(point),
                                        request.direction ? request.direction : result.direction},
                                       job);
    } catch (const InputError& error) {
      pane.shown = pipeline.resolution(image, {}, job);
      pane.refusal = error.what();
    }
    pane.coloured = colouredSpace(pane);
    pane.makeField();
    pane.course = image.courseAt(point, {0, image.data->axis.samples});
    if (image.solution->gram) pane.curve = regularisationCurve(*image.solution->gram, image.window->factor);
  };
  // Kernels of different dipoles cannot be compared.
  const size_t leader = kernelLeader(request.panes, request.visiblePanes);
  show(leader);
  if (const Resolution& led = result.panes[leader].shown;
      request.visiblePanes > 1 && !request.direction && led.show == Show::PointSpread)
    result.direction = led.direction;
  for (size_t i = 0; i < request.visiblePanes; ++i) {
    if (i != leader) show(i);
  }
}

ImagingResult ImagingEngine::compute(const ImagingRequest& request, Wishes wishes, const Job& job) {
  ImagingResult result{request};
  const bool wantsTemplate = request.settings.anatomy.mri.empty();
  result.awaitsTemplate = wantsTemplate && request.settings.space.cortex.empty() && !wishes.readTemplate &&
                          !templateIsLoaded() && templateFault_.empty() && templateIsInstalled();
  const std::string noTemplate = wantsTemplate && !result.awaitsTemplate ? whyNoTemplate(job) : "";
  const Dataset data = dataFor(request, job);
  const auto& recording = data.recording;
  for (size_t i = 0; i < request.visiblePanes; ++i) {
    Pipeline& pipeline = pipelineFor(request, i, data);
    AnalysisSettings settings = withMriOfCortex(request.panes[i].applied(data.placed(request.settings)));
    if (settings.anatomy.mri.empty() && !result.awaitsTemplate && noTemplate.empty())
      settings.anatomy.mri = kTemplateMri;
    const bool soon = wishes.provisional && request.panes[i].show == Show::Map;
    result.panes.push_back(
        {soon ? pipeline.imageSoon(recording, settings, job) : pipeline.image(recording, settings, job),
         settings});
    if (wishes.weigh) pipeline.weigh(result.panes.back().image, settings, job);
    std::vector<std::string>& notes = result.panes.back().image.notes;
    notes.insert(notes.begin(), data.notes.begin(), data.notes.end());
    if (!noTemplate.empty()) notes.push_back("No anatomy is shown. " + noTemplate);
  }
  const Reconstruction& first = result.image();
  result.cursor =
      request.cursor.value_or(first.peaks.empty() ? first.head->scalp.centre : first.peaks[0].position);
  showPanes(result, data, job);
  result.sensorMaps = sensorMaps_.get({first.head, first.data->bad}, [&] {
    return makeSensorMaps(*first.recording, first.data->channels, first.data->bad, first.head->scalp.centre);
  });
  result.fieldSurfaces = fieldSurfaces_.get({result.sensorMaps, first.anatomy}, [&] {
    std::vector<FieldSurface> fieldSurfaces;
    for (const SensorMap& map : *result.sensorMaps) fieldSurfaces.push_back(makeFieldSurface(first, map));
    return fieldSurfaces;
  });
  first.data->samples(first.window->range).colwise().squaredNorm().maxCoeff(&result.fieldSample);
  result.fieldSample += first.window->range.first;
  return result;
}

}  // namespace sourcescope::ui
