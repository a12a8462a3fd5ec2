#include "core/cohort/subject_store.h"

#include <fstream>
#include <set>

#include "core/base/text.h"
#include "core/cohort/recording_search.h"
#include "core/io/fingerprint.h"
#include "core/io/inputs.h"
#include "core/io/json.h"
#include "core/io/npy.h"
#include "core/io/open.h"

namespace sourcescope {
namespace {

using StoredJson = nlohmann::json;

constexpr const char* kSubjectRecord = "sourcescope-subject";

// Not by `readFile`, which would protect an outdated record from being replaced.
std::string storedBytes(const Path& path) {
  constexpr std::uintmax_t kLargest = 2'000'000'000;
  std::error_code missing;
  const std::uintmax_t size = std::filesystem::file_size(path, missing);
  if (missing || size > kLargest) return {};
  std::string bytes(size, '\0');
  return std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)) ? bytes : std::string();
}

std::string printOfFile(const Path& path) {
  const std::optional<Fingerprint> print = fingerprintOf(path);
  return print ? print->text() : "";
}

// The record is written last, and names the content of its payload, so that half a part is never taken.
void saveRecord(const Path& path, const std::string& stamp, StoredJson json) {
  json.update({{"format", kSubjectRecord}, {"version", kSubjectRecordVersion}, {"stamp", toUtf8(stamp)}});
  makeFolder(path.parent_path());
  writeFile(path, json.dump(1, ' ', false, StoredJson::error_handler_t::replace) + "\n");
}

// False unless the record is current and `use` can read it.
template <typename Use>
bool useRecord(const Path& path, const std::string& stamp, const Use& use) {
  try {
    const StoredJson json = parseJson(storedBytes(path));
    if (json.at("format") != kSubjectRecord || json.at("version") != kSubjectRecordVersion ||
        json.at("stamp") != toUtf8(stamp))
      return false;
    use(json);
    return true;
  } catch (const StoredJson::exception&) {
    return false;
  } catch (const InputError&) {
    return false;
  }
}

void requirePayload(const Path& path, const StoredJson& json) {
  if (json.at("payload") != printOfFile(path)) throw InputError("It has changed.");
}

// All matrices of a record lie end to end in one .npy, and the record has their shapes.
class StoredMatrices {
 public:
  StoredJson add(const Eigen::MatrixXf& matrix) {
    numbers.insert(numbers.end(), matrix.data(), matrix.data() + matrix.size());
    return {matrix.rows(), matrix.cols()};
  }

  Eigen::MatrixXf take(const StoredJson& shape) {
    const auto rows = shape.at(0).get<double>();
    const auto columns = shape.at(1).get<double>();
    if (std::min(rows, columns) < 0 ||
        std::max({rows, columns, rows * columns}) > static_cast<double>(numbers.size() - taken_) + 1e6 ||
        rows * columns > static_cast<double>(numbers.size() - taken_))
      throw InputError("It is cut.");
    Eigen::MatrixXf matrix = Eigen::Map<Eigen::MatrixXd>(numbers.data() + taken_, static_cast<Index>(rows),
                                                         static_cast<Index>(columns))
                                 .cast<float>();
    taken_ += matrix.size();
    return matrix;
  }

  void read(const Path& path, size_t count) {
    const std::string bytes = storedBytes(path);
    const std::string header = npyHeader(concat(count, ","));
    if (!bytes.starts_with(header) || count > bytes.size() ||
        bytes.size() != header.size() + count * sizeof(double))
      throw InputError("It is cut.");
    numbers.resize(count);
    bytes.copy(reinterpret_cast<char*>(numbers.data()), count * sizeof(double), header.size());
  }

  std::vector<double> numbers;

 private:
  size_t taken_ = 0;
};

std::string datatypeOf(const Info& recording) {
  return std::ranges::any_of(recording.channels, isMeg, &Channel::type) ? "meg" : "eeg";
}

}  // namespace

std::string bidsLabel(std::string_view text) {
  std::string label;
  std::uint32_t checksum = 2166136261U;
  for (const char letter : text) {
    checksum = (checksum ^ static_cast<unsigned char>(letter)) * 16777619U;
    if ((letter >= '0' && letter <= '9') || (letter >= 'a' && letter <= 'z') ||
        (letter >= 'A' && letter <= 'Z'))
      label += letter;
  }
  constexpr size_t kLongest = 60;
  return label == text && !label.empty() && label.size() <= kLongest
             ? label
             : concat(label.substr(0, kLongest), "x", checksum);
}

std::string subjectFolderName(const std::string& subject) {
  return "sub-" + bidsLabel(subject.starts_with("sub-") ? subject.substr(4) : subject);
}

void makeFolder(const Path& folder) {
  std::error_code refused;
  std::filesystem::create_directories(folder, refused);
  if (refused)
    throw InputError(concat(folder.string(), ": The folder cannot be made: ", refused.message(), "."));
}

SubjectStore::SubjectStore(Path root, const std::string& subject)
    : root_(std::move(root)), label_(subjectFolderName(subject)) {}

Path SubjectStore::placeFor(const Info& recording, const std::string& ending) const {
  const Path folder = root_ / label_ / datatypeOf(recording);
  makeFolder(folder);
  return folder / concat(label_, "_", ending);
}

void SubjectStore::removeMaps(const std::string& part) const {
  for (const char* datatype : {"eeg", "meg"}) {
    for (const Path& path : entriesOfFolder(root_ / label_ / datatype)) {
      if (std::error_code gone; path.filename().string().find(part) != std::string::npos)
        std::filesystem::remove(path, gone);
    }
  }
}

Path SubjectStore::placeOfRecord(const std::string& name) const {
  return root_ / ".sourcescope" / label_ / name;
}

bool SubjectStore::loadAverages(SubjectData& data, const Job& job) const {
  return useRecord(placeOfRecord("averages.json"), data.stamp, [&](const StoredJson& json) {
    const Path file =
        root_ / label_ / (json.at("datatype") == "meg" ? "meg" : "eeg") / (label_ + "_desc-averages_ave.fif");
    requirePayload(file, json);
    Recording recording = openRecording(file, job);
    if (recording.continuous || recording.conditions.empty()) throw InputError("It holds no averages.");
    recording.name = json.at("name");
    recording.notes = json.at("notes");
    recording.warnings = json.at("warnings");
    const auto rebuilt = json.at("interpolated").get<std::set<std::string>>();
    for (Channel& channel : recording.channels) channel.interpolated = rebuilt.contains(channel.name);
    std::vector<RunQuality> runs;
    for (const StoredJson& run : json.at("runs")) {
      RunQuality& quality = runs.emplace_back();
      run.at("file").get_to(quality.file);
      run.at("fault").get_to(quality.fault);
      run.at("removed_components").get_to(quality.removedComponents);
      for (const StoredJson& count : run.at("trials")) {
        TrialCount& own = quality.trials.emplace_back();
        std::tie(own.condition, own.kept, own.rejected) = count.get<std::tuple<std::string, int, int>>();
      }
    }
    data.quality.runs = std::move(runs);
    data.recording = std::make_shared<const Recording>(std::move(recording));
  });
}

void SubjectStore::saveAverages(const SubjectData& data) const {
  const Recording& recording = *data.recording;
  const Path file = placeFor(recording, "desc-averages_ave.fif");
  requireNotAnInput(file, data.inputs);
  saveRecording(file, recording);
  StoredJson json{{"datatype", datatypeOf(recording)},
                  {"payload", printOfFile(file)},
                  {"name", recording.name},
                  {"notes", recording.notes},
                  {"warnings", recording.warnings}};
  json["interpolated"] = StoredJson::array();
  for (const Channel& channel : recording.channels) {
    if (channel.interpolated) json["interpolated"].push_back(channel.name);
  }
  for (const RunQuality& run : data.quality.runs) {
    StoredJson trials = StoredJson::array();
    for (const TrialCount& count : run.trials)
      trials.push_back(std::tuple(count.condition, count.kept, count.rejected));
    json["runs"].push_back({{"file", run.file},
                            {"fault", run.fault},
                            {"removed_components", run.removedComponents},
                            {"trials", trials}});
  }
  saveRecord(placeOfRecord("averages.json"), data.stamp, std::move(json));
}

std::optional<SubjectVerdict> SubjectStore::loadVerdict(const std::string& stamp) const {
  SubjectVerdict verdict;
  const bool found = useRecord(placeOfRecord("verdict.json"), stamp, [&](const StoredJson& json) {
    json.at("reliable").get_to(verdict.reliable);
    json.at("text").get_to(verdict.text);
  });
  return found ? std::optional(verdict) : std::nullopt;
}

void SubjectStore::saveVerdict(const std::string& stamp, const SubjectVerdict& verdict) const {
  saveRecord(placeOfRecord("verdict.json"), stamp, {{"reliable", verdict.reliable}, {"text", verdict.text}});
}

std::optional<SourceValues> SubjectStore::loadValues(const std::string& name,
                                                     const std::string& stamp) const {
  SourceValues values;
  const bool found =
      useRecord(placeOfRecord(concat("values-", name, ".json")), stamp, [&](const StoredJson& json) {
        const Path file = placeOfRecord(concat("values-", name, ".npy"));
        requirePayload(file, json);
        StoredMatrices matrices;
        matrices.read(file, json.at("numbers").get<size_t>());
        values.first = matrices.take(json.at("first"));
        values.second = matrices.take(json.at("second"));
        values.apart = matrices.take(json.at("apart"));
        values.covered = matrices.take(json.at("covered")).reshaped();
        json.at("unit").get_to(values.unit);
        json.at("head").get_to(values.head);
        json.at("notes").get_to(values.notes);
        json.at("warnings").get_to(values.warnings);
        for (const StoredJson& entry : json.at("courses")) {
          ConditionCourses& own = values.courses.emplace_back();
          entry.at("condition").get_to(own.condition);
          entry.at("trials").get_to(own.trials);
          own.values = matrices.take(entry.at("values"));
          own.axis = {entry.at("start"), entry.at("rate"), own.values.cols()};
        }
      });
  return found ? std::optional(std::move(values)) : std::nullopt;
}

void SubjectStore::saveValues(const std::string& name, const std::string& stamp,
                              const SourceValues& values) const {
  StoredMatrices matrices;
  StoredJson json{{"unit", values.unit},
                  {"head", values.head},
                  {"notes", values.notes},
                  {"warnings", values.warnings},
                  {"courses", StoredJson::array()}};
  json["first"] = matrices.add(values.first);
  json["second"] = matrices.add(values.second);
  json["apart"] = matrices.add(values.apart);
  json["covered"] = matrices.add(values.covered);
  for (const ConditionCourses& own : values.courses)
    json["courses"].push_back({{"condition", own.condition},
                               {"trials", own.trials},
                               {"start", own.axis.start},
                               {"rate", own.axis.rate},
                               {"values", matrices.add(own.values)}});
  const Path file = placeOfRecord(concat("values-", name, ".npy"));
  makeFolder(file.parent_path());
  saveNpyVector(file, Eigen::Map<Eigen::VectorXd>(matrices.numbers.data(), std::ssize(matrices.numbers)));
  json["numbers"] = matrices.numbers.size();
  json["payload"] = printOfFile(file);
  saveRecord(placeOfRecord(concat("values-", name, ".json")), stamp, std::move(json));
}

}  // namespace sourcescope
