pkg_check_modules(MPFR REQUIRED IMPORTED_TARGET mpfr)
add_cmocka_tests(buffon_kernels PkgConfig::MPFR)

# Only neon.sh runs this, but every build checks that it compiles.
add_executable(kernel_digests digests.c)
target_link_libraries(kernel_digests PRIVATE buffon_kernels)
