#pragma once

#include <QImage>
#include <functional>

namespace sourcescope::ui {

/// The next picture, all of one size, or a null one after the last.
using NextPicture = std::function<QImage()>;

/// A UsageError that names the file, unless it ends in .gif or .avi.
void requireFilmName(const QString& path);
/// A GIF that repeats for ever, or Motion JPEG in an AVI file. Any thread may call it.
QByteArray filmFile(const QString& path, const NextPicture& next, int rate);

}  // namespace sourcescope::ui
