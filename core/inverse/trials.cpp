#include "core/inverse/trials.h"

#include "core/numeric/parallel.h"
#include "core/preprocess/segments.h"

namespace sourcescope {

Trials::Trials(const std::shared_ptr<const Recording>& recording, Index condition, std::vector<Index> rows,
               std::optional<SampleRange> baseline)
    : rows_(std::move(rows)),
      baseline_(recording->continuous ? std::nullopt : baseline),
      continuous_(recording->continuous) {
  // Of all conditions together: 200 MB.
  constexpr Index kMostHeld = 50'000'000;
  const Evoked& average = recording->conditions.at(condition);
  name_ = average.name;
  for (size_t i = 0; i < recording->epochs.size(); ++i) {
    const Epoch& epoch = recording->epochs[i];
    if (epoch.name == name_ && epoch.data.cols() == average.data.cols())
      epochs_.emplace_back(epoch).id = epoch.id.value_or(static_cast<double>(i + 1));
  }
  // Some files list an average as a trial.
  if (count() < average.trials) epochs_.clear();
  const auto own = [recording, &average](Index first, Index count) -> Eigen::MatrixXf {
    return average.data.middleCols(first, count);
  };
  const SharedSamples samples =
      recording->whole ? recording->whole : computedSamples(average.data.cols(), own);
  if (epochs_.empty()) {
    epochs_.push_back({name_, average.firstTime, EpochSamples(samples, {0, samples->samples()})});
    averaged_ = std::max(average.trials, 1);
  }
  axis_ = {average.firstTime, recording->samplingRate, samples->samples()};
  sound_ = {{0, axis_.samples}};
  if (continuous_) {
    Stream marks{.samples = samples};
    marks.header.samplingRate = axis_.rate;
    marks.header.events = recording->events;
    sound_ = soundStretches(marks);
  }
  fitsInMemory_ = std::max(count(), std::ssize(recording->epochs)) * channels() * axis_.samples <= kMostHeld;
}

std::vector<Piece> Trials::pieces(SampleRange window, Index length, Index step) const {
  std::vector<Index> starts;
  for (const SampleRange& stretch : sound_) {
    const Index first = std::max(stretch.first, window.first);
    const Index room = std::min(stretch.first + stretch.count, window.first + window.count) - first - length;
    const Index steps = room / step;
    for (Index i = 0; room >= 0 && i <= steps; ++i)
      starts.push_back(first + (steps == 0 ? room / 2 : room * i / steps));
  }
  std::vector<Piece> all;
  for (Index trial = 0; trial < count(); ++trial) {
    for (const Index first : starts) all.push_back({trial, first});
  }
  return all;
}

Eigen::MatrixXf Trials::read(Index trial, SampleRange range) const {
  const Eigen::MatrixXf all = baseline_ ? epochs_[trial].data.read() : epochs_[trial].data.read(range);
  Eigen::MatrixXf own(channels(), all.cols());
  for (Index column = 0; column < all.cols(); ++column) {
    for (Index i = 0; i < channels(); ++i) {
      const float value = rows_[i] < 0 ? 0 : all(rows_[i], column);
      own(i, column) = std::isfinite(value) ? value : 0;
    }
  }
  if (!baseline_) return own;
  const Eigen::VectorXf mean =
      own.middleCols(baseline_->first, baseline_->count).cast<double>().rowwise().mean().cast<float>();
  return own.middleCols(range.first, range.count).colwise() - mean;
}

void Trials::hold(const Job& job) const {
  const std::scoped_lock lock(holding_);
  if (isHeld_ || !fitsInMemory_) return;
  job.report("Reading the trials");
  held_.resize(count());
  forEachBlock(count(), 8, job, [&](Index first, Index size) {
    for (Index trial = first; trial < first + size; ++trial) held_[trial] = read(trial, {0, axis_.samples});
  });
  isHeld_ = true;
}

void Trials::visit(Piece piece, Index length,
                   const std::function<void(const Eigen::Ref<const Eigen::MatrixXf>&)>& use) const {
  isHeld_ ? use(held_[piece.trial].middleCols(piece.first, length))
          : use(read(piece.trial, {piece.first, length}));
}

}  // namespace sourcescope
