#include <algorithm>

#include "http/assets.h"
#include "http/routes/handlers.h"

namespace zipgraph::http {
namespace {

// The console may run only the server's own files, and no string can become markup.
constexpr const char* kContentSecurityPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

Response asset_reply(std::span<const Asset> assets, std::string_view name) {
  const auto asset = std::ranges::find(assets, name, &Asset::name);
  if (asset == assets.end()) fail(ErrorCode::not_found, "there is no file {}", quote(name));
  return {.body = std::string(asset->bytes),
          .content_type = name.ends_with(".html")  ? "text/html; charset=utf-8"
                          : name.ends_with(".css") ? "text/css; charset=utf-8"
                          : name.ends_with(".js")  ? "text/javascript; charset=utf-8"
                          : name.ends_with(".svg") ? "image/svg+xml"
                                                   : kJson,
          .headers = {{"Content-Security-Policy", kContentSecurityPolicy},
                      {"X-Content-Type-Options", "nosniff"},
                      {"Referrer-Policy", "no-referrer"},
                      {"Cache-Control", "no-cache"}}};
}

}  // namespace

Response get_openapi(Call& /*call*/, Service& /*service*/, const Request& /*request*/) {
  return asset_reply(api_documents(), "openapi.json");
}

Response get_console(Call& call, Service& /*service*/, const Request& /*request*/) {
  return asset_reply(console_files(), call.names.empty() ? "index.html" : call.names[0]);
}

}  // namespace zipgraph::http
