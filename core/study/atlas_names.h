#pragma once

#include <map>
#include <string>

namespace sourcescope {

// The names of labels, for the atlases whose volumes come without them.

/// The cortical atlas of Harvard–Oxford (Desikan et al. 2006), which has no sides.
std::map<int, std::string> harvardOxfordNames();
/// The grey matter of FreeSurfer's aparc+aseg. Each name ends in "-lh" or "-rh".
std::map<int, std::string> freeSurferNames();

}  // namespace sourcescope
