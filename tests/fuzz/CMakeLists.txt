# Every build compiles it, but only run.sh links it.
add_library(fuzz_targets OBJECT targets.c)
target_link_libraries(fuzz_targets PUBLIC buffon_engine)
add_executable(fuzzer EXCLUDE_FROM_ALL)
target_link_libraries(fuzzer PRIVATE fuzz_targets -fsanitize=fuzzer)
