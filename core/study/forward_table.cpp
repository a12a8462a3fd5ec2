#include "core/study/forward_table.h"

#include <numeric>
#include "core/anatomy/anatomy.h"
#include "core/anatomy/cortex_patches.h"
#include "core/base/text.h"
#include "core/data/derivation.h"
#include "core/data/sphere_fit.h"
#include "core/forward/lead_field.h"
#include "core/numeric/small_matrix.h"
#include "core/study/cortex_stage.h"
#include "core/study/standard_electrodes.h"

namespace sourcescope {

namespace {

class TabulatedModel : public ForwardModel {
 public:
  TabulatedModel(std::shared_ptr<const ForwardTable> table, std::vector<Index> rows)
      : table_(std::move(table)), rows_(std::move(rows)) {}

  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const override {
    const StoredForward& file = table_->file;
    Eigen::MatrixXf gains(std::ssize(rows_), 3 * points.cols());
    for (Index i = 0; i < points.cols(); ++i) {
      const Index point = table_->space->nearest(points.col(i));
      for (Index axis = 0; axis < 3; ++axis) {
        const float* column = file.gain.col(file.fixed ? point : 3 * point + axis).data();
        const float share = file.fixed ? static_cast<float>(file.normals(axis, point)) : 1;
        for (Index row = 0; row < gains.rows(); ++row) gains(row, 3 * i + axis) = share * column[rows_[row]];
      }
    }
    return gains;
  }

 private:
  std::shared_ptr<const ForwardTable> table_;
  std::vector<Index> rows_;
};

// The median distance from a point to the nearest other one.
double typicalGap(const SourceSpace& space) {
  std::vector<double> gaps;
  for (Index i = 0; i < space.size(); i += 1 + space.size() / 200) {
    double& gap = gaps.emplace_back(SourceSpace::kNeighbourRadius);
    for (const Index other : space.neighbours(i))
      gap = std::min(gap, (space.points.col(other) - space.points.col(i)).norm());
  }
  std::ranges::sort(gaps);
  return gaps[gaps.size() / 2];
}

SourceSpace spaceOffCortex(const StoredForward& file) {
  SourceSpace space = makeSourceSpace(file.points);
  space.normals = file.normals;
  space.vertices = file.vertices;
  if (space.lattice) return space;
  std::vector<int> own(space.size());
  std::iota(own.begin(), own.end(), 0);
  const double gap = std::max(typicalGap(space), 3 * kMillimetre);
  space.cover = coveringLattice(space.points, own, std::max(gap / 2, 2 * kMillimetre), 0.87 * gap);
  return space;
}

SourceSpace spaceOnCortex(const StoredForward& file, Cortex own, const std::string& name, const Job& job) {
  PlacedCortex placed{nullptr, own.white, own.white, file.mriToHead};
  own.name = name;
  own.white = asAffine(file.mriToHead.inverse()) * own.white;
  const std::vector<int> onCortex(file.vertices.begin(), std::ranges::lower_bound(file.vertices, own.size()));
  CortexPatches patches = patchesAround(own, onCortex, job);
  placed.own = std::make_shared<const Cortex>(std::move(own));
  const bool mixed = onCortex.size() < file.vertices.size();
  SourceSpace space = mixed || patches.triangles.cols() == 0
                          ? SourceSpace(file.points, std::nullopt)
                          : SourceSpace(file.points, file.normals, std::move(patches.triangles));
  space.normals = file.normals;
  space.vertices = file.vertices;
  space.pointOf = std::move(patches.patchOf);
  attachCortex(space, std::make_shared<const PlacedCortex>(std::move(placed)));
  return space;
}

// Then it was made for MEG in one sphere.
bool lacksOneDirection(const HeadModel& head) {
  const Points& points = head.onlyAt->points;
  for (Index i = 0; i < points.cols(); i += 1 + points.cols() / 20) {
    const Eigen::MatrixX3d gain = head.gain(points.col(i)).cast<double>().normalized();
    if (blockEigensystem(gain.transpose().lazyProduct(gain), 3).values[2] > 1e-9) return false;
  }
  return true;
}

void addTableRows(HeadModel& head, const std::shared_ptr<const ForwardTable>& table, const Info& recording,
                  Modality modality) {
  constexpr double kMoved = 5 * kMillimetre;
  const StoredForward& file = table->file;
  const char* kind = modality == Modality::Meg ? "MEG" : "EEG";
  std::vector<Index> channels;
  std::vector<Index> rows;
  std::vector<std::string> missing;
  std::vector<std::string> moved;
  for (const Index index : placedChannels(recording, modality)) {
    const Channel& channel = recording.channels[index];
    const Index row = std::ranges::find(file.channels, channel.name) - file.channels.begin();
    if (row == std::ssize(file.channels)) {
      if (!channel.bad) missing.push_back(channel.name);
      continue;
    }
    const Channel& made = file.sensors.at(row);
    if (made.compensationGrade != channel.compensationGrade) {
      throw InputError(concat(table->name, " is for compensation grade ", made.compensationGrade,
                              ", and the data have grade ", channel.compensationGrade,
                              ". Make a forward solution for these data."));
    }
    if (made.position && channel.position && (*made.position - *channel.position).norm() > kMoved)
      moved.push_back(channel.name);
    channels.push_back(index);
    rows.push_back(row);
  }
  if (rows.empty())
    throw InputError(concat(table->name, " has none of the recording's ", kind,
                            " channels. Choose other channels, or the forward solution of this recording."));
  if (modality == Modality::Eeg && !shareOneReference(recording, channels))
    throw InputError(concat(
        table->name,
        " holds potentials against one reference, and these channels have several. Give them a common one."));
  if (!missing.empty())
    head.warnings.push_back(
        concat("Left out for want of a row in the forward solution: ", listSome(missing), "."));
  if (!moved.empty())
    head.warnings.push_back(concat("The forward solution was made with ", listSome(moved), " more than ",
                                   kMoved / kMillimetre,
                                   " mm from where this recording has them. Make one for this recording."));
  head.channels.insert(head.channels.end(), channels.begin(), channels.end());
  (modality == Modality::Meg ? head.meg : head.eeg) =
      std::make_shared<TabulatedModel>(table, std::move(rows));
}

}  // namespace

ForwardTable openForwardTable(const std::string& path, const Job& job) {
  ForwardTable table;
  table.name = path;
  table.file = openForward(path, job);
  std::optional<Cortex> cortex = std::exchange(table.file.cortex, std::nullopt);
  namingFile(path, [&] {
    table.space = std::make_shared<const SourceSpace>(
        cortex ? spaceOnCortex(table.file, std::move(*cortex), path, job) : spaceOffCortex(table.file));
  });
  return table;
}

std::shared_ptr<const Recording> withSensorsOf(const ForwardTable& table, const Recording& recording) {
  const StoredForward& file = table.file;
  auto placed = std::make_shared<Recording>(recording);
  const bool standard = hasStandardElectrodes(recording);
  Index taken = 0;
  for (Channel& channel : placed->channels) {
    const auto made = std::ranges::find(file.sensors, channel.name, &Channel::name);
    if (channel.type != ChannelType::Eeg || (channel.position && !standard) || made == file.sensors.end() ||
        !made->position)
      continue;
    channel.position = made->position;
    ++taken;
  }
  if (taken > 0)
    placed->notes.push_back(concat(taken, " electrodes lie where the forward solution has them"));
  if (!asAffine(file.mriToHead).matrix().isIdentity(1e-6))
    placed->transforms.insert(placed->transforms.begin(), file.mriToHead);
  return placed;
}

HeadModel tabulatedHead(const std::shared_ptr<const ForwardTable>& table, const Info& recording,
                        Modality modality) {
  HeadModel head;
  head.kind = HeadKind::Stored;
  head.onlyAt = table->space;
  head.megInOneSphere = false;
  if (modality != Modality::Eeg) addTableRows(head, table, recording, Modality::Meg);
  if (modality != Modality::Meg) addTableRows(head, table, recording, Modality::Eeg);
  const Points& points = table->space->points;
  const Point centre = (points.rowwise().minCoeff() + points.rowwise().maxCoeff()) / 2;
  head.gridRadius = (points.colwise() - centre).colwise().norm().maxCoeff() + 6 * kMillimetre;
  head.interior = {centre, head.gridRadius};
  try {
    head.scalp = fitHeadSphere(recording).sphere;
  } catch (const InputError&) {
    head.scalp = {centre, std::max(head.gridRadius, 0.09)};  // It serves only for drawing.
  }
  head.hasSilentDirection = !table->file.fixed && !head.eeg && lacksOneDirection(head);
  head.directions = table->file.fixed ? 1 : head.hasSilentDirection ? 2 : 3;
  head.description = "The lead field is that of " + table->name;
  head.notes = table->file.notes;
  return head;
}

void saveForwardOf(const Path& path, const Reconstruction& image, const Job& job) {
  const SourceSpace& space = *image.space;
  StoredForward file;
  for (const Index index : image.head->channels) {
    const Channel& channel = file.sensors.emplace_back(image.recording->channels[index]);
    file.channels.push_back(channel.name);
    if (channel.bad) file.bads.push_back(channel.name);
  }
  file.fixed = image.head->directions == 1;
  file.gain = file.fixed ? computeLeadField(*image.head, space.points, 1, space.normals, job).gain
                         : cartesianGain(*image.head, space.points, job);
  file.points = space.points;
  file.normals = space.normals;
  file.vertices = space.vertices;
  file.triangles = space.triangles;
  file.deviceToHead = findTransform(image.recording->transforms, Frame::Device, Frame::Head);
  if (image.anatomy && !image.anatomy->isTemplate) file.mriToHead = image.anatomy->trans().inverse();
  if (const auto& cortex = space.cortex) {
    Cortex& placed = file.cortex.emplace();
    placed.leftCount = cortex->own->leftCount;
    placed.triangles = cortex->own->triangles;
    placed.white = cortex->white;
    file.mriToHead = cortex->toHead.value_or(file.mriToHead);
  }
  saveForward(path, file, job);
}

}  // namespace sourcescope
