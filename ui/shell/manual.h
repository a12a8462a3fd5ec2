#pragma once

#include <QWidget>

namespace sourcescope::ui {

/// Shows a page of docs/, such as "review.md", in a window of its own. The pages are part of the program.
void showManual(QWidget& parent, const QString& page);

/// Each page's title and file.
const std::vector<std::pair<QString, QString>>& manualPages();

}  // namespace sourcescope::ui
