#include "loaders/mapping/relations.h"

#include <map>

#include "loaders/tables/end_pairs.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

std::string capitalised(std::string name) {
  if (!name.empty() && name[0] >= 'a' && name[0] <= 'z') name[0] -= 'a' - 'A';
  return name;
}

std::string singular(std::string name) {
  if (name.ends_with("ies") && !name.ends_with("ovies")) {
    return name.replace(name.size() - 3, 3, "y");
  }
  if (name.ends_with("sses")) return name.erase(name.size() - 2);
  if (name.size() > 1 && name.ends_with('s') && !name.ends_with("ss") && !name.ends_with("us")) {
    name.pop_back();
  }
  return name;
}

// Returns `customer` for a column named customer_id or CustomerID, and "" for one that is no key.
std::string thing_named_by(const Column& column) {
  const std::string& name = column.name;
  const bool is_key = lower(name).ends_with("_id") || lower(name).ends_with(" id") ||
                      name.ends_with("Id") || name.ends_with("ID");
  const std::string key = folded(name);
  return is_key ? key.substr(0, key.size() - 2) : "";
}

class RelationFinder {
 public:
  explicit RelationFinder(const Plan& plan) : has_documents_(!plan.documents.empty()) {
    for (const Table& table : plan.tables) {
      const std::string stem = capitalised(singular(table.inputs[0]->stem()));
      Relation relation = {&table, table.labels.empty() ? stem : table.labels[0]};
      for (const auto& [key, role] : {std::pair{&relation.id, ColumnRole::id},
                                      {&relation.source, ColumnRole::source},
                                      {&relation.target, ColumnRole::target}}) {
        key->column = table.layout.header.find(role);
        if (key->column != nullptr) key->id_space = key->column->id_space;
      }
      relations_.push_back(std::move(relation));
    }
  }

  std::vector<Relation> find() {
    for (Relation& relation : relations_) {
      if (relation.id.column != nullptr && !starts_with_two_keys(relation)) add_owner(relation);
    }
    for (Relation& relation : relations_) {
      if (relation.id.column != nullptr && starts_with_two_keys(relation)) join_or_own(relation);
    }
    // Ids stay as they are if any edges use them without saying of what.
    if (!has_documents_ && std::all_of(relations_.begin(), relations_.end(), has_named_ends)) {
      give_spaces();
    }
    for (Relation& relation : relations_) {
      if (relation.id.column != nullptr) find_foreign_keys(relation);
    }
    return std::move(relations_);
  }

 private:
  static bool starts_with_two_keys(const Relation& relation) {
    const std::vector<Column>& columns = relation.table->columns();
    return relation.table->layout.header.took_first_as_id && columns.size() > 1 &&
           !thing_named_by(columns[0]).empty() && !thing_named_by(columns[1]).empty() &&
           thing_named_by(columns[0]) != folded(relation.name);
  }

  static bool has_named_ends(const Relation& relation) {
    if (relation.id.column != nullptr || !relation.source.id_space.empty()) return true;
    return !thing_named_by(*relation.source.column).empty() &&
           !thing_named_by(*relation.target.column).empty() &&
           !is_end_pair(*relation.source.column, *relation.target.column);
  }

  void add_owner(const Relation& relation) {
    owners_[folded(relation.name)] = &relation;
    owners_.emplace(thing_named_by(*relation.id.column), &relation);
    owners_.erase("");
  }

  // A table that the user gave a label holds nodes, whatever its columns suggest.
  void join_or_own(Relation& relation) {
    const std::vector<Column>& columns = relation.table->columns();
    if (!relation.table->labels.empty()) return add_owner(relation);
    relation.id = {};
    relation.source = {columns.data()};
    relation.target = {&columns[1]};
  }

  void give_spaces() {
    for (Relation& relation : relations_) {
      if (relation.id.column != nullptr && relation.id.id_space.empty()) {
        relation.id.id_space = relation.name;
      }
    }
    for (Relation& relation : relations_) {
      for (KeyColumn* end : {&relation.source, &relation.target}) {
        if (end->column == nullptr || !end->id_space.empty()) continue;
        const std::string thing = thing_named_by(*end->column);
        const auto owner = owners_.find(thing);
        end->id_space = owner != owners_.end() ? owner->second->id.id_space : capitalised(thing);
        relation.has_unlisted_ends |= owner == owners_.end();
      }
    }
  }

  void find_foreign_keys(Relation& relation) const {
    for (const Column& column : relation.table->columns()) {
      const auto owner = owners_.find(thing_named_by(column));
      if (owner == owners_.end() || owner->second == &relation) continue;
      if (column.role == ColumnRole::id && owner->second->id.id_space == relation.id.id_space) {
        continue;
      }
      relation.foreign_keys.push_back({&column, owner->second->id.id_space});
    }
  }

  bool has_documents_;
  std::vector<Relation> relations_;
  std::map<std::string, const Relation*> owners_;  // The table of nodes for each thing.
};

}  // namespace

std::vector<Relation> guess_relations(const Plan& plan) { return RelationFinder(plan).find(); }

}  // namespace zipgraph::loaders
