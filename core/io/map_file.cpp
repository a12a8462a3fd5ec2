#include "core/io/map_file.h"

#include "core/base/text.h"
#include "core/io/npy.h"
#include "core/io/output.h"
#include "core/io/surface_maps.h"
#include "core/io/volume_file.h"
#include "core/numeric/parallel.h"

namespace sourcescope {
namespace {

// A border of zeros lets the map fade out beyond the last point.
std::vector<float> resampledMap(const Lattice& lattice, const Eigen::VectorXf& values,
                                const Eigen::Vector3i& shape,
                                const std::function<Eigen::Vector3f(const Cell&, Index)>& cellOf,
                                const Job& job) {
  Volume padded{.shape = lattice.shape.array() + 2};
  for (int z = -1; z <= lattice.shape.z(); ++z) {
    for (int y = -1; y <= lattice.shape.y(); ++y) {
      for (int x = -1; x <= lattice.shape.x(); ++x) {
        const auto point = lattice.pointIn({x, y, z});
        padded.values.push_back(point ? values[*point] : 0);
      }
    }
  }
  const Volume target{.shape = shape};
  std::vector<float> voxels(shape.cast<Index>().prod());
  forEachBlock(shape.z(), 1, job, [&](Index z, Index) {
    for (int y = 0; y < shape.y(); ++y) {
      for (int x = 0; x < shape.x(); ++x) {
        const Cell voxel(x, y, static_cast<int>(z));
        const Index offset = target.offsetOf(voxel);
        voxels[offset] = padded.sample(cellOf(voxel, offset) + Eigen::Vector3f::Ones());
      }
    }
  });
  return voxels;
}

// That of FSL's and SPM's templates, with x rising to the right.
Volume commonMniGrid() {
  return {
      .shape = {91, 109, 91},
      .toWorld = Eigen::Translation3d(Point(-90, -126, -72) * kMillimetre) * Eigen::Scaling(2 * kMillimetre)};
}

// Each voxel's place among the lattice's cells. The warp is too slow to repeat for each frame.
std::vector<Eigen::Vector3f> cellsOfMniGrid(const Volume& grid, const Lattice& lattice, const MapWorld& world,
                                            const Job& job) {
  std::vector<Eigen::Vector3f> cells(grid.shape.cast<Index>().prod());
  forEachBlock(grid.shape.z(), 1, job, [&](Index z, Index) {
    for (int y = 0; y < grid.shape.y(); ++y) {
      for (int x = 0; x < grid.shape.x(); ++x) {
        const Cell voxel(x, y, static_cast<int>(z));
        const Point head = world.headOf(grid.toWorld * voxel.cast<double>());
        cells[grid.offsetOf(voxel)] = ((head - lattice.corner) / lattice.spacing).cast<float>();
      }
    }
  });
  return cells;
}

// Without a time step the volume has three dimensions.
void saveVolumes(const Path& path, const SourceSpace& space, const MapSeries& series, const MapOutput& output,
                 const Job& job) {
  if (space.cells() == nullptr) {
    throw InputError(concat(path.string(), ": The source points are not on a regular grid, so they make no ",
                            "volume. Write .npy, or use a grid."));
  }
  const Lattice& lattice = *space.cells();
  const MapWorld world = output.world.value_or(MapWorld{});
  const Affine cellToWorld =
      world.fromHead * Eigen::Translation3d(lattice.corner) * Eigen::Scaling(lattice.spacing);
  const bool onMni = output.grid == MapGrid::Mni;
  if (onMni && !world.headOf)
    throw InputError(
        concat(path.string(), ": MNI coordinates need the template. Show it, or choose another grid."));
  const Volume mni = commonMniGrid();
  const Volume* target = onMni ? &mni : output.grid == MapGrid::Mri ? world.mri : nullptr;
  const std::vector<Eigen::Vector3f> warped =
      onMni ? cellsOfMniGrid(mni, lattice, world, job) : std::vector<Eigen::Vector3f>();
  const Eigen::Affine3f toCell =
      (cellToWorld.inverse() * (target != nullptr ? target->toWorld : cellToWorld)).cast<float>();
  const auto cellOf = [&](const Cell& voxel, Index offset) -> Eigen::Vector3f {
    return onMni ? warped[offset] : toCell * voxel.cast<float>();
  };
  NiftiLayout layout{.shape = target != nullptr ? target->shape : lattice.shape,
                     .toWorld = target != nullptr ? target->toWorld : cellToWorld,
                     .frames = series.timeStep > 0 ? series.count : 0,
                     .firstTime = series.timeStep > 0 ? series.firstTime : 0,
                     .timeStep = series.timeStep,
                     .description = output.description};
  if (output.world)
    layout.world = world.isMni || onMni ? NiftiLayout::World::Mni : NiftiLayout::World::Scanner;
  const std::string header = namingFile(path, [&] { return niftiHeader(layout); });
  OutputFile file(path);
  file.append(header);
  for (Index frame = 0; frame < series.count; ++frame) {
    job.report("Writing", static_cast<double>(frame) / static_cast<double>(series.count));
    const std::vector<float> voxels =
        target != nullptr ? resampledMap(lattice, series.mapAt(frame), target->shape, cellOf, job)
                          : lattice.fill(series.mapAt(frame), 0);
    file.append({reinterpret_cast<const char*>(voxels.data()), voxels.size() * sizeof(float)});
  }
  file.commit();
}

bool hasMapEnding(const Path& path, std::string_view ending) {
  return lowerCase(path.filename().string()).ends_with(ending);
}

Path pointsTablePath(const Path& path) {
  return path.string() + ".points.tsv";
}

// `--points` reads it again.
std::string pointsTableText(const SourceSpace& space, const std::optional<MapWorld>& world) {
  const bool mri = world && !world->isMni;
  const bool mni = world && world->mniOf;
  const bool normals = space.normals.cols() > 0 && (space.normals.colwise().squaredNorm().array() > 0).all();
  std::string text =
      concat("x\ty\tz", normals ? "\tnx\tny\tnz" : "", mri ? "\tmri_x\tmri_y\tmri_z" : "",
             mni ? "\tmni_x\tmni_y\tmni_z" : "", space.cortex ? "\themisphere\tvertex\n" : "\n");
  const auto add = [&](const Point& values, double unit) {
    for (const double value : values)
      text += formatNumber(std::round(value / unit * 1e4) / 1e4 + 0.0, 8) + '\t';
  };
  for (Index i = 0; i < space.size(); ++i) {
    const Point point = space.points.col(i);
    add(point, kMillimetre);
    if (normals) add(space.normals.col(i), 1);
    if (mri) add(world->fromHead * point, kMillimetre);
    if (mni) add(world->mniOf(point), kMillimetre);
    if (space.cortex) {
      const Cortex& cortex = *space.cortex->own;
      const Index vertex = space.vertices[i];
      text += vertex < cortex.leftCount ? concat("lh\t", vertex, "\t")
              : vertex < cortex.size()  ? concat("rh\t", vertex - cortex.leftCount, "\t")
                                        : "n/a\tn/a\t";
    }
    text.back() = '\n';
  }
  return text;
}

void saveMapAs(const Path& path, const SourceSpace& space, const MapSeries& series, const MapOutput& output,
               const std::function<void()>& saveArray, const Job& job) {
  requireMapName(path);
  if (hasMapEnding(path, ".stc")) return saveStcMaps(path, space, series);
  if (hasMapEnding(path, ".gii")) return saveGiftiMaps(path, space, series, output.description);
  if (!hasMapEnding(path, ".npy")) return saveVolumes(path, space, series, output, job);
  saveWithPoints(path, space, output.world, saveArray);
}

}  // namespace

void saveWithPoints(const Path& path, const SourceSpace& space, const std::optional<MapWorld>& world,
                    const std::function<void()>& saveArray) {
  OutputFile table(pointsTablePath(path));
  table.append(pointsTableText(space, world));
  saveArray();
  table.commit();
}

void requireMapName(const Path& path) {
  for (const char* ending : {".npy", ".nii", ".nii.gz", ".stc", ".gii"}) {
    if (hasMapEnding(path, ending)) return;
  }
  throw UsageError(concat(path.string(), ": A map's name must end in .nii.gz, .nii, .npy, .stc or .gii."));
}

std::vector<Path> companionsOfMap(const Path& path) {
  if (hasMapEnding(path, ".npy")) return {pointsTablePath(path)};
  if (!hasMapEnding(path, ".stc") && !hasMapEnding(path, ".gii")) return {};
  return {sidedPath(path, "lh"), sidedPath(path, "rh"), sidedPath(path, "vl")};
}

void saveMap(const Path& path, const SourceSpace& space, const Eigen::VectorXf& values,
             const MapOutput& output, const Job& job) {
  saveMapAs(
      path, space, {.firstTime = output.time, .count = 1, .mapAt = [&](Index) { return values; }}, output,
      [&] { saveNpyVector(path, values.cast<double>()); }, job);
}

void saveMap(const Path& path, const SourceSpace& space, const MapSeries& series, const MapOutput& output,
             const Job& job) {
  saveMapAs(
      path, space, series, output, [&] { saveNpyColumns(path, space.size(), series.count, series.mapAt); },
      job);
}

}  // namespace sourcescope
