// What ReviewModel makes of a recording: saved annotations, sources, averages and exports.
#include "core/io/inputs.h"
#include "core/io/open.h"
#include "core/preprocess/stretch.h"
#include "core/review/annotations.h"
#include "ui/review/review_model.h"

namespace sourcescope::ui {

namespace {

void requireNotTheRecording(const std::string& path, const Recording& header) {
  requireNotAnInput(path, header.files);
  requireNotAnInput(path, std::array{header.name});
}

}  // namespace

Stream ReviewModel::annotated(const Stream& stream) const {
  Stream result = stream;
  for (size_t i = 0; i < view_.bad.size(); ++i) result.header.channels[i].bad = view_.bad[i];
  if (result.header.continuous) result.header.events = events_.events(true);
  return result;
}

PreprocessSettings ReviewModel::preprocessing() const {
  return {.filter = view_.filter, .rate = recipe_.rate, .reference = recipe_.reference};
}

void ReviewModel::saveAnnotations(std::string path, const std::function<void()>& then) {
  if (path.empty()) path = annotationsFile_;
  if (path.empty()) {
    emit savingFailed("The annotations beside the recording could not be read, so they are not replaced.");
    return;
  }
  const Annotations annotations{events_.events(false),
                                annotationsOf(annotated(reading()->unplaced).header).badChannels,
                                reading()->layout.channels};
  const auto task = [this, path, then, annotations, edits = edits_, reading = view_.reading](const Job&) {
    requireNotTheRecording(path, reading->header());
    sourcescope::saveAnnotations(path, annotations);
    return [this, path, then, edits, reading] {
      if (view_.reading->unplaced.samples == reading->unplaced.samples) {
        annotationsFile_ = path;
        savedEdits_ = edits;
      }
      emit unsavedChanged();
      emit reported("Saved " + qs(path));
      if (then) then();
    };
  };
  saver_.submit(task, [this](const std::exception_ptr& error) { emit savingFailed(describeFailure(error)); });
}

void ReviewModel::importAnnotations(const std::string& path) {
  runTask(opener_, [this, path, reading = view_.reading](const Job&) {
    Annotations found = openAnnotations(path, reading->header());
    const size_t outside = std::erase_if(found.events, [&](const Event& event) {
      return event.onset > reading->duration() || event.onset + event.duration < 0;
    });
    return [this, found, outside, reading] {
      if (view_.reading != reading) return;
      const int before = events_.rowCount();
      events_.merge(found.events, false, reading->axis().rate);
      for (const std::string& name : found.badChannels.value_or(std::vector<std::string>{})) {
        if (const auto row = reading->unplaced.header.findChannel(name); row && !view_.bad[*row])
          toggleBad(*row);
      }
      emit reported(qs(concat("Annotations added: ", events_.rowCount() - before)));
      if (outside > 0)
        emit failed(qs(concat("Annotations left out, as they lie outside the recording: ", outside, ".")));
    };
  });
}

void ReviewModel::requestImage(const std::shared_ptr<const Recording>& recording,
                               const AnalysisSettings& settings) {
  emit imageRequested({.load = [recording](const Job&) { return *recording; }}, settings);
}

void ReviewModel::imageAverages(bool marked) {
  AnalysisSettings settings;
  double start = 0;
  const Recording& header = reading()->placed.header;
  for (size_t i = 0; marked && i < header.conditions.size(); ++i) {
    const Condition& condition = header.conditions[i];
    const double shift = condition.firstTime - start;
    start += static_cast<double>(condition.data.cols()) / header.samplingRate;
    if (view_.marked().from >= start - 0.5 / header.samplingRate) continue;
    settings.condition = concat(i + 1);
    if (view_.reach == view_.cursor) {
      settings.time = view_.cursor + shift;
    } else {
      settings.window = {view_.marked().from + shift, view_.marked().to + shift};
    }
    break;
  }
  const auto load = [stream = annotated(reading()->placed), filter = view_.filter](const Job&) {
    return filtered(stream, filter).header;
  };
  emit imageRequested({header.name, load}, settings);
}

void ReviewModel::imageMarked() {
  if (picture() == nullptr || worker_.busy()) return;
  if (reading()->holdsAverages()) {
    imageAverages(true);
    return;
  }
  runTask(worker_, [this, stream = annotated(reading()->shown), filter = view_.filter,
                    mark = view_.marked()](const Job& job) {
    Excerpt excerpt = loadMarked(filtered(stream, filter), mark, job);
    return [this, recording = std::make_shared<const Recording>(std::move(excerpt.recording)),
            settings = excerpt.settings] { requestImage(recording, settings); };
  });
}

void ReviewModel::average() {
  const auto task = [this, stream = annotated(reading()->placed), events = events_.events(false),
                     steps = preprocessing(), epochs = recipe_.epochs](const Job& job) {
    const auto averages = std::make_shared<const Averages>(
        averageEpochs(preprocessed(withoutMarkedEpochs(stream, events), steps), epochs, job));
    return [this, averages, epochs, samples = stream.samples] {
      if (reading()->placed.samples != samples) return;
      averages_ = averages;
      emit averagesChanged();
      requestImage(
          {averages, &averages->recording},
          {.preparation = {.baseline = epochs.baseline, .subtractBaseline = epochs.subtractBaseline}});
    };
  };
  runTask(worker_, task);
}

void ReviewModel::saveAverages(const std::string& path) {
  runTask(worker_, [this, path, averages = averages_](const Job&) {
    requireNotTheRecording(path, averages->recording);
    saveRecording(path, averages->recording);
    return [this, path] { emit reported("Saved " + qs(path)); };
  });
}

void ReviewModel::exportRecording(const std::string& path, ExportPart part) {
  const Stream source = annotated(part == ExportPart::Marked ? reading()->shown : reading()->placed);
  const PreprocessSettings steps = part == ExportPart::Preprocessed ? preprocessing() : PreprocessSettings{};
  runTask(worker_, [this, path, part, source, steps, mark = view_.marked()](const Job& job) {
    requireNotTheRecording(path, source.header);
    Stream stream = preprocessed(source, steps);
    if (part == ExportPart::Marked) {
      const TimeAxis axis{0, stream.header.samplingRate, stream.samples->samples()};
      stream = streamOf(loadStretch(stream, axis.range(mark, "marked span"), job));
    }
    return [this, path, lost = saveStream(path, stream, job)] {
      emit reported("Saved " + qs(path));
      if (!lost.empty()) emit failed(qs(concat("Saved ", path, ", but note: ", join(lost, " "))));
    };
  });
}

}  // namespace sourcescope::ui
