#include "ui/image/cortex/cortex_engine.h"

#include "core/anatomy/anatomy.h"

namespace sourcescope::ui {

namespace {

Parcellation withGrownRegions(Parcellation outlines, const PlacedCortex& cortex, const SourceSpace& space,
                              std::span<const SourceRegion> grown) {
  std::vector<int> ofPoint(space.size(), -1);
  for (const SourceRegion& region : grown) {
    for (const Index point : region.points) ofPoint[point] = static_cast<int>(outlines.names.size());
    outlines.names.push_back(region.name);
  }
  const Lattice* cells = space.cells();
  for (Index vertex = 0; vertex < cortex.middle.cols() && cells != nullptr && !grown.empty(); ++vertex) {
    const Index point = space.cortex ? space.pointOf[vertex]
                                     : cells->pointIn(cells->cellAt(cortex.middle.col(vertex))).value_or(-1);
    if (point >= 0 && ofPoint[point] >= 0) outlines.labels[vertex] = ofPoint[point];
  }
  return outlines;
}

}  // namespace

CortexPicture CortexEngine::pictureOf(const Recording& recording, const AnalysisSettings& settings,
                                      const Shared<Anatomy>& anatomy, const Shared<SourceSpace>& space,
                                      const Job& job) {
  Shared<PlacedCortex> placed = space->cortex;
  if (!placed) {
    AnalysisSettings shown = settings;
    shown.space.cortex = settings.anatomy.hasOwnMri() ? subjectFolderOf(settings.anatomy.mri) : "";
    if (shown.space.cortex.empty()) shown.space.cortex = kTemplateCortex;
    placed = cortices_.place(
        recording, shown, [&] { return anatomy ? anatomy : anatomies_.place(recording, shown, job); }, job);
  }
  return *pictures_.get({placed, space->cortex ? space : nullptr},
                        [&] { return makeCortexPicture(placed, space, job); });
}

CortexResult CortexEngine::compute(const Reconstruction& image, const AnalysisSettings& settings,
                                   const Point& cursor, const Job& job) {
  CortexResult result;
  result.picture = pictureOf(*image.recording, settings, image.anatomy, image.space, job);
  result.space = image.space;
  result.axis = image.data->axis;
  const RegionSettings& wanted = settings.regions;
  try {
    const auto ofPoints = atlas_.ofPoints(image, settings, job);
    const auto ofVertices = atlas_.ofVertices(result.picture.placed, image, settings, job);
    result.atlas = ofPoints->name;
    result.regions = regions_.get({ofPoints, wanted.grown},
                                  [&] { return regionsOf(*image.space, *ofPoints, wanted.grown); });
    const std::vector<SourceRegion>& regions = *result.regions;
    result.picture.regions = outlines_.get({ofVertices, result.regions}, [&] {
      return withGrownRegions(*ofVertices, *result.picture.placed, *image.space,
                              std::span(regions).last(wanted.grown.size()));
    });
    const Index point = image.space->nearest(cursor);
    for (size_t i = 0; i < regions.size(); ++i) {
      if (std::ranges::binary_search(regions[i].points, point)) result.current = i;
    }
    result.unit = regionUnit(image, wanted.summary);
    if (result.current) result.course = regionCourse(image, regions[*result.current], wanted.summary, job);
  } catch (const InputError& error) {
    result.fault = error.what();
  }
  return result;
}

}  // namespace sourcescope::ui
