#include "ui/image/panels/peak_table.h"

#include <QListWidget>
#include <QPainter>
#include <QStyledItemDelegate>
#include "core/anatomy/anatomy.h"
#include "core/study/verdict.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"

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
  const auto time = [format = TimeFormat::of(*image.recording)](double seconds) {
    return format.text(seconds);
  };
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
  if (!rows.empty()) return {first + QStringList{"nA·m", "Time", "Fit %", "Orientation"}, rows};
  const ShownUnit unit = mapUnit(image.unit, image.peaks.empty() ? 0 : std::abs(image.peaks[0].value));
  for (const Peak& peak : image.peaks)
    add(peak, false, {shortNumber(peak.value * unit.factor), time(peak.time)});
  return {first + QStringList{unit.name, "Time"}, rows};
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

// The place by name, its coordinates, and its numbers.
QString cardOf(const QStringList& headings, const TableRow& row) {
  QStringList places;
  QStringList numbers;
  QString title;
  for (qsizetype column = 0; column < headings.size(); ++column) {
    const QString& heading = headings[column];
    const QString& cell = row.cells[column];
    if (heading == "Region") {
      title = cell;
    } else if (heading.endsWith("(mm)")) {
      places << (column == 0 ? "Head" : heading.left(3)) + " " + cell;
    } else if (heading == "p" || heading == "± mm") {
      if (!cell.isEmpty() && cell != "–")
        numbers << (heading != "p" ? "±" + cell + " mm" : cell.startsWith('<') ? "p " + cell : "p = " + cell);
    } else if (heading == "Fit %" || heading == "Orientation") {
      numbers << (heading == "Orientation" ? "along " + cell : "fit " + cell + " %");
    } else if (heading != "λ²" && heading != "Loading") {
      numbers << (heading == "Time" ? cell : cell + " " + heading);
    }
  }
  // Lines break between the parts alone.
  for (QStringList* parts : {&places, &numbers}) parts->replaceInStrings(" ", QChar(QChar::Nbsp));
  return (title.isEmpty() ? "" : title + "\n") + places.join(" · ") + " mm\n" + numbers.join(" · ");
}

// The first line is bold, and the text is never cut.
class PeakCard : public QStyledItemDelegate {
 public:
  explicit PeakCard(QListWidget* list) : QStyledItemDelegate(list), list_(list) {}

  void paint(QPainter* painter, const QStyleOptionViewItem& option, const QModelIndex& index) const override {
    painter->save();
    if (option.state.testFlag(QStyle::State_Selected))
      painter->fillRect(option.rect, coloursOf(Tone::Info).fill);
    painter->setPen(index.data(Qt::UserRole).toBool() ? option.palette.placeholderText().color()
                                                      : option.palette.text().color());
    lay(index, option.rect, painter);
    painter->restore();
  }

  [[nodiscard]] QSize sizeHint(const QStyleOptionViewItem& /*option*/,
                               const QModelIndex& index) const override {
    return {1, lay(index, list_->viewport()->rect(), nullptr)};
  }

 private:
  // Gives the height.
  int lay(const QModelIndex& index, const QRect& place, QPainter* painter) const {
    const QString text = index.data().toString();
    QRect room(place.left() + 5, place.top() + 3, place.width() - 8, 1000);
    QFont font = list_->font();
    for (const bool first : {true, false}) {
      font.setBold(first);
      const QString part = first ? text.section('\n', 0, 0) : text.section('\n', 1);
      if (painter != nullptr) {
        painter->setFont(font);
        painter->drawText(room, Qt::TextWordWrap, part);
      }
      room.setTop(room.top() + QFontMetrics(font).boundingRect(room, Qt::TextWordWrap, part).height());
    }
    return room.top() + 4 - place.top();
  }

  const QListWidget* list_;
};

}  // namespace

std::vector<QStringList> peakTableText(const Reconstruction& image) {
  const auto table = tableOf(image);
  std::vector<QStringList> text{table.first};
  for (const TableRow& row : table.second) text.push_back(row.cells);
  return text;
}

QWidget* makePeakList(AnalysisModel& model) {
  auto* list = new QListWidget;
  list->setObjectName("peaks");
  list->setAccessibleName("Peaks");
  changeFontSize(*list, -0.75);
  list->setItemDelegate(new PeakCard(list));
  list->setResizeMode(QListView::Adjust);
  list->setWordWrap(true);
  list->setVerticalScrollMode(QAbstractItemView::ScrollPerPixel);
  list->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  list->setToolTip(
      "Click a peak to move the crosshair there. p is the chance that noise gives such a peak,\n"
      "and ± mm the radius that holds its source with 95 % confidence.");
  const auto fill = [&model, list] {
    if (!model.result()) return;
    const auto [headings, rows] = tableOf(model.result()->image());
    const QSignalBlocker quiet(list);
    while (list->count() > std::ssize(rows)) delete list->item(list->count() - 1);
    list->clearSelection();
    for (int row = 0; row < std::ssize(rows); ++row) {
      if (row == list->count()) list->addItem("");
      list->item(row)->setText(QString::number(row + 1) + ". " + cardOf(headings, rows[row]));
      list->item(row)->setData(Qt::UserRole,
                               rows[row].confidence != nullptr && rows[row].confidence->withinNoise());
      if (rows[row].peak.position == model.cursor() && list->selectedItems().isEmpty())
        list->setCurrentRow(row, QItemSelectionModel::Select);
    }
  };
  QObject::connect(&model, &AnalysisModel::pictureChanged, list, fill);
  QObject::connect(&model, &AnalysisModel::verdictArrived, list, fill);
  QObject::connect(list, &QListWidget::itemSelectionChanged, [&model, list] {
    if (list->selectedItems().isEmpty() || !model.result()) return;
    const Point position =
        tableOf(model.result()->image()).second.at(list->row(list->selectedItems().front())).peak.position;
    model.change([&](ImagingRequest& request) { request.cursor = position; });
  });
  return list;
}

}  // namespace sourcescope::ui
