# One cmocka program for each tests/FOLDER/test_NAME.c.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB unit_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */test_*.c)
foreach(source IN LISTS unit_tests)
  string(REGEX REPLACE "^(.*)/test_(.*)\\.c$" "test_\\1_\\2" name "${source}")
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE hamsim_core PkgConfig::CMOCKA)
  target_compile_definitions(${name} PRIVATE "SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "XDG_CACHE_HOME=${PROJECT_BINARY_DIR}/cache")
endforeach()

# This one loads the shared library itself, as late as it likes.
add_dependencies(test_engine_openmp_hosts hamsim_library)
target_compile_definitions(test_engine_openmp_hosts PRIVATE "LIBRARY=\"$<TARGET_FILE:hamsim_library>\"")

# Double-double differs with the instruction set, so its test is built for the wider ones too.
foreach(isa IN LISTS HS_RUNNABLE_ISAS)
  if(NOT isa STREQUAL baseline)
    separate_arguments(flags UNIX_COMMAND "${HS_FLAGS_${isa}}")
    add_executable(test_models_wide_${isa} models/test_wide.c)
    target_compile_options(test_models_wide_${isa} PRIVATE ${flags})
    target_link_libraries(test_models_wide_${isa} PRIVATE hamsim_core PkgConfig::CMOCKA)
    add_test(NAME test_models_wide_${isa} COMMAND test_models_wide_${isa})
  endif()
endforeach()

# The command with the observer of docs/architecture.md, and the one other change that it needs.
set(list_file "${PROJECT_SOURCE_DIR}/engine/observers/list.c")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${list_file}")
file(READ "${list_file}" list_text)
string(REPLACE "X(verify)" "X(verify) X(farthest)" list_text "${list_text}")
file(CONFIGURE OUTPUT list.c CONTENT "@list_text@" @ONLY)
add_executable(hamsim-farthest ../docs/examples/farthest.c
               "${CMAKE_CURRENT_BINARY_DIR}/list.c")
target_link_libraries(hamsim-farthest PRIVATE hamsim_examples hamsim_cli hamsim_core)

# The command once more, with MPI, so that one build tests both kinds.
find_package(MPI COMPONENTS C QUIET)
if(MPI_FOUND)
  add_executable(hamsim-mpi ${cli_sources})
  target_compile_definitions(hamsim-mpi PRIVATE HAMSIM_MPI=1)
  target_link_libraries(hamsim-mpi PRIVATE hamsim_examples hamsim_core MPI::MPI_C)
endif()

