# Uses an installed Buffon; or, with -DBUFFON_URL=<a git URL>, builds it as part of this project.
cmake_minimum_required(VERSION 3.18)
project(client C)

if(BUFFON_URL)
  include(FetchContent)
  FetchContent_Declare(buffon GIT_REPOSITORY ${BUFFON_URL} GIT_TAG main)
  FetchContent_MakeAvailable(buffon)
else()
  find_package(buffon 0.1 REQUIRED)
endif()

add_executable(client client.c)
target_link_libraries(client PRIVATE buffon::buffon m)
