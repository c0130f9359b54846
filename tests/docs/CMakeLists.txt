add_python_tests(BUFFON_LIBRARY=$<TARGET_FILE:buffon_library>)
