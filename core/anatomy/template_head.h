#pragma once

#include "core/anatomy/atlas.h"
#include "core/anatomy/mri.h"

// The Colin27 head (Holmes et al., 1998) of Debian's mricron-data. Its world coordinates are MNI's.
namespace sourcescope {

struct TemplateHead {
  Mri mri;
  BrainMask brain;
  Atlas atlas;
};

/// The ears, just before the tragus, and the nasion.
Fiducials templateFiducials();

/// Whether the files are in $SOURCESCOPE_TEMPLATES or, without it, in mricron/templates of a data directory.
bool templateIsInstalled();
/// Whether `templateHead` returns at once.
bool templateIsLoaded();
/// What to tell someone who lacks the files.
std::string templateRemedy();
/// Read once for the whole program. Without the files it is an InputError.
std::shared_ptr<const TemplateHead> templateHead(const Job& job = {});

/// From the head to MNI coordinates: a rigid motion after a stretch along each of the head's axes.
Affine fitTemplate(const TemplateHead& head, const HeadShape& shape, const Job& job = {});

/// The template's inner skull, outer skull and scalp with a neck, in MNI coordinates.
std::array<Outline, 3> templateLayers(const TemplateHead& head);
/// The same in head coordinates, fitted to `shape` and then bent smoothly so that the scalp meets its points.
std::vector<Surface> fitTemplateLayers(const TemplateHead& head, const HeadShape& shape, const Job& job = {});

}  // namespace sourcescope
