#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "query/schema.h"

namespace zipgraph::http {

// Decides what the names in one request's filters, orders and groups stand for, and warns of tests
// that compare values of different types by mistake.
class KeyBinder {
 public:
  using HasKey = std::function<bool(const query::KeyQuery&)>;

  // Warnings are added to `warnings`. If that is null, none are looked for.
  KeyBinder(HasKey has_key, std::vector<std::string>* warnings)
      : has_key_(std::move(has_key)), warnings_(warnings) {}

  // Returns the key of the own field with this name, unless the graph has such a property. For any
  // other name, returns the name.
  std::string key_named(const std::string& name, bool of_edges);
  // Does the same for a name that may be in backquotes, which always make it a property's.
  std::string key_spelt(const std::string& text, bool of_edges);

  // Makes a name mean the property from now on, because an earlier request of a batch writes it.
  void note_written(const std::string& key, bool of_edges);

  // Returns the test with the integers that stand for ids made strings.
  query::Test bind(query::Test test, bool of_edges);

 private:
  bool has_key(const query::KeyQuery& query);
  void check_operand(const query::Test& test, const Value& operand, bool of_edges);
  void warn(std::string warning);

  HasKey has_key_;
  std::vector<std::string>* warnings_;
  std::vector<std::pair<query::KeyQuery, bool>> known_;
};

}  // namespace zipgraph::http
