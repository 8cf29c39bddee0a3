# Generates the units (integrators/kernels/unit.h) for each instruction set, and the table of them.
# Sets HS_UNIT_SOURCES.

# No contraction, so that the source alone decides every rounding.
set(HS_KERNEL_FLAGS "-std=gnu11 -O2 -fpeel-loops -ffp-contract=off -fno-math-errno -fno-tree-vectorize")
if(CMAKE_C_COMPILER_ID MATCHES Clang)
  string(REPLACE " -fpeel-loops" "" HS_KERNEL_FLAGS "${HS_KERNEL_FLAGS}")
endif()
if(NOT HS_SLEEF_IS_DETERMINISTIC)
  string(APPEND HS_KERNEL_FLAGS " -DHAMSIM_PLAIN_SLEEF_")
  add_compile_definitions(HAMSIM_PLAIN_SLEEF_)
endif()
# Each set also turns off the wider ones, which CFLAGS may have turned on.
set(HS_BASELINE_NAME baseline)
set(HS_FLAGS_baseline "-mno-avx")
set(HS_FLAGS_avx2 "-mavx2 -mfma -mno-avx512f")
set(HS_FLAGS_avx512 "-mavx2 -mfma -mavx512f -mavx512dq -mavx512vl")

# -DHS_ISAS=avx2, or any other list, makes a quicker build with only those sets and the baseline.
# "native" is the best set of this CPU, without the baseline. It is not remembered, so that
# configuring again for an installation or a package brings back every set. "runnable" is every set
# that this CPU has.
if(NOT HS_ISAS)
  set(HS_ISAS avx2 avx512)
endif()
file(STRINGS /proc/cpuinfo cpu_flags REGEX "^flags" LIMIT_COUNT 1)
set(HS_RUNNABLE_ISAS baseline)
if(cpu_flags MATCHES " avx2" AND cpu_flags MATCHES " fma ")
  list(APPEND HS_RUNNABLE_ISAS avx2)
  if(cpu_flags MATCHES " avx512dq" AND cpu_flags MATCHES " avx512vl")
    list(APPEND HS_RUNNABLE_ISAS avx512)
  endif()
endif()
if(HS_ARM)
  set(HS_BASELINE_NAME neon)
  set(HS_FLAGS_baseline "")
  set(HS_RUNNABLE_ISAS baseline)
  set(HS_ISAS baseline)
elseif(HS_ISAS STREQUAL "native")
  unset(HS_ISAS CACHE)
  set(HS_NATIVE_ONLY ON)
  list(GET HS_RUNNABLE_ISAS -1 HS_ISAS)
elseif(HS_ISAS STREQUAL "runnable")
  set(HS_ISAS ${HS_RUNNABLE_ISAS})
else()
  list(PREPEND HS_ISAS baseline)
endif()
list(REMOVE_DUPLICATES HS_ISAS)
foreach(isa IN LISTS HS_ISAS)
  if(NOT DEFINED HS_FLAGS_${isa})
    message(FATAL_ERROR "HS_ISAS names ${isa}; it may list baseline, avx2 and avx512")
  endif()
  string(TOUPPER ${isa} ISA)
  set(HS_BUILT_${ISA} ON)
endforeach()

# Kernels take four times as long to compile without these. -DHS_QUICK_SPARES=ON uses them for the
# sets that this CPU lacks, whose kernels are then slow. It is not remembered either.
set(quick_flags -O1 -fno-peel-loops -DHS_NO_UNROLLING)
if(CMAKE_C_COMPILER_ID MATCHES Clang)
  list(REMOVE_ITEM quick_flags -fno-peel-loops)
endif()
if(HAMSIM_SANITIZE) # what a run compiles is sanitised too
  string(JOIN " " HS_RUN_TIME_FLAGS "" ${quick_flags} -fsanitize=address,undefined
         -fno-sanitize-recover=all ${HS_UNIT_EXTRA})
endif()
set(quick_spares ${HS_QUICK_SPARES})
unset(HS_QUICK_SPARES CACHE)

set(HS_UNIT_SOURCES "")
set(HS_UNIT_DECLARATIONS "")
set(HS_UNIT_ROWS "")
set(HS_MODEL_NAMES "")

# Makes the units called `name`, which include the further arguments, for each of the `kinds`:
# STEPPING:LAYOUT:SHAPES. A fourth field, SELDOM, has one compiled quickly.
function(hamsim_units name kinds)
  list(TRANSFORM ARGN REPLACE "(.+)" "#include \"\\1\"" OUTPUT_VARIABLE contents)
  list(JOIN contents "\n" contents)
  foreach(isa IN LISTS HS_ISAS)
    string(TOUPPER ${isa} ISA)
    foreach(kind IN LISTS kinds)
      string(REPLACE ":" ";" fields ${kind})
      list(POP_FRONT fields stepping layout shapes)
      separate_arguments(flags UNIX_COMMAND "${HS_KERNEL_FLAGS} ${HS_FLAGS_${isa}} ${HS_UNIT_EXTRA}")
      if(fields OR HAMSIM_SANITIZE OR (quick_spares AND NOT isa IN_LIST HS_RUNNABLE_ISAS))
        list(APPEND flags ${quick_flags})
      endif()
      # The wider sets have the same source.
      if(HAMSIM_SANITIZE AND isa STREQUAL "baseline" AND avx2 IN_LIST HS_ISAS)
        list(APPEND flags -fno-sanitize=all)
      endif()
      set(width full)
      if(layout STREQUAL SINGLE)
        set(width narrow)
      endif()
      string(TOLOWER "hs_unit_${name}_${isa}_${stepping}_${layout}_${shapes}" symbol)
      set(source "${PROJECT_BINARY_DIR}/generated/units/${symbol}.c")
      configure_file(tools/cmake/unit.c.in "${source}" @ONLY)
      set_source_files_properties("${source}" PROPERTIES COMPILE_OPTIONS "${flags}")
      list(APPEND HS_UNIT_SOURCES "${source}")
      string(APPEND HS_UNIT_DECLARATIONS "extern const hs_unit ${symbol};\n")
      string(APPEND HS_UNIT_ROWS
             "    {\"${name}\", HS_ISA_${ISA}, HS_${stepping}, HS_${layout}, &${symbol}},\n")
    endforeach()
  endforeach()
  foreach(variable HS_UNIT_SOURCES HS_UNIT_DECLARATIONS HS_UNIT_ROWS)
    set(${variable} "${${variable}}" PARENT_SCOPE)
  endforeach()
endfunction()

set(general integrators/kernels/general.h)
set(functions FIXED:SINGLE:0 FIXED:MEMBERS:0)

# hamsim_model(NAME [FLOWS]) builds models/NAME.c. With FLOWS, it has kernels of its own for those.
macro(hamsim_model name)
  string(APPEND HS_MODEL_NAMES "\"${name}\", ")
  hamsim_units(${name} "${functions}" models/${name}.c)
  if("${ARGN}" STREQUAL "FLOWS")
    hamsim_units(${name} "FIXED:MEMBERS:8;FIXED:STAGES:8" models/${name}.c ${general})
  endif()
endmacro()

include(models/models.cmake)
foreach(name library interpreted variational)
  hamsim_units(${name} "${functions}" models/general/${name}.h)
endforeach()
hamsim_units(interpreted_batch FIXED:MEMBERS:0 models/general/interpreted_batch.h)
list(TRANSFORM functions APPEND :SELDOM)
hamsim_units(interpreted_wide "${functions}" models/general/interpreted_wide.h)

set(kinds FIXED:SINGLE:7 FIXED:MEMBERS:7 FIXED:STAGES:7 AUTOMATIC:SINGLE:7 AUTOMATIC:MEMBERS:7
    AUTOMATIC:STAGES:7)
list(TRANSFORM kinds APPEND :SELDOM OUTPUT_VARIABLE seldom)
hamsim_units(wide "${seldom}" models/wide/model.h ${general})
set(seldom REVERSIBLE:SINGLE:2 REVERSIBLE:MEMBERS:2 TRANSFORMED:SINGLE:1 TRANSFORMED:MEMBERS:5
    TRANSFORMED:STAGES:4)
list(TRANSFORM seldom APPEND :SELDOM)
hamsim_units(general "${kinds};FIXED:SPANS:7;${seldom}" ${general})

configure_file(tools/cmake/builtin_units.c.in generated/builtin_units.c @ONLY)
list(APPEND HS_UNIT_SOURCES "${PROJECT_BINARY_DIR}/generated/builtin_units.c")

file(GLOB kernel_headers CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
     integrators/kernels/*.h integrators/kernels/*/*.h
     models/*.c models/flows/*.h models/tangent/*.h models/wide/*.h support/quad.h support/scalar.h
     models/planets/gravity.h models/spec.h models/linkage.h models/formula/code.h models/formula/runtime.h models/formula/translation.h support/limits.h include/hamsim/model.h include/hamsim/real.h include/hamsim/isa.h)
hamsim_embed(hs_kernel_sources embedded_headers ${kernel_headers})
list(APPEND HS_UNIT_SOURCES "${embedded_headers}")
