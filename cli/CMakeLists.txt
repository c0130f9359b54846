file(GLOB sources CONFIGURE_DEPENDS *.c commands/*.c report/*.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(buffon_cli STATIC ${sources})
target_link_libraries(buffon_cli PUBLIC buffon_cluster)

add_executable(buffon main.c)
target_link_libraries(buffon PRIVATE buffon_cli)
set_target_properties(buffon PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
