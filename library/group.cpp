#include "core/cohort/group_engine.h"
#include "core/cohort/group_files.h"
#include "core/cohort/group_text.h"
#include "core/cohort/study_opening.h"
#include "library/bridge.h"

namespace sourcescope::api {

struct GroupTest::State {
  GroupResult result;
  Warnings warnings;
};

GroupTest::GroupTest(const std::vector<std::filesystem::path>& paths, const Options& options) {
  withPublicErrors([&] {
    startLibrary();
    StudyOrder order;
    order.paths.assign(paths.begin(), paths.end());
    for (const auto& [name, text] : options) {
      if (!applyOption(studyOrderOptions(), order, name, text)) order.options.emplace_back(name, text);
    }
    auto state = std::make_shared<State>();
    const GroupStudy study = openStudy(order, state->warnings, currentJob());
    const bool derives = !order.derivatives.empty();
    const std::string description = derives ? usualDescription(study.settings) : "";
    const GroupResult& result = state->result =
        GroupEngine().compute(study, {derives, derives, description}, currentJob());
    requireGroupTest(result);
    if (derives) saveDerivatives(result, description, currentJob());
    for (const Warnings& more : {groupWarnings(result), warningsOfSubjects(result)})
      std::ranges::copy(more, std::back_inserter(state->warnings));
    state_ = std::move(state);
  });
}

std::string GroupTest::summary() const {
  return groupHeadline(state_->result);
}

std::string GroupTest::methods() const {
  return methodsParagraph(state_->result);
}

const std::vector<std::string>& GroupTest::warnings() const {
  return state_->warnings;
}

std::vector<Position> GroupTest::points() const {
  return state_->result.common ? pointsOf(*state_->result.common->space) : std::vector<Position>();
}

std::vector<std::string> GroupTest::channels() const {
  std::vector<std::string> names;
  if (!state_->result.common)
    std::ranges::transform(state_->result.sensors->info.channels, std::back_inserter(names),
                           &sourcescope::Channel::name);
  return names;
}

std::vector<double> GroupTest::times() const {
  std::vector<double> all;
  for (Index i = 0; i < state_->result.times.samples; ++i) all.push_back(state_->result.times.time(i));
  return all;
}

std::vector<std::array<int, 2>> GroupTest::neighbours() const {
  std::vector<std::array<int, 2>> all;
  for (const auto& [one, other] : state_->result.neighbours().pairs()) all.push_back({one, other});
  return all;
}

NumberTable GroupTest::values() const {
  const GroupResult& result = state_->result;
  std::vector<std::string> names;
  names.reserve(result.used.size());
  for (const size_t index : result.used) names.push_back(result.subjects[index].id);
  return tableOf(result.values.transpose(), std::move(names));
}

const std::string& GroupTest::unit() const {
  return state_->result.unit;
}

NumberTable GroupTest::maps() const {
  const Inference& inference = state_->result.inference;
  Eigen::MatrixXf rows(3, inference.t.size());
  rows << inference.t.transpose(), inference.effect.transpose(), inference.p.transpose();
  return tableOf(rows, {"t", "effect", "p"});
}

std::vector<GroupCluster> GroupTest::clusters() const {
  const GroupResult& result = state_->result;
  std::vector<GroupCluster> all;
  for (size_t i = 0; i < result.places.size(); ++i) {
    const TestCluster& cluster = result.inference.clusters[i];
    all.push_back({cluster.p, result.isSignificant(cluster), cluster.mass, cluster.tests,
                   static_cast<int>(result.places[i].peak), result.places[i].name});
  }
  return all;
}

}  // namespace sourcescope::api
