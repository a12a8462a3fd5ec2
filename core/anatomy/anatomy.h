#pragma once

#include "core/anatomy/normalisation.h"
#include "core/anatomy/segmentation.h"

namespace sourcescope {

/// One point in every frame that is known.
struct Place {
  Point mri = Point::Zero();  ///< The MRI's world coordinates.
  std::optional<Point> mni;
  std::optional<Region> region;
};

/// What the template and the segmentation make of a subject's MRI.
struct MriFindings {
  Normalisation normalisation;
  std::optional<TemplateWarp> warp;
  std::optional<Tissues> tissues;
  std::optional<BrainMask> brain;  ///< That of `tissues`, if they passed their checks.

  /// Makes `brain` from `tissues`.
  void outlineBrain(const Job& job);
  /// The tissues, if they passed their checks.
  [[nodiscard]] const Tissues* sound() const { return brain && tissues ? &*tissues : nullptr; }
};

/// Without `thorough` it stops after the affine match.
MriFindings examineMri(const Mri& mri, const TemplateHead& head, bool thorough, const Job& job = {});

/// An MRI or the template, placed around a recording's head. It never changes, so threads can share it.
struct Anatomy {
  std::shared_ptr<const Mri> mri;
  bool isTemplate = false;
  Affine toMri = Affine::Identity();  ///< From the head to the MRI's world; rigid except for the template.
  std::shared_ptr<const TemplateHead> model;  ///< Null when the template is not installed.
  Affine toMni = Affine::Identity();          ///< From the head, without the warp; set with `model`.
  std::shared_ptr<const BrainMask> ownBrain;  ///< In the MRI's world; null when the template's serves.

  std::shared_ptr<const MriFindings> findings;  ///< Null for the template, and without it.
  /// The inner skull, outer skull and scalp of the findings' tissues, in head coordinates; else null.
  std::shared_ptr<const std::vector<Surface>> layers;
  std::shared_ptr<const Scalp> skin;  ///< What the points are measured against, in the MRI's world.
  Surface scalp;                      ///< For drawing, in head coordinates.
  Surface brain;                      ///< Likewise; empty when none is known.

  /// The same two with fewer triangles, for a view that is drawn at every step of a slider.
  std::array<Surface, 2> sketches;

  HeadShape shape;
  Fiducials fiducials;           ///< On the MRI, as far as they were given.
  Fiducials estimatedFiducials;  ///< On the MRI, all three: the given ones, and a guess at the rest.
  FitQuality fit;
  std::vector<std::string> notes;
  Warnings warnings;

  [[nodiscard]] Place locate(const Point& head) const;
  /// Through the warp where there is one. These three need `model`.
  [[nodiscard]] Point mniOf(const Point& head) const;
  [[nodiscard]] Point headOf(const Point& mni) const;
  /// Whether grey matter lies within about `reach`: the subject's own where it was found, else the atlas's.
  [[nodiscard]] bool isNearGrey(const Point& head, double reach) const;
  /// False everywhere when no brain is known.
  [[nodiscard]] bool inBrain(const Point& head) const;
  /// From the head to FreeSurfer's surface RAS, as a -trans.fif holds it. An InputError for the template.
  [[nodiscard]] Transform trans() const;
};

/// The files of a subject's anatomy, once they are read.
struct SubjectFiles {
  std::shared_ptr<const Mri> mri;
  std::shared_ptr<const Scalp> scalp;  ///< Replaces the MRI's.
  std::shared_ptr<const BrainMask> brain;
  std::shared_ptr<const TemplateHead> model;
  std::shared_ptr<const MriFindings> findings;  ///< Set with `model`.
  Fiducials fiducials;                          ///< In the MRI's world.
  std::optional<Affine> toMri;
  std::string transformOrigin;  ///< Where `toMri` came from, for people.
};

Anatomy placeSubject(const SubjectFiles& files, const HeadShape& shape, Alignment alignment,
                     const Job& job = {});
Anatomy placeTemplate(const std::shared_ptr<const TemplateHead>& head, const HeadShape& shape,
                      const Job& job = {});

/// The distances of the points and the fiducials and the fit's slack, a sentence each.
std::vector<std::string> describeFit(const FitQuality& fit);

}  // namespace sourcescope
