#include "ui/review/annotation_store.h"

#include <QCryptographicHash>
#include <QLockFile>
#include <QSettings>
#include "core/base/text.h"
#include "core/io/annotations_file.h"
#include "core/io/identity.h"
#include "core/io/inputs.h"
#include "core/study/session/annotation_merge.h"

namespace sourcescope::ui {

namespace {

Path resolvedTablePath(const Path& path) {
  std::error_code error;
  const Path resolved = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  return error ? path : resolved;
}

// Its value is the table's fingerprint and then the recording's. The hash keeps patients' names out.
QString tableOwnerKey(const std::string& path) {
  const QByteArray name = QByteArray::fromStdString(resolvedTablePath(path).string());
  return "v1/annotationOwners/" + QCryptographicHash::hash(name, QCryptographicHash::Sha1).toHex();
}

void rememberTableOwner(const std::string& path, const Recording& header) {
  QStringList prints{QString::fromStdString(fingerprintOf(path).value_or(Fingerprint{}).text())};
  for (const std::string& print : fingerprintsOf(header.identities)) prints << QString::fromStdString(print);
  QSettings().setValue(tableOwnerKey(path), prints);
}

void mergeWithTable(StoredAnnotations& stored, const Annotations& base,
                    const std::shared_ptr<const OpenRecording>& recording) {
  if (std::error_code unreadable; !std::filesystem::exists(stored.path, unreadable)) return;
  Recording header = recording->headerToAnnotate();
  const Annotations table = openAnnotations(stored.path, header);
  applyAnnotations(header, table);
  const Annotations theirs = sortedAnnotationsOf(header, table.channels);
  if (theirs == base) return;
  const MergedAnnotations merged = mergeAnnotations(base, stored.written, theirs);
  if (merged.annotations == stored.written && merged.conflicts.empty()) return;
  stored.written = merged.annotations;
  stored.conflicts = merged.conflicts;
  LayoutSettings layout = recording->layout;
  layout.channels = stored.written.channels;
  stored.merged = layout == recording->layout ? recording : makeOpenRecording(recording->unplaced, layout);
}

}  // namespace

Annotations sortedAnnotationsOf(const Recording& header, const ChannelOverrides& channels) {
  Annotations annotations = annotationsOf(header);
  std::ranges::stable_sort(annotations.events, {}, &Event::onset);
  annotations.channels = channels;
  return annotations;
}

void requireOwnAnnotations(const std::string& path, const Recording& header) {
  std::vector<std::string> prints;
  for (const QString& print : QSettings().value(tableOwnerKey(path)).toStringList())
    prints.push_back(print.toStdString());
  if (prints.empty() || Fingerprint::parse(prints.front()) != fingerprintOf(path) ||
      matchFingerprints(header.identities, {prints.begin() + 1, prints.end()}))
    return;
  throw InputError(concat("The marks in ", Path(path).filename().string(),
                          " were made on another file of this name, so they are not shown. If they belong "
                          "to this recording, choose Events ▸ More ▸ Import."));
}

StoredAnnotations storeAnnotations(const std::string& path, const Annotations& annotations,
                                   const std::optional<Annotations>& base,
                                   const std::shared_ptr<const OpenRecording>& recording) {
  const Recording& header = recording->header();
  StoredAnnotations stored{path, annotations};
  const bool isBeside = resolvedTablePath(path) == resolvedTablePath(annotationsPath(header.name));
  const FileFate fate = fateOfRecording(header.identities);
  if (isBeside && fate.kind == FileFate::Kind::Changed) throw InputError(fate.describe());
  if (isBeside && fate.kind == FileFate::Kind::Renamed) stored.path = annotationsPath(fate.path).string();
  requireNotAnInput(stored.path, header.files);
  requireNotAnInput(stored.path, std::array{header.name, fate.path});

  // Where no lock can be made, the table cannot be written either, and that error says more.
  constexpr int kWaitMilliseconds = 5000;
  QLockFile lock(QString::fromStdString(stored.path + ".lock"));
  if (!lock.tryLock(kWaitMilliseconds) && lock.error() == QLockFile::LockFailedError)
    throw InputError(stored.path + ": Another window is saving it. Try again in a moment.");
  if (base) mergeWithTable(stored, *base, recording);
  saveAnnotations(stored.path, stored.written);
  if (isBeside) rememberTableOwner(stored.path, header);
  return stored;
}

}  // namespace sourcescope::ui
