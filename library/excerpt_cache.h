#pragma once

#include <tuple>

#include "core/io/files.h"
#include "core/study/excerpt.h"

namespace sourcescope {

/// Keeps the loaded samples, because every stage's cache is keyed by their address.
class ExcerptCache {
 public:
  /// `settings` become those of the excerpt.
  const std::shared_ptr<const Recording>& load(const Stream& stream, AnalysisSettings& settings,
                                               const Job& job) {
    const bool whole = imagesWholeRecording(settings);
    if (!recording_ || timesOf(settings) != asked_ || whole != whole_) {
      Excerpt excerpt = namingFile(stream.header.name, [&] { return loadExcerpt(stream, settings, job); });
      if (!recording_ || (stream.header.continuous && !sameSamples(excerpt.recording, *recording_)))
        recording_ = std::make_shared<const Recording>(std::move(excerpt.recording));
      asked_ = timesOf(settings);
      whole_ = whole;
      moved_ = timesOf(excerpt.settings);
      notes_ = std::move(excerpt.notes);
    }
    timesOf(settings) = moved_;
    return recording_;
  }

  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  using Span = std::optional<Interval>;
  using Times = std::tuple<std::optional<double>, Span, Span, Span, Span>;

  static std::tuple<std::optional<double>&, Span&, Span&, Span&, Span&> timesOf(AnalysisSettings& settings) {
    return {settings.time, settings.window, settings.covariance, settings.control,
            settings.preparation.baseline};
  }

  static bool sameSamples(const Recording& one, const Recording& other) {
    const auto& first = one.conditions.front();
    const auto& second = other.conditions.front();
    return one.whole == other.whole && first.firstTime == second.firstTime &&
           first.data.cols() == second.data.cols() && first.data == second.data;
  }

  std::shared_ptr<const Recording> recording_;
  Times asked_;
  Times moved_;
  bool whole_ = false;
  std::vector<std::string> notes_;
};

}  // namespace sourcescope
