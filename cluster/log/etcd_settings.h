#pragma once

#include <optional>

#include "cluster/rpc/http_client.h"

namespace zipgraph::cluster {

// If a failed reply from the etcd member at `url` points to a wrong setting, returns what is wrong
// and how to mend it. The text has no colon, since /health cuts a message at its first.
std::optional<std::string_view> wrong_etcd_setting(std::string_view url,
                                                   const HttpClient::Reply& reply);

}  // namespace zipgraph::cluster
