#include "core/anatomy/anatomy.h"
#include "core/io/map_file.h"
#include "core/io/volume_file.h"
#include "core/numeric/random.h"
#include "core/study/anatomy_files.h"
#include "core/study/exports.h"
#include "tests/support/files.h"
#include "tests/support/head_volume.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class VolumeTest : public QObject {
  Q_OBJECT

  Scratch scratch_;
  const Volume oblique_ = simulatedHead({5, 6, 7}, {39, 42, 31}, {0.2, -0.1, 0.15});

  static float valueAt(const Volume& volume, const Point& world) {
    return volume.sample((volume.toWorld.inverse() * world).cast<float>());
  }
  [[nodiscard]] StoredVolume reopened(const std::string& bytes) const {
    return openVolume(scratch_.write("head.nii", bytes));
  }

 private slots:
  void everyAxisOrderAndFormatKeepsLeftOnTheLeft() {
    const Point origin = surfaceRasToWorld(oblique_, false).translation();
    for (int variant = 0; variant < 48; ++variant) {
      const Volume stored = restored(oblique_, variant);
      const auto order = variant % 3 == 0 ? std::endian::big : std::endian::little;
      for (const std::string& bytes : {asNifti(stored, 1, order), asNifti(stored, 2, order), asMgh(stored)}) {
        const Volume read = reopened(bytes).volume;
        VERIFY_BELOW(kMarkerValue - valueAt(read, kLeftMarker), 10);
        VERIFY_BELOW(valueAt(read, kLeftMarker.cwiseProduct(Point(-1, 1, 1))), 101);
        VERIFY_BELOW((surfaceRasToWorld(read, false).translation() - origin).norm(), 1e-6);
      }
    }
  }

  void aQuaternionAloneGivesTheSameWorld() {
    for (int variant = 0; variant < 48; ++variant) {
      const Volume stored = restored(oblique_, variant);
      std::string bytes = niftiHeader({stored.shape, stored.toWorld});
      bytes.append(4 * stored.values.size(), '\0');
      putField(bytes, 254, std::int16_t{0});
      VERIFY_BELOW((reopened(bytes).volume.toWorld.matrix() - stored.toWorld.matrix()).norm(), 1e-5);
    }
  }

  void aQuaternionTurnsAsTheStandardSays() {
    std::string bytes = niftiHeader({{2, 2, 2}, Affine(Eigen::Scaling(kMillimetre))}) + std::string(32, '\0');
    putField(bytes, 254, std::int16_t{0});
    // A quarter turn about z, with the third axis mirrored.
    putField(bytes, 264, std::sqrt(0.5F));
    putField(bytes, 76, -1.0F);
    const Point turned = reopened(bytes).volume.toWorld * Point(1, 2, 3);
    VERIFY_BELOW((turned / kMillimetre - Point(-2, 1, -3)).norm(), 1e-6);
  }

  void scalingUnitsAndPairsAreHonoured() {
    std::string bytes = asNifti(oblique_);
    putField(bytes, 112, 2.0F);
    putField(bytes, 116, -50.0F);
    putField(bytes, 123, char{3});  // micrometres
    VERIFY_BELOW(std::abs(valueAt(reopened(bytes).volume, kLeftMarker / 1000) - 450), 20);
    bytes = asNifti(oblique_).replace(344, 3, "ni1");
    putField(bytes, 108, 0.0F);
    static_cast<void>(scratch_.write("pair.hdr", bytes.substr(0, 348)));
    QVERIFY(openVolume(scratch_.write("pair.img", bytes.substr(352))).volume.values == oblique_.values);
  }

  void aFileThatHidesItsSidesIsRefused() {
    std::string bytes = asNifti(restored(oblique_, 1));
    putField(bytes, 252, std::int16_t{1});
    VERIFY_CONTAINS(reopened(bytes).warnings.at(0), "disagree on left and right");
    putField(bytes, 252, 0);
    VERIFY_REFUSED(reopened(bytes), "head.nii: The file does not say how the head lies");
    bytes = asMgh(oblique_);
    putField(bytes, 28, std::int16_t{0});
    VERIFY_REFUSED(reopened(bytes), "left and right are unknown");
    VERIFY_REFUSED(reopened(asNifti(oblique_).substr(0, 5000)), "truncated");
    VERIFY_REFUSED(reopened("x y z\n"), "neither a NIfTI nor an MGH");
    Volume blank = oblique_;
    std::ranges::fill(blank.values, 7);
    VERIFY_REFUSED(openMri(scratch_.write("blank.nii", asNifti(blank)), 3, {}),
                   "blank.nii: The image is blank");
  }

  void damagedHeadersGiveAnErrorOrAVolume() {
    Random random(5);
    const Volume small = simulatedHead({20, 20, 20}, {10, 12, 11});
    int refused = 0;
    for (int trial = 0; trial < 600; ++trial) {
      std::string bytes = trial % 3 == 0 ? asMgh(small) : asNifti(small, trial % 3);
      for (int i = 0; i < 12; ++i)
        bytes[static_cast<size_t>(500 * random.uniform())] = static_cast<char>(256 * random.uniform() - 128);
      const std::string path = scratch_.write("damaged.nii", bytes);
      const std::string message = messageOf<InputError>([&] { openMri(path, 1, {}); });
      QVERIFY2(message.empty() || message.starts_with(path), message.c_str());
      refused += message.empty() ? 0 : 1;
    }
    QVERIFY(refused > 50 && refused < 600);
  }

  void theScalpOfAnEllipsoidIsTraced() {
    const Mri mri =
        openMri(scratch_.write("fine.nii", asNifti(simulatedHead({2, 2, 2.5}, {90, 115, 80}))), 4, {});
    for (const auto vertex : mri.scalp->surface().vertices.colwise()) {
      if (vertex.y() < 0.06)
        VERIFY_BELOW(std::abs((vertex / kMillimetre).cwiseQuotient(Point(76, 95, 85)).norm() - 1), 0.012);
    }
  }

  void anExportedMapPeaksAtItsPlaceInTheMri() {
    Points points(3, 5 * 6 * 7);
    for (Index i = 0; i < points.cols(); ++i)
      points.col(i) = 0.012 * Eigen::Matrix<Index, 3, 1>(i % 5 - 4, i / 5 % 6, i / 30).cast<double>();
    const SourceSpace space = makeSourceSpace(points);
    const Point source = points.col(101);
    const Eigen::VectorXf map =
        (-(points.colwise() - source).colwise().squaredNorm().array() / 4e-4).exp().cast<float>();
    const Anatomy anatomy{.mri = std::make_shared<Mri>(Mri{.volume = restored(oblique_, 29)}),
                          .toMri = Eigen::Translation3d(0.003, -0.01, -0.04) *
                                   Eigen::AngleAxisd(0.5, Point(1, 0.1, 0.2).normalized())};
    for (const bool onMri : {false, true}) {
      saveMap(scratch_.path("map.nii.gz"), space, map,
              {"test", worldOf(&anatomy), onMri ? MapGrid::Mri : MapGrid::Sources});
      const Volume read = openVolume(scratch_.path("map.nii.gz")).volume;
      const Index top = std::ranges::max_element(read.values) - read.values.begin();
      const Eigen::Matrix<Index, 3, 1> voxel(top % read.shape.x(), top / read.shape.x() % read.shape.y(),
                                             top / read.shape.x() / read.shape.y());
      VERIFY_BELOW((read.toWorld * voxel.cast<double>() - anatomy.toMri * source).norm(),
                   onMri ? 0.0053 : 1e-6);
      QCOMPARE(read.shape == anatomy.mri->volume.shape, onMri);
    }
  }
};

REGISTER_SUITE(VolumeTest);

}  // namespace sourcescope::test

#include "volume_test.moc"
