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
#include "ui/common/format.h"

namespace sourcescope::ui {

/// Text from files and users is never taken for markup.
QLabel* plainLabel(const QString& name, const QString& text = {});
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
QWidget* scrolling(QWidget* content);
/// Adds a heading to `form` that unfolds the form which is returned.
QFormLayout* addFold(QFormLayout& form, const QString& title);
/// A disabled control says why in its tool tip.
void enableUnless(QWidget& widget, bool disabled, const QString& why);
/// "1, 2, 3", each times `factor`.
std::string listText(std::span<const double> values, double factor = 1);

}  // namespace sourcescope::ui
