#include "cluster/query/row_codec.h"

#include "base/record.h"
#include "cluster/rpc/query_wire.h"

namespace zipgraph::cluster {
namespace {

using query::RuntimeValue;
using query::Type;

enum class ColumnForm { absent, constant, by_row };

// A value is its Type, and then its contents. A node is its position among those of the message so
// far, followed by its id if it is the next one.
class ValueWriter {
 public:
  ValueWriter(std::string& out, query::GraphAccess* graph) : out_(out), graph_(graph) {}

  void write(const RuntimeValue& value) {
    put(out_, value.type());
    switch (value.type()) {
      case Type::null:
        return;
      case Type::integer:
        return put_signed(out_, value.as_integer());
      case Type::string:
        return put_string(out_, value.as_string());
      case Type::list:
      case Type::path:
        put_varint(out_, value.as_list().size());
        for (const RuntimeValue& item : value.as_list()) write(item);
        return;
      case Type::map:
        put_varint(out_, value.as_map().size());
        for (const auto& [key, member] : value.as_map()) {
          put_string(out_, key);
          write(member);
        }
        return;
      case Type::node:
        return write_node(value.as_node());
      case Type::edge:
        return write_edge(value.as_edge());
      case Type::node_record:
        return put_string(out_, encode(value.as_node_record()));
      case Type::edge_record:
        return put_string(out_, encode(std::pair<Edge, uint64_t>(value.as_edge_record(),
                                                                 value.as_edge_record().ordinal)));
      default:
        return put_property(out_, {}, value.to_stored().value());
    }
  }

 private:
  void write_node(NodeNumber node) {
    const auto [entry, is_new] = positions_.try_emplace(node, positions_.size());
    put_varint(out_, entry->second);
    if (is_new) put_string(out_, graph_->id_of(node));
  }

  void write_edge(query::EdgeRef edge) {
    const query::EdgeOutline outline = graph_->outline_of(edge);
    write_node(outline.source);
    put_string(out_, outline.type);
    write_node(outline.target);
    put_varint(out_, graph_->id_of(edge).ordinal);
  }

  std::string& out_;
  query::GraphAccess* graph_;
  std::unordered_map<NodeNumber, uint64_t> positions_;
};

class ValueReader {
 public:
  ValueReader(ByteReader& in, const ElementNames& names) : in_(in), names_(names) {}

  RuntimeValue read(uint32_t depth = 0) {
    if (depth > query::kMaxValueDepth) ByteReader::malformed();
    switch (static_cast<Type>(in_.varint())) {
      case Type::null:
        return {};
      case Type::integer:
        return RuntimeValue::integer(in_.signed_varint());
      case Type::string:
        return RuntimeValue::string(std::string(in_.string()));
      case Type::list:
        return RuntimeValue::list(read_items(depth));
      case Type::path:
        return RuntimeValue::path(read_items(depth));
      case Type::map:
        return RuntimeValue::map(read_members(depth));
      case Type::node:
        return RuntimeValue::node(read_node());
      case Type::edge:
        return RuntimeValue::edge(read_edge());
      case Type::node_record:
        return RuntimeValue::record(decode<Node>(in_.string()));
      case Type::edge_record: {
        auto [edge, ordinal] = decode<std::pair<Edge, uint64_t>>(in_.string());
        return RuntimeValue::record(IdentifiedEdge{std::move(edge), ordinal});
      }
      default:
        return RuntimeValue::from(read_field(in_));
    }
  }

 private:
  query::RuntimeList read_items(uint32_t depth) {
    query::RuntimeList items;
    for (uint64_t left = in_.varint(); left != 0; --left) items.push_back(read(depth + 1));
    return items;
  }

  query::RuntimeMap read_members(uint32_t depth) {
    query::RuntimeMap members;
    for (uint64_t left = in_.varint(); left != 0; --left) {
      std::string key(in_.string());
      members.emplace_back(std::move(key), read(depth + 1));
    }
    return members;
  }

  NodeNumber read_node() {
    const uint64_t position = in_.varint();
    if (position > nodes_.size() || !names_.node) ByteReader::malformed();
    if (position == nodes_.size()) nodes_.push_back(names_.node(in_.string()));
    return nodes_[position];
  }

  query::EdgeRef read_edge() {
    const NodeNumber source = read_node();
    const std::string_view type = in_.string();
    const NodeNumber target = read_node();
    return names_.edge(source, type, target, in_.varint());
  }

  ByteReader& in_;
  const ElementNames& names_;
  std::vector<NodeNumber> nodes_;
};

}  // namespace

// Values may share their parts, and so be far larger in a message than in memory.
void put_rows(std::string& out, const query::Chunk& rows, query::GraphAccess& graph) {
  Reservation memory(graph.context().budget);
  ValueWriter writer(out, &graph);
  put_varint(out, rows.size);
  put_varint(out, rows.columns.size());
  for (const query::ValueVector& column : rows.columns) {
    const ColumnForm form = !column                ? ColumnForm::absent
                            : column.is_constant() ? ColumnForm::constant
                                                   : ColumnForm::by_row;
    put(out, form);
    for (size_t row = 0; column && row < (form == ColumnForm::constant ? 1 : rows.size); ++row) {
      if (column[row].is_boxed()) memory.resize(out.size() + column[row].total_bytes());
      writer.write(column[row]);
    }
  }
}

query::Chunk take_rows(ByteReader& in, const ElementNames& names, Budget& budget) {
  ValueReader reader(in, names);
  query::Chunk rows{in.varint()};
  for (uint64_t left = in.varint(); left != 0; --left) {
    query::ValueVector& column = rows.columns.emplace_back();
    const auto form = static_cast<ColumnForm>(in.varint());
    if (form == ColumnForm::constant) column = query::ValueVector::constant(budget, reader.read());
    if (form != ColumnForm::by_row) continue;
    column = query::ValueVector(budget);
    for (size_t row = 0; row < rows.size; ++row) column.push_back(reader.read());
  }
  return rows;
}

void put_constant(std::string& out, const RuntimeValue& value) {
  ValueWriter(out, nullptr).write(value);
}

RuntimeValue take_constant(ByteReader& in) { return ValueReader(in, {}).read(); }

}  // namespace zipgraph::cluster
