#pragma once

#include "core/study/exports.h"
#include "core/study/reconstruction.h"

namespace sourcescope {

// The time courses of regions (docs/cortex.md). A method without one linear filter is an InputError.

struct SourceRegion {
  std::string name;
  std::vector<Index> points;
};

/// The points within `seed.radius` of the one nearest its centre, on paths between neighbours.
std::vector<Index> growRegion(const SourceSpace& space, const Sphere& seed);
/// Those of `atlas` that hold a point, and then the grown ones.
std::vector<SourceRegion> regionsOf(const SourceSpace& space, const Parcellation& atlas,
                                    const std::vector<Sphere>& grown);

std::string regionUnit(const Reconstruction& image, RegionSummary summary);
/// At every sample of the average.
Eigen::VectorXf regionCourse(const Reconstruction& image, const SourceRegion& region, RegionSummary summary,
                             const Job& job = {});
/// Regions × samples, for any samples that are whitened as the image's are.
Eigen::MatrixXf regionCourses(const Reconstruction& image, const std::vector<SourceRegion>& regions,
                              RegionSummary summary, const Eigen::MatrixXd& whitened, const Job& job = {});

/// A row for each sample, and a column for each region.
TextRows regionRows(const Reconstruction& image, const std::vector<SourceRegion>& regions,
                    RegionSummary summary, const Job& job = {});
/// A row for each sample of each trial, of the condition and of the one that it is contrasted with. The
/// weights are the average's, so the mean of a signed summary over the trials is the average's course.
TextRows regionTrialRows(const Reconstruction& image, const std::vector<SourceRegion>& regions,
                         RegionSummary summary, const Job& job = {});

}  // namespace sourcescope
