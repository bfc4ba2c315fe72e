#include "loaders/session.h"

namespace zipgraph::loaders {
namespace {

template <typename Action>
void with_file_name(const Input& input, Action action) {
  try {
    action();
  } catch (const Error& error) {
    fail(error.code(), "{}: {}", input.name(), error.what());
  }
}

}  // namespace

Session Session::switch_to(const LoadOptions& file_options) const {
  sink_writer.follow(file_options);
  return {file_options, environment, sink_writer, progress};
}

void Session::show_progress(const Input& input, uint64_t position) const {
  if (!environment.progress) return;
  const auto [total_bytes, finished_bytes] = progress;
  const uint64_t done = finished_bytes + (input.has_known_size() ? position : 0);
  environment.progress(input.name(), total_bytes == 0 ? 0.0 : double(done) / double(total_bytes));
}

void Session::describe(const Input& input, std::string_view text) const {
  if (environment.describe) environment.describe(fmt::format("{}: {}", input.name(), text));
}

void fail_at(std::string_view file, uint64_t line, std::string_view message) {
  fail(ErrorCode::invalid_request, "{}:{}: {}", file, line, message);
}

TextFile::TextFile(Session& session, Input& input, Purpose purpose)
    : session_(session), input_(input), purpose_(purpose) {
  const Pass pass = purpose == Purpose::loading ? session.environment.pass : Pass::not_last;
  with_file_name(input, [&] { stream_.emplace(input.open(pass), session.options.encoding); });
}

void TextFile::read(std::string& block, size_t size) {
  // The block grows in steps, so that a small file never pays for a large buffer.
  size_t filled = 0;
  do {
    block.resize(std::min(size, std::max({block.size(), filled * 8, size_t{4096}})));
    with_file_name(input_,
                   [&] { filled += stream_->read(block.data() + filled, block.size() - filled); });
  } while (filled == block.size() && filled < size);
  block.resize(filled);
  text_bytes_ += filled;
  if (const uint64_t most = session_.environment.max_text_bytes; text_bytes_ > most) {
    fail(ErrorCode::too_large, "{} holds more than {} bytes of text", name(), most);
  }
}

void TextFile::show_progress() const {
  session_.environment.context.budget.check();
  session_.show_progress(input_, purpose_ == Purpose::loading ? input_.position() : 0);
}

void TextFile::finish() {
  if (purpose_ != Purpose::loading) return;
  if (input_.has_known_size()) session_.progress.finished_bytes += input_.size();
  if (stream_->guessed()) {
    session_.sink_writer.note(
        name(), 0, "not UTF-8, so read as Windows-1252; --encoding names another code page");
  }
}

}  // namespace zipgraph::loaders
