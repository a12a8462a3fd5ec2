#include "ui/clean/clean_model.h"

#include "core/io/open.h"
#include "core/io/output.h"
#include "core/preprocess/epochs.h"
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

void CleanModel::setRecording(std::shared_ptr<const Stream> recording) {
  change([&](CleanWork& work) {
    if (!work.recording || work.simulation || work.recording->samples != recording->samples)
      forgetParticulars(work);
    work.recording = std::move(recording);
    work.simulation.reset();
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

void CleanModel::save(const std::string& path, std::function<Warnings(const Job&)> write) {
  std::vector<std::string> inputs = picture_->header().files;
  inputs.insert(inputs.end(), {work_.settings.dictionaryFile, beatsFile_});
  if (picture_->truth) std::ranges::copy(picture_->truth->header.files, std::back_inserter(inputs));
  runTask([this, path, inputs, write = std::move(write)](const Job& job) {
    requireNotAnInput(path, inputs);
    return [this, path, lost = write(job)] {
      emit reported(qs(concat("Saved ", path, lost.empty() ? "" : ". ", join(lost, " "))));
    };
  });
}

void CleanModel::saveBeats(const std::string& path) {
  save(path, [path, beats = picture_->cleaning->beats](const Job&) {
    writeFile(path, artifact::formatBeats(beats->times));
    return Warnings{};
  });
}

void CleanModel::saveDictionaries(const std::string& path) {
  save(path, [path, dictionaries = picture_->cleaning->pulse.dictionaries](const Job&) {
    writeFile(path, artifact::formatDictionaries(*dictionaries));
    return Warnings{};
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
  save(path,
       [path, cleaning = applied_](const Job& job) { return saveStream(path, cleaning->result(), job); });
}

void CleanModel::requestImage(
    std::function<std::pair<Recording, AnalysisSettings>(const Stream&, const Job&)> make) {
  runTask([this, make = std::move(make), cleaning = applied_](const Job& job) {
    const auto made =
        std::make_shared<const std::pair<Recording, AnalysisSettings>>(make(cleaning->after, job));
    return [this, made] {
      emit imageRequested({.load = [made](const Job&) { return made->first; }}, made->second);
    };
  });
}

void CleanModel::imageAverage() {
  requestImage([event = picture_->event](const Stream& stream, const Job& job) {
    return std::pair(averageEpochs(stream, {.labels = {event}}, job).recording, AnalysisSettings{});
  });
}

void CleanModel::imagePage() {
  const SampleRange page = picture_->front.range;
  requestImage([span = TimeAxis{0, picture_->rate}.interval(page)](const Stream& stream, const Job& job) {
    const TimeAxis axis{0, stream.header.samplingRate, stream.samples->samples()};
    const SampleRange range{axis.nearest(span.from), axis.nearest(span.to) - axis.nearest(span.from) + 1};
    return std::pair(loadStretch(stream, range, job),
                     AnalysisSettings{.preparation = {.baseline = axis.interval(range)}});
  });
}

}  // namespace sourcescope::ui
