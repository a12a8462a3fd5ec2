#pragma once

#include "core/data/stream.h"
#include "core/study/settings.h"

namespace sourcescope {

/// What an analysis needs of a stream, and the settings that mean the same for it.
struct Excerpt {
  Recording recording;
  AnalysisSettings settings;
  std::vector<std::string> notes;
};

/// Averages, and continuous data of up to a minute, are loaded whole. Of longer data it loads the time or
/// window with 10 s on each side. A baseline, control or covariance window that lies outside is put just
/// before that.
Excerpt loadExcerpt(const Stream& stream, AnalysisSettings settings, const Job& job = {});

/// For the power of a whole recording, however long. Of continuous data it loads the start, which shows the
/// channels' faults, and leaves the rest to `Recording::whole`.
Recording loadWhole(const Stream& stream, const Job& job = {});

/// Whether `loadExcerpt` leaves continuous data to `loadWhole`.
bool imagesWholeRecording(const AnalysisSettings& settings);

/// A marked instant (`from` = `to`) or span with 2 s on each side. The background before it, or near the
/// start after it, is the baseline and so the noise.
Excerpt loadMarked(const Stream& stream, Interval mark, const Job& job = {});

}  // namespace sourcescope
