#include "optimize/highs/library.h"

#include "optimize/highs/exit.h"
#include "runtime/error.h"
#include "runtime/system.h"

namespace corvec::optimize::highs {
namespace {

// The binaries for glibc and musl share a folder.
#if defined(__linux__) && !defined(__GLIBC__)
constexpr const char* kShippedName = "libcorvec-highs.musl";
#else
constexpr const char* kShippedName = "libcorvec-highs";
#endif

// The oldest release that corvec is tested with is 1.15.
constexpr Int kMinMinorVersion = 15;

[[noreturn]] void refuse(const Library& library, const std::string& reason) {
  fail("ERR_LOAD", "integer variables and vertices need HiGHS, but ", library.path,
       " cannot be used: ", reason,
       ".\nInstall corvec again, or copy its whole prebuilds folder. In a checkout, run \"npm run "
       "build\". CORVEC_HIGHS can name another build of HiGHS 1.",
       kMinMinorVersion, " or later.");
}

void bind(Library& library, const system::Library& file) {
  const auto find = [&]<class Function>(Function*& function, const std::string& name) {
    function = file.function<Function>("Highs_" + name);
    if (function == nullptr) refuse(library, "it has no function Highs_" + name);
  };
  const char* (*version)() = nullptr;
  Int (*minor_version)() = nullptr;
  Int (*int_size)(const void*) = nullptr;
  find(version, "version");
  find(minor_version, "versionMinor");
  find(int_size, "getSizeofHighsInt");
  library.version = version();
  if (!library.version.starts_with("1.") || minor_version() < kMinMinorVersion)
    refuse(library, "its version is " + library.version);
  if (int_size(nullptr) != sizeof(Int)) refuse(library, "it was built with 64-bit indices");

  find(library.create, "create");
  find(library.destroy, "destroy");
  find(library.run, "run");
  find(library.pass_mip, "passMip");
  find(library.set_bool, "setBoolOptionValue");
  find(library.set_int, "setIntOptionValue");
  find(library.set_double, "setDoubleOptionValue");
  find(library.set_string, "setStringOptionValue");
  find(library.get_int, "getIntInfoValue");
  find(library.get_int64, "getInt64InfoValue");
  find(library.get_double, "getDoubleInfoValue");
  find(library.get_status, "getModelStatus");
  find(library.get_solution, "getSolution");
  find(library.get_basis, "getBasis");
  find(library.get_dual_ray, "getDualRay");
  find(library.get_primal_ray, "getPrimalRay");
  find(library.get_ranging, "getRanging");
  find(library.set_callback, "setCallback");
  find(library.start_callback, "startCallback");
  find(library.get_reported, "getCallbackDataOutItem");
}

Library load() {
  Library library{};
  library.path = system::variable("CORVEC_HIGHS");
  library.origin = library.path.empty() ? "shipped" : "CORVEC_HIGHS";
  if (library.path.empty())
    library.path = system::beside_addon(std::string(kShippedName) + system::kLibrarySuffix);
  const system::Library file = system::Library::open(library.path);
  if (!file) refuse(library, file.error);
  bind(library, file);
  // corvec's own build destroys no static object. It is the one that lacks the unused functions.
  if (file.function<void()>("Highs_writeModel") != nullptr) wait_for_solves_at_exit();
  return library;
}

}  // namespace

const Library& library() {
  static const Library& loaded = *new Library(load());
  return loaded;
}

bool is_available() try {
  library();
  return true;
} catch (const Error&) {
  return false;
}

}  // namespace corvec::optimize::highs
