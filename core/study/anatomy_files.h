#pragma once

#include "core/anatomy/anatomy.h"
#include "core/anatomy/template_head.h"
#include "core/io/files.h"

namespace sourcescope {

/// Reads a volume and traces its scalp, about `centre` if that is given. Every InputError names the file.
Mri openMri(const std::string& path, int subdivisions, const std::optional<Point>& centre,
            const Job& job = {});

// The template's files.

/// Whether the files are in $SOURCESCOPE_TEMPLATES or, without it, in mricron/templates of a data directory.
bool templateIsInstalled();
/// Whether `templateHead` returns at once.
bool templateIsLoaded();
/// Read once for the whole program. Without the files it is an InputError.
std::shared_ptr<const TemplateHead> templateHead(const Job& job = {});

/// A file of the template's folder. Without that it is an InputError.
Path templateFile(std::string_view name);

/// `examineMri` takes seconds, so the whole program shares what it found in the latest images.
std::shared_ptr<const MriFindings> findingsOf(const Mri& mri, const std::shared_ptr<const TemplateHead>& head,
                                              bool thorough, const Job& job = {});

}  // namespace sourcescope
