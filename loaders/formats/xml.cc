#include "loaders/formats/xml.h"

#include <expat.h>

#include <memory>

namespace zipgraph::loaders {
namespace {

constexpr size_t kBlockBytes = size_t{1} << 20;
constexpr size_t kMaxTagBytes = size_t{16} << 20;

// Expat 2.9 deprecates the functions whose results have only 32 bits on some systems.
#if XML_MAJOR_VERSION > 2 || XML_MINOR_VERSION >= 9
constexpr auto kCurrentByte = XML_GetCurrentByteIndex64;
constexpr auto kCurrentLine = XML_GetCurrentLineNumber64;
constexpr auto kCurrentColumn = XML_GetCurrentColumnNumber64;
#else
constexpr auto kCurrentByte = XML_GetCurrentByteIndex;
constexpr auto kCurrentLine = XML_GetCurrentLineNumber;
constexpr auto kCurrentColumn = XML_GetCurrentColumnNumber;
#endif

class Parser {
 public:
  Parser(TextFile& file, XmlHandler& handler, const std::function<void()>& pause)
      : file_(file), handler_(handler), pause_(pause) {
    if (!expat_) throw std::bad_alloc();
    XML_SetUserData(expat(), this);
    XML_SetElementHandler(
        expat(),
        [](void* self, const char* name, const char** attributes) {
          guarded(self, [&](Parser& parser) { parser.open(name, attributes); });
        },
        [](void* self, const char*) {
          guarded(self, [](Parser& parser) { parser.close(); });
          save_failure(self, [](Parser& parser) {
            if (parser.handler_.needs_pause()) parser.pause_();
          });
        });
    XML_SetCharacterDataHandler(expat(), [](void* self, const char* text, int size) {
      guarded(self, [&](Parser& parser) { parser.handler_.text({text, text + size}); });
    });
    XML_SetStartDoctypeDeclHandler(expat(), [](void* self, const char*, const char* external,
                                               const char*, int has_declarations) {
      // If a DTD were named, Expat would silently drop an unknown entity from an attribute.
      if (external == nullptr && has_declarations == 0) return;
      guarded(self, [](Parser&) {
        fail(ErrorCode::invalid_request,
             "a DOCTYPE that names or declares anything is refused, since its entities could "
             "fetch files or expand without bound; remove it");
      });
    });
  }

  void parse() {
    std::string block;
    uint64_t fed = 0;
    for (bool is_last = false; !is_last;) {
      file_.show_progress();
      file_.read(block, kBlockBytes);
      is_last = block.size() < kBlockBytes;
      const bool parsed = XML_Parse(expat(), block.data(), static_cast<int>(block.size()),
                                    is_last ? XML_TRUE : XML_FALSE) == XML_STATUS_OK;
      if (failure_) std::rethrow_exception(failure_);
      if (!parsed) refuse_syntax(block, fed);
      fed += block.size();
      if (const auto at = kCurrentByte(expat()); at >= 0) consumed_ = at;
      if (fed - consumed_ > kMaxTagBytes) {
        fail_at(file_.name(), line(),
                fmt::format("a tag is longer than {} MiB", kMaxTagBytes >> 20));
      }
      pause_();
    }
    file_.finish();
  }

 private:
  XML_Parser expat() const { return expat_.get(); }
  uint64_t line() const { return kCurrentLine(expat()); }

  // Runs a callback and saves its exception, which must not unwind through Expat's C code.
  template <typename Action>
  static void save_failure(void* self, Action action) {
    Parser& parser = *static_cast<Parser*>(self);
    if (parser.failure_) return;
    try {
      action(parser);
    } catch (...) {
      parser.failure_ = std::current_exception();
      XML_StopParser(parser.expat(), XML_FALSE);
    }
  }

  // Does the same, and also adds the file and the line to an error.
  template <typename Action>
  static void guarded(void* self, Action action) {
    save_failure(self, [&](Parser& parser) {
      try {
        action(parser);
      } catch (const Error& error) {
        fail_at(parser.file_.name(), parser.line(), error.what());
      }
    });
  }

  void open(std::string_view name, const char** attributes) {
    if (++depth_ > kMaxNesting) {
      fail(ErrorCode::invalid_request, "elements nest more than {} deep", kMaxNesting);
    }
    handler_.open(name.substr(name.find(':') + 1), XmlAttributes(attributes), line());
  }

  void close() {
    --depth_;
    handler_.close();
  }

  [[noreturn]] void refuse_syntax(std::string_view block, uint64_t block_start) const {
    const uint64_t at = kCurrentByte(expat()) - block_start;
    const std::string_view found = at < block.size() ? block.substr(at, 30) : "";
    fail_at(file_.name(), line(),
            fmt::format("bad XML at column {}: {}{}{}", kCurrentColumn(expat()) + 1,
                        XML_ErrorString(XML_GetErrorCode(expat())),
                        found.empty() ? "" : ", at " + quote(found),
                        !found.empty() && (found[0] & 0x80) != 0 ? "; check --encoding" : ""));
  }

  TextFile& file_;
  XmlHandler& handler_;
  const std::function<void()>& pause_;
  // The text has been decoded, whatever its declaration says.
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat_{XML_ParserCreate("UTF-8"),
                                                                 XML_ParserFree};
  size_t depth_ = 0;
  uint64_t consumed_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

std::optional<std::string_view> XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (name == pair[0]) return pair[1];
  }
  return std::nullopt;
}

void XmlAttributes::for_each(
    const std::function<void(std::string_view, std::string_view)>& visit) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) visit(pair[0], pair[1]);
}

void parse_xml(TextFile& file, XmlHandler& handler, const std::function<void()>& pause) {
  Parser(file, handler, pause).parse();
}

}  // namespace zipgraph::loaders
