#include "ui/findings/findings_model.h"

#include <QSettings>
#include <set>

#include "core/base/text.h"
#include "core/study/finding_colours.h"
#include "ui/common/format.h"
#include "ui/findings/finding_pictures.h"
#include "ui/image/cortex/cortex_engine.h"

namespace sourcescope::ui {

struct FindingsModel::Engine {
  // Each is computed once. The last few that were deleted or changed stay, for an undo.
  std::shared_ptr<const Finding> findingOf(const Imaging& imaging, const std::pair<Recipe, Dataset>& latest,
                                           const Job& job) {
    if (auto known = findings.find(imaging)) return known;
    const auto data = datasets.get({imaging.data, imaging.simulation}, [&] {
      return !imaging.simulation && latest.second.recording && imaging.data == latest.first
                 ? latest.second
                 : loadImagedData(imaging, job);
    });
    return findings.put(imaging, makeFinding(imaging, *data, pipeline, job));
  }

  Pipeline pipeline;
  CortexEngine cortices;
  Cache<Imaging, Finding, kMostFindings + 2> findings;
  Cache<std::pair<std::optional<Recipe>, std::optional<Simulation>>, Dataset, kMostFindings> datasets;
};

FindingsModel::FindingsModel() : RequestModel({}), engine_(std::make_shared<Engine>()) {
  request_.radiological = QSettings().value("radiological").toBool();
}

void FindingsModel::setText(ReportText text) {
  if (text == text_) return;
  text_ = std::move(text);
  emit textChanged();
}

void FindingsModel::restore(std::vector<KeptImage> kept, ReportText text) {
  setText(std::move(text));
  change([&](FindingsRequest& request) { request.kept = std::move(kept); });
}

void FindingsModel::propose(FindingsRequest next) {
  next.current = std::min(next.current, std::max<size_t>(next.kept.size(), 1) - 1);
  if (next == request_) return;
  // The next recording may have the same name.
  if (next.kept.empty()) {
    engine_ = std::make_shared<Engine>();
    latest_ = {};
    dropResult();
    emit pictureChanged();
  }
  adopt(std::move(next));
}

void FindingsModel::resume() {
  const auto isAnswered = [&] {
    return result_ && result_->current == request_.current &&
           std::ranges::equal(result_->findings, request_.kept, {}, &ShownFinding::kept);
  };
  if (!isPending() && !isAnswered()) submit(computation());
}

void FindingsModel::keep(const Imaging& imaging, Dataset data, const std::string& name,
                         std::optional<int> colour, bool replaces) {
  FindingsRequest next = request_;
  std::vector<KeptImage>& all = next.kept;
  auto place = std::ranges::find(all, imaging, &KeptImage::imaging);
  if (place != all.end()) return emit reported(qs("That is kept already, as " + place->name + "."));
  // A cluster's name ends in its commonest channel, which changes with its members.
  const auto stem = [](const std::string& own) { return own.substr(0, own.find(" (")); };
  if (replaces)
    place = std::ranges::find_if(all, [&](const KeptImage& kept) {
      return kept.name == name || (kept.imaging.data && kept.name == kept.imaging.data->spikes.name &&
                                   stem(kept.name) == stem(name));
    });
  if (place != all.end()) place->name = name;
  if (place == all.end()) {
    if (all.size() == kMostFindings)
      return emit failed(
          qs(concat("The image is not kept, as there are ", kMostFindings, " findings. Delete one first.")));
    KeptImage added{.name = name};
    for (int copy = 2; std::ranges::count(all, added.name, &KeptImage::name) > 0; ++copy)
      added.name = concat(name, " (", copy, ")");
    const auto uses = [&](int one) { return std::ranges::count(all, one, &KeptImage::colour); };
    added.colour = colour.value_or(std::ranges::min(findingColourNames().values(), {}, uses));
    place = all.insert(all.end(), std::move(added));
  }
  place->imaging = imaging;
  next.current = place - all.begin();
  latest_ = {imaging.data.value_or(Recipe()), std::move(data)};
  emit reported(qs("Kept in Findings as " + place->name + "."));
  propose(std::move(next));
}

FindingsModel::Computation FindingsModel::computation() const {
  if (request_.kept.empty()) return {};
  return [engine = engine_, request = request_, latest = latest_](const Job& job) {
    FindingsResult result;
    result.current = request.current;
    for (const KeptImage& kept : request.kept) {
      result.findings.push_back({kept});
      result.faults.emplace_back();
      try {
        result.findings.back().finding = engine->findingOf(kept.imaging, latest, job);
      } catch (const InputError& error) {
        result.faults.back() = qs(error.what());
      }
    }
    const ShownFinding& lead = result.findings[request.current];
    if (!lead.finding) return result;
    std::vector<ShownFinding> drawn{lead};
    for (const ShownFinding& other : result.findings) {
      if (&other == &lead || !other.finding || !other.kept.shown) continue;
      if (shareAnatomy(*lead.finding, *other.finding)) {
        drawn.push_back(other);
      } else {
        ++result.elsewhere;
      }
    }
    result.map = overlaidFindings(drawn, {.radiological = request.radiological});
    result.marks = marksOfFindings(drawn);
    const Reconstruction& image = lead.finding->image;
    try {
      result.cortex = engine->cortices.pictureOf(*image.recording, lead.finding->settings, image.anatomy,
                                                 image.space, job);
      result.cortex.blends.reset();
    } catch (const InputError& error) {
      result.cortexFault = qs(error.what());
    }
    return result;
  };
}

std::function<std::vector<ShownFinding>(const Job&)> FindingsModel::shownFindings() const {
  return [kept = request_.kept, result = result_](const Job& job) {
    std::vector<ShownFinding> shown;
    for (const KeptImage& one : kept) {
      if (!one.shown) continue;
      shown.push_back({one});
      for (size_t i = 0; result && i < result->findings.size(); ++i) {
        if (result->findings[i].kept.imaging == one.imaging)
          shown.back().finding = result->findings[i].finding;
      }
      if (!shown.back().finding) shown.back() = makeFindings({one}, job).front();
    }
    return shown;
  };
}

}  // namespace sourcescope::ui
