#include "library/bridge.h"

#include "core/numeric/parallel.h"
#include "core/platform/allocator.h"

namespace sourcescope::api {
namespace {

thread_local const std::stop_source* runningCancellation = nullptr;

}  // namespace

struct Cancellation::State {
  std::stop_source stop;
};

Cancellation::Cancellation() : state_(std::make_shared<State>()) {}

void Cancellation::run(const std::function<void()>& work) const {
  const std::stop_source* outer = std::exchange(runningCancellation, &state_->stop);
  try {
    work();
  } catch (...) {
    runningCancellation = outer;
    throw;
  }
  runningCancellation = outer;
}

void Cancellation::cancel() const {
  state_->stop.request_stop();
}

Job currentJob() {
  return {runningCancellation != nullptr ? runningCancellation->get_token() : std::stop_token()};
}

void keepAllocatorSettings() {
  leaveAllocatorAlone();
}

void startLibrary() {
  [[maybe_unused]] static const bool started = (initialiseCompute(), true);
}

NumberTable tableOf(const Eigen::MatrixXf& matrix, std::vector<std::string> names) {
  NumberTable table{static_cast<size_t>(matrix.rows()), static_cast<size_t>(matrix.cols()),
                    std::vector<float>(matrix.size()), std::move(names)};
  Eigen::Map<Eigen::MatrixXf>(table.values.data(), matrix.cols(), matrix.rows()) = matrix.transpose();
  return table;
}

std::vector<Position> pointsOf(const SourceSpace& space) {
  std::vector<Position> points(space.size());
  for (Index i = 0; i < space.size(); ++i) points[i] = inMillimetres(space.points.col(i));
  return points;
}

void addInput(ExportRecord& record, const std::string& file) {
  std::error_code unusable;
  const std::string path = std::filesystem::absolute(file, unusable).string();
  if (std::filesystem::exists(path, unusable) && std::ranges::count(record.inputs, path) == 0)
    record.inputs.push_back(path);
}

}  // namespace sourcescope::api
