#include "core/io/open.h"

#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/bids.h"
#include "core/io/common/channels.h"
#include "core/io/common/main_file.h"
#include "core/io/common/patient_field.h"
#include "core/io/common/recognition.h"
#include "core/io/fif/measurement.h"
#include "core/io/identity.h"

namespace sourcescope {
namespace {

void warnOfNonFiniteSamples(Recording& recording) {
  std::vector<std::string> names;
  Eigen::VectorXf probe = Eigen::VectorXf::Zero(std::ssize(recording.channels));
  for (const Evoked& condition : recording.conditions) {
    // Zero times a sample is NaN exactly when the sample is not finite.
    for (const auto& sample : condition.data.colwise()) probe += 0.0F * sample;
  }
  for (Index i = 0; i < probe.size(); ++i) {
    if (std::isnan(probe[i])) names.push_back(recording.channels[i].name);
  }
  if (!names.empty())
    recording.warnings.push_back(concat("NaN or infinite samples in ", listSome(names), "."));
}

void tidyOpened(Recording& recording) {
  // A damaged rate or first sample can move the clock beyond any calendar.
  constexpr double kYear10000 = 2.53e11;
  if (!(std::abs(recording.startClock.value_or(0)) < kYear10000)) recording.startClock.reset();
  recording.patient = formats::tidied(recording.patient);
  std::erase_if(recording.events,
                [](const Event& event) { return !std::isfinite(event.onset + event.duration); });
  std::ranges::stable_sort(recording.events, {}, &Event::onset);
  std::vector<std::string> files;
  for (const std::string& file : recording.files) {
    if (std::ranges::count(files, file) == 0) files.push_back(file);
  }
  recording.files = std::move(files);
  warnOfNonFiniteSamples(recording);
}

}  // namespace

Stream openStream(const Path& path, const Job& job) {
  const Path main = namingFile(path.string(), [&] { return formats::mainFileOf(path); });
  return namingFile(main.string(), [&] {
    const FileFormat format = formats::readerFor(main);
    const std::optional<FileIdentity> identity = identify(main.string());
    Stream stream = format.read(main, job);
    Recording& recording = stream.header;
    limits::require(limits::kChannels, static_cast<double>(recording.channels.size()));
    limits::require(limits::kSamples, static_cast<double>(stream.samples->samples()));
    recording.name = main.string();
    recording.files.insert(recording.files.begin(), {main.string(), path.string()});
    formats::makeNamesUnique(recording);
    formats::applyBidsSidecars(format.bidsNamesItsFolder ? main.parent_path() : main, stream, job);
    if (!format.statesChannelTypes) formats::warnOfUnknownUnits(recording);
    tidyOpened(recording);
    watchFiles(stream, identity);
    return stream;
  });
}

Recording openRecording(const Path& path, const Job& job) {
  return loadRecording(openStream(path, job), job);
}

Recording loadRecording(Stream stream, const Job& job) {
  if (!stream.header.continuous) return std::move(stream.header);
  Recording recording = namingFile(stream.header.name, [&] { return loadAll(stream, job); });
  warnOfNonFiniteSamples(recording);
  return recording;
}

Covariance openNoiseCovariance(const Path& path) {
  return namingFile(path.string(), [&] {
    const fif::File file(path, {});
    file.requireWhole();
    auto covariance = fif::readNoiseCovariance(file.root());
    if (!covariance) throw InputError("The file holds no noise covariance. Choose a -cov.fif file.");
    return std::move(*covariance);
  });
}

std::vector<Transform> openTransforms(const Path& path) {
  return namingFile(path.string(), [&] {
    const fif::File file(path, {});
    file.requireWhole();
    auto transforms = fif::readTransforms(file.root());
    if (transforms.empty()) throw InputError("The file holds no transform. Choose a -trans.fif file.");
    return transforms;
  });
}

}  // namespace sourcescope
