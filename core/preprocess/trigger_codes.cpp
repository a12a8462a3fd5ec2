#include "core/preprocess/trigger_codes.h"

#include <algorithm>
#include <bit>
#include <map>
#include <span>
#include "core/base/text.h"

namespace sourcescope {

namespace {

using Code = std::int64_t;

bool hasOnlyBitsOf(Code part, Code whole) {
  return (part & ~whole) == 0;
}

void joinEqualRuns(std::vector<TriggerRun>& runs) {
  size_t kept = 0;
  for (const TriggerRun& run : runs) {
    if (kept > 0 && runs[kept - 1].code == run.code) {
      runs[kept - 1].count += run.count;
    } else {
      runs[kept++] = run;
    }
  }
  runs.resize(kept);
}

// A brief code goes to the one after it, which thus starts when the port first moved.
void dropBriefRuns(std::vector<TriggerRun>& runs, double leastSamples) {
  for (size_t i = runs.size() - 1; i-- > 0;) {
    if (runs[i].code != 0 && static_cast<double>(runs[i].count) < leastSamples - 1e-6)
      runs[i].code = runs[i + 1].code;
  }
  joinEqualRuns(runs);
}

// The value between the pulses. It is zero unless the channel dwells at another and returns there more often.
Code restingCode(const std::vector<TriggerRun>& runs) {
  struct Tally {
    Index runs = 0;
    Index samples = 0;
  };
  std::map<Code, Tally> tallies{{0, {}}};
  Index total = 0;
  for (const TriggerRun& run : runs) {
    ++tallies[run.code].runs;
    tallies[run.code].samples += run.count;
    total += run.count;
  }
  const auto longest =
      std::ranges::max_element(tallies, {}, [](const auto& entry) { return entry.second.samples; });
  const Tally& tally = longest->second;
  // A single line that is mostly high may as well mark long blocks.
  const bool rests = tallies.size() > 2 && 3 * tally.samples > 2 * total &&
                     3 * tally.runs >= std::ssize(runs) && tally.runs > std::max<Index>(tallies[0].runs, 1);
  return rests ? longest->first : 0;
}

// Bits above the code that are high throughout, as those of unconnected inputs are.
Code stuckBits(std::span<const TriggerRun> runs, Code rest) {
  // A port may be zero until the stimulus program starts, and after it ends.
  if (runs.size() > 2 && runs.front().code == 0) runs = runs.subspan(1);
  if (runs.size() > 2 && runs.back().code == 0) runs = runs.first(runs.size() - 1);
  Code always = -1;
  Code ever = 0;
  for (const TriggerRun& run : runs) {
    always &= run.code;
    ever |= run.code;
  }
  if (ever < 0 || always == ever) return 0;
  const auto width = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(ever & ~always)));
  const auto above = [&](int bits) { return always >> bits << bits; };
  if (rest != 0 && rest == above(width)) return rest;
  const Code upperBytes = above((width + 7) / 8 * 8);
  return rest != 0 || upperBytes == 0xFF00 ? upperBytes : 0;
}

bool startsEvent(Code before, Code code, Code rest, bool pulses, TriggerEdge edge) {
  if (edge == TriggerEdge::Rising) return code > std::max<Code>(before, 0);
  if (edge == TriggerEdge::Falling) return code < before;
  if (code == rest || code == 0) return false;
  // Where pulses overlap, the end of one is not the start of the other.
  return edge == TriggerEdge::Change || !pulses || rest != 0 || before < 0 || !hasOnlyBitsOf(code, before);
}

}  // namespace

Index joinStaircases(std::vector<TriggerRun>& runs, double rate) {
  const Index brief = std::max<Index>(1, std::lround(0.5e-3 * rate));
  Index joined = 0;
  for (size_t from = 0; from + 2 < runs.size();) {
    size_t to = from + 1;
    while (to < runs.size() && runs[to].count <= brief) ++to;
    if (to == runs.size()) break;
    // Each step switches only bits that still differ from the code that it leads to.
    bool leads = runs[from].count > brief;
    for (size_t i = from + 1; i < to && leads; ++i)
      leads = hasOnlyBitsOf(runs[i].code ^ runs[to].code, runs[i - 1].code ^ runs[to].code);
    for (size_t i = from + 1; i < to && leads; ++i, ++joined) runs[i].code = runs[to].code;
    from = to;
  }
  joinEqualRuns(runs);
  return joined;
}

std::vector<TriggerRun> decodeTriggers(std::vector<TriggerRun> runs, const TriggerSettings& settings,
                                       double rate, Warnings& notes) {
  if (runs.empty()) return {};
  const auto keepBits = [&](Code mask) {
    for (TriggerRun& run : runs) run.code &= mask;
    joinEqualRuns(runs);
  };
  keepBits(settings.mask.value_or(-1));
  if (const auto least = settings.leastDuration) {
    dropBriefRuns(runs, *least * rate);
  } else if (const Index steps = joinStaircases(runs, rate); steps > 0) {
    notes.push_back(concat("switches its bits one after another ", steps,
                           " times. Those brief steps are taken as part of the code that follows."));
  }
  Code rest = restingCode(runs);
  if (const Code stuck = settings.mask ? 0 : stuckBits(runs, rest); stuck != 0) {
    notes.push_back(
        concat("has bits worth ", stuck, " that are always high. They are left out of its codes."));
    keepBits(~stuck);
    rest &= ~stuck;
  }
  if (rest != 0 && settings.edge == TriggerEdge::Auto)
    notes.push_back(concat("rests at ", rest, ", so its events are where it leaves that value."));
  const auto returns =
      std::count_if(runs.begin() + 1, runs.end(), [&](const TriggerRun& run) { return run.code == rest; });
  const bool pulses = 5 * returns > std::ssize(runs) - 1;
  std::vector<TriggerRun> events;
  for (size_t i = 1; i < runs.size(); ++i) {
    if (!startsEvent(runs[i - 1].code, runs[i].code, rest, pulses, settings.edge)) continue;
    events.push_back(runs[i]);
    // Zero is no code, so a fall to it has that of the pulse which ends.
    if (runs[i].code == 0) events.back().code = runs[i - 1].code;
  }
  return events;
}

}  // namespace sourcescope
