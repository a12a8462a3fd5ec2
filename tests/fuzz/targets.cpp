#include "tests/fuzz/targets.h"

#include <fstream>

#include "core/cohort/subject_store.h"
#include "core/cohort/subject_table.h"
#include "core/data/annotations.h"
#include "core/data/clock.h"
#include "core/data/dictionary.h"
#include "core/io/annotations_file.h"
#include "core/io/coregistration_files.h"
#include "core/io/layouts/layout_file.h"
#include "core/io/layouts/placement.h"
#include "core/io/open.h"
#include "core/io/points_table.h"
#include "core/io/scanner_files.h"
#include "core/io/surfaces.h"
#include "core/io/truth_text.h"
#include "core/io/volume_file.h"
#include "core/preprocess/scanner/beats.h"
#include "core/study/lesson.h"
#include "core/study/session/session_file.h"
#include "core/study/session/session_text.h"
#include "tests/fuzz/seeds.h"

namespace sourcescope::fuzz {
namespace {

void promised(bool kept, const char* promise) {
  if (!kept) throw std::logic_error(promise);
}

void tryCovariance(const Path& path) {
  const Covariance noise = openNoiseCovariance(path);
  promised(noise.matrix.rows() == std::ssize(noise.channels), "A covariance matches its channels.");
}

void tryCoregistration(const Path& path) {
  try {
    openFiducials(path);
  } catch (const InputError&) {
    openTrans(path);
  }
}

void tryVolume(const Path& path) {
  const Volume volume = openVolume(path).volume;
  promised(std::ssize(volume.values) == volume.shape.cast<Index>().prod(), "The voxels match the shape.");
}

void tryAnnotations(const Path& path) {
  Recording recording = seedRecording();
  applyAnnotations(recording, openAnnotations(path, recording));
}

void tryTruth(const Path& path) {
  namingFile(path, [&] { return parseTruth(readFile(path)); });
}

void tryLesson(const Path& path) {
  parseLesson(path, namingFile(path, [&] { return readFile(path); }));
}

// What opens is saved again, by the autosave at the latest.
void trySession(const Path& path) {
  const Session session = openSession(path);
  namingFile(path, [&] { return formatSession(session, path.parent_path()); });
}

// `path` is the record of a subject's values, in its place among the derivatives.
void trySubjectRecord(const Path& path) {
  const SubjectStore store(path.parent_path().parent_path().parent_path(), "sub-1");
  if (!store.loadValues("a", "stamp")) throw InputError(path.string() + ": It counts as absent.");
}

std::vector<Target>& targetTable() {
  static std::vector<Target> all{
      {"fif", {"a.fif", "a-1.fif"}, tryRecording, fifSeeds},
      {"edf", {"a.edf"}, tryRecording, edfSeeds},
      {"brainvision", {"a.vhdr", "a.vmrk", "a.eeg"}, tryRecording, brainVisionSeeds},
      {"ctf",
       {"a.ds/a.res4", "a.ds/a.meg4", "a.ds/a.hc", "a.ds/MarkerFile.mrk", "a.ds/ClassFile.cls",
        "a.ds/BadChannels", "a.ds/bad.segments", "a.ds/a.eeg", "a.ds/a.pos", "a.ds/a.1_meg4"},
       tryRecording,
       ctfSeeds},
      {"kit", {"a.con", "a.elp", "a.hsp", "a.mrk"}, tryRecording, kitSeeds},
      {"magnes", {"c,rfDC", "config", "hs_file"}, tryRecording, magnesSeeds},
      {"neuroscan", {"a.cnt"}, tryRecording, neuroscanSeeds},
      {"eeglab", {"a.set", "a.fdt"}, tryRecording, eeglabSeeds},
      {"samples", {"a.csv"}, tryRecording, sampleTableSeeds},
      {"bids",
       {"sub-1_eeg.csv", "sub-1_channels.tsv", "sub-1_events.tsv", "sub-1_eeg.json", "sub-1_electrodes.tsv",
        "sub-1_coordsystem.json"},
       tryRecording,
       bidsSeeds},
      {"covariance", {"a-cov.fif"}, tryCovariance, covarianceSeeds},
      {"coregistration", {"a-trans.fif"}, tryCoregistration, coregistrationSeeds},
      {"surfaces", {"a.surf"}, [](const Path& path) { openSurfaces(path); }, surfaceSeeds},
      {"volume", {"a.hdr", "a.img"}, tryVolume, volumeSeeds},
      {"layout-elc", {"a.elc"}, tryLayout, asaSeeds},
      {"layout-elp", {"a.elp"}, tryLayout, elpSeeds},
      {"layout-hpts", {"a.hpts"}, tryLayout, headPointSeeds},
      {"layout-loc", {"a.loc"}, tryLayout, polarSeeds},
      {"layout-columns", {"a.sfp"}, tryLayout, columnSeeds},
      {"layout-xml", {"a.bvct"}, tryLayout, xmlSeeds},
      {"points", {"a.tsv"}, [](const Path& path) { openPoints(path); }, pointSeeds},
      {"annotations", {"a.tsv"}, tryAnnotations, annotationSeeds},
      {"beats", {"a.txt"}, [](const Path& path) { scanner::openBeats(path); }, beatSeeds},
      {"dictionary", {"a.json"}, [](const Path& path) { scanner::openDictionaries(path); }, dictionarySeeds},
      {"truth", {"a.txt"}, tryTruth, truthSeeds},
      {"lesson", {"a.json"}, tryLesson, lessonSeeds},
      {"subject-table", {"a.tsv"}, [](const Path& path) { openSubjectTable(path); }, subjectTableSeeds},
      {"subject-record",
       {".sourcescope/sub-1/values-a.json", ".sourcescope/sub-1/values-a.npy"},
       trySubjectRecord,
       subjectRecordSeeds},
      {"session", {"a.sourcescope"}, trySession, sessionSeeds}};
  return all;
}

}  // namespace

void tryRecording(const Path& path) {
  Stream stream = openStream(path);
  const Recording& header = stream.header;
  const Index channels = std::ssize(header.channels);
  const Index total = stream.samples->samples();
  promised(total == 0 || (channels > 0 && header.samplingRate > 0), "Samples have channels and a rate.");
  promised(header.continuous || !header.conditions.empty(), "What is not continuous has an average.");
  const Index count = std::min<Index>(total, 64);
  for (const Index first : {Index{0}, (total - count) / 2, total - count}) {
    const Eigen::MatrixXf samples = stream.samples->read(first, count);
    promised(samples.rows() == channels && samples.cols() == count, "The samples match the channels.");
  }
  for (const Evoked& condition : header.conditions)
    promised(condition.data.rows() == channels && condition.trials > 0, "An average matches the channels.");
  for (const Epoch& epoch : header.epochs)
    promised(epoch.data.read({0, 0}).rows() == channels, "An epoch matches the channels.");
  if (header.startClock) formatDateAndTime(*header.startClock);
  placeSensors(stream, {});
}

void tryLayout(const Path& path) {
  const Layout layout = openLayout(path);
  Recording recording = seedRecording();
  applyLayout(recording, layout);
}

const std::vector<Target>& targets() {
  return targetTable();
}

bool addTargets(const std::vector<Target>& more) {
  targetTable().insert(targetTable().end(), more.begin(), more.end());
  return true;
}

std::string tryInput(const Target& target, std::string_view input, const Path& folder) {
  std::filesystem::create_directories((folder / target.files.front()).parent_path());
  for (const std::string& name : target.files) {
    const std::string_view content = input.substr(0, input.find(kNextFile));
    input.remove_prefix(std::min(input.size(), content.size() + kNextFile.size()));
    std::filesystem::remove(folder / name);
    if (!content.empty() || name == target.files.front())
      std::ofstream(folder / name, std::ios::binary) << content;
  }
  try {
    target.read(folder / target.files.front());
  } catch (const InputError& error) {
    promised(std::string_view(error.what()).starts_with(folder.string()), error.what());
    return error.what();
  }
  return {};
}

}  // namespace sourcescope::fuzz
