# Compiles one folder of definitions for Python. build.py supplies PACKAGE and DEFINITIONS.
cmake_minimum_required(VERSION 3.20)
project(${PACKAGE} C CXX)

set(dependencies action_msgs builtin_interfaces geometry_msgs nav_msgs std_msgs)
if(PACKAGE STREQUAL nav2_msgs)
  list(APPEND dependencies geographic_msgs)
endif()
foreach(package ament_cmake rosidl_default_generators ${dependencies})
  find_package(${package} REQUIRED)
endforeach()

# rclpy uses only the C type supports, and the C++ ones would triple the build time.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")

file(GLOB_RECURSE files RELATIVE ${DEFINITIONS} ${DEFINITIONS}/*)
list(TRANSFORM files PREPEND ${DEFINITIONS}:)
rosidl_generate_interfaces(${PACKAGE} ${files} DEPENDENCIES ${dependencies})
# Most of the time would go into reading the same headers for each definition.
target_precompile_headers(${PACKAGE}__rosidl_typesupport_fastrtps_c PRIVATE <fastcdr/Cdr.h> <string>)
target_precompile_headers(${PACKAGE}__rosidl_generator_py PRIVATE <Python.h>)
ament_package()
