#pragma once

#include <iconv.h>

#include <memory>
#include <string>
#include <string_view>

#include "loaders/input/input.h"

namespace zipgraph::loaders {

// Turns a file's text into UTF-8 with no byte-order mark. The encoding is the first of: what a
// byte-order mark shows, `encoding`, UTF-16 by its zero bytes, what an XML declaration names,
// UTF-8, and Windows-1252 if the text is not UTF-8 and looks Western.
//
// What passes as UTF-8 is not checked, so that readers can refuse a row rather than the file.
class TextStream final : public ByteStream {
 public:
  TextStream(std::unique_ptr<ByteStream> source, const std::string& encoding);
  TextStream(const TextStream&) = delete;
  ~TextStream() override;

  size_t read(char* bytes, size_t size) override;

  // Returns the encoding as judged from the text read so far.
  const std::string& encoding() const { return encoding_; }
  bool guessed() const { return mode_ == Mode::western; }

 private:
  enum class Mode { ascii_so_far, utf8, western, converting };

  void start_converting(const std::string& encoding, Mode mode);
  void refill();
  void decide(std::string_view block);
  void convert();

  std::unique_ptr<ByteStream> source_;
  std::string encoding_ = "UTF-8";
  Mode mode_ = Mode::ascii_so_far;
  iconv_t converter_ = nullptr;
  bool ended_ = false;
  std::string raw_;
  std::string decoded_;
  size_t taken_ = 0;
  uint64_t lines_ = 0;  // The lines before decoded_. Not maintained for UTF-8.
  bool follows_cr_ = false;
};

}  // namespace zipgraph::loaders
