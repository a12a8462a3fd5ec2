#include "core/study/session/session.h"

#include "core/inverse/method.h"
#include "core/study/layout_options.h"
#include "core/study/options.h"

namespace sourcescope {

size_t kernelLeader(const std::vector<Pane>& panes, size_t count) {
  std::optional<size_t> first;
  for (size_t i = 0; i < std::min(count, panes.size()); ++i) {
    if (panes[i].show != Show::PointSpread) continue;
    if (findMethod(panes[i].method.id).adaptive) return i;
    first = first.value_or(i);
  }
  return first.value_or(0);
}

void forEachPath(Session& session, const std::function<void(std::string&)>& visit) {
  const auto ofSource = [&](RecordingFile& source) {
    if (!source.file.empty()) visit(source.file);
    forEachPath(layoutOptions(), source.layout, visit);
  };
  if (session.review) ofSource(session.review->source);
  if (session.review) forEachPath(stepOptions(), session.review->steps, visit);
  if (session.review && session.review->cleaning)
    forEachPath(scanner::cleaningOptions(), *session.review->cleaning, visit);
  if (session.cleaning) {
    forEachPath(scanner::cleaningOptions(), session.cleaning->settings, visit);
    if (!session.cleaning->truthFile.empty()) visit(session.cleaning->truthFile);
  }
  if (session.study) forEachPath(*session.study, visit);
  for (Imaging* imaging : imagingsOf(session)) {
    if (std::optional<Recipe>& data = imaging->data; data) {
      ofSource(data->source);
      if (data->cleaning) forEachPath(scanner::cleaningOptions(), *data->cleaning, visit);
      forEachPath(stepOptions(), data->steps, visit);
    }
    forEachPath(imageOptions(), imaging->settings, visit);
    forEachPath(imageOptions(), imaging->beforeSimulation, visit);
  }
}

Patient patientOf(Patient recorded, const ReportText& text) {
  if (!text.patientName.empty()) recorded.name = text.patientName;
  if (!text.patientId.empty()) recorded.id = text.patientId;
  return recorded;
}

std::vector<Imaging*> imagingsOf(Session& session) {
  std::vector<Imaging*> all;
  if (session.imaging) all.push_back(&*session.imaging);
  for (KeptImage& kept : session.findings) all.push_back(&kept.imaging);
  return all;
}

std::vector<std::string> pathsOf(Session session) {
  std::vector<std::string> paths;
  forEachPath(session, [&](const std::string& path) {
    if (std::ranges::count(paths, path) == 0) paths.push_back(path);
  });
  return paths;
}

}  // namespace sourcescope
