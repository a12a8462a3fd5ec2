#pragma once

#include <mutex>

#include "core/study/session/export_record.h"
#include "library/include/sourcescope/sourcescope.h"

// Between the installed interface and the core, which is free to change.
namespace sourcescope::api {

struct Image::State {
  Reconstruction image;
  AnalysisSettings settings;
  std::shared_ptr<const std::vector<Position>> points;
  std::vector<float> map;
  ExportRecord record;

  struct Findings {
    std::vector<Peak> peaks;
    std::vector<Confidence> confidences;
    std::vector<std::string> notes;
    bool reliable = false;
    std::string verdict;
    std::vector<ImageDoubt> doubts;
  };
  /// Worked out when they are first asked for, so that a loop over maps does not wait for them.
  const Findings& findings() const;

 private:
  mutable std::mutex judging_;
  mutable Findings findings_;
};

/// Of the `Cancellation` that this thread runs in, if any.
Job currentJob();

/// Prepares the process, the first time.
void startLibrary();

NumberTable tableOf(const Eigen::MatrixXf& matrix, std::vector<std::string> names = {});
std::vector<Position> pointsOf(const SourceSpace& space);

/// Absolute, in case the working directory changes.
void addInput(ExportRecord& record, const std::string& file);

/// Rounded to a nanometre, as the command line does.
inline Position inMillimetres(const Point& metres) {
  const auto convert = [](double length) { return std::round(length * 1e9) / 1e6 + 0.0; };
  return {convert(metres.x()), convert(metres.y()), convert(metres.z())};
}

/// Runs `action`, and turns the core's errors into the interface's.
template <typename Action>
auto withPublicErrors(Action action) {
  try {
    return action();
  } catch (const Cancelled& error) {
    throw CancelledError(error.what());
  } catch (const sourcescope::UsageError& error) {
    throw UsageError(error.what());
  } catch (const std::runtime_error& error) {
    throw InputError(error.what());
  }
}

}  // namespace sourcescope::api
