#include "cli/remote_api.h"

#include "base/error.h"
#include "base/file_system.h"
#include "cluster/rpc/http_client.h"
#include "http/message.h"

namespace zipgraph::cli {

RemoteApi::RemoteApi(std::string url, std::string token)
    : url_(std::move(url)), token_(std::move(token)) {
  if (url_.ends_with('/')) url_.pop_back();
  cluster::check_url(url_);
  if (std::ranges::any_of(token_, [](char byte) { return byte <= ' ' || byte > '~'; }))
    fail(ErrorCode::invalid_request, "a token is one word of printable ASCII");
}

// Each request has a new connection, since one that is sent on a kept connection may be sent twice.
void RemoteApi::send(const std::string& target, const std::string& body, bool streams,
                     const TakeText& take) {
  std::vector<std::string> headers = {
      fmt::format("Content-Type: {}", http::kJson),
      fmt::format("Accept: {}", streams ? http::kJsonLines : http::kJson)};
  if (!token_.empty()) headers.push_back("Authorization: Bearer " + token_);
  cluster::HttpClient client({}, headers);
  cluster::HttpClient::Calls calls(client);
  const size_t call = calls.start(url_ + target, body, {}, take);
  while (calls.reply(call) == nullptr) calls.wait(std::chrono::seconds(1));
  const cluster::HttpClient::Reply& reply = *calls.reply(call);
  if (reply.status == 0) fail(ErrorCode::unavailable, "no reply from {}: {}", url_, reply.body);
  if (reply.status != 200) throw_reply(reply.body);
}

std::string read_token(const std::string& path) {
  std::string token = path.empty() ? "" : local_file_system().read(path, 0);
  return token.erase(token.find_last_not_of(" \r\n") + 1);
}

}  // namespace zipgraph::cli
