#pragma once

#include <functional>
#include <utility>

#include "napi/call.h"
#include "napi/result.h"

// An operation is a function that reads a Call and returns the work as a lambda. The work captures
// by value and uses no Node-API, so the same binding serves native.name(...), which runs it at
// once, and native.name.start(...), which queues it as a job:
//
//   auto fill(Call& call) {
//     const auto x = call.out<double>("x");
//     const double value = call.number("value");
//     return [=] { std::fill(x.begin(), x.end(), value); };
//   }
//   const Export kExports[] = {operation<fill>("fill")};
namespace corvec::napi {

// Adds a function to the addon's exports. Define these at namespace scope.
struct Export {
  Export(const char* name, napi_callback run, napi_callback start);
};

using Delivery = std::function<napi_value(napi_env)>;

// Queues `work`, and returns the job's number.
napi_value start_job(napi_env env, Baggage baggage, std::function<Delivery()> work);

namespace detail {

template <class Work>
auto result_of(Work& work) {
  if constexpr (std::is_void_v<decltype(work())>) {
    work();
    return napi_value{};
  } else {
    return work();
  }
}

template <auto Bind>
napi_value run_now(napi_env env, napi_callback_info info) try {
  Call call(env, info);
  auto work = Bind(call);
  return to_js(env, result_of(work));
} catch (const std::exception&) {
  throw_to_js(env);
  return nullptr;
}

template <auto Bind>
napi_value run_later(napi_env env, napi_callback_info info) try {
  Baggage baggage;
  Call call(env, info, &baggage);
  auto work = [bound = Bind(call)]() mutable -> Delivery {
    return [result = result_of(bound)](napi_env owner) { return to_js(owner, result); };
  };
  return start_job(env, std::move(baggage), std::move(work));
} catch (const std::exception&) {
  throw_to_js(env);
  return nullptr;
}

template <auto Function>
auto bind_immediate(Call& call) {
  return [&call] { return Function(call); };
}

template <auto Bind>
auto bind_float64(Call& call) {
  call.assume_float64();
  return Bind(call);
}

}  // namespace detail

template <auto Bind>
Export operation(const char* name) {
  return {name, detail::run_now<Bind>, detail::run_later<Bind>};
}

// A sync shortcut to an operation whose arrays are all known to be Float64Arrays.
template <auto Bind>
Export float64_shortcut(const char* name) {
  return {name, detail::run_now<detail::bind_float64<Bind>>, nullptr};
}

// A function with no async form: it reads the Call and returns its result.
template <auto Function>
Export immediate(const char* name) {
  return {name, detail::run_now<detail::bind_immediate<Function>>, nullptr};
}

}  // namespace corvec::napi
