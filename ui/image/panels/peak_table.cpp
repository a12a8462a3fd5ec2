#include "ui/image/panels/peak_table.h"

#include <QHeaderView>
#include <QTableWidget>
#include "core/anatomy/anatomy.h"
#include "core/study/verdict.h"
#include "ui/common/format.h"

namespace sourcescope::ui {

namespace {

struct TableRow {
  Peak peak;
  QStringList cells;
  const Confidence* confidence = nullptr;
};

QString regionText(const Reconstruction& image, const TableRow& row) {
  // A name comes with the verdict, which says how fine it may be.
  if (row.confidence == nullptr && image.weighed) return "…";
  if (row.confidence != nullptr && row.confidence->withinNoise()) return "Within the noise";
  const std::string name = regionName(*image.anatomy, row.peak.position, row.confidence);
  if (!name.empty()) return qs(name);
  return row.confidence != nullptr && row.confidence->region ? "Too uncertain to name" : "No named region";
}

QStringList confidenceCells(const Confidence* confidence) {
  if (confidence == nullptr) return {"", ""};
  return {confidence->p ? qs(chanceText(*confidence->p)).mid(2).remove("= ").remove(' ') : "–",
          QString::number(std::ceil(confidence->radius95 / kMillimetre))};
}

// The headings, then the rows.
std::pair<QStringList, std::vector<TableRow>> plainTableOf(const Reconstruction& image) {
  std::vector<TableRow> rows;
  const auto time = [](double seconds) { return shortNumber(std::round(1e3 * seconds)); };
  const auto add = [&](const Peak& peak, bool dipole, const QStringList& rest) {
    const Confidence* confidence = confidenceOf(image, rows.size(), dipole);
    rows.push_back(
        {peak, QStringList{coordinates(peak.position)} + confidenceCells(confidence) + rest, confidence});
  };
  for (const FittedDipole& dipole : image.solution->dipoles) {
    add({dipole.position, 0, dipole.time}, true,
        {shortNumber(1e9 * dipole.moment.norm()), time(dipole.time), shortNumber(100 * dipole.goodness),
         directionText(dipole.moment)});
  }
  const QStringList first{"x, y, z (mm)", "p", "± mm"};
  if (!rows.empty()) return {first + QStringList{"nA·m", "ms", "Fit %", "Orientation"}, rows};
  const ShownUnit unit = mapUnit(image.unit, image.peaks.empty() ? 0 : std::abs(image.peaks[0].value));
  for (const Peak& peak : image.peaks)
    add(peak, false, {shortNumber(peak.value * unit.factor), time(peak.time)});
  return {first + QStringList{unit.name, "ms"}, rows};
}

// The same with the anatomy's coordinates and λ², and the region last.
std::pair<QStringList, std::vector<TableRow>> tableOf(const Reconstruction& image) {
  auto table = plainTableOf(image);
  const Anatomy* anatomy = image.anatomy.get();
  const auto addColumn = [&](const QString& heading, const std::function<QString(const TableRow&)>& cell) {
    table.first << heading;
    for (TableRow& row : table.second) row.cells << cell(row);
  };
  if (anatomy != nullptr) table.first[0] = "Head x, y, z (mm)";
  if (anatomy != nullptr && !anatomy->isTemplate)
    addColumn("MRI (mm)",
              [&](const TableRow& row) { return coordinates(anatomy->toMri * row.peak.position); });
  const bool named = anatomy != nullptr && anatomy->model;
  if (named)
    addColumn("MNI (mm)",
              [&](const TableRow& row) { return coordinates(anatomy->mniOf(row.peak.position)); });
  if (const auto& value = image.solution->regularisation)
    addColumn(image.solution->gram ? "λ²" : "Loading",
              [text = shortNumber(*value)](const TableRow&) { return text; });
  if (named) addColumn("Region", [&](const TableRow& row) { return regionText(image, row); });
  return table;
}

QString widestOf(const QString& heading, const QString& number) {
  if (heading == "Orientation") return "−0.00, −0.00, −0.00 ";
  if (heading == "p" || heading == "λ²") return "<0.001 ";
  return heading.startsWith("MRI") || heading.startsWith("MNI") ? "−000, −000, −000 " : number;
}

}  // namespace

std::vector<QStringList> peakTableText(const Reconstruction& image) {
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
  table->setToolTip(
      "Click a peak to move the crosshair there. p is the chance that noise gives such a peak,\n"
      "and ± mm the radius that holds its source with 95 % confidence.");
  const auto fill = [&model, table] {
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
        const int widest = table->fontMetrics().horizontalAdvance(widestOf(headings[column], number)) + 4;
        table->setColumnWidth(column, std::max(table->horizontalHeader()->sectionSizeHint(column), widest));
      }
      table->setColumnWidth(0, named ? 160 : 100);
    }
    table->setRowCount(static_cast<int>(rows.size()));
    table->clearSelection();
    for (int row = 0; row < table->rowCount(); ++row) {
      for (int column = 0; column < table->columnCount(); ++column) {
        if (table->item(row, column) == nullptr) table->setItem(row, column, new QTableWidgetItem);
        table->item(row, column)->setText(rows[row].cells[column]);
        const bool noise = rows[row].confidence != nullptr && rows[row].confidence->withinNoise();
        table->item(row, column)
            ->setData(Qt::ForegroundRole, noise ? QVariant(QColor(Qt::gray)) : QVariant());
      }
      QStringList whole;
      for (int column = 0; column < headings.size(); ++column)
        whole << headings[column] + ": " + rows[row].cells[column];
      table->item(row, 0)->setData(Qt::ToolTipRole, whole.join('\n'));
      if (rows[row].peak.position == model.cursor() && table->selectedItems().isEmpty())
        table->selectRow(row);
    }
  };
  QObject::connect(&model, &AnalysisModel::pictureChanged, table, fill);
  QObject::connect(&model, &AnalysisModel::verdictArrived, table, fill);
  QObject::connect(table, &QTableWidget::itemSelectionChanged, [&model, table] {
    if (table->selectedItems().isEmpty()) return;
    const Point position =
        tableOf(model.result()->image()).second.at(table->selectedItems().front()->row()).peak.position;
    model.change([&](ImagingRequest& request) { request.cursor = position; });
  });
  return table;
}

}  // namespace sourcescope::ui
