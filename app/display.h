#pragma once

#include <QApplication>
#include <memory>

// Without a display that can draw, the program says what is missing and points to the command line.
namespace sourcescope {

/// Connects to the display, or ends the program with status 1. Help and the version need no display.
std::unique_ptr<QApplication> startApplication(int& argc, char** argv);

/// Ends the program with status 1 unless there is OpenGL 3.2. An unattended run gets no box to dismiss.
void requireOpenGl(bool unattended);

}  // namespace sourcescope
