# Finds the libraries and gathers them in the target hamsim_dependencies.

if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set(HS_ARM ON)
elseif(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  message(FATAL_ERROR "hamsim runs on x86-64 and ARM64, not ${CMAKE_SYSTEM_PROCESSOR}")
endif()

find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(ZLIB)
find_package(PkgConfig)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(LIBCONFIG IMPORTED_TARGET libconfig)
  pkg_check_modules(JANSSON IMPORTED_TARGET jansson)
endif()
find_library(SLEEF_LIBRARY sleef)

# Debian installs the serial HDF5 beside parallel ones, each under a name of its own.
find_path(HDF5_INCLUDE_DIR hdf5.h HINTS ${HDF5_ROOT}/include PATH_SUFFIXES hdf5/serial hdf5/openmpi hdf5/mpich)
get_filename_component(flavour "${HDF5_INCLUDE_DIR}" NAME)
find_library(HDF5_LIBRARY NAMES hdf5_${flavour} hdf5 HINTS ${HDF5_ROOT}/lib NAMES_PER_DIR)
find_library(HDF5_HL_LIBRARY NAMES hdf5_${flavour}_hl hdf5_hl HINTS ${HDF5_ROOT}/lib NAMES_PER_DIR)

set(missing "")
foreach(need PKG_CONFIG_FOUND:pkg-config ZLIB_FOUND:zlib1g-dev LIBCONFIG_FOUND:libconfig-dev
    JANSSON_FOUND:libjansson-dev SLEEF_LIBRARY:libsleef-dev HDF5_INCLUDE_DIR:libhdf5-dev
    HDF5_HL_LIBRARY:libhdf5-dev)
  string(REPLACE ":" ";" need ${need})
  list(POP_FRONT need variable)
  if(NOT ${variable})
    list(APPEND missing ${need})
  endif()
endforeach()
if(missing)
  list(REMOVE_DUPLICATES missing)
  list(JOIN missing " " missing)
  message(FATAL_ERROR "hamsim needs libraries that are missing. On Debian or Ubuntu, run\n"
    "  sudo apt install ${missing}\n" "Elsewhere, install your system's equivalents.")
endif()

include(CheckLibraryExists)
if(HS_ARM)
  set(deterministic Sleef_finz_sind2_u10advsimd)
else()
  set(deterministic Sleef_cinz_sind2_u10sse2)
endif()
check_library_exists("${SLEEF_LIBRARY};m" ${deterministic} "" HS_SLEEF_IS_DETERMINISTIC)

add_library(hamsim_dependencies INTERFACE)
target_include_directories(hamsim_dependencies SYSTEM INTERFACE "${HDF5_INCLUDE_DIR}")
target_link_libraries(hamsim_dependencies INTERFACE
  OpenMP::OpenMP_C Threads::Threads PkgConfig::LIBCONFIG PkgConfig::JANSSON "${HDF5_HL_LIBRARY}" "${HDF5_LIBRARY}"
  ZLIB::ZLIB "${SLEEF_LIBRARY}" m ${CMAKE_DL_LIBS})

# A parallel HDF5's header includes mpi.h, although hamsim makes no parallel call.
file(GLOB settings "${HDF5_INCLUDE_DIR}/H5pubconf*.h")
list(GET settings 0 settings)
file(STRINGS "${settings}" parallel REGEX "^#define H5_HAVE_PARALLEL")
if(parallel)
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(hamsim_dependencies INTERFACE MPI::MPI_C)
endif()

# quadmath.h lives among GCC's own headers, where Clang and clang-tidy do not look.
if(NOT HS_ARM)
  execute_process(COMMAND gcc -print-file-name=include
    OUTPUT_VARIABLE HS_GCC_INCLUDE OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(HS_GCC_INCLUDE)
    target_compile_options(hamsim_dependencies INTERFACE "-idirafter${HS_GCC_INCLUDE}")
  endif()
  target_link_libraries(hamsim_dependencies INTERFACE quadmath)
endif()
