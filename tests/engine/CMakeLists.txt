add_cmocka_tests(buffon_engine)

add_executable(lanes lanes.c)
target_link_libraries(lanes PRIVATE buffon_engine)
add_python_tests(BUFFON_LANES=$<TARGET_FILE:lanes>)
