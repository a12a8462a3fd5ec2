#include "core/study/region_courses.h"

#include <queue>
#include "core/base/text.h"
#include "core/inverse/trials.h"
#include "core/numeric/parallel.h"
#include "core/platform/memory.h"

namespace sourcescope {

namespace {

// Turns whitened samples into a region's course.
class RegionFilter {
 public:
  RegionFilter(const Reconstruction& image, const SourceRegion& region, RegionSummary summary)
      : power_(summary == RegionSummary::Power) {
    const Solution& solution = *image.solution;
    const std::optional<SpatialFilter>& maybeFilter = solution.filter;
    if (!maybeFilter || solution.estimates)
      throw InputError(
          concat(image.method->title,
                 " is not one linear filter, so regions have no time course. Choose another method."));
    const SpatialFilter& filter = *maybeFilter;
    const int size = image.problem->components();
    const Index count = std::ssize(region.points);
    // A column for each component of each point, in the filter's own basis.
    Eigen::MatrixXd weights(filter.field->gain.rows(), size * count);
    Eigen::MatrixXd axes(3, size * count);
    for (Index i = 0; i < count; ++i) {
      const Index point = region.points[i];
      const Block mixing = solution.toMoment.empty() ? filter.mixing[point]
                                                     : Block(solution.toMoment[point] * filter.mixing[point]);
      const Eigen::MatrixXd lead = filter.field->at(point).cast<double>();
      for (int a = 0; a < size; ++a) weights.col(size * i + a) = lead * mixing.row(a).head(size).transpose();
      axes.middleCols(size * i, size) = image.problem->field().axesAt(point).cast<double>();
    }
    const double root = std::sqrt(static_cast<double>(count));
    if (power_) {
      rows_ = Eigen::MatrixXd(shortened(weights).transpose() / root) * filter.transform;
      return;
    }
    // A rhythm is not in the average.
    const Eigen::MatrixXd samples =
        filter.transform *
        (image.power ? image.window->factor : secondMomentFactor(image.data->whitened, {}));
    const Eigen::MatrixXd sources = weights.transpose() * samples;
    Eigen::VectorXd shares = alignedShares(image, region, axes, sources) / static_cast<double>(count);
    if (summary == RegionSummary::Component) shares = firstComponent(sources, shares) / root;
    rows_ = Eigen::MatrixXd((weights * shares).transpose()) * filter.transform;
  }

  [[nodiscard]] Eigen::VectorXd course(const Eigen::MatrixXd& whitened) const {
    const Eigen::MatrixXd outputs = rows_ * whitened;
    if (power_) return outputs.colwise().squaredNorm().transpose();
    return outputs.row(0).transpose();
  }

 private:
  // F with F Fᵀ = W Wᵀ, and no more columns than rows.
  static Eigen::MatrixXd shortened(const Eigen::MatrixXd& weights) {
    const double size = weights.norm();
    if (weights.cols() <= weights.rows() || size == 0) return weights;
    const Eigen::MatrixXd unit = weights / size;
    Eigensystem gram = eigensystem(unit * unit.transpose());
    for (Index i = 0; i < gram.values.size(); ++i)
      gram.vectors.col(i) *= size * std::sqrt(std::max(gram.values[i], 0.0));
    return gram.vectors;
  }

  // What each component adds to the sum. Opposite banks of a sulcus would cancel unless one were turned over.
  static Eigen::VectorXd alignedShares(const Reconstruction& image, const SourceRegion& region,
                                       const Eigen::MatrixXd& axes, const Eigen::MatrixXd& sources) {
    const int size = image.problem->components();
    if (image.constraint == Constraint::Free) {
      const Eigen::MatrixXd sum = Eigen::MatrixXd(axes * sources).normalized();
      Point main = blockEigensystem(sum.lazyProduct(sum.transpose()), 3).vectors.col(0);
      Index largest = 0;
      main.cwiseAbs().maxCoeff(&largest);
      if (main[largest] < 0) main = -main;
      return axes.transpose() * Eigen::VectorXd(main);
    }
    const Points& normals = image.space->normals;
    Block scatter = Block::Zero();
    Point mean = Point::Zero();
    for (const Index point : region.points) {
      scatter += normals.col(point) * normals.col(point).transpose();
      mean += normals.col(point);
    }
    Point main = blockEigensystem(scatter, 3).vectors.col(0);
    if (main.dot(mean) < 0) main = -main;
    Eigen::VectorXd shares(axes.cols());
    for (Index column = 0; column < axes.cols(); ++column) {
      const Point normal = normals.col(region.points[column / size]);
      shares[column] = std::copysign(1.0, normal.dot(main)) * normal.dot(Point(axes.col(column)));
    }
    return shares;
  }

  // The leading left singular vector, with the sign that makes its course go with that of `mean`.
  static Eigen::VectorXd firstComponent(const Eigen::MatrixXd& sources, const Eigen::VectorXd& mean) {
    const Eigen::MatrixXd unit = sources.normalized();
    const Eigen::VectorXd course = eigensystem(unit.transpose() * unit).vectors.col(0);
    const Eigen::VectorXd pattern = Eigen::VectorXd(unit * course).normalized();
    return pattern.dot(mean) < 0 ? Eigen::VectorXd(-pattern) : pattern;
  }

  bool power_;
  Eigen::MatrixXd rows_;
};

std::vector<std::unique_ptr<RegionFilter>> filtersOf(const Reconstruction& image,
                                                     const std::vector<SourceRegion>& regions,
                                                     RegionSummary summary, const Job& job) {
  if (regions.empty())
    throw InputError("No region holds a source point. Choose another atlas, or grow a region.");
  std::vector<std::unique_ptr<RegionFilter>> filters(regions.size());
  forEachBlock(std::ssize(regions), 1, job, [&](Index i, Index) {
    filters[i] = std::make_unique<RegionFilter>(image, regions[i], summary);
  });
  return filters;
}

// Adds a row for each sample, which starts with `leading`.
void addRegionRows(TextRows& rows, const std::vector<std::string>& leading,
                   const std::vector<std::unique_ptr<RegionFilter>>& filters, const Eigen::MatrixXd& whitened,
                   const TimeAxis& axis) {
  const size_t first = rows.size();
  for (Index i = 0; i < whitened.cols(); ++i)
    rows.emplace_back(leading).push_back(formatNumber(axis.time(i), 9));
  for (const auto& filter : filters) {
    const Eigen::VectorXd course = filter->course(whitened);
    for (Index i = 0; i < course.size(); ++i) rows[first + i].push_back(formatNumber(course[i], 7));
  }
}

TextRows regionHeadings(std::vector<std::string> cells, const std::vector<SourceRegion>& regions,
                        const std::string& unit) {
  cells.emplace_back("time_s");
  for (const SourceRegion& region : regions) cells.push_back(concat(region.name, " [", unit, "]"));
  return {cells};
}

}  // namespace

std::vector<Index> growRegion(const SourceSpace& space, const Sphere& seed) {
  using Reach = std::pair<double, Index>;
  std::priority_queue<Reach, std::vector<Reach>, std::greater<>> front;
  std::vector<bool> reached(space.size());
  std::vector<Index> points;
  for (front.emplace(0, space.nearest(seed.centre)); !front.empty();) {
    const auto [distance, point] = front.top();
    front.pop();
    if (reached[point]) continue;
    reached[point] = true;
    points.push_back(point);
    for (const Index other : space.neighbours(point)) {
      const double further = distance + (space.points.col(other) - space.points.col(point)).norm();
      if (!reached[other] && further <= seed.radius + 1e-9) front.emplace(further, other);
    }
  }
  std::ranges::sort(points);
  return points;
}

std::vector<SourceRegion> regionsOf(const SourceSpace& space, const Parcellation& atlas,
                                    const std::vector<Sphere>& grown) {
  std::vector<SourceRegion> regions;
  regions.reserve(atlas.names.size() + grown.size());
  for (const std::string& name : atlas.names) regions.push_back({name});
  for (Index point = 0; point < space.size(); ++point) {
    if (atlas.labels[point] >= 0) regions[atlas.labels[point]].points.push_back(point);
  }
  std::erase_if(regions, [](const SourceRegion& region) { return region.points.empty(); });
  for (const Sphere& seed : grown) {
    SourceRegion& region = regions.emplace_back();
    const Point centre =
        (space.points.col(space.nearest(seed.centre)) / kMillimetre).array().round() * kMillimetre;
    region.name = concat(seed.radius / kMillimetre, " mm around ", formatPosition(centre));
    region.points = growRegion(space, seed);
  }
  return regions;
}

std::string regionUnit(const Reconstruction& image, RegionSummary summary) {
  return summary == RegionSummary::Power ? concat("(", image.signedUnit(), ")²") : image.signedUnit();
}

Eigen::VectorXf regionCourse(const Reconstruction& image, const SourceRegion& region, RegionSummary summary,
                             const Job& job) {
  return filtersOf(image, {region}, summary, job)
      .front()
      ->course(image.data->whitened.cast<double>())
      .cast<float>();
}

Eigen::MatrixXf regionCourses(const Reconstruction& image, const std::vector<SourceRegion>& regions,
                              RegionSummary summary, const Eigen::MatrixXd& whitened, const Job& job) {
  const auto filters = filtersOf(image, regions, summary, job);
  Eigen::MatrixXf courses(regions.size(), whitened.cols());
  forEachBlock(courses.rows(), 8, job, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) courses.row(i) = filters[i]->course(whitened).cast<float>();
  });
  return courses;
}

TextRows regionRows(const Reconstruction& image, const std::vector<SourceRegion>& regions,
                    RegionSummary summary, const Job& job) {
  const PreparedData& data = *image.data;
  requireMemory(80.0 * static_cast<double>(data.axis.samples * std::ssize(regions)), "The table of regions",
                "Resample, or choose fewer regions.");
  TextRows rows = regionHeadings({}, regions, regionUnit(image, summary));
  addRegionRows(rows, {}, filtersOf(image, regions, summary, job), data.whitened.cast<double>(), data.axis);
  return rows;
}

TextRows regionTrialRows(const Reconstruction& image, const std::vector<SourceRegion>& regions,
                         RegionSummary summary, const Job& job) {
  const auto filters = filtersOf(image, regions, summary, job);
  std::vector<const Trials*> conditions{image.trials.get()};
  if (image.minus) conditions.push_back(image.controlTrials.get());
  TextRows rows = regionHeadings({"condition", "trial"}, regions, regionUnit(image, summary));
  double samples = 0;
  for (const Trials* trials : conditions)
    samples += static_cast<double>(trials->count() * trials->axis().samples);
  requireMemory(samples * static_cast<double>(80 * regions.size() + 200),
                "The table of regions in each trial", "Resample, or choose fewer trials or regions.");
  for (const Trials* trials : conditions) {
    trials->hold(job);
    constexpr Index kAtOnce = 8192;
    const TimeAxis& axis = trials->axis();
    for (Index trial = 0; trial < trials->count(); ++trial) {
      job.report("Regions in each trial", static_cast<double>(trial) / static_cast<double>(trials->count()));
      for (Index done = 0; done < axis.samples; done += kAtOnce) {
        const Index count = std::min(kAtOnce, axis.samples - done);
        trials->visit({trial, done}, count, [&](const Eigen::Ref<const Eigen::MatrixXf>& channels) {
          addRegionRows(rows, {trials->name(), formatNumber(trials->id(trial), 9)}, filters,
                        image.data->whitener * Eigen::MatrixXd(channels.cast<double>()),
                        {axis.time(done), axis.rate, count});
        });
      }
    }
  }
  return rows;
}

}  // namespace sourcescope
