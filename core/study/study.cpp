#include "core/study/study.h"

#include "core/platform/memory.h"

namespace sourcescope {

double Study::Member::bytes() const {
  Index values = 0;
  if (data.recording) {
    for (const Evoked& condition : data.recording->conditions)
      values += condition.data.size() * (1 + std::ssize(condition.residuals));
    for (const Epoch& epoch : data.recording->epochs) values += epoch.data.heldValues();
  }
  return 4.0 * static_cast<double>(values) + (pipeline ? pipeline->bytes() : 0);
}

double Study::usualBudget() {
  return std::min(usableMemory() / 8, 1e9);
}

// Half is for what the datasets share, and half for themselves.
Study::Study(double budget) : budget_(budget / 2), forward_(std::make_shared<ForwardCache>(budget / 2)) {}

void Study::add(const std::string& name, const Recipe& recipe, Dataset loaded) {
  if (std::ranges::count(members_, name, &Member::name) == 0) members_.emplace_back().name = name;
  Member& member = use(name);
  if (loaded.recording && loaded.recording == member.data.recording) return;
  if (loaded.recording || member.recipe != recipe) member.data = std::move(loaded);
  member.recipe = recipe;
  unloadBeyondBudget();
}

void Study::remove(const std::string& name) {
  const Member* removed = &use(name);
  std::erase_if(results_, [&](const KeptResult& result) { return result.dataset == removed->name; });
  members_.remove_if([&](const Member& member) { return &member == removed; });
}

std::vector<std::string> Study::datasets() const {
  std::vector<std::string> names;
  std::ranges::transform(members_, std::back_inserter(names), &Member::name);
  return names;
}

Dataset Study::dataset(const std::string& name, const Job& job) {
  Member& member = use(name);
  if (!member.data.recording) member.data = loadDataset(member.recipe, job);
  unloadBeyondBudget();
  return member.data;
}

Pipeline& Study::pipeline(const std::string& name) {
  Member& member = use(name);
  if (!member.pipeline) member.pipeline = std::make_unique<Pipeline>(forward_);
  return *member.pipeline;
}

Reconstruction Study::image(const std::string& name, const AnalysisSettings& settings, const Job& job) {
  const Dataset data = dataset(name, job);
  Reconstruction made = pipeline(name).image(data.recording, data.placed(settings), job);
  made.notes.insert(made.notes.begin(), data.notes.begin(), data.notes.end());
  unloadBeyondBudget();
  return made;
}

KeptResult Study::keep(const std::string& name, const std::string& dataset, const AnalysisSettings& settings,
                       const Job& job) {
  const Reconstruction made = image(dataset, settings, job);
  const SourceEstimate estimate = made.mapEstimate();
  KeptResult result{name, dataset, settings, estimate, made.peaks};
  std::erase_if(results_, [&](const KeptResult& other) { return other.name == result.name; });
  results_.push_back(result);
  return result;
}

Study::Member& Study::use(const std::string& name) {
  const auto member = std::ranges::find(members_, name, &Member::name);
  if (member == members_.end()) throw UsageError(concat("The study has no dataset named \"", name, "\"."));
  member->lastUse = ++uses_;
  return *member;
}

void Study::unloadBeyondBudget() {
  std::vector<Member*> latestFirst;
  for (Member& member : members_) latestFirst.push_back(&member);
  std::ranges::sort(latestFirst, std::greater(), &Member::lastUse);
  double total = 0;
  for (Member* member : latestFirst) {
    total += member->bytes();
    if (total <= budget_ || member == latestFirst.front()) continue;
    member->data = {};
    member->pipeline.reset();
  }
}

}  // namespace sourcescope
