#include "core/io/surface_maps.h"

#include "core/base/text.h"
#include "core/io/cortex/gifti_files.h"
#include "core/io/stc_file.h"

namespace sourcescope {

Path sidedPath(const Path& path, std::string_view side) {
  std::string name = path.stem().string();
  const bool gifti = lowerCase(path.extension().string()) == ".gii";
  for (const std::string_view ending : {".func", "-lh", "-rh", "-vl"}) {
    if (name.ends_with(ending)) name = name.substr(0, name.rfind(ending));
  }
  return path.parent_path() / concat(name, "-", side, gifti ? ".func.gii" : ".stc");
}

void saveStcMaps(const Path& path, const SourceSpace& space, const MapSeries& series) {
  std::vector<std::uint32_t> left;
  std::vector<std::uint32_t> right;
  const Index leftCount = space.cortex ? space.cortex->own->leftCount : std::numeric_limits<Index>::max();
  for (Index i = 0; i < space.size(); ++i) {
    const Index vertex = space.vertices.empty() ? i : space.vertices[i];
    if (space.cortex && vertex >= space.cortex->own->size())
      throw InputError(
          path.string() +
          ": Some points lie on the cortex and some do not, which .stc cannot hold. Write .npy.");
    (vertex < leftCount ? left : right)
        .push_back(static_cast<std::uint32_t>(vertex < leftCount ? vertex : vertex - leftCount));
  }
  if (!space.cortex)
    return saveStc(sidedPath(path, "vl"), series.firstTime, series.timeStep, left, series.count,
                   series.mapAt);
  saveStc(sidedPath(path, "lh"), sidedPath(path, "rh"), series.firstTime, series.timeStep, left, right,
          series.count, series.mapAt);
}

void saveGiftiMaps(const Path& path, const SourceSpace& space, const MapSeries& series,
                   const std::string& unit) {
  if (!space.cortex)
    throw InputError(path.string() +
                     ": GIFTI holds values on a cortex. Put the sources on one, or write .nii.gz.");
  const auto onVertices = [&](Index frame) {
    const Eigen::VectorXf values = series.mapAt(frame);
    Eigen::VectorXf all(std::ssize(space.pointOf));
    for (Index vertex = 0; vertex < all.size(); ++vertex)
      all[vertex] = space.pointOf[vertex] < 0 ? 0 : values[space.pointOf[vertex]];
    return all;
  };
  saveGiftiValues(sidedPath(path, "lh"), sidedPath(path, "rh"), space.cortex->own->leftCount, series.count,
                  onVertices, series.firstTime, series.timeStep, unit);
}

}  // namespace sourcescope
