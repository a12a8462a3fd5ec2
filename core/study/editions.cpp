#include "core/study/editions.h"

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/study/anatomy_stage.h"

namespace sourcescope {

Warnings compareWithTodaysDefaults(const Reconstruction& image, const AnalysisSettings& settings) {
  if (!settings.rules.firstEdition()) return {};
  AnalysisSettings today = settings;
  today.rules.defaults = Defaults::Second;
  const PreparedData& data = *image.data;
  const Preparation& preparation = settings.preparation;
  const auto reg = image.parameters.find("reg");
  const bool usesTemplate =
      (image.regions && image.regions->isTemplate) || image.head->kind == HeadKind::TemplateBem;
  std::vector<std::string> differences;
  const auto differs = [&](bool condition, const char* what) {
    if (condition) differences.emplace_back(what);
  };
  differs(!data.faults.empty() && preparation.faulty == FaultyChannels::Auto, "the faulty channels");
  const auto& stored = image.recording->conditions[image.condition].baseline;
  differs(!preparation.baseline && stored && (stored->from > 0 || stored->to <= 0) &&
              data.axis.range(*stored, "baseline") != data.baseline,
          "the baseline");
  differs(preparation.noiseModel == NoiseModel::Auto && data.noiseSource != NoiseSource::Assumed &&
              data.noiseSource != NoiseSource::File && !image.recording->isSimulated(),
          "the noise model");
  differs(image.standardElectrodes, "the electrodes' positions");
  differs(usesTemplate && !headShapeOf(*image.recording, today.rules).named.empty(), "the template's fit");
  const bool ownMri = image.anatomy && !image.anatomy->isTemplate && image.anatomy->model;
  differs(ownMri && settings.head.kind == HeadKind::Auto && settings.head.bem.files.empty() &&
              !image.head->onlyAt,
          "the head model");
  differs(ownMri && settings.head.kind != HeadKind::MriBem, "the match of the template to the MRI");
  differs(settings.space.constraint == Constraint::Auto && !settings.space.pointsFile.empty() &&
              image.space->normals.cols() > 0,
          "the sources' orientations");
  differs(settings.space.isGrid() && limitInUse(*image.recording, today) != image.limit, "the source points");
  differs(image.trials && image.trials->count() > 1 &&
              (data.noiseSource == NoiseSource::Baselines || image.covariance),
          "the use of the single trials");
  differs(!settings.time && !settings.window, "the choice of time");
  differs(reg != image.parameters.end() && !parseNumber(reg->second) && !image.method->usesControl,
          "the regularisation");
  if (differences.empty()) return {};
  return {
      concat("This keeps the defaults of the first release. Today's hold better on real recordings, and "
             "would differ in ",
             join(differences, ", "), ". To use them, choose defaults 2.")};
}

}  // namespace sourcescope
