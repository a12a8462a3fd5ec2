#include "ui/models/work.h"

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

Result Engine::compute(const Work& work, const Job& job) {
  Result result{work};
  const auto recording = recordingFor(work, job);
  for (size_t i = 0; i < work.visiblePanes; ++i) {
    AnalysisSettings settings = work.settings;
    settings.method = work.panes[i].method;
    result.panes.push_back({pipeline_.image(recording, settings, job)});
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
    pane.course = image.courseAt(point, {0, image.data->axis.samples});
    if (image.solution->gram) pane.curve = regularisationCurve(*image.solution->gram, image.window->factor);
  }
  result.sensorMaps = sensorMaps_.get({first.head, first.data->bad}, [&] {
    return makeSensorMaps(*recording, first.data->channels, first.data->bad, first.head->scalp.centre);
  });
  return result;
}

}  // namespace sourcescope::ui
