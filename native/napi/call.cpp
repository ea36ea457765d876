#include "napi/call.h"

#include <cmath>

#include "napi/objects.h"
#include "runtime/parallel.h"

namespace corvec::napi {

AnyArray view_of(napi_env env, napi_value value, const char* name) {
  // Node leaves the type as it is for a kind that Node-API has no name for.
  auto type = static_cast<napi_typedarray_type>(napi_biguint64_array + 1);
  AnyArray array;
  if (napi_get_typedarray_info(env, value, &type, &array.size, &array.data, nullptr, nullptr) !=
          napi_ok ||
      type > napi_biguint64_array) {
    fail("ERR_INVALID_TYPE", name, " must be a typed array");
  }
  if (array.size > kMaxLength) {
    fail("ERR_TOO_LARGE", name, " has ", array.size, " elements; the limit is ", kMaxLength);
  }
  array.type = static_cast<Type>(type);
  return array;
}

namespace {

AnyArray view_as_float64(napi_env env, napi_value value, const char* name) {
  // Node counts any view as a Buffer. A runtime that does not takes the slower way.
  bool is_view = false;
  void* data = nullptr;
  size_t bytes = 0;
  napi_is_buffer(env, value, &is_view);
  if (!is_view || napi_get_buffer_info(env, value, &data, &bytes) != napi_ok ||
      (reinterpret_cast<uintptr_t>(data) | bytes) % sizeof(double) != 0 ||
      bytes / sizeof(double) > kMaxLength) {
    return view_of(env, value, name);
  }
  return {data, bytes / sizeof(double), Type::f64};
}

}  // namespace

Call::Call(napi_env env, napi_callback_info info, Baggage* baggage) : env_(env), baggage_(baggage) {
  napi_get_cb_info(env, info, &count_, values_, baggage != nullptr ? &lent_ : nullptr, nullptr);
  if (count_ <= kInline) return;
  many_values_.reset(values_ = new napi_value[count_]);
  many_claims_.reset(claims_ = new Claim[count_]);
  napi_get_cb_info(env, info, &count_, values_, nullptr, nullptr);
}

napi_value Call::value() {
  if (position_ < count_) return values_[position_++];
  napi_value undefined = nullptr;
  napi_get_undefined(env_, &undefined);
  return undefined;
}

bool Call::try_number(double& value) {
  if (remaining() == 0 || napi_get_value_double(env_, values_[position_], &value) != napi_ok)
    return false;
  ++position_;
  return true;
}

bool Call::skip_undefined() {
  if (remaining() == 0) return true;
  napi_valuetype type = napi_undefined;
  napi_typeof(env_, values_[position_], &type);
  if (type == napi_undefined) ++position_;
  return type == napi_undefined;
}

double Call::number(const char* name) {
  double value = 0;
  if (!try_number(value)) fail("ERR_INVALID_TYPE", name, " must be a number");
  return value;
}

size_t Call::size(const char* name, size_t max) {
  const double value = number(name);
  if (!(value >= 0 && value <= static_cast<double>(max)) ||
      static_cast<double>(static_cast<size_t>(value)) != value) {
    fail("ERR_INVALID_VALUE", name, " must be an integer from 0 to ", max, ", but is ", value);
  }
  return static_cast<size_t>(value);
}

bool Call::flag(const char* name) {
  bool flag = false;
  if (napi_get_value_bool(env_, value(), &flag) != napi_ok) {
    fail("ERR_INVALID_TYPE", name, " must be a boolean");
  }
  return flag;
}

std::string Call::text(const char* name) {
  napi_value string = value();
  size_t length = 0;
  if (napi_get_value_string_utf8(env_, string, nullptr, 0, &length) != napi_ok) {
    fail("ERR_INVALID_TYPE", name, " must be a string");
  }
  std::string text(length, '\0');
  napi_get_value_string_utf8(env_, string, text.data(), length + 1, &length);
  return text;
}

AnyArray Call::any(const char* name, Access access, size_t length) {
  const AnyArray array =
      assumes_float64_ ? view_as_float64(env_, value(), name) : view_of(env_, value(), name);
  if (length != kAnyLength && array.size != length) {
    fail("ERR_DIMENSION", name, " must have length ", length, ", but has length ", array.size);
  }
  claim(array, name, access);
  return baggage_ != nullptr ? snapshot(array, name, access) : array;
}

AnyArray Call::floats(const char* name, Access access, size_t length) {
  const AnyArray array = any(name, access, length);
  if (array.type != Type::f64 && array.type != Type::f32) {
    fail("ERR_INVALID_TYPE", name, " must be a Float64Array or a Float32Array");
  }
  return array;
}

AnyArray Call::array(const char* name, Access access, Type type, size_t length) {
  const AnyArray array = any(name, access, length);
  if (array.type != type) fail("ERR_INVALID_TYPE", name, " has the wrong element type");
  return array;
}

std::shared_ptr<void> Call::object(const char* name, const std::type_info& type) {
  Held held = unwrap_object(env_, value(), name, &type);
  if (baggage_ != nullptr) baggage_->bytes += static_cast<double>(held.bytes);
  return std::move(held.object);
}

// An output that overlapped an input could change indices after the work has checked them.
void Call::claim(const AnyArray& array, const char* name, Access access) {
  if (array.size == 0) return;
  const auto begin = reinterpret_cast<uintptr_t>(array.data);
  const Claim next{begin, begin + array.bytes(), name, access};
  for (const Claim& other : std::span(claims_, claim_count_)) {
    if (next.begin >= other.end || other.begin >= next.end) continue;
    if (next.access == Access::in && other.access == Access::in) continue;
    const auto [read, written] = std::minmax(next.access, other.access);
    const bool is_same = next.begin == other.begin && next.end == other.end;
    if (is_same && read == Access::in && written == Access::out_or_input) continue;
    fail("ERR_OVERLAP", name, " must not overlap ", other.name,
         written == Access::out_or_input ? ", unless it is the same array" : "");
  }
  claims_[claim_count_++] = next;
}

// Whether the argument just read is in that list of `this`.
bool Call::is_lent(uint32_t list) const {
  bool found = false;
  napi_value arrays = nullptr;
  uint32_t count = 0;
  if (napi_is_array(env_, lent_, &found) != napi_ok || !found ||
      napi_get_element(env_, lent_, list, &arrays) != napi_ok ||
      napi_get_array_length(env_, arrays, &count) != napi_ok) {
    return false;
  }
  found = false;
  for (uint32_t k = 0; k < count && !found; ++k) {
    napi_value array = nullptr;
    napi_get_element(env_, arrays, k, &array);
    napi_strict_equals(env_, array, values_[position_ - 1], &found);
  }
  return found;
}

AnyArray Call::snapshot(const AnyArray& array, const char* name, Access access) {
  baggage_->bytes += static_cast<double>(array.bytes());
  const bool is_shared = access == Access::in && is_lent(0);
  const bool is_float = array.type == Type::f32 || array.type == Type::f64;
  if (is_lent(1) || (is_shared && is_float && tolerates_races_)) {
    baggage_->borrows = true;
    return array;
  }
  Buffer<std::byte> memory(array.bytes());
  const AnyArray copy{memory.data(), array.size, array.type};
  baggage_->borrows |= is_shared;
  if (!is_shared && (access == Access::in || access == Access::inout))
    parallel_copy(copy.data, array.data, array.bytes());
  baggage_->snapshots.push_back({std::move(memory), copy, position_ - 1, name, access != Access::in,
                                 is_shared ? array.data : nullptr});
  return copy;
}

}  // namespace corvec::napi
