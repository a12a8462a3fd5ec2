#pragma once

#include "core/io/layouts/layout_file.h"

// One reader a format, from decoded text. Errors name the line; openLayout adds the file.
namespace sourcescope::layouts {

/// ASA's .elc.
Layout readAsa(std::string_view text);
/// CapTrak's .bvct, BrainVision's .bvef and EGI's coordinates.xml.
Layout readLayoutXml(std::string_view text);
/// BESA's or Polhemus's .elp.
Layout readElp(std::string_view text);
/// MNE's .hpts.
Layout readHeadPoints(std::string_view text);
/// The CSD Toolbox's .csd.
Layout readCsdToolbox(std::string_view text);
/// The .pos of Polhemus digitisers, as CTF's programs and Brainstorm write it.
Layout readPos(std::string_view text);
/// EEGLAB's .loc and .locs.
Layout readPolar(std::string_view text);
/// Columns of x, y and z or of theta and phi, with or without a header: .sfp, .ced, .xyz, .tsv, .csv, .txt.
Layout readColumns(std::string_view text);

/// The electrodes of a FIF recording or digitisation or, if it has none, its MEG sensors.
Layout readFifLayout(const Path& path);

}  // namespace sourcescope::layouts
