#pragma once

#include "core/data/stream.h"
#include "core/io/common/binary.h"

// The General Data Format of BioSig, versions 1 and 2. It is EDF with binary fields, a type of number for
// each signal, and a table of events after the samples.
namespace sourcescope::formats::gdf {

struct Signal {
  enum class Kind { Signed, Unsigned, Real };
  Kind kind = Kind::Signed;
  Index width = 0;    ///< Bytes.
  Index samples = 0;  ///< In a record.
  Index offset = 0;   ///< Bytes into a record.
  double scale = 1;
  double shift = 0;
  bool holdsCodes = false;
};

struct Records {
  SharedFile file;
  Index offset = 0;
  Index bytes = 0;    ///< Of one record.
  Index samples = 0;  ///< Of the fastest signal in one record.
  Index count = 0;
  std::vector<Signal> signals;
};

/// Slower signals are interpolated linearly, and codes are held.
std::shared_ptr<const Raw> recordSamples(Records records);

/// Adds the events of the table after the records. `names` describes the user's codes, from 1.
void readEventTable(const Records& records, double version, const std::vector<std::string>& names,
                    Recording& recording, const Job& job);

}  // namespace sourcescope::formats::gdf
