#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>
#include "core/data/stream.h"
#include "core/io/output.h"

namespace sourcescope {

/// What a writer is given. The references last until it returns.
struct Export {
  const Path& path;
  const Stream& stream;
  const Job& job;
  OutputSet& files;    ///< Every file is made here, the one at `path` first.
  Warnings& warnings;  ///< For what the writer had to change, such as a shortened name.
};

/// How much besides the samples a written file holds. Each level includes those before it.
enum class Holds { Samples, Names, Events, Electrodes, Everything };

/// One entry of a save dialog.
struct WrittenVariant {
  std::string title;
  std::vector<std::string> extensions;
};

/// How a desktop tells a file's type, in the terms of the shared MIME database.
struct MimeType {
  std::string name;     ///< Such as "application/x-edf".
  std::string comment;  ///< What a file manager calls such a file.
  std::vector<std::string> extensions;
  /// Endings that other programs use too. Their claim comes first.
  std::vector<std::string> commonExtensions;
  std::string parent;  ///< The type that this is a kind of, if any.
  std::string magic;   ///< The file's first bytes, with C's escapes, where the ending does not decide.
};

/// All that Sourcescope knows about one format of recordings. Opening, saving, the messages, the file
/// dialogs, the desktop's file types and the cohort workflow follow from it.
///
/// To add a format, write a function that returns one of these in a folder of core/io, and name it in
/// format.cpp. It needs a title, an ending, and `read` or `write`. Any of its functions may be called on any
/// thread, and for several files at once.
struct FileFormat {
  std::string title;
  /// How the main file's name ends, in lower case, such as ".fif.gz". The first is the usual one.
  std::vector<std::string> extensions;
  /// The endings or names of a recording's other files. Choosing one opens the recording; see `findMain`.
  std::vector<std::string> companions;
  /// The recording is a folder with one of the `extensions`.
  bool isFolder = false;
  /// Without any, the desktop leaves these files to other programs.
  std::vector<MimeType> mimeTypes;
  /// False when the endings are common among files that hold no recording, so a cohort passes over them.
  bool searchedInCohorts = true;

  /// For a file that has no format's ending: whether its name is this format's all the same.
  std::function<bool(const Path&)> recognisesName;
  /// Failing that, whether its first `kSignatureBytes` are. A short file gives fewer.
  std::function<bool(std::string_view start)> recognisesStart;
  /// The main files that an existing file or folder may belong to; none if it is no part of such a recording.
  /// It is asked about every path that is opened, so it should look at the name before the disk.
  std::function<std::vector<Path>(const Path& member)> findMain;

  /// Opens the recording whose main file this is.
  ///
  /// - Units: samples are in V, T or T/m. A channel in any other unit keeps its stored numbers and names that
  ///   unit (see `applyUnit`). Times are in seconds, and events count from the first sample.
  /// - Frames: positions are in metres, in head coordinates (x to the right ear, y to the nasion, z up).
  ///   `moveCoilsToHead` brings MEG sensors there, and warns when the file does not tell how.
  /// - Laziness: continuous samples stay in the file until `Raw::read` asks for them, which several threads
  ///   may do at once, long after this has returned. So do epochs, where the format allows it.
  /// - Limits: no size in a header is trusted. Check it against the file (`InputFile` does), against
  ///   core/base/limits.h and with `requireMemory` before allocating. Report to the job in long loops, so
  ///   that they can be cancelled.
  /// - Failure: an InputError with the cause and the remedy, without the file's name, which the caller adds.
  ///   A cut file gives its whole records and a warning. A reader never prints or writes.
  /// - Other files that it read go into `header.files`, which protects them from being overwritten.
  ///
  /// The caller names the recording, makes the channels' names unique, applies BIDS sidecars and sorts the
  /// events.
  std::function<Stream(const Path&, const Job&)> read;
  /// The file states each channel's type, so a label that suggests a voltage is no reason for a warning.
  bool statesChannelTypes = false;
  /// BIDS names the folder around the main file, and not the file.
  bool bidsNamesItsFolder = false;

  /// Writes a stream, whose units and frames are those of `read`. It may be longer than memory, so take it
  /// with `forEachPiece`, which also reports progress and can be cancelled.
  ///
  /// The files of `Export::files` appear together after this returns. If it throws, none appears and the old
  /// ones stay. Data that cannot be written at all are an InputError.
  std::function<void(const Export&)> write;
  /// The caller warns of whatever the recording has beyond this.
  Holds holds = Holds::Samples;
  /// Otherwise the caller refuses a recording without channels.
  bool holdsAnnotationsAlone = false;
  /// What `write` offers, where that differs from `title` and `extensions`.
  std::vector<WrittenVariant> writtenAs;

  static constexpr Index kSignatureBytes = 8;
};

/// The endings that `write` produces; none without it.
std::vector<std::string> writtenEndingsOf(const FileFormat& format);

/// The built-in formats and then the registered ones, as they were described.
std::vector<FileFormat> fileFormats();
/// As an open dialog offers them: `extensions` ends with the companions.
std::vector<FileFormat> readableFormats();
/// As a save dialog offers them: an entry for each of `writtenAs`, with its title and endings.
std::vector<FileFormat> writableFormats();

/// Adds a format to this process, for a test or a program that embeds the core. It is std::invalid_argument
/// if the format is incomplete, or its title or one of its endings is taken.
void registerFormat(FileFormat format);
/// Takes a format out again. Streams that it has opened stay usable.
void unregisterFormat(const std::string& title);

}  // namespace sourcescope
