// Any bytes are refused with a reason, or are a message whose encoding survives a round trip.

#include "base/error.h"
#include "bolt/packstream.h"

namespace {

using namespace zipgraph;

std::string repacked(std::string_view bytes, bolt::Version version) {
  Budget budget;
  query::ValueMemory memory(budget);
  const bolt::Message message = bolt::unpack_message(bytes, version, memory);
  std::string out;
  bolt::Packer packer(out, version);
  packer.structure(message.tag, message.fields.size());
  for (const query::RuntimeValue& field : message.fields) packer.value(field);
  return out;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  for (const bolt::Version version : {bolt::Version{4, 4}, bolt::Version{5, 4}}) {
    std::string bytes;
    try {
      bytes = repacked({reinterpret_cast<const char*>(data), size}, version);
    } catch (const Error& error) {
      ZG_CHECK(error.code() == ErrorCode::invalid_request);
      continue;
    }
    ZG_CHECK(repacked(bytes, version) == bytes);
  }
  return 0;
}
