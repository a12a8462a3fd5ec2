#include "ui/group/subject_tree.h"

#include <QDialog>
#include <QDialogButtonBox>
#include <QFileInfo>
#include <QFormLayout>
#include <QHeaderView>
#include <QKeyEvent>
#include <QTimer>

#include "core/cohort/group_files.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/group/group_controls.h"

namespace sourcescope::ui {
namespace {

void setChildCount(QTreeWidgetItem& parent, size_t count) {
  while (parent.childCount() > static_cast<int>(count)) delete parent.child(parent.childCount() - 1);
  while (parent.childCount() < static_cast<int>(count)) new QTreeWidgetItem(&parent);
}

void setCell(QTreeWidgetItem& item, int column, const std::string& text, const std::string& tip = {}) {
  item.setText(column, qs(text));
  item.setToolTip(column, text.empty() && tip.empty()
                              ? ""
                              : "<p>" + qs(tip.empty() ? text : tip).toHtmlEscaped().replace("\n", "<br>"));
}

void showAsLink(QTreeWidgetItem& item, const std::string& name, const std::string& tip, bool ticked) {
  setCell(item, SubjectTree::kName, name, "Click the name to open it in Image.\n" + tip);
  item.setCheckState(SubjectTree::kName, ticked ? Qt::Checked : Qt::Unchecked);
  QFont font = item.treeWidget()->font();
  font.setUnderline(true);
  item.setFont(SubjectTree::kName, font);
  item.setForeground(SubjectTree::kName, item.treeWidget()->palette().link());
}

void showTrials(QTreeWidgetItem& item, const std::vector<TrialCount>& counts) {
  std::vector<std::string> kept;
  kept.reserve(counts.size());
  for (const TrialCount& count : counts)
    kept.push_back(concat(count.kept, count.rejected > 0 ? concat("/", count.kept + count.rejected) : ""));
  setCell(item, SubjectTree::kTrials, join(kept, ", "), trialsText(counts));
}

void showRun(QTreeWidgetItem& item, const SubjectRun& run, const SubjectQuality& quality) {
  const auto found = std::ranges::find(quality.runs, run.file, &RunQuality::file);
  const RunQuality own = found == quality.runs.end() ? RunQuality() : *found;
  showAsLink(item, QFileInfo(qs(run.file)).fileName().toStdString(), run.file, run.included);
  showTrials(item, own.trials);
  setCell(item, SubjectTree::kComponents, own.trials.empty() ? "" : concat(own.removedComponents));
  setCell(item, SubjectTree::kVerdict,
          own.fault.empty() ? "" : "✗ " + replaceAll(own.fault, run.file + ": ", ""));
  setChildCount(item, own.trials.size());
  for (int i = 0; i < item.childCount(); ++i) {
    setCell(*item.child(i), SubjectTree::kName, own.trials[i].condition);
    showTrials(*item.child(i), {own.trials[i]});
  }
}

void showSubject(QTreeWidgetItem& item, const StudySubject& subject, const SubjectReport& report) {
  std::vector<std::string> about;
  for (const auto& [name, text] : subject.traits) about.push_back(concat(name, ": ", text));
  for (const auto& [name, text] : subject.own) about.push_back(concat(name, ": ", text));
  showAsLink(item, subject.id, join(about, "\n"), subject.included);
  const SubjectQuality quality = report.data ? report.data->quality : SubjectQuality();
  const bool isRead = report.data && report.data->recording;
  showTrials(item, quality.trials());
  setCell(item, SubjectTree::kBad, isRead ? concat(quality.badChannels.size()) : "",
          join(quality.badChannels, ", "));
  setCell(item, SubjectTree::kComponents, isRead ? concat(quality.removedComponents()) : "");
  setCell(item, SubjectTree::kSnr, quality.snr ? formatNumber(quality.snr.value_or(0), 2) : "");
  std::string verdict = report.data ? "" : "Waiting";
  if (const auto& own = report.verdict) verdict = (own->reliable ? "✓ " : "⚠ ") + own->text;
  std::string fault = report.fault;
  for (const SubjectRun& run : subject.runs) fault = replaceAll(fault, run.file + ": ", "");
  if (!fault.empty()) verdict = "✗ Not used. " + fault;
  if (!subject.included) verdict = "Left out";
  setCell(item, SubjectTree::kVerdict, verdict, concat(verdict, "\n", join(report.warnings, "\n")));
  setChildCount(item, subject.runs.size());
  for (int i = 0; i < item.childCount(); ++i) showRun(*item.child(i), subject.runs[i], quality);
}

}  // namespace

SubjectTree::SubjectTree(GroupModel& model) : model_(model) {
  setObjectName("subjects");
  setAccessibleName("Subjects");
  setUniformRowHeights(true);
  setHeaderLabels({"Subject", "Trials", "Bad", "ICA", "SNR", "Verdict"});
  const std::array tips{"A tick keeps it in the study.",
                        "Kept, of each condition.",
                        "Bad channels.",
                        "Independent components that were removed.",
                        "The strongest field over the baseline's.",
                        "Of its own strongest response, in the condition with the most trials."};
  const std::array widths{150, 78, 38, 38, 44, 100};
  header()->setMinimumSectionSize(30);
  for (int column = 0; column < columnCount(); ++column) {
    headerItem()->setToolTip(column, tips.at(column));
    setColumnWidth(column, widths.at(column));
  }
  // Changes come in bursts, and the map must not wait for the table.
  auto* soon = new QTimer(this);
  soon->setSingleShot(true);
  connect(soon, &QTimer::timeout, this, &SubjectTree::showStudy);
  connect(&model.runner(), &JobRunner::progressed, this, [soon] {
    if (!soon->isActive()) soon->start(300);
  });
  for (const auto signal : {&Model::requestChanged, &Model::pictureChanged})
    connect(&model, signal, soon, [soon] { soon->start(0); });
  connect(this, &QTreeWidget::itemChanged, this, &SubjectTree::takeTicks);
}

void SubjectTree::showStudy() {
  const QSignalBlocker quiet(this);
  const std::vector<StudySubject>& subjects = model_.study().subjects;
  setChildCount(*invisibleRootItem(), subjects.size());
  for (int i = 0; i < topLevelItemCount(); ++i)
    showSubject(*topLevelItem(i), subjects[i], model_.reportOf(subjects[i].id));
}

void SubjectTree::takeTicks() {
  model_.change([&](GroupStudy& study) {
    for (int i = 0; i < std::min<Index>(topLevelItemCount(), std::ssize(study.subjects)); ++i) {
      StudySubject& subject = study.subjects[i];
      if (topLevelItem(i)->text(kName) != qs(subject.id)) continue;
      subject.included = topLevelItem(i)->checkState(kName) == Qt::Checked;
      for (int run = 0; run < std::min<Index>(topLevelItem(i)->childCount(), std::ssize(subject.runs)); ++run)
        subject.runs[run].included = topLevelItem(i)->child(run)->checkState(kName) == Qt::Checked;
    }
  });
}

int SubjectTree::subjectOf(QTreeWidgetItem* item) const {
  while (item != nullptr && item->parent() != nullptr) item = item->parent();
  const int index = indexOfTopLevelItem(item);
  return index < std::ssize(model_.study().subjects) ? index : -1;
}

size_t SubjectTree::runOf(QTreeWidgetItem* item) const {
  if (item->parent() != nullptr && item->parent()->parent() != nullptr) item = item->parent();
  if (item->parent() != nullptr) return item->parent()->indexOfChild(item);
  const std::vector<SubjectRun>& runs = model_.study().subjects[subjectOf(item)].runs;
  const auto ticked = std::ranges::find(runs, true, &SubjectRun::included);
  return ticked == runs.end() ? 0 : ticked - runs.begin();
}

void SubjectTree::open(QTreeWidgetItem* item) {
  if (const int subject = subjectOf(item); subject >= 0) model_.openRun(subject, runOf(item));
}

std::string SubjectTree::chosenFile() const {
  const int subject = subjectOf(currentItem());
  if (subject < 0) return {};
  const std::vector<SubjectRun>& runs = model_.study().subjects[subject].runs;
  return runOf(currentItem()) < runs.size() ? runs[runOf(currentItem())].file : "";
}

void SubjectTree::mouseReleaseEvent(QMouseEvent* event) {
  QTreeWidget::mouseReleaseEvent(event);
  const QModelIndex cell = indexAt(event->pos());
  if (event->button() != Qt::LeftButton || cell.column() != kName || !cell.data(Qt::CheckStateRole).isValid())
    return;
  const int tick = style()->pixelMetric(QStyle::PM_IndicatorWidth) +
                   2 * (style()->pixelMetric(QStyle::PM_FocusFrameHMargin) + 1);
  const int along = event->pos().x() - visualRect(cell).left() - tick;
  if (along > 0 && along < fontMetrics().horizontalAdvance(cell.data().toString()) + 8)
    open(itemFromIndex(cell));
}

void SubjectTree::keyPressEvent(QKeyEvent* event) {
  if (event->key() == Qt::Key_Return || event->key() == Qt::Key_Enter) return open(currentItem());
  if (event->key() == Qt::Key_Delete) return removeChosen();
  if (event->key() == Qt::Key_Space && currentItem() != nullptr) setCurrentItem(currentItem(), kName);
  QTreeWidget::keyPressEvent(event);
}

void SubjectTree::removeChosen() {
  if (const int subject = subjectOf(currentItem()); subject >= 0)
    model_.change([&](GroupStudy& study) { study.subjects.erase(study.subjects.begin() + subject); });
}

void SubjectTree::editOwnFiles() {
  const int subject = subjectOf(currentItem());
  if (subject < 0) return emit model_.reported("Choose a subject in the table first.");
  const std::string id = model_.study().subjects[subject].id;
  auto* dialog = new QDialog(this);
  dialog->setObjectName("ownFiles");
  dialog->setAttribute(Qt::WA_DeleteOnClose);
  dialog->setWindowTitle(qs("What is " + id + "'s own").replace("[*]", "[*][*]"));
  dialog->setMinimumWidth(420);
  auto* form = new QFormLayout(dialog);
  const SettingForm<GroupSettings> own = groupForm(model_, id);
  for (const char* option : {"mri", "trans", "layout", "noise-cov"}) own.addRow(*form, option);
  addListRow(*form, own, "bad", "those of the file");
  auto* buttons = new QDialogButtonBox(QDialogButtonBox::Close);
  connect(buttons, &QDialogButtonBox::rejected, dialog, &QDialog::reject);
  form->addRow(buttons);
  dialog->open();
}

}  // namespace sourcescope::ui
