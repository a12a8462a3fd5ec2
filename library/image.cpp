#include "core/io/inputs.h"
#include "core/io/map_file.h"
#include "core/text.h"
#include "library/bridge.h"

namespace sourcescope::api {

Image::Image(std::shared_ptr<const State> state) : state_(std::move(state)) {}

const std::vector<Position>& Image::points() const {
  return *state_->points;
}

const std::vector<float>& Image::map() const {
  return state_->map;
}

const std::string& Image::unit() const {
  return state_->image.unit;
}

const std::vector<Peak>& Image::peaks() const {
  return state_->peaks;
}

const std::vector<std::string>& Image::notes() const {
  return state_->image.notes;
}

const std::vector<std::string>& Image::warnings() const {
  return state_->image.warnings;
}

void Image::save(const std::filesystem::path& path) const {
  withPublicErrors([&] {
    const sourcescope::Image& image = state_->image;
    requireNotAnInput(path, state_->record.inputs);
    requireMapName(path);
    saveMap(path, *image.space, image.map,
            {.description = concat(image.method->id, ", ", image.unit), .anatomy = image.anatomy.get()});
    const Warnings faults = saveExportRecord(path, state_->record);
    if (!faults.empty()) throw sourcescope::InputError(faults.front());
  });
}

}  // namespace sourcescope::api
