#include "ui/clean/clean_model.h"

#include "core/io/inputs.h"
#include "core/io/scanner_files.h"
#include "core/study/session/option_texts.h"
#include "ui/common/format.h"
#include "ui/common/privacy.h"

namespace sourcescope::ui {

namespace {

// What names the channels, events or times of one recording.
void forgetParticulars(CleanRequest& request) {
  request.settings.beats = {};
  request.settings.volumeMarker.clear();
  request.settings.scanner.erase("tr");
  request.truthFile.clear();
  request.start = 0;
}

}  // namespace

CleanModel::CleanModel() : RequestModel({kCharts, kTasks}) {
  connect(this, &Model::requestChanged, this, &Model::changeRequested);
}

CleanModel::Computation CleanModel::computation() const {
  if (!request_.hasData()) return {};
  return [engine = engine_, request = request_](const Job& job) { return engine->compute(request, job); };
}

void CleanModel::propose(CleanRequest next) {
  if (next == request_ && (result_ || isPending())) return;
  if (!next.sameData(request_) && !(next.simulation && request_.simulation)) {
    dropResult();
    charts_.reset();
    applied_.reset();
    appliedFrom_.reset();
  }
  if (!next.sameData(request_) || next.settings != request_.settings) {
    lane(kCharts).cancel();
    measured_.reset();
  }
  if (next.simulation != request_.simulation && next.settings.beats == request_.settings.beats)
    next.settings.beats = {};
  adopt(std::move(next));
  if (result_) return;
  emit pictureChanged();
  emit chartsChanged();
}

void CleanModel::setRecording(Stream recording, const RecordingFile& source) {
  const bool sameSamples = request_.recording && request_.recording->samples == recording.samples;
  // Triggers are in no source, and may have been found since.
  if (sameSamples && request_.source == source &&
      request_.recording->header.events.size() == recording.header.events.size())
    return;
  change([&](CleanRequest& request) {
    if (!sameSamples) {
      forgetParticulars(request);
      request.simulation.reset();
    }
    request.recording = std::make_shared<const Stream>(std::move(recording));
    request.source = source;
  });
}

void CleanModel::dropRecording() {
  if (!request_.recording) return;
  if (!request_.simulation) lane(kTasks).cancel();
  change([](CleanRequest& request) {
    if (!request.simulation) forgetParticulars(request);
    request.recording.reset();
    request.source = {};
  });
}

void CleanModel::showPicture() {
  const auto subject = [](const CleanPicture& of) {
    return std::tie(of.cleaning, of.truth, of.channel, of.event);
  };
  if (result_->request == request_ && (!measured_ || subject(*measured_) != subject(*result_))) {
    measured_ = result_;
    run(kCharts, [this, engine = chartEngine_, picture = result_](const Job& job) {
      return [this, charts = std::make_shared<const CleanCharts>(engine->compute(*picture, job))] {
        charts_ = charts;
        emit chartsChanged();
      };
    });
  }
  emit pictureChanged();
}

// The refused change has stopped the charts, so they are asked for again.
void CleanModel::rollBack() {
  RequestModel::rollBack();
  if (result_) showPicture();
}

void CleanModel::cancel() {
  rollBack();
  stopOrdinaryLanes();
  measured_.reset();
}

void CleanModel::moveBeat(std::optional<double> from, std::optional<double> to) {
  if (!result_) return;
  // An edit may come before the last one's picture.
  const bool pending = request_.settings.beats != result_->request.settings.beats;
  std::vector<double> times = result_->cleaning->beats->times;
  if (pending) times = request_.settings.beats.given.value_or(times);
  if (from) std::erase(times, *from);
  if (to) times.push_back(*to);
  change([&](CleanRequest& request) {
    request.settings.beats.given = times;
    request.settings.beats.findMissed = false;
  });
}

void CleanModel::openBeats(const std::string& path) {
  run(kTasks, [this, path](const Job&) {
    return [this, path, times = scanner::openBeats(path)] {
      beatsFile_ = path;
      change([&](CleanRequest& request) { request.settings.beats = {.given = times}; });
    };
  });
}

void CleanModel::save(const std::string& path, const std::string& what,
                      std::function<Warnings(const ExportRecord&, const Job&)> write) {
  const CleanRequest& request = result_->request;
  Session session{.cleaning = request.setup()};
  if (!request.simulation) session.review = {request.source};
  ExportRecord record{
      what, optionsOf(request.settings), {}, session, pathsOf(session), keepsPatientDetails()};
  std::ranges::copy(result_->header().files, std::back_inserter(record.inputs));
  if (!beatsFile_.empty()) record.inputs.push_back(beatsFile_);
  if (result_->truth) std::ranges::copy(result_->truth->header.files, std::back_inserter(record.inputs));
  run(kTasks, [this, path, record, write = std::move(write)](const Job& job) {
    requireNotAnInput(path, record.inputs);
    return [this, path, lost = write(record, job)] {
      emit reported(qs(concat("Saved ", path, lost.empty() ? "" : ". ", join(lost, " "))));
    };
  });
}

void CleanModel::saveBeats(const std::string& path) {
  save(path, "heartbeats", [path, beats = result_->cleaning->beats](const ExportRecord& record, const Job&) {
    writeFile(path, scanner::formatBeats(beats->times));
    return saveExportRecord(path, record);
  });
}

void CleanModel::saveDictionaries(const std::string& path) {
  save(path, "dictionaries",
       [path, dictionaries = result_->cleaning->pulse.dictionaries](const ExportRecord& record, const Job&) {
         writeFile(path, scanner::formatDictionaries(*dictionaries));
         return saveExportRecord(path, record);
       });
}

void CleanModel::apply() {
  run(kTasks, [this, preview = result_->cleaning](const Job& job) {
    return
        [this, preview, whole = std::make_shared<const scanner::Cleaning>(scanner::applied(*preview, job))] {
          appliedFrom_ = preview;
          applied_ = whole;
          emit appliedChanged();
          if (isApplied() && !request_.simulation) emit appliedToReview(request_.settings);
          emit reported("The whole recording is cleaned. The original is unchanged.");
        };
  });
}

void CleanModel::exportResult(const std::string& path) {
  save(path, "cleaned recording", [path, cleaning = applied_](const ExportRecord& record, const Job& job) {
    return exportStream(path, cleaning->result(), record, job);
  });
}

void CleanModel::requestImage(Recipe recipe) {
  recipe.scan = request_.simulation;
  if (!recipe.scan) recipe.source = request_.source;
  recipe.cleaning = request_.settings;
  run(kTasks, [this, recipe, cleaning = applied_](const Job& job) {
    const auto recording = std::make_shared<const Recording>(
        recipe.take == DataPart::Average ? averageEpochs(cleaning->after, recipe.epochs, job).recording
                                         : loadSpan(cleaning->after, recipe.span, job));
    AnalysisSettings settings;
    if (const Evoked& page = recording->conditions.front(); recipe.take == DataPart::Span)
      settings.preparation.baseline =
          TimeAxis{page.firstTime, recording->samplingRate}.interval({0, page.data.cols()});
    return [this, recipe, recording, settings] {
      emit imageRequested({.recipe = recipe, .loaded = datasetOf(recipe, recording)}, settings);
    };
  });
}

void CleanModel::imageAverage() {
  requestImage({.take = DataPart::Average, .epochs = {.labels = {result_->event}}});
}

void CleanModel::imagePage() {
  requestImage({.take = DataPart::Span, .span = TimeAxis{0, result_->rate}.interval(result_->front.range)});
}

}  // namespace sourcescope::ui
