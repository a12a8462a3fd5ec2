#include "core/study/session/annotation_merge.h"

#include <set>

namespace sourcescope {

namespace {

// Lists may hold an item twice, so it is their counts that are merged.
template <typename Item, typename KeyOf>
std::vector<Item> mergedList(const std::vector<Item>& base, const std::vector<Item>& ours,
                             const std::vector<Item>& theirs, KeyOf keyOf) {
  struct Counts {
    int before = 0;
    int here = 0;
    int there = 0;
    int taken = 0;
  };
  std::map<std::invoke_result_t<KeyOf, const Item&>, Counts> counts;
  for (const Item& item : base) ++counts[keyOf(item)].before;
  for (const Item& item : ours) ++counts[keyOf(item)].here;
  for (const Item& item : theirs) ++counts[keyOf(item)].there;
  std::vector<Item> merged;
  for (const std::vector<Item>* side : {&ours, &theirs}) {
    for (const Item& item : *side) {
      Counts& count = counts[keyOf(item)];
      const int added = std::max({0, count.here - count.before, count.there - count.before});
      const int deleted = std::max({0, count.before - count.here, count.before - count.there});
      if (count.taken++ < count.before + added - deleted) merged.push_back(item);
    }
  }
  return merged;
}

}  // namespace

MergedAnnotations mergeAnnotations(const Annotations& base, const Annotations& ours,
                                   const Annotations& theirs) {
  MergedAnnotations result;
  Annotations& merged = result.annotations;
  merged.events = mergedList(base.events, ours.events, theirs.events, [](const Event& event) {
    return std::tuple(event.onset, event.duration, event.label);
  });
  std::ranges::stable_sort(merged.events, {}, &Event::onset);

  const std::vector<std::string> wereBad = base.badChannels.value_or(std::vector<std::string>{});
  merged.badChannels =
      mergedList(wereBad, ours.badChannels.value_or(wereBad), theirs.badChannels.value_or(wereBad),
                 [](const std::string& name) { return name; });

  const auto choose = [&](const auto& before, const auto& here, const auto& there, const std::string& what) {
    if (here != before && there != before && here != there) result.conflicts.push_back(what);
    return here == before ? there : here;
  };
  merged.channels.unknownUnit = choose(base.channels.unknownUnit, ours.channels.unknownUnit,
                                       theirs.channels.unknownUnit, "the unit of unknown channels");
  std::set<std::string> typed;
  for (const Annotations* side : {&ours, &theirs}) {
    for (const auto& entry : side->channels.types) typed.insert(entry.first);
  }
  for (const std::string& name : typed) {
    const auto typeIn = [&](const Annotations& side) {
      const auto found = side.channels.types.find(name);
      return found == side.channels.types.end() ? std::nullopt : std::optional(found->second);
    };
    if (const auto type = choose(typeIn(base), typeIn(ours), typeIn(theirs), "the type of " + name))
      merged.channels.types[name] = *type;
  }
  return result;
}

}  // namespace sourcescope
