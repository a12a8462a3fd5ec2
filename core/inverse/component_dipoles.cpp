#include "core/inverse/component_dipoles.h"

#include "core/forward/grid.h"
#include "core/inverse/dipole_fit.h"

namespace sourcescope {

std::vector<FittedDipole> fitComponentDipoles(const Info& recording, const PreparedData& data,
                                              const HeadModel& head, const Components& components,
                                              const Job& job) {
  // The grid only gives the fits their starts.
  const SourceSpace grid = head.onlyAt ? *head.onlyAt : makeGrid(head, head.gridRadius / 8);
  const InverseProblem problem(recording, computeLeadField(head, grid.points, job), data, job);
  const SearchSpace space(problem, data, head, grid);
  std::vector<FittedDipole> dipoles(components.size());
  job.report("Fitting dipoles");
  forEachBlock(components.size(), 1, job, [&](Index component, Index) {
    Index peak = 0;
    const double height = components.traces.row(component).maxCoeff(&peak);
    const Eigen::MatrixXd field = height * components.mixing.col(component);
    const Points position = fitDipoles(space, field, 1, job);
    if (position.cols() == 0) return;
    const TimeAxis instant{data.axis.time(peak), data.axis.rate, 1};
    dipoles[component] = estimateMoments(space, freeDipoles(space, position), field, instant).dipoles.front();
  });
  return dipoles;
}

}  // namespace sourcescope
