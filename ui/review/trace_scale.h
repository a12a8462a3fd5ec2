#pragma once

#include <map>

#include "ui/common/format.h"
#include "ui/review/review_request.h"

namespace sourcescope::ui {

/// The channels that share a sensitivity: those of one type and unit.
using ScaleKind = std::pair<ChannelType, QString>;
/// In shown units for each millimetre of screen.
using Sensitivities = std::map<ScaleKind, double>;

ShownUnit traceUnit(const Channel& channel);
inline ScaleKind scaleKind(const Channel& channel) {
  return {channel.type, traceUnit(channel).name};
}
/// Triggers and auxiliary channels have nothing in common, so each is fitted to its line.
bool isFittedToLine(const Channel& channel);
/// Such as "EEG".
QString kindTitle(ChannelType type);

/// `steps` along 1, 1.5, 2, 3, 5, 7, 10, …; 0 steps round to the nearest.
double stepLadder(double value, int steps);

/// The least and the greatest finite value of a trace among some of a page's points.
std::pair<double, double> extentOf(const Page& page, Index trace, Index first, Index count);

/// Adds a sensitivity for each kind that has none, at which a typical trace fills `lineMillimetres`.
void addSensitivities(Sensitivities& sensitivities, const ReviewPicture& picture, double lineMillimetres);

}  // namespace sourcescope::ui
