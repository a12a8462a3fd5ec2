#pragma once

#include <span>
#include <vector>

#include "core/io/files.h"

// One target for each parser. The fuzzer and core_tests' fuzz_replay_test run the same table.
namespace sourcescope::fuzz {

/// An input holds the files of a set in the order of `Target::files`, with this between them.
inline constexpr std::string_view kNextFile = "\n<<NEXT FILE>>\n";

using Seeds = std::vector<std::string>;

/// Where a seed's maker may write, and the checkout.
struct Places {
  Path scratch;
  Path project;
};

struct Target {
  std::string name;
  std::vector<std::string> files;
  /// Takes the first file. It throws std::logic_error when what it read breaks a promise of its type.
  void (*read)(const Path&);
  /// Sound inputs.
  Seeds (*seeds)(const Places&);
};

const std::vector<Target>& targets();
/// For a file of seeds to name its targets as the program starts: `const bool kAdded = addTargets({...})`.
bool addTargets(const std::vector<Target>& more);

void tryRecording(const Path& path);
void tryLayout(const Path& path);

/// Writes the input's files into `folder`, and reads them. Returns the message of a refusal, which must be an
/// InputError that names a file; any other exception passes.
std::string tryInput(const Target& target, std::string_view input, const Path& folder);

}  // namespace sourcescope::fuzz
