file(GLOB_RECURSE texts CONFIGURE_DEPENDS *.mc)
add_custom_command(OUTPUT library.c
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR} -DOUTPUT=library.c
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${texts} embed.cmake)
add_library(buffon_models STATIC library.c)
