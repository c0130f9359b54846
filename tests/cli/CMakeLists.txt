add_cmocka_tests(buffon_cli)
add_python_tests()
