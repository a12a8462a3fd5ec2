#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/header_values.h"
#include "core/io/fieldtrip/fieldtrip.h"

namespace sourcescope::formats::fieldtrip {
namespace {

// Each function's cfg holds that of its input as `previous`. The newest comes first. The line ends where
// several inputs were joined, since each counts its own samples.
std::vector<MatValue> stepsOf(const MatValue& data) {
  std::vector<MatValue> steps;
  for (MatValue step = data.field("cfg"); step.isStruct() && std::ssize(steps) < limits::kNesting.most;) {
    steps.push_back(step);
    step = step.field("previous");
    if (step.isCell() && step.size() == 1) step = step.cell(0);
  }
  return steps;
}

void readFilters(const MatValue& step, Recording& recording) {
  const auto edge = [&](const std::string& kind, Index which) {
    const Eigen::MatrixXd edges = step.field(kind + "freq").matrix();
    return step.field(kind + "filter").text() == "yes" && which < edges.size() ? edges(which) : 0;
  };
  for (const double lower : {edge("hp", 0), edge("bp", 0)}) {
    if (lower > recording.highPass.value_or(0) && lower < 1e9) recording.highPass = lower;
  }
  for (const double upper : {edge("lp", 0), edge("bp", 1)}) {
    if (upper > 0 && upper < recording.lowPass.value_or(1e9)) recording.lowPass = upper;
  }
}

void addEvents(const MatValue& events, std::vector<Mark>& marks, Warnings& warnings, const Job& job) {
  limits::require(limits::kEvents, static_cast<double>(events.size()));
  Index unplaced = 0;
  for (Index i = 0; i < events.size(); ++i) {
    if (i % 1024 == 0) job.report("Reading", static_cast<double>(i) / static_cast<double>(events.size()));
    const auto sample = events.field("sample", i).number();
    if (!sample) {
      ++unplaced;
      continue;
    }
    const std::string type = events.field("type", i).text();
    const std::string value = events.field("value", i).text();
    Mark mark{*sample, std::max(0.0, events.field("duration", i).number().value_or(0))};
    mark.event.label = concat(type, type.empty() || value.empty() ? "" : "/", value);
    mark.event.code = parseCount(value);
    if (type == kJoinLabel || value == kJoinLabel) {
      mark.event.label = kJoinLabel;
      mark.sample = std::ceil(mark.sample);
      mark.samples = 0;
    }
    marks.push_back(std::move(mark));
  }
  if (unplaced > 0)
    warnings.push_back(concat(unplaced, " of ", events.size(), " events have no sample, and are left out."));
}

// Each kind has a row for each artifact, with its first and last sample.
void addArtifacts(const MatValue& kinds, std::vector<Mark>& marks) {
  for (const std::string& kind : kinds.fieldNames()) {
    const Eigen::MatrixXd spans = kinds.field(kind).field("artifact").matrix();
    if (spans.cols() < 2 || !spans.allFinite()) continue;
    limits::require(limits::kEvents, static_cast<double>(std::ssize(marks) + spans.rows()));
    for (Index i = 0; i < spans.rows(); ++i) {
      Mark mark{spans(i, 0), std::max(0.0, spans(i, 1) - spans(i, 0) + 1)};
      mark.event.label = concat("BAD_", kind);
      marks.push_back(std::move(mark));
    }
  }
}

}  // namespace

std::vector<Mark> readHistory(const MatValue& data, const MatValue& variables, Recording& recording,
                              const Job& job) {
  std::vector<MatValue> lists{data.field("event"), data.field("events"), variables.field("event"),
                              variables.field("events")};
  bool resampled = false;
  for (const MatValue& step : stepsOf(data)) {
    readFilters(step, recording);
    readFilters(step.field("preproc"), recording);
    lists.push_back(step.field("event"));
    resampled = resampled || step.field("resamplefs").size() > 0 || step.field("origfs").size() > 0;
  }
  std::vector<Mark> marks;
  const auto events =
      std::ranges::find_if(lists, [](const MatValue& list) { return list.isStruct() && list.size() > 0; });
  if (events != lists.end() && resampled) {
    recording.warnings.emplace_back(
        "The events count the samples from before the data were resampled, so they are not used.");
  } else if (events != lists.end()) {
    addEvents(*events, marks, recording.warnings, job);
  }
  addArtifacts(data.field("cfg").field("artfctdef"), marks);
  std::ranges::stable_sort(marks, {}, &Mark::sample);
  return marks;
}

}  // namespace sourcescope::formats::fieldtrip
