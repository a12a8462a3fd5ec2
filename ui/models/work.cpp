#include "ui/models/work.h"

#include "core/anatomy/template_head.h"

namespace sourcescope::ui {

std::shared_ptr<const Recording> Engine::recordingFor(const Work& work, const Job& job) {
  std::shared_ptr<const Recording> recording;
  if (work.source && (!work.simulation || work.lendSensors)) {
    if (!work.source->loaded) work.source->loaded = std::make_shared<Recording>(work.source->load(job));
    recording = work.source->loaded;
  }
  if (!work.simulation) return recording;
  const Simulation& simulation = *work.simulation;
  return simulations_.get({simulation, recording},
                          [&] { return simulate(simulation, recording.get(), {}, job); });
}

std::vector<std::string> Result::inputFiles() const {
  std::vector<std::string> files = filesOf(work.settings);
  files.insert(files.end(), image().recording->files.begin(), image().recording->files.end());
  if (work.source) files.push_back(work.source->path);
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

Result Engine::compute(const Work& work, bool readTemplate, const Job& job) {
  Result result{work};
  const bool wantsTemplate = work.settings.anatomy.mri.empty();
  result.awaitsTemplate = wantsTemplate && !readTemplate && !templateIsLoaded() && templateFault_.empty() &&
                          templateIsInstalled();
  const std::string noTemplate = wantsTemplate && !result.awaitsTemplate ? whyNoTemplate(job) : "";
  const auto recording = recordingFor(work, job);
  for (size_t i = 0; i < work.visiblePanes; ++i) {
    AnalysisSettings settings = work.settings;
    settings.method = work.panes[i].method;
    if (wantsTemplate && !result.awaitsTemplate && noTemplate.empty()) settings.anatomy.mri = kTemplateMri;
    result.panes.push_back({pipeline_.image(recording, settings, job)});
    if (!noTemplate.empty()) result.panes.back().image.notes.push_back("No anatomy is shown. " + noTemplate);
  }
  const Image& first = result.image();
  result.cursor =
      work.cursor.value_or(first.peaks.empty() ? first.head->scalp.centre : first.peaks[0].position);
  const Index point = first.space->nearest(result.cursor);
  for (size_t i = 0; i < work.visiblePanes; ++i) {
    PaneResult& pane = result.panes[i];
    const Image& image = pane.image;
    try {
      pane.shown = pipeline_.resolution(
          image, {work.panes[i].show, image.space->points.col(point), work.direction}, job);
    } catch (const InputError& error) {
      pane.shown = pipeline_.resolution(image, {}, job);
      pane.refusal = error.what();
    }
    pane.field = MapField(*image.space, pane.shown.map, pane.locator());
    pane.course = image.courseAt(point, {0, image.data->axis.samples});
    if (image.solution->gram) pane.curve = regularisationCurve(*image.solution->gram, image.window->factor);
  }
  result.sensorMaps = sensorMaps_.get({first.head, first.data->bad}, [&] {
    return makeSensorMaps(*recording, first.data->channels, first.data->bad, first.head->scalp.centre);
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
