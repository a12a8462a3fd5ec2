#include "ui/clean/clean_model.h"

#include "core/io/inputs.h"
#include "core/session/option_texts.h"
#include "ui/exports/privacy.h"
#include "ui/format.h"

namespace sourcescope::ui {

namespace {

// What names the channels, events or times of one recording.
void forgetParticulars(CleanWork& work) {
  work.settings.beats = {};
  work.settings.volumeMarker.clear();
  work.settings.scanner.erase("tr");
  work.truthFile.clear();
  work.start = 0;
}

}  // namespace

void CleanModel::change(const std::function<void(CleanWork&)>& edit) {
  CleanWork next = work_;
  edit(next);
  if (next == work_ && (picture_ || previewer_.busy())) return;
  if (!next.sameData(work_) && !(next.simulation && work_.simulation)) {
    picture_.reset();
    charts_.reset();
    applied_.reset();
    appliedFrom_.reset();
    previewer_.cancel();
  }
  if (!next.sameData(work_) || next.settings != work_.settings) {
    measurer_.cancel();
    measured_.reset();
  }
  if (next.simulation != work_.simulation && next.settings.beats == work_.settings.beats)
    next.settings.beats = {};
  work_ = std::move(next);
  if (work_.hasData()) {
    const auto task = [this, work = work_](const Job& job) {
      return [this, picture = std::make_shared<const CleanPicture>(engine_.compute(work, job))] {
        accept(picture);
      };
    };
    previewer_.submit(task, [this](const std::exception_ptr& error) {
      undo();
      emit failed(describeFailure(error));
    });
  }
  emit workChanged();
  if (picture_) return;
  emit pictureChanged();
  emit chartsChanged();
}

void CleanModel::setRecording(Stream recording, const Source& source) {
  const bool sameSamples = work_.recording && work_.recording->samples == recording.samples;
  // Triggers are in no source, and may have been found since.
  if (sameSamples && work_.source == source &&
      work_.recording->header.events.size() == recording.header.events.size())
    return;
  change([&](CleanWork& work) {
    if (!sameSamples) {
      forgetParticulars(work);
      work.simulation.reset();
    }
    work.recording = std::make_shared<const Stream>(std::move(recording));
    work.source = source;
  });
}

void CleanModel::dropRecording() {
  if (!work_.recording) return;
  if (!work_.simulation) worker_.cancel();
  change([](CleanWork& work) {
    if (!work.simulation) forgetParticulars(work);
    work.recording.reset();
    work.source = {};
  });
}

void CleanModel::accept(const std::shared_ptr<const CleanPicture>& picture) {
  picture_ = picture;
  const auto subject = [](const CleanPicture& of) {
    return std::tie(of.cleaning, of.truth, of.channel, of.event);
  };
  if (picture->work == work_ && (!measured_ || subject(*measured_) != subject(*picture))) {
    measured_ = picture;
    const auto task = [this, picture](const Job& job) {
      return [this, charts = std::make_shared<const CleanCharts>(chartEngine_.compute(*picture, job))] {
        charts_ = charts;
        emit chartsChanged();
      };
    };
    measurer_.submit(task, [this](const std::exception_ptr& error) { emit failed(describeFailure(error)); });
  }
  emit pictureChanged();
}

void CleanModel::undo() {
  if (picture_) {
    work_ = picture_->work;
    accept(picture_);
  }
  emit workChanged();
}

void CleanModel::cancel() {
  undo();
  for (JobRunner* runner : runners()) runner->cancel();
  measured_.reset();
}

void CleanModel::moveBeat(std::optional<double> from, std::optional<double> to) {
  if (!picture_) return;
  // An edit may come before the last one's picture.
  const bool pending = work_.settings.beats != picture_->work.settings.beats;
  std::vector<double> times = picture_->cleaning->beats->times;
  if (pending) times = work_.settings.beats.given.value_or(times);
  if (from) std::erase(times, *from);
  if (to) times.push_back(*to);
  change([&](CleanWork& work) {
    work.settings.beats.given = times;
    work.settings.beats.findMissed = false;
  });
}

void CleanModel::runTask(JobRunner::Task task) {
  worker_.submit(std::move(task),
                 [this](const std::exception_ptr& error) { emit failed(describeFailure(error)); });
}

void CleanModel::openBeats(const std::string& path) {
  runTask([this, path](const Job&) {
    return [this, path, times = artifact::openBeats(path)] {
      beatsFile_ = path;
      change([&](CleanWork& work) { work.settings.beats = {.given = times}; });
    };
  });
}

void CleanModel::save(const std::string& path, const std::string& what,
                      std::function<Warnings(const ExportRecord&, const Job&)> write) {
  const CleanWork& work = picture_->work;
  Session session{.cleaning = work.setup()};
  if (!work.simulation) session.review = {work.source};
  ExportRecord record{what, optionsOf(work.settings), {}, session, pathsOf(session), keepsPatientDetails()};
  std::ranges::copy(picture_->header().files, std::back_inserter(record.inputs));
  if (!beatsFile_.empty()) record.inputs.push_back(beatsFile_);
  if (picture_->truth) std::ranges::copy(picture_->truth->header.files, std::back_inserter(record.inputs));
  runTask([this, path, record, write = std::move(write)](const Job& job) {
    requireNotAnInput(path, record.inputs);
    return [this, path, lost = write(record, job)] {
      emit reported(qs(concat("Saved ", path, lost.empty() ? "" : ". ", join(lost, " "))));
    };
  });
}

void CleanModel::saveBeats(const std::string& path) {
  save(path, "heartbeats", [path, beats = picture_->cleaning->beats](const ExportRecord& record, const Job&) {
    writeFile(path, artifact::formatBeats(beats->times));
    return saveExportRecord(path, record);
  });
}

void CleanModel::saveDictionaries(const std::string& path) {
  save(path, "dictionaries",
       [path, dictionaries = picture_->cleaning->pulse.dictionaries](const ExportRecord& record, const Job&) {
         writeFile(path, artifact::formatDictionaries(*dictionaries));
         return saveExportRecord(path, record);
       });
}

void CleanModel::apply() {
  runTask([this, preview = picture_->cleaning](const Job& job) {
    return [this, preview,
            whole = std::make_shared<const artifact::Cleaning>(artifact::applied(*preview, job))] {
      appliedFrom_ = preview;
      applied_ = whole;
      emit appliedChanged();
      emit reported("The whole recording is cleaned. The original is unchanged.");
    };
  });
}

void CleanModel::exportResult(const std::string& path) {
  save(path, "cleaned recording", [path, cleaning = applied_](const ExportRecord& record, const Job& job) {
    return exportStream(path, cleaning->result(), record, job);
  });
}

void CleanModel::requestImage(DataRecipe recipe) {
  recipe.scan = work_.simulation;
  if (!recipe.scan) recipe.source = work_.source;
  recipe.cleaning = work_.settings;
  runTask([this, recipe, cleaning = applied_](const Job& job) {
    const auto recording = std::make_shared<const Recording>(
        recipe.take == Take::Average ? averageEpochs(cleaning->after, recipe.epochs, job).recording
                                     : loadSpan(cleaning->after, recipe.span, job));
    AnalysisSettings settings;
    if (const Condition& page = recording->conditions.front(); recipe.take == Take::Span)
      settings.preparation.baseline =
          TimeAxis{page.firstTime, recording->samplingRate}.interval({0, page.data.cols()});
    return [this, recipe, recording, settings] {
      emit imageRequested({.recipe = recipe, .loaded = takenBy(recipe, recording)}, settings);
    };
  });
}

void CleanModel::imageAverage() {
  requestImage({.take = Take::Average, .epochs = {.labels = {picture_->event}}});
}

void CleanModel::imagePage() {
  requestImage({.take = Take::Span, .span = TimeAxis{0, picture_->rate}.interval(picture_->front.range)});
}

}  // namespace sourcescope::ui
