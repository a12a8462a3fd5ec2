#include "core/io/coregistration_files.h"

#include <Eigen/LU>

#include "core/io/fif/tag_stream.h"
#include "core/io/fif/tree.h"
#include "core/io/open.h"

namespace sourcescope {
namespace {

template <typename Content>
void saveSmallFif(const Path& path, Content content) {
  if (const std::string name = lowerCase(path.string());
      !name.ends_with(".fif") && !name.ends_with(".fif.gz"))
    throw UsageError(concat(path.string(), ": The name must end in .fif, as in subject-trans.fif."));
  fif::TagStream out;
  out.beginFile();
  content(out);
  out.endFile();
  writeFile(path, out.take());
}

}  // namespace

Fiducials openFiducials(const Path& path) {
  return namingFile(path.string(), [&] {
    const fif::File file(path, {});
    file.requireWhole();
    Fiducials fiducials;
    for (const fif::Node* block : file.root().blocks(fif::BlockId::Digitisation)) {
      if (Frame{block->intOr(fif::TagId::CoordinateFrame, 0)} != Frame::Mri) continue;
      for (const fif::Tag& tag : block->tags) {
        if (tag.id != fif::TagId::HeadPoint || HeadPoint::Kind{tag.intAt(0)} != HeadPoint::Kind::Fiducial)
          continue;
        if (tag.intAt(1) >= 1 && tag.intAt(1) <= 3 && tag.vectorAt(2).allFinite())
          fiducials.at(tag.intAt(1) - 1) = tag.vectorAt(2);
      }
    }
    if (!fiducials[0] || !fiducials[1] || !fiducials[2])
      throw InputError(
          "The file does not hold three fiducials in the MRI's coordinates. Choose a -fiducials.fif file.");
    return fiducials;
  });
}

void saveFiducials(const Path& path, const Fiducials& fiducials) {
  saveSmallFif(path, [&](fif::TagStream& out) {
    out.block(fif::BlockId::Digitisation, [&] {
      out.integer(fif::TagId::CoordinateFrame, static_cast<int>(Frame::Mri));
      for (int i = 0; i < 3; ++i) {
        if (const auto& point = fiducials.at(i)) {
          out.tag(fif::TagId::HeadPoint, fif::Type::HeadPoint,
                  fif::Payload().add(HeadPoint::Kind::Fiducial).add(i + 1).addRows(*point).bytes);
        }
      }
    });
  });
}

Transform openTrans(const Path& path) {
  const auto found = findTransform(openTransforms(path), Frame::Head, Frame::Mri);
  if (found && found->rotation.determinant() > 0 && found->rotation.isUnitary(1e-2)) return *found;
  throw InputError(
      concat(path.string(),
             ": The file holds no usable transform between the head and the MRI. Choose a -trans.fif file."));
}

void saveTrans(const Path& path, const Transform& transform) {
  fif::Payload payload;
  payload.add(transform.from).add(transform.to);
  for (const Transform& way : {transform, transform.inverse()})
    payload.addRows(way.rotation).addRows(way.translation);
  saveSmallFif(path, [&](fif::TagStream& out) {
    out.tag(fif::TagId::Transform, fif::Type::Transform, payload.bytes);
  });
}

}  // namespace sourcescope
