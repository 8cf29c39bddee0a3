# Finds the libraries and gathers them in the target hamsim_dependencies.

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  message(FATAL_ERROR "hamsim's kernels are written for x86-64, not ${CMAKE_SYSTEM_PROCESSOR}")
endif()

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBCONFIG REQUIRED IMPORTED_TARGET libconfig)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
find_library(SLEEF_LIBRARY sleef REQUIRED)

# Debian installs the serial HDF5 beside parallel ones, under a name of its own.
find_path(HDF5_INCLUDE_DIR hdf5.h PATH_SUFFIXES hdf5/serial HINTS ${HDF5_ROOT}/include REQUIRED)
find_library(HDF5_LIBRARY NAMES hdf5_serial hdf5 HINTS ${HDF5_ROOT}/lib NAMES_PER_DIR REQUIRED)
find_library(HDF5_HL_LIBRARY NAMES hdf5_serial_hl hdf5_hl HINTS ${HDF5_ROOT}/lib NAMES_PER_DIR
             REQUIRED)

# quadmath.h lives among GCC's own headers, where Clang and clang-tidy do not look.
execute_process(COMMAND gcc -print-file-name=include OUTPUT_VARIABLE HS_GCC_INCLUDE
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)

add_library(hamsim_dependencies INTERFACE)
target_include_directories(hamsim_dependencies SYSTEM INTERFACE "${HDF5_INCLUDE_DIR}")
if(HS_GCC_INCLUDE)
  target_compile_options(hamsim_dependencies INTERFACE "-idirafter${HS_GCC_INCLUDE}")
endif()
target_link_libraries(hamsim_dependencies INTERFACE
  OpenMP::OpenMP_C PkgConfig::LIBCONFIG PkgConfig::JANSSON "${HDF5_HL_LIBRARY}" "${HDF5_LIBRARY}"
  ZLIB::ZLIB "${SLEEF_LIBRARY}" quadmath m ${CMAKE_DL_LIBS})
