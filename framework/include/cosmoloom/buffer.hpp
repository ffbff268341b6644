#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

namespace cosmoloom {

namespace detail {
void* allocate(std::size_t count, std::size_t item_bytes);
struct Release {
  std::size_t bytes = 0;
  void operator()(void* memory) const;
};
}  // namespace detail

/// A large array of plain values: aligned for SIMD, on huge pages where the system has them, and not
/// initialised, so that the threads that fill it are the first to touch it.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  explicit Buffer(std::size_t size)
      : items_(static_cast<T*>(detail::allocate(size, sizeof(T))), detail::Release{size * sizeof(T)}) {}

  std::size_t size() const { return items_ ? items_.get_deleter().bytes / sizeof(T) : 0; }
  T* data() { return items_.get(); }
  const T* data() const { return items_.get(); }
  T& operator[](std::size_t i) { return data()[i]; }
  const T& operator[](std::size_t i) const { return data()[i]; }
  T* begin() { return data(); }
  T* end() { return data() + size(); }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size(); }

 private:
  std::unique_ptr<T, detail::Release> items_;
};

/// A read-only array whose copies share one block of memory.
template <class T>
class Shared {
 public:
  Shared() = default;
  /// Takes over a `Buffer<T>` or a `std::vector<T>`.
  template <class Container>
    requires(!std::is_same_v<Container, Shared> && std::is_same_v<decltype(Container().data()), T*>)
  Shared(Container items) {
    auto owner = std::make_shared<const Container>(std::move(items));
    items_ = {owner->data(), owner->size()};
    owner_ = std::move(owner);
  }

  std::size_t size() const { return items_.size(); }
  const T* data() const { return items_.data(); }
  const T& operator[](std::size_t i) const { return items_[i]; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size(); }

 private:
  std::shared_ptr<const void> owner_;
  std::span<const T> items_;
};

}  // namespace cosmoloom
