#include "core/study/forward_cache.h"

#include "core/forward/geometry_checks.h"
#include "core/io/points_table.h"
#include "core/study/head_files.h"

namespace sourcescope {

namespace {

// Surfaces that were made again under their old names are other surfaces.
std::vector<std::optional<SizeAndTime>> statesOfFiles(const BemSettings& bem) {
  std::vector<std::optional<SizeAndTime>> states{sizeAndTimeOf(bem.transFile)};
  for (const std::string& file : bem.files) {
    states.push_back(sizeAndTimeOf(file));
    std::error_code noFolder;
    for (const auto& entry : std::filesystem::directory_iterator(file, noFolder))
      states.push_back(sizeAndTimeOf(entry.path()));
  }
  return states;
}

double fieldBytes(const LeadField& field) {
  return 4.0 * static_cast<double>(field.gain.size());
}

// A BEM keeps a row of weights over its vertices for each channel.
double headBytes(const HeadModel& head) {
  Index vertices = 100;
  for (const Surface& surface : head.surfaces) vertices += surface.vertices.cols();
  return 8.0 * static_cast<double>(vertices * std::ssize(head.channels));
}

}  // namespace

std::shared_ptr<const HeadModel> ForwardCache::head(const Info& info, Modality modality,
                                                    const HeadSettings& settings, const Job& job) {
  const std::tuple key(SensorGeometry(info), modality, settings, statesOfFiles(settings.bem));
  if (auto kept = heads_.find(key)) {
    // This one check depends on the bad marks, which the key leaves out.
    if (kept->eeg) requireUsableElectrodes(info, placedChannels(info, Modality::Eeg));
    return kept;
  }
  auto made = heads_.put(key, makeHeadModel(info, modality, settings, job));
  heads_.trim(0.15 * budget_, headBytes);
  return made;
}

std::shared_ptr<const SourceSpace> ForwardCache::grid(const Recording& recording,
                                                      const Shared<HeadModel>& head,
                                                      const AnalysisSettings& settings,
                                                      const Shared<Anatomy>& anatomy, const Job& job) {
  auto space = grids_.get({head, settings.space, anatomy, settings.rules},
                          [&] { return makeLimitedGrid(recording, *head, settings, anatomy.get(), job); });
  grids_.trim(0.05 * budget_,
              [](const SourceSpace& kept) { return 40.0 * static_cast<double>(kept.size()); });
  return space;
}

std::shared_ptr<const SourceSpace> ForwardCache::pointsIn(const std::string& file) {
  return pointFiles_.get({file, sizeAndTimeOf(file)}, [&] {
    PointsTable table = openPointsTable(file);
    SourceSpace space = makeSourceSpace(std::move(table.points));
    space.normals = std::move(table.normals);
    return space;
  });
}

std::shared_ptr<const SourceSpace> ForwardCache::onCortex(const Shared<PlacedCortex>& cortex,
                                                          const Shared<HeadModel>& head, int count,
                                                          const Job& job) {
  return cortexSpaces_.get({cortex, head, count}, [&] { return makeCortexSpace(cortex, *head, count, job); });
}

std::shared_ptr<const ForwardTable> ForwardCache::table(const std::string& file, const Job& job) {
  return tables_.get({file, sizeAndTimeOf(file)}, [&] { return openForwardTable(file, job); });
}

std::shared_ptr<const LeadField> ForwardCache::constrainedField(const Shared<HeadModel>& head,
                                                                const Shared<SourceSpace>& space,
                                                                Constraint constraint, const Job& job) {
  auto field = fields_.get({head, space, 3, Constraint::Loose},
                           [&] { return fullLeadField(*head, space->points, job); });
  if (constraint == Constraint::Fixed)
    field = fields_.get({head, space, 1, constraint}, [&] { return fixedLeadField(field, space->normals); });
  fields_.trim(0.8 * budget_, fieldBytes);
  return field;
}

std::shared_ptr<const LeadField> ForwardCache::leadField(const Shared<HeadModel>& head,
                                                         const Shared<SourceSpace>& space, int components,
                                                         const Job& job) {
  auto field = fields_.get({head, space, components, Constraint::Free}, [&] {
    return computeLeadField(*head, space->points, components, space->normals, job);
  });
  fields_.trim(0.8 * budget_, fieldBytes);
  return field;
}

}  // namespace sourcescope
