#include "ui/shell/commands.h"

#include <QAbstractButton>
#include <QCheckBox>
#include <QComboBox>
#include <QMenuBar>
#include <QPointer>
#include <QPushButton>
#include <QTabWidget>
#include <QTextDocumentFragment>
#include <set>

#include "ui/common/navigation.h"
#include "ui/shell/manual.h"

namespace sourcescope::ui {
namespace {

QString plainTitle(QString text) {
  return text.replace(QRegularExpression("&(.)"), "\\1");
}

QString plainTip(const QString& tip) {
  return tip.startsWith("<p>") ? QTextDocumentFragment::fromHtml(tip).toPlainText() : tip;
}

// `owner` is revealed first, unless it is null.
void addActions(std::vector<Command>& commands, const QList<QAction*>& actions, const QString& place,
                QWidget* owner, bool enabled) {
  for (QAction* action : actions) {
    const QString title = plainTitle(action->text());
    if (title.isEmpty() || !action->isVisible()) continue;
    if (QMenu* menu = action->menu()) {
      // Some are filled, or enabled, only then.
      emit menu->aboutToShow();
      addActions(commands, menu->actions(), place.isEmpty() ? title : place + " ▸ " + title, owner,
                 enabled && action->isEnabled());
      emit menu->aboutToHide();
      continue;
    }
    commands.push_back({title, place, action->shortcut().toString(QKeySequence::NativeText),
                        enabled && action->isEnabled(), plainTip(action->toolTip()),
                        [action = QPointer(action), owner = QPointer(owner)] {
                          if (owner) reveal(*owner);
                          if (action) action->trigger();
                        }});
  }
}

QString tabsAbove(const QWidget& widget) {
  QStringList titles;
  for (const QWidget* part = &widget; part->parentWidget() != nullptr; part = part->parentWidget()) {
    const auto* tabs = qobject_cast<QTabWidget*>(part->parentWidget()->parentWidget());
    if (tabs != nullptr && tabs->indexOf(part) >= 0)
      titles.prepend(tabs->tabText(tabs->indexOf(part)).section(QRegularExpression(" [•⚠]"), 0, 0));
  }
  return titles.join(" ▸ ");
}

void addChoices(std::vector<Command>& commands, QComboBox& combo, const QString& place) {
  for (int index = 0; index < combo.count(); ++index) {
    if (!combo.model()->index(index, 0).flags().testFlag(Qt::ItemIsEnabled)) continue;
    commands.push_back({titleOf(combo) + ": " + combo.itemText(index),
                        place,
                        {},
                        combo.isEnabled(),
                        combo.itemData(index, Qt::ToolTipRole).toString(),
                        [combo = QPointer(&combo), index] {
                          if (combo) reveal(*combo);
                          if (combo) combo->setCurrentIndex(index);
                          if (combo) emit combo->activated(index);
                        }});
  }
}

void addControl(std::vector<Command>& commands, QWidget& control, const QString& place) {
  const auto* push = qobject_cast<QPushButton*>(&control);
  if (push != nullptr && push->menu() != nullptr)
    return addActions(commands, push->menu()->actions(), place + " ▸ " + titleOf(control), &control,
                      control.isEnabled());
  commands.push_back({titleOf(control),
                      place,
                      {},
                      control.isEnabled(),
                      plainTip(control.toolTip()),
                      [control = QPointer(&control)] {
                        auto* button = qobject_cast<QAbstractButton*>(control.data());
                        // A button in sight leaves the keyboard where it is, so that a view's keys go on
                        // working.
                        if (control && (button == nullptr || !button->isVisible())) reveal(*control);
                        if (button != nullptr) button->click();
                      }});
  commands.back().isNextStep = control.isVisible() && control.property("primary").toBool();
  if (auto* combo = qobject_cast<QComboBox*>(&control)) addChoices(commands, *combo, place);
}

}  // namespace

std::vector<Command> commandsOf(QMainWindow& window) {
  std::vector<Command> commands;
  addActions(commands, window.menuBar()->actions(), {}, nullptr, true);
  QList<QWidget*> widgets = window.centralWidget()->findChildren<QWidget*>();
  // Of controls that several workspaces have, the one in sight is offered, or else Image's.
  const auto* image = window.findChild<QWidget*>("imageWorkspace");
  std::ranges::stable_sort(widgets, std::greater(), [image](const QWidget* one) {
    return std::pair(one->isVisible(), image->isAncestorOf(one));
  });
  std::set<std::pair<QString, QString>> known;
  for (QWidget* widget : widgets) {
    if (widget->window() != &window || !canReveal(*widget)) continue;
    if (!isControl(*widget)) {
      if (!widget->actions().isEmpty())
        addActions(commands, widget->actions(), tabsAbove(*widget), widget, widget->isEnabled());
    } else if (const QString title = titleOf(*widget);
               !title.isEmpty() && known.emplace(title, widget->objectName()).second) {
      addControl(commands, *widget, tabsAbove(*widget));
    }
  }
  for (const auto& page : manualPages())
    commands.push_back(
        {page.first, "Manual", {}, true, {}, [&window, file = page.second] { showManual(window, file); }});
  return commands;
}

std::vector<Command> commandsMatching(const std::vector<Command>& commands, const QString& query) {
  const QStringList words = query.split(' ', Qt::SkipEmptyParts);
  const auto hasAll = [&](const QString& text, const QString& before) {
    return std::ranges::all_of(words, [&](const QString& word) {
      return (before + text).contains(before + word, Qt::CaseInsensitive);
    });
  };
  std::vector<std::pair<std::tuple<bool, int, qsizetype>, const Command*>> ranked;
  for (const Command& command : commands) {
    const QString named = command.title + " " + command.place;
    const int rank = hasAll(command.title, " ") ? 0 : hasAll(named, " ") ? 1 : hasAll(named, "") ? 2 : 3;
    if (rank < 3 || (command.enabled && hasAll(named + " " + command.help, " ")))
      ranked.push_back({{!command.enabled, rank + (command.place == "Manual" ? 1 : 0),
                         command.isNextStep ? 0 : command.title.size()},
                        &command});
  }
  std::ranges::stable_sort(ranked, {}, &decltype(ranked)::value_type::first);
  std::vector<Command> found;
  // A key and a button may be one command.
  std::set<std::pair<QString, QString>> listed;
  for (const auto& [rank, command] : ranked) {
    if (!words.isEmpty() && listed.emplace(command->title, command->place).second) found.push_back(*command);
  }
  return found;
}

}  // namespace sourcescope::ui
