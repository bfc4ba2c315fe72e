#include "query/path/expression.h"

#include <fmt/format.h>

#include <algorithm>

namespace zipgraph::query {
namespace {

// Both operators are associative, so parts of the same kind are taken apart.
Path flattened(Path::Kind kind, std::vector<Path> parts) {
  Path whole{.kind = kind};
  for (Path& part : parts) {
    if (part.kind == kind) {
      std::move(part.parts.begin(), part.parts.end(), std::back_inserter(whole.parts));
    } else {
      whole.parts.push_back(std::move(part));
    }
  }
  return whole.parts.size() == 1 ? std::move(whole.parts[0]) : std::move(whole);
}

std::string name_text(const std::string& name) {
  const auto is_plain = [](unsigned char byte) {
    return byte < 0x80 && (std::isalnum(byte) != 0 || byte == '_');
  };
  if (name != "_" && std::all_of(name.begin(), name.end(), is_plain)) return name;
  std::string text = "`";
  for (const char byte : name) text.append(byte == '`' ? 2 : 1, byte);
  return text + '`';
}

std::string step_text(const Step& step) {
  std::vector<std::string> names(step.types.size());
  std::transform(step.types.begin(), step.types.end(), names.begin(), name_text);
  std::string text = fmt::to_string(fmt::join(names, "|"));
  if (names.size() > 1) text = '(' + text + ')';
  if (step.negated) text = names.empty() ? "_" : '!' + text;
  return step.backward ? '^' + text : text;
}

std::string bounds_text(uint32_t least, uint32_t most) {
  if (most == kUnbounded) {
    return least == 0 ? "*" : least == 1 ? "+" : fmt::format("{{{},}}", least);
  }
  if (least == most) return fmt::format("{{{}}}", least);
  return least == 0 && most == 1 ? "?" : fmt::format("{{{},{}}}", least, most);
}

}  // namespace

Path Path::sequence(std::vector<Path> parts) { return flattened(Kind::sequence, std::move(parts)); }

Path Path::alternative(std::vector<Path> parts) {
  return flattened(Kind::alternative, std::move(parts));
}

Path Path::repeat(Path part, uint32_t least, uint32_t most) {
  Path whole{.kind = Kind::repeat, .least = least, .most = most};
  whole.parts.push_back(std::move(part));
  return whole;
}

Path inverse(Path path) {
  if (path.kind == Path::Kind::step) path.step.backward = !path.step.backward;
  if (path.kind == Path::Kind::sequence) std::reverse(path.parts.begin(), path.parts.end());
  for (Path& part : path.parts) part = inverse(std::move(part));
  return path;
}

std::string to_string(const Path& path) {
  if (path.kind == Path::Kind::step) return step_text(path.step);
  if (path.parts.empty()) return "_{0}";
  const bool is_sequence = path.kind == Path::Kind::sequence;
  std::string text;
  for (const Path& part : path.parts) {
    if (!text.empty()) text += is_sequence ? '/' : '|';
    const bool needs_parentheses = path.kind == Path::Kind::repeat
                                       ? part.kind != Path::Kind::step
                                       : is_sequence && part.kind == Path::Kind::alternative;
    text += needs_parentheses ? '(' + to_string(part) + ')' : to_string(part);
  }
  return path.kind == Path::Kind::repeat ? text + bounds_text(path.least, path.most) : text;
}

}  // namespace zipgraph::query
