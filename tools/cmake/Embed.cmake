# hamsim_embed(SYMBOL OUT_VAR FILE...) generates the C source of an hs_embedded table that holds
# the files, and sets OUT_VAR to its path. At build time this file runs again, as a script.

if(CMAKE_SCRIPT_MODE_FILE)
  set(arrays "")
  set(rows "")
  set(index 0)
  foreach(path IN LISTS FILES)
    file(READ "${ROOT}/${path}" bytes HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
    string(APPEND arrays "static const unsigned char file${index}[] = {${bytes}0};\n")
    string(APPEND rows "    {\"${path}\", (const char *)file${index}},\n")
    math(EXPR index "${index} + 1")
  endforeach()
  file(WRITE "${OUTPUT}" "#include \"support/embedded.h\"\n${arrays}"
                         "const hs_embedded ${SYMBOL}[] = {\n${rows}    {0, 0}};\n")
  return()
endif()

function(hamsim_embed symbol out_var)
  set(output "${PROJECT_BINARY_DIR}/generated/${symbol}.c")
  list(TRANSFORM ARGN PREPEND "${PROJECT_SOURCE_DIR}/" OUTPUT_VARIABLE inputs)
  add_custom_command(
    OUTPUT "${output}"
    COMMAND "${CMAKE_COMMAND}" "-DROOT=${PROJECT_SOURCE_DIR}" "-DFILES=${ARGN}"
            "-DSYMBOL=${symbol}" "-DOUTPUT=${output}" -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
    DEPENDS ${inputs} "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
    VERBATIM)
  set(${out_var} "${output}" PARENT_SCOPE)
endfunction()
