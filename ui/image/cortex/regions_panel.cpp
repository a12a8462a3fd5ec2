#include "ui/image/cortex/regions_panel.h"

#include <QComboBox>
#include <QFormLayout>
#include <QListWidget>
#include <QPushButton>
#include <QSpinBox>
#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/image/cortex/cortex_engine.h"
#include "ui/image/panels/controls.h"
#include "ui/views/colours.h"
#include "ui/views/line_chart.h"

namespace sourcescope::ui {

namespace {

QComboBox* atlasChoice(AnalysisModel& model) {
  QComboBox* combo = comboOf("atlasName", {});
  combo->setAccessibleName("Atlas");
  Controls(model).follow(combo, [&model, combo] {
    const std::string& atlas = model.request().settings.regions.atlas;
    const PlacedCortex* cortex = model.result() ? model.result()->image().space->cortex.get() : nullptr;
    std::vector<Choice> choices{{"", "Automatic"}};
    for (const Choice& choice : atlasChoices()) {
      const bool annotation = choice.id == "aparc" || choice.id.starts_with("aparc.");
      if (!annotation || choice.id == atlas ||
          (cortex != nullptr &&
           std::ranges::count(cortex->own->parcellations, choice.id, &Parcellation::name) > 0))
        choices.push_back(choice);
    }
    if (std::ranges::count(choices, atlas, &Choice::id) == 0) choices.push_back({atlas, "The chosen file"});
    setItems(*combo, choices);
    combo->setCurrentIndex(combo->findData(qs(atlas)));
  });
  QObject::connect(combo, &QComboBox::activated, [&model, combo] {
    model.change([&](ImagingRequest& request) {
      request.settings.regions.atlas = combo->currentData().toString().toStdString();
    });
  });
  return combo;
}

// The grown region that the crosshair is in.
std::optional<size_t> currentGrown(const AnalysisModel& model) {
  const CortexResult* cortex = model.cortex();
  if (cortex == nullptr || !cortex->current) return std::nullopt;
  const size_t count = model.request().settings.regions.grown.size();
  const size_t fromEnd = cortex->regions->size() - cortex->current.value_or(0);
  return fromEnd <= count ? std::optional(count - fromEnd) : std::nullopt;
}

QWidget* growingRow(AnalysisModel& model) {
  auto* radius = new QSpinBox;
  radius->setObjectName("growRadius");
  radius->setAccessibleName("Radius of a grown region");
  radius->setRange(0, 200);
  radius->setValue(15);
  radius->setSuffix(" mm");
  auto* grow = new QPushButton("Grow");
  grow->setObjectName("growRegion");
  grow->setToolTip("Makes a region of the sources within this distance of the crosshair.");
  auto* remove = new QPushButton("Remove");
  remove->setObjectName("removeRegion");
  QObject::connect(grow, &QPushButton::clicked, [&model, radius] {
    if (!model.result()) return;
    const SourceSpace& space = *model.result()->image().space;
    const Sphere seed{space.points.col(space.nearest(model.cursor())), radius->value() * kMillimetre};
    model.change([&](ImagingRequest& request) {
      std::vector<Sphere>& grown = request.settings.regions.grown;
      if (std::ranges::count(grown, seed) == 0) grown.push_back(seed);
    });
  });
  QObject::connect(remove, &QPushButton::clicked, [&model] {
    const auto index = currentGrown(model);
    if (!index) return;
    model.change([place = static_cast<Index>(*index)](ImagingRequest& request) {
      std::vector<Sphere>& grown = request.settings.regions.grown;
      grown.erase(grown.begin() + place);
    });
  });
  const auto show = [&model, remove] {
    enableUnless(*remove, !currentGrown(model), "Put the crosshair in a grown region.");
  };
  QObject::connect(&model, &AnalysisModel::cortexChanged, remove, show);
  show();
  return rowOf({radius, grow, remove});
}

QListWidget* regionList(AnalysisModel& model) {
  auto* list = new QListWidget;
  list->setObjectName("regions");
  list->setAccessibleName("Regions");
  list->setToolTip("Click a region to move the crosshair to its strongest point.");
  list->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  QObject::connect(
      &model, &AnalysisModel::cortexChanged, list,
      [&model, list, listed = std::shared_ptr<const std::vector<SourceRegion>>()]() mutable {
        const QSignalBlocker quiet(list);
        const CortexResult* cortex = model.cortex();
        const auto regions = cortex != nullptr ? cortex->regions : nullptr;
        if (std::exchange(listed, regions) != regions) {
          list->clear();
          for (size_t i = 0; regions && i < regions->size(); ++i) list->addItem(qs((*regions)[i].name));
        }
        list->setCurrentRow(cortex != nullptr ? static_cast<int>(cortex->current.value_or(-1)) : -1);
      });
  QObject::connect(list, &QListWidget::currentRowChanged, [&model](int row) {
    const CortexResult* cortex = model.cortex();
    if (row < 0 || cortex == nullptr || !cortex->regions || !model.result() ||
        cortex->space != model.result()->image().space)
      return;
    const Eigen::VectorXf& locator = model.result()->image().locator;
    const Index strongest =
        std::ranges::max(cortex->regions->at(row).points, {}, [&](Index point) { return locator[point]; });
    model.change([&](ImagingRequest& request) { request.cursor = cortex->space->points.col(strongest); });
  });
  return list;
}

}  // namespace

QWidget* makeRegionsPanel(AnalysisModel& model) {
  const SettingForm<AnalysisSettings> settings = Controls(model).settings();
  auto* choices = new QWidget;
  QFormLayout* form = compactForm(choices);
  form->addRow("Atlas", atlasChoice(model));
  Setting file = settings.option("atlas").about;
  file.title = "Other atlas";
  file.unset.clear();
  addSettingRow(*form, file, settings.link(settings.option("atlas")));
  settings.addRow(*form, "region-summary");
  form->addRow(growingRow(model));
  return columnOf({choices, regionList(model)}, 1);
}

QWidget* makeRegionCourse(AnalysisModel& model) {
  auto* chart = new LineChart;
  chart->setObjectName("regionCourse");
  chart->setAccessibleName("Time course of the region");
  chart->setAccessibleName("The region's time course");
  QObject::connect(&model, &AnalysisModel::cortexChanged, chart, [&model, chart] {
    const CortexResult* cortex = model.cortex();
    if (cortex == nullptr) return chart->setMessage(" ");
    if (!cortex->fault.empty()) return chart->setMessage(qs(cortex->fault));
    if (!cortex->current) return chart->setMessage("The crosshair is in no region.");
    if (cortex->course.size() < 2) return chart->setMessage("The data have no course in time.");
    const ShownUnit unit = mapUnit(cortex->unit, cortex->course.cwiseAbs().maxCoeff());
    const QString name = qs(cortex->regions->at(cortex->current.value_or(0)).name);
    chart->setLines(ChartAxis::ofTime({cortex->axis.start, cortex->axis.end()}, model.timeFormat()),
                    {{cortex->course * static_cast<float>(unit.factor), kSeriesColours[0], name}}, unit.name);
  });
  Controls(model).follow(chart, [&model, chart] {
    if (!model.result()) return;
    const Reconstruction& image = model.result()->image();
    // An instant must still be a few pixels wide.
    const double half = (image.data->axis.end() - image.data->axis.start) / 200;
    chart->setMarkedRange(
        std::pair(1e3 * (image.imagedTimes().from - half), 1e3 * (image.imagedTimes().to + half)));
  });
  return chart;
}

}  // namespace sourcescope::ui
