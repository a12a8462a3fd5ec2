#include "core/preprocess/page.h"

#include "core/preprocess/triggers.h"

namespace sourcescope {
namespace {

constexpr float kNoExtreme = std::numeric_limits<float>::infinity();

float finiteMedian(const Eigen::VectorXf& values) {
  std::vector<float> finite;
  std::copy_if(values.begin(), values.end(), std::back_inserter(finite),
               [](float x) { return std::isfinite(x); });
  if (finite.empty()) return 0;
  const auto middle = finite.begin() + std::ssize(finite) / 2;
  std::ranges::nth_element(finite, middle);
  return *middle;
}

}  // namespace

double Page::sampleOf(Index point) const {
  if (step == 1) return static_cast<double>(range.first + point);
  const double offset = (static_cast<double>(point) + 0.5) * static_cast<double>(step) / 2 - 0.5;
  return static_cast<double>(range.first) + std::min(offset, static_cast<double>(range.count - 1));
}

PageBuilder::PageBuilder(Index traces, SampleRange range, Index columns)
    : page_{range, range.count > 2 * columns ? (range.count + columns - 1) / columns : 1},
      least_(Eigen::ArrayXf::Constant(traces, kNoExtreme)),
      greatest_(-least_),
      rising_(Eigen::ArrayXf::Zero(traces)) {
  const Index step = page_.step;
  page_.values.resize(traces, step == 1 ? range.count : 2 * ((range.count + step - 1) / step));
}

void PageBuilder::add(const Eigen::MatrixXf& traces) {
  if (page_.step == 1) {
    page_.values.middleCols(std::exchange(seen_, seen_ + traces.cols()), traces.cols()) = traces;
    return;
  }
  for (const auto& sample : traces.colwise()) {
    for (Index row = 0; row < sample.size(); ++row) {
      if (sample[row] < least_[row]) {
        least_[row] = sample[row];
        rising_[row] = 0;
      }
      if (sample[row] > greatest_[row]) {
        greatest_[row] = sample[row];
        rising_[row] = 1;
      }
    }
    if (++seen_ % page_.step == 0 || seen_ == page_.range.count) closeRun();
  }
}

void PageBuilder::closeRun() {
  const Index point = 2 * ((seen_ - 1) / page_.step);
  for (Index row = 0; row < least_.size(); ++row) {
    const bool any = least_[row] <= greatest_[row];
    const Index last = rising_[row] > 0 ? 1 : 0;
    page_.values(row, point + last) = any ? greatest_[row] : std::nanf("");
    page_.values(row, point + 1 - last) = any ? least_[row] : std::nanf("");
  }
  least_ = kNoExtreme;
  greatest_ = -kNoExtreme;
}

Page PageBuilder::finish() {
  page_.middle.resize(page_.values.rows());
  for (Index row = 0; row < page_.values.rows(); ++row) {
    const Eigen::VectorXf points = page_.values.row(row);
    page_.middle[row] = finiteMedian(
        page_.step == 1 ? points : points.reshaped(2, points.size() / 2).colwise().mean().transpose().eval());
  }
  return std::move(page_);
}

Page makePage(const Stream& stream, const Montage& montage, SampleRange range, Index columns,
              const Job& job) {
  constexpr Index kValuesAtOnce = Index{1} << 19;
  const Index piece =
      std::max<Index>(1, kValuesAtOnce / std::max<Index>(1, std::ssize(stream.header.channels)));
  PageBuilder builder(std::ssize(montage.traces), range, columns);
  for (Index done = 0; done < range.count; done += piece) {
    job.report("Reading", static_cast<double>(done) / static_cast<double>(range.count));
    builder.add(montage.apply(stream.samples->read(range.first + done, std::min(piece, range.count - done))));
  }
  return builder.finish();
}

Overview makeOverview(const Stream& stream, Index columns, const Job& job) {
  const std::vector<Channel>& channels = stream.header.channels;
  const Index samples = stream.samples->samples();
  constexpr Index kShortestRun = 4;
  if (samples < kShortestRun) return {};
  PageBuilder builder(std::ssize(channels), {0, samples}, std::min(columns, samples / kShortestRun));
  TriggerFinder triggers(stream.header);
  forEachPiece(stream, 1, "Reading the overview", job, [&](Index first, const Eigen::MatrixXf& piece) {
    builder.add(piece);
    triggers.add(first, piece);
  });
  const Page page = builder.finish();
  Overview overview{Eigen::VectorXf::Zero(page.values.cols() / 2), page.step};
  overview.triggers = triggers.events(&overview.notes);
  const auto counts = [](const Channel& channel) {
    return !channel.bad && (isMeg(channel.type) || channel.type == ChannelType::Eeg);
  };
  const bool anyCounts = std::ranges::any_of(channels, counts);
  for (Index row = 0; row < page.values.rows(); ++row) {
    if (anyCounts && !counts(channels[row])) continue;
    Eigen::VectorXf ranges(overview.activity.size());
    for (Index run = 0; run < ranges.size(); ++run)
      ranges[run] = std::abs(page.values(row, 2 * run) - page.values(row, 2 * run + 1));
    // Gaps are flat, and would make everything else look unusual.
    const float usual = finiteMedian((ranges.array() > 0).select(ranges, std::nanf("")));
    if (usual > 0)
      overview.activity =
          overview.activity.cwiseMax((ranges.array().isFinite()).select(ranges / usual, 0).matrix());
  }
  return overview;
}

}  // namespace sourcescope
