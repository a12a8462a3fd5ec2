#include "core/study/foreign_map.h"

#include "core/anatomy/anatomy.h"
#include "core/anatomy/cortex_patches.h"
#include "core/base/text.h"
#include "core/io/stc_file.h"
#include "core/io/surface_maps.h"
#include "core/io/volume_file.h"
#include "core/numeric/parallel.h"
#include "core/study/cortex_stage.h"

namespace sourcescope {

namespace {

SourceEstimate foreignEstimate(std::shared_ptr<const SourceSpace> space, Eigen::MatrixXf values,
                               double firstTime, double step) {
  values = values.array().isFinite().select(values, 0);
  SourceEstimate::Header header{std::move(space)};
  header.unit = "the file's unit";
  if (values.minCoeff() < 0) header.sign = SourceEstimate::Sign::Signed;
  header.axis = {.first = firstTime, .step = step, .count = values.cols()};
  return {std::move(header), std::move(values)};
}

}  // namespace

SourceEstimate openVolumeMap(const Path& path, MapFrame frame, const Anatomy& anatomy, const Job& job) {
  constexpr double kSpacing = 2 * kMillimetre;
  Volume volume = openVolume(path, job).volume;
  std::ranges::replace_if(
      volume.values, [](float value) { return !std::isfinite(value); }, 0);
  if (frame == MapFrame::Mni && !anatomy.model)
    throw InputError(concat(path.string(), ": MNI coordinates need the template. ", templateRemedy()));
  const Points& around = (anatomy.brain.vertices.cols() > 0 ? anatomy.brain : anatomy.scalp).vertices;
  Lattice lattice{.spacing = kSpacing,
                  .corner = ((around.rowwise().minCoeff() / kSpacing).array().floor() - 5) * kSpacing};
  lattice.shape = ((around.rowwise().maxCoeff() - lattice.corner) / kSpacing).array().cast<int>() + 6;
  const Index row = lattice.shape.x();
  const Index slice = row * lattice.shape.y();
  const auto placeOf = [&](Index cell) -> Point {
    return lattice.corner +
           kSpacing * Eigen::Vector3<Index>(cell % row, cell % slice / row, cell / slice).cast<double>();
  };
  const Affine toVoxel = volume.toWorld.inverse();
  std::vector<float> cells(slice * lattice.shape.z());
  forEachBlock(std::ssize(cells), slice, job, [&](Index first, Index count) {
    for (Index cell = first; cell < first + count; ++cell) {
      const Point head = placeOf(cell);
      const Point world = frame == MapFrame::Mni   ? anatomy.mniOf(head)
                          : frame == MapFrame::Mri ? anatomy.toMri * head
                                                   : head;
      cells[cell] = volume.sample((toVoxel * world).cast<float>());
    }
  });
  const Index count = std::ssize(cells) - std::ranges::count(cells, 0.0F);
  if (count == 0)
    throw InputError(path.string() +
                     ": The map is zero throughout this head. Check which coordinates it is in.");
  Points points(3, count);
  Eigen::MatrixXf values(count, 1);
  lattice.points.assign(cells.size(), -1);
  for (Index cell = 0, point = 0; cell < std::ssize(cells); ++cell) {
    if (cells[cell] == 0) continue;
    points.col(point) = placeOf(cell);
    values(point, 0) = cells[cell];
    lattice.points[cell] = static_cast<int>(point++);
  }
  return foreignEstimate(std::make_shared<const SourceSpace>(std::move(points), std::move(lattice)),
                         std::move(values), 0, 0);
}

SourceEstimate openSurfaceMap(const Path& path, const std::shared_ptr<const PlacedCortex>& cortex,
                              const Job& job) {
  const Cortex& own = *cortex->own;
  if (path != sidedPath(path, "lh") && path != sidedPath(path, "rh"))
    throw InputError(path.string() +
                     ": Its name does not say which hemisphere it is of. End it in -lh.stc or -rh.stc.");
  std::vector<StoredEstimate> sides;
  std::map<int, std::pair<size_t, Index>> rows;  // each vertex's file and row
  for (const bool left : {true, false}) {
    const Path file = sidedPath(path, left ? "lh" : "rh");
    if (std::error_code unreadable; file != path && !std::filesystem::exists(file, unreadable)) continue;
    const StoredEstimate& side = sides.emplace_back(openStc(file));
    if (side.values.cols() != sides[0].values.cols() || side.firstTime != sides[0].firstTime ||
        side.step != sides[0].step)
      throw InputError(
          file.string() +
          ": Its times differ from the other hemisphere's. Check that both are of one estimate.");
    const Index size = left ? own.leftCount : own.size() - own.leftCount;
    for (Index i = 0; i < std::ssize(side.vertices); ++i) {
      if (side.vertices[i] >= size)
        throw InputError(concat(file.string(), ": It has vertex ", side.vertices[i],
                                ", and this hemisphere of ", own.name, " only ", size,
                                ". Choose the cortex that it was made on."));
      rows[static_cast<int>(side.vertices[i] + (left ? 0 : own.leftCount))] = {sides.size() - 1, i};
    }
  }
  if (rows.empty() || sides[0].values.cols() == 0) throw InputError(path.string() + ": It holds no values.");
  std::vector<int> vertices;
  Points points(3, std::ssize(rows));
  Eigen::MatrixXf values(points.cols(), sides[0].values.cols());
  for (const auto& [vertex, where] : rows) {
    points.col(std::ssize(vertices)) = cortex->white.col(vertex);
    values.row(std::ssize(vertices)) = sides[where.first].values.row(where.second);
    vertices.push_back(vertex);
  }
  CortexPatches patches = patchesAround(own, vertices, job);
  SourceSpace space = patches.triangles.cols() > 0
                          ? SourceSpace(std::move(points), {}, std::move(patches.triangles))
                          : SourceSpace(std::move(points), std::nullopt);
  space.vertices = std::move(vertices);
  space.pointOf = std::move(patches.patchOf);
  attachCortex(space, cortex);
  return foreignEstimate(std::make_shared<const SourceSpace>(std::move(space)), std::move(values),
                         sides[0].firstTime, sides[0].step);
}

SourceEstimate openPointMap(const Path& path, const std::shared_ptr<const SourceSpace>& space) {
  StoredEstimate stored = openStc(path);
  bool same =
      space && !space->cortex && std::ssize(stored.vertices) == space->size() && stored.values.cols() > 0;
  for (Index i = 0; same && i < space->size(); ++i)
    same = stored.vertices[i] == (space->vertices.empty() ? i : space->vertices[i]);
  if (!same)
    throw InputError(path.string() +
                     ": A volume's .stc does not say where its points lie. First image a recording with the "
                     "forward solution or the grid that it was made on.");
  return foreignEstimate(space, std::move(stored.values), stored.firstTime, stored.step);
}

}  // namespace sourcescope
