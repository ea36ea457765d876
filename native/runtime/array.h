#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

namespace corvec {

using std::size_t;

// In the order of Node-API's napi_typedarray_type.
enum class Type { i8, u8, u8_clamped, i16, u16, i32, u32, f32, f64, i64, u64 };

// Calls f(T{}) with the C++ type that `type` stands for.
template <class F>
constexpr decltype(auto) with_type(Type type, F&& f) {
  switch (type) {
    case Type::i8:
      return f(int8_t{});
    case Type::i16:
      return f(int16_t{});
    case Type::u16:
      return f(uint16_t{});
    case Type::i32:
      return f(int32_t{});
    case Type::u32:
      return f(uint32_t{});
    case Type::f32:
      return f(float{});
    case Type::f64:
      return f(double{});
    case Type::i64:
      return f(int64_t{});
    case Type::u64:
      return f(uint64_t{});
    default:
      return f(uint8_t{});
  }
}

template <class T>
inline constexpr Type kTypeOf = [] {
  auto type = Type::i8;
  while (!with_type(type, [](auto element) { return std::is_same_v<decltype(element), T>; })) {
    type = static_cast<Type>(static_cast<int>(type) + 1);
  }
  return type;
}();

constexpr size_t size_of(Type type) {
  constexpr uint8_t kSizes[] = {1, 1, 1, 2, 2, 4, 4, 4, 8, 8, 8};
  return kSizes[static_cast<int>(type)];
}

// A typed array whose element type is known only at run time.
struct AnyArray {
  void* data = nullptr;
  size_t size = 0;
  Type type = Type::f64;

  size_t bytes() const { return size * size_of(type); }

  AnyArray slice(size_t begin, size_t n) const {
    return {static_cast<std::byte*>(data) + begin * size_of(type), n, type};
  }

  template <class T>
  std::span<T> as() const {
    return {static_cast<T*>(data), size};
  }

  // Calls f(std::span<T>) for any element type.
  template <class F>
  decltype(auto) visit(F&& f) const {
    return with_type(type, [&](auto element) { return f(as<decltype(element)>()); });
  }

  // The same for an array that is known to hold float or double.
  template <class F>
  decltype(auto) visit_float(F&& f) const {
    return type == Type::f32 ? f(as<float>()) : f(as<double>());
  }
};

}  // namespace corvec
