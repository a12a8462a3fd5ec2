#pragma once

#include <string>
#include <string_view>

// How GIFTI puts binary data into XML. Anything malformed is an InputError.
namespace sourcescope::cortical {

std::string toBase64(std::string_view bytes);
/// White space is passed over.
std::string fromBase64(std::string_view text);

/// A zlib stream.
std::string deflated(std::string_view bytes);
/// From a zlib or gzip stream, which must give exactly `size` bytes.
std::string inflated(std::string_view packed, size_t size);

}  // namespace sourcescope::cortical
