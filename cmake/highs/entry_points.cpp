// The ways into and out of the released HiGHS. It exports only the functions that corvec binds, so
// that the linker drops the rest. The solvers and file formats that corvec never asks for are not
// compiled, and the stand-ins below fail.
#include "Highs.h"
#include "interfaces/highs_c_api.h"
#include "io/Filereader.h"
#include "ipm/IpxWrapper.h"
#include "qpsolver/a_quass.hpp"

#ifdef _WIN32
#define EXPORT(name) extern "C" __declspec(dllexport) decltype(Highs_##name) Highs_##name;
#else
#define EXPORT(name) \
  extern "C" __attribute__((visibility("default"))) decltype(Highs_##name) Highs_##name;
#endif

// As in native/optimize/highs/library.cpp.
EXPORT(version)
EXPORT(versionMinor)
EXPORT(getSizeofHighsInt)
EXPORT(create)
EXPORT(destroy)
EXPORT(run)
EXPORT(passMip)
EXPORT(setBoolOptionValue)
EXPORT(setIntOptionValue)
EXPORT(setDoubleOptionValue)
EXPORT(setStringOptionValue)
EXPORT(getIntInfoValue)
EXPORT(getInt64InfoValue)
EXPORT(getDoubleInfoValue)
EXPORT(getModelStatus)
EXPORT(getSolution)
EXPORT(getBasis)
EXPORT(getDualRay)
EXPORT(getPrimalRay)
EXPORT(getRanging)
EXPORT(setCallback)
EXPORT(startCallback)
EXPORT(getCallbackDataOutItem)

#include "interfaces/highs_c_api.cpp"

// IPX, which the search uses, shares this file with HiPO. Renamed and inline, HiPO's functions have
// no caller, and are left out.
inline decltype(solveLpHipo) unused_solve_lp;
inline decltype(solveHipo) unused_solve;
inline decltype(reportHipoStatus) unused_report;
inline decltype(getHipoNonVertexSolution) unused_solution;
#define solveLpHipo unused_solve_lp
#define solveHipo unused_solve
#define reportHipoStatus unused_report
#define getHipoNonVertexSolution unused_solution
#include "ipm/IpxWrapper.cpp"
#undef solveLpHipo
#undef solveHipo

HighsStatus solveLpHipo(HighsLpSolverObject&) { return HighsStatus::kError; }
HighsStatus solveLpCupdlp(HighsLpSolverObject&) { return HighsStatus::kError; }
HighsStatus solveLpHiPdlp(HighsLpSolverObject&) { return HighsStatus::kError; }

HighsStatus solveHipo(const HighsOptions&, HighsTimer&, const HighsLp&, const HighsHessian&,
                      HighsBasis&, HighsSolution&, HighsModelStatus&, HighsInfo&, HighsCallback&) {
  return HighsStatus::kError;
}

HighsStatus callICrash(const HighsLp&, const ICrashOptions&, ICrashInfo&) {
  return HighsStatus::kError;
}

bool parseICrashStrategy(const std::string&, ICrashStrategy&) { return false; }

std::string qpModelStatusToString(QpModelStatus) { return {}; }

QpAsmStatus solveqp(Instance&, Settings&, Statistics&, HighsModelStatus&, HighsBasis&,
                    HighsSolution&, HighsTimer&) {
  return QpAsmStatus::kError;
}

Filereader* Filereader::getFilereader(const HighsLogOptions&, const std::string) { return nullptr; }
void interpretFilereaderRetcode(const HighsLogOptions&, const std::string&, FilereaderRetcode) {}
std::string extractModelName(const std::string&) { return {}; }

// These come last, as they bring a second meaning of the name hipo into scope.
#include "HighsExternalApi.cpp"
#include "HighsExternalDeps.cpp"
#include "HighsExtrasApi.cpp"
#include "HighsExtrasExternalDeps.cpp"
