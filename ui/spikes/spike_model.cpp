#include "ui/spikes/spike_model.h"

#include "core/base/text.h"
#include "core/detect/spike_scan.h"
#include "core/preprocess/clinical_defaults.h"
#include "core/study/finding_colours.h"
#include "ui/common/format.h"

namespace sourcescope::ui {

struct SpikeModel::Engine {
  Cache<ReviewView, std::pair<Stream, std::string>> streams;  // each with its filter in words
  Cache<std::tuple<ReviewView, std::vector<double>, bool>, ClusterCharts> charts;
};

SpikeModel::SpikeModel(ReviewModel& review)
    : RequestModel({kScan, kTasks}), review_(review), engine_(std::make_shared<Engine>()) {
  for (const auto signal : {&ReviewModel::opened, &ReviewModel::closed})
    connect(&review, signal, this, &SpikeModel::forget);
  connect(&review, &ReviewModel::suggestionsChanged, this, &SpikeModel::renewClusters);
  connect(&review.events(), &EventList::changed, this, &SpikeModel::renewClusters);
  connect(&review, &ReviewModel::viewChanged, this, &SpikeModel::renewCharts);
}

const SpikeCluster* SpikeModel::cluster() const {
  const auto found = std::ranges::find(clusters_, cluster_, &SpikeCluster::number);
  return found == clusters_.end() ? nullptr : &*found;
}

const ClusterMember* SpikeModel::member() const {
  if (cluster() == nullptr) return nullptr;
  return &*std::ranges::min_element(cluster()->members, {},
                                    [&](const ClusterMember& one) { return std::abs(one.time - member_); });
}

bool SpikeModel::scansMeg() const {
  return !prefersEeg_ && review_.recording() != nullptr &&
         !placedChannels(review_.recording()->header(), Modality::Meg).empty();
}

std::optional<ChannelChoice> SpikeModel::channels() const {
  return prefersEeg_ ? std::optional(ChannelChoice::Eeg) : std::nullopt;
}

bool SpikeModel::canScan() const {
  return review_.recording() != nullptr && review_.recording()->placed.header.continuous;
}

void SpikeModel::forget() {
  stopOrdinaryLanes();
  dropResult();
  request_ = {};
  engine_ = std::make_shared<Engine>();
  cluster_ = -1;
  tried_ = prefersEeg_ = false;
  scanNotes_.clear();
  renewClusters();
  emit pictureChanged();
}

void SpikeModel::renewClusters() {
  clusters_ = review_.recording() != nullptr ? review_.spikeMarks().clusters() : std::vector<SpikeCluster>();
  if (cluster() == nullptr && !clusters_.empty()) {
    cluster_ = clusters_.front().number;
    member_ = 0;
  }
  emit clustersChanged();
  renewCharts();
  emit choiceChanged();
}

void SpikeModel::renewCharts() {
  if (!wanted_ || !canScan()) return;
  const ReviewView& page = review_.view();
  SpikeView view;
  view.data = {.recording = page.recording,
               .bad = page.bad,
               .filter = page.filter,
               .cleaning = page.cleaning,
               .events = page.events};
  view.forMeg = scansMeg();
  if (cluster() != nullptr) {
    // While the members are stepped through, the average stays that of all that may be spikes.
    for (const ClusterMember& one : cluster()->members) {
      if (one.decision != Decision::Rejected) view.times.push_back(one.time);
    }
    view.member = member()->time;
  }
  if (view != request_) adopt(std::move(view));
}

std::function<Stream(const Job&)> SpikeModel::cleanedStream() const {
  return [before = review_.beforeSteps(), steps = review_.view().cleaning.steps,
          memory = review_.recording()->memory](const Job& job) {
    return preprocessed(before(job), steps, stepContext(job, memory));
  };
}

SpikeModel::Computation SpikeModel::computation() const {
  return [engine = engine_, view = request_, cleaned = cleanedStream()](const Job& job) {
    constexpr double kPageSeconds = 5;
    SpikePicture picture{.member = view.member};
    if (!view.member) return picture;
    try {
      const auto data = engine->streams.get(view.data, [&] {
        const Stream stream = cleaned(job);
        const FilterSettings filter =
            view.data.filter == FilterSettings{} ? clinicalFilter(stream, job) : view.data.filter;
        return std::pair(filtered(stream, filter), describeFilter(filter));
      });
      picture.filter = data->second;
      picture.page = std::make_shared<const NamedTraces>(
          pageAbout(data->first, *view.member, kPageSeconds, view.forMeg));
      if (!view.times.empty())
        picture.cluster = engine->charts.get({view.data, view.times, view.forMeg}, [&] {
          return chartsOfSpikes(data->first, view.times, view.forMeg, job);
        });
    } catch (const InputError& error) {
      picture.fault = error.what();
    }
    return picture;
  };
}

void SpikeModel::setWanted(bool wanted) {
  wanted_ = wanted;
  renewCharts();
  if (wanted && !tried_ && review_.suggestions()->seconds == 0) scan();
}

void SpikeModel::preferEeg(bool eeg) {
  if (std::exchange(prefersEeg_, eeg) != eeg) scan();
  renewCharts();
}

void SpikeModel::scan() {
  if (!canScan() || review_.mustWaitForComponents()) return;
  tried_ = true;
  emit changeRequested();
  const auto task = [this, cleaned = cleanedStream(), choice = channels()](const Job& job) {
    return [this, found = scanForSpikes(cleaned(job), choice, job)] {
      scanNotes_ = join(found.notes, ". ") + ". " + join(found.warnings, " ");
      cluster_ = -1;
      review_.changeSpikes([&](SpikeMarks& marks) { marks.adoptScan(found.suggestions); });
      renewClusters();
    };
  };
  run(kScan, task, [this](const std::exception_ptr& error) {
    scanNotes_ = "The scan failed. " + describeFailure(error).toStdString();
    emit clustersChanged();
  });
  emit clustersChanged();
}

void SpikeModel::setSensitivity(int sensitivity) {
  review_.changeSpikes([&](SpikeMarks& marks) { marks.suggestions.sensitivity = sensitivity; });
}

void SpikeModel::choose(int cluster, std::optional<double> member) {
  if (std::exchange(cluster_, cluster) != cluster || member) member_ = member.value_or(0);
  renewCharts();
  emit choiceChanged();
}

void SpikeModel::stepMember(int steps) {
  if (cluster() == nullptr) return;
  const std::vector<ClusterMember>& members = cluster()->members;
  choose(cluster_,
         members[std::clamp<Index>(member() - members.data() + steps, 0, std::ssize(members) - 1)].time);
}

void SpikeModel::stepCluster(int steps) {
  if (cluster() != nullptr)
    choose(clusters_[std::clamp<Index>(cluster() - clusters_.data() + steps, 0, std::ssize(clusters_) - 1)]
               .number);
}

void SpikeModel::decide(Decision decision) {
  if (member() == nullptr) return;
  const std::array times{member()->time};
  if (decision != Decision::Open) stepMember(1);
  review_.changeSpikes([&](SpikeMarks& marks) { marks.decide(cluster_, times, decision); });
}

void SpikeModel::decideAll(Decision decision) {
  if (cluster() != nullptr)
    review_.changeSpikes(
        [&](SpikeMarks& marks) { marks.decide(cluster_, cluster()->times(Decision::Open), decision); });
}

void SpikeModel::moveMember(int cluster) {
  if (member() == nullptr) return;
  const std::array times{member()->time};
  stepMember(1);
  review_.changeSpikes([&](SpikeMarks& marks) { marks.move(times, cluster); });
}

void SpikeModel::merge(int into) {
  const int from = std::exchange(cluster_, into);
  review_.changeSpikes([&](SpikeMarks& marks) { marks.merge(from, into); });
}

void SpikeModel::split() {
  if (cluster() == nullptr || request_.times.size() < 2 || lane(kTasks).busy()) return;
  emit changeRequested();
  run(kTasks, [this, cleaned = cleanedStream(), times = request_.times, choice = channels()](const Job& job) {
    return [this, moved = splitSpikes(cleaned(job), times, choice, job)] {
      review_.changeSpikes([&](SpikeMarks& marks) { marks.move(moved, marks.unusedCluster()); });
      emit reported(moved.empty() ? "The members are all alike."
                                  : qs(concat("A new cluster has ", moved.size(), " of them.")));
    };
  });
}

void SpikeModel::searchLike(std::vector<double> times, std::optional<int> cluster) {
  if (!canScan() || review_.mustWaitForComponents()) return;
  tried_ = true;
  emit changeRequested();
  run(kScan, [this, cleaned = cleanedStream(), examples = std::move(times), cluster,
              choice = channels()](const Job& job) {
    const Stream stream = cleaned(job);
    const std::vector<double> peaks = cluster ? examples : std::vector{peakNear(stream, examples.front())};
    return [this, peaks, cluster, found = findSimilarSpikes(stream, peaks, choice, job)] {
      const size_t before = cluster && this->cluster() != nullptr ? this->cluster()->members.size() : 1;
      review_.changeSpikes([&](SpikeMarks& marks) {
        cluster_ = cluster.value_or(0) > 0 ? cluster.value_or(0) : marks.unusedCluster();
        if (!cluster) marks.decide(cluster_, peaks, Decision::Accepted);
        if (cluster == 0) marks.move(peaks, cluster_);
        marks.adoptSimilar(found.suggestions, cluster_);
      });
      scanNotes_ = join(found.notes, ". ") + ". " + join(found.warnings, " ");
      member_ = peaks.front();
      renewClusters();
      const size_t after = this->cluster() != nullptr ? this->cluster()->members.size() : 0;
      emit reported(after > before ? qs(concat("More like it: ", after - before, "."))
                                   : "No more like it were found. A higher sensitivity may show some.");
    };
  });
  emit clustersChanged();
}

void SpikeModel::findSimilar() {
  if (member() == nullptr) return;
  const std::vector<double> accepted = cluster()->times(Decision::Accepted);
  searchLike(accepted.empty() ? std::vector{member()->time} : accepted, cluster_);
}

void SpikeModel::findSimilarAt(double time) {
  for (const SpikeCluster& one : clusters_) {
    for (const ClusterMember& near : one.members) {
      if (std::abs(near.time - time) > 0.1 || near.decision == Decision::Rejected) continue;
      choose(one.number, near.time);
      return searchLike({near.time}, one.number);
    }
  }
  searchLike({time}, std::nullopt);
}

void SpikeModel::imageCluster() {
  if (cluster() == nullptr || cluster()->imagedTimes().empty() || review_.mustWaitForComponents()) return;
  emit changeRequested();
  run(kTasks,
      [this, before = review_.beforeSteps(), page = review_.dataRecipe(DataPart::Spikes), imaged = *cluster(),
       choice = channels(), memory = review_.recording()->memory](const Job& job) {
        const Stream stream = before(job);
        RecordingSource source;
        source.recipe = spikeRecipe(page, imaged, clinicalFilter(stream, job));
        source.loaded = takePart(stream, source.recipe, stepContext(job, memory));
        AnalysisSettings settings;
        settings.channels = choice;
        settings.time = timeOfPhase(*source.loaded.recording, SpikePhase::HalfRise);
        return [this, source, settings, colour = colourOfCluster(imaged.number)] {
          emit review_.findingRequested(source, settings, source.recipe.spikes.name, colour);
        };
      });
}

}  // namespace sourcescope::ui
