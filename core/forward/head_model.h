#pragma once

#include <memory>

#include <functional>
#include "core/base/job.h"
#include "core/base/rules.h"
#include "core/data/info.h"
#include "core/forward/forward_model.h"
#include "core/forward/shells.h"
#include "core/geometry/surface.h"

namespace sourcescope {

enum class Modality { Meg, Eeg, Both };

/// For MEG every concentric model is the same sphere. For EEG, Sphere means Berg's. Auto is the BEM when its
/// surfaces are given, else MriBem if the subject's MRI allows it, else TemplateBem or FittedBem (on surfaces
/// estimated from the electrodes) for EEG in a head that is not said to be a sphere, else Sphere.
enum class HeadKind {
  Auto,
  Sphere,
  SingleShell,
  Series,
  Berg,
  Sun,
  Overlapping,
  Bem,
  FittedBem,
  TemplateBem,
  MriBem,
  Stored  ///< A lead field from a file. No setting names it.
};

/// How each electrode's sphere is found: fitted to the scalp around it, or by eq. 2.14 of Yang (2005).
enum class OverlapFit { Local, Published };
/// What changes so that a sphere passes through its electrode.
enum class OverlapCorrection { Centre, Radius, None };
enum class OverlapKernel { Berg, Sun };

/// Overlapping spheres for EEG.
struct OverlapSettings {
  OverlapFit fit = OverlapFit::Local;
  OverlapCorrection correction = OverlapCorrection::Centre;
  OverlapKernel kernel = OverlapKernel::Berg;
  bool operator==(const OverlapSettings&) const = default;
};

struct BemSettings {
  /// One FIF file, one folder of FreeSurfer surfaces, or such surfaces in any order. Overlapping spheres take
  /// their inner skull from here too.
  std::vector<std::string> files;
  std::string transFile;  ///< Between head and MRI; by default the recording's own transform.
  /// From the head to the surfaces' frame; replaces the file. The pipeline sets it from a coregistration.
  std::optional<Eigen::Matrix<double, 3, 4>> transform;
  std::optional<int> layers;  ///< 1 or 3; by default as many as there are surfaces.
  /// S/m, innermost first; by default the file's, else 0.3, 0.006 and 0.3.
  std::vector<double> conductivities;
  bool operator==(const BemSettings&) const = default;
};

/// What was found in the subject's MRI. Without an MRI it is empty.
struct MriLayers {
  std::shared_ptr<const std::vector<Surface>> surfaces;  ///< Innermost first, in head coordinates.
  std::string faults;                                    ///< Why they are missing or in doubt.

  bool operator==(const MriLayers&) const = default;
};

struct HeadSettings {
  HeadKind kind = HeadKind::Auto;
  std::optional<Point> origin;
  std::optional<double> radius;  ///< Of the scalp.
  Shells shells;
  OverlapSettings overlap;
  BemSettings bem;
  /// Where MEG alone is imaged outside one sphere: the two strongest directions at a point, or all three.
  int megDirections = 2;
  Rules rules;    ///< The pipeline sets them from the analysis.
  MriLayers mri;  ///< Likewise.
  bool operator==(const HeadSettings&) const = default;
};

class Enclosure;
class SourceSpace;

/// The conductor, with every placed channel of a modality: bad ones too, so that marking one costs nothing.
struct HeadModel {
  HeadKind kind = HeadKind::Sphere;  ///< Never Auto.
  int directions = 3;                ///< Of the dipoles at a source point.
  Sphere scalp;
  /// Sources can lie in this sphere; an automatic grid keeps within `gridRadius` of its centre.
  Sphere interior;
  double gridRadius = 0;
  /// The inner skull, where the model has one. Sources must be inside it too.
  std::shared_ptr<const Enclosure> skull;
  /// The only points whose fields a stored model knows. Any other has the field of the nearest.
  std::shared_ptr<const SourceSpace> onlyAt;
  std::vector<Index> channels;  ///< The rows of the gain: MEG first, each kind in the recording's order.
  std::shared_ptr<const ForwardModel> meg;
  std::shared_ptr<const ForwardModel> eeg;
  bool megInOneSphere = true;        ///< Then a dipole that points away from the scalp's centre has no field.
  bool hasSilentDirection = false;   ///< Of a stored model, which was then made in a sphere.
  std::vector<Sphere> shellSpheres;  ///< Of a concentric model, innermost first.
  std::vector<Sphere> channelSpheres;  ///< One a row of the gain for overlapping spheres, else empty.
  std::vector<Surface> surfaces;  ///< Innermost first: a BEM's, or the skull that spheres were fitted to.
  std::string description;
  std::vector<std::string> notes;
  Warnings warnings;

  /// Channels × (x, y, z for each point), per A·m, on the calling thread.
  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const;
  /// Whether a source can lie at `point`.
  [[nodiscard]] bool contains(const Point& point) const;
  /// Whether a grid or a search should visit `point`: `contains` with a wider margin.
  [[nodiscard]] bool inBrain(const Point& point) const;
  /// Throws an InputError that names `what` unless a source can lie at `point`.
  void requireInside(const Point& point, std::string_view what) const;
};

/// The channels of one modality that have a position.
std::vector<Index> placedChannels(const Info& recording, Modality modality);

/// The conductivities that `settings` give for so many layers, checked; else the usual ones.
std::vector<double> layerConductivities(const BemSettings& settings, size_t layers);

struct Conductor;
struct TemplateHead;

/// Supplies the surfaces that lie in files, since this layer opens none. Each is called only by a model that
/// needs it, so spheres and the fitted BEM do without.
struct SurfaceLoaders {
  std::function<Conductor(const Info&, const BemSettings&, const Job&)> conductor;
  std::function<std::shared_ptr<const TemplateHead>(const Job&)> templateHead;
  bool hasTemplate = false;
  /// A `TransferKeeper`; may be empty.
  std::function<Eigen::MatrixXf(const Conductor&, const Eigen::MatrixXf&,
                                const std::function<Eigen::MatrixXf()>&)>
      transfers;
};

HeadModel buildHeadModel(const Info& recording, Modality modality, const HeadSettings& settings,
                         const SurfaceLoaders& loaders, const Job& job = {});

}  // namespace sourcescope
