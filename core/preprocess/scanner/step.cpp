#include "core/base/schema.h"
#include "core/preprocess/scanner/cleaner.h"
#include "core/preprocess/steps.h"
#include "core/preprocess/triggers.h"

namespace sourcescope {

// With the usual settings. The Clean workspace and the command `clean` have all of them.
Step scannerStep() {
  struct Settings {
    bool wanted = false;
  };
  const auto clean = [](const Stream& stream, const Settings&, const StepContext& context) {
    const auto cleaning = context.remembered<scanner::Cleaning>(stream, "scanner", [&] {
      return scanner::applied(
          scanner::Cleaner({}).clean(std::make_shared<const Stream>(stream), {}, context.job), context.job);
    });
    Stream result = cleaning->result();
    // Events may have been added since.
    Recording& header = result.header;
    mergeEvents(header.events, stream.header.events, header.samplingRate);
    std::ranges::copy(cleaning->notes, std::back_inserter(header.notes));
    std::ranges::copy(cleaning->warnings, std::back_inserter(header.warnings));
    return result;
  };
  return makeCleaningStep<Settings>("scanner",
                                    {declare({.id = "remove-scanner",
                                              .title = "Remove the scanner's artifacts",
                                              .help = "Remove the gradient and pulse artifacts of EEG from "
                                                      "an MRI scanner, as `clean` does by default",
                                              .bare = true},
                                             values::onOff(), &Settings::wanted)},
                                    clean);
}

}  // namespace sourcescope
