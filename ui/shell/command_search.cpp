#include "ui/shell/command_search.h"

#include <QApplication>
#include <QHeaderView>
#include <QKeyEvent>
#include <QStatusBar>

#include "ui/common/icons.h"

namespace sourcescope::ui {

CommandSearch::CommandSearch(QMainWindow& window) : window_(window), list_(new QTreeWidget(&window)) {
  setObjectName("commandSearch");
  setAccessibleName("Search the commands");
  setPlaceholderText("Search (Ctrl+F)");
  setToolTip("Finds any command, control, method or page of the manual.");
  setFixedWidth(150);
  addAction(iconOf("search"), LeadingPosition);
  list_->setObjectName("commands");
  list_->setAccessibleName("Commands");
  list_->setColumnCount(3);
  list_->setHeaderHidden(true);
  list_->setRootIsDecorated(false);
  list_->setFocusPolicy(Qt::NoFocus);
  list_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  list_->setColumnWidth(0, 350);
  list_->setColumnWidth(1, 190);
  list_->hide();
  connect(this, &QLineEdit::textEdited, this, &CommandSearch::showMatches);
  connect(list_, &QTreeWidget::itemClicked, this,
          [this](QTreeWidgetItem* item) { run(list_->indexOfTopLevelItem(item)); });
}

void CommandSearch::begin() {
  if (!hasFocus()) hadFocus_ = QApplication::focusWidget();
  setFocus();
  selectAll();
}

void CommandSearch::showMatches() {
  constexpr size_t kMostShown = 14;
  if (commands_.empty()) commands_ = commandsOf(window_);
  matches_ = commandsMatching(commands_, text());
  matches_.resize(std::min(matches_.size(), kMostShown));
  list_->clear();
  for (const Command& command : matches_) {
    auto* item = new QTreeWidgetItem(list_, {command.title, command.place, command.keys});
    if (!command.help.isEmpty()) item->setToolTip(0, "<p>" + command.help.toHtmlEscaped());
    for (int column = command.enabled ? 1 : 0; column < 3; ++column)
      item->setForeground(column, palette().placeholderText());
    item->setSizeHint(0, {0, fontMetrics().height() + 8});
  }
  if (matches_.empty()) (new QTreeWidgetItem(list_, {"Nothing has all of these words."}))->setDisabled(true);
  list_->setCurrentItem(list_->topLevelItem(0));
  list_->resize(660, list_->topLevelItemCount() * list_->sizeHintForRow(0) + 4);
  list_->move(mapTo(&window_, QPoint(width() - list_->width(), height() + 2)));
  list_->setVisible(!text().trimmed().isEmpty());
  list_->raise();
}

void CommandSearch::run(int row) {
  if (row < 0 || row >= std::ssize(matches_)) return;
  const Command command = matches_[row];
  if (!command.enabled)
    return window_.statusBar()->showMessage("That cannot be done now. " + command.help, 8000);
  finish();
  // The click that chose it must end before a dialog opens.
  QMetaObject::invokeMethod(this, command.run, Qt::QueuedConnection);
}

void CommandSearch::finish() {
  hadFocus_ ? std::exchange(hadFocus_, nullptr)->setFocus() : clearFocus();
  clear();
  list_->hide();
  commands_.clear();
  matches_.clear();
}

// Esc would otherwise cancel the work under way.
bool CommandSearch::event(QEvent* event) {
  if (event->type() != QEvent::ShortcutOverride || static_cast<QKeyEvent*>(event)->key() != Qt::Key_Escape)
    return QLineEdit::event(event);
  event->accept();
  return true;
}

void CommandSearch::keyPressEvent(QKeyEvent* event) {
  const int row = list_->indexOfTopLevelItem(list_->currentItem());
  const int count = std::max(1, list_->topLevelItemCount());
  switch (event->key()) {
    case Qt::Key_Down:
    case Qt::Key_Up:
      return list_->setCurrentItem(
          list_->topLevelItem((row + (event->key() == Qt::Key_Down ? 1 : count - 1)) % count));
    case Qt::Key_Return:
    case Qt::Key_Enter:
      return run(row);
    case Qt::Key_Escape:
      return finish();
    default:
      QLineEdit::keyPressEvent(event);
  }
}

void CommandSearch::focusOutEvent(QFocusEvent* event) {
  QLineEdit::focusOutEvent(event);
  list_->hide();
  commands_.clear();
}

}  // namespace sourcescope::ui
