#include "ui/review/events_panel.h"

#include <QFileDialog>
#include <QHeaderView>
#include <QMenu>

#include "core/data/annotations.h"
#include "core/io/annotations_file.h"
#include "core/preprocess/segments.h"
#include "ui/common/widgets.h"
#include "ui/review/page_controls.h"

namespace sourcescope::ui {

EventsPanel::EventsPanel(ReviewModel& model, QWidget* parent)
    : QWidget(parent), model_(model), table_(new QTableView), label_(new QLineEdit("spike")) {
  listed_.setSourceModel(&model.events());
  listed_.setFilterKeyColumn(EventList::kLabel);
  listed_.setFilterCaseSensitivity(Qt::CaseInsensitive);
  auto* search = new QLineEdit;
  search->setObjectName("eventSearch");
  search->setPlaceholderText("Show only labels with…");
  search->setClearButtonEnabled(true);
  connect(search, &QLineEdit::textChanged, &listed_, &QSortFilterProxyModel::setFilterFixedString);
  table_->setObjectName("events");
  table_->setAccessibleName("Events");
  table_->setModel(&listed_);
  table_->setSelectionBehavior(QAbstractItemView::SelectRows);
  table_->setEditTriggers(QAbstractItemView::DoubleClicked | QAbstractItemView::EditKeyPressed);
  table_->setShowGrid(false);
  table_->setWordWrap(false);
  table_->setTabKeyNavigation(false);
  table_->verticalHeader()->hide();
  table_->verticalHeader()->setDefaultSectionSize(fontMetrics().height() + 4);
  table_->horizontalHeader()->setStretchLastSection(true);
  table_->setColumnWidth(EventList::kOnset, fontMetrics().horizontalAdvance("00:00:00.000") + 8);
  table_->setColumnWidth(EventList::kDuration, fontMetrics().horizontalAdvance("00.0 ms") + 14);
  connect(table_, &QTableView::clicked, this, &EventsPanel::showRow);
  connect(table_->selectionModel(), &QItemSelectionModel::currentRowChanged, this,
          [this](const QModelIndex& index) {
            if (table_->hasFocus() && index.isValid()) showRow(index);
          });
  label_->setObjectName("newLabel");
  label_->setAccessibleName("Label of a new event");
  label_->setToolTip(
      "The label of the next annotation. One that starts with \"bad\" keeps epochs out of averages.");
  connect(label_, &QLineEdit::returnPressed, this, &EventsPanel::addMarked);
  auto* add = new QPushButton("Add");
  add->setObjectName("addEvent");
  add->setToolTip("Annotates the cursor or the marked span (M).");
  connect(add, &QPushButton::clicked, this, &EventsPanel::addMarked);
  connect(
      &model.events(), &QAbstractItemModel::rowsInserted, this,
      [this](const QModelIndex&, int row) {
        table_->setCurrentIndex(listed_.mapFromSource(model_.events().index(row, EventList::kLabel)));
      },
      Qt::QueuedConnection);
  QCheckBox* snap = displayCheck(model, "snapMarks", "Snap", &ReviewDisplay::snaps);
  snap->setToolTip(
      "A spike that is marked moves to the peak within 60 ms. The keys 1 to 7 mark spikes of seven types, 8 "
      "a seizure and 9 a bad span.");
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins(3, 3, 3, 3);
  layout->addWidget(columnOf({search, table_, rowOf({label_, add, snap}), buttons()}, 1));
}

QWidget* EventsPanel::buttons() {
  auto* remove = new QPushButton("Delete");
  remove->setObjectName("deleteEvent");
  connect(remove, &QPushButton::clicked, this, [this] {
    std::vector<int> rows;
    for (const QModelIndex& index : table_->selectionModel()->selectedRows())
      rows.push_back(listed_.mapToSource(index).row());
    model_.events().remove(rows);
    table_->clearSelection();
  });
  const auto enableRemove = [this, remove] {
    enableUnless(*remove, !table_->selectionModel()->hasSelection(), "Select events in the list first.");
  };
  connect(table_->selectionModel(), &QItemSelectionModel::selectionChanged, remove, enableRemove);
  connect(&listed_, &QAbstractItemModel::modelReset, remove, enableRemove);
  auto* save = new QPushButton("Save");
  save->setObjectName("saveEvents");
  connect(save, &QPushButton::clicked, this, [this] { model_.saveAnnotations(); });
  connect(&model_, &ReviewModel::unsavedChanged, save, [this, save] {
    save->setEnabled(model_.unsaved());
    save->setToolTip(model_.unsaved() ? "Saves annotations and bad channels in a file of their own (Ctrl+S)."
                                      : "Nothing has changed.");
  });
  auto* more = new QPushButton("More");
  more->setMenu(new QMenu(more));
  more->menu()->addAction("Save as…", this, &EventsPanel::saveAs);
  more->menu()->addAction("Import…", this, [this] {
    const QString path = QFileDialog::getOpenFileName(this, "Import annotations",
                                                      QFileInfo(qs(model_.recording()->header().name)).path(),
                                                      "Annotations (*.tsv *.csv *.txt *.edf);;All files (*)");
    if (!path.isEmpty()) model_.importAnnotations(path.toStdString());
  });
  return rowOf({remove, save, more});
}

void EventsPanel::saveAs() {
  const QString path = QFileDialog::getSaveFileName(
      this, "Save annotations", qs(annotationsPath(model_.recording()->header().name).string()),
      "Tables (*.tsv)");
  if (!path.isEmpty()) model_.saveAnnotations(path.toStdString());
}

void EventsPanel::showRow(const QModelIndex& index) {
  const Event& event = model_.events().entries().at(listed_.mapToSource(index).row()).event;
  model_.goTo(event.onset, event.onset + event.duration);
}

void EventsPanel::addMarked() {
  const std::string label = label_->text().trimmed().toStdString();
  model_.addMark(label.empty() || marksBreak({.label = label}) ? "note" : label);
}

void EventsPanel::jump(bool forward) {
  if (model_.picture() == nullptr) return;
  const TimeAxis axis = model_.recording()->axis();
  const Index now = axis.nearest(model_.view().marked().from);
  for (int i = 0; i < listed_.rowCount(); ++i) {
    const QModelIndex index = listed_.index(forward ? i : listed_.rowCount() - 1 - i, EventList::kLabel);
    const Index sample =
        axis.nearest(model_.events().entries()[listed_.mapToSource(index).row()].event.onset);
    if (forward ? sample <= now : sample >= now) continue;
    table_->setCurrentIndex(index);
    showRow(index);
    return;
  }
  emit model_.reported(forward ? "There is no later event." : "There is no earlier event.");
}

}  // namespace sourcescope::ui
