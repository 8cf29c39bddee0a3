cmake_minimum_required(VERSION 3.18)
project(hamsim VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "Long-time integration of Hamiltonian systems")

option(HAMSIM_MPI "Divide ensembles among MPI ranks" OFF)
option(HAMSIM_TESTS "Build the unit tests (needs cmocka)" OFF)
option(HAMSIM_WERROR "Treat warnings as errors" OFF)
option(HAMSIM_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
string(REPLACE "-O3" "-O2" CMAKE_C_FLAGS_RELEASE "${CMAKE_C_FLAGS_RELEASE}")

add_compile_options(-Wall -Wextra -ffp-contract=off)
add_compile_definitions(_GNU_SOURCE)
if(HAMSIM_WERROR)
  add_compile_options(-Werror)
endif()
if(HAMSIM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g1 -O0)
  add_link_options(-fsanitize=address,undefined)
  # These make kernels quicker to compile. ASan still checks every access.
  string(JOIN " " HS_UNIT_EXTRA -fno-sanitize=null,alignment,object-size,pointer-overflow
         -fno-sanitize-address-use-after-scope --param=asan-instrumentation-with-call-threshold=0)
endif()

include(tools/cmake/Dependencies.cmake)
include(tools/cmake/Embed.cmake)
include(tools/cmake/Kernels.cmake)

# Model files are compiled through their units, so models/ lists its other sources itself.
file(GLOB core_sources CONFIGURE_DEPENDS
     support/*.c models/*/*.c integrators/*/*.c output/*.c output/*/*.c engine/*/*.c)
add_library(hamsim_core STATIC ${core_sources} ${HS_UNIT_SOURCES})
target_include_directories(hamsim_core PUBLIC . include "${PROJECT_BINARY_DIR}/generated")
target_link_libraries(hamsim_core PUBLIC hamsim_dependencies)

file(GLOB cli_sources CONFIGURE_DEPENDS tools/cli/*.c)
file(GLOB examples CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" configs/*.cfg)
hamsim_embed(hs_examples embedded_examples ${examples})
set(HS_COMMANDS "")
foreach(name run summary plot export converge method merge list example)
  if("${PROJECT_SOURCE_DIR}/tools/cli/cmd_${name}.c" IN_LIST cli_sources)
    string(APPEND HS_COMMANDS "X(${name}) ")
  endif()
endforeach()
add_library(hamsim_examples OBJECT "${embedded_examples}")
target_include_directories(hamsim_examples PRIVATE .)
add_library(hamsim_cli OBJECT ${cli_sources})
target_link_libraries(hamsim_cli PUBLIC hamsim_core)
if(HAMSIM_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(hamsim_cli PUBLIC MPI::MPI_C)
endif()
add_executable(hamsim)
target_link_libraries(hamsim PRIVATE hamsim_cli hamsim_examples)

# The library exports engine/api/ alone; the rest of it comes from the core, hidden.
file(GLOB api_sources CONFIGURE_DEPENDS engine/api/*.c)
add_library(hamsim_library SHARED ${api_sources})
target_link_libraries(hamsim_library PRIVATE hamsim_core)
# OpenMP's workers may still be leaving when a call returns, so dlclose must not unload their code.
target_link_options(hamsim_library PRIVATE "LINKER:-z,nodelete"
                    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/tools/packaging/exports.map")
set_target_properties(hamsim_library PROPERTIES OUTPUT_NAME hamsim EXPORT_NAME hamsim
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

configure_file(tools/cmake/build_config.h.in generated/build_config.h)

if(SKBUILD OR HAMSIM_TESTS)
  include(tools/cmake/Python.cmake)
endif()
if(NOT SKBUILD)
  include(tools/cmake/Install.cmake)
endif()

if(HAMSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
