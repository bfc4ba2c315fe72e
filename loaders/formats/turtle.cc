#include "loaders/formats/turtle.h"

#include <serd/serd.h>

#include <cstdarg>
#include <cstdio>
#include <map>

#include "base/names.h"
#include "loaders/values/text.h"

namespace zipgraph::loaders {
namespace {

// A subject or a predicate is copied for each of its objects, so its length must be bounded even
// though the triples would be refused afterwards.
constexpr size_t kMaxRepeatedTermBytes = size_t{16} << 10;

std::string_view text_of(const SerdNode& node) {
  return {reinterpret_cast<const char*>(node.buf), node.n_bytes};
}

// serd gets one byte at a time, so that the cursor knows the line, and so that it can be stopped at
// once: it goes on after some errors, and bounds neither its recursion nor the size of a term.
class TurtleParser {
 public:
  TurtleParser(TextCursor& cursor, const std::function<void(const Triple&)>& visit)
      : cursor_(cursor), visit_(visit) {}

  void parse() {
    const std::unique_ptr<SerdReader, void (*)(SerdReader*)> reader(
        serd_reader_new(SERD_TURTLE, this, nullptr, on_base, on_prefix, on_statement, on_end),
        serd_reader_free);
    if (!reader || !environment_) throw std::bad_alloc();
    serd_reader_set_strict(reader.get(), true);
    serd_reader_set_error_sink(reader.get(), on_error, this);
    const SerdStatus status = serd_reader_read_source(
        reader.get(), on_read, [](void*) { return 0; }, this,
        reinterpret_cast<const uint8_t*>("input"), 1);
    if (failure_) std::rethrow_exception(failure_);
    if (status > SERD_FAILURE || !ended_) cursor_.refuse("bad Turtle: expected a statement");
  }

 private:
  // Runs a callback and saves its exception, which must not unwind through serd's C code.
  template <typename Action>
  static SerdStatus guarded(void* self, Action action) {
    TurtleParser& parser = *static_cast<TurtleParser*>(self);
    try {
      if (!parser.failure_) action(parser);
    } catch (...) {
      parser.failure_ = std::current_exception();
    }
    return parser.failure_ ? SERD_ERR_UNKNOWN : SERD_SUCCESS;
  }

  static size_t on_read(void* byte, size_t, size_t, void* self) {
    size_t count = 0;
    guarded(self, [&](TurtleParser& parser) { count = parser.feed(*static_cast<char*>(byte)); });
    return count;
  }

  static SerdStatus on_error(void* self, const SerdError* error) {
    std::array<char, 200> message = {};
    std::vsnprintf(message.data(), message.size(), error->fmt, *error->args);
    return guarded(self, [&](TurtleParser& parser) {
      parser.cursor_.refuse("bad Turtle: " + printable(trim(message.data())));
    });
  }

  static SerdStatus on_base(void* self, const SerdNode* iri) {
    return guarded(self, [&](TurtleParser& parser) {
      parser.declared(*iri);
      if (serd_env_set_base_uri(parser.environment_.get(), iri) != SERD_SUCCESS) {
        parser.cursor_.refuse("the base is not an IRI");
      }
      parser.has_base_ = true;
    });
  }

  static SerdStatus on_prefix(void* self, const SerdNode* name, const SerdNode* iri) {
    return guarded(self, [&](TurtleParser& parser) {
      if (parser.prefixes_.size() == kMaxColumns || name->n_bytes > kMaxNameBytes) {
        parser.cursor_.refuse(
            fmt::format("there may be {} prefixes, of {} bytes each", kMaxColumns, kMaxNameBytes));
      }
      parser.prefixes_[std::string(text_of(*name))] = parser.declared(*iri);
    });
  }

  static SerdStatus on_statement(void* self, SerdStatementFlags flags, const SerdNode*,
                                 const SerdNode* subject, const SerdNode* predicate,
                                 const SerdNode* object, const SerdNode* datatype,
                                 const SerdNode* language) {
    return guarded(self, [&](TurtleParser& parser) {
      if (std::max(subject->n_bytes, predicate->n_bytes) > kMaxRepeatedTermBytes) {
        parser.cursor_.refuse(
            fmt::format("a subject or a predicate is longer than {} bytes", kMaxNameBytes));
      }
      Triple triple = {parser.term(subject),         parser.term(predicate), parser.term(object),
                       object->type == SERD_LITERAL, parser.term(datatype),  parser.term(language)};
      parser.add(triple, flags);
    });
  }

  static SerdStatus on_end(void* self, const SerdNode*) {
    return guarded(self, [](TurtleParser& parser) {
      if (!parser.is_list_.empty()) parser.is_list_.pop_back();
    });
  }

  // The text gets a last line end, so that serd is always one byte ahead of what it reports.
  size_t feed(char& byte) {
    if (ended_) return 0;
    const int next = cursor_.next();
    ended_ = next == TextCursor::kEnd;
    byte = ended_ ? '\n' : static_cast<char>(next);
    if (byte == '\0') cursor_.refuse("bad Turtle: a NUL must be escaped");
    if (++statement_bytes_ > kMaxRowBytes) {
      cursor_.refuse(fmt::format("a statement is longer than {} MiB", kMaxRowBytes >> 20));
    }
    recent_ = {recent_[1], recent_[2], recent_[3], byte};
    if (recent_[0] == '_' && recent_[1] == ':' && lower(recent_[2]) == 'b' && is_digit(byte)) {
      // serd spells _:b1 as _:B1, to keep it apart from the names that it makes up.
      if (blank_letter_ != 0 && blank_letter_ != recent_[2]) {
        cursor_.refuse("blank nodes are named both like _:b1 and like _:B1; rename one kind");
      }
      blank_letter_ = recent_[2];
    }
    return 1;
  }

  std::string declared(const SerdNode& iri) {
    statement_bytes_ = 0;
    std::string text = term(&iri);
    if (text.size() > kMaxNameBytes) {
      cursor_.refuse(fmt::format("a prefix or a base is longer than {} bytes", kMaxNameBytes));
    }
    return text;
  }

  std::string term(const SerdNode* node) const {
    if (node == nullptr || node->buf == nullptr) return {};
    const std::string_view text = text_of(*node);
    if (node->type == SERD_BLANK) return blank_name(text);
    if (node->type == SERD_CURIE) {
      const size_t colon = text.find(':');
      const auto prefix =
          colon == std::string_view::npos ? prefixes_.end() : prefixes_.find(text.substr(0, colon));
      if (prefix == prefixes_.end()) {
        cursor_.refuse(fmt::format("{} has no declared prefix", quote(text)));
      }
      return std::string(prefix->second).append(text.substr(colon + 1));
    }
    if (node->type != SERD_URI || !has_base_ || serd_uri_string_has_scheme(node->buf)) {
      return std::string(text);
    }
    SerdNode resolved = serd_env_expand_node(environment_.get(), node);
    const std::unique_ptr<SerdNode, void (*)(SerdNode*)> owner(&resolved, serd_node_free);
    return std::string(text_of(resolved));
  }

  std::string blank_name(std::string_view name) const {
    if (name.size() < 2 || lower(name[0]) != 'b' || !is_digit(name[1])) {
      return fmt::format("_:{}", name);
    }
    if (name[0] == 'b') return fmt::format("_:anon:{}", name.substr(1));
    return fmt::format("_:{}{}", blank_letter_, name.substr(1));
  }

  void add(Triple& triple, SerdStatementFlags flags) {
    statement_bytes_ = 0;
    // Without a base, the document's own IRI is empty, which no id may be.
    if (triple.subject.empty()) triple.subject = "<>";
    if (triple.object.empty() && !triple.is_literal) triple.object = "<>";
    // serd 0.30 gives no type to an integer that a full stop follows at once.
    if (triple.is_literal && triple.datatype.empty() && is_digit(recent_[1]) && recent_[2] == '.') {
      triple.datatype = "http://www.w3.org/2001/XMLSchema#integer";
    }
    if ((flags & (SERD_ANON_O_BEGIN | SERD_LIST_O_BEGIN)) != 0) {
      is_list_.push_back((flags & SERD_LIST_O_BEGIN) != 0);
      if (is_list_.size() > kMaxNesting) {
        cursor_.refuse(fmt::format("brackets nest more than {} deep", kMaxNesting));
      }
    } else if (!is_list_.empty() && is_list_.back() && triple.predicate.ends_with("#rest") &&
               triple.object.ends_with("#nil")) {
      is_list_.pop_back();
    }
    visit_(triple);
  }

  TextCursor& cursor_;
  const std::function<void(const Triple&)>& visit_;
  std::unique_ptr<SerdEnv, void (*)(SerdEnv*)> environment_{serd_env_new(nullptr), serd_env_free};
  bool has_base_ = false;
  std::map<std::string, std::string, std::less<>> prefixes_;
  std::vector<bool> is_list_;        // For each open bracket that is an object.
  std::array<char, 4> recent_ = {};  // The last bytes that serd has been given.
  char blank_letter_ = 0;
  size_t statement_bytes_ = 0;
  bool ended_ = false;
  std::exception_ptr failure_;
};

}  // namespace

void parse_turtle(TextCursor& cursor, const std::function<void(const Triple&)>& visit) {
  TurtleParser(cursor, visit).parse();
}

}  // namespace zipgraph::loaders
