#include "core/io/fif/event_files.h"

#include <cmath>

#include "core/io/fif/contents.h"
#include "core/io/fif/events.h"
#include "core/io/fif/writer.h"
#include "core/io/table.h"

namespace sourcescope::fif {
namespace {

std::vector<Event> placeListedEvents(const std::vector<ListedEvent>& list, const Recording& header) {
  const double rate = header.samplingRate;
  if (!header.continuous || !(rate > 0))
    throw InputError(
        "These events count the samples of a continuous recording. Give them with that recording.");
  std::vector<Event> events;
  for (const ListedEvent& listed : list) {
    // Code 0 is the end of a pulse, or the row that states the first sample.
    if (listed.code == 0) continue;
    double time = static_cast<double>(listed.sample) / rate;
    // The stated times have three decimals. They count where the samples are of another rate, or not given.
    const double stated = listed.seconds.value_or(time);
    if (listed.sample < 0 || (stated > 0 && std::abs(stated - time) > 1e-3 + 1 / rate)) time = stated;
    events.push_back({time - static_cast<double>(header.firstSample) / rate, 0, listed.label, listed.code});
  }
  if (!events.empty() && std::ranges::all_of(events, [](const Event& event) { return event.onset < 0; })) {
    throw InputError(concat("Every event lies before the recording's first sample, which is number ",
                            header.firstSample, ". Choose the events of this recording."));
  }
  return events;
}

std::vector<Event> placeStoredAnnotations(StoredAnnotations stored, const Recording& header) {
  double shift = 0;
  if (stored.origin && header.startClock) {
    shift = *stored.origin - *header.startClock;
  } else if (stored.origin && header.samplingRate > 0) {
    shift = static_cast<double>(-header.firstSample) / header.samplingRate;
  }
  for (Event& event : stored.events) event.onset += shift;
  return std::move(stored.events);
}

}  // namespace

std::optional<std::vector<Event>> openEventFile(const Path& path, const Recording& header) {
  return namingFile(path.string(), [&]() -> std::optional<std::vector<Event>> {
    if (isNamedAsEventText(path)) return placeListedEvents(parseEventText(readText(path)), header);
    if (!isNamedAsFif(path)) return std::nullopt;
    const File file(path, {});
    const auto content = otherContentOf(file.root());
    if (!content) return std::nullopt;
    file.requireWhole();
    if (content->kind == OtherContent::Kind::Events)
      return placeListedEvents(readEventList(*file.root().blocks(BlockId::Events).front()), header);
    if (content->kind == OtherContent::Kind::Annotations)
      return placeStoredAnnotations(readAnnotations(*file.root().blocks(BlockId::Annotations).front()),
                                    header);
    throw InputError(concat("This file holds no events, but ", content->what, ". ", content->use));
  });
}

}  // namespace sourcescope::fif
