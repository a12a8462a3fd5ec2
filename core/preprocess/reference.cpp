#include "core/preprocess/reference.h"

#include "core/base/schema.h"
#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/data/layout/electrode_names.h"
#include "core/preprocess/bad_channels.h"
#include "core/preprocess/projector.h"
#include "core/preprocess/segments.h"
#include "core/preprocess/steps.h"

namespace sourcescope {
namespace {

class RereferencedSamples : public Raw {
 public:
  RereferencedSamples(SharedSamples input, std::vector<Index> eeg, std::vector<Index> reference)
      : input_(std::move(input)), eeg_(std::move(eeg)), reference_(std::move(reference)) {}

  [[nodiscard]] Index samples() const override { return input_->samples(); }
  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    Eigen::MatrixXf data = input_->read(first, count);
    for (auto sample : data.colwise()) {
      double sum = 0;
      double finite = 0;
      // A channel that drops out must not take the others with it.
      for (const Index row : reference_) {
        if (!std::isfinite(sample[row])) continue;
        sum += sample[row];
        ++finite;
      }
      const double mean = sum / finite;
      for (const Index row : eeg_) sample[row] = static_cast<float>(sample[row] - mean);
    }
    return data;
  }

 private:
  SharedSamples input_;
  std::vector<Index> eeg_;
  std::vector<Index> reference_;
};

// Notes in the header that `rows` have become the reference of `eeg`.
void noteReference(Recording& header, const std::vector<Index>& eeg, const std::vector<Index>& rows,
                   bool average) {
  if (!shareOneReference(header, eeg)) {
    // Each channel keeps its own reference, and gains a term that all share. This projector tells of it.
    std::vector<std::string> names;
    names.reserve(eeg.size());
    for (const Index row : eeg) names.push_back(header.channels[row].name);
    header.projectors.push_back(averageReference(std::move(names)));
    header.warnings.push_back(
        concat("The EEG channels are ", describeReferences(header, eeg),
               ", so re-referencing cannot give them one reference. Their images allow for that."));
    return;
  }
  std::vector<Electrode> electrodes{{std::string(kAverageReference)}};
  if (!average) {
    electrodes.clear();
    for (const Index row : rows)
      electrodes.push_back({shortLabel(header.channels[row].name), header.channels[row].position});
  }
  for (const Index row : eeg) header.channels[row].reference = electrodes;
}

}  // namespace

std::optional<Index> findElectrode(const std::vector<Channel>& channels, const std::string& name) {
  const auto named = std::ranges::find(channels, name, &Channel::name);
  if (named != channels.end()) return named - channels.begin();
  const std::vector<std::string> keys = electrodeKeys(channels);
  const std::string key = electrodeKeys({{.name = name}}).front();
  if (key.empty() || std::ranges::count(keys, key) != 1) return std::nullopt;
  return std::ranges::find(keys, key) - keys.begin();
}

std::vector<Index> goodEegChannels(const std::vector<Channel>& channels) {
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(channels); ++row) {
    if (channels[row].type == ChannelType::Eeg && !channels[row].bad) rows.push_back(row);
  }
  return rows;
}

Stream rereferenced(const Stream& given, const std::vector<std::string>& reference) {
  if (reference.empty()) return given;
  const Stream stream = withoutEmptyChannels(given);
  const std::vector<Channel>& channels = stream.header.channels;
  std::vector<Index> rows;
  for (const std::string& name : reference) {
    if (name == kAverageReference) {
      std::ranges::copy(goodEegChannels(channels), std::back_inserter(rows));
    } else if (const auto row = findElectrode(channels, name); row && !channels[*row].bad) {
      rows.push_back(*row);
    } else {
      throw InputError(
          concat("There is no good channel \"", name, "\" to be the reference. Choose another."));
    }
  }
  const std::vector<Index> eeg = eegChannels(stream.header);
  if (eeg.empty() || rows.empty())
    throw InputError("There are no good EEG channels to re-reference. Leave the reference as it is.");
  Stream result = wrapSamples(stream, [eeg, rows](SharedSamples input, const Segments&) {
    return std::make_shared<RereferencedSamples>(std::move(input), eeg, rows);
  });
  noteReference(result.header, eeg, rows, std::ranges::count(reference, kAverageReference) > 0);
  return result;
}

Step referenceStep() {
  struct Settings {
    std::vector<std::string> channels;
  };
  return makeStep<Settings>(
      "reference",
      {declare({.id = "reference",
                .title = "Reference",
                .help = "The EEG's new reference; repeat it for the mean of several channels"},
               values::text("average|NAME"), &Settings::channels)},
      [](const Stream& stream, const Settings& settings) { return rereferenced(stream, settings.channels); },
      [](const Settings& settings) { return "Re-referenced to: " + join(settings.channels, ", "); });
}

}  // namespace sourcescope
