#include "core/io/surfaces.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/io/cortex/freesurfer.h"
#include "core/io/fif/tree.h"

namespace sourcescope {
namespace {

std::string fifSurfaceName(int id) {
  switch (id) {
    case 1:
      return "inner skull";
    case 3:
      return "outer skull";
    case 4:
      return "scalp";
    default:
      return {};
  }
}

std::vector<StoredSurface> readFifSurfaces(const fif::Node& root) {
  using fif::TagId;
  int frame = static_cast<int>(Frame::Mri);
  for (const fif::Node* bem : root.blocks(fif::BlockId::Bem)) frame = bem->intOr(TagId::BemFrame, frame);
  std::vector<const fif::Node*> blocks = root.blocks(fif::BlockId::BemSurface);
  if (blocks.empty()) throw InputError("The file holds no surfaces. Choose a -bem.fif file.");
  std::ranges::stable_sort(blocks, {},
                           [](const fif::Node* block) { return block->intOr(TagId::SurfaceId, 0); });
  std::vector<StoredSurface> surfaces;
  for (const fif::Node* block : blocks) {
    const Eigen::MatrixXd vertices = block->require(TagId::SurfaceVertices, "a surface's vertices").matrix();
    const Eigen::MatrixXd triangles =
        block->require(TagId::SurfaceTriangles, "a surface's triangles").matrix();
    if (vertices.cols() != 3 || triangles.cols() != 3 || !(triangles.array().abs() < 1e9).all())
      fif::throwDamaged("a surface is not made of triangles");
    const Frame own{block->intOr(TagId::CoordinateFrame, block->intOr(TagId::BemFrame, frame))};
    StoredSurface stored{{fifSurfaceName(block->intOr(TagId::SurfaceId, 0)), vertices.transpose(),
                          triangles.transpose().cast<int>().array() - 1},
                         own};
    if (const fif::Tag* conductivity = block->find(TagId::BemConductivity))
      stored.conductivity = conductivity->number();
    surfaces.push_back(std::move(stored));
  }
  return surfaces;
}

std::vector<StoredSurface> openSurfaceFolder(const Path& folder, const Job& job) {
  std::vector<StoredSurface> surfaces;
  for (const char* name : {"inner_skull.surf", "outer_skull.surf", "outer_skin.surf"}) {
    std::error_code unreadable;
    if (std::filesystem::exists(folder / name, unreadable))
      surfaces.push_back(openSurfaces(folder / name, job).front());
  }
  if (!surfaces.empty()) return surfaces;
  throw InputError(
      concat(folder.string(),
             ": The folder has no inner_skull.surf. Choose a subject's bem folder or a -bem.fif file."));
}

}  // namespace

std::vector<StoredSurface> openSurfaces(const Path& path, const Job& job) {
  if (std::error_code missing; std::filesystem::is_directory(path, missing))
    return openSurfaceFolder(path, job);
  return namingFile(path.string(), [&]() -> std::vector<StoredSurface> {
    const std::string bytes = readFile(path, job);
    if (cortical::isTriangleFile(bytes)) {
      Surface surface = cortical::readTriangleFile(bytes).surface;
      return {{std::move(surface)}};
    }
    if (bytes.size() >= 4 && fif::Tag{.bytes = bytes}.intAt(0) == static_cast<int>(fif::TagId::FileId))
      return readFifSurfaces(fif::parse(bytes));
    throw InputError(
        "This is neither a FIF file nor a FreeSurfer triangle surface. Choose a -bem.fif or a .surf file.");
  });
}

}  // namespace sourcescope
