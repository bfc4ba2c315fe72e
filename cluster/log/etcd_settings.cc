#include "cluster/log/etcd_settings.h"

namespace zipgraph::cluster {

// etcd has no error codes for these cases, so they are told by its wording and by libcurl's.
std::optional<std::string_view> wrong_etcd_setting(std::string_view url,
                                                   const HttpClient::Reply& reply) {
  const auto says = [&](std::string_view text) {
    return reply.body.find(text) != std::string::npos;
  };
  if (reply.status == 404 && says("page not found")) {
    return "etcd's JSON gateway is off, or this is not its client port; set enable-grpc-gateway to "
           "true (etcd 3.4 leaves it off when it is started with --config-file)";
  }
  if (reply.status == 400 && says("CommonName")) {
    return "etcd has authentication enabled, so its gateway refuses a certificate with a Common "
           "Name; give --etcd-cert one that has none";
  }
  if (!url.starts_with("https://")) return std::nullopt;
  if (reply.status == 0 && (says("private key") || says("Private key"))) {
    return "--etcd-key cannot be used; it must be a readable PEM file with the key of --etcd-cert";
  }
  if (reply.status == 0 && says("certificate")) {
    return "a certificate was refused between this server and etcd; check --etcd-ca, --etcd-cert "
           "and --etcd-key";
  }
  // The gateway is a client of its own member, to which it shows the member's certificate. A
  // member that is only stopping refuses the connection instead.
  if (reply.status == 503 && (says("connection error") || says("connection closed")) &&
      !says("connection refused")) {
    return "etcd's gateway cannot connect to its own member; under --client-cert-auth, etcd's "
           "--cert-file must allow clientAuth as well as serverAuth, and be signed by its "
           "--trusted-ca-file";
  }
  return std::nullopt;
}

}  // namespace zipgraph::cluster
