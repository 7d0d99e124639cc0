# What `cmake --install` and a wheel hold. src/base/tools.c finds Verilator and Z3 in both layouts.
if(SKBUILD)
  install(TARGETS bhave DESTINATION ${SKBUILD_SCRIPTS_DIR})
  # A wheel holds no links.
  install(FILES $<TARGET_FILE:bhave_shared> DESTINATION bhave RENAME libbhave.so)
  return()
endif()

set(CMAKE_INSTALL_LIBDIR lib)
include(GNUInstallDirs)
file(CONFIGURE OUTPUT bhave.pc @ONLY CONTENT [[
prefix=${pcfiledir}/../..
includedir=${prefix}/include
libdir=${prefix}/lib
Name: bhave
Description: Checks a SystemVerilog design against a Python behavior model
Version: @PROJECT_VERSION@
Cflags: -I${includedir}
Libs: -L${libdir} -lbhave
]])
add_custom_command(TARGET bhave POST_BUILD COMMAND bhave help man > bhave.1 COMMAND bhave help completion > bhave.bash)

install(TARGETS bhave bhave_shared)
install(FILES include/bhave.h TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/bhave.pc DESTINATION lib/pkgconfig)
install(FILES ${PROJECT_BINARY_DIR}/bhave.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/bhave.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME bhave)
install(DIRECTORY ${BHAVE_DEPS}/wheels/verilator ${BHAVE_DEPS}/wheels/testbench DESTINATION lib/bhave USE_SOURCE_PERMISSIONS)
install(FILES ${z3_folder}/lib/libz3.so DESTINATION lib/bhave/z3/lib)
# Yosys is there after `make ppa-tools`.
install(DIRECTORY ${BHAVE_DEPS}/wheels/yosys DESTINATION lib/bhave USE_SOURCE_PERMISSIONS OPTIONAL)
