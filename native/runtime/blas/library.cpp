#include "runtime/blas/library.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <mutex>
#include <string_view>
#include <vector>

#include "runtime/blas/fortran.h"
#include "runtime/blas/known_answers.h"
#include "runtime/blas/open.h"
#include "runtime/pages.h"
#include "runtime/simd.h"

namespace corvec::blas {
namespace {

// The binaries for glibc and musl share a folder.
#if defined(__linux__) && !defined(__GLIBC__)
constexpr const char* kShippedName = "libcorvec-blas.musl";
#else
constexpr const char* kShippedName = "libcorvec-blas";
#endif

constexpr std::size_t kShippedBuffer = std::size_t{33} << 20;
constexpr std::size_t kUsualBuffer = std::size_t{129} << 20;

struct Spelling {
  const char* prefix;
  const char* suffix;
};

// SciPy's OpenBLAS, Accelerate's current LAPACK, and Fortran's usual names.
constexpr Spelling kSpellings[] = {{"scipy_", "_"}, {"", "$NEWLAPACK"}, {"", "_"}};
constexpr Spelling kWideSpellings[] = {{"scipy_", "_64_"}, {"", "_64_"}, {"", "64_"}};

struct ThreadSetting {
  const char* get;  // null if `set` returns the former value
  const char* set;
};

// MKL, Accelerate, and any library on OpenMP. To each, 1 means one thread.
constexpr ThreadSetting kThreadSettings[] = {{nullptr, "MKL_Set_Num_Threads_Local"},
                                             {"BLASGetThreading", "BLASSetThreading"},
                                             {"omp_get_max_threads", "omp_set_num_threads"}};

constexpr const char* kSystemNames[] = {
#if defined(_WIN32)
    "libopenblas.dll",
#elif defined(__APPLE__)
    "libopenblas.dylib",
    "/opt/homebrew/opt/openblas/lib/libopenblas.dylib",
    "/usr/local/opt/openblas/lib/libopenblas.dylib",
#else
    "libopenblas.so.0",
    "libopenblas.so.3",
    "libopenblas.so",
#endif
};

bool contains(std::string_view text, std::string_view part) { return text.find(part) != text.npos; }

void* find(const system::Library& file, const char* routine, const auto& spellings) {
  for (const auto [prefix, suffix] : spellings) {
    if (void* address = file.find(std::string(prefix) + routine + suffix)) return address;
  }
  return nullptr;
}

template <class Function>
Function* openblas(const system::Library& file, const std::string& name) {
  auto* function = file.function<Function>("scipy_openblas_" + name);
  return function != nullptr ? function : file.function<Function>("openblas_" + name);
}

// Empty for any other library.
std::string openblas_text(const system::Library& file, const char* name) {
  const auto get = openblas<const char*()>(file, name);
  return get != nullptr ? get() : "";
}

// OpenBLAS knows CPUs by their model number, and takes one that is newer than itself for a Pentium
// 4. Returns the kernel that the feature flags allow, if that is better.
std::string better_kernel(const std::string& chosen) {
  const std::string_view level = simd::level();
  const auto is_among = [&](std::string_view names) { return contains(names, " " + chosen + " "); };
  if (is_among(" SkylakeX Cooperlake SapphireRapids ")) return "";
  if (level == "avx512") return "SkylakeX";
  return level == "avx2" && !is_among(" Haswell Zen Excavator ") ? "Haswell" : "";
}

// Opens a library that others in the process may use too.
system::Library open_foreign(const std::string& path) {
  const std::string wanted = system::variable("OPENBLAS_CORETYPE");
  system::Library file = open_apart(path, wanted);
  const std::string config = file ? openblas_text(file, "get_config") : "";
  // Thread-specific keys, which other libraries and such a build use, would clash between libcs.
  if (config.empty() || contains(config, "USE_TLS")) {
    file.close();
    return open_quietly(path);
  }
  const std::string better = better_kernel(openblas_text(file, "get_corename"));
  if (!wanted.empty() || better.empty() || !contains(config, "DYNAMIC_ARCH")) return file;
  file.close();
  file = open_apart(path, better);
  return file ? file : open_quietly(path);
}

system::Library open(Library& library) {
  const std::string named = system::variable("CORVEC_BLAS");
  const std::string shipped =
      system::beside_addon(std::string(kShippedName) + system::kLibrarySuffix);
  const bool is_shipped = named.empty() && system::file_exists(shipped);
  library.origin = is_shipped ? "shipped" : (named.empty() ? "system" : "CORVEC_BLAS");
  library.buffer_bytes = is_shipped ? kShippedBuffer : kUsualBuffer;
  // Without room for a buffer, OpenBLAS would try for ever. The library takes about as much again.
  if (!pages::has_address_space(3 * library.buffer_bytes)) {
    fail("ERR_OUT_OF_MEMORY", "BLAS needs ", 3 * (library.buffer_bytes >> 20),
         " MB of address space, which the process's limit (ulimit -v) does not leave");
  }
  if (is_shipped || !named.empty()) {
    library.path = is_shipped ? shipped : named;
    system::Library file = is_shipped ? open_quietly(shipped) : open_foreign(named);
    if (file) return file;
    fail("ERR_LOAD", "could not load the BLAS ", library.path,
         is_shipped ? "" : ", which CORVEC_BLAS names", ": ", file.error);
  }
  for (const char* name : kSystemNames) {
    library.path = name;
    if (system::Library file = open_foreign(name)) return file;
  }
  fail("ERR_LOAD", "found no BLAS: there is no ", shipped,
       ", and the system has no OpenBLAS. Copy the addon's whole folder, install corvec again, or "
       "name a library in CORVEC_BLAS");
}

// ilaver only writes three integers, so it is safe to call with room for either width.
bool has_wide_integers(const system::Library& file) {
  using Version = void(int64_t*, int64_t*, int64_t*);
  auto* version = reinterpret_cast<Version*>(find(file, "ilaver", kSpellings));
  if (version == nullptr) return find(file, "dgemm", kWideSpellings) != nullptr;
  int64_t parts[] = {-1, -1, -1};
  version(parts, parts + 1, parts + 2);
  return parts[0] >= 0;
}

void describe(const system::Library& file, Library& library) {
  library.name = library.path.substr(library.path.find_last_of("/\\") + 1);
  if (const auto version = file.function<void(char*, int)>("MKL_Get_Version_String")) {
    char text[200] = {};
    version(text, sizeof text - 1);
    const std::string_view all = text;
    const size_t start = std::min(all.find_first_of("0123456789"), all.size());
    library.name = "MKL " + std::string(all.substr(start, all.find_first_of(" -", start) - start));
  }
  const std::string config = openblas_text(file, "get_config");
  if (config.empty()) return (void)(library.buffer_bytes = 0);
  library.name = config.substr(0, config.find(' ', config.find(' ') + 1));
  library.kernel = openblas_text(file, "get_corename");
  const size_t mark = config.find("MAX_THREADS=");
  const int threads = mark != config.npos ? std::atoi(config.c_str() + mark + 12) : 0;
  // The table has twice that many buffers, or 50. A build without threads may have no lock on it.
  const bool is_locked = threads > 0 || contains(config, "USE_LOCKING");
  library.most_callers = is_locked ? std::max(50, 2 * threads) * 3 / 4 : 1;
}

void bind(const system::Library& file, Library& library) {
  const auto refuse = [&](auto... reason) {
    fail("ERR_LOAD", "the BLAS ", library.path, " cannot be used: ", reason...);
  };
  if (has_wide_integers(file))
    refuse("it has 64-bit integers (ILP64), and corvec needs 32-bit ones");
  for (Symbol* symbol : fortran::kAll) {
    symbol->address = find(file, symbol->name, kSpellings);
    if (symbol->address == nullptr)
      refuse("it lacks the routine ", symbol->name, "; corvec needs both BLAS and LAPACK");
  }
  describe(file, library);
  for (const auto [get, set] : kThreadSettings) {
    if (library.set_threads != nullptr) break;
    library.set_threads = file.function<int(int)>(set);
    library.get_threads = get && library.set_threads ? file.function<int()>(get) : nullptr;
  }
  const auto threads = openblas<int()>(file, "get_num_threads");
  if (library.set_threads == nullptr && threads != nullptr && threads() > 1) {
    if (std::string_view(library.origin) != "shipped")
      refuse("it is in use with threads of its own; name a copy of the file in CORVEC_BLAS");
    openblas<void(int)>(file, "set_num_threads")(1);
  }
  const OneThread one_thread(library);
  if (const char* routine = find_wrong_answer()) refuse(routine, " gives a wrong answer");
}

}  // namespace

const Library& library() {
  static std::atomic<const Library*> bound{nullptr};
  if (const Library* ready = bound.load(std::memory_order_acquire)) return *ready;
  static auto& mutex = *new std::mutex;
  const std::lock_guard lock(mutex);
  if (bound == nullptr) {
    Library library;
    system::Library file = open(library);
    try {
      bind(file, library);
    } catch (const Error&) {
      file.close();
      throw;
    }
    wait_for_callers_at_exit();
    bound = new Library(std::move(library));
  }
  return *bound;
}

void prepare_for_job() noexcept {
  static std::atomic<bool> tried{!kOpeningShows};
  if (tried.exchange(true)) return;
  try {
    library();
  } catch (const std::exception&) {
    return;
  }
}

}  // namespace corvec::blas
