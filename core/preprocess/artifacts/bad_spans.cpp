#include "core/base/schema.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/artifacts/training_samples.h"
#include "core/preprocess/spatial_change.h"
#include "core/preprocess/steps.h"
#include "core/preprocess/triggers.h"

namespace sourcescope {
namespace {

// Channels × windows.
Eigen::MatrixXf swingsIn(const Stream& stream, const std::vector<Index>& rows, Index length, const Job& job) {
  Eigen::MatrixXf swings(std::ssize(rows), (stream.samples->samples() + length - 1) / length);
  forEachPiece(stream, length, "Looking for bad spans", job, [&](Index first, const Eigen::MatrixXf& piece) {
    for (Index at = 0; at < piece.cols(); at += length) {
      const auto window = piece.middleCols(at, std::min(length, piece.cols() - at));
      const Eigen::VectorXf all = window.rowwise().maxCoeff() - window.rowwise().minCoeff();
      swings.col((first + at) / length) = all(rows);
    }
  });
  return swings.array().isFinite().select(swings, 0);
}

std::vector<Event> findBadSpans(const Stream& stream, const Job& job) {
  constexpr double kWindowSeconds = 0.5;
  // Times a channel's usual peak-to-peak: in a quarter of the channels, or in a single one.
  constexpr double kWidespread = 5;
  constexpr double kAlone = 25;
  constexpr double kFlat = 0.02;
  const std::vector<Index> rows = brainChannels(stream.header, true);
  if (rows.empty())
    throw InputError("There are no good MEG or EEG channels to look for bad spans in. Mark fewer as bad.");
  const double rate = stream.header.samplingRate;
  const Index length = std::max<Index>(2, std::lround(kWindowSeconds * rate));
  Eigen::MatrixXf swings = swingsIn(highPassedCopy(stream), rows, length, job);
  for (auto channel : swings.rowwise()) {
    const auto usual = static_cast<float>(median(channel.cast<double>()));
    usual > 0 ? channel /= usual : channel.setOnes();
  }
  std::vector<Event> spans;
  const Index samples = stream.samples->samples();
  for (Index i = 0, last = -2; i < swings.cols(); ++i) {
    const Eigen::VectorXd sizes = swings.col(i).cast<double>();
    const bool flat = median(sizes) < kFlat && (i + 1) * length <= samples;
    if (!flat && quantile(sizes, 0.75) < kWidespread && sizes.maxCoeff() < kAlone) continue;
    const std::string label = flat ? "BAD_flat" : "BAD_amplitude";
    if (std::exchange(last, i) != i - 1 || spans.back().label != label)
      spans.push_back({static_cast<double>(i * length) / rate, 0, label});
    spans.back().duration =
        static_cast<double>(std::min(samples, (i + 1) * length)) / rate - spans.back().onset;
  }
  return spans;
}

}  // namespace

Step badSpanStep() {
  struct Settings {
    bool wanted = false;
  };
  const auto mark = [](Stream stream, const Settings&, const StepContext& context) {
    if (!stream.header.continuous || stream.samples->samples() == 0)
      throw InputError(
          "Bad spans can be marked only in continuous data. For epochs, choose the rejection limits from the "
          "data.");
    const auto spans = context.remembered<std::vector<Event>>(
        stream, "bad spans", [&] { return findBadSpans(stream, context.job); });
    double seconds = 0;
    for (const Event& span : *spans) seconds += span.duration;
    mergeEvents(stream.header.events, *spans, stream.header.samplingRate);
    stream.header.notes.push_back(concat("Bad spans found: ", spans->size(), ", together ", seconds, " s"));
    if (context.findings != nullptr) context.findings->badSpans = *spans;
    return stream;
  };
  return makeCleaningStep<Settings>("spans",
                                    {declare({.id = "mark-bad-spans",
                                              .title = "Mark bad spans",
                                              .help = "Mark the spans bad in which the signal is flat or far "
                                                      "larger than usual. A seizure may be marked too",
                                              .panel = "cleaning",
                                              .bare = true},
                                             values::onOff(), &Settings::wanted)},
                                    mark);
}

}  // namespace sourcescope
