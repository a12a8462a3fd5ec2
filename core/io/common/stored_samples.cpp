#include "core/io/common/stored_samples.h"

#include <map>

#include "core/base/text.h"
#include "core/platform/memory.h"

namespace sourcescope::formats {
namespace {

Index endOf(const Extent& extent) {
  return extent.range.first + extent.range.count;
}

class StoredSamples : public Raw {
 public:
  StoredSamples(std::vector<Extent> extents, Eigen::VectorXd scale, Eigen::VectorXd zero)
      : extents_(std::move(extents)), scale_(std::move(scale)), zero_(std::move(zero)) {
    if (zero_.size() == 0) zero_.setZero(scale_.size());
  }

  [[nodiscard]] Index samples() const override { return extents_.empty() ? 0 : endOf(extents_.back()); }

  [[nodiscard]] Eigen::MatrixXf read(Index first, Index count) const override {
    requireSamples(*this, first, count);
    Eigen::MatrixXf data = Eigen::MatrixXf::Zero(scale_.size(), count);
    for (auto extent = std::ranges::upper_bound(extents_, first, {}, endOf);
         extent != extents_.end() && extent->range.first < first + count; ++extent) {
      const Index to = std::min(first + count, endOf(*extent));
      for (Index at = std::max(first, extent->range.first); at < to;) {
        const Eigen::MatrixXd stored = namingFile(extent->file->path().string(), [&] {
          return readSome(*extent, at - extent->range.first, to - at);
        });
        data.middleCols(at - first, stored.cols()) =
            (scale_.asDiagonal() * (stored.colwise() - zero_)).cast<float>();
        at += stored.cols();
      }
    }
    return data;
  }

 private:
  // At least one sample and at most `wanted`: few enough to stay in the cache, and from one block.
  [[nodiscard]] Eigen::MatrixXd readSome(const Extent& extent, Index first, Index wanted) const {
    constexpr Index kValues = 1 << 16;
    constexpr Index kLongestRead = 4096;
    const Index channels = scale_.size();
    const Index width = extent.encoding.width();
    const auto decode = [&](Index firstValue, Index values, double* into) {
      extent.encoding.decode(extent.file->read(extent.offset + firstValue * width, values * width), into);
    };
    if (extent.run == 1) {
      Eigen::MatrixXd stored(channels, std::min(wanted, kValues / channels + 1));
      decode(first * channels, stored.size(), stored.data());
      return stored;
    }
    const Index inBlock = first % extent.run;
    Eigen::MatrixXd stored(std::min({wanted, extent.run - inBlock, kLongestRead}), channels);
    if (stored.rows() == extent.run) {
      decode(first * channels, stored.size(), stored.data());
      return stored.transpose();
    }
    for (Index channel = 0; channel < channels; ++channel) {
      decode((first - inBlock) * channels + channel * extent.run + inBlock, stored.rows(),
             stored.col(channel).data());
    }
    return stored.transpose();
  }

  std::vector<Extent> extents_;
  Eigen::VectorXd scale_;
  Eigen::VectorXd zero_;
};

}  // namespace

std::shared_ptr<const Raw> storedSamples(std::vector<Extent> extents, Eigen::VectorXd scale,
                                         Eigen::VectorXd zero) {
  return std::make_shared<StoredSamples>(std::move(extents), std::move(scale), std::move(zero));
}

void requireSamples(const Raw& source, Index first, Index count) {
  if (first < 0 || count < 0 || first + count > source.samples()) throw std::out_of_range("No such samples.");
}

Index soundSamples(Index bytes, Index bytesPerSample, std::optional<Index> stated, Warnings& warnings) {
  const Index present = bytes / bytesPerSample;
  if (present < 1 || stated.value_or(1) < 1) {
    throw InputError("The file has no samples: it is truncated or its header is damaged. Copy it again.");
  }
  if (stated && *stated > present) {
    warnings.push_back(concat("The data are cut short: ", present, " of ", *stated, " samples are there."));
  } else if (!stated && bytes % bytesPerSample != 0) {
    warnings.push_back(concat("The data are cut short in the middle of a sample; ", present, " are whole."));
  }
  return std::min(present, stated.value_or(present));
}

void averageNamedEpochs(Recording& recording, const Job& job) {
  std::vector<std::string> names;
  std::map<std::string, std::vector<const Epoch*>> named;
  for (const Epoch& epoch : recording.epochs) {
    if (epoch.name.empty()) continue;
    if (!named.contains(epoch.name)) names.push_back(epoch.name);
    named[epoch.name].push_back(&epoch);
  }
  if (names.empty()) throw InputError("Every trial is marked as bad or is no response. Export it again.");
  const Epoch& first = recording.epochs.front();
  const Index channels = std::ssize(recording.channels);
  requireMemory(
      4.0 * static_cast<double>(names.size() + 5) * static_cast<double>(channels * first.data.cols()),
      "The epochs", "Export fewer or shorter ones.");
  double done = 0;
  for (const std::string& name : names) {
    Eigen::MatrixXd sum;
    for (const Epoch* epoch : named[name]) {
      job.report("Reading", done++ / static_cast<double>(recording.epochs.size()));
      const Eigen::MatrixXf samples = epoch->data.read();
      if (sum.size() == 0) sum.setZero(samples.rows(), samples.cols());
      sum += samples.cast<double>();
    }
    const auto trials = static_cast<int>(named[name].size());
    recording.conditions.push_back({name, trials, first.firstTime, (sum / trials).cast<float>()});
  }
  recording.continuous = false;
}

void cutIntoEpochs(Stream& stream, const std::vector<std::string>& names, double firstTime, const Job& job) {
  const Index count = std::ssize(names);
  const Index length = stream.samples->samples() / count;
  for (Index i = 0; i < count; ++i)
    stream.header.epochs.push_back({names[i], firstTime, EpochSamples(stream.samples, {i * length, length})});
  averageNamedEpochs(stream.header, job);
}

}  // namespace sourcescope::formats
