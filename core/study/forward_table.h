#pragma once

#include "core/io/fif/forward_file.h"
#include "core/study/reconstruction.h"

namespace sourcescope {

/// A forward solution from a file, with its points as a source space.
struct ForwardTable {
  std::string name;
  StoredForward file;
  std::shared_ptr<const SourceSpace> space;
};

ForwardTable openForwardTable(const std::string& path, const Job& job = {});

/// The recording with the table's transform to the MRI, and with the table's places for the electrodes that
/// were not measured.
std::shared_ptr<const Recording> withSensorsOf(const ForwardTable& table, const Recording& recording);

/// The table's rows for the recording's channels, found by name.
HeadModel tabulatedHead(const std::shared_ptr<const ForwardTable>& table, const Info& recording,
                        Modality modality);

/// Writes the head model's lead field at the source points as a -fwd.fif. `image` needs no data.
void saveForwardOf(const Path& path, const Reconstruction& image, const Job& job = {});

}  // namespace sourcescope
