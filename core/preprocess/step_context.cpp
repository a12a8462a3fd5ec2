#include "core/preprocess/step_context.h"

#include "core/base/text.h"

namespace sourcescope {

std::shared_ptr<const void> StepMemory::get(const Key& key,
                                            const std::function<std::shared_ptr<const void>()>& make) {
  if (const std::scoped_lock lock(mutex_); auto kept = kept_.find(key)) return *kept;
  // Without the lock, so that a job which waits for it can still be cancelled.
  const std::shared_ptr<const void> made = make();
  const std::scoped_lock lock(mutex_);
  return *kept_.put(key, made);
}

StepMemory::Key StepContext::keyOf(const Stream& input, const std::string& what) const {
  std::string key = concat(earlier, what, "\n");
  for (const Channel& channel : input.header.channels) {
    const Point position = channel.position.value_or(Point::Zero());
    key += concat(channel.name, channel.bad ? " bad " : " ", typeName(channel.type), position.x(),
                  position.y(), position.z());
  }
  for (const Event& event : input.header.events) {
    if (marksBadStretch(event) || marksBreak(event))
      key += concat("\n", formatExact(event.onset), " ", formatExact(event.duration));
  }
  return {origin ? origin : input.samples, key};
}

}  // namespace sourcescope
