#include "ui/models/work.h"

#include "core/analysis/standard_electrodes.h"
#include "core/analysis/verdict.h"
#include "core/anatomy/anatomy.h"
#include "core/anatomy/template_head.h"

namespace sourcescope::ui {

Imaging imagingOf(const Work& work) {
  Imaging imaging{.simulation = work.simulation,
                  .lendSensors = work.simulation && work.lendSensors,
                  .settings = work.settings,
                  .beforeSimulation = work.simulation ? work.beforeSimulation : AnalysisSettings{},
                  .panes = work.panes,
                  .cursor = work.cursor,
                  .direction = work.direction};
  imaging.settings.method = {};
  if (work.source) imaging.data = work.source->recipe;
  return imaging;
}

Result Result::judged(const Job& job) const {
  Result result = *this;
  for (PaneResult& pane : result.panes) {
    if (!pane.image.verdict && pane.image.modes)
      adoptVerdict(pane.image, std::make_shared<Verdict>(judge(pane.image, job)));
  }
  return result;
}

Imaging Result::firstPane() const {
  Imaging imaging = imagingOf(work);
  imaging.panes = {{work.panes.front().method, panes.front().shown.show}};
  imaging.settings.anatomy.mri = panes.front().settings.anatomy.mri;
  if (direction) imaging.direction = direction;
  imaging.cursor = image().space->points.col(image().space->nearest(cursor));
  return imaging;
}

TakenData Engine::dataFor(const Work& work, const Job& job) {
  TakenData data;
  if (work.source && (!work.simulation || work.lendSensors)) {
    RecordingSource& source = *work.source;
    if (!source.loaded.recording)
      source.loaded = source.load ? source.load(job) : takeData(source.recipe, job);
    data = source.loaded;
  }
  if (!work.simulation) return data;
  const Simulation& simulation = *work.simulation;
  const Rules& rules = work.settings.rules;
  data.recording =
      *lent_.get({data.recording, rules}, [&] { return withBuiltInElectrodes(data.recording, rules); });
  return {simulations_.get({simulation, data.recording},
                           [&] { return simulate(simulation, data.recording.get(), {}, job); })};
}

std::vector<std::string> Result::inputFiles() const {
  std::vector<std::string> files = pathsOf({imagingOf(work)});
  for (const std::string& file : image().recording->files) {
    if (std::ranges::count(files, file) == 0) files.push_back(file);
  }
  return files;
}

std::string Engine::whyNoTemplate(const Job& job) {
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
std::shared_ptr<const SourceSpace> Engine::colouredSpace(const PaneResult& pane) {
  const Image& image = pane.image;
  const bool chosen =
      pane.settings.space.limit != SourceLimit::Auto || !pane.settings.space.pointsFile.empty();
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

void Engine::showPanes(Result& result, const Job& job) {
  const Work& work = result.work;
  const Index point = result.image().space->nearest(result.cursor);
  const auto show = [&](size_t index) {
    PaneResult& pane = result.panes[index];
    const Image& image = pane.image;
    try {
      pane.shown = pipeline_.resolution(image,
                                        {work.panes[index].show, image.space->points.col(point),
                                         work.direction ? work.direction : result.direction},
                                        job);
    } catch (const InputError& error) {
      pane.shown = pipeline_.resolution(image, {}, job);
      pane.refusal = error.what();
    }
    pane.field = MapField(*colouredSpace(pane), pane.shown.map, pane.locator(),
                          pane.shown.show == Show::Map ? image.overNoise : Eigen::VectorXf());
    pane.course = image.courseAt(point, {0, image.data->axis.samples});
    if (image.solution->gram) pane.curve = regularisationCurve(*image.solution->gram, image.window->factor);
  };
  // Kernels of different dipoles cannot be compared.
  const size_t leader = kernelLeader(work.panes, work.visiblePanes);
  show(leader);
  if (const Resolution& led = result.panes[leader].shown;
      work.visiblePanes > 1 && !work.direction && led.show == Show::PointSpread)
    result.direction = led.direction;
  for (size_t i = 0; i < work.visiblePanes; ++i) {
    if (i != leader) show(i);
  }
}

Result Engine::compute(const Work& work, bool readTemplate, bool weigh, const Job& job) {
  Result result{work};
  const bool wantsTemplate = work.settings.anatomy.mri.empty();
  result.awaitsTemplate = wantsTemplate && !readTemplate && !templateIsLoaded() && templateFault_.empty() &&
                          templateIsInstalled();
  const std::string noTemplate = wantsTemplate && !result.awaitsTemplate ? whyNoTemplate(job) : "";
  const TakenData data = dataFor(work, job);
  const auto& recording = data.recording;
  for (size_t i = 0; i < work.visiblePanes; ++i) {
    AnalysisSettings settings = data.placed(work.settings);
    settings.method = work.panes[i].method;
    if (wantsTemplate && !result.awaitsTemplate && noTemplate.empty()) settings.anatomy.mri = kTemplateMri;
    result.panes.push_back({pipeline_.image(recording, settings, job), settings});
    if (weigh) pipeline_.weigh(result.panes.back().image, settings, job);
    std::vector<std::string>& notes = result.panes.back().image.notes;
    notes.insert(notes.begin(), data.notes.begin(), data.notes.end());
    if (!noTemplate.empty()) notes.push_back("No anatomy is shown. " + noTemplate);
  }
  const Image& first = result.image();
  result.cursor =
      work.cursor.value_or(first.peaks.empty() ? first.head->scalp.centre : first.peaks[0].position);
  showPanes(result, job);
  result.sensorMaps = sensorMaps_.get({first.head, first.data->bad}, [&] {
    return makeSensorMaps(*first.recording, first.data->channels, first.data->bad, first.head->scalp.centre);
  });
  result.drapes = drapes_.get({result.sensorMaps, first.anatomy}, [&] {
    std::vector<Drape> drapes;
    for (const SensorMap& map : *result.sensorMaps) drapes.push_back(makeDrape(first, map));
    return drapes;
  });
  first.data->samples(first.window->range).colwise().squaredNorm().maxCoeff(&result.fieldSample);
  result.fieldSample += first.window->range.first;
  return result;
}

}  // namespace sourcescope::ui
