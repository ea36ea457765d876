#pragma once

#include <node_api.h>

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <typeinfo>
#include <vector>

#include "runtime/array.h"
#include "runtime/error.h"
#include "runtime/memory.h"

namespace corvec::napi {

inline constexpr size_t kAnyLength = SIZE_MAX;

// No array is longer, so every index fits in 32 bits and a product of two sizes in 64.
inline constexpr size_t kMaxLength = INT32_MAX;

enum class Access {
  in,
  out,          // the work writes every element; it may overlap no other array
  inout,        // read and written; it may overlap no other array
  out_or_input  // as out, but it may also be exactly one of the inputs
};

// An array that an async job works on in place of a JavaScript one.
struct Snapshot {
  Buffer<std::byte> memory;
  AnyArray array;
  size_t position;
  const char* name;
  bool is_output;
  const void* source = nullptr;  // shared memory that the job copies when it starts
};

// What an async call hands to its job.
struct Baggage {
  std::vector<Snapshot> snapshots;
  bool borrows = false;  // it uses JavaScript's memory, which must outlive it
  double bytes = 0;
  double cost = -1;
};

// The arguments of one call, read in order and checked. Reading runs no JavaScript, so a span stays
// valid until the work is done. In an async call, spans point to snapshots that the job owns,
// unless `this` lends the array: it is [arrays in shared memory, arrays that no user can reach].
class Call {
 public:
  Call(napi_env env, napi_callback_info info, Baggage* baggage = nullptr);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  double number(const char* name);
  bool flag(const char* name);
  std::string text(const char* name);

  // An integer from 0 to `max`.
  size_t size(const char* name, size_t max = kMaxLength);

  // A member of an enum whose members run from 0 to `last`.
  template <class Enum>
  Enum choice(const char* name, Enum last) {
    return static_cast<Enum>(size(name, static_cast<size_t>(last)));
  }

  template <class T>
  std::span<const T> in(const char* name, size_t length = kAnyLength) {
    return array(name, Access::in, kTypeOf<T>, length).template as<const T>();
  }

  // Empty if the argument is undefined.
  template <class T>
  std::span<const T> optional(const char* name, size_t length = kAnyLength) {
    return skip_undefined() ? std::span<const T>() : in<T>(name, length);
  }

  template <class T>
  std::span<T> out(const char* name, size_t length = kAnyLength, Access access = Access::out) {
    return array(name, access, kTypeOf<T>, length).template as<T>();
  }

  template <class T>
  std::span<T> inout(const char* name, size_t length = kAnyLength) {
    return out<T>(name, length, Access::inout);
  }

  // A typed array of the given type, of either floating-point type, or of any type.
  AnyArray array(const char* name, Access access, Type type, size_t length = kAnyLength);
  AnyArray floats(const char* name, Access access, size_t length = kAnyLength);
  AnyArray any(const char* name, Access access, size_t length = kAnyLength);

  // Native state that an earlier operation returned as a std::shared_ptr<T>. Jobs can share it,
  // so T is either const or guards itself with a mutex.
  template <class T>
  std::shared_ptr<T> object(const char* name) {
    return std::static_pointer_cast<T>(object(name, typeid(T)));
  }

  // Takes every later array for a Float64Array, which the caller has checked: asking Node for the
  // type is half the cost of an argument. Lengths then come from bytes, so a lie is still safe.
  void assume_float64() { assumes_float64_ = true; }

  // Promises that no value of the later floating-point inputs, even one that changes between two
  // reads, can harm the work. A job then reads shared memory in place.
  void tolerate_races() { tolerates_races_ = true; }

  // Roughly how many multiplications the work takes, if less than cubic in its arguments' size.
  void expect(double cost) {
    if (baggage_ != nullptr) baggage_->cost = cost;
  }

  // The same for work that passes over the arguments read so far a few times.
  void expect_one_pass() { expect(baggage_ != nullptr ? baggage_->bytes : 0); }

  // Skips the next argument if it is undefined.
  bool skip_undefined();

  // Reads the next argument if it is a number.
  bool try_number(double& value);

  size_t remaining() const { return position_ < count_ ? count_ - position_ : 0; }
  napi_env env() const { return env_; }
  napi_value value();

 private:
  struct Claim {
    uintptr_t begin;
    uintptr_t end;
    const char* name;
    Access access;
  };

  static constexpr size_t kInline = 8;

  std::shared_ptr<void> object(const char* name, const std::type_info& type);
  void claim(const AnyArray& array, const char* name, Access access);
  bool is_lent(uint32_t list) const;
  AnyArray snapshot(const AnyArray& array, const char* name, Access access);

  napi_env env_;
  Baggage* baggage_;
  napi_value lent_ = nullptr;
  bool tolerates_races_ = false;
  bool assumes_float64_ = false;
  size_t count_ = kInline;
  size_t position_ = 0;
  size_t claim_count_ = 0;
  std::array<napi_value, kInline> few_values_;
  std::array<Claim, kInline> few_claims_;
  std::unique_ptr<napi_value[]> many_values_;
  std::unique_ptr<Claim[]> many_claims_;
  napi_value* values_ = few_values_.data();
  Claim* claims_ = few_claims_.data();
};

// Throws unless `value` is a typed array.
AnyArray view_of(napi_env env, napi_value value, const char* name);

}  // namespace corvec::napi
