#include "core/io/open.h"

#include "core/io/fif/measurement.h"
#include "core/io/fif/reader.h"
#include "core/io/fif/writer.h"
#include "core/text.h"

namespace sourcescope {

Recording openRecording(const Path& path, const Job& job) {
  return namingFile(path.string(), [&] {
    const std::string bytes = readFile(path, job);
    Recording recording = fif::readRecording(fif::parse(bytes), job);
    recording.name = path.string();
    return recording;
  });
}

Stream openStream(const Path& path, const Job& job) {
  return streamOf(openRecording(path, job));
}

std::vector<FileFormat> readableFormats() {
  return {{"FIF", {".fif", ".fif.gz"}}};
}

std::vector<FileFormat> writableFormats() {
  return readableFormats();
}

Warnings saveStream(const Path& path, const Stream& stream, const Job& job) {
  saveRecording(path, loadAll(stream, job));
  return {};
}

void saveNoiseCovariance(const Path& path, const NoiseCovariance& noise) {
  writeFile(path, fif::writeNoiseCovariance(noise));
}

NoiseCovariance openNoiseCovariance(const Path& path) {
  return namingFile(path.string(), [&] {
    const std::string bytes = readFile(path);
    auto covariance = fif::readNoiseCovariance(fif::parse(bytes));
    if (!covariance) throw InputError("The file holds no noise covariance. Choose a -cov.fif file.");
    return std::move(*covariance);
  });
}

std::vector<Transform> openTransforms(const Path& path) {
  return namingFile(path.string(), [&] {
    const std::string bytes = readFile(path);
    auto transforms = fif::readTransforms(fif::parse(bytes));
    if (transforms.empty()) throw InputError("The file holds no transform. Choose a -trans.fif file.");
    return transforms;
  });
}

void saveRecording(const Path& path, const Recording& recording) {
  const std::string name = lowerCase(path.filename().string());
  if (!name.ends_with(".fif") && !name.ends_with(".fif.gz")) {
    throw UsageError(concat(path.string(), ": A recording's name must end in .fif or .fif.gz."));
  }
  writeFile(path, fif::writeAverages(recording));
}

}  // namespace sourcescope
