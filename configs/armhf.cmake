# Cross-compiles for 32-bit ARM with Debian's gcc-arm-linux-gnueabihf:
#   cmake -S . -B build-armhf --toolchain configs/armhf.cmake [-DCMAKE_SYSROOT=FOLDER]
# Without a sysroot it takes the :armhf packages of this system.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER arm-linux-gnueabihf-gcc)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE armhf)
# A sysroot may hold a pkg-config of its own, which is an ARM program.
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)

set(root "${CMAKE_SYSROOT}")
set(ENV{PKG_CONFIG_SYSROOT_DIR} "${root}")
set(ENV{PKG_CONFIG_LIBDIR} "${root}/usr/lib/arm-linux-gnueabihf/pkgconfig:${root}/usr/share/pkgconfig")
