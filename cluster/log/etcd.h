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
  // One key, or if `end` is set, the keys from `first` up to but excluding `end`.
  struct Keys {
    std::string first;
    std::string end;

    static Keys under(const std::string& prefix);
  };

  class Transaction {
   public:
    // These add conditions. A key that does not exist was last changed at revision 0.
    Transaction& if_value(const std::string& key, std::string_view value);
    Transaction& if_changed_at(const std::string& key, int64_t revision);
    Transaction& if_unchanged_since(const Keys& keys, int64_t revision);

    // These add operations, which run if all conditions hold. Those added after otherwise() run if
    // one does not.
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
    int64_t revision = 0;  // The revision of the key's last change.
  };

  struct Result {
    bool held = false;
    // Is set if an earlier attempt got no answer, and so may have taken effect.
    bool was_repeated = false;
    int64_t revision = 0;
    std::vector<std::vector<Entry>> found;  // For each get() of the branch that ran.
  };

  Etcd(std::vector<std::string> urls, TlsFiles tls);

  // Every request throws `unavailable` once it has been retried for `retry_time`, and storage_full
  // if etcd is past its quota.
  static constexpr std::chrono::seconds kRetryTime{5};
  Result run(const Transaction& transaction, Clock::duration retry_time = kRetryTime);
  int64_t grant_lease(std::chrono::seconds lifetime);
  // Returns false if the lease has expired.
  bool renew_lease(int64_t lease);
  // Discards the history before `revision`.
  void compact(int64_t revision);

  // Returns whether etcd has refused a request for its quota since the last forget_refusals().
  bool is_full() const { return is_full_; }
  void forget_refusals() { is_full_ = false; }
  // Returns whether one member knows of a NOSPACE alarm. Unlike space_alarms(), this adds nothing
  // to etcd's own log.
  bool reports_space_alarm();
  // Returns the ids of the members that have raised a NOSPACE alarm.
  std::vector<std::string> space_alarms();
  void clear_space_alarm(const std::string& member_id);

  struct MemberStatus {
    std::string id;
    int64_t file_bytes = 0;
    int64_t used_bytes = 0;
  };

  const std::vector<std::string>& urls() const { return urls_; }
  // These three ask only the member at `url`, and throw `unavailable` if it fails. A probe also
  // fails unless the member serves a read promptly, which it cannot while it is defragmented.
  MemberStatus probe_member(const std::string& url);
  void compact_member(const std::string& url, int64_t revision);
  void defragment_member(const std::string& url);

  // Makes requests give up after their present attempt.
  void stop() { is_stopping_ = true; }
  Traffic traffic() const { return client_.traffic(); }

 private:
  struct Answer {
    Json body;
    bool was_repeated = false;
  };

  Answer call(std::string_view path, const std::string& body, Clock::duration retry_time);
  Json call_member(const std::string& url, std::string body, std::chrono::milliseconds timeout);

  const std::vector<std::string> urls_;
  HttpClient client_;
  std::atomic<size_t> preferred_ = 0;
  std::atomic<bool> is_full_ = false;
  std::atomic<bool> is_stopping_ = false;
};

}  // namespace zipgraph::cluster
