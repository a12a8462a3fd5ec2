#pragma once

#include <deque>
#include <functional>
#include "core/base/setting.h"
#include "core/data/source_space.h"
#include "core/forward/head_model.h"
#include "core/inverse/problem.h"
#include "core/inverse/solution.h"

namespace sourcescope {

/// All that a method may read. It lasts only for the call.
struct MethodInput {
  const InverseProblem& problem;  ///< The whitened lead field: rank × (components · points).
  const PreparedData& data;       ///< The whitened samples: rank × samples.
  const HeadModel& head;
  const SourceSpace& space;
  const DataWindow& imaged;          ///< The samples that the map is of.
  const DataCovariance* covariance;  ///< Null unless the method `usesCovariance`.
  const ControlCovariance* control;  ///< Null unless the method `usesControl`.
  const Parameters& parameters;      ///< A checked value for each that the method declares.
  const Job& job;
  std::optional<Box> region;  ///< What the user confined the grid to.
  Rules rules;
  /// A rough solution will do for now. A method that gives one marks it as Solution::provisional.
  bool provisional = false;

  /// Where a scan of the covariance looks for the time of a peak: its own samples, else the response.
  [[nodiscard]] SampleRange peakSamples() const { return covariance->range().value_or(data.response()); }
};

/// An inverse method. To add one, write a file in methods/ and list it in method_list.cpp.
///
/// The contract of `solve`:
/// - Shapes. It gives at least one of Solution::filter, ::estimates and ::map. A map, and a filter's
///   mixing, have one entry for each point of the space, in its order. A point has 1, 2 or 3 components,
///   and the space may be a grid, a mesh or loose points. A method works with all of these, or refuses
///   those that it cannot.
/// - Units. Data and covariances are whitened, so noise has unit variance. A source of 1 in the lead field is
///   `problem.momentUnit()` A·m. The result is in `unit`, or in A·m through Solution::toMoment. Positions are
///   metres in head coordinates, and times are seconds.
/// - Caching. The result depends on the input alone, and holds no reference into it. It is reused for other
///   imaged samples when Solution::followsWindow is false.
/// - Threading. Calls for different problems may run at once, so it keeps no state. It may share work out
///   with forEachBlock, but asks `problem` for a basis only on the calling thread. The number of cores must
///   not change the result.
/// - Failure. Data that it cannot use are an InputError that gives the cause and the remedy. Doubts about a
///   result go to Solution::warnings. It never prints or opens a named file. The pipeline refuses a map that
///   is not finite.
/// - Cancellation. It passes `job` on, and calls `job.report` or `job.throwIfStopped` in every long loop of
///   its own. It lets Cancelled through, and nothing of a cancelled or failed call is kept as a solution.
struct Method {
  std::string id;  ///< The value of `--method`. Sessions store it, so it never changes.
  std::string title;
  std::string family;  ///< The heading that it is listed under.
  std::string help;
  std::string unit;  ///< Of the map: "A·m", or a word for a ratio.
  std::vector<Setting> parameters;
  bool usesCovariance = false;  ///< It receives MethodInput::covariance.
  bool usesControl = false;     ///< It receives MethodInput::control.
  bool adaptive = false;        ///< Its weights depend on the data.
  /// It gives one filter for any samples, so it can image the power of trials or of a band.
  bool imagesPower = true;
  bool expectsBand = false;  ///< Without one it takes all frequencies, with a warning.
  std::function<Solution(const MethodInput&)> solve;
  std::vector<std::string> references;  ///< The literature that it implements, one full citation each.

  [[nodiscard]] const Setting* findParameter(std::string_view parameterId) const;
};

inline constexpr std::string_view kMomentUnit = "A·m";

/// The built-in methods, then the registered ones. A reference to one stays valid until the program ends.
const std::deque<Method>& methods();
/// Adds a method, for tests and for programs that embed the core. No other thread may be reading the list. An
/// id that is empty or taken, or a missing `solve`, is a UsageError.
void registerMethod(Method method);
/// An unknown id is a UsageError that lists the known ones.
const Method& findMethod(std::string_view id);

// Parameters that several families have.
Setting formParameter(std::string initial);
Setting outputParameter();
Setting depthParameter(std::string initial);

/// What the files in methods/ define, in the order in which they are listed to the user.
std::vector<Method> builtInMethods();

}  // namespace sourcescope
