#pragma once

#include <optional>

#include "base/budget.h"
#include "base/json.h"
#include "cluster/rpc/http_client.h"

namespace zipgraph::cluster {

using Clock = Budget::Clock;

// A client of etcd 3.4 or later, through its JSON gateway. Every read is linearizable. A request
// that gets no answer is sent again, to the next member, so it must be safe to repeat. Thread-safe.
class Etcd {
 public:
  // A key, or with `end` the keys from it up to that one.
  struct Keys {
    std::string first;
    std::string end;

    static Keys under(const std::string& prefix);
  };

  class Transaction {
   public:
    // Conditions. A key that does not exist was last changed at revision 0.
    Transaction& if_value(const std::string& key, std::string_view value);
    Transaction& if_changed_at(const std::string& key, int64_t revision);
    Transaction& if_unchanged_since(const Keys& keys, int64_t revision);

    // Operations, for when all conditions hold. After otherwise(), for when one does not.
    Transaction& get(const Keys& keys);
    Transaction& put(const std::string& key, std::string_view value, int64_t lease = 0);
    Transaction& remove(const Keys& keys);
    Transaction& otherwise();

   private:
    friend class Etcd;

    Transaction& add(std::string& list, const std::string& item);

    std::string conditions_;
    std::string branches_[2];
    size_t branch_ = 0;
  };

  struct Entry {
    std::string key;
    std::string value;
    int64_t revision = 0;  // Of its last change.
  };

  struct Result {
    bool held = false;
    // An earlier attempt got no answer, and may have taken effect.
    bool was_repeated = false;
    int64_t revision = 0;
    std::vector<std::vector<Entry>> found;  // For each get() of the branch that ran.
  };

  Etcd(std::vector<std::string> urls, TlsFiles tls);

  // All of these throw `unavailable` once `patience` has passed, and storage_full for etcd's quota.
  static constexpr std::chrono::seconds kPatience{5};
  Result run(const Transaction& transaction, Clock::duration patience = kPatience);
  int64_t grant_lease(std::chrono::seconds lifetime);
  // Returns false if it has expired.
  bool renew_lease(int64_t lease);
  // Discards the history before `revision`.
  void compact(int64_t revision);

  // Makes requests give up after their present attempt.
  void stop() { is_stopping_ = true; }
  Traffic traffic() const { return client_.traffic(); }

 private:
  struct Answer {
    Json body;
    bool was_repeated = false;
  };

  Answer call(std::string_view path, const std::string& body, Clock::duration patience);

  const std::vector<std::string> urls_;
  HttpClient client_;
  std::atomic<size_t> preferred_ = 0;
  std::atomic<bool> is_stopping_ = false;
};

}  // namespace zipgraph::cluster
