#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <set>

#include "core/base/cache.h"
#include "core/base/job.h"
#include "core/data/stream.h"

namespace sourcescope {

struct Decomposition;

/// What the steps found, for a caller that shows it.
struct StepFindings {
  std::shared_ptr<const Decomposition> components;
  std::set<int> removed;                ///< By their class or by their number.
  std::vector<std::string> projectors;  ///< Those that are switched off too.
  std::vector<Event> badSpans;
};

/// Keeps what steps have learnt from a recording, so that a later step can change at no cost. Threads may
/// share it.
class StepMemory {
 public:
  using Key = std::pair<std::shared_ptr<const Raw>, std::string>;

  std::shared_ptr<const void> get(const Key& key, const std::function<std::shared_ptr<const void>()>& make);

 private:
  std::mutex mutex_;
  Cache<Key, std::shared_ptr<const void>, 6> kept_;
};

/// What a step may use besides the stream and its settings.
struct StepContext {
  Job job;
  /// Gives the covariance of a noise recording. This layer opens no files itself.
  std::function<Covariance(const std::string& file, const Job&)> openNoise;
  std::shared_ptr<StepMemory> memory;  ///< May be null.
  StepFindings* findings = nullptr;    ///< Likewise.
  // Set by `preprocessed`: the samples before the first step, and the options of the steps so far.
  std::shared_ptr<const Raw> origin;
  std::string earlier;

  /// What `make` learns from `input`, which is the step's own. `what` names it and all its settings.
  template <typename Value, typename Make>
  [[nodiscard]] std::shared_ptr<const Value> remembered(const Stream& input, const std::string& what,
                                                        Make make) const {
    const auto shared = [&] { return std::make_shared<const Value>(make()); };
    return memory ? std::static_pointer_cast<const Value>(memory->get(keyOf(input, what), shared)) : shared();
  }

  [[nodiscard]] StepMemory::Key keyOf(const Stream& input, const std::string& what) const;
};

}  // namespace sourcescope
