#pragma once

#include <QCheckBox>
#include <QComboBox>
#include <QDoubleSpinBox>
#include <QFormLayout>
#include <QLabel>
#include <QLineEdit>
#include <QPushButton>
#include <QSplitter>
#include <QTabWidget>
#include <functional>
#include "core/base/option.h"
#include "ui/common/appearance.h"
#include "ui/common/format.h"

namespace sourcescope::ui {

/// Text from files and users is never taken for markup.
QLabel* plainLabel(const QString& name, const QString& text = {});
/// The same on one line that asks for no width. What does not fit ends in "…", and is in the tool tip.
QLabel* lineLabel(const QString& name);
/// A plain label on the background of its `tone`.
QLabel* tonedLabel(const QString& name, Tone tone);
/// Makes it bold, or `points` larger, in whichever font the desktop has.
void setBold(QWidget& widget);
void changeFontSize(QWidget& widget, double points);
/// Gives it the accent's colour, as the step that most users take next.
void setPrimary(QAbstractButton& button);
/// For a control that stands without a label.
template <typename Control>
Control* named(const QString& title, Control* control) {
  control->setAccessibleName(title);
  return control;
}
/// A view is a picture that can be enlarged and saved.
void markAsView(QWidget& widget);
bool isView(const QObject* object);
/// `name` is its object name. `press` is called while the button lives.
QPushButton* buttonOf(const QString& name, const QString& text, const QString& tip,
                      const std::function<void()>& press);
/// A square of that colour, for a list.
QIcon swatchOf(const QColor& colour);
QComboBox* comboOf(const QString& name, const std::vector<Choice>& choices);
/// Replaces the items only if they differ.
void setItems(QComboBox& combo, const std::vector<Choice>& choices);
/// The value whose name is chosen in a combo box that was made of `names.choices()`.
template <typename Value>
Value chosenIn(const QComboBox& combo, const Names<Value>& names) {
  return names.read({combo.objectName().toStdString(), combo.currentData().toString().toStdString()});
}

/// A session stores a tab by its `id`, so its title is free to change. It goes last without a `place`.
void addTab(QTabWidget& tabs, const QString& id, QWidget* page, const QString& title, int place = -1);
std::string tabId(const QTabWidget& tabs, int index);

QFormLayout* compactForm(QWidget* owner);
QWidget* rowOf(std::initializer_list<QWidget*> widgets);
/// The widget at `stretched` takes the spare height.
QWidget* columnOf(std::initializer_list<QWidget*> widgets, int stretched);
/// Each part with its share of the room.
QSplitter* splitter(Qt::Orientation orientation, std::initializer_list<std::pair<QWidget*, int>> parts);
/// Sets the sizes, and makes them those that `resetSizes` returns to.
void setUsualSizes(QSplitter& parts, const QList<int>& sizes);
void resetSizes(QSplitter& parts);
/// Like `QSplitter::sizes`, but a part that has given way keeps its usual share.
QList<int> sizesToKeep(const QSplitter& parts);
QWidget* scrolling(QWidget* content);
/// Hides `content`, and lets `reveal` know that a click on `heading` shows it.
void foldUnder(QAbstractButton& heading, QWidget& content);
/// Adds a heading to `form` that unfolds the form which is returned.
QFormLayout* addFold(QFormLayout& form, const QString& title);
/// A disabled control says why in its tool tip.
void enableUnless(QWidget& widget, bool disabled, const QString& why);
/// "1, 2, 3", each times `factor`.
std::string listText(std::span<const double> values, double factor = 1);

}  // namespace sourcescope::ui
