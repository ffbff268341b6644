#pragma once

#include <memory>
#include <string>
#include <string_view>

struct gzFile_s;

namespace cosmoloom {

/// A text file in pieces, with gzip, UTF-16, UTF-32, byte-order marks and foreign line ends undone.
class TextStream {
 public:
  explicit TextStream(std::string path);

  /// Replaces `text` with the next whole lines, about `bytes` of them; false if there are none. Each line
  /// ends in "\n", except perhaps the file's last.
  bool next(std::string& text, std::size_t bytes);

 private:
  struct Close {
    void operator()(gzFile_s* file) const;
  };

  void append_raw(std::string& to, std::size_t bytes);
  void append_decoded(std::string& text, std::size_t bytes);
  void detect_encoding();

  std::string path_;
  std::unique_ptr<gzFile_s, Close> file_;
  std::size_t unit_ = 1;  ///< Bytes in a code unit
  bool big_endian_ = false, ended_ = false, after_return_ = false;
  std::string undecoded_, unfinished_line_;
};

/// The text itself where it is UTF-8; any other byte is taken as Latin-1.
std::string as_utf8(std::string_view text);

}  // namespace cosmoloom
