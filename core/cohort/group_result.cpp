#include "core/cohort/group_result.h"

#include "core/statistics/student.h"

namespace sourcescope {
namespace {

ClusterPlace placeOfCluster(const GroupResult& result, const TestCluster& cluster) {
  const Index points = result.points();
  ClusterPlace place;
  const Eigen::VectorXf& size = result.apart.size() > 0 ? result.apart : result.inference.effect;
  place.peak = std::ranges::max(cluster.tests, {}, [&](int test) { return std::abs(size[test]); });
  for (const int test : cluster.tests) place.points.push_back(test % points);
  std::ranges::sort(place.points);
  place.points.erase(std::unique(place.points.begin(), place.points.end()), place.points.end());
  place.span = result.window;
  if (result.times.samples > 1)
    place.span = {result.times.time(cluster.tests.front() / points),
                  result.times.time(cluster.tests.back() / points)};
  if (!result.common) {
    place.name = result.sensors->info.channels[place.peak % points].name;
  } else if (const auto region =
                 result.common->anatomy->locate(result.common->space->points.col(place.peak % points))
                     .region) {
    place.name = region->title();
  }
  return place;
}

// Between subjects nothing can balance the noise, so it must at least be said.
bool trialsFollowDesign(const GroupResult& result) {
  Eigen::MatrixXf trials(1, result.used.size());
  for (Index i = 0; i < trials.cols(); ++i) {
    trials(0, i) = 0;
    for (const TrialCount& count : result.subjects[result.used[i]].data->quality.trials())
      trials(0, i) += static_cast<float>(count.kept);
  }
  const DesignFit fit = fitDesign(trials, result.design);
  // A perfect fit has no t.
  return fit.effect[0] != 0 && (fit.scale[0] == 0 ? trials.minCoeff() < trials.maxCoeff()
                                                  : studentChance(fit.t[0], result.inference.freedom) < 0.05);
}

void doubtTest(GroupResult& result) {
  const GroupSettings& settings = result.study.settings;
  if (const Index count = result.inference.permutations;
      count > 0 && 1 / static_cast<double>(count) > settings.inference.alpha)
    result.warnings.push_back(concat("No p can be under ", 1 / static_cast<double>(count), " with so few ",
                                     result.inference.exhaustive ? "subjects" : "permutations",
                                     ", so nothing can be significant."));
  if (!result.common || result.measure != GroupMeasure::Strength || settings.analysis.contrast.asksForPower())
    return;
  if (!result.plan.isOneSample() && trialsFollowDesign(result))
    result.warnings.push_back(
        concat("The number of trials goes with ", result.plan.trait,
               ", and strengths depend a little on it. Check the result with the signed current."));
  if (result.plan.isOneSample() && settings.analysis.contrast.minus.empty())
    result.warnings.emplace_back(
        "One condition's strength is tested against its baseline, and slow drift alone exceeds that. Trust "
        "only a contrast, or the signed current.");
}

}  // namespace

Eigen::VectorXf GroupResult::significantTests() const {
  Eigen::VectorXf marks = Eigen::VectorXf::Zero(values.rows());
  for (const TestCluster& cluster : inference.clusters) {
    if (!isSignificant(cluster)) continue;
    for (const int test : cluster.tests) marks[test] = 1;
  }
  return marks;
}

std::vector<SourceRegion> GroupResult::regions() const {
  if (common) return common->regions;
  std::vector<SourceRegion> own;
  for (const Channel& channel : sensors->info.channels) own.push_back({channel.name, {std::ssize(own)}});
  return own;
}

Eigen::VectorXf GroupResult::meanOver(const std::vector<int>& tests) const {
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(values.cols());
  for (Index subject = 0; subject < values.cols(); ++subject) {
    for (const int test : tests) sums[subject] += values(test, subject);
  }
  return (sums / static_cast<double>(tests.size())).cast<float>();
}

std::vector<std::string> GroupResult::inputs() const {
  std::set<std::string> files;
  GroupStudy named = study;
  forEachPath(named, [&](const std::string& path) { files.insert(path); });
  for (const SubjectReport& subject : subjects) {
    if (subject.data) files.insert(subject.data->inputs.begin(), subject.data->inputs.end());
  }
  std::erase_if(files, [](const std::string& path) {
    std::error_code unreadable;
    return !std::filesystem::exists(path, unreadable);
  });
  return {files.begin(), files.end()};
}

void testGroup(GroupResult& result, const Job& job) {
  std::vector<const StudySubject*> subjects;
  subjects.reserve(result.used.size());
  for (const size_t index : result.used) subjects.push_back(&result.study.subjects[index]);
  result.design = result.plan.over(subjects);
  result.inference =
      infer(result.values, result.neighbours(), result.design, result.study.settings.inference, job);
  for (const TestCluster& cluster : result.inference.clusters)
    result.places.push_back(placeOfCluster(result, cluster));
  doubtTest(result);
}

}  // namespace sourcescope
