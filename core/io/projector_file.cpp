#include "core/io/projector_file.h"

#include "core/io/fif/measurement.h"

namespace sourcescope {

std::vector<Projector> openProjectors(const Path& path) {
  return namingFile(path.string(), [&] {
    const fif::File file(path, {});
    file.requireWhole();
    std::vector<Projector> projectors = fif::readProjectors(file.root());
    if (projectors.empty()) throw InputError("The file holds no projectors. Choose a -proj.fif file.");
    return projectors;
  });
}

}  // namespace sourcescope
