#pragma once

#include <cstddef>
#include <memory>
#include <typeinfo>

// The plans that were used last, up to a fixed number and size. All threads share them.
namespace corvec::signal {

std::shared_ptr<const void> find_plan(const std::type_info& type, std::size_t n);
void keep_plan(const std::type_info& type, std::size_t n, std::shared_ptr<const void> plan,
               std::size_t bytes);

template <class Plan>
std::shared_ptr<const Plan> plan_for(std::size_t n) {
  if (auto found = find_plan(typeid(Plan), n)) return std::static_pointer_cast<const Plan>(found);
  auto plan = std::make_shared<const Plan>(n);
  keep_plan(typeid(Plan), n, plan, plan->bytes());
  return plan;
}

}  // namespace corvec::signal
