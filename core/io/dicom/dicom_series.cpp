#include "core/io/dicom/dicom_series.h"

#include <atomic>
#include <map>
#include <mutex>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/dicom/dicom_stack.h"
#include "core/io/inputs.h"
#include "core/numeric/parallel.h"
#include "core/platform/file_stamp.h"
#include "core/platform/named_files.h"

namespace sourcescope {
namespace dicom {
namespace {

using Images = std::vector<Image>;

// An empty or cut file is known by its name alone.
bool isSliceFile(const FileStamp& file) {
  const Path path = file.identity.path;
  const std::string ending = lowerCase(path.extension().string());
  return lowerCase(path.stem().string()) != "dicomdir" &&
         (ending == ".dcm" || ending == ".ima" || isDicomFile(path));
}

// Links to folders are not followed, so there are no circles.
std::vector<FileStamp> sliceFilesIn(const Path& folder, int levels, const Job& job) {
  namespace fs = std::filesystem;
  constexpr limits::Limit kEntries{100'000, "files and folders", "Choose the folder of one study or series."};
  std::vector<FileStamp> files;
  std::error_code error;
  if (const fs::directory_iterator probe(folder, error); error)
    throw InputError(concat("The folder cannot be read: ", error.message(), "."));
  double entries = 0;
  for (fs::recursive_directory_iterator at(folder, fs::directory_options::skip_permission_denied, error), end;
       at != end; at.increment(error)) {
    job.throwIfStopped();
    limits::require(kEntries, ++entries);
    const bool hidden = at->path().filename().string().starts_with(".");
    if (hidden || at.depth() >= levels) at.disable_recursion_pending();
    if (const auto file = stampOf(at->path()); file && !hidden && isSliceFile(*file)) files.push_back(*file);
  }
  if (error) throw InputError(concat("The folder cannot be searched: ", error.message(), "."));
  std::ranges::sort(files, {},
                    [](const FileStamp& file) -> const std::string& { return file.identity.path; });
  return files;
}

// A folder is listed for a choice, for reading and at each save of a session, so the last answer is kept.
Images imagesOf(const std::vector<FileStamp>& files, const Job& job) {
  if (files.empty()) return {};
  static std::mutex mutex;
  static std::pair<std::vector<FileStamp>, Images> last;
  for (const FileStamp& file : files) noteFileRead(file.identity.path);
  if (const std::scoped_lock lock(mutex); last.first == files) return last.second;
  std::vector<std::optional<Image>> read(files.size());
  std::atomic<int> done = 0;
  forEachBlock(std::ssize(files), 1, job, [&](Index i, Index) {
    job.report("Looking through the DICOM files", done++ / static_cast<double>(files.size()));
    read[i] = readImage(files[i].identity.path, job);
  });
  job.throwIfStopped();
  Images images;
  for (std::optional<Image>& image : read) {
    if (image) images.push_back(std::move(*image));
  }
  const std::scoped_lock lock(mutex);
  last = {files, images};
  return images;
}

bool shareInstances(const Images& a, const Images& b) {
  std::set<std::string_view> known;
  for (const Image& image : a) known.insert(image.instanceUid);
  return std::ranges::any_of(b, [&](const Image& image) { return known.contains(image.instanceUid); });
}

std::vector<Images> groupBySeries(Images images) {
  std::map<Path, std::map<std::string, Images>> folders;
  for (Image& image : images) {
    const std::string key = image.seriesUid.empty() && !image.damage.empty() ? "" : image.seriesUid + " ";
    auto& folder = folders[image.file.parent_path()];
    folder[key].push_back(std::move(image));
  }
  std::vector<Images> groups;
  std::map<std::string, size_t> begun;
  for (auto& [folder, series] : folders) {
    // A file that ends before it names its series belongs to the only one beside it.
    if (series.size() == 2 && series.contains("")) {
      std::ranges::move(series.at(""), std::back_inserter(series.rbegin()->second));
      series.erase("");
    }
    // A disc may continue a series in its next folder. A second copy of it stays apart.
    for (auto& [key, members] : series) {
      if (key.size() > 1 && begun.contains(key) && !shareInstances(members, groups[begun[key]])) {
        std::ranges::move(members, std::back_inserter(groups[begun[key]]));
      } else {
        begun[key] = groups.size();
        groups.push_back(std::move(members));
      }
    }
  }
  for (Images& group : groups) {
    std::ranges::stable_sort(group, {},
                             [](const Image& i) { return std::pair(!i.damage.empty(), i.instance); });
  }
  std::ranges::stable_sort(groups, {},
                           [](const Images& g) { return parseNumber(g[0].seriesNumber).value_or(1e18); });
  return groups;
}

struct Found {
  Path root;
  std::vector<Images> groups;
};

Found findSeries(const Path& path, const Job& job) {
  const std::optional<FileStamp> single = stampOf(path);
  constexpr int kMostLevels = 8;
  if (!single) {
    std::vector<Images> groups = groupBySeries(imagesOf(sliceFilesIn(path, kMostLevels, job), job));
    return {path, std::move(groups)};
  }
  const Path folder = path.has_parent_path() ? path.parent_path() : ".";
  // A disc's index stands for the disc.
  if (lowerCase(path.stem().string()) == "dicomdir") return findSeries(folder, job);
  const auto isNamed = [&](const Path& file) { return file.filename() == path.filename(); };
  std::vector<FileStamp> files = sliceFilesIn(folder, 0, job);
  if (std::ranges::none_of(files, [&](const FileStamp& file) { return isNamed(file.identity.path); }))
    files.push_back(stampOf(folder / path.filename()).value_or(*single));
  std::vector<Images> groups = groupBySeries(imagesOf(files, job));
  std::erase_if(groups,
                [&](const Images& group) { return std::ranges::none_of(group, isNamed, &Image::file); });
  return {folder, std::move(groups)};
}

bool liesWithin(const Path& file, const Path& folder) {
  return !file.lexically_relative(folder).string().starts_with("..");
}

DicomSeries describeSeries(const Images& images, const Path& root) {
  DicomSeries series;
  Stack stack;
  try {
    stackImages(images, root, stack);
  } catch (const InputError& error) {
    series.fault = error.what();
  }
  const Image& first = stack.layers.empty() ? images.front() : *stack.layers.front().image;
  const size_t count = stack.layers.empty() ? images.size() : stack.layers.size();
  series.title = concat(first.seriesNumber, first.seriesNumber.empty() ? "" : ": ",
                        first.description.empty() ? "unnamed" : first.description, ", ", first.modality,
                        first.modality.empty() ? "" : ", ", count, stack.layers.empty() ? " file" : " slice",
                        count == 1 ? "" : "s");
  if (first.rows > 0) series.title += concat(" of ", first.columns, " × ", first.rows);
  Path folder = first.file.parent_path();
  bool spread = false;
  for (const Image& image : images) {
    series.files.push_back(image.file);
    spread |= image.file.parent_path() != first.file.parent_path();
    while (!liesWithin(image.file, folder) && folder.has_relative_path()) folder = folder.parent_path();
  }
  series.path = spread ? folder : series.files.front();
  constexpr size_t kFewestSlices = 10;
  const auto isCalled = [&](const char* word) {
    return lowerCase(first.description).find(word) != std::string::npos;
  };
  series.minor = first.localiser || (images.back().damage.empty() && stack.layers.size() < kFewestSlices) ||
                 std::ranges::any_of(std::array{"localizer", "localiser", "scout", "survey"}, isCalled);
  series.seriesUid = first.seriesUid;
  series.studyUid = first.studyUid;
  series.frameOfReferenceUid = first.frameOfReferenceUid;
  series.patientAndStudy = first.patientAndStudy;
  series.shape = stack.shape;
  series.toWorld = stack.toWorld;
  series.notes = std::move(stack.notes);
  return series;
}

std::vector<DicomSeries> describeFound(const Found& found) {
  std::vector<DicomSeries> all;
  all.reserve(found.groups.size());
  for (const Images& group : found.groups) all.push_back(describeSeries(group, found.root));
  for (DicomSeries& series : all) {
    const auto isRival = [&](const DicomSeries& other) {
      return &other != &series && (!other.minor || series.minor) &&
             liesWithin(other.files.front(), series.path);
    };
    if (series.fault.empty() && series.path != series.files.front() && std::ranges::any_of(all, isRival))
      series.fault =
          "The series is spread over folders that hold others too. Copy its files into one folder.";
  }
  return all;
}

size_t onlyLikelySeries(const std::vector<DicomSeries>& all) {
  const std::vector<size_t> likely = likelyDicomSeries(all);
  if (likely.size() == 1) return likely.front();
  if (all[likely.front()].minor && !all[likely.front()].fault.empty()) {
    throw InputError(concat("None of its ", all.size(), " series is a volume. The first is \"", all[0].title,
                            "\": ", all[0].fault));
  }
  std::string message =
      concat("The folder holds ", likely.size(), " series. Choose one by naming a file of it:");
  constexpr size_t kMostListed = 40;
  for (size_t i = 0; i < std::min(likely.size(), kMostListed); ++i) {
    const DicomSeries& series = all[likely[i]];
    message += concat("\n  ", series.title, ": ", series.fault.empty() ? series.path.string() : series.fault);
  }
  throw InputError(likely.size() > kMostListed ? message + "\n  …" : message);
}

}  // namespace
}  // namespace dicom

bool isDicomFile(const Path& path) {
  // Opening a pipe would wait for ever.
  if (!stampOf(path)) return false;
  std::string start(132, '\0');
  std::error_code error;
  if (openForReading(path).readAt(0, start, error) < std::ssize(start)) return false;
  if (start.ends_with("DICM")) return true;
  // Old archives leave out the preamble, and start with a short element of group 2 or 8.
  const auto isCapital = [&](size_t at) { return start[at] >= 'A' && start[at] <= 'Z'; };
  return (start[0] == 2 || start[0] == 8) && start[1] == 0 && start[3] == 0 && start[7] == 0 &&
         ((isCapital(4) && isCapital(5)) || (start[4] != 0 && start[5] == 0 && start[6] == 0)) &&
         (start[2] == 0 ? start[4] == 4 || start[6] == 4 : start[2] > 0 && start[2] <= 0x16);
}

std::vector<DicomSeries> listDicomSeries(const Path& folder, const Job& job) {
  return namingFile(folder.string(), [&] { return dicom::describeFound(dicom::findSeries(folder, job)); });
}

std::vector<size_t> likelyDicomSeries(const std::vector<DicomSeries>& series) {
  // A real volume with a fault still counts, or another would silently take its place.
  const auto rank = [](const DicomSeries& one) { return one.minor ? (one.fault.empty() ? 1 : 2) : 0; };
  int best = 2;
  for (const DicomSeries& one : series) best = std::min(best, rank(one));
  std::vector<size_t> likely;
  for (size_t i = 0; i < series.size(); ++i) {
    if (rank(series[i]) == best) likely.push_back(i);
  }
  return likely;
}

StoredVolume openDicom(const Path& path, const Job& job) {
  return namingFile(path.string(), [&] {
    const dicom::Found found = dicom::findSeries(path, job);
    std::vector<DicomSeries> all = dicom::describeFound(found);
    if (all.empty() && stampOf(path))
      throw InputError("This DICOM file holds no image. Choose a file of the MRI's series, or its folder.");
    if (all.empty()) {
      throw InputError(
          "The folder holds neither DICOM images nor FreeSurfer's mri/T1.mgz. Choose another folder, or a "
          ".nii, "
          ".nii.gz, .mgh or .mgz file.");
    }
    const size_t chosen = dicom::onlyLikelySeries(all);
    dicom::Stack stack;
    dicom::stackImages(found.groups[chosen], found.root, stack);
    Warnings notes = stack.notes;
    StoredVolume stored;
    stored.volume = dicom::readStack(stack, found.root, notes, job);
    std::vector<std::string> others;
    for (size_t i = 0; i < all.size(); ++i) {
      if (i != chosen) others.push_back(concat("\"", all[i].title, "\""));
    }
    if (!others.empty())
      notes.push_back(
          concat("The series \"", all[chosen].title, "\" is used, and not ", listSome(others), "."));
    if (const std::string& modality = found.groups[chosen].front().modality;
        modality != "MR" && !modality.empty())
      notes.push_back(concat("The series is no MRI: its modality is ", modality, "."));
    for (const std::string& note : notes) stored.warnings.push_back(concat(path.string(), ": ", note));
    return stored;
  });
}

}  // namespace sourcescope
