#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#define SOURCESCOPE_API __attribute__((visibility("default")))

/// MEG and EEG source imaging; see library.md in the manual. Units are the command line's: millimetres in
/// head coordinates, seconds, and SI for data. Text is UTF-8.
namespace sourcescope::api {

/// Of the library in use, such as "0.1.0".
SOURCESCOPE_API std::string version();

class SOURCESCOPE_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file cannot be used as asked. The message names the file, the cause and the remedy.
class SOURCESCOPE_API InputError : public Error {
 public:
  using Error::Error;
};

/// An option is unknown, malformed or out of range, whatever the data.
class SOURCESCOPE_API UsageError : public Error {
 public:
  using Error::Error;
};

/// The call was stopped by a `Cancellation`. A recording stays usable.
class SOURCESCOPE_API CancelledError : public Error {
 public:
  using Error::Error;
};

/// Stops calls that take long. Copies share their state.
class SOURCESCOPE_API Cancellation {
 public:
  Cancellation();

  /// Runs `work`. The library's calls within it, on this thread, throw CancelledError soon after `cancel`.
  void run(const std::function<void()>& work) const;
  /// From any thread.
  void cancel() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

/// Keeps the library from tuning malloc, at some cost in speed. Call it before the first recording is opened.
SOURCESCOPE_API void keepAllocatorSettings();

/// The command line's options without their dashes: {{"method", "dspm"}, {"window", "0.08,0.12"}}.
using Options = std::multimap<std::string, std::string>;

using Position = std::array<double, 3>;

struct OptionDescription {
  std::string name;
  std::string help;
  std::string form;     ///< How a value is written, such as "X,Y,Z".
  std::string initial;  ///< The default, or what happens without a value.
  std::string unit;
  std::vector<std::string> choices;  ///< Of a switch, off and then on.
  bool isSwitch = false;
  bool repeats = false;
};

enum class OptionScope { Recording, Epochs, Image, Group };

/// From the declarations that the command line and the window follow too.
SOURCESCOPE_API std::vector<OptionDescription> describeOptions(OptionScope scope);

struct NumberTable {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<float> values;       ///< Row after row.
  std::vector<std::string> names;  ///< Of the rows, where they have any.
};

/// A column for each time.
struct TimeCourses {
  NumberTable table;
  double firstTime = 0;
  double step = 0;
  std::string unit;
};

struct RecordedEvent {
  double onset = 0;
  double duration = 0;
  std::string label;
};

struct Channel {
  std::string name;
  std::string type;  ///< As in MNE-Python: "mag", "grad", "eeg" and so on.
  std::string unit;
  bool bad = false;
  std::optional<Position> position;
};

/// An average.
struct Condition {
  std::string name;
  int trials = 0;
  double firstTime = 0;
  std::size_t samples = 0;
};

struct Peak {
  Position position{};
  double value = 0;
  double time = 0;
  std::optional<Position> mri;  ///< In the MRI's world; set when the option "mri" names one.
  std::optional<Position> mni;  ///< Set when the template is in use.
  std::string region;           ///< As fine as `radius95` allows; empty when none is known.
};

/// How far a peak can be trusted.
struct Confidence {
  /// The chance that noise alone gives a peak this strong; nothing when there is no noise to judge by.
  std::optional<double> p;
  double radius95 = 0;  ///< Millimetres within which a focal source lies with 95 % confidence.
};

/// A reason why the verdict is not "reliable".
struct ImageDoubt {
  std::string id;
  std::string reason;
  std::string remedy;
};

struct ImageDipole {
  Position position{};
  Position moment{};  ///< In A·m.
  double time = 0;
  double goodness = 0;
};

/// A recording that is in memory. EEG without positions is placed by its names, and MEG needs the option
/// "layout".
struct RecordingArrays {
  double samplingRate = 0;
  std::vector<Channel> channels;     ///< Their `unit` is not read.
  NumberTable samples;               ///< A row for each channel, in V, T or T/m.
  std::optional<Condition> average;  ///< Unset for continuous data. Its `samples` are not read.
  std::vector<RecordedEvent> events;
  std::optional<std::array<Position, 3>> fiducials;  ///< The left ear, the nasion and the right ear.
};

/// A source image. It never changes, is cheap to copy, outlives its recording, and threads can share it.
class SOURCESCOPE_API Image {
 public:
  [[nodiscard]] const std::vector<Position>& points() const;
  /// One amplitude a point.
  [[nodiscard]] const std::vector<float>& map() const;
  [[nodiscard]] const std::string& unit() const;
  /// Strongest first.
  [[nodiscard]] const std::vector<Peak>& peaks() const;
  /// One for each peak.
  [[nodiscard]] const std::vector<Confidence>& confidences() const;
  /// Whether the strongest peak stands out from noise and the checks found no reason to doubt it. The last
  /// of the notes gives the reasons.
  [[nodiscard]] bool reliable() const;
  /// What was inferred or chosen by default, for people.
  [[nodiscard]] const std::vector<std::string>& notes() const;
  /// Reasons to doubt the result. Show them.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// The verdict in words, and the doubts behind it, the gravest first.
  [[nodiscard]] const std::string& verdict() const;
  [[nodiscard]] const std::vector<ImageDoubt>& doubts() const;
  /// Of the methods that fit any.
  [[nodiscard]] std::vector<ImageDipole> dipoles() const;

  /// The first and the last second that the map is of.
  [[nodiscard]] std::array<double, 2> times() const;
  /// Empty when neither an MRI nor the template is in use.
  [[nodiscard]] std::vector<Position> mniPoints() const;
  /// On a cortex, the points' vertices in the left and then in the right hemisphere. Otherwise one list, as
  /// in a volume's .stc.
  [[nodiscard]] std::vector<std::vector<int>> vertices() const;

  /// The signed estimate within these seconds: x, y and z for each point, or one row if orientations are
  /// fixed.
  [[nodiscard]] TimeCourses estimate(double from, double to) const;
  /// Its x, y and z at the nearest point.
  [[nodiscard]] TimeCourses course(const Position& position) const;
  /// A row for each region of the options "atlas" and "grow".
  [[nodiscard]] TimeCourses regionCourses() const;
  /// Channels × (x, y, z for each point), per A·m.
  [[nodiscard]] NumberTable leadField() const;

  /// The first pane's map of a saved session, or of the record beside an export.
  static Image fromSession(const std::filesystem::path& path);

  /// Writes the map as .nii, .nii.gz, .npy, .stc or .gii: whole or not at all, and never over an input. The
  /// settings and the version go beside it, into PATH.settings.json.
  void save(const std::filesystem::path& path) const;

 private:
  friend class Recording;
  struct State;
  explicit Image(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

/// An open recording with the stages of its last image. One thread at a time may use it.
class SOURCESCOPE_API Recording {
 public:
  /// The options are those that say how to read it: its layout, channel types and annotations, and the
  /// steps of preprocessing, such as "highpass" and "reference".
  explicit Recording(const std::filesystem::path& path, const Options& options = {});
  /// `other` may then only be assigned to or destroyed.
  Recording(Recording&& other) noexcept;
  Recording& operator=(Recording&& other) noexcept;
  ~Recording();

  [[nodiscard]] double samplingRate() const;
  [[nodiscard]] const std::vector<Channel>& channels() const;
  /// Empty for continuous data.
  [[nodiscard]] const std::vector<Condition>& conditions() const;
  /// Of continuous data, whose first sample is at 0 s; otherwise 0.
  [[nodiscard]] std::size_t samples() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// Takes the other options of `sourcescope-cli image`, except its outputs; "event" and "epoch" average
  /// trials. Each call starts from the defaults, and redoes only the stages whose options differ from the
  /// last call's.
  Image image(const Options& options = {});

  static Recording fromArrays(const RecordingArrays& arrays, const Options& options = {});
  /// The recording of a saved session, as its Clean workspace cleans it, or else as Review shows it.
  static Recording fromSession(const std::filesystem::path& path);

  /// What the steps found and did.
  [[nodiscard]] std::vector<std::string> notes() const;
  /// Those that the file or its annotations list.
  [[nodiscard]] std::vector<RecordedEvent> events() const;
  /// Continuous samples after the steps, with a row for each channel.
  [[nodiscard]] TimeCourses read(std::size_t first, std::size_t count) const;
  /// One of `conditions`, likewise.
  [[nodiscard]] TimeCourses average(std::size_t condition) const;
  /// After the steps, in the format that the name's ending stands for. Returns what that could not hold.
  std::vector<std::string> save(const std::filesystem::path& path) const;  // NOLINT(modernize-use-nodiscard)

 private:
  struct State;
  explicit Recording(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

struct GroupCluster {
  double p = 1;  ///< Corrected.
  bool significant = false;
  double mass = 0;
  std::vector<int> tests;  ///< Each is a time's number × the number of points + a point's number.
  int peak = 0;            ///< The test with the largest effect.
  std::string name;        ///< Of the sensor or the region there.
};

/// A test over subjects, as `sourcescope-cli group` makes it. It never changes, and is cheap to copy.
class SOURCESCOPE_API GroupTest {
 public:
  /// Of recordings, folders and tables, or of one session with a study. The options are the command's, except
  /// its outputs.
  explicit GroupTest(const std::vector<std::filesystem::path>& paths, const Options& options = {});

  [[nodiscard]] std::string summary() const;
  [[nodiscard]] std::string methods() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;
  /// In MNI coordinates; empty for a test at the sensors, which has `channels`.
  [[nodiscard]] std::vector<Position> points() const;
  [[nodiscard]] std::vector<std::string> channels() const;
  [[nodiscard]] std::vector<double> times() const;
  /// Each pair of neighbouring points once.
  [[nodiscard]] std::vector<std::array<int, 2>> neighbours() const;
  /// What was tested: a row for each subject that was used, and a column for each test.
  [[nodiscard]] NumberTable values() const;
  [[nodiscard]] const std::string& unit() const;
  /// The rows "t", "effect" and "p", with a column for each test.
  [[nodiscard]] NumberTable maps() const;
  /// The most significant first.
  [[nodiscard]] std::vector<GroupCluster> clusters() const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace sourcescope::api
