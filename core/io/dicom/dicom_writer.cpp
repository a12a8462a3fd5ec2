#include "core/io/dicom/dicom_writer.h"

#include <dcmtk/dcmdata/dcdeftag.h>
#include <dcmtk/dcmdata/dcfilefo.h>
#include <dcmtk/dcmdata/dcostrmb.h>
#include <dcmtk/dcmdata/dcuid.h>
#include <dcmtk/ofstd/ofuuid.h>
#include <random>

#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/dicom/dicom_image.h"
#include "core/io/output.h"

namespace sourcescope {
namespace {

// From a random UUID, which needs no registered root and tells nothing of the machine or the time.
std::string newUid() {
  std::random_device random;
  OFUUID::BinaryRepresentation bytes{};
  for (Uint8& byte : bytes.value) byte = static_cast<Uint8>(random());
  bytes.value[6] = static_cast<Uint8>((bytes.value[6] & 0x0FU) | 0x40U);
  bytes.value[8] = static_cast<Uint8>((bytes.value[8] & 0x3FU) | 0x80U);
  OFString text;
  return OFUUID(bytes).toString(text, OFUUID::ER_RepresentationOID).c_str();
}

// A decimal string holds sixteen characters.
std::string decimals(std::initializer_list<double> numbers) {
  std::vector<std::string> parts;
  for (const double number : numbers) parts.push_back(formatNumber(std::round(number * 1e7) / 1e7 + 0.0, 10));
  return join(parts, "\\");
}

void requireGood(const OFCondition& result) {
  if (result.bad()) throw InputError(concat("The DICOM series cannot be made: ", result.text(), "."));
}

void put(DcmDataset& data, const DcmTagKey& tag, const std::string& text) {
  requireGood(data.putAndInsertString(tag, text.c_str()));
}

void describeSeries(DcmDataset& data, const DicomIdentity& identity) {
  for (const auto& [key, representation] : dicom::kPatientAndStudy) {
    const auto stored = identity.patientAndStudy.find(key);
    if (stored == identity.patientAndStudy.end() && key == kDicomCharacterSet) continue;
    const DcmTag tag(static_cast<Uint16>(key >> 16U), static_cast<Uint16>(key & 0xFFFFU),
                     DcmVR(representation));
    requireGood(
        data.putAndInsertString(tag, stored == identity.patientAndStudy.end() ? "" : stored->second.c_str()));
  }
  put(data, DCM_SOPClassUID, UID_MRImageStorage);
  put(data, DCM_ImageType, R"(DERIVED\SECONDARY\OTHER)");
  put(data, DCM_Modality, "MR");
  put(data, DCM_Manufacturer, "Sourcescope");
  put(data, DCM_SoftwareVersions, SOURCESCOPE_VERSION);
  put(data, DCM_StudyInstanceUID, identity.studyUid.empty() ? newUid() : identity.studyUid);
  put(data, DCM_FrameOfReferenceUID,
      identity.frameOfReferenceUid.empty() ? newUid() : identity.frameOfReferenceUid);
  put(data, DCM_SeriesInstanceUID, newUid());
  put(data, DCM_SeriesNumber, "9001");
  put(data, DCM_SeriesDescription, identity.description);
  put(data, DCM_ImageComments, identity.comment);
  put(data, DCM_ScanningSequence, "RM");
  put(data, DCM_SequenceVariant, "NONE");
  put(data, DCM_MRAcquisitionType, "3D");
  put(data, DCM_PhotometricInterpretation, "MONOCHROME2");
  put(data, DCM_WindowCenter, "1800");
  put(data, DCM_WindowWidth, "3600");
  // The standard wants these to be there, even when they are unknown.
  for (const DcmTagKey& tag : {DCM_ScanOptions, DCM_RepetitionTime, DCM_EchoTime, DCM_EchoTrainLength,
                               DCM_PatientPosition, DCM_PositionReferenceIndicator})
    put(data, tag, "");
  for (const auto& [tag, number] : {std::pair(DCM_SamplesPerPixel, 1),
                                    {DCM_BitsAllocated, 16},
                                    {DCM_BitsStored, 12},
                                    {DCM_HighBit, 11},
                                    {DCM_PixelRepresentation, 0}})
    requireGood(data.putAndInsertUint16(tag, static_cast<Uint16>(number)));
}

// DICOM's x runs to the patient's left and its y to the back, in millimetres.
Affine toPatientOf(const Volume& volume) {
  return Eigen::Scaling(Point(-1, -1, 1) / kMillimetre) * volume.toWorld;
}

void describeGrid(DcmDataset& data, const Volume& volume) {
  const Eigen::Matrix3d steps = toPatientOf(volume).linear();
  const Point across = steps.col(0).normalized();
  const Point down = steps.col(1).normalized();
  if (std::abs(across.dot(down)) > 1e-3)
    throw InputError(
        "The MRI's rows and columns are not at right angles, which DICOM needs. Export NIfTI labels "
        "instead.");
  const double apart = std::abs(steps.col(2).dot(across.cross(down)));
  put(data, DCM_ImageOrientationPatient,
      decimals({across.x(), across.y(), across.z(), down.x(), down.y(), down.z()}));
  put(data, DCM_PixelSpacing, decimals({steps.col(1).norm(), steps.col(0).norm()}));
  put(data, DCM_SliceThickness, decimals({apart}));
  put(data, DCM_SpacingBetweenSlices, decimals({apart}));
  requireGood(data.putAndInsertUint16(DCM_Columns, static_cast<Uint16>(volume.shape.x())));
  requireGood(data.putAndInsertUint16(DCM_Rows, static_cast<Uint16>(volume.shape.y())));
}

void writeSlice(OutputFile& out, DcmDataset series, const Volume& volume, int slice) {
  const Point corner = toPatientOf(volume) * Point(0, 0, slice);
  put(series, DCM_SOPInstanceUID, newUid());
  put(series, DCM_InstanceNumber, concat(slice + 1));
  put(series, DCM_ImagePositionPatient, decimals({corner.x(), corner.y(), corner.z()}));
  std::vector<Uint16> pixels(static_cast<size_t>(volume.shape.x()) * volume.shape.y());
  const float* value = &volume.values[volume.offsetOf({0, 0, slice})];
  for (Uint16& pixel : pixels)
    pixel = static_cast<Uint16>(std::lround(std::clamp(*value++, 0.0F, kDicomBrightest)));
  requireGood(series.putAndInsertUint16Array(DCM_PixelData, pixels.data(), pixels.size()));

  DcmFileFormat file(&series);
  std::string bytes(2 * pixels.size() + (1U << 16U), '\0');
  DcmOutputBufferStream stream(bytes.data(), std::ssize(bytes));
  file.transferInit();
  const OFCondition result =
      file.write(stream, EXS_LittleEndianExplicit, EET_ExplicitLength, nullptr, EGL_recalcGL);
  file.transferEnd();
  requireGood(result);
  void* written = nullptr;
  offile_off_t length = 0;
  stream.flushBuffer(written, length);
  out.append({static_cast<const char*>(written), static_cast<size_t>(length)});
}

}  // namespace

void requireFolderForSeries(const Path& folder) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (fs::exists(folder, error) && !(fs::is_directory(folder, error) && fs::is_empty(folder, error)))
    throw UsageError(folder.string() + ": A DICOM series needs a new or empty folder. Choose another.");
}

void saveDicomSeries(const Path& folder, const Volume& volume, const DicomIdentity& identity,
                     const Job& job) {
  requireFolderForSeries(folder);
  DcmDataset series;
  namingFile(folder.string(), [&] {
    describeSeries(series, identity);
    describeGrid(series, volume);
  });
  std::error_code error;
  const bool made = std::filesystem::create_directory(folder, error);
  if (error) throw InputError(concat(folder.string(), ": The folder cannot be made: ", error.message(), "."));
  try {
    OutputSet files({});
    for (int slice = 0; slice < volume.shape.z(); ++slice) {
      job.report("Writing the DICOM series", static_cast<double>(slice) / volume.shape.z());
      writeSlice(files.add(folder / concat(zeroPadded(slice + 1, 4), ".dcm")), series, volume, slice);
    }
    files.commit();
  } catch (...) {
    if (made) std::filesystem::remove(folder, error);
    throw;
  }
}

}  // namespace sourcescope
