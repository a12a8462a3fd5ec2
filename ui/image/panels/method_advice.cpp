#include "ui/image/panels/method_advice.h"

#include <QBoxLayout>

#include "ui/common/widgets.h"
#include "ui/image/panels/controls.h"

namespace sourcescope::ui {

std::vector<MethodGroup> methodGroups() {
  const std::vector<std::pair<QString, std::vector<std::string>>> questions{
      {"Where is the activity?", {"sloreta", "eloreta", "dspm", "mne", "loreta"}},
      {"Is it one small source, or a few?", {"dipole", "agmn-rug", "champagne", "music", "rap-music"}},
      {"What does each source do over time?", {"lcmv", "lcmv-array-gain", "eigenspace"}},
      {"Where does power change?", {"dics", "max-contrast"}},
      {"What does a normalisation do?",
       {"mne-normalized", "mne-weight-normalized", "mne-unit-gain", "mne-array-gain", "lcmv-unit-gain",
        "lcmv-nai"}}};
  std::vector<MethodGroup> groups;
  std::set<std::string> listed;
  for (const auto& [question, ids] : questions) {
    MethodGroup& group = groups.emplace_back(MethodGroup{question});
    for (const std::string& id : ids) group.methods.push_back(&findMethod(id));
    listed.insert(ids.begin(), ids.end());
  }
  for (const Method& method : methods()) {
    if (listed.contains(method.id)) continue;
    const auto group = std::ranges::find(groups, qs(method.family), &MethodGroup::question);
    (group == groups.end() ? groups.emplace_back(MethodGroup{qs(method.family)}) : *group)
        .methods.push_back(&method);
  }
  return groups;
}

std::optional<Recommendation> recommendedMethod(const AnalysisModel& model) {
  if (!model.result()) return std::nullopt;
  const Reconstruction& image = model.result()->image();
  const ImagingRequest& request = model.result()->request;
  // A beamformer needs more independent samples than there are channels, and a seizure's onset is too short.
  const Interval span = image.imagedTimes();
  const bool plenty = image.trials && (image.trials->count() > 1 || span.to - span.from >= 20);
  if (request.settings.contrast.band && plenty)
    return Recommendation{std::string(kBandMethod),
                          "It is made for the power in a band, and there are enough data to adapt it."};
  if (image.power && plenty)
    return Recommendation{"lcmv", "It follows power that is not locked in time to the event."};
  if (image.power)
    return Recommendation{"sloreta", "A span this short is too little for a beamformer to adapt to."};
  if (model.imagesSpikes())
    return Recommendation{
        "sloreta", "It needs no guess at the number of sources of a spike. Check it with a dipole fit."};
  return Recommendation{
      "sloreta", "It has no bias for one source, and no method was right more often on real recordings."};
}

QWidget* makeMethodAdvice(AnalysisModel& model) {
  QLabel* text = plainLabel("methodAdvice");
  changeFontSize(*text, -0.75);
  QPushButton* use = buttonOf("useRecommended", {}, {}, [&model] {
    if (const auto advice = recommendedMethod(model))
      model.change([&](ImagingRequest& request) { request.panes[0].method = {advice->method}; });
  });
  use->setFixedHeight(21);
  QWidget* advice = columnOf({text, use}, 0);
  advice->layout()->setAlignment(use, Qt::AlignRight);
  advice->setContentsMargins(4, 3, 4, 3);
  setTone(*advice, Tone::Info);
  Controls(model).follow(advice, [&model, text, use] {
    const auto recommended = recommendedMethod(model);
    if (!recommended) return;
    const QString title = qs(findMethod(recommended->method).title);
    text->setText(QString("★ Recommended here: %1. %2").arg(title, recommended->reason));
    use->setText("Use " + title.section(',', 0, 0));
    use->setVisible(model.request().panes[0].method.id != recommended->method);
  });
  return advice;
}

}  // namespace sourcescope::ui
