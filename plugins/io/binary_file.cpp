#include "binary_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

namespace cosmoloom::io {
namespace {

[[noreturn]] void refuse_reading(const std::string& path) {
  throw BadInput("cannot read {}: {}", path, std::generic_category().message(errno));
}

template <class Stored>
ColumnItems decoded(std::string_view bytes, std::size_t count, std::size_t first, std::size_t step,
                    std::endian order) {
  using Wide = std::conditional_t<std::is_integral_v<Stored>, std::int64_t, double>;
  // Two loops, so that the usual one has no test of the order in it.
  if (order == std::endian::little) {
    return column_of(count, [&](std::size_t i) {
      return static_cast<Wide>(number_at<Stored>(bytes, first + i * step, std::endian::little));
    });
  }
  return column_of(count, [&](std::size_t i) {
    return static_cast<Wide>(number_at<Stored>(bytes, first + i * step, std::endian::big));
  });
}

auto decoder_for(NumberType type) {
  const bool has_sign = type.kind == 'i';
  if (type.kind == 'f') return type.bytes == 4 ? decoded<float> : decoded<double>;
  if (type.bytes == 1) return has_sign ? decoded<std::int8_t> : decoded<std::uint8_t>;
  if (type.bytes == 2) return has_sign ? decoded<std::int16_t> : decoded<std::uint16_t>;
  if (type.bytes == 4) return has_sign ? decoded<std::int32_t> : decoded<std::uint32_t>;
  return decoded<std::int64_t>;
}

}  // namespace

std::shared_ptr<Bytes> Bytes::of_file(const std::string& path) {
  std::FILE* opened = std::fopen(path.c_str(), "rbe");
  if (opened == nullptr) refuse_reading(path);
  const std::shared_ptr<std::FILE> file(opened, [](std::FILE* done) { std::fclose(done); });
  struct stat status{};
  if (fstat(fileno(opened), &status) != 0) refuse_reading(path);
  return std::make_shared<Bytes>(path, status.st_size, [=](std::uint64_t offset, std::span<char> into) {
    while (!into.empty()) {
      const auto got = pread(fileno(file.get()), into.data(), into.size(), static_cast<off_t>(offset));
      if (got == 0) throw BadInput("{} was cut short at byte {} while it was being read", path, offset);
      if (got < 0 && errno == EINTR) continue;
      if (got < 0) refuse_reading(path);
      into = into.subspan(got);
      offset += got;
    }
  });
}

void Bytes::require(std::uint64_t offset, std::uint64_t count, std::uint64_t item_bytes,
                    std::string_view what) const {
  if (offset <= size_ && (item_bytes == 0 || count <= (size_ - offset) / item_bytes)) return;
  throw BadInput(
      "{} is cut short or damaged: {} should take {:.0f} bytes from byte {} on, but there are only {} in all",
      path_, what, static_cast<double>(count) * static_cast<double>(item_bytes), offset, size_);
}

std::string_view Bytes::view(std::uint64_t offset, std::uint64_t count, std::string_view what) {
  if (offset == last_offset_ && count == last_.size()) return last_;
  require(offset, count, 1, what);
  last_offset_ = UINT64_MAX;  // Should reading fail
  last_.resize(count);
  fill_(offset, last_);
  last_offset_ = offset;
  return last_;
}

std::string first_bytes(const std::string& path, std::size_t count) {
  const auto bytes = Bytes::of_file(path);
  return std::string(bytes->view(0, std::min<std::uint64_t>(count, bytes->size()), "its start"));
}

bool NumberType::is_known() const {
  if (kind == 'f') return bytes == 4 || bytes == 8;
  return (kind == 'i' || kind == 'u') && std::has_single_bit(bytes) && bytes <= 8;
}

FileArray stored_array(std::shared_ptr<Bytes> bytes, ArrayLayout layout, const std::string& what) {
  if (layout.rows > 0) bytes->require(layout.start, layout.width, layout.type.bytes, what);
  if (layout.row_bytes == 0) layout.row_bytes = layout.width * layout.type.bytes;
  bytes->require(layout.start, layout.rows, layout.row_bytes, what);
  const auto read = [=, bytes = std::move(bytes)](Rows rows, std::size_t component) {
    const NumberType type = layout.type;
    ColumnItems items = decoder_for(type)(
        bytes->view(layout.start + rows.begin * layout.row_bytes, rows.size() * layout.row_bytes, what),
        rows.size(), layout.in_row + component * type.bytes, layout.row_bytes, type.order);
    if (type.kind != 'u' || type.bytes < 8) return items;
    const auto& integers = std::get<Shared<std::int64_t>>(items);
    const auto* too_large = std::ranges::find_if(integers, [](std::int64_t integer) { return integer < 0; });
    if (too_large == integers.end()) return items;
    throw BadInput("{} row {} (counting from 0): {} is {}, beyond a signed 64-bit integer", bytes->path(),
                   rows.begin + (too_large - integers.begin()), what, static_cast<std::uint64_t>(*too_large));
  };
  return {layout.rows, layout.width, read};
}

FortranRecord record_at(Bytes& bytes, std::uint64_t offset, std::endian order, std::string_view what) {
  const FortranRecord record{offset + 4, number_at<std::uint32_t>(bytes.view(offset, 4, what), 0, order)};
  bytes.require(offset, record.size + 8, 1, what);
  const auto again = number_at<std::uint32_t>(bytes.view(record.start + record.size, 4, what), 0, order);
  if (again == record.size) return record;
  throw BadInput("{} is damaged: {} at byte {} has the length {} before it and {} after", bytes.path(), what,
                 offset, record.size, again);
}

}  // namespace cosmoloom::io
