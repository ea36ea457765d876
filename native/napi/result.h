#pragma once

#include <node_api.h>

#include <memory>
#include <string>
#include <tuple>
#include <typeinfo>
#include <vector>

#include "napi/objects.h"
#include "runtime/array.h"

// Turns what an operation's work returns into a JavaScript value.
namespace corvec::napi {

// Throws when a Node-API call failed, as calls do while a Worker is being terminated.
void check(napi_status status);

// Sets the exception that is being handled as the pending JavaScript one.
void throw_to_js(napi_env env) noexcept;

napi_value copy_to_js(napi_env env, const void* data, size_t size, Type type);

inline napi_value to_js(napi_env /*env*/, napi_value value) { return value; }
napi_value to_js(napi_env env, const std::string& text);

template <class T>
requires std::is_arithmetic_v<T> napi_value to_js(napi_env env, T number) {
  napi_value value = nullptr;
  if constexpr (std::is_same_v<T, bool>) {
    napi_get_boolean(env, number, &value);
  } else {
    napi_create_double(env, static_cast<double>(number), &value);
  }
  return value;
}

// A vector or Buffer becomes a typed array.
template <class T, class A>
napi_value to_js(napi_env env, const std::vector<T, A>& array) {
  return copy_to_js(env, array.data(), array.size(), kTypeOf<T>);
}

// Native state becomes an opaque value that the garbage collector frees; T::bytes() is its weight.
template <class T>
napi_value to_js(napi_env env, const std::shared_ptr<T>& object) {
  return wrap_object(
      env, {std::const_pointer_cast<std::remove_const_t<T>>(object), &typeid(T), object->bytes()});
}

// A tuple becomes an array.
template <class... Parts>
napi_value to_js(napi_env env, const std::tuple<Parts...>& parts) {
  napi_value array = nullptr;
  check(napi_create_array_with_length(env, sizeof...(Parts), &array));
  uint32_t i = 0;
  std::apply(
      [&](const auto&... part) {
        (check(napi_set_element(env, array, i++, to_js(env, part))), ...);
      },
      parts);
  return array;
}

}  // namespace corvec::napi
