# Installation, and a .deb through CPack. Nothing installed refers to the source or the build.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/hamsim")
install(TARGETS hamsim)
install(TARGETS hamsim_library EXPORT hamsim INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT hamsim NAMESPACE hamsim:: FILE hamsimConfig.cmake DESTINATION "${package_folder}")
write_basic_package_version_file(hamsimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/hamsimConfigVersion.cmake" DESTINATION "${package_folder}")
install(DIRECTORY include/hamsim TYPE INCLUDE)

# The .pc file finds the prefix from its own place, so that `--prefix` works at install time.
file(RELATIVE_PATH pc_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(tools/packaging/hamsim.pc.in hamsim.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/hamsim.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

install(FILES tools/packaging/hamsim.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES tools/packaging/completion.bash RENAME hamsim
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES README.md TYPE DOC)
install(DIRECTORY docs configs TYPE DOC)
install(DIRECTORY models TYPE DOC FILES_MATCHING REGEX "/models/[a-z_]+\\.c$"
        REGEX "/models/(check|exact|formula|library|planets|flows)" EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "hamsim maintainers" CACHE STRING "The package's Maintainer field")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gcc | c-compiler, libc6-dev, gnuplot-nox | gnuplot")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Symplectic and explicit Runge-Kutta methods on vector kernels, with results in HDF5.
Formula and C models need a compiler, and plots need gnuplot.")
if(NOT HS_NATIVE_ONLY)
  include(CPack)
endif()
