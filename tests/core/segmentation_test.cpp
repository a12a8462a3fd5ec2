#include "core/anatomy/segmentation.h"

#include "core/anatomy/shading.h"
#include "core/base/text.h"
#include "core/forward/geometry_checks.h"
#include "core/io/coregistration_files.h"
#include "core/io/surfaces.h"
#include "core/io/volume_file.h"
#include "tests/support/head_volume.h"
#include "tests/support/mri_trials.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

class SegmentationTest : public QObject {
  Q_OBJECT

  // A person whose T1 FreeSurfer has processed, in the T1's world coordinates.
  struct Reference {
    Volume image;
    Volume labels;
    Volume stripped;
    std::vector<Surface> watershed;
    std::vector<std::pair<Point, int>> cortex;
    Point centre = Point::Zero();  // of the cortex
  };
  std::unique_ptr<Reference> subject_;

  static Volume sharedVolume(const std::string& name) { return openVolume(sharedData(name)).volume; }

  static std::vector<Surface> movedSurfaces(std::vector<Surface> surfaces, const Affine& motion) {
    for (Surface& surface : surfaces) surface.vertices = motion * surface.vertices;
    return surfaces;
  }

  static std::vector<Surface> sharedSurfaces(const std::string& name, const Volume& image) {
    std::vector<Surface> surfaces;
    for (const StoredSurface& stored : openSurfaces(sharedData(name))) surfaces.push_back(stored.surface);
    return movedSurfaces(std::move(surfaces), surfaceRasToWorld(image, true));
  }

  const Reference& subject() {
    if (subject_) return *subject_;
    subject_ = std::make_unique<Reference>();
    subject_->image = sharedVolume("subject/mri/T1.mgz");
    subject_->labels = sharedVolume("subject/mri/aparc+aseg.mgz");
    subject_->stripped = sharedVolume("subject/mri/brain.mgz");
    subject_->watershed = sharedSurfaces("subject/bem", subject_->image);
    subject_->cortex = corticalVoxels(subject_->labels, 5000);
    for (const auto& voxel : subject_->cortex) subject_->centre += voxel.first / 5000;
    return *subject_;
  }

  static Affine turnAbout(const Point& centre, const Point& turn) {
    return Eigen::Translation3d(centre) * Eigen::AngleAxisd(turn.norm(), turn.normalized()) *
           Eigen::Translation3d(-centre);
  }

  Point cavityCentre() { return subject().centre + Point(-45, 15, -30) * kMillimetre; }

  // The subject's T1 with each simulated fault that `faults` names. `motion` becomes that of the head.
  Volume subjectCopy(const QString& faults, Affine& motion) {
    const Reference& truth = subject();
    Volume image = faults.contains("stripped") ? truth.stripped : truth.image;
    const VolumeSampler brain(truth.stripped);
    const auto alter = [&](const char* fault, const std::function<float(const Point&, float)>& change) {
      if (faults.contains(fault)) image = alteredMri(std::move(image), change);
    };
    const auto offsetOf = [&](const Point& at) -> Point { return (at - truth.centre) / kMillimetre; };
    const Point cavity = cavityCentre();
    alter("resected", [&](const Point& at, float value) {
      return (at - cavity).norm() < 28 * kMillimetre && brain(at) > 0 ? std::min(value, 20.0F) : value;
    });
    alter("padded", [&](const Point& at, float value) {
      return (offsetOf(at) - Point(0, -118, 10)).norm() < 28 ? 100 : value;
    });
    alter("inverted",
          [](const Point&, float value) { return value < 12 ? value : std::max(160 - value, 20.0F); });
    alter("flat", [](const Point&, float value) { return std::min(1.5F * value, 90.0F); });
    if (faults.contains("speckled")) {
      Random random(4);
      for (float& value : image.values) value = value < 8 ? static_cast<float>(80 * random.uniform()) : value;
    }
    motion = Affine::Identity();
    if (faults.contains("rotated"))
      image = movedMri(image, motion = turnAbout(truth.centre, {-0.45, 0.25, 0.3}));
    if (faults.contains("shaded")) image = shadedMri(std::move(image), truth.centre);
    if (faults.contains("noisy")) image = noisyMri(std::move(image), 12, 1);
    // Its voxels run to the left, downwards and to the front.
    const Eigen::Vector3i middle = (image.toWorld.inverse() * truth.centre).cast<int>();
    const Eigen::Vector3i beyond = image.shape - middle;
    if (faults.contains("cropped"))
      image = croppedMri(image, {middle.x() - 74, 0, 0}, {beyond.x() - 74, beyond.y() - 62, 0});
    if (faults.contains("topless")) image = croppedMri(image, {0, middle.y() - 40, 0}, {0, 0, 0});
    if (faults.contains("coarse")) image = coarsened(image, 2 * kMillimetre);
    if (faults.contains("blocky")) image = coarsened(image, 5 * kMillimetre);
    if (faults.contains("small")) image.toWorld = (motion = Eigen::Scaling(0.88) * motion) * image.toWorld;
    if (faults.contains("tiny")) image.toWorld = Eigen::Scaling(0.8) * image.toWorld;
    return image;
  }

  static std::vector<Surface> layerSurfaces(const Tissues& tissues, int subdivisions) {
    std::vector<Surface> surfaces;
    for (const Outline& layer : tissues.layers)
      surfaces.push_back(layer.withFewerRays(subdivisions).surface("layer"));
    return surfaces;
  }

  // Empty if a BEM accepts the layers at both resolutions.
  static QString layerRefusal(const Tissues& tissues) {
    return asText(messageOf<InputError>([&] {
      for (const int subdivisions : {3, 4}) requireNested(layerSurfaces(tissues, subdivisions));
    }));
  }

  static double fiducialMiss(const Fiducials& found, const Fiducials& truth, size_t i, const Affine& motion) {
    return (found.at(i).value_or(Point::Ones()) - motion * truth.at(i).value_or(Point::Zero())).norm() /
           kMillimetre;
  }

 private slots:
  void masksGrowAndShrinkByABall() {
    Random random(1);
    for (int trial = 0; trial < 8; ++trial) {
      const Volume grid = zeroVolume(Point::Zero(), Point(0.016, 0.012, 0.02), 2 * kMillimetre);
      const Volume sparse = volumeOf(grid, [&](Index) { return random.uniform() < 0.01; });
      const double radius = (1 + 6 * random.uniform()) * kMillimetre;
      std::vector<Point> points;
      for (int i = 0; i < std::ssize(sparse.values); ++i) {
        const Eigen::Vector3i voxel(i % 9, i / 9 % 7, i / 63);
        if (sparse.values[i] > 0) points.push_back(grid.toWorld * voxel.cast<double>());
      }
      const Volume grown = alteredMri(grid, [&](const Point& at, float) {
        return std::ranges::any_of(points, [&](const Point& point) { return (point - at).norm() <= radius; });
      });
      QVERIFY(dilatedMask(sparse, radius).values == grown.values);
      const Volume dense = volumeOf(grid, [&](Index i) { return 1 - sparse.values[i]; });
      QVERIFY(erodedMask(dense, radius).values ==
              volumeOf(grid, [&](Index i) { return 1 - grown.values[i]; }).values);
    }
  }

  void piecesAreKeptAndHolesFilled() {
    const Volume grid = zeroVolume(Point::Constant(-0.02), Point::Constant(0.02), kMillimetre);
    const auto shell = [&](double from, double to) {
      return alteredMri(grid, [&](const Point& at, float) { return at.norm() >= from && at.norm() < to; });
    };
    const Volume core = shell(0, 0.0055);
    const Volume rind = shell(0.0105, 0.0155);
    const Volume both = volumeOf(grid, [&](Index i) { return core.values[i] + rind.values[i]; });
    QVERIFY(piecesMeeting(both, shell(0, 0.001)).values == core.values);
    QVERIFY(filledMask(both).values == shell(0, 0.0155).values);
    VERIFY_BELOW(
        std::abs(maskVolume(filledMask(both)) / (4 * std::numbers::pi / 3 * std::pow(0.0155, 3)) - 1), 0.02);
  }

  void shadingIsFoundDespiteGreyMatterAndACavity() {
    Random random(2);
    const auto shading = [](const Point& at) {
      return 300 * std::exp(at.dot(Point(3, -2, 4)) - 25 * at.squaredNorm());
    };
    ShadingFit fit;
    for (int i = 0; i < 100000; ++i) {
      const Point at = 0.07 * random.inBall();
      const double tissue = (at - Point(0.04, 0, 0)).norm() < 0.02 ? 0.2 : (i % 4 == 0 ? 0.7 : 1);
      fit.add(at, static_cast<float>(shading(at) * (tissue + 0.02 * random.normal())));
    }
    const Volume field = fit.field();
    double worst = 0;
    for (int i = 0; i < 300; ++i) {
      const Point at = 0.06 * random.inBall();
      worst = std::max(worst, std::abs(VolumeSampler(field)(at) / shading(at) - 1));
    }
    VERIFY_BELOW(worst, 0.05);
  }

  void aKnownBendingIsRecovered() {
    REQUIRE_TEMPLATE();
    const auto head = templateHead();
    const auto toMni = [](const Point& at) -> Point {
      return 1.05 * at +
             5 * kMillimetre * Point(std::sin(45 * at.y()), std::sin(45 * at.z() + 1), std::cos(45 * at.x()));
    };
    const VolumeSampler colin(head->mri.volume);
    const Volume bent = alteredMri(zeroVolume(Point(-0.1, -0.13, -0.08), Point(0.1, 0.1, 0.115), kMillimetre),
                                   [&](const Point& at, float) { return colin(toMni(at)); });
    const Mri mri = traceMri(shadedMri(bent, Point::Zero()), false, 4, std::nullopt);
    const Normalisation affine = normalise(mri, *head);
    const TemplateWarp warp = warpTemplate(mri, *head, affine);
    Random random(3);
    Eigen::MatrixXd misses(1000, 3);
    for (Index i = 0; i < misses.rows();) {
      const Point at = 0.11 * random.inBall();
      if (!head->brain.contains(toMni(at))) continue;
      misses(i, 0) = (affine.toMni * at - toMni(at)).norm() / kMillimetre;
      misses(i, 1) = (warp.toMni(at) - toMni(at)).norm() / kMillimetre;
      misses(i++, 2) = (warp.fromMni(warp.toMni(at)) - at).norm() / kMillimetre;
    }
    VERIFY_BELOW(3, misses.col(0).mean());
    VERIFY_BELOW(misses.col(1).mean(), 1);
    VERIFY_BELOW(misses.col(2).maxCoeff(), 0.5);
    const Point far(0.3, 0, 0);
    QVERIFY(warp.toMni(far) == affine.toMni * far);

    const std::stop_source source;
    source.request_stop();
    const Job stopped{.stop = source.get_token()};
    QVERIFY_THROWS_EXCEPTION(Cancelled, warpTemplate(mri, *head, affine, stopped));
    QVERIFY_THROWS_EXCEPTION(Cancelled, segmentHead(mri, *head, affine, warp, stopped));
  }

  void theTemplateIsSegmented_data() {
    QTest::addColumn<bool>("spoilt");
    QTest::newRow("as it is") << false;
    QTest::newRow("defaced, rotated, noisy, shaded and stored in another order") << true;
  }
  void theTemplateIsSegmented() {
    REQUIRE_TEMPLATE();
    QFETCH(bool, spoilt);
    const auto head = templateHead();
    Volume image = head->mri.volume;
    Affine motion = Affine::Identity();
    if (spoilt) {
      image = alteredMri(std::move(image),
                         [](const Point& at, float value) { return at.y() - at.z() > 0.108 ? 0 : value; });
      image = restored(noisyMri(shadedMri(std::move(image), Point::Zero()), 8, 2), 29);
      motion = turnAbout({0.02, 0.03, -0.05}, {0.3, -0.2, 0.2});
      image.toWorld = motion * image.toWorld;
    }
    const SegmentedMri made = segmentedMri(std::move(image));
    const Tissues& tissues = made.tissues;
    QCOMPARE(asText(join(tissues.faults, " ")), "");
    QCOMPARE(layerRefusal(tissues), "");
    QCOMPARE(asText(join(tissues.notes, " ")).contains("bridge of the nose"), spoilt);
    const Surface inner = movedSurfaces({templateLayers(*head)[0].surface({})}, motion)[0];
    VERIFY_BELOW(median(surfaceDistances(layerSurfaces(tissues, 4)[0], inner)), 2);
    VERIFY_BELOW(0.95,
                 maskOverlap(
                     tissues.brain, head->brain.share(), [](float share) { return share > 0.5F; }, motion));
    for (size_t i = 0; i < 3; ++i)
      VERIFY_BELOW(fiducialMiss(tissues.fiducials, templateFiducials(), i, motion), spoilt ? 6 : 3);
  }

  void theSubjectAgreesWithFreeSurfer_data() {
    QTest::addColumn<QString>("note");
    QTest::addColumn<double>("dipoleLimit");
    QTest::newRow("as it is") << "part of the face" << 4.0;
    QTest::newRow("rotated, noisy and shaded") << "part of the face" << 4.0;
    QTest::newRow("cropped") << "of the brain, which the masks leave out" << 5.0;
    QTest::newRow("resected") << "as after a resection" << 4.5;
    QTest::newRow("small, coarse and padded") << "left out of the scalp" << 4.5;
  }
  void theSubjectAgreesWithFreeSurfer() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    QFETCH(QString, note);
    QFETCH(double, dipoleLimit);
    const QString faults = QTest::currentDataTag();
    const Reference& truth = subject();
    Affine motion;
    const SegmentedMri made = segmentedMri(subjectCopy(faults, motion));
    const Tissues& tissues = made.tissues;
    const std::string notes = join(tissues.notes, " ");
    QCOMPARE(asText(join(tissues.faults, " ")), "");
    VERIFY_CONTAINS(notes, note);
    QCOMPARE(layerRefusal(tissues), "");

    const std::vector<Surface> watershed = movedSurfaces(truth.watershed, motion);
    const std::vector<Surface> layers = layerSurfaces(tissues, 4);
    VERIFY_BELOW(median(surfaceDistances(layers[0], watershed[0])), 3);
    VERIFY_BELOW(median(surfaceDistances(layers[2], watershed[2])), 1);
    VERIFY_BELOW(0.89, maskOverlap(
                           tissues.brain, truth.labels, [](float label) { return label > 0; }, motion));
    VERIFY_BELOW(0.79, maskOverlap(tissues.grey, truth.labels, isGreyLabel, motion));
    const double affineLobes = lobeAgreement(truth.cortex, TemplateWarp(made.affine), motion);
    VERIFY_BELOW(std::max(affineLobes, 0.845), lobeAgreement(truth.cortex, made.warp, motion));
    VERIFY_BELOW(0.83, affineLobes);

    const std::vector<Surface> simulated = nestedLayers(watershed);
    const Enclosure skull(simulated[0]);
    const Scalp own(layers[0]);
    double furthestOut = -1;
    std::vector<Point> sources;
    for (size_t i = 0; i < 1000; ++i) {
      const Point at = motion * truth.cortex[i].first;
      furthestOut = std::max(furthestOut, own.contact(at).height);
      if (sources.size() < 100 && skull.contains(at, 5 * kMillimetre)) sources.push_back(at);
    }
    VERIFY_BELOW(
        dipoleErrors(simulated, layerSurfaces(tissues, 3), made.warp, sources).colwise().norm().mean(),
        dipoleLimit);

    // The skull encloses the cortex, and stays near where a resected part of it was.
    const bool resected = faults.contains("resected");
    VERIFY_BELOW(furthestOut / kMillimetre, resected ? 4 : 0);
    QCOMPARE(asText(notes).contains("resection"), resected);
    if (resected) QCOMPARE(VolumeSampler(tissues.brain)(cavityCentre()), 0.0F);
  }

  void aCoarseImageAgreesWithItsBem_data() {
    QTest::addColumn<bool>("spoilt");
    QTest::newRow("as it is") << false;
    QTest::newRow("rotated, noisy and shaded") << true;
  }
  void aCoarseImageAgreesWithItsBem() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    QFETCH(bool, spoilt);
    Volume image = sharedVolume("audvis/T1.mgz");
    const Point centre = craniumCentre(image, intensitiesOf(image));
    const Affine motion = turnAbout(centre, Point(0.3, 0.15, -0.2) * (spoilt ? 1 : 0));
    const Affine toWorld = motion * surfaceRasToWorld(image, true);
    const auto bem = movedSurfaces(sharedSurfaces("audvis/sample-1280-1280-1280-bem.fif", image), motion);
    if (spoilt) image = noisyMri(shadedMri(movedMri(image, motion), centre), 8, 3);
    const SegmentedMri made = segmentedMri(std::move(image));
    const Tissues& tissues = made.tissues;
    QCOMPARE(asText(join(tissues.faults, " ")), "");
    VERIFY_CONTAINS(join(tissues.notes, " "), "voxels are 3 mm");
    QCOMPARE(layerRefusal(tissues), "");
    const std::vector<Surface> layers = layerSurfaces(tissues, 3);
    for (size_t i = 0; i < 3; ++i) VERIFY_BELOW(median(surfaceDistances(layers[i], bem[i])), 2);
    const Fiducials picked = openFiducials(sharedData("audvis/sample-fiducials.fif"));
    for (size_t i = 0; i < 3; ++i) VERIFY_BELOW(fiducialMiss(tissues.fiducials, picked, i, toWorld), 10);

    const Enclosure skull(bem[0]);
    Random random(5);
    std::vector<Point> sources;
    while (sources.size() < 100) {
      const Point at = centre + 0.1 * random.inBall();
      if (templateHead()->atlas.isNearGrey(made.warp.toMni(at), 0) && skull.contains(at, 5 * kMillimetre))
        sources.push_back(at);
    }
    VERIFY_BELOW(dipoleErrors(bem, layers, made.warp, sources).colwise().norm().mean(), 4);
  }

  void anUnfitImageSaysWhy_data() {
    QTest::addColumn<QString>("fault");
    QTest::newRow("inverted") << "must be T1-weighted";
    QTest::newRow("flat") << "not T1-weighted";
    QTest::newRow("stripped") << "before the skull was stripped";
    QTest::newRow("topless") << "misses part of the brain";
    QTest::newRow("speckled") << "dark background";
    QTest::newRow("blocky") << "too coarse";
    QTest::newRow("tiny") << "Check the voxel size";
  }
  void anUnfitImageSaysWhy() {
    REQUIRE_SHARED_DATA();
    REQUIRE_TEMPLATE();
    QFETCH(QString, fault);
    Affine motion;
    const Tissues tissues = segmentedMri(subjectCopy(QTest::currentDataTag(), motion)).tissues;
    VERIFY_CONTAINS(join(tissues.faults, " "), fault);
    QCOMPARE(layerRefusal(tissues), "");
  }

  void whatIsNoHeadGivesAFaultAndSoundLayers() {
    REQUIRE_TEMPLATE();
    const Volume egg = simulatedHead({3, 3, 3}, {64, 80, 72});
    for (const Volume& image : {egg, noisyMri(egg, 300, 1), croppedMri(egg, {0, 0, 35}, {0, 0, 35})}) {
      const Tissues tissues = segmentedMri(image).tissues;
      QVERIFY(!tissues.faults.empty());
      QCOMPARE(layerRefusal(tissues), "");
    }
  }
};

REGISTER_SUITE(SegmentationTest);

}  // namespace sourcescope::test

#include "segmentation_test.moc"
