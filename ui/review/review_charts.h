#pragma once

#include "core/preprocess/averaging.h"
#include "ui/review/review_request.h"

namespace sourcescope::ui {

// What Review's workers compute for the components and for the trials.

/// The components' traces on the page, and their averages at an event. All are high-passed as for the fit.
struct ComponentCharts {
  std::shared_ptr<const Decomposition> components;
  Interval span;
  Eigen::MatrixXf traces;
  std::string event;
  Interval lockedSpan;
  Eigen::MatrixXf locked;  ///< Empty when the event has no trial.
};

/// `last` may be null, and may spare the averages.
ComponentCharts computeComponentCharts(const ReviewPicture& picture, const std::vector<Event>& events,
                                       const std::string& event, const ComponentCharts* last, const Job& job);

/// One condition's single trials at one channel.
struct TrialCharts {
  std::shared_ptr<const Averages> averages;
  Index condition = 0;
  Index channel = 0;
  Eigen::MatrixXf trials;  ///< Trials × samples.
  std::vector<double> ids;
};

/// Without such a `condition` it takes the first, and without such a `channel` the one with the largest
/// average.
TrialCharts computeTrialCharts(const std::shared_ptr<const Averages>& averages, const std::string& condition,
                               const std::string& channel, const Job& job);

}  // namespace sourcescope::ui
