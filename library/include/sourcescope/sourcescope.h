#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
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

/// The command line's options without their dashes: {{"method", "dspm"}, {"window", "0.08,0.12"}}.
using Options = std::multimap<std::string, std::string>;

using Position = std::array<double, 3>;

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

  /// Takes the other options of `sourcescope-cli image`, except its outputs. Each call starts from the
  /// defaults, and redoes only the stages whose options differ from the last call's.
  Image image(const Options& options = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sourcescope::api
