#include "ui/views/cortex_picture.h"

#include "core/anatomy/inflation.h"
#include "core/numeric/parallel.h"

namespace sourcescope::ui {

namespace {

// Weights that fall to zero a little beyond the neighbouring points, so that a peak keeps nearly its height.
VertexBlend blendAt(const SourceSpace& space, Index own, const Point& position) {
  std::array<std::pair<float, int>, 5> strongest{};
  const auto offer = [&](Index point, float least) {
    const double share =
        std::max(0.0, 1 - (space.points.col(point) - position).norm() / (1.2 * space.spacing()));
    strongest.back() = {std::max(static_cast<float>(share * share), least), static_cast<int>(point)};
    std::ranges::sort(strongest, std::greater());
    return false;
  };
  if (space.kind() != SourceSpace::Kind::Mesh) return {{static_cast<int>(own)}, {1}};
  offer(own, 0.02F);
  space.anyNeighbour(own, [&](Index other) { return offer(other, 0); });
  const float sum = strongest[0].first + strongest[1].first + strongest[2].first + strongest[3].first;
  VertexBlend blend;
  for (size_t i = 0; i < blend.points.size(); ++i) {
    blend.points.at(i) = strongest.at(i).second;
    blend.weights.at(i) = strongest.at(i).first / sum;
  }
  return blend;
}

}  // namespace

const Names<CortexSurface>& cortexSurfaceNames() {
  using enum CortexSurface;
  static const Names<CortexSurface> names{
      {Inflated, "inflated", "Inflated"}, {Pial, "pial", "Pial"}, {White, "white", "White"}};
  return names;
}

const Names<CortexSight>& cortexSightNames() {
  using enum CortexSight;
  static const Names<CortexSight> names{{Four, "four", "Four views"},
                                        {Left, "left", "Left, lateral"},
                                        {Right, "right", "Right, lateral"},
                                        {LeftMedial, "left-medial", "Left, medial"},
                                        {RightMedial, "right-medial", "Right, medial"},
                                        {Top, "top", "From above"},
                                        {Bottom, "bottom", "From below"},
                                        {Front, "front", "From the front"},
                                        {Back, "back", "From behind"}};
  return names;
}

CortexPicture makeCortexPicture(const std::shared_ptr<const PlacedCortex>& placed,
                                const std::shared_ptr<const SourceSpace>& space, const Job& job) {
  CortexPicture picture{placed, placed->own};
  if (placed->own->inflated.cols() == 0 || placed->own->depth.size() == 0) {
    auto completed = std::make_shared<Cortex>(*placed->own);
    addInflation(*completed, job);
    picture.shape = std::move(completed);
  }
  if (space->cortex != placed) return picture;
  auto blends = std::make_shared<std::vector<VertexBlend>>(space->pointOf.size());
  forEachBlock(std::ssize(*blends), 8192, job, [&](Index first, Index count) {
    for (Index vertex = first; vertex < first + count; ++vertex) {
      if (space->pointOf[vertex] >= 0)
        (*blends)[vertex] = blendAt(*space, space->pointOf[vertex], placed->white.col(vertex));
    }
  });
  picture.blends = std::move(blends);
  picture.space = space;
  return picture;
}

}  // namespace sourcescope::ui
