#include "core/anatomy/anatomy.h"

#include "core/base/text.h"

namespace sourcescope {
namespace {

Surface movedSurface(Surface surface, const Affine& motion) {
  surface.vertices = motion * surface.vertices;
  return surface;
}

void addSurfaces(Anatomy& anatomy) {
  const auto inHead = [](const Outline& outline, int subdivisions, const Affine& toWorld) {
    return movedSurface(outline.withFewerRays(subdivisions).surface({}), toWorld.inverse());
  };
  anatomy.scalp = inHead(anatomy.mri->skin, 4, anatomy.toMri);
  anatomy.sketches[0] = inHead(anatomy.mri->skin, 3, anatomy.toMri);
  if (!anatomy.ownBrain && !anatomy.model) return;
  const Outline& brain = anatomy.ownBrain ? anatomy.ownBrain->outline() : anatomy.model->brain.outline();
  const Affine& toWorld = anatomy.ownBrain ? anatomy.toMri : anatomy.toMni;
  anatomy.brain = inHead(brain, 4, toWorld);
  anatomy.sketches[1] = inHead(brain, 3, toWorld);
}

// Those that the segmentation found, else the template's, carried into the MRI and onto its scalp.
Fiducials estimateFiducials(const SubjectFiles& files, const Scalp& scalp) {
  const Tissues* tissues = files.findings ? files.findings->sound() : nullptr;
  const Affine fromMni =
      files.findings && files.findings->normalisation.succeeded()
          ? files.findings->normalisation.toMni.inverse()
          : Eigen::Translation3d(files.mri->skin.centre + Point(0, 17, -10) * kMillimetre) *
                Eigen::Scaling(0.92);
  Fiducials fiducials = tissues != nullptr ? tissues->fiducials : templateFiducials();
  // An ear that was picked on the wrong side leaves the other side to the one that is estimated.
  const auto& [left, nasion, right] = files.fiducials;
  const double middle = files.mri->skin.centre.x();
  if ((left && left->x() > middle) || (right && right->x() < middle)) std::swap(fiducials[0], fiducials[2]);
  for (size_t i = 0; i < 3; ++i) {
    if (tissues != nullptr) {
      if (files.fiducials.at(i)) fiducials.at(i) = files.fiducials.at(i);
      continue;
    }
    const Point guess = fromMni * fiducials.at(i).value_or(Point::Zero());
    const Scalp::Contact contact = scalp.contact(guess);
    const double height = std::abs(contact.height) < 12 * kMillimetre ? contact.height : 0;
    fiducials.at(i) = files.fiducials.at(i).value_or(guess - height * contact.normal);
  }
  return fiducials;
}

// Returns how it was done, for people.
std::string alignSubject(Anatomy& anatomy, const SubjectFiles& files, const Scalp& scalp, Alignment alignment,
                         const Job& job) {
  if (alignment == Alignment::Auto) alignment = files.toMri ? Alignment::Keep : Alignment::Icp;
  const bool picked =
      std::ranges::all_of(files.fiducials, [](const auto& point) { return point.has_value(); });
  std::string how = files.transformOrigin;
  if (files.toMri && alignment != Alignment::ByFiducials) {
    anatomy.toMri = *files.toMri;
  } else {
    anatomy.toMri = fitFiducials(anatomy.shape.fiducials, anatomy.estimatedFiducials);
    how = picked ? "the fiducials" : "estimated fiducials";
    if (!picked) {
      anatomy.warnings.emplace_back(
          "The head is placed in the MRI from estimated fiducials, which may be a centimetre off or more. "
          "Pick "
          "the three fiducials on the MRI, or give a transform.");
    }
  }
  if (alignment != Alignment::Icp || anatomy.shape.points.empty()) return how;
  job.report("Coregistering");
  const Affine start = anatomy.toMri;
  const IcpOptions options{.fiducialError = (picked || files.toMri ? 5 : 12) * kMillimetre};
  anatomy.toMri = refineFit(anatomy.shape, scalp, files.toMri ? files.fiducials : anatomy.estimatedFiducials,
                            start, options, job);
  double moved = 0;
  for (const Point& point : anatomy.shape.points) moved += (anatomy.toMri * point - start * point).norm();
  return concat(how, ", then by ICP, which moved the head points ",
                roundedMillimetres(moved / static_cast<double>(anatomy.shape.points.size())));
}

void nameRegions(Anatomy& anatomy, const SubjectFiles& files, const Job& job) {
  if (!files.model) {
    anatomy.notes.push_back("Regions are not named. " + templateRemedy());
  } else if (files.findings->normalisation.succeeded()) {
    anatomy.toMni = files.findings->normalisation.toMni * anatomy.toMri;
    anatomy.notes.emplace_back(
        files.findings->warp
            ? "Regions and MNI coordinates are from a non-linear match of the template to the MRI"
            : "Regions and MNI coordinates are approximate: from an affine match of the template to the MRI");
  } else {
    anatomy.toMni = fitTemplate(*files.model, anatomy.shape, job);
    anatomy.notes.emplace_back(
        "Regions and MNI coordinates are rough: the template does not match this image, so it is fitted to "
        "the head shape");
  }
}

void addTissues(Anatomy& anatomy, const Tissues& tissues) {
  if (std::ranges::any_of(tissues.layers, [](const Outline& layer) { return layer.radii.size() == 0; }))
    return;
  const std::array names{"inner skull", "outer skull", "scalp"};
  std::vector<Surface> layers;
  for (size_t i = 0; i < names.size(); ++i)
    layers.push_back(
        movedSurface(tissues.layers.at(i).withFewerRays(3).surface(names.at(i)), anatomy.toMri.inverse()));
  anatomy.layers = std::make_shared<const std::vector<Surface>>(std::move(layers));
  std::ranges::copy(tissues.notes, std::back_inserter(anatomy.notes));
}

}  // namespace

void MriFindings::outlineBrain(const Job& job) {
  if (tissues && tissues->faults.empty()) brain.emplace(tissues->brain, tissues->layers[0].centre, job);
}

MriFindings examineMri(const Mri& mri, const TemplateHead& head, bool thorough, const Job& job) {
  MriFindings findings;
  findings.normalisation = normalise(mri, head, job);
  if (!thorough) return findings;
  TemplateWarp warp = warpTemplate(mri, head, findings.normalisation, job);
  findings.tissues = segmentHead(mri, head, findings.normalisation, warp, job);
  if (findings.normalisation.succeeded()) findings.warp = std::move(warp);
  findings.outlineBrain(job);
  return findings;
}

Point Anatomy::mniOf(const Point& head) const {
  if (!findings) return toMni * head;
  const std::optional<TemplateWarp>& warp = findings->warp;
  return warp ? warp->toMni(toMri * head) : toMni * head;
}

Point Anatomy::headOf(const Point& mni) const {
  if (!findings) return toMni.inverse() * mni;
  const std::optional<TemplateWarp>& warp = findings->warp;
  return warp ? toMri.inverse(Eigen::Isometry) * warp->fromMni(mni) : toMni.inverse() * mni;
}

bool Anatomy::isNearGrey(const Point& head, double reach) const {
  const Tissues* tissues = findings ? findings->sound() : nullptr;
  if (tissues == nullptr) return model->atlas.isNearGrey(mniOf(head), reach);
  const Volume& grey = tissues->grey;
  const Affine toVoxel = grey.toWorld.inverse() * toMri;
  // The cortex is thinner than the reach, so each direction is tried at two distances.
  for (int i = 0; i < 54; ++i) {
    const Point direction =
        Eigen::Vector3i((i + 1) % 3 - 1, (i / 3 + 1) % 3 - 1, (i / 9 + 1) % 3 - 1).cast<double>();
    const auto voxel = grey.nearest(toVoxel * (head + (i < 27 ? reach / 2 : reach) * direction.normalized()));
    if (voxel && grey.values[*voxel] > 0) return true;
  }
  return false;
}

Place Anatomy::locate(const Point& head) const {
  if (!model) return {toMri * head};
  const Point mni = mniOf(head);
  return {toMri * head, mni, model->atlas.regionAt(mni)};
}

bool Anatomy::inBrain(const Point& head) const {
  return ownBrain ? ownBrain->contains(toMri * head) : model && model->brain.contains(mniOf(head));
}

Transform Anatomy::trans() const {
  if (isTemplate) {
    throw InputError(
        "The template is stretched to fit the head, and a -trans.fif holds only a rigid motion. Coregister "
        "with "
        "the subject's MRI.");
  }
  const Affine toSurface = mri->surfaceToWorld.inverse() * toMri;
  return {Frame::Head, Frame::Mri, toSurface.linear(), toSurface.translation()};
}

Anatomy placeSubject(const SubjectFiles& files, const HeadShape& shape, Alignment alignment, const Job& job) {
  const Mri& mri = *files.mri;
  const Scalp& scalp = files.scalp ? *files.scalp : *mri.scalp;
  Anatomy anatomy{.mri = files.mri,
                  .model = files.model,
                  .ownBrain = files.brain,
                  .findings = files.findings,
                  .skin = files.scalp ? files.scalp : mri.scalp,
                  .shape = shape,
                  .fiducials = files.fiducials,
                  .estimatedFiducials = estimateFiducials(files, scalp),
                  .warnings = mri.warnings};
  const std::string how = alignSubject(anatomy, files, scalp, alignment, job);
  anatomy.fit = measureFit(shape, scalp, files.fiducials, anatomy.toMri);
  std::ranges::copy(checkFit(shape, files.fiducials, anatomy.toMri, anatomy.fit),
                    std::back_inserter(anatomy.warnings));
  anatomy.notes = {concat("MRI: ", mri.name, ", placed by ", how)};
  std::ranges::copy(describeFit(anatomy.fit), std::back_inserter(anatomy.notes));
  nameRegions(anatomy, files, job);
  if (const auto& findings = files.findings) {
    if (const std::optional<Tissues>& tissues = findings->tissues) addTissues(anatomy, *tissues);
    if (const std::optional<BrainMask>& brain = findings->brain; brain && !files.brain)
      anatomy.ownBrain = {findings, &*brain};
  }
  addSurfaces(anatomy);
  if (files.scalp)
    anatomy.scalp = anatomy.sketches[0] = movedSurface(scalp.surface(), anatomy.toMri.inverse());
  return anatomy;
}

Anatomy placeTemplate(const std::shared_ptr<const TemplateHead>& head, const HeadShape& shape,
                      const Job& job) {
  constexpr double kPoorMedian = 8 * kMillimetre;
  const Affine toMni = fitTemplate(*head, shape, job);
  Anatomy anatomy{.mri = {head, &head->mri},
                  .isTemplate = true,
                  .toMri = toMni,
                  .model = head,
                  .toMni = toMni,
                  .skin = head->mri.scalp,

                  .shape = shape,
                  .fiducials = templateFiducials(),
                  .estimatedFiducials = templateFiducials()};
  addSurfaces(anatomy);
  anatomy.fit = measureFit(shape, *head->mri.scalp, anatomy.fiducials, toMni);
  const auto fiducials =
      std::ranges::count_if(shape.fiducials, [](const auto& point) { return point.has_value(); });
  std::vector<std::string> measured;
  if (fiducials > 0) measured.push_back(concat(fiducials, " fiducials"));
  if (!shape.named.empty()) measured.emplace_back("the electrodes' names");
  if (!shape.points.empty())
    measured.push_back(concat(shape.points.size(), " head points (median distance ",
                              roundedMillimetres(anatomy.fit.median), ")"));
  anatomy.notes = {concat("The anatomy is a template (Colin27), not this subject's: ",
                          measured.empty()
                              ? "it has a typical size and place, since nothing of the head was measured"
                              : "it is fitted to " + join(measured, " and "))};
  if (anatomy.fit.median > kPoorMedian || toMni.linear().col(0).normalized().x() < 0.9) {
    anatomy.warnings.emplace_back(
        "The template fits the head points badly, so its anatomy and regions may mislead. Check the "
        "positions "
        "and the fiducials.");
  }
  std::ranges::copy(checkDigitisedSides(shape), std::back_inserter(anatomy.warnings));
  return anatomy;
}

std::vector<std::string> describeFit(const FitQuality& fit) {
  std::vector<std::string> lines;
  if (!fit.heights.empty()) {
    lines.push_back(concat(fit.heights.size(), " head points lie a median of ",
                           roundedMillimetres(fit.median), " from the scalp; ", fit.outliers, " beyond ",
                           roundedMillimetres(fit.outlierLimit), " are left out of a fit"));
    lines.push_back(std::isfinite(fit.slack)
                        ? concat("The head can slide ", roundedMillimetres(fit.slack * kMillimetre),
                                 " while those distances change by only 1 mm")
                        : "They do not hold the head in place");
  }
  std::vector<std::string> distances;
  for (size_t i = 0; i < 3; ++i) {
    if (const auto& distance = fit.fiducialDistances.at(i))
      distances.push_back(concat(kFiducialNames.at(i), " ", roundedMillimetres(*distance)));
  }
  if (!distances.empty())
    lines.push_back("From the digitised fiducials to the MRI's: " + join(distances, ", "));
  return lines;
}

}  // namespace sourcescope
