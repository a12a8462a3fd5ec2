#include "ui/review/trace_scale.h"

namespace sourcescope::ui {

ShownUnit traceUnit(const Channel& channel) {
  if (channel.type == ChannelType::Stim) return {};
  return channel.otherUnit ? ShownUnit{1, qs(*channel.otherUnit)} : sensorUnit(channel.type);
}

bool isFittedToLine(const Channel& channel) {
  return channel.type == ChannelType::Stim || channel.type == ChannelType::Misc ||
         channel.type == ChannelType::Resp || channel.type == ChannelType::RefMeg;
}

QString kindTitle(ChannelType type) {
  if (isMeg(type)) return type == ChannelType::Mag ? "MEG" : "Grad";
  if (type == ChannelType::Stim) return "Trigger";
  if (type == ChannelType::Resp) return "Respiration";
  return type == ChannelType::Misc ? "Other" : qs(typeName(type)).toUpper();
}

double stepLadder(double value, int steps) {
  constexpr std::array kRungs{1.0, 1.5, 2.0, 3.0, 5.0, 7.0};
  constexpr int kPerDecade = kRungs.size();
  const auto rung = [&](int i) {
    const int decade = static_cast<int>(std::floor(static_cast<double>(i) / kPerDecade));
    return kRungs.at(i - decade * kPerDecade) * std::pow(10.0, decade);
  };
  int below = kPerDecade * static_cast<int>(std::floor(std::log10(value)));
  while (rung(below + 1) <= 1.001 * value) ++below;
  const bool between = value > 1.001 * rung(below);
  if (steps == 0) return rung(value * value > rung(below) * rung(below + 1) ? below + 1 : below);
  return rung(below + steps + (between && steps < 0 ? 1 : 0));
}

std::pair<double, double> extentOf(const Page& page, Index trace, Index first, Index count) {
  float least = std::numeric_limits<float>::infinity();
  float greatest = -least;
  for (const float value : page.values.row(trace).segment(first, count)) {
    if (!std::isfinite(value)) continue;
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  return least <= greatest ? std::pair<double, double>(least, greatest) : std::pair(0.0, 0.0);
}

void addSensitivities(Sensitivities& sensitivities, const ReviewPicture& picture, double lineMillimetres) {
  constexpr Index kParts = 5;
  const Page& page = *picture.page;
  const Index part = std::max<Index>(1, page.values.cols() / kParts);
  std::map<ScaleKind, std::vector<double>> ranges;
  for (Index row = 0; row < page.values.rows(); ++row) {
    const Channel& channel = picture.channelOf(picture.montage->traces[row]);
    if (sensitivities.contains(scaleKind(channel))) continue;
    std::vector<double>& list = ranges[scaleKind(channel)];
    for (Index first = 0; first + part <= page.values.cols(); first += part) {
      const auto [least, greatest] = extentOf(page, row, first, part);
      if (greatest > least) list.push_back((greatest - least) * traceUnit(channel).factor);
    }
  }
  for (auto& [kind, list] : ranges) {
    std::ranges::sort(list);
    sensitivities[kind] =
        list.empty() ? 10 : stepLadder(std::clamp(list[list.size() / 2] / lineMillimetres, 1e-3, 1e7), 0);
  }
}

}  // namespace sourcescope::ui
