#include "ui/group/group_charts.h"

#include "ui/views/colours.h"

namespace sourcescope::ui {

ShownUnit groupUnit(const GroupResult& result, double largest) {
  return result.common ? mapUnit(result.unit, largest) : sensorUnit(result.sensors->type);
}

void showGrandAverage(LineChart& chart, const GroupResult& result, const std::vector<Index>& rows) {
  const GrandAverage& average = result.average;
  if (average.subjects == 0 || average.axis.samples < 2)
    return chart.setMessage("The subjects have no average in common.");
  const ShownUnit unit = sensorUnit(result.sensors->type);
  const auto lineOf = [&](Eigen::MatrixXf field, const std::string& title, size_t colour) {
    if (rows.empty() && result.sensors->type == ChannelType::Eeg)
      field.rowwise() -= Eigen::RowVectorXf(field.colwise().mean());
    field *= static_cast<float>(unit.factor);
    Eigen::VectorXf values = field.colwise().norm().transpose() / std::sqrt(field.rows());
    if (!rows.empty()) values = Eigen::MatrixXf(field(rows, Eigen::all)).colwise().mean().transpose();
    return ChartLine{values, kSeriesColours.at(colour), qs(title)};
  };
  const AnalysisSettings& analysis = result.study.settings.analysis;
  std::vector<ChartLine> lines{lineOf(average.first, analysis.condition, 1)};
  if (average.second.size() > 0) {
    lines.push_back(lineOf(average.second, analysis.contrast.minus, 0));
    lines.push_back(lineOf(average.first - average.second, "difference", 2));
  }
  // Between groups, what is tested is each one's own mean, in the colours that its subjects' dots have.
  if (!result.groupAverages.empty()) lines.clear();
  for (size_t i = 0; i < result.groupAverages.size(); ++i) {
    const GrandAverage& own = result.groupAverages[i];
    const bool subtracts = own.second.size() > 0;
    lines.push_back(lineOf(subtracts ? Eigen::MatrixXf(own.first - own.second) : own.first,
                           result.plan.groups[i] + (subtracts ? ", difference" : ""), i));
  }
  chart.setVoltage(!rows.empty() && unit.name.endsWith('V'));
  chart.setLines(ChartAxis::ofTime({average.axis.start, average.axis.end()}), std::move(lines),
                 QString(rows.empty() ? "Field strength (%1)" : "Mean (%1)").arg(unit.name));
  chart.setMarkedRange(std::pair(1e3 * result.window.from, 1e3 * result.window.to));
}

void showSubjectValues(DotChart& chart, const GroupResult& result, const std::vector<int>& tests) {
  Eigen::VectorXd values = result.meanOver(tests).cast<double>();
  const ShownUnit unit = groupUnit(result, values.cwiseAbs().maxCoeff());
  values *= unit.factor;
  const GroupDesign& plan = result.plan;
  const bool correlates = !plan.isOneSample() && !plan.comparesGroups();
  const Eigen::VectorXd trait =
      plan.isOneSample() ? Eigen::VectorXd::Ones(values.size()) : result.design.regressor;
  DotChart::Content content{correlates ? qs(plan.trait) : "Subject", unit.name};
  for (Index i = 0; i < values.size(); ++i) {
    const QPointF at(correlates ? trait[i] : static_cast<double>(result.used[i] + 1), values[i]);
    content.dots.push_back(
        {at, kSeriesColours.at(correlates || trait[i] == 1 ? 0 : 1), qs(result.subjects[result.used[i]].id)});
  }
  if (correlates) {
    const Eigen::VectorXd centred = trait.array() - trait.mean();
    const auto fitted = [&](double x) {
      return QPointF(x, values.mean() + (x - trait.mean()) * centred.dot(values) / centred.squaredNorm());
    };
    content.lines.emplace_back(QLineF(fitted(trait.minCoeff()), fitted(trait.maxCoeff())), kSeriesColours[1]);
  }
  for (size_t group = 0; !correlates && group < std::max<size_t>(plan.groups.size(), 1); ++group) {
    const Eigen::VectorXd members = (trait.array() == (group == 0 ? 1 : 0)).cast<double>();
    const double mean = members.dot(values) / members.sum();
    content.lines.emplace_back(QLineF(content.dots.front().at.x(), mean, content.dots.back().at.x(), mean),
                               kSeriesColours.at(group));
    if (plan.comparesGroups()) content.legend.emplace_back(qs(plan.groups[group]), kSeriesColours.at(group));
  }
  chart.setContent(std::move(content));
}

}  // namespace sourcescope::ui
