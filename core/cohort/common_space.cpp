#include "core/cohort/common_space.h"

#include "core/study/anatomy_files.h"
#include "core/study/anatomy_stage.h"
#include "core/study/cortex_stage.h"
#include "core/study/region_atlas.h"

namespace sourcescope {
namespace {

std::shared_ptr<const Anatomy> templateInItsOwnFrame(const Job& job) {
  if (!templateIsInstalled())
    throw InputError("Subjects are compared in the template's brain. " + templateRemedy());
  Anatomy anatomy = placeTemplate(templateHead(job), {}, job);
  for (Surface* surface :
       {&anatomy.scalp, &anatomy.brain, &anatomy.sketches.front(), &anatomy.sketches.back()})
    surface->vertices = Points(anatomy.toMni * surface->vertices);
  anatomy.toMri = anatomy.toMni = Affine::Identity();
  return std::make_shared<const Anatomy>(std::move(anatomy));
}

}  // namespace

AnalysisSettings commonSpaceSettings(const AnalysisSettings& study) {
  AnalysisSettings settings;
  settings.space.spacing = study.space.spacing;
  settings.space.cortex = study.space.cortex;
  settings.space.vertices = study.space.vertices;
  const bool grey = study.space.limit == SourceLimit::Auto || study.space.limit == SourceLimit::GreyMatter;
  settings.space.limit = grey ? SourceLimit::GreyMatter : SourceLimit::Brain;
  settings.anatomy.mri = kTemplateMri;
  settings.regions = study.regions;
  return settings;
}

CommonSpace makeCommonSpace(const AnalysisSettings& settings, const Job& job) {
  CommonSpace common;
  common.anatomy = templateInItsOwnFrame(job);
  // It only has to hold the whole brain.
  HeadModel room;
  room.gridRadius = 0.115;
  room.interior = {Point(0, -0.018, 0.008), room.gridRadius};
  if (settings.space.cortex.empty()) {
    common.space =
        std::make_shared<const SourceSpace>(makeLimitedGrid({}, room, settings, common.anatomy.get(), job));
    common.description = concat("a grid of ", settings.space.spacing / kMillimetre, " mm in MNI coordinates");
  } else {
    const auto cortex = CortexStage().place(
        {}, settings, [&] { return common.anatomy; }, job);
    common.space =
        std::make_shared<const SourceSpace>(makeCortexSpace(cortex, room, settings.space.vertices, job));
    common.description = "the cortex of " + cortex->own->name;
  }
  common.neighbours = neighboursIn(*common.space);
  Reconstruction placed;
  placed.anatomy = common.anatomy;
  placed.space = common.space;
  const auto atlas = RegionAtlas().ofPoints(placed, settings, job);
  common.regions = regionsOf(*common.space, *atlas, settings.regions.grown);
  common.atlas = atlas->name;
  return common;
}

}  // namespace sourcescope
