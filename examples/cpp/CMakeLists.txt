cmake_minimum_required(VERSION 3.16)
project(cantilever CXX)

option(MFSS_STATIC "Link libmfss.a in place of libmfss.so" OFF)

find_package(PkgConfig REQUIRED)
pkg_check_modules(mfss REQUIRED IMPORTED_TARGET mfss)

add_executable(cantilever cantilever.cpp)
target_compile_features(cantilever PRIVATE cxx_std_17)

if(MFSS_STATIC)
  list(TRANSFORM mfss_STATIC_LDFLAGS REPLACE "^-lmfss$" "-l:libmfss.a")
  target_include_directories(cantilever PRIVATE ${mfss_STATIC_INCLUDE_DIRS})
  target_link_libraries(cantilever PRIVATE ${mfss_STATIC_LDFLAGS})
else()
  target_link_libraries(cantilever PRIVATE PkgConfig::mfss)
endif()
