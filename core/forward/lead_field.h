#pragma once

#include "core/forward/head_model.h"

namespace sourcescope {

/// The readings of unit dipoles: `components` columns for each source point, one row a channel.
struct LeadField {
  Eigen::MatrixXf gain;
  int components = 3;     ///< 1, 2 or 3.
  Eigen::Matrix3Xf axes;  ///< The direction of each column's dipole.
  /// Of fixed orientations: the field in all directions, by which a point's depth is judged. May be null.
  std::shared_ptr<const LeadField> free;

  [[nodiscard]] Index points() const { return gain.cols() / components; }
  [[nodiscard]] auto at(Index point) const { return gain.middleCols(point * components, components); }
  [[nodiscard]] auto axesAt(Index point) const { return axes.middleCols(point * components, components); }
};

/// Three columns (x, y, z) a point. A point outside the head is an InputError.
Eigen::MatrixXf cartesianGain(const HeadModel& head, const Points& points, const Job& job = {});

/// As cartesianGain, with the head model's number of directions: MEG sees little or nothing of a radial
/// dipole.
LeadField computeLeadField(const HeadModel& head, const Points& points, const Job& job = {});

/// With a chosen number of `components`: 1 lies along the unit `normals`, 2 are the directions that the
/// sensors see best, and 3 are x, y and z. Missing normals are an InputError, and so are 3 components for MEG
/// alone in a sphere, where one of them has no field.
LeadField computeLeadField(const HeadModel& head, const Points& points, int components, const Points& normals,
                           const Job& job = {});

/// Three components in any head. Where one direction has no field it is the third, and its column is zero.
LeadField fullLeadField(const HeadModel& head, const Points& points, const Job& job = {});

/// The component of a full field along each of the unit `normals`.
LeadField fixedLeadField(std::shared_ptr<const LeadField> full, const Points& normals);

}  // namespace sourcescope
