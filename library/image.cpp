#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/io/inputs.h"
#include "core/io/map_file.h"
#include "core/study/exports.h"
#include "core/study/verdict.h"
#include "library/bridge.h"

namespace sourcescope::api {

const Image::State::Findings& Image::State::findings() const {
  std::call_once(judged_, [this] {
    const Verdict verdict = withPublicErrors([&] { return judge(image); });
    findings_.reliable = verdict.reliable();
    findings_.notes = image.notes;
    if (!verdict.test.empty()) findings_.notes.push_back(verdict.test);
    findings_.notes.push_back(verdict.text());
    for (size_t i = 0; i < image.peaks.size(); ++i) {
      const sourcescope::Peak& found = image.peaks[i];
      findings_.confidences.push_back({verdict.peaks[i].p, verdict.peaks[i].radius95 / kMillimetre});
      Peak& peak = findings_.peaks.emplace_back(Peak{inMillimetres(found.position), found.value, found.time});
      if (!image.regions) continue;
      const Place place = image.regions->locate(found.position);
      if (image.anatomy) peak.mri = inMillimetres(place.mri);
      if (place.mni) peak.mni = inMillimetres(*place.mni);
      peak.region = regionName(*image.regions, found.position, &verdict.peaks[i]);
    }
  });
  return findings_;
}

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
  return state_->findings().peaks;
}

const std::vector<Confidence>& Image::confidences() const {
  return state_->findings().confidences;
}

bool Image::reliable() const {
  return state_->findings().reliable;
}

const std::vector<std::string>& Image::notes() const {
  return state_->findings().notes;
}

const std::vector<std::string>& Image::warnings() const {
  return state_->image.warnings;
}

void Image::save(const std::filesystem::path& path) const {
  withPublicErrors([&] {
    const Reconstruction& image = state_->image;
    requireNotAnInput(path, state_->record.inputs);
    requireMapName(path);
    requireMapSparesInputs(path, state_->record.inputs);
    saveMap(
        path, image.mapEstimate(),
        {.description = concat(image.method->id, ", ", image.unit), .world = worldOf(image.anatomy.get())});
    const Warnings faults = saveExportRecord(path, state_->record);
    if (!faults.empty()) throw sourcescope::InputError(faults.front());
  });
}

}  // namespace sourcescope::api
