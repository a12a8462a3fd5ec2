#include "ui/panels/result_panels.h"

#include <QHeaderView>
#include <QSlider>
#include <QTableWidget>
#include "core/analysis/options.h"
#include "core/anatomy/anatomy.h"
#include "ui/panels/controls.h"

namespace sourcescope::ui {

namespace {

struct TableRow {
  Peak peak;
  QStringList cells;
};

// The headings, then the rows.
std::pair<QStringList, std::vector<TableRow>> plainTableOf(const Image& image) {
  std::vector<TableRow> rows;
  const auto time = [](double seconds) { return shortNumber(std::round(1e3 * seconds)); };
  for (const FittedDipole& dipole : image.solution->dipoles) {
    rows.push_back({{dipole.position, 0, dipole.time},
                    {coordinates(dipole.position), shortNumber(1e9 * dipole.moment.norm()), time(dipole.time),
                     shortNumber(100 * dipole.goodness)}});
  }
  if (!rows.empty()) return {{"x, y, z (mm)", "nA·m", "ms", "Fit %"}, rows};
  const ShownUnit unit = mapUnit(image.unit, image.peaks.empty() ? 0 : image.peaks[0].value);
  for (const Peak& peak : image.peaks) {
    rows.push_back(
        {peak, {coordinates(peak.position), shortNumber(peak.value * unit.factor), time(peak.time)}});
  }
  return {{"x, y, z (mm)", unit.name, "ms"}, rows};
}

// The same with the anatomy's coordinates, and the region last.
std::pair<QStringList, std::vector<TableRow>> tableOf(const Image& image) {
  auto table = plainTableOf(image);
  const Anatomy* anatomy = image.anatomy.get();
  if (anatomy == nullptr) return table;
  table.first[0] = "Head x, y, z (mm)";
  if (!anatomy->isTemplate) table.first << "MRI (mm)";
  if (anatomy->model)
    table.first << "MNI (mm)"
                << "Region";
  for (TableRow& row : table.second) {
    const Place place = anatomy->locate(row.peak.position);
    if (!anatomy->isTemplate) row.cells << coordinates(place.mri);
    if (place.mni)
      row.cells << coordinates(*place.mni) << (place.region ? qs(place.region->title()) : "No named region");
  }
  return table;
}

QString summaryOf(const PaneResult& pane) {
  if (!pane.refusal.empty()) return qs(pane.refusal);
  if (const auto& shape = pane.shown.shape) {
    return QString("Peak error %1, width at half maximum %2%3")
        .arg(millimetres(shape->peakError), shape->widthReachesEdge ? "over " : "",
             millimetres(shape->width.value_or(0)));
  }
  if (pane.shown.show != Show::Map) {
    const ShownUnit unit = mapUnit(pane.shown.unit, pane.shown.map.maxCoeff());
    return QString("Mean over the brain: %1 %2")
        .arg(shortNumber(unit.factor * pane.shown.map.cast<double>().mean()), unit.name);
  }
  const auto& truth = pane.image.recording->truth;
  if (!truth)
    return pane.image.peaks.empty() ? "No peak"
                                    : "Strongest at " + coordinates(pane.image.peaks[0].position) + " mm";
  QStringList errors;
  for (const SourceError& error : sourceErrors(*truth, pane.image.peaks))
    errors << (error.found ? millimetres(error.distance) : "no peak");
  return "Error against the simulated sources (○): " + errors.join(", ");
}

QString valueAtCursor(const AnalysisModel& model) {
  const PaneResult* pane = model.pane(0);
  if (pane == nullptr) return {};
  const Point& cursor = model.result()->cursor;
  const SourceSpace& space = *pane->image.space;
  if (space.lattice && (space.points.col(space.nearest(cursor)) - cursor).norm() > space.lattice->spacing)
    return "No source point here";
  const ShownUnit unit = mapUnit(pane->shown.unit, model.scale(0).first);
  return QString("%1 mm: %2 %3")
      .arg(coordinates(cursor),
           shortNumber(unit.factor * pane->shown.map[pane->image.space->nearest(cursor)]), unit.name);
}

}  // namespace

std::vector<QStringList> peakTableText(const Image& image) {
  const auto table = tableOf(image);
  std::vector<QStringList> text{table.first};
  for (const TableRow& row : table.second) text.push_back(row.cells);
  return text;
}

QWidget* makePeakTable(AnalysisModel& model) {
  auto* table = new QTableWidget;
  table->setObjectName("peaks");
  table->setWordWrap(false);
  table->setHorizontalScrollMode(QAbstractItemView::ScrollPerPixel);
  QFont small = table->font();
  small.setPixelSize(11);
  table->setFont(small);
  table->setEditTriggers(QAbstractItemView::NoEditTriggers);
  table->setSelectionBehavior(QAbstractItemView::SelectRows);
  table->setSelectionMode(QAbstractItemView::SingleSelection);
  table->verticalHeader()->setDefaultSectionSize(20);

  table->horizontalHeader()->setStretchLastSection(true);
  table->setToolTip("Click a peak to move the crosshair there.");
  QObject::connect(&model, &AnalysisModel::pictureChanged, table, [&model, table] {
    if (!model.result()) return;
    auto [headings, rows] = tableOf(model.result()->image());
    // The panel is narrow, so a region goes beneath its position.
    const bool named = headings.removeOne("Region");
    for (TableRow& row : rows) {
      if (!named) break;
      const QString region = row.cells.takeLast();
      row.cells[0] += "\n" + region;
    }
    table->verticalHeader()->setDefaultSectionSize(named ? 2 * table->fontMetrics().height() + 4 : 20);
    const QSignalBlocker quiet(table);
    table->setColumnCount(static_cast<int>(headings.size()));
    // Columns that fitted their contents would be measured again for every cell of every frame.
    const double latest = 1e3 * model.result()->image().data->axis.end();
    const QString number = QString(std::max<qsizetype>(4, shortNumber(latest).size()), '0') + " ";
    if (const QString layout = headings.join('|') + (named ? "+" : "") + number;
        table->property("layout") != layout) {
      table->setProperty("layout", layout);
      table->setHorizontalHeaderLabels(headings);
      for (int column = 1; column < table->columnCount(); ++column) {
        const bool place = headings[column].startsWith("MRI") || headings[column].startsWith("MNI");
        const int widest = table->fontMetrics().horizontalAdvance(place ? "−000, −000, −000 " : number) + 4;
        table->setColumnWidth(column, std::max(table->horizontalHeader()->sectionSizeHint(column), widest));
      }
      table->setColumnWidth(0, named ? 146 : 100);
    }
    table->setRowCount(static_cast<int>(rows.size()));
    table->clearSelection();
    for (int row = 0; row < table->rowCount(); ++row) {
      for (int column = 0; column < table->columnCount(); ++column) {
        if (table->item(row, column) == nullptr) table->setItem(row, column, new QTableWidgetItem);
        table->item(row, column)->setText(rows[row].cells[column]);
      }
      QStringList whole;
      for (int column = 0; column < headings.size(); ++column)
        whole << headings[column] + ": " + rows[row].cells[column];
      table->item(row, 0)->setData(Qt::ToolTipRole, whole.join('\n'));
      if (rows[row].peak.position == model.cursor() && table->selectedItems().isEmpty())
        table->selectRow(row);
    }
  });
  QObject::connect(table, &QTableWidget::itemSelectionChanged, [&model, table] {
    if (table->selectedItems().isEmpty()) return;
    const Point position =
        tableOf(model.result()->image()).second.at(table->selectedItems().front()->row()).peak.position;
    model.change([&](Work& work) { work.cursor = position; });
  });
  return table;
}

QWidget* makeSummary(AnalysisModel& model, size_t pane) {
  QLabel* label = plainLabel("summary");
  label->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  label->setWordWrap(false);
  Controls(model).follow(label, [&model, label, pane] {
    if (model.pane(pane) != nullptr) label->setText(summaryOf(*model.pane(pane)));
  });
  return label;
}

QWidget* makeDisplayBar(AnalysisModel& model) {
  const Controls controls(model);
  QComboBox* show = controls.choice(
      "show", showChoices(), [](const Work& work) { return static_cast<int>(work.panes[0].show); },
      [](Work& work, int index) {
        for (Pane& pane : work.panes) pane.show = static_cast<Show>(index);
      });
  show->setMinimumContentsLength(15);
  show->setToolTip("The map of the data, or how the filter resolves sources. Kernels follow the crosshair.");
  auto* threshold = new QSlider(Qt::Horizontal);
  threshold->setObjectName("threshold");
  threshold->setRange(0, 99);
  threshold->setFixedWidth(80);
  auto* thresholdLabel = new QLabel;
  thresholdLabel->setFixedWidth(thresholdLabel->fontMetrics().horizontalAdvance("Threshold 99 % "));
  QObject::connect(threshold, &QSlider::valueChanged, [&model](int percent) {
    model.changeDisplay([&](Display& display) { display.threshold = percent / 100.0; });
  });
  auto* hold = new QCheckBox("Hold scale");
  hold->setObjectName("holdScale");
  hold->setToolTip("Keeps the colour scale while time and settings change.");
  QObject::connect(hold, &QCheckBox::clicked, [&model](bool on) {
    model.changeDisplay([&](Display& display) { display.holdScale = on; });
  });
  QCheckBox* follow = controls.check(
      "followPeak", "Follow peak", [](const Work& work) { return !work.cursor; },
      [&model](Work& work, bool on) { work.cursor = on ? std::nullopt : std::optional(model.cursor()); });
  follow->setToolTip("Keeps the crosshair on the strongest peak.");
  auto* value = new QLabel;
  value->setObjectName("cursorValue");
  value->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  value->setIndent(4);
  value->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
  controls.follow(value, [&model, threshold, thresholdLabel, hold, value] {
    const QSignalBlocker quiet(threshold);
    threshold->setValue(static_cast<int>(std::lround(100 * model.display().threshold)));
    thresholdLabel->setText(QString("Threshold %1 %").arg(threshold->value()));
    hold->setChecked(model.display().holdScale);
    value->setText(valueAtCursor(model));
  });
  QWidget* bar = rowOf({show, thresholdLabel, threshold, hold, follow, value});
  static_cast<QBoxLayout*>(bar->layout())->setStretchFactor(value, 1);
  return bar;
}

}  // namespace sourcescope::ui
