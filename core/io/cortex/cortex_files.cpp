#include "core/io/cortex/cortex_files.h"

#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/cortex/file_set.h"
#include "core/io/cortex/freesurfer.h"
#include "core/io/cortex/gifti_reader.h"
#include "core/io/cortex/hemispheres.h"
#include "core/io/cortex/parcellations.h"
#include "core/io/fif/source_spaces.h"
#include "core/io/fif/writer.h"
#include "core/platform/memory.h"

namespace sourcescope::cortical {
namespace {

using World = StoredCortex::World;

bool looksLikeXml(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return trimmed(bytes.substr(0, 100)).starts_with('<');
}

StoredMesh readMesh(std::string bytes, GiftiPlace& place, bool left, bool withTriangles) {
  if (isTriangleFile(bytes)) return readTriangleFile(bytes, withTriangles);
  if (!looksLikeXml(bytes))
    throw InputError(
        "This is neither a FreeSurfer triangle surface nor GIFTI. Convert it with mris_convert.");
  StoredMesh mesh = readGiftiMesh(std::move(bytes), place, withTriangles);
  if (valueOf(mesh.metadata, "AnatomicalStructurePrimary") == (left ? "CortexRight" : "CortexLeft"))
    throw InputError("Its name says one hemisphere, and its content the other. Check which it is.");
  return mesh;
}

// Every resolution of fsaverage begins with the same vertices, which a scaled copy or a person resampled to
// its mesh does not. With its name there is room for its other surfaces.
bool isFsaverage(const Cortex& cortex, bool named) {
  const double room = (named ? 4 : 0.3) * kMillimetre;
  return isIcosahedral(cortex.leftCount) && cortex.size() == 2 * cortex.leftCount &&
         (cortex.white.col(0) - kMillimetre * Point(-36.79, -18.60, 64.82)).norm() < room &&
         (cortex.white.col(cortex.leftCount) - kMillimetre * Point(27.20, -14.10, 60.79)).norm() < room;
}

void placeAsFsaverage(StoredCortex& stored) {
  stored.isFsaverage = true;
  stored.surfaceOrigin = Point::Zero();
  stored.toMni = Affine::Identity();
}

class FileSetReader {
 public:
  FileSetReader(const Path& chosen, const Job& job)
      : chosen_(chosen), job_(job), set_(findCortexFiles(chosen)) {}

  StoredCortex read() {
    stored_.notes = set_.notes;
    readMain();
    Cortex& cortex = stored_.cortex;
    addPart(Part::Pial, [&](const FilePair& pair) { cortex.pial = readPial(pair); });
    addPart(Part::Inflated, [&](const FilePair& pair) { cortex.inflated = readVertices(pair); });
    const auto addSphere = [&](const FilePair& pair) { cortex.sphere = readVertices(pair); };
    // Only the template's own sphere needs no registration.
    if (!addPart(Part::Registered, addSphere) && stored_.isFsaverage) addPart(Part::Sphere, addSphere);
    const auto addDepth = [&](const FilePair& pair) { cortex.depth = readDepth(pair); };
    if (!addPart(Part::Sulc, addDepth)) addPart(Part::Curv, addDepth);
    for (const auto& entry : set_.parcellations)
      addPair(entry.second, [&](const FilePair& pair) { addParcellation(entry.first, pair); });
    for (const auto& entry : gifti_.dataFiles) {
      if (entry.second) stored_.files.push_back(entry.first);
    }
    return std::move(stored_);
  }

 private:
  template <typename Parse>
  auto parseFile(const Path& path, Parse parse) {
    job_.report("Reading the cortex", std::min(static_cast<double>(stored_.files.size()) / 12, 1.0));
    stored_.files.push_back(path);
    gifti_.folder = path.parent_path();
    return namingFile(path.string(), [&] {
      const formats::InputFile file(path, true, job_.quiet());
      requireMemory(8.0 * static_cast<double>(file.size()), "The file", "Check that it is the right one.");
      return parse(file.read(0, file.size()));
    });
  }

  void readMain() {
    std::array<StoredMesh, 2> meshes;
    for (const int side : {0, 1}) {
      meshes.at(side) = parseFile(set_.main.at(side), [&](std::string bytes) {
        StoredMesh mesh = readMesh(std::move(bytes), gifti_, side == 0, true);
        for (const std::string& note : checkHemisphere(mesh.surface))
          stored_.notes.push_back(concat(set_.main.at(side).string(), ": ", note));
        return mesh;
      });
      counts_.at(side) = meshes.at(side).surface.vertices.cols();
    }
    const auto& [left, right] = meshes;
    namingFile(set_.main[0].string(), [&] {
      if (meshes[0].space != meshes[1].space)
        throw InputError(
            "The right hemisphere's file states other coordinates. Convert both in the same way.");
      requireLeftOnTheLeft(meshes[0].surface.vertices, meshes[1].surface.vertices);
    });
    stored_.cortex = joinHemispheres(left.surface, right.surface);
    stored_.cortex.name = set_.name;
    if (left.metadata.contains(kOwnName)) {
      stored_.cortex.name = valueOf(left.metadata, kOwnName);
      ownFiles_ = splitOnSpace(valueOf(left.metadata, kOwnFiles));
    }
    if (set_.mainPart != Part::White)
      stored_.notes.push_back(
          concat("There is no white surface, so ", set_.main[0].filename().string(), " stands in."));
    if (isFsaverage(stored_.cortex, set_.namedAsFsaverage)) {
      placeAsFsaverage(stored_);
    } else if (!ownFiles_) {
      place(left);
    }
  }

  World worldOf(const StoredMesh& mesh) {
    using Space = StoredMesh::Space;
    // HCP's pipelines apply c_ras, and leave it in the metadata.
    const bool hcp = set_.naming == CortexFileSet::Naming::Hcp && !mesh.metadata.empty();
    if (mesh.space == Space::Mni) return World::Mni;
    if (set_.namedAsMni) {
      stored_.notes.emplace_back("By their names, the surfaces are taken to be in MNI coordinates.");
      return World::Mni;
    }
    if (mesh.space == Space::Scanner) return World::Scanner;
    if (mesh.space == Space::SurfaceRas && !hcp) return World::SurfaceRas;
    const bool plain = set_.naming == CortexFileSet::Naming::Plain;
    stored_.notes.push_back(
        concat("The surfaces do not state their coordinates. By their names, they are taken to be in ",
               plain ? "FreeSurfer's surface RAS." : "the MRI's scanner RAS."));
    return plain ? World::SurfaceRas : World::Scanner;
  }

  void place(const StoredMesh& mesh) {
    stored_.world = worldOf(mesh);
    if (stored_.world == World::Mni) {
      stored_.toMni = Affine::Identity();
      return;
    }
    std::optional<Affine> toScanner = mesh.surfaceRasToScanner;
    // Programs that apply c_ras set it to zero.
    if (toScanner && (stored_.world == World::SurfaceRas || !toScanner->translation().isZero(0)))
      stored_.surfaceOrigin = toScanner->translation();
    if (stored_.world == World::SurfaceRas && toScanner && !toScanner->linear().isIdentity(1e-3)) {
      stored_.notes.emplace_back(
          "The surfaces were made on a volume that is not conformed, so they fit only an MRI with its axes.");
    }
    if (stored_.world == World::Scanner) toScanner = Affine::Identity();
    if (!set_.subject) return;
    const Path path = *set_.subject / "mri" / "transforms" / "talairach.xfm";
    if (std::error_code missing; !exists(path, missing)) return;
    try {
      const Affine toMni = parseFile(path, [](const std::string& text) { return readMniTransform(text); });
      if (toScanner) {
        stored_.toMni = toMni * *toScanner;
      } else {
        stored_.notes.push_back(
            concat(path.string(), " is left out, since the surfaces do not state their c_ras."));
      }
    } catch (const InputError& error) {
      stored_.notes.push_back(concat(error.what(), " The file is left out."));
    }
  }

  // A cortex is of use without any of its other parts, so a fault in one is a note unless it is the chosen
  // file's.
  bool addPair(const FilePair& pair, const std::function<void(const FilePair&)>& add) {
    if (ownFiles_ && std::ranges::count(*ownFiles_, pair[0].filename().string()) == 0) return false;
    try {
      add(pair);
      return true;
    } catch (const InputError& error) {
      std::error_code missing;
      if (ownFiles_ || equivalent(chosen_, pair[0], missing) || equivalent(chosen_, pair[1], missing)) throw;
      stored_.notes.push_back(concat(error.what(), " It is left out, with the other hemisphere's."));
      return false;
    }
  }

  bool addPart(Part part, const std::function<void(const FilePair&)>& add) {
    const auto found = set_.others.find(part);
    return found != set_.others.end() && addPair(found->second, add);
  }

  void requireCount(Index count, int side) const {
    if (count == counts_.at(side)) return;
    throw InputError(concat("It has ", count, " vertices, but ", set_.main.at(side).filename().string(),
                            " has ", counts_.at(side), ". Use files of one reconstruction."));
  }

  Points readVertices(const FilePair& pair) {
    Points both(3, stored_.cortex.size());
    for (const int side : {0, 1}) {
      parseFile(pair.at(side), [&](std::string bytes) {
        const Points vertices = readMesh(std::move(bytes), gifti_, side == 0, false).surface.vertices;
        requireCount(vertices.cols(), side);
        if (!(vertices.array().abs() < 10).all())
          throw InputError("A vertex is NaN or metres away. Make the surface again.");
        both.middleCols(side * counts_[0], vertices.cols()) = vertices;
      });
    }
    return both;
  }

  Points readPial(const FilePair& pair) {
    Points pial = readVertices(pair);
    const double shift = (pial.rowwise().mean() - stored_.cortex.white.rowwise().mean()).norm();
    if (ownFiles_ || shift < 3 * kMillimetre) return pial;
    throw InputError(concat(pair[0].string(), ": The pial surface lies ", shift / kMillimetre,
                            " mm beside the white one. Convert both in the same way."));
  }

  Eigen::VectorXf readDepth(const FilePair& pair) {
    Eigen::VectorXf depth(stored_.cortex.size());
    bool gifti = false;
    for (const int side : {0, 1}) {
      parseFile(pair.at(side), [&](std::string bytes) {
        gifti = looksLikeXml(bytes);
        const Eigen::VectorXf values = gifti
                                           ? Eigen::VectorXf(readGiftiValues(std::move(bytes), gifti_).col(0))
                                           : readCurvatureFile(bytes);
        requireCount(values.size(), side);
        if (!values.allFinite()) throw InputError("A value is NaN or infinite. Make the file again.");
        depth.segment(side * counts_[0], values.size()) = values;
      });
    }
    // HCP's sign is the opposite of FreeSurfer's, and no file says which it has.
    if (gifti && !ownFiles_ && correlationWithHollows(stored_.cortex, depth) < -0.1) {
      depth = -depth;
      stored_.notes.push_back(concat(pair[0].string(), " is positive on the gyri, so its sign was turned."));
    }
    return depth;
  }

  void addParcellation(const std::string& name, const FilePair& pair) {
    std::array<VertexLabels, 2> sides;
    bool finer = false;
    for (const int side : {0, 1}) {
      sides.at(side) = parseFile(pair.at(side), [&](std::string bytes) {
        VertexLabels labels =
            looksLikeXml(bytes) ? readGiftiLabels(std::move(bytes), gifti_) : readAnnotationFile(bytes);
        const Index count = std::ssize(labels.keys);
        finer = count > counts_.at(side) && isIcosahedral(count) && isIcosahedral(counts_.at(side));
        if (!finer) requireCount(count, side);
        labels.keys.resize(counts_.at(side));
        return labels;
      });
    }
    Parcellation parcellation = joinLabels(name, sides);
    if (parcellation.names.empty())
      throw InputError(concat(pair[0].string(), ": No vertex is in a named region. Make the file again."));
    stored_.cortex.parcellations.push_back(std::move(parcellation));
    if (finer)
      stored_.notes.push_back(
          concat("The regions of ", name, " are those of a finer mesh's first vertices."));
  }

  Path chosen_;
  const Job& job_;
  CortexFileSet set_;
  GiftiPlace gifti_;
  StoredCortex stored_;
  std::array<Index, 2> counts_{};
  /// Set for a cortex from saveCortex: the files of the left hemisphere that belong to it.
  std::optional<std::vector<std::string>> ownFiles_;
};

StoredCortex readSourceSpaceFile(const Path& path, const Job& job) {
  const fif::File file(path, job);
  file.requireWhole();
  const std::vector<fif::StoredSpace> spaces = fif::readSourceSpaces(file.root());
  StoredCortex stored;
  stored.cortex = fif::cortexOf(spaces, stored.notes);
  for (const int side : {0, 1}) {
    for (const int vertex : spaces[side].used)
      stored.chosen.push_back(side * static_cast<int>(stored.cortex.leftCount) + vertex);
    stored.chosenNormals = sideBySide(stored.chosenNormals, fif::usedNormals(spaces[side]));
  }
  if (stored.chosen.empty()) throw InputError("None of its vertices is in use. Make the source space again.");
  if (spaces.size() > 2) stored.notes.emplace_back("The source space also has volumes, which are left out.");
  const std::string subject = stored.cortex.name;
  if (subject.empty()) stored.cortex.name = path.filename().string();
  if (isFsaverage(stored.cortex, subject.starts_with("fsaverage"))) placeAsFsaverage(stored);
  stored.files.push_back(path);
  return stored;
}

// MNE keeps a source space in its subject's bem folder, so the other surfaces and the regions are near.
StoredCortex withItsSubject(StoredCortex space, const Path& path, const Job& job) {
  const Path surf = folderAbove(folderAbove(path)) / "surf";
  if (std::error_code missing; folderAbove(path).filename() != "bem" || !is_directory(surf, missing))
    return space;
  try {
    StoredCortex whole = FileSetReader(surf, job).read();
    if (whole.cortex.leftCount != space.cortex.leftCount || whole.cortex.size() != space.cortex.size() ||
        (whole.cortex.white - space.cortex.white).cwiseAbs().maxCoeff() > 0.01 * kMillimetre)
      throw InputError(concat(surf.string(), ": Its white surfaces are not the source space's."));
    whole.chosen = space.chosen;
    whole.chosenNormals = space.chosenNormals;
    whole.notes.insert(whole.notes.begin(), space.notes.begin(), space.notes.end());
    whole.files.insert(whole.files.begin(), path);
    return whole;
  } catch (const InputError& error) {
    space.notes.push_back(
        concat(error.what(), " The subject's other surfaces and its regions are left out."));
    return space;
  }
}

}  // namespace
}  // namespace sourcescope::cortical

namespace sourcescope {

StoredCortex openCortex(const Path& path, const Job& job) {
  if (!fif::isNamedAsFif(path)) return cortical::FileSetReader(path, job).read();
  return cortical::withItsSubject(
      namingFile(path.string(), [&] { return cortical::readSourceSpaceFile(path, job); }), path, job);
}

}  // namespace sourcescope
